"""Which model and alias a sweep's policy gets."""

from types import SimpleNamespace

from colonnade.tracking import mlflow_client
from colonnade.tracking.aliases import ValidationScore, register_version
from colonnade.tracking.registry import policy_digest, registration


def test_best_moves_only_for_a_better_score_on_the_same_data(store):
    client = mlflow_client(store)
    experiment = client.create_experiment("aliases")

    def sweep(name, score, model="cutter"):
        """Returns the name of the sweep that holds the model's alias afterwards, and what the user is told."""
        run = client.create_run(experiment, tags=score and score.tags(), run_name=name).info.run_id
        policy = SimpleNamespace(files=lambda: {"weights": name.encode()})
        for _ in range(2):
            register_version(client, run, f"registered/{policy_digest(policy)}", model, "best")
        holder = client.get_run(client.get_model_version_by_alias(model, "best").run_id).info.run_name
        return holder, score and registration(store, policy, model, score)

    assert sweep("real", ValidationScore("aaaa", 0, 13.0)) == ("real", "Registered as models:/cutter@best")
    holder, told = sweep("worse", ValidationScore("aaaa", 0, 24.0))
    assert holder == "real" and "models:/cutter/2. @best stays with version 1" in told
    assert sweep("limited", ValidationScore("aaaa", 1, 2.0))[0] == sweep("unscored", None)[0] == "real"
    holder, told = sweep("smoke", ValidationScore("bbbb", 0, 1.0))
    assert holder == "real" and "models:/cutter-bbbb@best" in told
    assert sweep("better", ValidationScore("aaaa", 0, 12.5))[0] == "better"
    assert len(client.search_model_versions("name = 'cutter'")) == 5

    sweep("released", None, model="old")
    holder, told = sweep("new", ValidationScore("aaaa", 0, 1.0), model="old")
    assert holder == "released" and "models:/old-aaaa@best" in told
