"""The k best solutions of a bounded knapsack, by best-first search under a dynamic-programming bound."""

import heapq
from typing import NamedTuple

import numpy as np
from numba import njit

from colonnade.cg import clock
from colonnade.cg.arrays import FloatArray, IntArray
from colonnade.cg.columns import Columns

TABLE_CELLS = 2**23
"""The most cells of a dynamic-programming table (64 MB). A larger table keeps only some of its rows."""
_NODES_A_CHECK = 20_000


class Knapsack(NamedTuple):
    """The knapsack for one kind of roll. The widths descend, and `limits` holds the most copies of each."""

    widths: IntArray
    limits: IntArray
    capacity: int
    cost: float


class Patterns(NamedTuple):
    """What a search of a knapsack found.

    Attributes:
        columns: distinct patterns, the most valuable first.
        ceiling: no pattern is worth more.
        finished: if any pattern is worth more than the roll's cost, the first here is the best.
    """

    columns: Columns
    ceiling: float
    finished: bool


def best_distinct(columns: Columns, duals: FloatArray, k: int) -> Columns:
    """Returns the k distinct columns of least reduced cost, in that order."""
    distinct = np.array(list({key: j for j, key in enumerate(columns.keys())}.values()), dtype=np.int64)
    return columns.take(distinct[np.argsort(columns.reduced_costs(duals)[distinct], kind="stable")[:k]])


@njit(cache=True)
def _improve(best: FloatArray, without: FloatArray, value: float) -> None:
    for c in range(len(best)):
        gain = without[c] + value
        best[c] = gain if gain > best[c] else best[c]


@njit(cache=True)
def allow_item(best: FloatArray, scratch: FloatArray, width: int, value: float, limit: int) -> None:
    """Updates best[c], the most value within capacity c, for up to `limit` copies of one more item."""
    size = len(best)
    if (limit + 1) * width >= size and width >= 8:
        # No limit binds. Each block of one width builds on the finished block before it.
        for start in range(width, size, width):
            _improve(best[start : start + width], best[start - width : start], value)
        return
    # Any count up to the limit is a sum of distinct bundles of 1, 2, 4, ... copies and a remainder.
    bundle = 1
    while limit > 0:
        copies = min(bundle, limit)
        shift = copies * width
        for c in range(size - shift):
            scratch[c] = best[c]
        _improve(best[shift:], scratch, copies * value)
        limit -= copies
        bundle *= 2


@njit(cache=True)
def value_table(
    widths: IntArray, values: FloatArray, limits: IntArray, capacity: int, stride: int, deadline: float
) -> FloatArray:
    """Builds table[r, c], the most value that items r·stride onward give within c. It is empty if time ran out."""
    table = np.empty(((len(widths) - 1) // stride + 1, capacity + 1))
    best, scratch = np.zeros(capacity + 1), np.empty(capacity + 1)
    for item in range(len(widths) - 1, -1, -1):
        if values[item] > 0:
            allow_item(best, scratch, widths[item], values[item], limits[item])
        if item % stride == 0:
            row = table[item // stride]
            for c in range(capacity + 1):
                row[c] = best[c]
        if capacity > 10_000 and clock.now() > deadline:
            return table[:0]
    return table


@njit(cache=True)
def k_best(
    widths: IntArray, values: FloatArray, limits: IntArray, capacity: int, k: int, deadline: float, cells: int
) -> tuple[IntArray, float, bool]:
    """Returns the k non-empty patterns of most value, a bound on any pattern's value, and whether it finished.

    A node fixes the counts of the first items. Its bound is its value plus the table's entry for the
    items left, or for a few more where rows were dropped. The search dives from the best open node,
    always to the best child, and leaves the other children open. With the full table, a node's bound
    is attained, so each dive ends in the next best pattern however many ties there are.
    """
    n = len(widths)
    stride = (n * (capacity + 1) - 1) // cells + 1
    table = value_table(widths, values, limits, capacity, stride, deadline)
    if len(table) == 0:
        return np.zeros((0, n), np.int64), np.inf, False
    ceiling = table[0, capacity]
    noise = 1e-13 * ceiling

    picks = [(-1, 0, 0)]  # (the pick before, item, count): patterns as chains that share their starts
    nodes = [(-ceiling, 0, 0, capacity, 0.0, 0, 0)]  # (-bound, age, item, room, value, pick, count)
    leaves = [(0.0, 0, 0) for _ in range(0)]  # (value, -age, pick), the worst on top
    cutoff, age, dives, finished = -np.inf, 0, 0, True
    next_check = _NODES_A_CHECK
    while nodes and -nodes[0][0] > cutoff:
        dives += 1
        if dives % 256 == 0 or age > next_check:  # a dive over narrow items opens a great many nodes
            next_check = age + _NODES_A_CHECK
            if clock.now() > deadline:
                finished = False
                break
        negated, _, item, room, value, pick, count = heapq.heappop(nodes)
        bound = -negated
        while bound > cutoff:
            if count > 0:
                picks.append((pick, item - 1, count))
                pick = len(picks) - 1
            while item < n and widths[item] > room:
                item += 1
            if item == n:
                if pick > 0:
                    heapq.heappush(leaves, (value, -dives, pick))
                    if len(leaves) > k:
                        heapq.heappop(leaves)
                    if len(leaves) == k:
                        cutoff = leaves[0][0] + noise
                break
            width, price = widths[item], values[item]
            most = min(limits[item], room // width)
            item += 1
            rest = table[min(item, n - 1) // stride]
            bound, count = -np.inf, 0
            for copies in range(most, -1, -1):  # of equals, the fullest pattern comes first
                child = value + copies * price + (rest[room - copies * width] if item < n else 0.0)
                if child > bound + noise:
                    bound, count = child, copies
            for copies in range(most, -1, -1):
                left, gained = room - copies * width, value + copies * price
                child = gained + (rest[left] if item < n else 0.0)
                if copies != count and child > cutoff:
                    age += 1
                    heapq.heappush(nodes, (-child, age, item, left, gained, pick, copies))
            room, value = room - count * width, value + count * price

    patterns = np.zeros((len(leaves), n), np.int64)
    for place in range(len(leaves) - 1, -1, -1):
        pick = heapq.heappop(leaves)[2]
        while pick > 0:
            pick, item, count = picks[pick]
            patterns[place, item] = count
    return patterns, ceiling, finished
