"""`colonnade sweep` as a user runs it."""

import json
import shlex
import signal
from collections import Counter
from contextlib import nullcontext
from functools import partial
from pathlib import Path
from unittest.mock import Mock

import pytest
import yaml

import colonnade
from colonnade.cli import main
from colonnade.config.composition import compose
from colonnade.config.variants import trial_params
from colonnade.jobs import sweep as command
from colonnade.sweeps import tuning
from colonnade.sweeps.settings import SweepSettings
from colonnade.sweeps.sweep import Sweep
from colonnade.sweeps.worker import SeededTrainers
from colonnade.tracking import job as tracking
from colonnade.tracking import mlflow_client
from tests.processes import TINY

OWN_STABILIZER = """
import os
from dataclasses import dataclass
from pathlib import Path

import ray

from colonnade.cg.stabilizers import Smoothing

@dataclass(frozen=True)
class Superstitious:
    luck: int
    folder: str

    def start(self, *arguments):
        folder = Path(self.folder)
        if ray.is_initialized() and ray.get_runtime_context().get_actor_id():
            assert self.luck != 13, "unlucky"
            if (fuse := folder / f"fuse-{self.luck}").exists():
                fuse.unlink()
                os.kill(os.getpid(), 9)
        return Smoothing(weight=0.3 / self.luck**2).start(*arguments)
"""


class Checked(Exception):
    pass


