import numpy as np
import pytest
from hypothesis import given
from scipy.optimize import linprog

from colonnade import AT_LEAST, Columns, Rows
from colonnade.cg.master import InfeasibleMaster, Master
from tests.cg.listed import random_listed, seeds
from tests.truth import optimum


def boxed_optimum(rows, columns, lower, upper, excess):
    """By HiGHS, on the dual: the best duals below `upper`, less `excess` for each unit under `lower`."""
    n = len(rows)
    signs = zip(np.where(rows.senses > 0, 0, -np.inf), np.where(rows.senses < 0, 0, upper), strict=True)
    dense = columns.dense(n)
    limits = np.block([[dense, np.zeros_like(dense)], [-np.eye(n), -np.eye(n)]])
    weights = np.concatenate((-rows.rhs, np.full(n, excess)))
    return -linprog(weights, limits, np.concatenate((columns.costs, -lower)), bounds=[*signs, *[(0, None)] * n]).fun


@given(seeds)
def test_after_any_changes_the_value_is_that_of_the_lp_as_it_stands(seed):
    rng, problem = np.random.default_rng(seed), random_listed(seed)
    rows, master = problem.rows, Master(problem.rows)
    for _ in range(5):
        master.remove(np.flatnonzero(rng.random(len(master.columns)) < 0.3))
        master.add(problem.columns.take(rng.integers(0, len(problem.columns), 6)))
        upper = rng.uniform(1, 300, len(rows))
        lower, excess = upper - rng.uniform(1, 400, len(rows)), rng.choice([0.5, 2.0])
        master.set_box(lower, upper, excess)
        assert master.solve().objective == pytest.approx(boxed_optimum(rows, master.columns, lower, upper, excess))
    master.clear_box()
    if (truth := optimum(rows, master.columns)) is None:
        with pytest.raises(InfeasibleMaster):
            master.solve()
    else:
        assert master.solve().feasible and master.solve().objective == pytest.approx(truth)


def test_the_solution_follows_the_columns_that_are_left():
    master = Master(Rows([2.0], [AT_LEAST], ["row"]))
    master.add(Columns.from_dense([5, 3, 4], [[1], [1], [1]]))
    master.solve()
    master.remove(np.array([0]))
    assert (master.solve().values.tolist(), master.solve().reduced_costs.tolist()) == ([2, 0], [0, 1])
    master.remove(np.array([0]))
    assert master.solve().objective == 8


def test_a_held_column_is_as_if_removed_until_it_is_freed():
    master = Master(Rows([1.0], [AT_LEAST], ["row"]))
    master.add(Columns.from_dense([1.0, 2.0, 3.0], [[1], [1], [1]]))
    values = []
    for held in ([0], [0, 1], [1], []):
        master.hold(held)
        values.append(master.solve().objective)
    assert values == pytest.approx([2, 3, 1, 1])
