"""The best set of customers for each facility: one 0/1 knapsack each."""

import numpy as np
from numba import njit

from colonnade.cg import clock
from colonnade.cg.arrays import BoolArray, FloatArray, IntArray
from colonnade.problems.knapsack import TABLE_CELLS, k_best


@njit(cache=True)
def _fill(
    profits: FloatArray, weights: IntArray, capacity: int, deadline: float, taken: BoolArray
) -> tuple[float, bool]:
    """Marks the most profitable set of items, which all gain and together overflow the capacity.

    Returns a bound on the profit, and whether the set attains it.

    Let λ be the profit per unit of the first item that a greedy fill must skip. No set gains more than
    U = λ·capacity + Σ max(p - λw, 0), and one that goes against the sign of an item's p - λw loses
    that much of U. So only the items with |p - λw| ≤ U - (the greedy profit) are left to search.
    """
    rates = profits / np.maximum(weights, 1e-300)
    room, greedy, critical = capacity, 0.0, -1.0
    for item in np.argsort(-rates):
        taken[item] = weights[item] <= room
        if taken[item]:
            room -= weights[item]
            greedy += profits[item]
        elif critical < 0:
            critical = rates[item]
    ceiling = critical * capacity
    for item in range(len(profits)):
        ceiling += max(profits[item] - critical * weights[item], 0.0)

    core, size = np.empty(len(profits), np.int64), 0
    room, settled = capacity, 0.0
    for item in range(len(profits)):
        if weights[item] > 0 and abs(profits[item] - critical * weights[item]) <= ceiling - greedy + 1e-12 * ceiling:
            core[size] = item
            size += 1
        elif taken[item]:
            room -= weights[item]
            settled += profits[item]
    core = core[:size]
    limits = np.minimum(room // weights[core], 1)
    best, core_profit, finished = k_best(weights[core], profits[core], limits, room, 1, deadline, TABLE_CELLS)
    if not finished:
        return ceiling, False
    for place, item in enumerate(core):
        taken[item] = len(best) > 0 and best[0, place] > 0
    return settled + (core_profit if len(best) > 0 else 0.0), True


@njit(cache=True)
def best_sets(
    costs: FloatArray, demands: IntArray, capacities: IntArray, duals: FloatArray, deadline: float
) -> tuple[BoolArray, FloatArray, bool]:
    """Finds for each facility the non-empty set with the most Σ (dual - cost), and a bound on that profit.

    The bounds are attained if the flag is set. A facility that no customer fits has the bound -inf.
    """
    m, n = costs.shape
    served, ceilings, exact = np.zeros((m, n), np.bool_), np.empty(m), True
    items, profits, weights = np.empty(n, np.int64), np.empty(n), np.empty(n, np.int64)
    for f in range(m):
        size, load, total = 0, 0, 0.0
        single, single_profit = -1, -np.inf
        for u in range(n):
            profit = duals[u] - costs[f, u]
            if demands[u] <= capacities[f]:
                if profit > 0:
                    items[size], profits[size], weights[size] = u, profit, demands[u]
                    size, load, total = size + 1, load + demands[u], total + profit
                elif profit > single_profit:
                    single, single_profit = u, profit
        if size == 0:
            ceilings[f] = single_profit
            if single >= 0:
                served[f, single] = True
            continue
        taken = np.ones(size, np.bool_)
        if load > capacities[f]:
            if not exact or (f % 16 == 15 and clock.now() > deadline):
                ceilings[f], exact = total, False
                continue
            total, exact = _fill(profits[:size], weights[:size], capacities[f], deadline, taken)
        ceilings[f] = total
        for place in range(size):
            served[f, items[place]] = taken[place]
    return served, ceilings, exact


@njit(cache=True)
def variants(
    costs: FloatArray,
    demands: IntArray,
    capacities: IntArray,
    duals: FloatArray,
    facilities: IntArray,
    starts: IntArray,
    rows: IntArray,
    each: int,
) -> tuple[IntArray, BoolArray]:
    """Finds for each column the sets that lose least by a change of one customer, with their facilities.

    A member is dropped. Any other customer is added, in place of the least profitable member that makes room
    if there is none. No set repeats, since each changes another customer. The best change of every column
    comes first, then the second best, and so on.
    """
    n = len(duals)
    owners, served = np.empty(each * len(facilities), np.int64), np.zeros((each * len(facilities), n), np.bool_)
    losses, leaving, count = np.empty((len(facilities), n)), np.full((len(facilities), n), -1), 0
    for j, f in enumerate(facilities):
        members, room = rows[starts[j] : starts[j + 1] - 1], capacities[f]
        for v in members:
            room -= demands[v]
        for u in range(n):
            loss = 0.0 if demands[u] <= room else np.inf
            for v in members[: len(members) * (demands[u] > room)]:
                if demands[u] <= room + demands[v] and duals[v] - costs[f, v] < loss:
                    loss, leaving[j, u] = duals[v] - costs[f, v], v
            losses[j, u] = loss - duals[u] + costs[f, u]
        for v in members:
            losses[j, v], leaving[j, v] = duals[v] - costs[f, v] if len(members) > 1 else np.inf, v
    for _ in range(min(each, n)):
        for j, f in enumerate(facilities):
            u = 0
            for v in range(n):
                u = v if losses[j, v] < losses[j, u] else u
            if losses[j, u] < np.inf:
                for v in rows[starts[j] : starts[j + 1] - 1]:
                    served[count, v] = v != leaving[j, u]
                served[count, u] = u != leaving[j, u]
                owners[count], losses[j, u], count = f, np.inf, count + 1
    return owners[:count], served[:count]


@njit(cache=True)
def sparse_columns(
    fixed_costs: FloatArray, costs: FloatArray, facilities: IntArray, served: BoolArray
) -> tuple[FloatArray, IntArray, IntArray, FloatArray]:
    """Builds the arrays of the columns in which `facilities[j]` serves the customers marked in `served[j]`."""
    count, n = served.shape
    totals, starts = np.empty(count), np.zeros(count + 1, np.int64)
    rows, at = np.empty(served.sum() + count, np.int32), 0
    for j, f in enumerate(facilities):
        totals[j] = fixed_costs[f]
        for u in range(n):
            if served[j, u]:
                totals[j] += costs[f, u]
                rows[at] = u
                at += 1
        rows[at] = n + f
        at += 1
        starts[j + 1] = at
    return totals, starts, rows, np.ones(at)
