"""Batches of sparse columns."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from itertools import pairwise
from typing import Any

import numpy as np
from numba import njit
from numpy.typing import ArrayLike

from colonnade.cg.arrays import FloatArray, IntArray, Positions, as_positions

ColumnKey = tuple[float, bytes, bytes]
Arrays = tuple[FloatArray, IntArray, IntArray, FloatArray]


@dataclass(frozen=True, eq=False, slots=True)
class Columns:
    """Columns in compressed sparse form. Treat the arrays as read-only.

    Column j costs `costs[j]` and has `values[starts[j]:starts[j + 1]]` in the rows
    `rows[starts[j]:starts[j + 1]]`, which ascend. `starts` is int64 and `rows` int32.
    `tags[j]` is whatever else the problem must remember of column j, such as a route's order.
    """

    costs: FloatArray
    starts: IntArray
    rows: IntArray
    values: FloatArray
    tags: tuple[Any, ...] | None = None

    @classmethod
    def empty(cls) -> "Columns":
        return cls(np.empty(0), np.zeros(1, np.int64), np.empty(0, np.int32), np.empty(0))

    @classmethod
    def from_dense(cls, costs: ArrayLike, matrix: ArrayLike, tags: Iterable[Any] | None = None) -> "Columns":
        """Builds columns from a matrix with one line for each column and one entry for each row."""
        dense = np.ascontiguousarray(matrix, dtype=np.float64)
        prices = np.empty(len(dense))
        prices[:] = costs
        starts, rows, values = _compress(dense)
        return cls(prices, starts, rows, values, None if tags is None else tuple(tags))

    @classmethod
    def from_entries(
        cls, costs: ArrayLike, entries: Iterable[Mapping[int, float]], tags: Iterable[Any] | None = None
    ) -> "Columns":
        """Builds columns from one {row: coefficient} mapping each."""
        ordered = [sorted(column.items()) for column in entries]
        prices = np.empty(len(ordered))
        prices[:] = costs
        return cls(
            prices,
            np.cumsum([0, *map(len, ordered)], dtype=np.int64),
            np.array([row for column in ordered for row, _ in column], dtype=np.int32),
            np.array([value for column in ordered for _, value in column], dtype=np.float64),
            None if tags is None else tuple(tags),
        )

    def __len__(self) -> int:
        return len(self.costs)

    def __repr__(self) -> str:
        return f"<Columns: {len(self)} with {len(self.rows)} coefficients>"

    def __add__(self, other: "Columns") -> "Columns":
        tagged = self.tags is not None or other.tags is not None
        tags = (self.tags or (None,) * len(self)) + (other.tags or (None,) * len(other)) if tagged else None
        costs, starts, rows, values = _joined(self.arrays, other.arrays)
        return Columns(costs, starts, rows, values, tags)

    @property
    def arrays(self) -> Arrays:
        """The costs, starts, rows and values, for a numba kernel."""
        return self.costs, self.starts, self.rows, self.values

    def entries(self, column: int) -> tuple[IntArray, FloatArray]:
        """Returns the rows and coefficients of one column."""
        span = slice(self.starts[column], self.starts[column + 1])
        return self.rows[span], self.values[span]

    def take(self, indices: Positions) -> "Columns":
        """Returns the columns at these positions, in order, or under a mask. Raises IndexError for a bad position."""
        chosen = as_positions(indices, len(self))
        tags = None if self.tags is None else tuple(self.tags[j] for j in chosen.tolist())
        costs, starts, rows, values = _take(self.costs, self.starts, self.rows, self.values, chosen)
        return Columns(costs, starts, rows, values, tags)

    def reduced_costs(self, duals: FloatArray) -> FloatArray:
        return _reduced_costs(self.costs, self.starts, self.rows, self.values, duals)

    def activities(self, amounts: FloatArray | IntArray, row_count: int) -> FloatArray:
        """Returns the left-hand side of each row when column j is used `amounts[j]` times."""
        weights = self.values * np.repeat(amounts, np.diff(self.starts))
        return np.bincount(self.rows, weights, row_count).astype(np.float64, copy=False)

    def dense(self, row_count: int) -> FloatArray:
        """Returns a matrix with one line for each column."""
        matrix = np.zeros((len(self), row_count))
        matrix[np.repeat(np.arange(len(self)), np.diff(self.starts)), self.rows] = self.values
        return matrix

    def keys(self) -> list[ColumnKey]:
        """Returns one hashable value for each column, equal when cost and coefficients are."""
        rows, values = self.rows.tobytes(), self.values.tobytes()
        spans = pairwise(self.starts.tolist())
        return [
            (cost, rows[4 * start : 4 * end], values[8 * start : 8 * end])
            for cost, (start, end) in zip(self.costs.tolist(), spans, strict=True)
        ]


@njit(cache=True)
def _reduced_costs(
    costs: FloatArray, starts: IntArray, rows: IntArray, values: FloatArray, duals: FloatArray
) -> FloatArray:
    reduced = np.empty(len(costs))
    for j in range(len(costs)):
        total = costs[j]
        for at in range(starts[j], starts[j + 1]):
            total -= duals[rows[at]] * values[at]
        reduced[j] = total
    return reduced


@njit(cache=True)
def _joined(first: Arrays, second: Arrays) -> Arrays:
    return (
        np.concatenate((first[0], second[0])),
        np.concatenate((first[1], second[1][1:] + first[1][-1])),
        np.concatenate((first[2], second[2])),
        np.concatenate((first[3], second[3])),
    )


@njit(cache=True)
def _take(
    costs: FloatArray, starts: IntArray, rows: IntArray, values: FloatArray, chosen: IntArray
) -> tuple[FloatArray, IntArray, IntArray, FloatArray]:
    new_costs = np.empty(len(chosen))
    new_starts = np.zeros(len(chosen) + 1, np.int64)
    for place, j in enumerate(chosen):
        if not 0 <= j < len(costs):
            raise IndexError("no column at that position")
        new_costs[place] = costs[j]
        new_starts[place + 1] = new_starts[place] + starts[j + 1] - starts[j]
    new_rows = np.empty(new_starts[-1], np.int32)
    new_values = np.empty(new_starts[-1])
    for place, j in enumerate(chosen):
        for offset in range(starts[j + 1] - starts[j]):
            new_rows[new_starts[place] + offset] = rows[starts[j] + offset]
            new_values[new_starts[place] + offset] = values[starts[j] + offset]
    return new_costs, new_starts, new_rows, new_values


@njit(cache=True)
def _compress(dense: FloatArray) -> tuple[IntArray, IntArray, FloatArray]:
    size = 0
    for value in dense.flat:
        size += value != 0
    starts = np.zeros(len(dense) + 1, np.int64)
    rows = np.empty(size, np.int32)
    values = np.empty(size)
    at = 0
    for j in range(dense.shape[0]):
        for row in range(dense.shape[1]):
            if dense[j, row] != 0:
                rows[at], values[at] = row, dense[j, row]
                at += 1
        starts[j + 1] = at
    return starts, rows, values
