from collections import Counter
from itertools import permutations
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pytest

import colonnade
from colonnade import Columns, ConfigError
from colonnade.cg.problem import Effort, Pricing
from colonnade.cg.ties import RandomTies
from colonnade.training.environment import ColumnSelection
from tests.problems.cases import all_cases


def shuffling(costs):
    pricing = Pricing(Columns.from_entries(costs, [{0: 1}] * len(costs), range(len(costs))), False, 7.0)
    pricer = RandomTies(SimpleNamespace(price=lambda *_: pricing), np.random.default_rng(0))
    return lambda: pricer.price(np.ones(1), 10, Effort(False, np.inf, 1e-7))


def test_every_order_of_the_ties_is_as_likely_and_nothing_else_moves():
    price = shuffling([0.3, 0.1 + 0.2, 0.3, 0.300001, 0.5, 0.5])
    counts = Counter(price().columns.tags for _ in range(1200))
    assert counts.keys() == {(*a, 3, *b) for a in permutations((0, 1, 2)) for b in permutations((4, 5))}
    assert min(counts.values()) > 65 and max(counts.values()) < 135
    assert (price().exact, price().lower_bound) == (False, 7.0)
    assert len(shuffling([])().columns) == 0


@pytest.mark.parametrize("stabilizer", ["none", "smoothing"])
def test_random_ties_reach_the_same_optimum(stabilizer):
    first, random = (colonnade.method(f"ties={ties}", f"stabilizer={stabilizer}") for ties in ("first", "random"))
    for case in all_cases():
        problem = case.problem(0)
        assert random.run(problem).upper_bound == pytest.approx(first.run(problem).upper_bound)


def test_the_seed_decides_the_order_in_runs_and_in_training():
    problem = colonnade.load(Path(__file__).parents[2] / "examples/instances/csp.txt")
    method = colonnade.method("selector=greedy_s", "ties=random")
    first, again, other = (method.run(problem, seed).master.columns.keys() for seed in (1, 1, 2))
    assert first == again != other

    def pools(seed):
        environment = ColumnSelection([problem], method)
        return [environment.reset(seed=each) and environment.run.state.pool.keys() for each in (seed, None)]

    assert pools(0) == pools(0) != pools(1)
    assert pools(0)[0] != pools(0)[1]


def test_another_value_is_refused():
    with pytest.raises(ConfigError, match="ties"):
        colonnade.method("ties=last")
