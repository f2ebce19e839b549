"""selector=lookahead, and the estimate behind it."""

from dataclasses import replace

import numpy as np
import pytest
from scipy.optimize import linprog

import colonnade
from colonnade import ColumnGeneration
from colonnade.cg.estimate import estimated_reduced_costs
from colonnade.cg.method import Method
from colonnade.cg.rows import AT_LEAST, AT_MOST, EXACTLY
from colonnade.selectors.heuristics import Diverse
from colonnade.selectors.lookahead import Lookahead
from tests.cg.listed import Listed
from tests.problems.cases import all_cases
from tests.truth import optimum


def first_round(seed, unit=1.0):
    """Rows of all three senses. The pool holds every column that the master lacks."""
    rng = np.random.default_rng(seed)
    matrix = np.vstack((np.eye(4), rng.uniform(0.5, 2, (20, 4)) * (rng.random((20, 4)) < 0.7)))
    costs, senses = unit * np.append(np.full(4, 9.0), rng.uniform(1, 3, 20)), [AT_LEAST, EXACTLY, AT_LEAST, AT_MOST]
    problem = Listed(costs, matrix, [3, 2, 4, 1], senses, start=range(4))
    return ColumnGeneration(problem, pool_size=24).state


@pytest.mark.parametrize("seed", range(4))
def test_with_many_steps_the_estimate_is_that_of_the_lp_over_master_and_pool(seed):
    state = first_round(seed)
    columns, count = state.columns + state.pool, len(state.pool)
    matrix, rhs, signs = columns.dense(4).T, state.problem.rows.rhs, np.array([-1, -1, 1])
    lp = linprog(columns.costs, signs[:, None] * matrix[[0, 2, 3]], signs * rhs[[0, 2, 3]], matrix[[1]], rhs[[1]])
    used, estimates = lp.x[-count:] > 1e-6, estimated_reduced_costs(state, 50_000)
    assert used.any() and (estimates[used] < 0).all()
    assert estimates[~used] == pytest.approx(lp.lower.marginals[-count:][~used], abs=0.01)


def test_the_unit_of_the_costs_does_not_matter():
    estimates = [estimated_reduced_costs(first_round(0, unit), 30) / unit for unit in (1.0, 1000.0)]
    assert estimates[0] == pytest.approx(estimates[1], abs=1e-6)


@pytest.mark.parametrize("case", all_cases(), ids=str)
def test_it_reaches_the_lp_optimum_even_with_a_poor_estimate(case):
    problem = case.problem(0)
    result = Method(Lookahead(2, steps=3)).run(problem).result()
    assert result.lp_objective == pytest.approx(optimum(problem.rows, case.all_columns(problem)), rel=1e-6)


def test_from_a_wide_pool_it_needs_fewer_pivots_than_diverse_m():
    rng = np.random.default_rng(0)
    problem = colonnade.set_covering(rng.integers(1, 3, 2000), rng.random((60, 2000)) < 0.12)
    method = Method(Lookahead(25), pool_size=400)
    ours, theirs = (each.run(problem).master.tally.pivots for each in (method, replace(method, selector=Diverse(25))))
    assert ours < 0.8 * theirs
