"""What users wrote and stored with the first release must work with today's code."""

from pathlib import Path

import pytest

from colonnade.cli import main
from colonnade.policies.folder import Policy
from colonnade.tracking import mlflow_client
from colonnade.tracking.sender import Sender
from tests.releases import checks
from tests.releases.checks import TRAJECTORY, read, resume, rows

pytestmark = [pytest.mark.slow, pytest.mark.ray]

COMMIT = "a01a793"
KINDS = ("ppo", "dqn", "ffcg", "imitation", "compact")


def solved(release, capsys, *keys):
    return checks.solved(capsys, release / "examples/instances/csp.txt", "preset=paper", *keys)


def test_the_job_of_every_released_job_file_resumes_as_it_began(folder, tmp_path):
    configs = read("configs.json")
    assert len(configs) > 20
    checks.assert_recipes_resume_as_they_began(configs, 1, tmp_path)


def test_solve_keeps_its_fields(folder, release, capsys):
    then, now = read("solutions.json")["plan"], solved(release, capsys)
    assert {key: type(now.get(key, ...)) for key in then} == {key: type(value) for key, value in then.items()}
    assert [now[key] for key in (*TRAJECTORY, "integer_objective")] == [
        then[key] for key in (*TRAJECTORY, "integer_objective")
    ]
    assert now["solution"]["kind"] == then["solution"]["kind"]
    assert now["solution"]["records"][0].keys() >= then["solution"]["records"][0].keys()


@pytest.mark.parametrize("kind", KINDS)
def test_a_policy_chooses_as_it_did(kind, folder, release, capsys):
    then = read("solutions.json")[kind]
    now = solved(
        release, capsys, f"selector={kind}", f"selector.policy={kind}/policy", "integer=none", "iteration_limit=4"
    )
    assert [now[key] for key in TRAJECTORY] == [then[key] for key in TRAJECTORY]
    assert now["lp_objective"] == pytest.approx(then["lp_objective"])


def test_an_evaluation_keeps_its_runs_and_adds_the_missing_ones(folder, capsys):
    whole, journal = rows("evaluation/results.csv"), Path("evaluation/runs.jsonl")
    journal.write_text("".join(journal.read_text().splitlines(keepends=True)[:2]))
    Path("evaluation/report.html").unlink()
    assert resume("evaluation", "count=2") == 2
    assert resume("evaluation") == 0, capsys.readouterr().err
    assert checks.resume_with_its_keys("evaluation") == 0, capsys.readouterr().err

    now = rows("evaluation/results.csv")
    assert list(now[0])[: len(whole[0])] == list(whole[0])
    assert [{key: row[key] for key in whole[0]} for row in now[:10]] == whole[:10]
    paper = [place for place in range(10, 15) if whole[place]["method"] != "fast"]
    assert [[now[place][key] for key in TRAJECTORY] for place in paper] == [
        [whole[place][key] for key in TRAJECTORY] for place in paper
    ]
    assert [row["status"] for row in now] == ["optimal"] * 15
    assert "Gap by iteration" in Path("evaluation/report.html").read_text()


def test_demonstrations_start_a_new_training(folder, ray, capsys):
    for name, key in (("ppo", "trainer.warm_start"), ("imitation", "trainer.demonstrations")):
        assert main([*read("jobs.json")[name], f"{key}=imitation", f"out=from-{name}"]) == 0, capsys.readouterr().err
        assert Policy.read(f"from-{name}/policy").kind == name


@pytest.mark.parametrize("kind", KINDS)
def test_a_training_goes_on_from_its_checkpoint(kind, folder, ray, capsys):
    checks.assert_training_goes_on(kind, capsys)


def test_a_sweep_keeps_its_first_trial_and_goes_on_with_its_second(folder, ray, stored, capsys):
    first, second = rows("sweep/trials.csv")
    assert (first["status"], second["status"]) == ("finished", "unfinished")
    assert resume("sweep") == 0, capsys.readouterr().err
    assert f"going on from step {second['steps']}" in capsys.readouterr().out
    now = {row["trial"]: row for row in rows("sweep/trials.csv")}
    assert {key: now["1"][key] for key in first} == first
    assert now["2"]["status"] == "finished"

    store = f"sqlite:///{stored}/mlflow.db"
    assert Sender(stored / "sweep", store).deliver() is None
    client = mlflow_client(store)
    runs = client.search_runs([client.get_experiment_by_name("sweep").experiment_id])
    assert [run.info.status for run in runs] == ["FINISHED"] * 3
