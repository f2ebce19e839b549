"""Points and rays of the blocks. A column's tag holds one, as bytes."""

from itertools import pairwise
from typing import NamedTuple

import numpy as np
from numba import njit

from colonnade.cg.arrays import BoolArray, FloatArray, IntArray
from colonnade.cg.columns import Arrays, Columns

_PAIR = 16
"""A tag is a row of pairs of floats: the block and whether it is a point, and then each variable with its value."""


class Points(NamedTuple):
    """Sparse vectors over the model's variables. Vector i has `values[starts[i]:starts[i + 1]]`.

    Attributes:
        is_point: false for a ray, and for one unit of a master variable.
    """

    blocks: IntArray
    is_point: BoolArray
    starts: IntArray
    variables: IntArray
    values: FloatArray

    @classmethod
    def of(cls, columns: Columns) -> "Points":
        tags = columns.tags or ()
        lengths = np.fromiter(map(len, tags), np.int64, len(tags)) // _PAIR
        return cls(*_unpacked(np.frombuffer(b"".join(tags), np.float64).reshape(-1, 2), lengths))

    @classmethod
    def gather(cls, vectors: list[tuple[int, bool, IntArray, FloatArray]]) -> "Points":
        """Takes for each vector its block, whether it is a point, its variables, and their values with the zeros."""
        blocks, is_point, variables, values = zip(*vectors, strict=True) if vectors else ((), (), (), ())
        every, dense = np.concatenate([np.empty(0, np.int64), *variables]), np.concatenate([np.empty(0), *values])
        kept = np.flatnonzero(dense)
        starts = np.searchsorted(kept, np.cumsum([0, *map(len, values)]))
        return cls(np.array(blocks, np.int64), np.array(is_point, np.bool_), starts, every[kept], dense[kept])

    @property
    def owners(self) -> IntArray:
        """The vector of each entry."""
        return np.repeat(np.arange(len(self.blocks)), np.diff(self.starts))

    def dense(self, variables: IntArray) -> FloatArray:
        """Returns a line for each vector, with its values of these variables."""
        places = np.full(max(self.variables.max(initial=0), variables.max(initial=0)) + 1, len(variables))
        places[variables] = np.arange(len(variables))
        table = np.zeros((len(self.blocks), len(variables) + 1))
        table[self.owners, places[self.variables]] = self.values
        return table[:, :-1]

    def columns(self, units: Columns, first_convexity: int) -> Columns:
        """Returns the vectors as columns of the master.

        Args:
            units: for each variable, the column of one unit of it.
            first_convexity: the row of block 0. The rows of the blocks come last.
        """
        pairs, costs, starts, rows, values = _combined(self, units.arrays, first_convexity)
        content, ends = pairs.tobytes(), _PAIR * (self.starts + np.arange(len(self.starts)))
        return Columns(costs, starts, rows, values, tuple(content[a:b] for a, b in pairwise(ends.tolist())))


@njit(cache=True)
def _unpacked(pairs: FloatArray, lengths: IntArray) -> tuple[IntArray, BoolArray, IntArray, IntArray, FloatArray]:
    count = len(lengths)
    blocks, is_point, starts = np.empty(count, np.int64), np.empty(count, np.bool_), np.zeros(count + 1, np.int64)
    variables, values = np.empty(len(pairs) - count, np.int64), np.empty(len(pairs) - count)
    for i in range(count):
        blocks[i], is_point[i] = pairs[starts[i] + i, 0], pairs[starts[i] + i, 1] > 0
        starts[i + 1] = starts[i] + lengths[i] - 1
        for at in range(starts[i], starts[i + 1]):
            variables[at], values[at] = pairs[at + i + 1, 0], pairs[at + i + 1, 1]
    return blocks, is_point, starts, variables, values


@njit(cache=True)
def _combined(
    points: Points, units: Arrays, first_convexity: int
) -> tuple[FloatArray, FloatArray, IntArray, IntArray, FloatArray]:
    """Returns the pairs of all tags, and the arrays of the columns. What is left of terms that cancel is dropped."""
    unit_costs, unit_starts, unit_rows, unit_values = units
    count, room = len(points.blocks), len(points.blocks)
    for j in points.variables:
        room += unit_starts[j + 1] - unit_starts[j]
    pairs, costs, starts = np.empty((count + len(points.values), 2)), np.zeros(count), np.zeros(count + 1, np.int64)
    rows, values = np.empty(room, np.int32), np.empty(room)
    sums, sizes = np.zeros(first_convexity), np.zeros(first_convexity)
    for i in range(count):
        pairs[points.starts[i] + i, 0], pairs[points.starts[i] + i, 1] = points.blocks[i], points.is_point[i]
        end, first, spent = starts[i], starts[i], 0.0
        for at in range(points.starts[i], points.starts[i + 1]):
            j, amount = points.variables[at], points.values[at]
            pairs[at + i + 1, 0], pairs[at + i + 1, 1] = j, amount
            costs[i], spent = costs[i] + unit_costs[j] * amount, spent + abs(unit_costs[j] * amount)
            for entry in range(unit_starts[j], unit_starts[j + 1]):
                row = unit_rows[entry]
                if sizes[row] == 0:
                    rows[end], end = row, end + 1
                sums[row] += unit_values[entry] * amount
                sizes[row] += 1e-300 + abs(unit_values[entry] * amount)
        costs[i] = costs[i] if abs(costs[i]) > 1e-14 * spent else 0.0
        touched, end = np.sort(rows[first:end]), first
        for row in touched:
            if abs(sums[row]) > 1e-12 * max(sizes[row], 1.0):
                rows[end], values[end], end = row, sums[row], end + 1
            sums[row] = sizes[row] = 0.0
        if points.is_point[i]:
            rows[end], values[end], end = first_convexity + points.blocks[i], 1.0, end + 1
        starts[i + 1] = end
    return pairs, costs, starts, rows[: starts[-1]].copy(), values[: starts[-1]].copy()
