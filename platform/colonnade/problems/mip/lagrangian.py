"""The Lagrangian relaxation of a model whose blocks are all 0/1 knapsacks, in numba.

A variable's state is 0, 1 or FREE. The kernels touch only the free ones, which are few once probing has begun.
"""

from typing import NamedTuple

import numpy as np
from numba import njit

from colonnade.cg.arrays import BoolArray, FloatArray, IntArray
from colonnade.problems.mip.program import FEASIBILITY

FREE = -1


class Knapsacks(NamedTuple):
    """The model. Block b has the variables from `firsts[b]` up to `firsts[b + 1]`.

    Attributes:
        starts, rows, values: each variable's coefficients in the master's rows.
        is_choice: the rows that take at most one of their variables, all of which are in different blocks.
    """

    costs: FloatArray
    starts: IntArray
    rows: IntArray
    values: FloatArray
    rhs: FloatArray
    senses: IntArray
    is_choice: BoolArray
    firsts: IntArray
    weights: IntArray
    capacities: IntArray


class Rest(NamedTuple):
    """What the fixed variables leave.

    Attributes:
        free: the free variables. Those of block b are `free[firsts[b]:firsts[b + 1]]`.
        rooms: each block's capacity, when its free variables are as light as they can be.
        needs: the right-hand sides.
        cost: of the fixed variables.
    """

    free: IntArray
    firsts: IntArray
    rooms: IntArray
    needs: FloatArray
    cost: float


@njit(cache=True)
def _rest(model: Knapsacks, states: IntArray) -> Rest:
    free, firsts = np.empty(len(states), np.int64), np.zeros(len(model.firsts), np.int64)
    rooms, needs, cost, count = model.capacities.copy(), model.rhs.copy(), 0.0, 0
    for block in range(len(rooms)):
        for j in range(model.firsts[block], model.firsts[block + 1]):
            if states[j] == FREE:
                free[count], count = j, count + 1
                rooms[block] -= min(model.weights[j], 0)
            elif states[j] == 1:
                rooms[block] -= model.weights[j]
                cost += model.costs[j]
                for at in range(model.starts[j], model.starts[j + 1]):
                    needs[model.rows[at]] -= model.values[at]
        firsts[block + 1] = count
    return Rest(free[:count], firsts, rooms, needs, cost)


@njit(cache=True)
def propagate(model: Knapsacks, states: IntArray) -> tuple[bool, Rest]:
    """Fixes the variables that a row or a capacity decides. Returns whether a solution may be left, and the rest."""
    while True:
        rest = _rest(model, states)
        # How far each row can rise above its least value, and fall below its greatest.
        rise = np.where(model.senses <= 0, rest.needs, np.inf) + FEASIBILITY
        fall = np.where(model.senses >= 0, -rest.needs, np.inf) + FEASIBILITY
        for j in rest.free:
            for at in range(model.starts[j], model.starts[j + 1]):
                rise[model.rows[at]] -= min(model.values[at], 0.0)
                fall[model.rows[at]] += max(model.values[at], 0.0)
        if (rest.rooms < 0).any() or (rise < 0).any() or (fall < 0).any():
            return False, rest
        changed = False
        for block, room in enumerate(rest.rooms):
            for j in rest.free[rest.firsts[block] : rest.firsts[block + 1]]:
                if abs(model.weights[j]) > room:
                    states[j] = model.weights[j] < 0
                for at in range(model.starts[j], model.starts[j + 1]):
                    row, value = model.rows[at], model.values[at]
                    if abs(value) > min(rise[row], fall[row]):
                        states[j] = (value < 0) == (abs(value) > rise[row])
                changed |= states[j] != FREE
        if not changed:
            return True, rest


@njit(cache=True, inline="always")
def _add_item(before: FloatArray, after: FloatArray, weight: int, gain: float, least: int, room: int) -> None:
    """Fills `after[c]`, the most gain within the capacity c with one more item, for c from `least` to `room`."""
    middle = max(least, weight)
    for c in range(least, middle):
        after[c] = before[c]
    without, lighter, out = before[middle : room + 1], before[middle - weight :], after[middle : room + 1]
    for c in range(len(out)):
        with_item = lighter[c] + gain
        out[c] = with_item if with_item > without[c] else without[c]


