"""A subgradient run under the decisions of a node, with the bound, columns and fixings that it gives."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from colonnade.cg.arrays import BoolArray, FloatArray, IntArray
from colonnade.cg.columns import Columns
from colonnade.cg.rows import AT_LEAST
from colonnade.cg.tree.protocol import Constraint
from colonnade.problems.sscflp import fixing, subgradient
from colonnade.problems.sscflp.decisions import Decisions, barring
from colonnade.problems.sscflp.pricing import make_columns

_REMEMBERED_PAIRS = 20_000_000


@dataclass(frozen=True)
class SubgradientSettings:
    """The settings of a subgradient run.

    Attributes:
        patience: the step length halves after this many steps without a better bound.
        steps: the most steps.
        memory: the solutions of this many last steps are kept.
    """

    patience: int
    steps: int
    memory: int = 1


class SubgradientRun:
    """One run of the subgradient method, which ends early once its bound reaches the target.

    Attributes:
        bound: no solution that obeys the decisions costs less.
        duals: the customers' duals that give this bound.
    """

    def __init__(
        self, decisions: Decisions, start: FloatArray, target: float, settings: SubgradientSettings, deadline: float
    ) -> None:
        self.decisions, self._deadline, instance = decisions, deadline, decisions.instance
        self._optional = decisions.allowed & ~decisions.forced
        customers = np.broadcast_to(np.arange(instance.customers), instance.costs.shape)[self._optional]
        fixed_costs, has_forced = instance.fixed_costs.copy(), decisions.has_forced
        fixed_costs[has_forced] += (instance.costs[has_forced] * decisions.forced[has_forced]).sum(axis=1)
        self._knapsacks = subgradient.Knapsacks(
            np.append(0, np.count_nonzero(self._optional, axis=1).cumsum()),
            customers,
            instance.costs[self._optional],
            instance.demands,
            decisions.rooms,
            fixed_costs,
            1.0 - decisions.forced.any(axis=0),
        )
        idle = np.where(decisions.allowed.any(axis=1), subgradient.FREE, subgradient.CLOSED)
        self._states: IntArray = np.where(decisions.opened, subgradient.OPEN, idle)
        memory = min(settings.memory, 1 + _REMEMBERED_PAIRS // instance.costs.size)
        chosen, taken = np.zeros((memory, instance.facilities), np.bool_), np.zeros((memory, len(customers)), np.bool_)
        limits = self._states, decisions.fewest, decisions.most
        # Where there is no solution the function is unbounded. It shows once it passes the cost of any solution.
        bound, self.duals, steps = subgradient.maximise(
            self._knapsacks,
            start,
            *limits,
            min(target, instance.cost_ceiling),
            settings.patience,
            settings.steps,
            deadline,
            chosen,
            taken,
        )
        self.bound: float = np.inf if bound >= instance.cost_ceiling else bound
        self._chosen, self._taken = chosen[:steps], taken[:steps]

    @cached_property
    def served(self) -> BoolArray:
        """`served[step, f, u]` tells whether facility f was chosen with customer u, for the last steps."""
        served = np.zeros((len(self._chosen), *self._optional.shape), np.bool_)
        for step, taken in zip(served, self._taken, strict=True):  # quicker than one assignment with a 3-D index
            step[self._optional] = taken
        return (served | self.decisions.forced) & self._chosen[:, :, None]

    def shares(self) -> tuple[FloatArray, FloatArray]:
        """Returns how often the last steps chose each facility and each assignment, which is near an LP solution."""
        return self._chosen.mean(axis=0), self.served.mean(axis=0)

    def columns(self) -> Columns:
        """Returns the columns of the last steps, which may repeat. Together they nearly solve the LP."""
        steps, facilities = np.nonzero(self.served.any(axis=2))
        return make_columns(self.decisions.instance, facilities, self.served[steps, facilities])

    @cached_property
    def margins(self) -> tuple[FloatArray, float]:
        """Each facility's worth at the best duals, less the dual of the limit on their number; and that dual."""
        decisions, worths = self.decisions, np.empty(len(self._states))
        taken = self._taken[0].copy()
        subgradient.evaluate(self._knapsacks, self.duals, self._states, np.inf, self._deadline, worths, taken)
        price = subgradient.choose(worths, self._states, decisions.fewest, decisions.most, self._chosen[0].copy())[1]
        return worths - price, price

    def fixings(self, target: float) -> list[Constraint]:
        """Opens or closes each facility, and bars each assignment, whose opposite lifts the bound past the target.

        With the limit on their number relaxed too, the bound is a sum over the facilities. It counts the margin
        of each one that is open or pays, and a decision about one facility changes only that term.
        """
        decisions, data, (margins, price) = self.decisions, self._knapsacks, self.margins
        counted = np.where(decisions.opened, margins, np.minimum(margins, 0.0))
        limit = decisions.fewest if price > 0 else decisions.most
        slack = target - (data.is_free @ self.duals + price * limit + counted.sum())
        costs = np.where(self._optional, decisions.instance.costs, np.inf)
        barred = fixing.too_expensive(
            costs, data.demands, data.rooms, self.duals, data.fixed_costs - price - counted - slack
        )
        free = self._states == subgradient.FREE
        barred |= self._optional & (free & (margins > slack))[:, None]
        needed = [Constraint(("open", f), AT_LEAST, 1) for f in np.flatnonzero(free & (-margins > slack)).tolist()]
        return needed + [barring(barred)] * bool(barred.any())
