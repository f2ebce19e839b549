"""The first stability centre, guessed or predicted. `solve` predicts it by default, so no instance may upset it."""

import numpy as np
import pytest

import colonnade
from colonnade.selectors.duals import LearnedDuals
from tests.problems.vrptw.samples import KINDS, awkward, generated, load, solve

POINTS = np.random.default_rng(0).random((10, 2))
DEMANDS = [0, *[1] * 9]
ODD = {
    "one place": {"coordinates": 0 * POINTS},
    "huge": {"coordinates": 1e11 * POINTS},
    "tiny": {"coordinates": 1e-9 * POINTS},
    "no load": {"coordinates": POINTS, "demands": [0] * 10},
    "a vehicle each": {"coordinates": POINTS, "capacity": 1},
    "open windows": {"coordinates": POINTS, "windows": [[0, np.inf]] * 10, "service": 1},
    "late clock": {"coordinates": POINTS, "windows": 1e12 + np.array([[0, 9]] + [[1, 4]] * 9)},
    "no time to spare": {"coordinates": 0 * POINTS, "windows": [[5, 5]] * 10},
    "too few vehicles": {"coordinates": POINTS, "windows": [[0, 9]] + [[2, 2]] * 9, "vehicles": 3},
    "a ring": {"distances": np.where(np.roll(np.eye(10), 1, axis=1) + np.eye(10), 1, np.inf), "capacity": 9},
}


def assert_same_lp(problem):
    plain, guided = solve(problem), solve(problem, stabilizer=LearnedDuals())
    assert guided.status == plain.status
    assert (guided.lp_objective or 0) == pytest.approx(plain.lp_objective or 0, rel=1e-6)


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("start", ["single", "heuristic"])
def test_the_shipped_network_leaves_the_lp_of_awkward_instances_as_it_is(kind, start):
    for seed in range(6):
        assert_same_lp(load(awkward(kind, seed), start=start))


@pytest.mark.parametrize("name", ODD)
def test_the_shipped_network_takes_extreme_numbers(name):
    assert_same_lp(colonnade.routing(**{"demands": DEMANDS, "capacity": 4, **ODD[name]}))


def test_without_times_the_customers_of_one_far_village_pay_by_their_demands():
    demands = np.array([0, 1, 1, 2, 2, 3, 3])
    problem = colonnade.routing(demands, 4, coordinates=[[-1000, 0], *POINTS[:6]])
    assert problem.dual_guess()[:-1] == pytest.approx(2000 * demands[1:] / 4, rel=0.01)
    assert problem.dual_guess().sum() == pytest.approx(solve(problem).lp_objective)


@pytest.mark.parametrize(("customers", "learned"), [(20, False), (30, True)])
def test_fast_uses_the_network_from_thirty_rows_and_takes_the_keys_of_boxstep(customers, learned):
    problem = load(generated(0, customers=customers))
    method = colonnade.method("problem=vrptw", "preset=fast", "stabilizer.width=0.1").for_problem(problem)
    assert isinstance(method.stabilizer, LearnedDuals) == learned
    assert method.solve(problem).result.lp_objective == pytest.approx(solve(problem).lp_objective)
