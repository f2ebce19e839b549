"""Pricing over a complete list of columns, as in set partitioning, set covering and enumerated crew duties."""

from functools import cached_property
from typing import Literal

import numpy as np

from colonnade.cg.arrays import BoolArray, FloatArray, IntArray
from colonnade.cg.bounds import block_bound, farley_bound, lagrangian_bound
from colonnade.cg.columns import Columns
from colonnade.cg.problem import Effort, Infeasible, Pricing
from colonnade.cg.rows import AT_LEAST, Rows
from colonnade.problems.listed import greedy, kernels
from colonnade.problems.listed.index import ColumnIndex

Pool = Literal["best", "spread", "diverse"]

_MOST_NAMED = 10
_CONSIDERED = 8
"""A diverse pool of k is drawn from this many times k columns, beside the best through each row."""
_ROUNDING = 1e-14


class Listing:
    """A pricer for a list of non-empty 0/1 columns, whose rows are all equations or are those of a cover.

    Args:
        pool: "best" offers the k best columns. "spread" offers, until an exact answer is asked for,
            the best column and then those that gain most for some row, which overlap far less.
            "diverse" offers the best column and then layers of improving columns, disjoint within a layer.
    """

    def __init__(self, rows: Rows, columns: Columns, pool: Pool = "best") -> None:
        self.rows, self.columns, self._pool = rows, columns, pool
        self.least_cost = float(columns.costs.min(initial=np.inf))
        self.covering = bool(rows.senses[0] == AT_LEAST)

    def price(self, duals: FloatArray, k: int, effort: Effort) -> Pricing:
        columns = self.columns
        reduced, shares, best_through = kernels.price_all(columns.costs, columns.starts, columns.rows, duals)
        wide = self._pool != "best" and not effort.exact
        considered = k * _CONSIDERED if wide and self._pool == "diverse" else k
        chosen = kernels.least(reduced, self.repeated, min(considered, len(columns)))
        floor = float(reduced[chosen[0]])
        if wide and floor < 0:
            wanted = np.concatenate((chosen[:1], best_through[np.argsort(shares, kind="stable")], chosen))
            wanted = wanted[np.sort(np.unique(wanted, return_index=True)[1])]
            wanted = wanted[wanted >= 0]
            if self._pool == "diverse":
                wanted = wanted[reduced[wanted] < 0]
                layers = kernels.layers(columns.starts, columns.rows, wanted, self.rows.rhs)
                wanted = wanted[np.argsort(layers, kind="stable")]
            chosen = wanted[:k][np.argsort(reduced[wanted[:k]], kind="stable")]
        bound = partition_bound(self.rows, duals, floor, self.least_cost, None if self.covering else shares)
        if self.covering:
            # No column need be used more often than some row asks for.
            gains = float(np.minimum(reduced, 0.0).sum() * self.rows.rhs.max())
            bound = max(bound, float(self.rows.rhs @ (duals - _ROUNDING * np.abs(duals))) + gains * (1 + _ROUNDING))
        return Pricing(columns.take(chosen[:k]), True, bound)

    @cached_property
    def repeated(self) -> BoolArray:
        """Marks the columns that have the cost and rows of an earlier one."""
        return self.index.repeated

    def part(self, rows: Rows, columns: Columns) -> "Listing":
        """Makes a pricer with the same kind of pool, for columns that are known to be distinct."""
        part = Listing(rows, columns, self._pool)
        part.repeated = np.zeros(len(columns), np.bool_)
        return part

    def positions(self, columns: Columns) -> list[int]:
        """Finds where each of these columns first stands in the list. Raises ValueError for one that is not listed."""
        found: list[int] = self.index.positions(columns).tolist()
        if -1 in found:
            raise ValueError("a column is not in the list")
        return found

    def greedy(self) -> Columns:
        """Keeps taking the column of least cost per row that meets none taken so far (Ihara's Algorithm 3)."""
        return self.columns.take(greedy.packing(self.columns, self.rows.rhs.copy()))

    def require_cover(self) -> None:
        """Raises Infeasible, naming them, if some rows are in no column."""
        covered = np.zeros(len(self.rows), np.bool_)
        covered[self.columns.rows] = True
        if not covered.all():
            raise Infeasible(f"no column covers {named(self.rows, np.flatnonzero(~covered))}")

    @cached_property
    def index(self) -> ColumnIndex:
        return ColumnIndex(self.columns)


def partition_bound(
    rows: Rows, duals: FloatArray, floor: float, least_cost: float, shares: FloatArray | None = None
) -> float:
    """Returns the best lower bound on the LP for non-empty 0/1 columns. `shares` is for equality rows only.

    Spread each column's reduced cost evenly over its rows. If no column leaves row i less than
    `shares[i]`, the columns through that row, whose values sum to rhs[i], leave it at least
    rhs[i] · shares[i].
    """
    bound = lagrangian_bound(rows, duals, floor, float(rows.rhs.sum()))
    if shares is not None:
        bound = max(bound, float(rows.rhs @ (duals + shares)))
    if least_cost > 0:
        bound = max(bound, farley_bound(rows, duals, floor, least_cost))
    if len(rows.convexity):
        bound = max(bound, block_bound(rows, duals, np.array([floor])))
    return bound - _ROUNDING * float(rows.rhs @ np.abs(duals))


def as_solution(rows: Rows, columns: Columns) -> tuple[Columns, IntArray] | None:
    """Returns the solution that uses each column once, or None if that does not satisfy the rows."""
    counts = np.ones(len(columns), np.int64)
    return (columns, counts) if np.array_equal(columns.activities(counts, len(rows)), rows.rhs) else None


def named(rows: Rows, positions: IntArray) -> str:
    """Lists the names of these rows for a message, up to ten of them."""
    more = f" and {len(positions) - _MOST_NAMED:,} more" if len(positions) > _MOST_NAMED else ""
    return ", ".join(rows.names[row] for row in positions[:_MOST_NAMED].tolist()) + more
