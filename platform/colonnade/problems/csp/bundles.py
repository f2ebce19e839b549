"""Ryan and Foster's branching on pairs, extended to any demands.

A bundle is a set of pieces that stay on one roll. At first each width is a bundle with as many copies as its
demand. A decision is about a bundle with a single copy and any other bundle. Either the roll of the first holds a copy
of the second, and the two become a new bundle, or it holds none, and they are in conflict. A plan that cuts exactly the
demand obeys one of the two. Because the first bundle is unique, a pattern splits into bundles in only one way.
"""

from collections.abc import Hashable, Sequence
from typing import NamedTuple

import numpy as np
from numba import njit

from colonnade.cg.arrays import BoolArray, FloatArray, IntArray
from colonnade.cg.columns import Columns


class Pair(NamedTuple):
    """A branching key: whether the roll of the bundle `single` holds the bundle `other`.

    A bundle is named by its row, or by the pair that formed it.
    """

    single: Hashable
    other: Hashable


class Bundles:
    """The bundles that a sequence of decisions on pairs has formed.

    Attributes:
        names, copies: one for each bundle. One that has gone into others has no copies left.
        contents: a column for each bundle, with its pieces.
        conflicts: the bundles that each may not share a roll with.
    """

    def __init__(self, demands: IntArray, decisions: Sequence[tuple[Pair, bool]]) -> None:
        n = self._n = len(demands)
        self.names: list[Hashable] = list(range(n))
        self.conflicts: dict[int, set[int]] = {}
        places: dict[Hashable, int] = {}
        copies, steps = demands.tolist(), []
        pieces: list[dict[int, float]] = []
        for pair, together in decisions:
            a, b = (name if isinstance(name, int) else places[name] for name in pair)
            new = len(copies) if together else -1
            if together:
                copies[a], copies[b], places[pair] = 0, copies[b] - 1, new
                copies.append(1)
                self.names.append(pair)
                first, second = (pieces[part - n] if part >= n else {part: 1.0} for part in (a, b))
                pieces.append({row: first.get(row, 0) + second.get(row, 0) for row in first | second})
            for one in self.conflicts.get(a, set()) | self.conflicts.get(b, set()) if together else (a,):
                other = new if together else b
                self.conflicts.setdefault(one, set()).add(other)
                self.conflicts.setdefault(other, set()).add(one)
            steps.append((a, b, new))
        self.copies = np.array(copies, dtype=np.int64)
        self._steps = np.array(steps, dtype=np.int64).reshape(-1, 3)
        widths = Columns(np.zeros(n), np.arange(n + 1), np.arange(n, dtype=np.int32), np.ones(n))
        merged = Columns.from_entries(0.0, pieces)
        self.contents, self._merged = widths + merged, merged.dense(n)

    def sums(self, amounts: FloatArray) -> FloatArray:
        """Adds up an amount for each row, such as its dual, over the pieces of each bundle."""
        return -self.contents.reduced_costs(amounts)

    def obeyed(self, columns: Columns, limits: IntArray) -> BoolArray:
        """Marks each pattern that obeys the decisions, and holds no more of any bundle than its limit."""
        return _obeyed(columns.starts, columns.rows, columns.values, self._n, self._steps, limits)

    def counts(self, columns: Columns) -> IntArray:
        """Returns the copies of each bundle, with one line for each pattern. The patterns must obey the decisions."""
        counts = np.zeros((len(columns), len(self.names)), np.int64)
        owners, own = np.repeat(np.arange(len(columns)), np.diff(columns.starts)), columns.rows < self._n
        counts[owners[own], columns.rows[own]] = columns.values[own]
        for a, b, new in self._steps[self._steps[:, 2] >= 0].tolist():
            counts[:, new] = counts[:, a]
            counts[:, a] = 0
            counts[:, b] -= counts[:, new]
        return counts

    def patterns(self, counts: FloatArray, cost: float) -> Columns:
        """Turns counts of bundles back into patterns."""
        return Columns.from_dense(cost, counts[:, : self._n] + counts[:, self._n :] @ self._merged)


@njit(cache=True)
def _obeyed(
    starts: IntArray, rows: IntArray, values: FloatArray, n: int, steps: IntArray, limits: IntArray
) -> BoolArray:
    """Replays the steps (single, other, the new bundle or -1 for a conflict) on each pattern's counts."""
    obeyed, counts = np.ones(len(starts) - 1, np.bool_), np.zeros(len(limits), np.int64)
    for j in range(len(obeyed)):
        for at in range(starts[j], starts[j + 1]):
            if rows[at] < n:
                counts[rows[at]] = int(values[at])
        for step in range(len(steps)):
            a, b, new = steps[step, 0], steps[step, 1], steps[step, 2]
            if counts[a] > 0 and (counts[b] > 0) != (new >= 0):
                obeyed[j] = False
            elif counts[a] > 0 and new >= 0:
                counts[a], counts[b], counts[new] = counts[a] - 1, counts[b] - 1, 1
        for at in range(starts[j], starts[j + 1]):
            if rows[at] < n:
                obeyed[j] &= 0 <= counts[rows[at]] <= limits[rows[at]]
                counts[rows[at]] = 0
        for bundle in range(n, len(limits)):
            obeyed[j] &= counts[bundle] <= limits[bundle]
            counts[bundle] = 0
    return obeyed
