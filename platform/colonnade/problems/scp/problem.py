"""The set-covering master: each row asks for at least one column."""

from dataclasses import dataclass, replace

import numpy as np

from colonnade.cg import clock
from colonnade.cg.arrays import FloatArray, IntArray
from colonnade.cg.columns import Columns
from colonnade.cg.problem import Effort, Plan, Pricer, Pricing
from colonnade.cg.rows import AT_LEAST
from colonnade.problems.listed import kernels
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
        """For each row, the column of least cost per row, unless others make it redundant."""
        self._listing.require_cover()
        return self._minimal(self.instance.columns.take(self._cheapest_through(1)))

    def incumbent(self) -> tuple[Columns, IntArray] | None:
        if len(np.unique(self.instance.columns.rows)) < len(self.rows):
            return None
        core = self.instance.columns.take(self._cheapest_through(_CORE_COLUMNS_PER_ROW))
        steps = min(_STEPS_PER_ROW * len(self.rows), _MOST_STEPS)
        chosen = np.flatnonzero(search(Cover.empty(core, len(self.rows)), steps, clock.deadline()))
        return core.take(chosen), np.ones(len(chosen), np.int64)

    def residual_pricer(self, needs: FloatArray) -> Pricer:
        return _OpenRowsPricer(self._listing, needs)

    def plan(self, columns: Columns, counts: IntArray) -> Plan:
        cover = self._minimal(columns.take(np.flatnonzero(counts)))
        return super().plan(cover, np.ones(len(cover), np.int64))

    def _minimal(self, columns: Columns) -> Columns:
        """Drops the columns whose rows are all covered by others, the most expensive first."""
        covers, kept = np.bincount(columns.rows, minlength=len(self.rows)), []
        for j in np.argsort(-columns.costs, kind="stable").tolist():
            rows = columns.entries(j)[0]
            if covers[rows].min() > 1:
                covers[rows] -= 1
            else:
                kept.append(j)
        return columns.take(kept)

    def _cheapest_through(self, count: int) -> IntArray:
        """The columns that are among the `count` of least cost per row in one of their rows."""
        columns = self.instance.columns
        order = np.argsort(columns.costs / np.diff(columns.starts), kind="stable")
        return kernels.reach(columns.starts, columns.rows, order, np.full(len(self.rows), count))


@dataclass(frozen=True, eq=False)
class _OpenRowsPricer:
    """A dive asks columns to avoid the rows that it has closed. In a cover they need not."""

    listing: Listing
    needs: FloatArray

    def price(self, duals: FloatArray, k: int, effort: Effort) -> Pricing:
        return replace(self.listing.price(np.where(self.needs > 0, duals, 0.0), k, effort), lower_bound=-np.inf)
