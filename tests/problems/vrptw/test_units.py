"""The same instance in other units has the same optimum, which brute force finds in whole numbers."""

import math
from functools import cache
from itertools import pairwise

import numpy as np
import pytest

from colonnade.cg.method import Method
from colonnade.cg.problem import InvalidPlan, Plan
from colonnade.cg.tree.finish import Branch
from colonnade.errors import InputError
from colonnade.selectors.heuristics import All
from tests.problems.vrptw.case import all_routes
from tests.problems.vrptw.samples import explicit, load, solomon

CUSTOMERS, CAPACITY = 7, 11


def written(seed, load_unit, length_unit):
    """Odd seeds have windows. The numbers are so small that many routes are exactly full or exactly on time."""
    rng = np.random.default_rng(seed)

    def scaled(values, unit):
        return np.vectorize(lambda value: f"{value * unit:.16e}")(values).tolist()

    distances, demands = rng.integers(1, 9, (CUSTOMERS + 1,) * 2), [0, *rng.integers(2, 7, CUSTOMERS)]
    windows = [(0, 30), *((ready, ready + 5) for ready in rng.integers(3, 14, CUSTOMERS))]
    return explicit(
        scaled(distances, length_unit),
        scaled(demands, load_unit),
        scaled(windows, length_unit) if seed % 2 else None,
        CUSTOMERS,
        scaled(CAPACITY, load_unit),
    )


@cache
def brute_force(seed):
    instance = load(written(seed, 1, 1)).instance
    routes = [
        (frozenset(route), sum(instance.distances[arc] for arc in pairwise((0, *route, 0))))
        for route in all_routes(instance)
    ]

    @cache
    def least(left):
        first = min(left, default=None)
        costs = (cost + least(left - served) for served, cost in routes if first in served and served <= left)
        return min(costs, default=math.inf) if left else 0

    return least(frozenset(range(1, CUSTOMERS + 1)))


@pytest.mark.parametrize(
    ("load_unit", "length_unit"),
    [(1e-8, 1), (1, 1e-8), (1e-14 / 3, 1e-13 / 7), (0.1, 1e-4), (1e11, 4e8), (1e9 / 7, 1e11 / 3)],
)
def test_the_proven_optimum_does_not_depend_on_the_units(load_unit, length_unit):
    for seed in range(4):
        problem = load(written(seed, load_unit, length_unit), pool=("best", "diverse")[seed // 2 % 2])
        solution = Method(All(), integer=Branch(diving_share=0)).run(problem).outcome().solution
        assert solution.proven
        assert solution.objective / length_unit == pytest.approx(brute_force(seed), rel=1e-8)
        assert sum(route["distance"] for route in solution.plan.records) / solution.objective == pytest.approx(1)


@pytest.mark.parametrize("unit", [1e-12, 1e-8, 1, 1000])
def test_the_check_sees_one_part_in_a_billion_of_overload_or_lateness(unit):
    def checked(capacity, due):
        nodes = [(0, 0, 0, 0, 9e9, 0), (5e8, 0, 5e8, 0, 9e9, 0), (1e9, 0, 5e8, 0, due, 0)]
        text = solomon([[f"{value * unit:.16e}" for value in node] for node in nodes], 1, f"{capacity * unit:.16e}")
        return load(text, rounding="exact").check(Plan("routes", [{"customers": [1, 2]}]))

    assert checked(1e9, 1e9) / unit == pytest.approx(2e9)
    with pytest.raises(InvalidPlan, match="over the capacity"):
        checked(1e9 - 1, 1e9)
    with pytest.raises(InvalidPlan, match="customer 2 is reached"):
        checked(1e9, 1e9 - 1)


@pytest.mark.parametrize(
    ("near", "far", "entry", "is_arc"),
    [
        (8e8, 9e8, 1.2e9, True),
        (8e8, 9e8, 1e10, True),
        (2e9, 3e9, 4e9, True),
        (2, 2e9, 3e9, True),
        (2e9, 3e9, 1e12, False),
        (2e9, 3e9, 1e30, False),
        (8e8, 9e8, 2**31 - 1, False),
        (2, 3, 5e9, False),
    ],
)
def test_a_distance_above_a_billion_is_an_arc_beside_others_of_its_size(near, far, entry, is_arc):
    matrix = [[0, near, entry], [far, 0, near], [near, far, 0]]
    distances = load(explicit(matrix, [0, 1, 1], None, 2, 5)).instance.distances
    assert distances.tolist() == [[0, near, entry if is_arc else math.inf], *matrix[1:]]


def test_the_only_way_between_two_towns_is_an_arc_however_long():
    far = 3e9
    matrix = [[0, 1, far, far], [1, 0, far, far], [far, far, 0, 1], [far, far, 1, 0]]
    assert load(explicit(matrix, [0, 1, 1, 1], None, 2, 5)).instance.distances.tolist() == matrix


@pytest.mark.parametrize("other", [9e12, 2e13])
def test_a_distance_past_the_limit_beside_others_of_its_size_is_refused(other):
    with pytest.raises(InputError, match=r"2e\+13, past the limit of 1e\+13"):
        load(explicit([[0, other], [2e13, 0]], [0, 1], None, 1, 5))


def test_a_huge_due_time_that_a_route_can_miss_is_a_deadline():
    text = explicit([[0, 9e12], [9e12, 0]], [0, 1], [(0, 1.5e13), (0, 1e30)], 1, 5)
    assert load(text).instance.due.tolist() == [1.5e13, math.inf]
