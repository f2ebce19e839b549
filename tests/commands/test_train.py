"""`colonnade train`: its settings, and a job that is interrupted. tests/hosts kills one."""

import json
import signal

import numpy as np
import pytest

import colonnade
from colonnade.cli import main
from colonnade.cluster.connection import Needs, connect
from colonnade.config.composition import compose
from colonnade.config.training import plan_training
from colonnade.policies.folder import Policy
from colonnade.tracking import job as tracking
from colonnade.tracking import mlflow_client
from colonnade.training import checkpoint
from colonnade.training.driver import Trainer


@pytest.mark.parametrize("name", ["quickstart", "ppo_csp", "ppo_gcp", "ppo_paper"])
def test_each_experiment_makes_a_plan(name):
    plan = plan_training(compose("train", [f"experiment={name}", "validation.count=1"]).config)
    assert plan.task.problem == ("gcp" if name == "ppo_gcp" else "csp")
    assert plan.algorithm.network.subset_features == (name != "ppo_paper")
    assert list(plan.baselines) == ["greedy_m", "diverse_m", "all"]
    assert all("_validation_" in source.name for source in plan.validation_sources)


@pytest.mark.parametrize(
    ("key", "cause"),
    [
        ("train.steps=0", "train.steps must be a whole number"),
        ("train.stepz=1", "unknown key 'train.stepz'"),
        ("reward.alpha=-1", "reward.alpha must be a number of at least 0"),
        ("trainer.gamma=1.5", "trainer.gamma must be a number from 0 to 1"),
        ("trainer.batch=64", "exceeds trainer.batch=64"),
        ("network.attention=maybe", "network.attention must be true or false"),
        ("features.set=mine", "features.set must be one of"),
        ("pool_size=100", "too wide a choice"),
        ("resources.gpus=2", "at most one GPU"),
        ("resources={learners:2,gpus:1}", "learners cannot share a GPU"),
        ("workers=100", "less than one step of each"),
        ("data=nowhere", "nowhere: no instance file"),
        ("data=gcp_easy", "add problem=gcp"),
        ("iteration_limit=0", "nothing to learn from"),
        ("resume=true", "there is no job in"),
        ("features=null", "features holds keys"),
        ("validation.baselines=null", "validation.baselines holds keys"),
        ("+datasets.mine=5", "datasets.mine holds keys"),
        ("+cluster.adress=x", "unknown key 'cluster.adress'"),
    ],
)
def test_a_bad_setting_exits_with_2_and_leaves_no_folder(key, cause, tmp_path, capsys):
    assert main(["train", "data=csp_easy", "validation.count=1", f"out={tmp_path / 'job'}", key]) == 2
    assert cause in capsys.readouterr().err
    assert not (tmp_path / "job").exists()


def test_a_trainer_does_not_start_ray_by_itself(monkeypatch):
    import ray

    monkeypatch.setattr(ray, "is_initialized", lambda: False)
    monkeypatch.setattr(ray, "init", pytest.fail)
    with pytest.raises(RuntimeError, match="connect to Ray first"):
        plan_training(compose("train", ["data=csp_easy"]).config).start()


@pytest.mark.ray
@pytest.mark.slow
def test_a_job_goes_on_after_ctrl_c_in_one_mlflow_run(tmp_path, monkeypatch, capsys):
    store, out = f"sqlite:///{tmp_path}/mlflow.db", tmp_path / "job"
    keys = ["train", "data=csp_easy", "workers=0", "trainer.batch=16", "trainer.minibatch=16", "trainer.environments=2"]
    keys += ["validation.count=2", "validation.times=1500", "train.steps=50000", "seed=7", f"out={out}"]

    def saved_steps():
        return checkpoint.read(out / "checkpoint" / checkpoint.FILE_NAME)["steps"]

    def press_ctrl_c(trainer, folder, save=Trainer.save):
        save(trainer, folder)
        if trainer.steps > 40:
            signal.raise_signal(signal.SIGINT)

    monkeypatch.setenv("MLFLOW_TRACKING_URI", store)
    with connect({}, Needs()):
        with monkeypatch.context() as patch:
            patch.setattr(Trainer, "save", press_ctrl_c)
            for delivery in ("_start_sender", "_await_delivery"):  # the resume delivers everything
                patch.setattr(tracking, delivery, lambda *_: None)
            assert main(keys) == 130
        assert main(keys) == 2
        assert main([*keys, "resume=true", "reward.alpha=1"]) == 2
        assert "reward.alpha" in capsys.readouterr().err
        steps = saved_steps()
        assert colonnade.train(*keys[1:], "resume=true", f"train.steps={steps + 40}") == out / "policy"
    assert f"Resuming at step {steps:,}" in capsys.readouterr().out

    client = mlflow_client(store)
    (run,) = client.search_runs([client.get_experiment_by_name("train").experiment_id])
    assert (run.info.status, run.data.params["seed"], run.data.params["reward.alpha"]) == ("FINISHED", "7", "100")
    assert len(run.data.metrics) < 25
    history = {name: client.get_metric_history(run.info.run_id, name) for name in run.data.metrics}
    for points in history.values():
        assert len({point.step for point in points}) == len(points)
    updates = sorted(point.step for point in history["train/entropy"])
    assert updates[-1] == saved_steps() >= steps + 40
    assert np.diff([0, *updates]).max() < 2 * 16

    least = min(point.value for point in history["validation/iterations"])
    assert Policy.read(out / "policy").training["metrics"]["validation/iterations"] == least
    artifacts = client.download_artifacts(run.info.run_id, "", str(tmp_path))
    assert checkpoint.read(tmp_path / artifacts / "checkpoint" / checkpoint.FILE_NAME)["steps"] == updates[-1]
    assert json.loads((tmp_path / artifacts / "policy/policy.json").read_text()) == json.loads(
        (out / "policy/policy.json").read_text()
    )