@pytest.fixture
def connect(monkeypatch, tmp_path):
    """Ends the command where it would start Ray."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(command, "connect", Mock(side_effect=Checked))
    return command.connect


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        (["sweep.search=grid"], "needs a list of values for sweep.space.reward.alpha"),
        (["sweep.metric=reward"], "sweep.metric must be one of iterations, seconds"),
        (["sweep.baseline=best"], "sweep.baseline must be one of greedy_m"),
        (["sweep.seeds=[1,1]"], "different seeds"),
        (["+sweep.space.seeds=[0,1]"], "sweep.seeds"),
        (["sweep.trials=0"], "sweep.trials must be"),
        (["sweep.model=a/b"], "a model's name"),
        (["+sweep.space.data=[csp_easy,csp_hard]"], "same instances for all with validation.data="),
        (["resources=two_learners"], "one learner"),
        (["sweep.space.reward.alpha=-1..1"], "sweep.space.reward.alpha, at -1.0: reward.alpha must be"),
        (["sweep.space.reward=null", "+sweep.space.trainer.rate=[1]"], "unknown key 'trainer.rate'"),
    ],
)
def test_a_slip_is_refused_before_any_work(connect, capsys, tmp_path, keys, message):
    assert main(["sweep", "experiment=reward_weights", *TINY, *keys]) == 2
    assert message in capsys.readouterr().err
    assert not connect.called and not list(tmp_path.iterdir())


def test_groups_can_be_swept_from_a_users_yaml_and_interpolations_follow(connect, tmp_path):
    (tmp_path / "experiment").mkdir()
    (tmp_path / "experiment" / "own.yaml").write_text(
        "# @package _global_\n"
        "reward: {beta: '${trainer.lr}'}\n"
        "sweep: {space: {stabilizer: [smoothing], trainer.lr: [0.5]}}\n"
    )
    with pytest.raises(Checked):
        main(["sweep", f"--config-dir={tmp_path}", "experiment=own", *TINY, "workers=8"])
    (config, needs), _ = connect.call_args
    plain, smoothed, quick = config["trials"]
    assert "_target_" in smoothed["stabilizer"] and smoothed["stabilizer"] != plain["stabilizer"]
    assert (quick["trainer"]["lr"], quick["reward"]["beta"], quick["workers"]) == (0.5, 0.5, 0)
    assert needs.workers == 1


def test_trials_that_share_a_composition_get_the_config_that_hydra_gives():
    keys = ["experiment=reward_weights", "trainer.lr=${reward.beta}"]
    job = compose("sweep", keys, None)
    planner = command.TrialPlanner(job, SweepSettings.from_config(job.config))
    first = planner.config({"reward.beta": 0.5, "preset.k": 3, "network": "paper"}, seed=0)
    setting = {"reward.beta": 0.25, "preset.k": 4, "network": "paper"}
    second = planner.config(setting, seed=1)
    assert second == command.TrialPlanner(job, planner.settings).config(setting, seed=1)
    assert (first["trainer"]["lr"], second["trainer"]["lr"], second["seed"]) == (0.5, 0.25, 1)


def test_a_trial_logs_the_values_of_the_keys_that_follow_its_setting():
    job = compose("sweep", ["experiment=reward_weights", "trainer.lr=${reward.beta}"], None)
    planner = command.TrialPlanner(job, SweepSettings.from_config(job.config))
    assert trial_params(partial(planner.trial, seed=0), {"reward.beta": 0.25}) == {
        "reward.beta": 0.25,
        "trainer.lr": 0.25,
    }


def run_trials_here(sweep, at_once, gpus):
    for number, work in iter(sweep.start_next, None):
        sweep.record(number, SeededTrainers(work).advance(), ended=True)


def test_fewest_iterations_win_a_smoke_test_takes_no_alias_and_the_printed_commands_work(
    deliver, client, pretend_ray, no_plots, monkeypatch, capsys
):
    monkeypatch.setattr(command, "connect", lambda *_: nullcontext())
    monkeypatch.setattr(tuning, "run_trials", run_trials_here)
    monkeypatch.setenv("COLONNADE_USER", "ana")
    Path("my conf/stabilizer").mkdir(parents=True)
    Path("my conf/stabilizer/mine.yaml").write_text("_target_: colonnade.cg.stabilizers.Smoothing\nweight: 0.1")
    keys = "trainer=compact", "trainer.instances=1", "train.steps=1", "validation.times=1"
    keys += "problem=gcp", "data=gcp_easy", "datasets.gcp_easy.count=2", "sweep.model=crowned"

    real = "stabilizer=mine", "validation.count=4", "+sweep.space.preset.k=[1,6]", "out=a b"
    table = colonnade.sweep(*keys, *real, config_dir="my conf")
    policies = [json.loads(Path(f"a b/trials/{number:03}/policy/policy.json").read_text()) for number in table["trial"]]
    few, many = (policy["training"]["metrics"]["validation/iterations"] for policy in policies)
    assert list(table["preset.k"]) == [6, 1] and few < many
    assert table["score"][0] / table["score"][1] == pytest.approx(few / many)

    Path("FILE").write_text("p edge 3 2\ne 1 2\ne 2 3\n")
    printed = [line.partition(" colonnade ")[2] for line in capsys.readouterr().out.splitlines()]
    solve, evaluate, ui = map(shlex.split, filter(None, printed))
    assert (main(solve), main([*evaluate, "workers=0", "out=test"]), ui) == (0, 0, ["ui"])
    assert "gcp_easy_test_0001" in Path("test/results.csv").read_text()
    tested = yaml.safe_load(Path("test/methods.yaml").read_text())["compact"]
    assert (tested["policy"]["k"], tested["stabilizer"]["weight"]) == (6, 0.1)

    monkeypatch.setattr(command, "next_commands", lambda *_: [])
    colonnade.sweep(*keys, "validation.count=1", "+sweep.space.preset.k=[9]", "out=smoke")
    assert deliver("a b") == deliver("smoke") == []
    best = client.get_run(client.get_model_version_by_alias("crowned", "best").run_id)
    assert (best.info.run_name, best.data.tags["mlflow.user"]) == ("a b", "ana")


@pytest.mark.ray
@pytest.mark.slow
def test_a_sweep_survives_ctrl_c_and_a_dead_worker_and_registers_its_best_policy(tmp_path, monkeypatch, capsys):
    """The trainer is one that needs no RLlib, which would take most of the time. A trial's luck is its number.

    tests/hosts kills the driver.
    """
    (tmp_path / "superstition.py").write_text(OWN_STABILIZER)
    (conf := tmp_path / "conf").joinpath("stabilizer").mkdir(parents=True)
    own = f"_target_: superstition.Superstitious\nluck: 1\nfolder: {tmp_path}"
    (conf / "stabilizer" / "own.yaml").write_text(own)
    out, store = tmp_path / "out", f"sqlite:///{tmp_path}/mlflow.db"
    keys = [
        *("trainer=compact", "trainer.instances=1", "trainer.pairs=1", "data=csp_easy", "train.steps=200"),
        *("validation.count=2", "validation.times=4", "workers=1", f"out={out}", "stabilizer=own"),
        *("+sweep.space.stabilizer.luck=[1,2,3,13,5]", "sweep.search=grid", "sweep.seeds=[0,1]", "sweep.grace=0.5"),
        "sweep.model=lucky",
    ]
    (tmp_path / "fuse-5").touch()  # that trial's worker dies once

    def record(number):
        return out / "trials" / f"{number:03d}" / "trial.json"

    def press_ctrl_c(sweep, number, *arguments, record=Sweep.record, **options):
        record(sweep, number, *arguments, **options)
        if number == 2:
            signal.raise_signal(signal.SIGINT)

    monkeypatch.setenv("MLFLOW_TRACKING_URI", store)
    monkeypatch.delenv("MLFLOW_EXPERIMENT_NAME", raising=False)
    monkeypatch.syspath_prepend(tmp_path)
    with monkeypatch.context() as patch:
        patch.setattr(Sweep, "record", press_ctrl_c)
        for delivery in ("_start_sender", "_await_delivery"):  # the resume delivers everything
            patch.setattr(tracking, delivery, lambda *_: None)
        assert main(["sweep", f"--config-dir={conf}", *keys]) == 130
    interrupted, first = capsys.readouterr(), record(1).stat().st_mtime_ns
    assert "resume=true" in interrupted.err and "Traceback" not in interrupted.err

    table = colonnade.sweep(*keys, "resume=true", config_dir=conf).to_dict("records")
    last = capsys.readouterr().out
    assert "1 trials done, 4 to run" in last and "#2 luck=2: going on from step" in last
    assert "#5 luck=5: its worker died" in last and "Registered as models:/lucky@best" in last
    assert record(1).stat().st_mtime_ns == first
    assert [(interrupted.out + last).count(f"#{number} luck={number}: started") for number in (1, 2, 3)] == [1, 1, 1]

    best, failed = table[0], table[-1]
    assert sorted(row["stabilizer.luck"] for row in table) == [1, 2, 3, 5, 13]
    assert (failed["stabilizer.luck"], failed["status"]) == (13, "failed") and "unlucky" in failed["error"]
    assert all((row["status"] == "finished") == (row["steps"] >= 200) for row in table[:-1])
    assert "stopped" in {row["status"] for row in table}
    assert best["score"] == min(row["score"] for row in table if row["status"] == "finished")
    training = json.loads((out / "policy" / "policy.json").read_text())["training"]
    assert training["config"]["stabilizer"]["luck"] == best["stabilizer.luck"]
    iterations = training["metrics"]["validation/iterations"]
    denominator = json.loads((out / "trials" / "denominator.json").read_text())
    assert iterations / denominator == min(best[f"score_seed_{seed}"] for seed in (0, 1))

    client = mlflow_client(store)
    runs = client.search_runs([client.get_experiment_by_name("sweep").experiment_id])
    (parent,) = [run for run in runs if "mlflow.parentRunId" not in run.data.tags]
    children = {run.info.run_name: run for run in runs if run.data.tags.get("mlflow.parentRunId") == parent.info.run_id}
    assert Counter(run.info.status for run in runs) == {"FINISHED": 5, "FAILED": 1}
    assert children.keys() == {f"#{row['trial']} luck={row['stabilizer.luck']}" for row in table}
    history = client.get_metric_history(children["#2 luck=2"].info.run_id, "score")
    assert [point.step for point in history] == [
        stage["steps"] for stage in json.loads(record(2).read_text())["stages"]
    ]

    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path / "cache"))
    (tmp_path / "halves.txt").write_text("1\n10\n5 7\n")
    solve = ["solve", str(tmp_path / "halves.txt"), "--json", "preset=paper", "integer=none", "selector=compact"]
    assert main([*solve, "selector.policy=models:/lucky@best"]) == 0
    assert json.loads(capsys.readouterr().out)["lp_objective"] == pytest.approx(3.5)
    (fetched,) = (tmp_path / "cache").rglob("policy.safetensors")
    assert fetched.read_bytes() == (out / "policy" / "policy.safetensors").read_bytes()
