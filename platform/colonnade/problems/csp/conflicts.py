"""A bounded knapsack with conflicts and excluded patterns, by depth-first search under a dynamic-programming bound."""

import numpy as np
from numba import njit

from colonnade.cg import clock
from colonnade.cg.arrays import BoolArray, FloatArray, IntArray

_NOISE = 1e-12
_STEPS_A_CHECK = 100_000


@njit(cache=True)
def _is_among(counts: IntArray, patterns: IntArray) -> bool:
    for j in range(len(patterns)):
        item = 0
        while item < len(counts) and patterns[j, item] == counts[item]:
            item += 1
        if item == len(counts):
            return True
    return False


@njit(cache=True)
def _mark(blocked: IntArray, conflicts: BoolArray, item: int, change: int) -> None:
    if item < len(conflicts):
        for other in range(len(conflicts)):
            blocked[other] += change * conflicts[item, other]


@njit(cache=True)
def best_by_first_item(
    widths: IntArray,
    values: FloatArray,
    limits: IntArray,
    capacity: int,
    conflicts: BoolArray,
    excluded: IntArray,
    table: FloatArray,
    stride: int,
    least: float,
    deadline: float,
) -> tuple[list[tuple[int, int, int]], FloatArray, bool]:
    """Finds for each item the best pattern that starts with it, if it is worth more than `least`.

    Returns the patterns as (first item, item, copies), a bound on the value for each first item, and whether it ended.
    `conflicts` is a square matrix over the first items. They come first so that the table, which ignores conflicts, is
    exact for what follows them. `table[i // stride, c]` bounds what the items from i on give within c.
    """
    n = len(widths)
    found, bounds = [(0, 0, 0)][:0], np.full(n, least)
    counts, blocked, path = np.zeros(n, np.int64), np.zeros(n, np.int64), np.zeros(n + 1, np.int64)
    totals = np.zeros(n + 1)
    noise, steps = _NOISE * table[0, capacity], 0
    for first in range(n):
        # The pattern holds the items path[:depth], which are worth totals[depth]. `item` is the next to try.
        depth, room, item, copies = 0, capacity, first, limits[first]
        while depth > 0 or (item == first and copies > 0):
            steps += 1
            if steps % _STEPS_A_CHECK == 0 and clock.now() > deadline:
                return found, bounds, False
            if item == n or totals[depth] + table[item // stride, room] <= bounds[first] + noise:
                if depth == 0:
                    break
                depth -= 1
                item = path[depth]
                room, copies, counts[item] = room + counts[item] * widths[item], counts[item] - 1, 0
                _mark(blocked, conflicts, item, -1)
                continue
            copies = min(copies, room // widths[item]) if widths[item] <= room and blocked[item] == 0 else 0
            if copies > 0:
                value, left = totals[depth] + copies * values[item], room - copies * widths[item]
                rest = table[(item + 1) // stride, left] if item + 1 < n else 0.0
                if value + rest <= bounds[first] + noise:
                    copies -= 1
                    continue
                path[depth], counts[item], room = item, copies, left
                depth += 1
                totals[depth] = value
                _mark(blocked, conflicts, item, 1)
                if value > bounds[first] + noise and not _is_among(counts, excluded):
                    bounds[first] = value
                    while found and found[-1][0] == first:
                        found.pop()
                    for held in path[:depth]:
                        found.append((first, held, counts[held]))
            item += 1
            copies = limits[item] if item < n else 0
        bounds[first] += noise
    return found, bounds, True
