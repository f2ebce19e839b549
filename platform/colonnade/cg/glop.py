"""Calls to OR-Tools' linear solvers that the master, the probe of strong branching and the MILP expert share."""

import math
from collections.abc import Sequence

from ortools.linear_solver import _pywraplp, pywraplp

from colonnade.cg import clock
from colonnade.cg.columns import Columns

_LONG_SOLVE = 2e7
"""From this many coefficients times rows, one solve can take so long that Ctrl-C must be able to stop it."""


def write_columns(
    objective: pywraplp.Objective,
    row_pointers: Sequence[object],
    variables: Sequence[pywraplp.Variable],
    columns: Columns,
    unit: float,
) -> None:
    """Gives each variable the coefficients of its column, and the column's cost divided by `unit`.

    This is the only use of OR-Tools' private module. The public methods take four times as long, and no public call
    writes a whole column into a solver that keeps its basis.

    Args:
        row_pointers: the attribute `this` of each constraint.
    """
    starts, rows, values = columns.starts.tolist(), columns.rows.tolist(), columns.values.tolist()
    set_cost, set_coefficient = _pywraplp.Objective_SetCoefficient, _pywraplp.Constraint_SetCoefficient
    objective_pointer = objective.this
    for j, cost in enumerate(columns.costs.tolist()):
        variable = variables[j].this
        set_cost(objective_pointer, variable, cost / unit)
        for at in range(starts[j], starts[j + 1]):
            set_coefficient(row_pointers[rows[at]], variable, values[at])


def solve(solver: pywraplp.Solver, rows: int, coefficients: int, deadline: float) -> int:
    """Solves an LP of about this size until the deadline at most, and returns the solver's status."""
    if deadline < math.inf:
        solver.SetTimeLimit(max(1, math.ceil(1000 * min(deadline - clock.now(), 1e9))))
    if rows * coefficients < _LONG_SOLVE:
        return int(solver.Solve())
    return int(clock.solve_in_thread(solver.Solve, solver.InterruptSolve, deadline))
