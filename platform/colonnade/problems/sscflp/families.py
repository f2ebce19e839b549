"""The cheapest member of each column's family (Haghani, Yarkony and Regan, sections 6.1 and 7.1).

Columns go in and come out as the arrays of `Columns`; a column's last row is its facility's. Costs are
summed in the order of the rows, as in pricing, so that equal columns get equal costs.
"""

import numpy as np
from numba import njit

from colonnade.cg.arrays import FloatArray, IntArray


@njit(cache=True)
def best_subsets(
    fixed_costs: FloatArray, costs: FloatArray, starts: IntArray, rows: IntArray, duals: FloatArray
) -> tuple[FloatArray, IntArray, IntArray]:
    """Keeps in each column the customers whose dual exceeds their cost, or else its most profitable one."""
    n, count = costs.shape[1], len(starts) - 1
    totals, new_starts, new_rows = np.empty(count), np.zeros(count + 1, np.int64), np.empty_like(rows)
    size = 0
    for j in range(count):
        last = starts[j + 1] - 1
        serving, total = costs[rows[last] - n], fixed_costs[rows[last] - n]
        for at in range(starts[j], last):
            u = rows[at]
            gains = duals[u] > serving[u]
            new_rows[size] = u
            size += gains
            total += gains * serving[u]
        if size == new_starts[j]:
            best = rows[starts[j]]
            for u in rows[starts[j] : last]:
                if duals[u] - serving[u] > duals[best] - serving[best]:
                    best = u
            new_rows[size] = best
            size += 1
            total += serving[best]
        new_rows[size] = rows[last]
        size += 1
        totals[j], new_starts[j + 1] = total, size
    return totals, new_starts, new_rows[:size]


@njit(cache=True)
def best_substitutes(
    fixed_costs: FloatArray,
    costs: FloatArray,
    levels: IntArray,
    starts: IntArray,
    rows: IntArray,
    inside: FloatArray,
    outside: FloatArray,
) -> tuple[FloatArray, IntArray, IntArray]:
    """Finds the cheapest member of each column's wide family.

    Each customer's place may go to any customer whose demand, of rank `levels[u]`, is no larger.
    A column's own customers are valued at the duals `inside`, the others at `outside`. The sets that can
    be matched to the places form a matroid, so it is optimal to seat customers by falling profit, each
    in the smallest free place that holds it.
    """
    n, count = costs.shape[1], len(starts) - 1
    totals, new_starts, new_rows = np.empty(count), np.zeros(count + 1, np.int64), np.empty_like(rows)
    rankings, ranked = np.empty((len(costs), 2 * n), np.int32), np.zeros(len(costs), np.bool_)
    own, seated, places = np.zeros(n, np.bool_), np.zeros(n, np.bool_), np.zeros(levels.max() + 1, np.int64)
    duals = np.concatenate((inside[:n], outside[:n]))  # entry u is customer u as a member, n + u as a non-member
    size = 0
    for j in range(count):
        last = starts[j + 1] - 1
        f, free = rows[last] - n, last - starts[j]
        if not ranked[f]:
            rankings[f], ranked[f] = np.argsort(np.concatenate((costs[f], costs[f])) - duals), True
        places[:] = 0
        for u in rows[starts[j] : last]:
            own[u] = True
            places[levels[u]] += 1
        for entry in rankings[f]:
            u = entry if entry < n else entry - n
            if own[u] != (entry < n):
                continue
            if free == 0 or (duals[entry] <= costs[f, u] and free < last - starts[j]):
                break
            level = levels[u]
            while level < len(places) and places[level] == 0:
                level += 1
            if level < len(places):
                places[level] -= 1
                seated[u], free = True, free - 1
        totals[j] = fixed_costs[f]
        for u in range(n):
            if seated[u]:
                new_rows[size] = u
                size += 1
                totals[j] += costs[f, u]
            own[u] = seated[u] = False
        new_rows[size] = rows[last]
        size += 1
        new_starts[j + 1] = size
    return totals, new_starts, new_rows[:size]
