"""The base of the integer finishes: their settings, the LP's bound, and the solutions that need no search."""

import math
from abc import ABC, abstractmethod
from dataclasses import dataclass

import numpy as np

from colonnade.cg import clock
from colonnade.cg.abilities import offers
from colonnade.cg.arrays import FloatArray
from colonnade.cg.bounds import rounding_error
from colonnade.cg.columns import Columns
from colonnade.cg.integer.exchanges import drop_exchange_columns, exchange_positions
from colonnade.cg.integer.incumbent import Incumbent
from colonnade.cg.integer.uses import satisfies
from colonnade.cg.loop import ColumnGeneration
from colonnade.cg.master import ZERO, MasterSolution
from colonnade.cg.method import Run
from colonnade.cg.outcome import IntegerSolution
from colonnade.cg.problem import Effort, HasIncumbent, HasNearbySearch, HasPlans, Problem
from colonnade.cg.result import Status
from colonnade.errors import ConfigError
from colonnade.settings import Count, Positive, Settings

_HEURISTIC_SHARE = 0.5
_LEAST_HEURISTIC_SECONDS = 0.1


@dataclass(frozen=True, kw_only=True)
class Finish(Settings, ABC, section="integer"):
    """An `IntegerFinish` that searches only if the rounded LP and the problem's heuristic miss the bound.

    Attributes:
        default_seconds: the finish's time limit when the method has none.
        workers: CP-SAT's threads.
    """

    default_seconds: Positive = 30.0
    workers: Count = 1

    def accept(self, problem: Problem) -> None:
        _with_plans(problem)

    def finish(self, run: Run, deadline: float = math.inf) -> IntegerSolution | None:
        """Returns the best integer solution it finds from a finished run by the deadline; None if it finds none.

        Raises:
            Infeasible: it has proved that there is no integer solution.
        """
        self.accept(run.problem)
        if run.result().status.has_no_optimum:
            return None
        if deadline == math.inf:
            deadline = clock.now() + self.default_seconds
        best = first_incumbent(run, deadline)
        if not best.proven and clock.now() < deadline:
            with clock.until(deadline):
                self._search(run, best, deadline)
        return best.solution()

    @abstractmethod
    def _search(self, run: Run, best: Incumbent, deadline: float) -> None: ...


def first_incumbent(run: Run, deadline: float, rounding: bool = True, heuristic: bool = True) -> Incumbent:
    """Starts an integer search from a finished run: takes the LP's bound, and the solutions that need no search.

    If there is time left for a search, it also replaces the master's exchange columns by true ones.

    Args:
        rounding: try the LP's solution, rounded to the nearest integers.
        heuristic: try the problem's `incumbent`, for half of the time that is left.
    """
    problem = run.problem
    best = Incumbent(_with_plans(problem), run.master.tolerance)
    run.best_so_far = best.solution
    best.raise_bound(lp_bound(run, best, deadline))
    if clock.now() < deadline:
        drop_exchange_columns(run, deadline)
    columns, solution = run.master.columns, run.solution
    if rounding and solution is not None and len(solution.values) == len(columns):
        counts = np.round(solution.values).astype(np.int64)
        if satisfies(problem.rows, columns, counts) and not counts[exchange_positions(problem, columns)].any():
            best.offer(columns, counts)
    if heuristic and not best.proven and offers(problem, HasIncumbent):
        now = clock.now()
        with clock.until(now + max(_HEURISTIC_SHARE * (deadline - now), _LEAST_HEURISTIC_SECONDS)):
            if incumbent := problem.incumbent():
                best.offer(*incumbent)
    if heuristic and best.plan is None and clock.now() >= deadline:
        search_near(run, best, Columns.empty(), None, clock.now() + _LEAST_HEURISTIC_SECONDS)
    return best


def search_near(
    run: ColumnGeneration, best: Incumbent, columns: Columns, solution: MasterSolution | None, deadline: float
) -> bool:
    """Offers `best` what the problem's `search_near` finds from an LP solution. Returns whether it has that method."""
    if not offers(run.problem, HasNearbySearch):
        return False
    values = np.zeros(len(columns))
    if solution is not None and len(solution.values) == len(columns):
        values = solution.values
    with clock.until(deadline):
        if found := run.problem.search_near(columns.take(values > ZERO), values[values > ZERO], best.plan):
            best.offer(*found)
    return True


def last_duals(run: ColumnGeneration) -> FloatArray:
    return np.zeros(len(run.problem.rows)) if run.solution is None else run.solution.duals


def _with_plans(problem: Problem) -> HasPlans:
    if not offers(problem, HasPlans):
        raise ConfigError(
            f"the problem {problem.name} has no objective_step, plan and check, "
            "which integer solutions need: use integer=none"
        )
    return problem


def safe_bound(run: ColumnGeneration, best: Incumbent) -> float:
    """Returns the run's bound, less whatever the pricing tolerance and rounding errors may have added to it.

    An optimal master's value may be too high by the tolerance for each column in use. That must not tip the
    rounding to a step. Without a step, proofs hold to within that tolerance.
    """
    status, bound = run.result().status if run.finished else None, run.progress.priced_bound
    if status == Status.INFEASIBLE:
        return math.inf
    if status == Status.OPTIMAL and run.solution is not None:
        error = run.solution.tolerance * float(run.solution.values.sum()) if best.step else 0.0
        bound = max(bound, run.lower_bound - error)
    return bound - rounding_error(run.problem.rows, run.progress.best_duals, last_duals(run))


def lp_bound(run: ColumnGeneration, best: Incumbent, deadline: float) -> float:
    """Returns the LP's bound for an integer search.

    Where `safe_bound` rounds lower than the run's own bound, as with huge demands, one exact pricing call decides.
    """
    safe, solution = safe_bound(run, best), run.solution
    if solution is None or not best.step or best.rounded(safe) >= best.rounded(run.lower_bound):
        return safe
    priced = run.pricer.price(solution.duals, 1, Effort(True, deadline, solution.tolerance)).lower_bound
    return max(safe, priced - rounding_error(run.problem.rows, solution.duals))
