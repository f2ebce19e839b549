"""Limits on how often an integer solution can use a column."""

import numpy as np
from numba import njit

from colonnade.cg.arrays import BoolArray, FloatArray, IntArray
from colonnade.cg.columns import Columns
from colonnade.cg.rows import Rows

SLACK = 1e-6
"""Values this close to a whole number are whole, and rows this close to their right-hand side are met."""


def owners(columns: Columns) -> IntArray:
    """Returns the column of each entry."""
    return np.repeat(np.arange(len(columns)), np.diff(columns.starts))


def signed_rows(columns: Columns, row_count: int) -> BoolArray:
    """Marks the rows with a negative coefficient. In all others, a column can only raise the left-hand side."""
    return np.bincount(columns.rows[columns.values < 0], minlength=row_count) > 0


def most_uses(rows: Rows, columns: Columns) -> FloatArray:
    """Returns for each column a count that some optimal integer solution does not exceed; it may be infinite.

    A column must fit every row that has an upper limit. And once it meets all its rows alone,
    another copy is of no use, unless it has a negative cost or offsets a negative coefficient.
    """
    signed = signed_rows(columns, len(rows))
    return _most_uses(columns.costs, columns.starts, columns.rows, columns.values, rows.lower, rows.upper, signed)


@njit(cache=True)
def _most_uses(
    costs: FloatArray,
    starts: IntArray,
    rows: IntArray,
    values: FloatArray,
    lower: FloatArray,
    upper: FloatArray,
    signed: BoolArray,
) -> FloatArray:
    limits = np.empty(len(costs))
    for j in range(len(costs)):
        fits, needed = np.inf, np.inf if costs[j] < 0 else 0.0
        for at in range(starts[j], starts[j + 1]):
            if signed[rows[at]]:
                needed = np.inf
            elif values[at] > 0:
                fits = min(fits, np.floor(upper[rows[at]] / values[at] + SLACK))
                needed = max(needed, np.ceil(lower[rows[at]] / values[at]))
        limits[j] = max(min(fits, needed), 0.0)
    return limits


def satisfies(rows: Rows, columns: Columns, counts: IntArray | FloatArray) -> bool:
    activities = columns.activities(counts, len(rows))
    return bool(np.all(activities >= rows.lower - SLACK) and np.all(activities <= rows.upper + SLACK))