@njit(cache=True)
def relax(
    model: Knapsacks, rest: Rest, duals: FloatArray, table: FloatArray, prices: FloatArray, point: FloatArray
) -> float:
    """Returns the Lagrangian bound. For each place in `rest.free`, it writes the reduced cost and the best value."""
    free, weights, items = rest.free, model.weights, np.empty(len(table), np.int64)
    starts, rows, values, costs = model.starts, model.rows, model.values, model.costs
    bound = rest.cost + (duals * rest.needs).sum()
    for block, room in enumerate(rest.rooms):
        count = total = 0
        for place in range(rest.firsts[block], rest.firsts[block + 1]):
            j = free[place]
            price = costs[j]
            for at in range(starts[j], starts[j + 1]):
                price -= duals[rows[at]] * values[at]
            prices[place], point[place] = price, price < 0
            if price * weights[j] < 0:
                items[count], count, total = place, count + 1, total + abs(weights[j])
        if total > room:
            table[0, : room + 1] = 0.0
            for i in range(count):
                weight = abs(weights[free[items[i]]])
                total -= weight
                _add_item(table[i], table[i + 1], weight, abs(prices[items[i]]), max(room - total, 0), room)
            for i in range(count - 1, -1, -1):
                if table[i + 1, room] > table[i, room]:
                    room -= abs(weights[free[items[i]]])
                else:
                    point[items[i]] = 1 - point[items[i]]
    for place in range(len(free)):
        bound += prices[place] * point[place]
    return bound


@njit(cache=True)
def penalties(
    model: Knapsacks, rest: Rest, prices: FloatArray, forward: FloatArray, backward: FloatArray
) -> FloatArray:
    """Returns, for each free variable, how far the bound rises if it is 0, and if it is 1.

    A variable that is 1 makes the others of a choice row 0. They are in other blocks, so their penalties add up.
    """
    free, own = rest.free, np.zeros((len(rest.free), 2))
    for block, room in enumerate(rest.rooms):
        _probe_block(
            model.weights, free, rest.firsts[block], rest.firsts[block + 1], room, prices, forward, backward, own
        )
    totals, least = np.zeros(len(model.rhs)), np.full((len(model.rhs), 2), np.inf)
    for place, j in enumerate(free):
        for row in model.rows[model.starts[j] : model.starts[j + 1]]:
            totals[row] += own[place, 0]
            extra = own[place, 1] - own[place, 0]
            least[row, 0], least[row, 1] = min(least[row, 0], extra), min(least[row, 1], max(least[row, 0], extra))
    joint = own.copy()
    for place, j in enumerate(free):
        for row in model.rows[model.starts[j] : model.starts[j + 1]]:
            if model.is_choice[row]:
                extra = own[place, 1] - own[place, 0]
                other = least[row, 1] if extra == least[row, 0] else least[row, 0]
                joint[place, 0] = max(
                    joint[place, 0], totals[row] + (other if model.senses[row] == 0 else min(other, 0))
                )
                joint[place, 1] = max(joint[place, 1], totals[row] + extra)
    return joint


@njit(cache=True)
def _probe_block(
    weights: IntArray,
    free: IntArray,
    first: int,
    end: int,
    room: int,
    prices: FloatArray,
    forward: FloatArray,
    backward: FloatArray,
    own: FloatArray,
) -> None:
    """Writes the penalties within one block, from the tables of the items before and after each one that gains."""
    items = [place for place in range(first, end) if prices[place] * weights[free[place]] < 0]
    count = len(items)
    forward[0, : room + 1] = backward[count, : room + 1] = 0.0
    for i, place in enumerate(items):
        _add_item(forward[i], forward[i + 1], abs(weights[free[place]]), abs(prices[place]), 0, room)
        last = items[count - 1 - i]
        _add_item(backward[count - i], backward[count - 1 - i], abs(weights[free[last]]), abs(prices[last]), 0, room)
    best, i = forward[count, room], 0
    for place in range(first, end):
        weight, gain = weights[free[place]], abs(prices[place])
        heavy, left = int(weight > 0 or (weight == 0 and prices[place] >= 0)), room - abs(weight)
        if prices[place] * weight < 0:
            without = with_item = 0.0
            for c in range(room + 1):
                without = max(without, forward[i, c] + backward[i + 1, room - c])
            for c in range(left + 1):
                with_item = max(with_item, forward[i, c] + backward[i + 1, left - c])
            own[place, heavy], own[place, 1 - heavy], i = best - with_item - gain, best - without, i + 1
        else:
            own[place, heavy] = best - forward[count, left] + gain
