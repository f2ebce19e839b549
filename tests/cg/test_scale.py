"""The unit of cost does not change the answer."""

from dataclasses import replace

import pytest
from hypothesis import given
from hypothesis import strategies as st

from colonnade.cg.integer import Exact
from colonnade.cg.method import Method
from colonnade.cg.rows import AT_LEAST, AT_MOST
from colonnade.selectors.heuristics import Greedy
from tests.cg.integer.listed import Matrix, random_matrix
from tests.cg.listed import Listed, seeds
from tests.truth import optimum


@given(seed=seeds, unit=st.sampled_from([1e-12, 1e-8, 1e-4, 1e9, 1e13]))
def test_lp_and_integer_optimum_scale_with_the_costs(seed, unit):
    problem = random_matrix(seed, 0.0)
    scaled = replace(problem, columns=replace(problem.columns, costs=unit * problem.columns.costs))
    fields = Method(Greedy(2), integer=Exact()).run(scaled).outcome().fields()
    for field, integer in (("lp_objective", False), ("integer_objective", True)):
        truth = optimum(problem.rows, problem.columns, integer)
        assert fields[field] == (None if truth is None else pytest.approx(unit * truth, rel=1e-6, abs=1e-6 * unit))


def test_a_huge_starting_column_does_not_hide_small_gains():
    problem = Listed([1e12, 1.001, 1], [[1]] * 3, [1], start=[0])
    run = Method(Greedy(1), pool_size=3).start(problem)
    run.add([1])
    assert run.solve(Greedy(1)).lp_objective == pytest.approx(1, abs=1e-9)


def test_one_huge_cost_beside_small_ones_is_no_bar_to_a_proof():
    lines = [[1, 1, 0, 0], [0, 1, 1, 0], [1, 0, 1, 0], [0, 0, 0, 1]]
    problem = Matrix.of([2, 2, 2, 1e12], lines, [1, 1, 1, 1], AT_LEAST, 1.0)
    solution = Method(Greedy(1), integer=Exact()).run(problem).outcome().solution
    assert (solution.objective, solution.proven) == (1e12 + 4, True)


@pytest.mark.parametrize("start", [[], [0], [1]])
def test_tiny_gains_are_seen_while_the_columns_in_use_are_free(start):
    bounded = Listed([0, -2e-9], [[1], [1]], [3], [AT_MOST], start)
    assert Method(Greedy(1)).run(bounded).result().lp_objective == pytest.approx(-6e-9, rel=1e-9, abs=0)
    unbounded = Listed([0, -2e-9], [[1], [-1]], [3], [AT_MOST], start)
    assert Method(Greedy(1)).run(unbounded).result().status == "unbounded"
