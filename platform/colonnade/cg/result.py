"""The result of column generation, and the record of each round."""

from dataclasses import dataclass, field
from enum import StrEnum
from typing import NamedTuple

from colonnade.cg.objective import Objective, Sense


class Status(StrEnum):
    """How the LP ended."""

    OPTIMAL = "optimal"
    TIME_LIMIT = "time_limit"
    ITERATION_LIMIT = "iteration_limit"
    EARLY_STOP = "early_stop"
    INFEASIBLE = "infeasible"
    UNBOUNDED = "unbounded"
    INTERRUPTED = "interrupted"
    CUTOFF = "cutoff"

    @property
    def has_no_optimum(self) -> bool:
        """Whether the LP is proven infeasible or unbounded."""
        return self in (Status.INFEASIBLE, Status.UNBOUNDED)


class Round(NamedTuple):
    """One line of the trace. The last round adds nothing; bounds are the best so far, and may be infinite."""

    upper_bound: float
    lower_bound: float
    master_columns: int
    pool_size: int
    columns_added: int
    master_seconds: float
    pricing_seconds: float
    selection_seconds: float

    def stated(self, objective: Objective) -> "Round":
        """Returns the line in the model's own values. If the model maximises, the master's value is the lower bound."""
        lower, upper = sorted(map(objective.stated, (self.lower_bound, self.upper_bound)))
        return self._replace(upper_bound=upper, lower_bound=lower)


@dataclass(frozen=True)
class Result:
    """The result of column generation on one LP, in the model's own sense.

    Attributes:
        status: `optimal`, `infeasible`, `unbounded`, `time_limit`, `iteration_limit`, `early_stop`, `interrupted`
            or `cutoff`.
        lp_objective: the best feasible master value; None if there was none, or if the LP is unbounded.
        lp_bound: the best valid bound on the LP; None if there was none.
        lower_bound: the same if `sense` is `min`, and None if it is `max`.
        iterations: the rounds that added columns.
        pricing_calls: all calls of the pricer, the last and fruitless one too.
        columns_added: over all rounds.
        trace: both bounds, the column counts and the times of each round.
        seconds: from the start heuristic to the last round, selection included, compilation not.
        reason: why the instance is infeasible.
    """

    status: Status
    lp_objective: float | None
    lower_bound: float | None
    iterations: int
    pricing_calls: int
    columns_added: int
    seconds: float
    trace: tuple[Round, ...] = field(repr=False)
    reason: str | None = None
    sense: Sense = "min"
    lp_bound: float | None = None

    @property
    def master_seconds(self) -> float:
        return sum(line.master_seconds for line in self.trace)

    @property
    def pricing_seconds(self) -> float:
        return sum(line.pricing_seconds for line in self.trace)

    @property
    def selection_seconds(self) -> float:
        return sum(line.selection_seconds for line in self.trace)
