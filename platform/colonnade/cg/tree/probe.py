"""Strong branching's estimate of a child's LP value, on the parent's columns and without pricing."""

import math

import numpy as np
from ortools.linear_solver import pywraplp

from colonnade.cg import glop
from colonnade.cg.columns import Columns
from colonnade.cg.master import MasterSolution
from colonnade.cg.rows import AT_LEAST, AT_MOST
from colonnade.cg.tree.relaxation import Relaxation

_COLUMNS_PER_ROW = 5
_PARAMETERS = "use_preprocessing:false use_scaling:false use_dual_simplex:true max_number_of_iterations:5000"


class Probe:
    """One LP that is tightened for each child and relaxed again, so that the dual simplex needs few pivots.

    Its values steer the search and are never bounds, since pricing could lower them.
    """

    def __init__(self, parent: Relaxation, columns: Columns, solution: MasterSolution, deadline: float) -> None:
        ranking = np.lexsort((-solution.values, solution.reduced_costs.round(9)))
        columns = columns.take(ranking[: _COLUMNS_PER_ROW * len(parent.rows)])
        self._originals, self._unit = parent.original(columns), float(np.abs(columns.costs).max(initial=0.0)) or 1.0
        self._solver = solver = pywraplp.Solver("probe", pywraplp.Solver.GLOP_LINEAR_PROGRAMMING)
        solver.SetSolverSpecificParametersAsString(_PARAMETERS)
        self._variables = [solver.NumVar(0.0, math.inf, "") for _ in range(len(columns))]
        self._rows, self._coefficients, self._deadline = parent.rows, len(columns.rows), deadline
        self._constraints = [solver.Constraint(-math.inf, math.inf) for _ in range(len(parent.rows))]
        pointers = [constraint.this for constraint in self._constraints]
        glop.write_columns(solver.Objective(), pointers, self._variables, columns, self._unit)
        # Artificial variables stand in for the columns that pricing would find.
        for constraint, sense, dual in zip(self._constraints, parent.rows.senses, solution.duals, strict=True):
            for sign in {AT_LEAST: (1,), AT_MOST: (-1,)}.get(sense, (1, -1)):
                artificial = solver.NumVar(0.0, math.inf, "")
                constraint.SetCoefficient(artificial, sign)
                solver.Objective().SetCoefficient(artificial, abs(dual) / self._unit + 1)
        self._base = self._solve(parent, self._constraints)

    def gain(self, child: Relaxation) -> float:
        """Returns how far the child's constraints raise the LP's value; infinite if these columns cannot meet them."""
        allowed = child.node_problem.allows(self._originals)
        barred = [self._variables[j] for j in np.flatnonzero(~allowed).tolist()]
        known = dict(zip(self._rows.names, self._constraints, strict=True))
        own = len(child.root.rows)
        constraints, columns = self._constraints[:own], None
        for row, name in enumerate(child.rows.names[own:], own):
            if name not in known:
                columns = columns or child.admitted(self._originals)
                known[name] = self._row(columns, row, [self._variables[j] for j in np.flatnonzero(allowed).tolist()])
            constraints.append(known[name])
        for variable in barred:
            variable.SetUb(0.0)
        value = self._solve(child, constraints)
        for variable in barred:
            variable.SetUb(math.inf)
        return max(value - self._base, 0.0) if math.isfinite(self._base) else 0.0

    def _row(self, columns: Columns, row: int, variables: list[pywraplp.Variable]) -> pywraplp.Constraint:
        constraint, entries = self._solver.Constraint(-math.inf, math.inf), np.flatnonzero(columns.rows == row)
        owners = np.searchsorted(columns.starts, entries, side="right") - 1
        for j, value in zip(owners.tolist(), columns.values[entries].tolist(), strict=True):
            constraint.SetCoefficient(variables[j], value)
        return constraint

    def _solve(self, lp: Relaxation, constraints: list[pywraplp.Constraint]) -> float:
        """Returns the LP's value under these rows, and then makes the rows free again."""
        for constraint, lower, upper in zip(constraints, lp.rows.lower.tolist(), lp.rows.upper.tolist(), strict=True):
            constraint.SetBounds(lower, upper)
        solved = (
            glop.solve(self._solver, len(constraints), self._coefficients, self._deadline) == pywraplp.Solver.OPTIMAL
        )
        value = self._unit * self._solver.Objective().Value() if solved else math.inf
        for constraint in constraints:
            constraint.SetBounds(-math.inf, math.inf)
        return float(value)
