"""`colonnade train seeds=[...]`"""

# ruff: noqa: F811

import os
from pathlib import Path

import numpy as np
import pytest
import ray

import colonnade
from colonnade.cli import main
from colonnade.cluster.connection import Needs, connect
from colonnade.evaluation.report import plots
from colonnade.jobs.train import seeds as job
from colonnade.policies.folder import Policy
from colonnade.training.seeds import SeedTrainer
from tests.storage.conftest import client, deliver, move, out, runs, s3, s3_server, store, workplace  # noqa: F401

KEYS = ["trainer=compact", "data=csp_easy", "trainer.instances=1", "trainer.pairs=1", "train.steps=90"]
KEYS += ["validation.count=3", "validation.times=3"]


@pytest.fixture
def no_ray(monkeypatch):
    """With workers=0 this trainer calls no more of Ray."""
    monkeypatch.setattr(ray, "is_initialized", lambda: True)
    monkeypatch.setattr(ray, "cluster_resources", lambda: {"CPU": os.cpu_count()})
    monkeypatch.setattr(ray, "available_resources", ray.cluster_resources)


def weights(place):
    return Policy.read(place).weights["weights"]


def alone(seed):
    """This trainer's policy depends neither on the workers nor on a resume."""
    return weights(colonnade.train(*KEYS, f"seed={seed}", "workers=0", f"out=alone-{seed}"))


@pytest.mark.parametrize("seeds", ["3", "[]", "[1,1]", "[-1]", "[0.5]", "[true]"])
def test_bad_seeds_are_refused_and_leave_no_folder(seeds, capsys):
    assert main(["train", *KEYS, f"seeds={seeds}", "out=out"]) == 2
    assert "seeds" in capsys.readouterr().err and not Path("out").exists()


@pytest.mark.ray
def test_a_stopped_job_resumes_elsewhere_to_the_policies_of_single_trainings(
    out, move, no_ray, deliver, monkeypatch, capsys
):
    keys, advance, reports = [*KEYS, "seeds=[4,1]", "workers=0", f"out={out}"], SeedTrainer.advance, []

    def until_ctrl_c(trainer):
        if any(each.finished for each in reports[:-1]):
            raise KeyboardInterrupt
        reports.append(advance(trainer))
        return reports[-1]

    with monkeypatch.context() as patch:
        patch.setattr(SeedTrainer, "advance", until_ctrl_c)
        assert main(["train", *keys]) == 130
    assert not reports[-1].finished
    move()
    assert main(["train", *keys, "resume=true", "seeds=[4]"]) == 2
    capsys.readouterr()
    colonnade.train(*keys, "resume=true")
    printed = capsys.readouterr().out
    assert "seed 4, step" not in printed and f"step {reports[-1].steps:>9}" not in printed
    assert f"selector.policy={out}\n" in printed

    for seed in (4, 1):
        np.testing.assert_array_equal(weights(f"{out}/seeds/{seed}"), alone(seed))
    scores = [
        Policy.read(f"{out}/{each}").training["metrics"]["validation/iterations"]
        for each in ("seeds/4", "seeds/1", "policy")
    ]
    assert scores[2] == min(scores)
    monkeypatch.setattr(plots, "draw_all", lambda summary: [])
    table = colonnade.evaluate("data=csp_easy", "count=1", "methods=[compact]", f"selector.policy={out}", "workers=0")
    assert table[table.method == "compact"].seed.tolist() == [1, 4]


@pytest.mark.ray
@pytest.mark.slow
def test_seeds_train_on_workers_under_one_run_and_outlive_a_worker(deliver, runs, client, monkeypatch, caplog):
    write_folder, killed = job.write_folder, []

    def kill_once(folder, files):
        if not killed:
            killed.extend(ray._private.state.actors().values())
            for actor in killed:
                os.kill(actor["Pid"], 9)
        write_folder(folder, files)

    monkeypatch.setattr(job, "write_folder", kill_once)
    with connect({}, Needs(1)):
        assert colonnade.train(*KEYS, "seeds=[0,1]", "workers=1", "out=out") == Path("out").resolve()
        deliver()
        for seed in (0, 1):
            np.testing.assert_array_equal(weights(f"out/seeds/{seed}"), alone(seed))
    assert "The worker of seed 0 died" in caplog.text
    parent, *children = (runs()[name] for name in ("out", "seed 0", "seed 1"))
    assert len(runs()) == 3 and {each.info.status for each in runs().values()} == {"FINISHED"}
    assert [each.data.tags["mlflow.parentRunId"] for each in children] == [parent.info.run_id] * 2
    best = [each.data.metrics["best/iterations"] for each in children]
    assert parent.data.metrics["best/iterations_seed_sd"] == pytest.approx(np.std(best, ddof=1))
    steps = [point.step for point in client.get_metric_history(children[0].info.run_id, "validation/iterations")]
    assert len(set(steps)) == len(steps) == 3
