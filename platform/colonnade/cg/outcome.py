"""The outcome of a method on an instance: the LP's result and, if one was sought, an integer solution."""

import math
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

from colonnade.cg.objective import Objective
from colonnade.cg.problem import Plan
from colonnade.cg.result import Result


@dataclass(frozen=True)
class IntegerSolution:
    """A checked integer solution.

    Attributes:
        bound: no integer solution is better; may be infinite.
        proven: the bound meets the objective.
    """

    plan: Plan
    objective: float
    bound: float
    proven: bool

    @property
    def gap(self) -> float:
        """The share of the objective that the bound leaves open."""
        if self.proven:
            return 0.0
        return abs((self.objective - self.bound) / self.objective) if self.objective else math.inf

    def stated(self, objective: Objective) -> "IntegerSolution":
        return replace(self, objective=objective.stated(self.objective), bound=objective.stated(self.bound))


class TreeStatus(NamedTuple):
    """The progress of a branch-and-price search. The objective is infinite while there is no plan."""

    nodes: int
    open_nodes: int
    objective: float
    bound: float

    def stated(self, objective: Objective) -> "TreeStatus":
        return self._replace(objective=objective.stated(self.objective), bound=objective.stated(self.bound))


@dataclass(frozen=True)
class Outcome:
    """The LP's result together with that of the integer finish, in the model's own sense. It is picklable.

    Attributes:
        result: the LP's result.
        solution: the best checked integer solution; None if none was sought or found.
        reason: why the instance has no solution, fractional or integer, where that is proven.
        tree: where branch-and-price ended; None if there was no tree.
    """

    result: Result
    solution: IntegerSolution | None = None
    integer_seconds: float = 0.0
    reason: str | None = None
    tree: TreeStatus | None = None

    def fields(self) -> dict[str, Any]:
        """Returns the fields of `solve --json`, as plain data in which every number is finite or None."""
        result, solution, bounded = self.result, self.solution, self.solution or self.tree
        return {
            "status": result.status.value,
            "lp_objective": _finite(result.lp_objective),
            "lower_bound": _finite(result.lower_bound),
            "iterations": result.iterations,
            "pricing_calls": result.pricing_calls,
            "columns_added": result.columns_added,
            "seconds": result.seconds + self.integer_seconds,
            "integer_objective": _finite(solution.objective) if solution else None,
            "integer_proven": bool(solution and solution.proven),
            "solution": dict(vars(solution.plan)) if solution else None,
            "integer_bound": _finite(bounded.bound) if bounded else None,
            "integer_gap": _finite(solution.gap) if solution else None,
            "integer_seconds": self.integer_seconds,
            "nodes": self.tree.nodes if self.tree else None,
            "infeasible_reason": self.reason,
            "sense": result.sense,
            "lp_bound": _finite(result.lp_bound),
        }


class Interrupted(KeyboardInterrupt):
    """Ctrl-C has ended a run. `outcome` holds the best checked plan so far and valid bounds."""

    def __init__(self, outcome: Outcome) -> None:
        super().__init__(outcome)
        self.outcome = outcome


def _finite(number: float | None) -> float | None:
    return float(number) if number is not None and math.isfinite(number) else None
