"""The finish `integer=restricted`, which solves the integer problem over the master's columns."""

from dataclasses import dataclass

from colonnade.cg.integer.finish import Finish, last_duals
from colonnade.cg.integer.fixing import solve_with_fixing
from colonnade.cg.integer.incumbent import Incumbent
from colonnade.cg.method import Run


@dataclass(frozen=True, kw_only=True)
class Restricted(Finish):
    """Runs CP-SAT over the master's columns and those of the heuristic's plan, to find a cheaper plan."""

    def _search(self, run: Run, best: Incumbent, deadline: float) -> None:
        columns = run.master.columns + best.columns.take(run.master.lacks(best.columns))
        solve_with_fixing(best, run.problem.rows, columns, last_duals(run), deadline, self.workers)
