"""Branching where all columns are listed. A key is a tuple of rows, and counts the chosen columns that hold them all.

In a partition the count of a pair is 0 or 1, and either value only rules out columns (Ryan and Foster). In a cover a
row may be covered twice, so a pair that shares one column may also lie apart in others. There only a count of 0
rules out columns, and every other decision is a row of the master.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from colonnade.cg.arrays import BoolArray, FloatArray, IntArray
from colonnade.cg.columns import Columns
from colonnade.cg.problem import Effort, Pricing
from colonnade.cg.rows import AT_MOST, Rows
from colonnade.cg.tree.protocol import INTEGRALITY, Candidate, Constraint
from colonnade.problems.listed.listing import Listing

_MOST_CANDIDATES = 100
_WORTH_FIXING = 0.8
"""Columns are fixed only if at most this share of them remains."""


@dataclass(frozen=True, eq=False)
class _Others:
    """The key that counts the chosen columns other than these, which are given by their positions in the list."""

    positions: IntArray


class ListedNode:
    """The listed problem under the constraints of a node."""

    def __init__(self, listing: Listing, constraints: Sequence[Constraint]) -> None:
        self._listing = listing
        fixings = [each.key.positions for each in constraints if isinstance(each.key, _Others)]
        self._kept = min(fixings, key=len, default=None)  # each fixing keeps a part of what the last one kept
        decisions = [each for each in dict.fromkeys(constraints) if not isinstance(each.key, _Others)]
        self.row_constraints = [each for each in decisions if listing.covering and each.bound > 0]
        self._filters = [each for each in decisions if each not in self.row_constraints]
        rows, extra = listing.rows, self.row_constraints
        self.rows = Rows(
            np.append(rows.rhs, [each.bound for each in extra]),
            np.append(rows.senses, [each.sense for each in extra]),
            [*rows.names, *(f"the columns through the rows at {each.key}" for each in extra)],
            rows.convexity,
        )

    def price(self, duals: FloatArray, k: int, effort: Effort) -> Pricing:
        return self._allowed.price(duals, k, effort) if len(self._positions) else Pricing(Columns.empty())

    def allows(self, columns: Columns) -> BoolArray:
        allowed = self._obey(columns)
        if self._kept is not None:
            allowed &= np.isin(self._listing.index.positions(columns), self._positions)
        return allowed

    def extend(self, columns: Columns) -> Columns:
        keys: list[Any] = [each.key for each in self.row_constraints]
        if not keys:
            return columns
        owners, extra = np.nonzero(np.transpose([self._held(columns, key) == len(key) for key in keys]))
        rows = np.insert(columns.rows, columns.starts[owners + 1], extra + len(self._listing.rows))
        starts = columns.starts + owners.searchsorted(np.arange(len(columns) + 1))
        return replace(columns, starts=starts, rows=rows, values=np.ones(len(rows)))

    def branching_candidates(self, columns: Columns, values: FloatArray) -> Sequence[Candidate]:
        """Offers pairs of rows. Where all pairs of a cover are whole, it offers the rows of a fractional column."""
        count = len(self._listing.rows)
        members = [rows[rows < count] for rows in np.split(columns.rows.astype(np.int64), columns.starts[1:-1])]
        members = [rows[self.rows.rhs[rows] == 1] for rows in members]
        pairs = [(rows[:, None] * count + rows)[rows[:, None] < rows] for rows in members]
        candidates = fractional_pairs(np.concatenate(pairs), np.repeat(values, list(map(len, pairs))), count)
        if candidates or not self._listing.covering:
            return candidates
        for rows in sorted(members, key=len, reverse=True):
            value = float(values[self._held(columns, tuple(rows)) == len(rows)].sum())
            if abs(value - round(value)) > INTEGRALITY:
                return [Candidate(tuple(rows.tolist()), value)]
        return []

    def fix(self, duals: FloatArray, cutoff: float, deadline: float) -> Sequence[Constraint]:
        """Rules out the columns whose reduced cost is too high for a solution below the cutoff.

        No column is used twice, so a solution with column j costs at least `least` plus its reduced cost.
        """
        if len(self._positions) == 0:
            return []
        duals = self.rows.project(duals)
        reduced = self._allowed.columns.reduced_costs(duals)
        least = self.rows.rhs @ duals + np.minimum(reduced, 0.0).sum()
        kept = self._positions[least + np.maximum(reduced, 0.0) <= cutoff + 1e-9 * (self.rows.rhs @ np.abs(duals))]
        return [Constraint(_Others(kept), AT_MOST, 0)] if len(kept) <= _WORTH_FIXING * len(reduced) else []

    @cached_property
    def _positions(self) -> IntArray:
        positions = np.flatnonzero(~self._listing.repeated) if self._kept is None else self._kept
        return positions[self._obey(self._listing.columns.take(positions))]

    @cached_property
    def _allowed(self) -> Listing:
        return self._listing.part(self.rows, self.extend(self._listing.columns.take(self._positions)))

    def _obey(self, columns: Columns) -> BoolArray:
        allowed = np.ones(len(columns), np.bool_)
        for each in self._filters:
            key: Any = each.key
            allowed &= self._held(columns, key) != (len(key) if each.sense == AT_MOST else 1)
        return allowed

    def _held(self, columns: Columns, rows: tuple[int, ...]) -> FloatArray:
        """Counts how many of these rows each column holds."""
        wanted = np.zeros(len(self.rows))
        wanted[list(rows)] = -1.0
        return replace(columns, costs=np.zeros(len(columns))).reduced_costs(wanted)


def fractional_pairs(pairs: IntArray, amounts: FloatArray, count: int) -> list[Candidate]:
    """Lists the pairs with a fractional total amount, the most fractional first. Pair (i, j) is i · count + j."""
    distinct, places = np.unique(pairs, return_inverse=True)
    values = np.bincount(places, amounts, len(distinct))
    distances = np.abs(values - np.round(values))
    chosen = np.argsort(-distances, kind="stable")[: min(_MOST_CANDIDATES, np.count_nonzero(distances > INTEGRALITY))]
    return [Candidate(divmod(int(distinct[at]), count), float(values[at])) for at in chosen]
