"""trainer=compact."""

from contextlib import closing
from dataclasses import replace

import numpy as np
import pytest

from colonnade import ColumnGeneration, ConfigError
from colonnade.cg.method import Method
from colonnade.policies.features import FeatureSet
from colonnade.policies.folder import Policy
from colonnade.selectors.heuristics import All, Greedy
from colonnade.training.algorithm import Resources, Task
from colonnade.training.compact.algorithm import CompactAlgorithm
from colonnade.training.curricula import Listed as Given
from colonnade.training.work import WorkPrices
from tests.cg.listed import Listed
from tests.training.jobs import plan_of


def mirage(rng):
    """The four best candidates lower the objective a little, and the fifth ends the run."""
    return Listed([10, *rng.uniform(11, 14, 4), 1], [[1], *[[3]] * 4, [1]], [1], start=[0])


def useless_crowd(rng):
    """The best candidate ends the run, and the others only add to the master."""
    return Listed([10, 1, *rng.uniform(2, 9, 4)], [[1]] * 6, [1], start=[0])


def choices(algorithm, make, k, updates):
    """What the policy picks in the first round of fresh instances, before and after training."""
    training, fresh = ([make(np.random.default_rng(seed)) for seed in seeds] for seeds in (range(30), range(30, 40)))
    task = Task("listed", Given(training), Method(Greedy(), pool_size=5), k, FeatureSet().of(training[0]), seed=0)
    engine, found = algorithm.start(task, Resources()), []
    for count in (0, updates):
        for _ in range(count):
            engine.update(0, 0.0)
        selector = algorithm.selector(engine.policy())
        found.append({tuple(selector.choose(ColumnGeneration(each, pool_size=5).state).tolist()) for each in fresh})
    return found


def test_it_learns_to_pass_over_the_best_reduced_cost():
    before, after = choices(CompactAlgorithm(lr=0.1, sigma=0.5), mirage, k=1, updates=10)
    assert before != after == {(4,)}


def test_against_work_it_learns_to_stop():
    algorithm = CompactAlgorithm(
        objective="work", prices=WorkPrices(pricing=1, written=5), stops=True, lr=0.1, sigma=0.5
    )
    before, after = choices(algorithm, useless_crowd, k=5, updates=15)
    assert min(map(len, before)) > 1 and after == {(0,)}


def test_work_counts_what_the_master_did():
    run = ColumnGeneration(Listed([10, 10, 3], [[1, 0], [0, 1], [1, 1]], [1, 1], start=[0, 1]))
    run.solve(All())
    # Two solves, of 2 + 2 + 2 and then 4 + 3 + 2 coefficients, columns and rows; 4 coefficients and 3 costs were set.
    tally = run.master.tally
    assert (tally.solves, tally.read, tally.written) == (2, 15, 7) and tally.pivots >= 1
    assert WorkPrices(100, 10, 1, 0, 0)(run) == 100 * run.result().pricing_calls + 70 + 15


def planned(*keys):
    small = ["data=csp_easy", "validation.count=2", "trainer.instances=3", "trainer.pairs=1", "train.steps=1000"]
    return plan_of("trainer=compact", *small, *keys)


def test_against_work_checkpoints_are_chosen_by_work():
    trainer = planned("workers=0", "trainer.objective=work").start()
    first = trainer.validate()
    trainer.best = replace(
        trainer.best, steps=-1, metrics=first | {"validation/iterations": 0, "validation/work": 1e12}
    )
    trainer.validate()
    assert trainer.best.steps == 0 and first["validation/work_vs_all"] > 0


@pytest.mark.parametrize(
    ("key", "message"),
    [("pool_size=5", "nothing to choose"), ("resources=gpu", "workers alone"), ("network=small", "has no network")],
)
def test_a_setting_that_cannot_work_is_refused(key, message):
    with pytest.raises(ConfigError, match=message):
        planned(key)


def test_the_exported_policy_is_the_one_that_validated_best(tmp_path, monkeypatch):
    scores = iter([(9.0, 0), (7.0, 0), (3.0, 1), (8.0, 0)])
    with closing(planned("workers=0").start()) as trainer:
        names = "validation/iterations", "validation/unsolved"
        monkeypatch.setattr(trainer.validation, "compare", lambda _: dict(zip(names, next(scores), strict=True)))
        seen = []
        for _ in range(4):
            trainer.step()
            trainer.validate()
            seen.append((trainer.steps, trainer.engine.policy().weights["weights"]))
        trainer.export(tmp_path, commit="abc")
    policy = Policy.read(tmp_path)
    assert [np.array_equal(policy.weights["weights"], weights) for _, weights in seen] == [False, True, False, False]
    assert (policy.training["steps"], policy.training["commit"]) == (seen[1][0], "abc")
