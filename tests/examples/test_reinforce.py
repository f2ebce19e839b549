"""A trainer of one's own, and the check of its contract."""

import json
from dataclasses import replace
from importlib import import_module
from pathlib import Path

import numpy as np
import pytest

import colonnade
from colonnade.testing import check_algorithm
from tests.policies.samples import cutting_stock
from tests.training.jobs import in_process, plan_of  # noqa: F401


@pytest.fixture
def example(examples, monkeypatch):
    monkeypatch.syspath_prepend(examples)
    return import_module("reinforce")


@pytest.fixture(scope="module")
def problem():
    return cutting_stock(0)


def test_the_example_keeps_the_contract(example, problem):
    check_algorithm(example.Reinforce(episodes=4), problem)


def test_a_built_in_trainer_keeps_it_too(problem):
    check_algorithm(plan_of("trainer=compact", "trainer.instances=2", "workers=0").algorithm, problem)


@pytest.mark.parametrize(
    ("member", "faulty", "message"),
    [
        ("update", lambda *_: (1, {}), "have not changed the policy"),
        ("update", lambda *_: (0.5, {}), "its number of steps"),
        ("restore", lambda *_: None, "does not bring the policy back"),
        ("state", lambda _: {"weights": np.zeros(2)}, "only tensors and plain data"),
    ],
)
def test_the_check_names_a_fault(example, problem, monkeypatch, member, faulty, message):
    monkeypatch.setattr(example.Training, member, faulty)
    with pytest.raises(AssertionError, match=message):
        check_algorithm(example.Reinforce(episodes=4), problem)


def test_the_check_finds_a_trainer_that_ignores_the_seed(example, problem, monkeypatch):
    seeds = iter(range(10))
    monkeypatch.setattr(
        example.Reinforce, "start", lambda self, task, _: example.Training(self, replace(task, seed=next(seeds)))
    )
    with pytest.raises(AssertionError, match="another policy"):
        check_algorithm(example.Reinforce(episodes=4), problem)


@pytest.mark.usefixtures("in_process", "example")
def test_it_gets_seeds_checkpoints_and_a_policy_that_evaluates(examples):
    keys = "trainer=reinforce", "trainer.episodes=2", "data=csp_easy", "validation.count=2", "validation.times=1"
    own = {"config_dir": examples / "conf"}
    colonnade.train(*keys, "seeds=[0,1]", "train.steps=40", "workers=0", "out=job", **own)
    table = colonnade.evaluate(
        "data=csp_easy", "count=2", "selector.policy=job", "methods=[greedy_m,scores]", "workers=0"
    )
    assert len(table) == 6 and table.groupby("instance")["lp_objective"].std().max() < 1e-6

    colonnade.train(*keys, "train.steps=40", "workers=0", "out=one", **own)
    colonnade.train("resume=true", "train.steps=100", "out=one", **own)
    assert json.loads(Path("one/policy/policy.json").read_text())["kind"] == "scores"
