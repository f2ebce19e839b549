"""Reduced-cost fixing of the assignments that cannot be part of a better solution."""

import numpy as np
from numba import njit

from colonnade.cg.arrays import BoolArray, FloatArray, IntArray

_CELLS = 1024
"""A larger room is divided into about so many units."""


@njit(cache=True)
def too_expensive(
    costs: FloatArray, demands: IntArray, rooms: IntArray, duals: FloatArray, needs: FloatArray
) -> BoolArray:
    """Marks (f, u) if every set with u that fits `rooms[f]` has Σ (dual - cost) below `needs[f]`.

    Such a set gains at most u's own profit and the best of any customers in the room that u leaves. Demands and
    room are rounded down to a common unit, so each set that fits still does. An infinite cost is not marked.
    """
    m, n = costs.shape
    marks, best = np.zeros((m, n), np.bool_), np.zeros(_CELLS + 1)
    for f in range(m):
        unit = rooms[f] // _CELLS + 1
        for c in range(_CELLS + 1):
            best[c] = 0.0
        for u in range(n):
            profit, weight = duals[u] - costs[f, u], demands[u] // unit
            if profit > 0:
                for c in range(rooms[f] // unit, weight - 1, -1):
                    best[c] = max(best[c], best[c - weight] + profit)
        for u in range(n):
            if costs[f, u] < np.inf and demands[u] <= rooms[f]:
                marks[f, u] = duals[u] - costs[f, u] + best[(rooms[f] - demands[u]) // unit] < needs[f]
    return marks
