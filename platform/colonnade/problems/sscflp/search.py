"""Assigning customers to facilities: a greedy pass and local search. `owners[u]` is customer u's facility."""

import numpy as np
from numba import njit

from colonnade.cg import clock
from colonnade.cg.arrays import FloatArray, IntArray

_MOST_SWEEPS = 30
_EXTRA_ROUNDS = 40
"""The search goes on for so many more rounds while it has no feasible assignment."""
_GAIN = 1e-9
_WORK_BETWEEN_CLOCK_READINGS = 500_000


@njit(cache=True)
def assign(costs: FloatArray, demands: IntArray, capacities: IntArray) -> IntArray:
    """Gives each customer, largest first, to the cheapest facility with room, or else to the emptiest."""
    owners, rooms = np.empty(len(demands), np.int64), capacities.copy()
    for u in np.argsort(-demands, kind="mergesort"):
        best, least = int(np.argmax(rooms)), np.inf
        for f in range(len(rooms)):
            if demands[u] <= rooms[f] and costs[f, u] < least:
                best, least = f, costs[f, u]
        owners[u] = best
        rooms[best] -= demands[u]
    return owners


@njit(cache=True, inline="always")
def _penalty(prices: FloatArray, rooms: IntArray, f: int, added: int) -> float:
    """Computes how much this added load raises the penalty for facility f's overload."""
    return prices[f] * (max(added - rooms[f], 0) - max(-rooms[f], 0))


@njit(cache=True, inline="always")
def _move(demands: IntArray, owners: IntArray, rooms: IntArray, counts: IntArray, u: int, g: int) -> None:
    f, owners[u] = owners[u], g
    rooms[f], rooms[g] = rooms[f] + demands[u], rooms[g] - demands[u]
    counts[f], counts[g] = counts[f] - 1, counts[g] + 1


@njit(cache=True)
def _sweep(
    fixed_costs: FloatArray,
    costs: FloatArray,
    demands: IntArray,
    prices: FloatArray,
    owners: IntArray,
    rooms: IntArray,
    counts: IntArray,
    deadline: float,
) -> bool:
    """Gives each customer u a chance to lower cost + priced overload, and returns whether any did.

    Customer u moves from f to g, and perhaps pushes a customer v on from g to an open facility h, which may be f.
    That is tried only if u's own move pays when g's overload is left aside.
    """
    m, n = costs.shape
    moved, work = False, 0
    for u in range(n):
        if work > _WORK_BETWEEN_CLOCK_READINGS:
            if clock.now() > deadline:
                return False
            work = 0
        work += m
        for g in range(m):
            f = owners[u]
            own = (
                costs[g, u] - costs[f, u] + _penalty(prices, rooms, f, -demands[u]) + (counts[g] == 0) * fixed_costs[g]
            )
            closing = (counts[f] == 1) * fixed_costs[f]
            if g == f or own - closing >= -_GAIN:
                continue
            least, pushed, target = own - closing + _penalty(prices, rooms, g, demands[u]), -1, -1
            work += n + counts[g] * m
            rooms[f] += demands[u]
            for v in range(n):
                if owners[v] == g:
                    both = own + _penalty(prices, rooms, g, demands[u] - demands[v]) - costs[g, v]
                    for h in range(m):
                        if counts[h] and h != g and both + costs[h, v] < least:
                            change = both + costs[h, v] + _penalty(prices, rooms, h, demands[v])
                            if change < least:
                                least, pushed, target = change, v, h
            rooms[f] -= demands[u]
            if least < -_GAIN:
                _move(demands, owners, rooms, counts, u, g)
                if pushed >= 0:
                    _move(demands, owners, rooms, counts, pushed, target)
                moved = True
    return moved


@njit(cache=True)
def improve(
    fixed_costs: FloatArray,
    costs: FloatArray,
    demands: IntArray,
    capacities: IntArray,
    owners: IntArray,
    price: float,
    rounds: int,
    deadline: float,
) -> float:
    """Runs a local search that prices each facility's overload, as Yagiura, Ibaraki and Glover's ejection chains do.

    After each descent the prices of the overloaded facilities rise, or all prices fall if there is none. The
    search so keeps crossing the edge of the feasible region, where the best assignments lie.

    Returns:
        The cost of the best feasible assignment, which it leaves in `owners`; infinity if it met none.
    """
    m, n = costs.shape
    present, prices, rooms, counts = owners.copy(), np.full(m, price), capacities.copy(), np.zeros(m, np.int64)
    for u in range(n):
        rooms[owners[u]] -= demands[u]
        counts[owners[u]] += 1
    record = _cost(fixed_costs, costs, present, rooms, counts)
    for turn in range(rounds + _EXTRA_ROUNDS):
        if record < np.inf and (turn >= rounds or clock.now() > deadline):
            break
        for _ in range(_MOST_SWEEPS):
            if not _sweep(fixed_costs, costs, demands, prices, present, rooms, counts, deadline):
                break
        cost = _cost(fixed_costs, costs, present, rooms, counts)
        for f in range(m):
            prices[f] *= 0.6 if cost < np.inf else 1.0 if rooms[f] >= 0 else 1.25 if record < np.inf else 2.0
        if cost < record:
            record = cost
            for u in range(n):
                owners[u] = present[u]
    return record


@njit(cache=True)
def _cost(fixed_costs: FloatArray, costs: FloatArray, owners: IntArray, rooms: IntArray, counts: IntArray) -> float:
    """Computes the cost of an assignment, which is infinite if a facility is overloaded."""
    cost = 0.0
    for f in range(len(rooms)):
        cost += np.inf if rooms[f] < 0 else (counts[f] > 0) * fixed_costs[f]
    for u in range(len(owners)):
        cost += costs[owners[u], u]
    return cost
