"""The finish `integer=exact`, for problems that list all their columns."""

import math
from contextlib import suppress
from dataclasses import dataclass

import numpy as np

from colonnade.cg import clock
from colonnade.cg.abilities import offers
from colonnade.cg.arrays import FloatArray
from colonnade.cg.columns import Columns
from colonnade.cg.integer.finish import Finish, last_duals
from colonnade.cg.integer.fixing import solve_with_fixing
from colonnade.cg.integer.incumbent import Incumbent
from colonnade.cg.integer.search import DiveSearch
from colonnade.cg.master import Master, OutOfTime, UnboundedMaster
from colonnade.cg.method import Run
from colonnade.cg.problem import HasListedColumns, Infeasible, Problem
from colonnade.errors import ConfigError

_DIVES = 3
_DIVING_SHARE = 0.3
_BATCH = 200
_ARTIFICIAL_PRICE = 1e3


@dataclass(frozen=True, kw_only=True)
class Exact(Finish):
    """Proves the optimum of a problem that lists its columns: a few dives, reduced-cost fixing, then CP-SAT."""

    def accept(self, problem: Problem) -> None:
        super().accept(problem)
        _listed(problem)

    def _search(self, run: Run, best: Incumbent, deadline: float) -> None:
        columns = _listed(run.problem)
        now = clock.now()
        DiveSearch(run, best, now + _DIVING_SHARE * (deadline - now)).explore(_DIVES)
        if best.proven or clock.now() >= deadline:
            return
        duals = _optimal_duals(run, columns, deadline)
        bound = solve_with_fixing(best, run.problem.rows, columns, duals, deadline, self.workers)
        if bound == math.inf:
            raise Infeasible("no integer combination of the columns satisfies all rows")
        best.raise_bound(bound)


def lists_columns(problem: Problem) -> Columns | None:
    return problem.listed_columns() if offers(problem, HasListedColumns) else None


def _listed(problem: Problem) -> Columns:
    columns = lists_columns(problem)
    if columns is None:
        raise ConfigError(
            f"integer=exact needs a list of all columns, and this {problem.name} instance prices them without one: "
            "use integer=dive or integer=restricted"
        )
    return columns


def _optimal_duals(run: Run, columns: Columns, deadline: float) -> FloatArray:
    """Returns duals at which no column has a negative reduced cost, if time allows. They fix the most columns.

    The run's own may fall short even if it is optimal, since it stops as soon as a bound meets its value.
    """
    duals = last_duals(run)
    if run.solution is not None and columns.reduced_costs(duals).min(initial=0.0) >= -run.solution.tolerance:
        return duals
    master = Master(run.problem.rows, deadline)
    master.add(run.master.columns)
    master.add_artificials(_ARTIFICIAL_PRICE * float(np.abs(columns.costs).max(initial=1.0)))
    with suppress(OutOfTime, UnboundedMaster):  # negative costs can outweigh the artificial variables
        while clock.now() < deadline:
            duals = master.solve().duals
            reduced_costs = columns.reduced_costs(duals)
            improving = np.flatnonzero(reduced_costs < -master.tolerance)
            if not master.add(columns.take(improving[np.argsort(reduced_costs[improving], kind="stable")[:_BATCH]])):
                break
    return duals
