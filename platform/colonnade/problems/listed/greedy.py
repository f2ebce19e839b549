"""Greedy packings and covers by 0/1 columns, in the order of their cost per row."""

import numpy as np

from colonnade.cg import clock
from colonnade.cg.arrays import FloatArray, IntArray
from colonnade.cg.columns import Columns
from colonnade.problems.listed.kernels import find_room, take_in_order

_BATCH = 300_000
"""At most about this many columns are sorted at a time."""


def packing(columns: Columns, room: FloatArray) -> IntArray:
    """Takes each column for which all of its rows still have room, and uses that room up."""
    return _take_by_cost(columns, room, True)


def cover(columns: Columns, needs: IntArray) -> IntArray:
    """Takes each column of which some row still needs a column."""
    return _take_by_cost(columns, needs.astype(np.float64), False)


def _take_by_cost(columns: Columns, room: FloatArray, in_all: bool) -> IntArray:
    """Sorts only a batch of the cheapest columns at a time, since most others can then no longer be taken.

    At the clock's deadline, a long list is finished in its own order.
    """
    starts, rows, taken = columns.starts, columns.rows, []
    left, shares = np.arange(len(columns)), columns.costs / np.diff(starts)
    while len(left) > _BATCH and clock.now() < clock.deadline():
        threshold = np.partition(shares, _BATCH)[_BATCH]
        batch = shares < threshold
        batch[np.flatnonzero(shares == threshold)[:_BATCH]] = True
        taken.append(take_in_order(starts, rows, left[batch][np.argsort(shares[batch], kind="stable")], room, in_all))
        kept = ~batch & find_room(starts, rows, left, room, in_all)
        left, shares = left[kept], shares[kept]
    order = left if len(left) > _BATCH else left[np.argsort(shares, kind="stable")]
    return np.concatenate([*taken, take_in_order(starts, rows, order, room, in_all)])
