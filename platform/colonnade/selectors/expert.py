"""The MILP expert of Morabit, Desaulniers and Lodi, which looks one round ahead."""

import math
from dataclasses import dataclass

import numpy as np
from ortools.linear_solver import pywraplp

from colonnade.cg import clock, glop
from colonnade.cg.arrays import IntArray
from colonnade.cg.columns import Columns
from colonnade.cg.rows import Rows
from colonnade.cg.state import State
from colonnade.settings import Count, Positive, Settings

# The model has a handful of binaries: cuts, presolve and heuristics cost more than they save.
_SCIP = "separating/maxrounds = 0\nseparating/maxroundsroot = 0\npresolving/maxrounds = 0\n"


@dataclass(frozen=True)
class MilpExpert(Settings, section="selector"):
    """Takes the at most k candidates that lower the next master's value most, at least one of them improving.

    Attributes:
        penalty: the price of taking a column, as a share of the master's value.
        fill: make the choice up to k with the best of the other candidates.
    """

    k: Count = 5
    penalty: Positive = 1e-6
    fill: bool = False

    def choose(self, state: State) -> IntArray:
        chosen = self._look_ahead(state) if len(state.pool) > 1 else [0]
        if self.fill:
            chosen += [j for j in range(len(state.pool)) if j not in chosen][: self.k - len(chosen)]
        return np.sort(chosen)

    def _look_ahead(self, state: State) -> list[int]:
        solver = pywraplp.Solver("expert", pywraplp.Solver.SCIP_MIXED_INTEGER_PROGRAMMING)
        solver.SetSolverSpecificParametersAsString(_SCIP + "misc/catchctrlc = FALSE\n")
        amounts = _add_master(solver, state)[len(state.columns) :]
        taken = [solver.BoolVar("") for _ in amounts]
        price = self.penalty * max(1.0, abs(state.solution.objective))
        for j, (amount, flag) in enumerate(zip(amounts, taken, strict=True)):
            solver.Add(amount <= _most_useful(state.problem.rows, state.pool, j) * flag)
            # Where no choice moves a degenerate master, the best-ranked candidate wins.
            solver.Objective().SetCoefficient(flag, price * (1 + j / len(taken)))
        solver.Add(solver.Sum(taken) <= self.k)
        solver.Add(solver.Sum(taken[j] for j in np.flatnonzero(state.pool_reduced_costs < -state.tolerance)) >= 1)
        if state.deadline < math.inf:
            solver.SetTimeLimit(max(1, int(1000 * min(state.deadline - clock.now(), 1e9))))
        parameters = pywraplp.MPSolverParameters()
        parameters.SetDoubleParam(parameters.RELATIVE_MIP_GAP, 0.0)
        status = clock.solve_in_thread(lambda: solver.Solve(parameters), solver.InterruptSolve)
        if status not in (solver.OPTIMAL, solver.FEASIBLE):
            return [0]
        return [j for j, flag in enumerate(taken) if flag.solution_value() > 0.5]


def _add_master(solver: pywraplp.Solver, state: State) -> list[pywraplp.Variable]:
    """Adds the LP over the master's columns and the pool to the solver, and returns its variables."""
    rows, columns = state.problem.rows, state.columns + state.pool
    constraints = [solver.Constraint(*limits) for limits in zip(rows.lower, rows.upper, strict=True)]
    amounts = [solver.NumVar(0.0, math.inf, "") for _ in range(len(columns))]
    glop.write_columns(solver.Objective(), [constraint.this for constraint in constraints], amounts, columns, 1.0)
    if not state.solution.feasible:
        price = float(np.abs(state.solution.duals).max())
        for constraint in constraints:
            for sign in (1, -1):
                artificial = solver.NumVar(0.0, math.inf, "")
                constraint.SetCoefficient(artificial, sign)
                solver.Objective().SetCoefficient(artificial, price)
    return amounts


def _most_useful(rows: Rows, pool: Columns, j: int) -> float:
    """Returns an upper bound on the column's useful amount: beyond it, each of its rows is overfilled or violated."""
    touched, values = pool.entries(j)
    return float(np.abs(rows.rhs[touched] / values).max(initial=1.0))
