"""Masters with costs and coefficients of both signs, and the rounds of phase one."""

import numpy as np
import pytest
from scipy.optimize import linprog

from colonnade import AT_LEAST, AT_MOST, ColumnGeneration
from colonnade.cg.elimination.age import Age
from colonnade.cg.integer import Exact
from colonnade.cg.method import Method
from colonnade.cg.stabilizers import Boxstep, Smoothing
from colonnade.selectors.heuristics import All, Greedy, Random
from tests.cg.integer.listed import Matrix
from tests.cg.listed import Listed
from tests.examples.case import ASSIGNMENT

PARTS = [{}, {"stabilizer": Smoothing()}, {"stabilizer": Boxstep()}, {"elimination": Age(1, 0.5)}]


def signed_master(seed):
    """Costs, coefficients and right-hand sides of both signs. Rows and costs differ in size, and columns may repeat."""
    rng = np.random.default_rng(seed)
    rows, columns = rng.integers(1, 7), rng.integers(1, 14)
    matrix = rng.integers(rng.choice([-3, -1, 0]), 4, (columns, rows)) * 10.0 ** rng.integers(-2, 2, rows)
    costs = rng.integers(rng.choice([-9, -2]), 10, columns) * 10.0 ** rng.integers(-1, 4, columns)
    start = np.flatnonzero(rng.random(columns) < rng.choice([0, 0.3]))
    return Listed(costs, matrix, rng.integers(-1, 6, rows), rng.integers(-1, 2, rows), start)


def by_highs(problem):
    """The status and the value. Feasibility is settled first, since presolve may confuse the other two endings."""
    rows, matrix = problem.rows, problem.columns.dense(len(problem.rows)).T
    below, above = rows.senses != AT_LEAST, rows.senses != AT_MOST
    limits = np.vstack((matrix[below], -matrix[above])), np.concatenate((rows.rhs[below], -rows.rhs[above]))
    if linprog(np.zeros(len(problem.columns)), *limits).status == 2:
        return "infeasible", None
    answer = linprog(problem.columns.costs, *limits)
    return ("optimal", pytest.approx(answer.fun, rel=1e-6, abs=1e-6)) if answer.status == 0 else ("unbounded", None)


def test_signed_masters_end_as_highs_says():
    endings = []
    for seed in range(120):
        problem = signed_master(seed)
        result = ColumnGeneration(problem, pool_size=3, **PARTS[seed % 4]).solve(Random(1, seed))
        assert (result.status, result.lp_objective) == by_highs(problem), seed
        endings.append(result.status)
    assert all(endings.count(status) > 12 for status in ("optimal", "infeasible", "unbounded"))


def test_a_gain_that_exceeds_the_price_of_the_artificials():
    problem = Matrix.of([-3, 2], [[0.02, 0], [0, 1]], [1, 4], [AT_MOST, AT_LEAST], step=1.0)
    for pool_size in (1, 2):
        outcome = Method(Greedy(1), pool_size, integer=Exact()).run(problem).outcome()
        assert (outcome.result.lp_objective, outcome.solution.objective) == (pytest.approx(-142), -142)


def test_an_unbounded_lp_has_no_value_and_no_plan():
    problem = Matrix.of([-1, 0], [[1], [-1]], [1], AT_MOST)
    fields = Method(All(), integer=Exact()).run(problem).outcome().fields()
    assert [fields[key] for key in ("status", "lp_objective", "lower_bound", "solution")] == ["unbounded", *[None] * 3]


def test_every_column_of_phase_one_is_chosen_and_counted():
    run, rounds = ColumnGeneration(ASSIGNMENT.problem(0)), 0
    assert not run.state.solution.feasible and run.state.first_objective == run.state.solution.objective
    while not run.finished:
        state = run.state
        assert len(state.columns) == len(state.solution.values) == rounds
        assert state.pool_reduced_costs == pytest.approx(state.pool.reduced_costs(state.solution.duals))
        assert state.pool_reduced_costs[0] < -state.tolerance
        run.add([0])
        rounds += 1
    assert run.result().iterations == run.result().columns_added == len(run.master.columns) == rounds


def test_the_iteration_limit_holds_in_phase_one():
    run = ColumnGeneration(ASSIGNMENT.problem(0), iteration_limit=2)
    result = run.solve(Greedy(1))
    assert (result.status, result.lp_objective, len(run.master.columns)) == ("iteration_limit", None, 2)
