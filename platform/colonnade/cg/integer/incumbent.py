"""The best integer solution and bound so far. This module checks every solution and decides whether it is optimal."""

import math

import numpy as np

from colonnade.cg.abilities import objective_of
from colonnade.cg.arrays import IntArray
from colonnade.cg.columns import Columns
from colonnade.cg.outcome import IntegerSolution
from colonnade.cg.problem import TOLERANCE, HasPlans, InvalidPlan, Plan
from colonnade.errors import notice


class Incumbent:
    """The best checked plan and the best bound of one integer search.

    Attributes:
        objective: the checked cost of the best plan; infinite while there is none.
        bound: no integer solution costs less.
        plan, columns: the best plan, and its columns.
    """

    def __init__(self, problem: HasPlans, pricing_tolerance: float = TOLERANCE) -> None:
        self._least_difference = 10 * min(pricing_tolerance, TOLERANCE)
        self._problem = problem
        self.plan: Plan | None = None
        self._warned = False
        step = float(problem.objective_step)
        self.step = step if step > 10 * self._least_difference else 0.0  # a finer step is below the LP's precision
        self.objective, self.bound = math.inf, -math.inf
        self.columns = Columns.empty()

    def tolerance(self, value: float) -> float:
        """Returns how far apart two costs of about this size may be and still count as equal."""
        return self._least_difference + 1e-11 * abs(value)

    def offer(self, columns: Columns, counts: IntArray) -> None:
        """Keeps a solution of the master if its plan passes the problem's check and is the cheapest so far."""
        used = np.flatnonzero(counts)
        columns = columns.take(used)
        try:
            plan = self._problem.plan(columns, np.asarray(counts, dtype=np.int64)[used])
            objective = objective_of(self._problem).cost(float(self._problem.check(plan)))
        except InvalidPlan as fault:
            if not self._warned:
                notice(f"an integer solution of the master failed the problem's check and was dropped: {fault}")
            self._warned = True
            return
        if objective < self.objective:
            self.plan, self.objective, self.columns = plan, objective, columns

    def raise_bound(self, bound: float) -> None:
        self.bound = max(self.bound, self.rounded(bound), self.objective if bound >= self.objective else -math.inf)

    def rounded(self, bound: float) -> float:
        """Returns the least cost that an integer solution can have at or above a bound."""
        if self.step == 0 or not math.isfinite(bound):
            return bound
        return math.ceil((bound - self.tolerance(bound)) / self.step) * self.step

    def could_improve(self, bound: float) -> bool:
        """Returns whether a solution that costs at least this bound could still be better than the best."""
        if self.plan is None:
            return bound < math.inf
        margin = min(self.step / 2 or math.inf, self.tolerance(self.objective))
        return bound < self.objective and self.rounded(bound) < self.objective - margin

    @property
    def cutoff(self) -> float:
        """A cost above which `could_improve` is false."""
        return self.objective - self.step + 2 * self.tolerance(self.objective)

    @property
    def proven(self) -> bool:
        return self.plan is not None and not self.could_improve(self.bound)

    def solution(self) -> IntegerSolution | None:
        if self.plan is None:
            return None
        if self.bound > self.objective + max(self._least_difference, 1e-6 * abs(self.objective)):
            notice(
                f"a checked plan costs {self.objective:g}, less than the bound {self.bound:g}, so no bound is "
                "reported: the problem's pricer, objective_step and check do not agree"
            )
            return IntegerSolution(self.plan, self.objective, -math.inf, False)
        return IntegerSolution(self.plan, self.objective, self.objective if self.proven else self.bound, self.proven)
