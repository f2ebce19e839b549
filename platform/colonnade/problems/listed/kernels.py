"""Compiled passes over a list of 0/1 columns."""

import heapq

import numpy as np
from numba import njit

from colonnade.cg.arrays import BoolArray, FloatArray, IntArray

_LAST_LAYER = 62


@njit(cache=True)
def price_all(
    costs: FloatArray, starts: IntArray, rows: IntArray, duals: FloatArray
) -> tuple[FloatArray, FloatArray, IntArray]:
    """Computes all reduced costs.

    Returns:
        The reduced costs. For each row, the least reduced cost per row among the improving columns through it, or 0.
        For each row, the column that has this least value, or -1.
    """
    reduced = np.empty(len(costs))
    shares, best_through = np.zeros(len(duals)), np.full(len(duals), -1, np.int64)
    for j in range(len(costs)):
        # Unsigned indices spare the check for negative ones, which is a third of this loop.
        first, end = np.uint64(starts[j]), np.uint64(starts[j + 1])
        total = costs[j]
        for at in range(first, end):
            total -= duals[np.uint32(rows[at])]
        reduced[j] = total
        if total < 0:
            share = total / (end - first)
            for at in range(first, end):
                row = np.uint32(rows[at])
                if share < shares[row]:
                    shares[row], best_through[row] = share, j
    return reduced, shares, best_through


@njit(cache=True)
def least(values: FloatArray, skipped: BoolArray, k: int) -> IntArray:
    """Finds the positions of the k least values that are not skipped, least first. Ties go to the earliest."""
    # The heap's top is the worst of those kept. Until there are k, infinite values stand in.
    kept = [(-np.inf, 0) for _ in range(k)]
    worst = np.inf
    for j in range(len(values)):
        if values[j] < worst and not skipped[j]:
            heapq.heapreplace(kept, (-values[j], -j))
            worst = -kept[0][0]
    positions = np.empty(k, np.int64)
    first = k
    for _ in range(k):
        negated, j = heapq.heappop(kept)
        if negated > -np.inf:
            first -= 1
            positions[first] = -j
    return positions[first:]


@njit(cache=True)
def least_shares(costs: FloatArray, starts: IntArray, rows: IntArray, shares: FloatArray) -> None:
    """Lowers each row's share to the least cost per row of the columns through it."""
    for j in range(len(costs)):
        share = costs[j] / (starts[j + 1] - starts[j])
        for at in range(starts[j], starts[j + 1]):
            shares[rows[at]] = min(shares[rows[at]], share)


def pack(starts: IntArray, rows: IntArray, order: IntArray, room: FloatArray) -> IntArray:
    """Takes each column in `order` for which all of its rows still have room, and uses that room up."""
    return take_in_order(starts, rows, order, room, True)


@njit(cache=True, inline="always")
def _finds_room(starts: IntArray, rows: IntArray, j: int, room: FloatArray, in_all: bool) -> bool:
    at = starts[j]
    while at < starts[j + 1] and (room[rows[at]] >= 1) == in_all:
        at += 1
    return bool((at == starts[j + 1]) == in_all)


@njit(cache=True)
def find_room(starts: IntArray, rows: IntArray, positions: IntArray, room: FloatArray, in_all: bool) -> BoolArray:
    """Tells for each of these columns whether `take_in_order` could still take it."""
    found = np.empty(len(positions), np.bool_)
    for place, j in enumerate(positions):
        found[place] = _finds_room(starts, rows, j, room, in_all)
    return found


@njit(cache=True)
def take_in_order(starts: IntArray, rows: IntArray, order: IntArray, room: FloatArray, in_all: bool) -> IntArray:
    """Takes the columns that find room in all of their rows, or else in some, and lowers the room of those rows."""
    taken = np.empty(len(order), np.int64)
    count = 0
    for j in order:
        if _finds_room(starts, rows, j, room, in_all):
            for at in range(starts[j], starts[j + 1]):
                room[rows[at]] -= 1
            taken[count] = j
            count += 1
    return taken[:count].copy()


@njit(cache=True)
def layers(starts: IntArray, rows: IntArray, order: IntArray, rhs: FloatArray) -> IntArray:
    """Puts each column of `order` in the first layer where it shares no row of right-hand side 1 with another."""
    occupied = np.zeros(len(rhs), np.int64)  # one bit for each layer
    found = np.empty(len(order), np.int64)
    for place, j in enumerate(order):
        barred = 0
        for at in range(starts[j], starts[j + 1]):
            barred |= occupied[rows[at]]
        layer = 0
        while layer < _LAST_LAYER and barred >> layer & 1:
            layer += 1
        found[place] = layer
        for at in range(starts[j], starts[j + 1]):
            if rhs[rows[at]] == 1:
                occupied[rows[at]] |= 1 << layer
    return found
