"""A compiled subgradient method for the Lagrangian function of a node.

With the customers' rows relaxed at duals π, a facility is worth its fixed cost less its best knapsack, and the
function is Σ π plus the worth of the best choice of facilities. Every value of it is a valid bound.
"""

from typing import NamedTuple

import numpy as np
from numba import njit

from colonnade.cg import clock
from colonnade.cg.arrays import BoolArray, FloatArray, IntArray

OPEN, FREE, CLOSED = 1, 0, -1
_SEARCH_STEPS = 2000
"""A knapsack that needs more steps than this counts with its LP bound."""
_LONG_SORT = 300
"""Sorting more customers than this takes long enough to read the clock afterwards."""
_LAST_SHARE = 1e-3
_MOMENTUM = 0.7
_PAIRS_BETWEEN_CLOCK_READINGS = 100_000


class Knapsacks(NamedTuple):
    """The knapsack problems of all facilities.

    Facility f may take `customers[starts[f]:starts[f + 1]]` at those `costs`, within `rooms[f]`.

    Attributes:
        fixed_costs: with the cost of the customers that the facility must serve, who have no dual.
        is_free: for each customer, 1 if it has a choice of facilities and otherwise 0.
    """

    starts: IntArray
    customers: IntArray
    costs: FloatArray
    demands: IntArray
    rooms: IntArray
    fixed_costs: FloatArray
    is_free: FloatArray


@njit(cache=True)
def _search(
    profits: FloatArray, weights: FloatArray, size: int, room: float, path: BoolArray, best: BoolArray
) -> float:
    """Marks the `best` set by Horowitz and Sahni's depth-first search, over items sorted by profit per unit.

    Returns that set's profit, or infinity if the search gave up. A branch is cut when even a fractional
    fill of its room with the next item cannot beat the record.
    """
    item, value, record = 0, 0.0, -1.0
    for _ in range(_SEARCH_STEPS):
        end, rest, gain = item, room, 0.0
        while end < size and weights[end] <= rest:
            rest, gain, end = rest - weights[end], gain + profits[end], end + 1
        if value + gain + (rest * profits[end] / weights[end] if end < size else 0.0) > record:
            for at in range(item, min(end + 1, size)):
                path[at] = at < end
            room, value, item = rest, value + gain, min(end + 1, size)
            if item < size:
                continue
            if value > record:
                record = value
                for at in range(size):
                    best[at] = path[at]
        item -= 1
        while item >= 0 and not path[item]:
            item -= 1
        if item < 0:
            return record
        path[item], room, value, item = False, room + weights[item], value - profits[item], item + 1
    return np.inf


@njit(cache=True)
def evaluate(
    data: Knapsacks,
    duals: FloatArray,
    states: IntArray,
    threshold: float,
    deadline: float,
    worths: FloatArray,
    taken: BoolArray,
) -> None:
    """Computes a lower bound on each facility's worth, and marks the customers that give it.

    The knapsack's LP bound will do for a free facility that it already puts above the threshold. After the deadline
    the customers are no longer sorted, and the bound is that of taking every profitable one.
    """
    starts, customers, costs, demands, rooms, fixed_costs, _ = data
    n = len(duals)
    places, profits, weights = np.empty(n, np.int64), np.empty(n), np.empty(n)
    path, best = np.empty(n, np.bool_), np.empty(n, np.bool_)
    size, late = 0, False
    for f in range(len(rooms)):
        late = late or (size > _LONG_SORT and clock.now() > deadline)
        size, worths[f] = 0, np.inf
        for at in range(starts[f], starts[f + 1] if states[f] != CLOSED else 0):
            profit, taken[at] = duals[customers[at]] - costs[at], False
            if profit > 0:
                weight, place = float(demands[customers[at]]), size
                while not late and place > 0 and profits[place - 1] * weight < profit * weights[place - 1]:
                    places[place], profits[place], weights[place] = (
                        places[place - 1],
                        profits[place - 1],
                        weights[place - 1],
                    )
                    place -= 1
                places[place], profits[place], weights[place], size = at, profit, weight, size + 1
        end, rest, gain = 0, float(rooms[f]), 0.0
        while end < size and weights[end] <= rest:
            taken[places[end]], rest, gain, end = True, rest - weights[end], gain + profits[end], end + 1
        if late:
            for item in range(end, size):
                gain += profits[item]
        elif end < size:
            gain += rest * profits[end] / weights[end]
            if states[f] == OPEN or fixed_costs[f] - gain <= threshold:
                exact = _search(profits, weights, size, float(rooms[f]), path, best)
                for item in range(size if exact < np.inf else 0):
                    taken[places[item]] = best[item]
                gain = min(gain, exact)
        if states[f] != CLOSED:
            worths[f] = fixed_costs[f] - gain


