"""The finish `integer=dive`, a diving heuristic."""

from dataclasses import dataclass

from colonnade.cg import clock
from colonnade.cg.integer.finish import Finish, last_duals, search_near
from colonnade.cg.integer.fixing import solve_with_fixing
from colonnade.cg.integer.incumbent import Incumbent
from colonnade.cg.integer.search import DiveSearch
from colonnade.cg.method import Run
from colonnade.settings import Count

_DIVING_SHARE = 0.7


@dataclass(frozen=True, kw_only=True)
class Dive(Finish):
    """Fixes a column, prices again and repeats, with limited backtracking; then CP-SAT over all columns met.

    Attributes:
        dives: the most descents, the first included.
    """

    dives: Count = 30

    def _search(self, run: Run, best: Incumbent, deadline: float) -> None:
        now = clock.now()
        search = DiveSearch(run, best, now + _DIVING_SHARE * (deadline - now))
        search.explore(self.dives)
        if not best.proven and not search_near(run, best, run.master.columns, run.solution, deadline):
            solve_with_fixing(best, run.problem.rows, search.pool.columns, last_duals(run), deadline, self.workers)
