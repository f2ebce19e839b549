"""The set-covering master: each row asks for at least one column."""

from dataclasses import dataclass, replace

import numpy as np

from colonnade.cg import clock
from colonnade.cg.arrays import FloatArray, IntArray
from colonnade.cg.columns import Columns
from colonnade.cg.problem import Effort, Plan, Pricer, Pricing
from colonnade.cg.rows import AT_LEAST
from colonnade.problems.listed import greedy, kernels
from colonnade.problems.listed.instance import Instance
from colonnade.problems.listed.listing import Listing, Pool
from colonnade.problems.listed.problem import ListedProblem
from colonnade.problems.scp.search import Cover, search

_STEPS_PER_ROW = 100
_MOST_STEPS = 200_000
_CORE_COLUMNS_PER_ROW = 10


class SetCovering(ListedProblem):
    """Set covering on one instance. See `Listing` for `pool`.

    Raises:
        ValueError: a cost is negative, which would leave the master without an optimum.
    """

    name = "scp"
    sense = AT_LEAST

    def __init__(self, instance: Instance, *, pool: Pool = "best") -> None:
        for j in np.flatnonzero(instance.columns.costs < 0)[:1].tolist():
            raise ValueError(f"column {instance.column_labels[j]} has a negative cost, so every best cover holds it")
        super().__init__(instance, pool=pool)

    def initial_columns(self) -> Columns:
        """Takes the column of least cost per row through each row, unless the others make it redundant."""
        self._listing.require_cover()
        return self._minimal(self._cheapest_through(1))

    def incumbent(self) -> tuple[Columns, IntArray] | None:
        """Runs a local search on the cheapest columns. If that finds no cover in time, it takes a greedy one."""
        found = self._cheapest_through(_CORE_COLUMNS_PER_ROW)
        if not np.bincount(found.rows, minlength=len(self.rows)).all():
            return None
        if clock.now() < clock.deadline():
            steps = min(_STEPS_PER_ROW * len(self.rows), _MOST_STEPS)
            if (chosen := search(Cover.empty(found, len(self.rows)), steps, clock.deadline())).any():
                return found.take(np.flatnonzero(chosen)), np.ones(chosen.sum(), np.int64)
        found = self._minimal(found)
        return found, np.ones(len(found), np.int64)

    def residual_pricer(self, needs: FloatArray) -> Pricer:
        return _OpenRowsPricer(self._listing, needs)

    def plan(self, columns: Columns, counts: IntArray) -> Plan:
        cover = self._minimal(columns.take(np.flatnonzero(counts)))
        return super().plan(cover, np.ones(len(cover), np.int64))

    def _minimal(self, columns: Columns) -> Columns:
        """Drops the columns whose rows are all covered by others, the most expensive first."""
        covers, order = np.bincount(columns.rows, minlength=len(self.rows)), np.argsort(-columns.costs, kind="stable")
        dropped = kernels.pack(columns.starts, columns.rows, order, (covers - 1).astype(np.float64))
        return columns.take(order[~np.isin(order, dropped)])

    def _cheapest_through(self, count: int) -> Columns:
        """Returns the columns that are among the `count` of least cost per row in one of their rows."""
        return self.instance.columns.take(greedy.cover(self.instance.columns, np.full(len(self.rows), count)))


@dataclass(frozen=True, eq=False)
class _OpenRowsPricer:
    """The pricer for a dive. It ignores the duals of the closed rows, since a cover may hold those rows again."""

    listing: Listing
    needs: FloatArray

    def price(self, duals: FloatArray, k: int, effort: Effort) -> Pricing:
        return replace(self.listing.price(np.where(self.needs > 0, duals, 0.0), k, effort), lower_bound=-np.inf)
