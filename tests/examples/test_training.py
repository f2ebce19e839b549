"""Every problem, the user's own included, trains and is evaluated. All share one Ray."""

import csv
import json
from contextlib import closing
from dataclasses import replace

import pytest

from colonnade.cli import main
from colonnade.cluster.connection import Needs, connect
from colonnade.config.composition import compose
from colonnade.config.training import plan_training
from colonnade.evaluation.report import plots
from colonnade.problems.detect import BUILT_IN
from colonnade.tracking import job

pytestmark = pytest.mark.ray

BRIEFLY = (
    "train.steps=32",
    "trainer.batch=32",
    "trainer.minibatch=32",
    "trainer.environments=2",
    "validation.count=1",
    "validation.times=1",
)


@pytest.fixture(scope="module", autouse=True)
def cluster(examples, tmp_path_factory):
    """The example is on this process's path alone, so a worker has it only if it was shipped."""
    with pytest.MonkeyPatch.context() as patch:
        patch.syspath_prepend(examples)
        patch.setenv("MLFLOW_TRACKING_URI", f"sqlite:///{tmp_path_factory.mktemp('store')}/mlflow.db")
        for delivery in ("_start_sender", "_await_delivery"):  # seconds a job, and tested with tracking
            patch.setattr(job, delivery, lambda *_: None)
        patch.setattr(plots, "draw_all", lambda summary: [])  # likewise, and tested with the report
        with connect(
            compose("train", ["problem=gap", "data=gap_easy"], str(examples / "conf")).config, Needs(workers=1)
        ):
            yield


def assert_reaches_the_same_lp(policy, out, *arguments):
    keys = ["count=2", "workers=0", "methods=[ppo,greedy_m]", f"selector.policy={policy}", f"out={out}"]
    assert main(["evaluate", *arguments, *keys]) == 0
    with (out / "results.csv").open(newline="", encoding="utf-8") as file:
        rows = list(csv.DictReader(file))
    assert {row["status"] for row in rows} == {"optimal"}
    learned, greedy = ([row for row in rows if row["method"] == name] for name in ("ppo", "greedy_m"))
    assert len(learned) == 2
    assert sum(int(row["iterations"]) for row in learned) > 0
    for ours, theirs in zip(learned, greedy, strict=True):
        assert float(ours["lp_objective"]) == pytest.approx(float(theirs["lp_objective"]))


@pytest.mark.parametrize("problem", BUILT_IN)
def test_a_built_in_problem_trains_and_is_evaluated(problem, tmp_path):
    keys = (f"problem={problem}", f"data={problem}_easy")
    with closing(plan_training(compose("train", [*keys, *BRIEFLY, "workers=0"]).config).start()) as trainer:
        trainer.step()
        trainer.export(tmp_path / "policy")
    assert trainer.finished
    assert_reaches_the_same_lp(tmp_path / "policy", tmp_path / "evaluation", *keys)


def test_a_users_own_problem_trains_on_a_worker_and_is_evaluated(examples, tmp_path):
    keys = ("--config-dir", str(examples / "conf"), "problem=gap", "data=gap_easy")
    assert main(["train", *keys, *BRIEFLY, "workers=1", f"out={tmp_path / 'run'}"]) == 0
    assert json.loads((tmp_path / "run/policy/policy.json").read_text())["problem"] == "gap"
    assert_reaches_the_same_lp(tmp_path / "run/policy", tmp_path / "evaluation", *keys)


@pytest.mark.parametrize("problem", [*BUILT_IN, "gap"])
@pytest.mark.parametrize("name", ["dqn", "ffcg", "imitation", "compact"])
def test_the_other_trainers_run_on_every_problem(name, problem, examples):
    keys = [f"trainer={name}", f"problem={problem}", f"data={problem}_easy", "workers=0", *BRIEFLY[4:]]
    replayed = ["trainer.batch=8", "trainer.minibatch=8", "trainer.replay=1", "trainer.environments=2"]
    searched = ["trainer.instances=3", "preset.k=2"]
    if problem == "scp":  # its easy instances end in a few rounds, which small changes of the weights do not alter
        searched += ["trainer.instances=10", "trainer.sigma=1.0"]
    keys += ["train.steps=8", *(searched if name == "compact" else replayed)]
    plan = plan_training(compose("train", keys, str(examples / "conf")).config)
    with closing(plan.start()) as trainer:
        before = trainer.engine.policy()
        trainer.step()
        policy = trainer.engine.policy()
    assert any((policy.weights[key] != values).any() for key, values in before.weights.items())
    instance, method = plan.problem_type.load(plan.validation_sources[0]), plan.task.method
    learned = replace(method, selector=plan.algorithm.selector(policy)).run(instance).result()
    assert learned.status == "optimal"
    assert learned.lp_objective == pytest.approx(method.run(instance).result().lp_objective)