@njit(cache=True)
def choose(worths: FloatArray, states: IntArray, fewest: int, most: int, chosen: BoolArray) -> tuple[float, float]:
    """Marks the open facilities and the best free ones. Returns their worth, and the dual of their number."""
    total, count, last = 0.0, 0, 0.0
    for f in range(len(worths)):
        chosen[f] = states[f] == OPEN
        if chosen[f]:
            total, count = total + worths[f], count + 1
    while count <= most:
        best, least = -1, np.inf
        for f in range(len(worths)):
            if not chosen[f] and worths[f] < least:
                best, least = f, worths[f]
        if count >= fewest and (least >= 0 or count == most):
            return total, min(least, 0.0) if last <= 0 else last
        if best < 0:
            break
        chosen[best], total, count, last = True, total + least, count + 1, least
    return np.inf, 0.0


@njit(cache=True)
def maximise(
    data: Knapsacks,
    start: FloatArray,
    states: IntArray,
    fewest: int,
    most: int,
    target: float,
    patience: int,
    steps: int,
    deadline: float,
    chosen: BoolArray,
    taken: BoolArray,
) -> tuple[float, FloatArray, int]:
    """Takes Polyak steps from `start`, along a running mean of the subgradients, until the bound passes the target.

    The first step aims at the target. Steps halve in length whenever `patience` steps bring no record.
    `chosen` and `taken` keep the last steps' facilities and assignments, one line per step, in rotation.

    Returns:
        The best bound, its duals, and the number of steps taken.
    """
    starts, customers, is_free = data.starts, data.customers, data.is_free
    n, m = len(start), len(states)
    duals, best_duals, direction, worths = start.copy(), start.copy(), np.zeros(n), np.empty(m)
    best, idle, threshold, step, share = -np.inf, 0, np.inf, 0, 1.0
    period = 1 + _PAIRS_BETWEEN_CLOCK_READINGS // (len(customers) + 1)
    while step < steps and share > _LAST_SHARE:
        line = step % len(chosen)
        evaluate(data, duals, states, threshold, deadline, worths, taken[line])
        value, threshold = choose(worths, states, fewest, most, chosen[line])
        step, threshold = step + 1, max(threshold, 0.0) * 2
        for u in range(n):
            value += is_free[u] * duals[u]
            direction[u] = _MOMENTUM * direction[u] + is_free[u]
        for f in range(m):
            for at in range(starts[f], starts[f + 1] if chosen[line, f] else 0):
                direction[customers[at]] -= taken[line, at]
        idle = 0 if value > best else idle + 1
        length = 0.0
        for u in range(n):
            best_duals[u] = duals[u] if value > best else best_duals[u]
            length += direction[u] ** 2
        best = max(best, value)
        if best >= target or length < 1e-12 or (step % period == 0 and clock.now() > deadline):
            break
        if idle >= patience:
            share, idle = share / 2, 0
        stride = share * (min(target, best + 0.05 * abs(best)) - value + 1e-4 * abs(best)) / length
        for u in range(n):
            duals[u] = max(duals[u] + stride * direction[u], 0.0)
    return best, best_duals, step
