"""Estimates of the Lagrangian function's value and subgradient from some of the columns.

Columns that pricing has not found may be cheaper, so these are estimates from above. They steer a
search, and are never reported as bounds.
"""

import numpy as np
from numba import njit

from colonnade.cg.arrays import FloatArray, IntArray
from colonnade.cg.columns import Columns
from colonnade.cg.rows import EXACTLY, Rows


class Lagrangian:
    """The Lagrangian function ℓ(π) = π·rhs + Σ over the used blocks of (columns allowed) × (least reduced cost).

    A block is the columns of one convexity row, whose own dual cancels out. Without such rows all
    columns are one block. A block is used if its least reduced cost is negative, or if its row is an equation.
    A column outside all convexity rows has the block -1 and is left out, since the master's duals do not let it gain.

    Attributes:
        linking: 1 for a row that is relaxed, 0 for a convexity row.
        usage: how many columns a solution is thought to use. No block is allowed more.
    """

    def __init__(self, rows: Rows) -> None:
        self.rows = rows
        self.usage = np.inf if len(rows.convexity) else 1.0
        self.linking = np.ones(len(rows))
        self.linking[rows.convexity] = 0.0
        self._blocks = np.full(len(rows), -1)
        self._blocks[rows.convexity] = np.arange(len(rows.convexity))
        self._limits = rows.rhs[rows.convexity] if len(rows.convexity) else np.array([np.inf])
        self._forced = rows.senses[rows.convexity] == EXACTLY if len(rows.convexity) else np.array([False])

    def margins(self, columns: Columns, duals: FloatArray) -> tuple[FloatArray, IntArray]:
        """Returns each column's reduced cost without its block's dual, and its block."""
        return _margins(columns.costs, columns.starts, columns.rows, columns.values, duals, self._blocks)

    def floors(self, columns: Columns, duals: FloatArray) -> FloatArray:
        """Returns the least margin in each block; infinite where there is no column."""
        return self.floors_of(*self.margins(columns, duals))

    def floors_of(self, margins: FloatArray, blocks: IntArray) -> FloatArray:
        """Returns the same as `floors`, for a caller that has the margins already."""
        return _least(margins, blocks, len(self._limits))[0]

    def value(self, duals: FloatArray, floors: FloatArray) -> float:
        used = self._used_blocks(floors)
        return float(self.rows.rhs @ (duals * self.linking) + self._uses()[used] @ floors[used])

    def slope(self, columns: Columns, duals: FloatArray) -> FloatArray:
        """Returns a subgradient: what each linking row lacks when every block uses its best column."""
        floors, leaders = _least(*self.margins(columns, duals), len(self._limits))
        used, amounts = self._used_blocks(floors), np.zeros(len(columns))
        amounts[leaders[used]] = self._uses()[used]
        return (self.rows.rhs - columns.activities(amounts, len(self.rows))) * self.linking

    def _uses(self) -> FloatArray:
        return np.where(self._forced, self._limits, np.minimum(self._limits, self.usage))

    def _used_blocks(self, floors: FloatArray) -> IntArray:
        return np.flatnonzero(floors < np.where(self._forced, np.inf, 0.0))


@njit(cache=True)
def _margins(
    costs: FloatArray, starts: IntArray, rows: IntArray, values: FloatArray, duals: FloatArray, row_blocks: IntArray
) -> tuple[FloatArray, IntArray]:
    margins, blocks = np.empty(len(costs)), np.full(len(costs), -1 if (row_blocks >= 0).any() else 0)
    for j in range(len(costs)):
        margin = costs[j]
        for at in range(starts[j], starts[j + 1]):
            if row_blocks[rows[at]] < 0:
                margin -= duals[rows[at]] * values[at]
            else:
                blocks[j] = row_blocks[rows[at]]
        margins[j] = margin
    return margins, blocks


@njit(cache=True)
def _least(margins: FloatArray, blocks: IntArray, count: int) -> tuple[FloatArray, IntArray]:
    floors, leaders = np.full(count, np.inf), np.full(count, -1)
    for j in range(len(margins)):
        if blocks[j] >= 0 and margins[j] < floors[blocks[j]]:
            floors[blocks[j]], leaders[blocks[j]] = margins[j], j
    return floors, leaders
