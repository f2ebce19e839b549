"""Local search for set covering with row weights, after Gao, Yao, Weise and Li."""

from typing import NamedTuple

import numpy as np
from numba import njit

from colonnade.cg import clock
from colonnade.cg.arrays import BoolArray, FloatArray, IntArray
from colonnade.cg.columns import Columns

_ROWS_BETWEEN_CLOCK_READINGS = 100_000


class Cover(NamedTuple):
    """A set of chosen columns, and the matrix both by columns and by rows.

    The score of a column is the weight of the rows whose state it would change: the uncovered rows
    that it would cover or, if it is chosen, the rows that it alone covers.
    """

    costs: FloatArray
    starts: IntArray
    rows: IntArray
    row_starts: IntArray
    members: IntArray
    chosen: BoolArray
    covers: IntArray
    weights: IntArray
    scores: IntArray

    @classmethod
    def empty(cls, columns: Columns, row_count: int) -> "Cover":
        sizes, order = np.diff(columns.starts), np.argsort(columns.rows, kind="stable")
        row_starts = columns.rows[order].searchsorted(np.arange(row_count + 1))
        members = np.repeat(np.arange(len(columns)), sizes)[order]
        state = np.zeros(len(columns), np.bool_), np.zeros(row_count, np.int64), np.ones(row_count, np.int64), sizes
        return cls(columns.costs, columns.starts, columns.rows, row_starts, members, *state)


@njit(cache=True)
def _flip(cover: Cover, j: int) -> None:
    """Chooses or drops a column. Its own score stays as it is."""
    change = -1 if cover.chosen[j] else 1
    cover.chosen[j] = change > 0
    for at in range(cover.starts[j], cover.starts[j + 1]):
        row = cover.rows[at]
        others = cover.covers[row] - (change < 0)
        cover.covers[row] += change
        if others <= 1:
            for place in range(cover.row_starts[row], cover.row_starts[row + 1]):
                other = cover.members[place]
                if other != j and (others == 0 or cover.chosen[other]):
                    cover.scores[other] -= change * cover.weights[row]


@njit(cache=True)
def _least_useful(cover: Cover, chosen: IntArray, count: int, flipped: IntArray, step: int) -> int:
    """Finds the place in `chosen` of the least score per cost. Ties go to the oldest, and the newest is tabu."""
    best, least = 0, np.inf
    for place in range(count):
        j = chosen[place]
        worth = cover.scores[j] / (cover.costs[j] + 1e-300) if flipped[j] < step - 1 else 1e308
        if worth < least or (worth == least and flipped[j] < flipped[chosen[best]]):
            best, least = place, worth
    return best


@njit(cache=True)
def _most_useful(cover: Cover, row: int, flipped: IntArray, step: int) -> int:
    """Finds the column through an uncovered row with the least cost per score. One that has just left is tabu."""
    best, least = 0, np.inf
    for place in range(cover.row_starts[row], cover.row_starts[row + 1]):
        j = cover.members[place]
        price = cover.costs[j] / cover.scores[j] if flipped[j] < step - 1 else 1e308
        if price < least or (price == least and flipped[j] < flipped[best]):
            best, least = j, price
    return best


@njit(cache=True)
def search(cover: Cover, steps: int, deadline: float) -> BoolArray:
    """Marks the cheapest cover that it finds, or nothing if the deadline comes first. Each row must be in a column.

    A step covers a random uncovered row, and drops columns until the set is cheaper than the best cover.
    Rows that stay uncovered gain weight, which drives the search out of local optima.
    """
    np.random.seed(0)  # noqa: NPY002 (the stream of the kernels, which NumPy does not share)
    chosen, flipped = np.empty(len(cover.covers) + len(cover.costs), np.int64), np.full(len(cover.costs), -2)
    uncovered, best = np.empty(len(cover.covers), np.int64), cover.chosen.copy()
    count, step, cost, record = 0, 0, 0.0, np.inf
    period = 1 + _ROWS_BETWEEN_CLOCK_READINGS // len(cover.covers)
    while record == np.inf or (step < steps and record > 0):
        step += 1
        if step % period == 0 and clock.now() >= deadline:
            break
        while count > 0 and cost >= record * (1 - 1e-12):
            place = _least_useful(cover, chosen, count, flipped, step)
            j, count = chosen[place], count - 1
            _flip(cover, j)
            chosen[place], flipped[j], cost = chosen[count], step, cost - cover.costs[j]
        lacking = 0
        for row in range(len(cover.covers)):
            if cover.covers[row] == 0:
                uncovered[lacking], lacking = row, lacking + 1
                if record < np.inf:
                    cover.weights[row] += 1
                    for place in range(cover.row_starts[row], cover.row_starts[row + 1]):
                        cover.scores[cover.members[place]] += 1
        if lacking == 0:
            record, best = cost, cover.chosen.copy()
        else:
            j = _most_useful(cover, uncovered[np.random.randint(lacking)], flipped, step)  # noqa: NPY002
            _flip(cover, j)
            chosen[count], flipped[j], cost, count = j, step, cost + cover.costs[j], count + 1
    return best
