"""The bounds, counts and times of a run."""

import math
from collections.abc import Callable

from colonnade.cg import clock
from colonnade.cg.arrays import FloatArray
from colonnade.cg.master import MasterSolution, OutOfTime
from colonnade.cg.objective import Objective
from colonnade.cg.problem import TOLERANCE, Pricing
from colonnade.cg.result import Result, Round, Status


class Progress:
    """Records every master solution and every pricing call of a run.

    Attributes:
        solution: the latest solution of the master.
        first_objective: the value of its first.
        priced_bound: the best bound that pricing has given. Unlike `lower_bound`, it owes nothing to a tolerance.
        best_duals: the duals that gave it.
    """

    def __init__(self, time_limit: float | None, closed_gap: float) -> None:
        self._closed_gap = closed_gap
        self._started = self._mark = clock.now()
        self.deadline = math.inf if time_limit is None else self._started + time_limit
        self.solution: MasterSolution | None = None
        self.first_objective = math.nan
        self.lower_bound, self.upper_bound = -math.inf, math.inf
        self.priced_bound = -math.inf
        self.best_duals: FloatArray | None = None
        self.trace: list[Round] = []
        self._pricing_calls = 0
        self._master_seconds = self._pricing_seconds = 0.0

    def solved(self, solution: MasterSolution) -> MasterSolution:
        if self.solution is None:
            self.first_objective = solution.objective
        self.solution = solution
        if solution.feasible:
            self.upper_bound = min(self.upper_bound, solution.objective)
        return solution

    def priced(self, duals: FloatArray, price: Callable[[], Pricing], error: float = 0.0) -> Pricing:
        """Makes a pricing call at these duals, and keeps its time and its bound, less `error`. May raise OutOfTime."""
        self.charge_master()
        if self._mark >= self.deadline:
            raise OutOfTime
        pricing = price()
        self._pricing_seconds += self.lap()
        self._pricing_calls += 1
        if pricing.lower_bound - error > self.priced_bound:
            self.lower_bound = self.priced_bound = pricing.lower_bound - error
            self.best_duals = duals
        return pricing

    def check_deadline(self) -> None:
        """Raises OutOfTime if the deadline has passed."""
        if clock.now() >= self.deadline:
            raise OutOfTime

    def prove(self, solution: MasterSolution) -> None:
        """Records that no column improves this feasible solution."""
        self.lower_bound = self.upper_bound = solution.objective

    @property
    def gap_closed(self) -> bool:
        """Whether a valid bound has met the value of the present solution."""
        solution = self.solution
        if solution is None or not solution.feasible:
            return False
        scale = max(solution.tolerance / TOLERANCE, abs(solution.objective))
        return solution.objective - self.lower_bound <= self._closed_gap * scale

    def lap(self) -> float:
        """Returns the seconds since the last lap."""
        previous, self._mark = self._mark, clock.now()
        return self._mark - previous

    def charge_master(self) -> None:
        """Counts the time since the last lap as the master's, as is all time but pricing and selection."""
        self._master_seconds += self.lap()

    def close_round(self, master_columns: int, pool_size: int, added: int, selection_seconds: float) -> None:
        bounds = self.upper_bound, min(self.lower_bound, self.upper_bound)
        seconds = self._master_seconds, self._pricing_seconds, selection_seconds
        self.trace.append(Round(*bounds, master_columns, pool_size, added, *seconds))
        self._master_seconds = self._pricing_seconds = 0.0

    def result(self, status: Status, master_columns: int, reason: str | None, objective: Objective) -> Result:
        """Closes the last round, which adds nothing."""
        self.charge_master()
        self.close_round(master_columns, 0, 0, 0.0)
        last = self.trace[-1]
        value, bound = (
            objective.stated(each) if math.isfinite(each) and not status.has_no_optimum else None for each in last[:2]
        )
        return Result(
            status=status,
            lp_objective=value,
            lower_bound=bound if objective.sense == "min" else None,
            iterations=len(self.trace) - 1,
            pricing_calls=self._pricing_calls,
            columns_added=sum(line.columns_added for line in self.trace),
            seconds=self._mark - self._started,
            trace=tuple(self.trace if objective == Objective() else (line.stated(objective) for line in self.trace)),
            reason=reason,
            sense=objective.sense,
            lp_bound=bound,
        )
