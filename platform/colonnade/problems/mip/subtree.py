"""Branch-and-bound with subgradient bounds and no LP, for a model whose blocks are all 0/1 knapsacks.

It follows Posta, Ferland and Michelon, "An exact method with variable fixing for solving the generalized assignment
problem". It first asks for a solution at the bound, then for a slightly worse one, and so on. Under so low a cutoff,
probing fixes most variables.
"""

import math
from typing import NamedTuple

import numpy as np
from numba import njit

from colonnade.cg import clock
from colonnade.cg.arrays import FloatArray, IntArray
from colonnade.cg.rows import AT_LEAST
from colonnade.problems.knapsack import TABLE_CELLS
from colonnade.problems.mip.blocks import MASTER
from colonnade.problems.mip.lagrangian import FREE, Knapsacks, Rest, penalties, propagate, relax
from colonnade.problems.mip.oracles.knapsack import Knapsack
from colonnade.problems.mip.program import Bounds
from colonnade.problems.mip.reformulation import Reformulation

_STEPS, _SHORTENING, _MOMENTUM = 20, 0.9, 0.5
_OVERSHOOT = 0.8
"""Subgradient steps aim at a bound that lies past the cutoff by this share of the root's gap."""
_REPEAT = 0.3
"""A node is bounded again, in place of branching, if probing has fixed this share of its free variables."""
_NODES_A_CHECK = 16


class Found(NamedTuple):
    """The end of a search.

    Attributes:
        bound: no solution within the cutoff costs less.
        bounds: every such solution obeys them.
        point: the best solution, if one was found.
    """

    bound: float
    bounds: Bounds
    point: FloatArray | None


def is_searchable(master: Reformulation) -> bool:
    binary = (master.bounds[0] >= 0).all() and (master.bounds[1] <= 1).all()
    knapsacks = _knapsacks(master)
    if not (binary and master.blocks and len(knapsacks) == len(master.blocks) and (master.owners != MASTER).all()):
        return False
    room = max(each.capacity - int(each.weights.clip(max=0).sum()) for each in knapsacks)
    return room * max(len(each.weights) for each in knapsacks) < TABLE_CELLS


def _knapsacks(master: Reformulation) -> list[Knapsack]:
    return [block.oracle for block in master.blocks if block.copies == 1 and isinstance(block.oracle, Knapsack)]


class Subtree:
    """The search on one model, for which `is_searchable` holds."""

    def __init__(self, master: Reformulation, step: float) -> None:
        self._step, size = step, master.first_convexity
        self._order = np.concatenate([block.variables[0] for block in master.blocks])
        units, knapsacks = master.units.take(self._order), _knapsacks(master)
        # Each row is divided by its greatest coefficient, so that one step length suits all duals.
        self._scales = np.full(size, 1e-9)
        np.maximum.at(self._scales, units.rows, np.abs(units.values))
        self._scales[self._scales == 1e-9] = 1.0
        values, rhs = units.values / self._scales[units.rows], master.rows.rhs[:size] / self._scales
        owners = np.repeat(master.owners[self._order], np.diff(units.starts))
        apart = np.bincount(np.unique(owners * size + units.rows) % max(size, 1), minlength=size)
        ones = np.bincount(units.rows[values == 1], minlength=size)
        is_choice = (apart == ones) & (ones == np.bincount(units.rows, minlength=size))
        is_choice &= (rhs == 1) & (master.rows.senses[:size] != AT_LEAST)
        self._model = Knapsacks(
            *(units.costs, units.starts, units.rows, values, rhs, master.rows.senses[:size].copy(), is_choice),
            np.cumsum([0, *(len(each.weights) for each in knapsacks)]),
            np.concatenate([each.weights for each in knapsacks]),
            np.array([each.capacity for each in knapsacks]),
        )

    def search(self, bounds: Bounds, duals: FloatArray, cutoff: float, nodes: float, deadline: float) -> Found:
        """Searches the solutions within the bounds that cost at most `cutoff`, with so many nodes at most."""
        model, step, (lower, upper) = self._model, self._step, (each[self._order] for each in bounds)
        states = np.where(lower == upper, lower, FREE).astype(np.int8)
        duals = duals[: len(model.rhs)] * self._scales
        # Rounding errors grow with the terms of the bound, and not with costs so high that nothing takes them.
        size = abs(_probe(model, states.copy(), duals, math.inf)) + np.abs(duals) @ np.abs(model.rhs)
        noise = 1e-12 * float(size + np.abs(model.costs[model.costs != 0]).min(initial=1.0))
        if noise == math.inf:
            return Found(math.inf, bounds, None)
        cutoff = min(cutoff, (1 + 1e-9) * float(np.maximum(model.costs, 0).sum()) + 2 * noise)
        bound, point = _probe(model, states, duals, cutoff + noise) - noise, None
        rise, last_nodes = max(step, 1e-5 * abs(bound), noise), 0
        while bound <= cutoff and nodes > 0 and point is None:
            target = min(cutoff, step * (math.ceil(bound / step) + rise // step - 1) if step else bound + rise)
            best, cost, used = _search(
                model, states, duals, target + noise, max(step - 2 * noise, noise), nodes, deadline
            )
            if cost < math.inf:
                point = np.empty(len(best))
                point[self._order] = best
            if used < 0:
                break
            bound = cost - 2 * noise if point is not None else math.inf if target == cutoff else target + step / 2
            if used < 2 * last_nodes + 20:  # each search should take a few times as long as the last
                rise *= 2
            nodes, last_nodes = nodes - used, used
        lower, upper = bounds[0].copy(), bounds[1].copy()
        lower[self._order[states == 1]], upper[self._order[states == 0]] = 1.0, 0.0
        return Found(bound if bound <= cutoff + noise else math.inf, (lower, upper), point)


@njit(cache=True)
def _tables(model: Knapsacks, rest: Rest) -> FloatArray:
    return np.empty((2, np.diff(rest.firsts).max() + 1, max(rest.rooms.max(), 0) + 1))


@njit(cache=True)
def _probe(model: Knapsacks, states: IntArray, duals: FloatArray, cutoff: float) -> float:
    """Returns the bound at these duals, and fixes the variables whose other value would lift it past the cutoff."""
    possible, rest = propagate(model, states)
    if not possible:
        return np.inf
    tables, prices, point = _tables(model, rest), np.empty(len(states)), np.empty(len(states))
    bound = relax(model, rest, duals, tables[0], prices, point)
    _fix(states, rest, penalties(model, rest, prices, tables[0], tables[1]), cutoff - bound)
    return bound


@njit(cache=True)
def _fix(states: IntArray, rest: Rest, rises: FloatArray, gap: float) -> int:
    """Fixes each variable with a value that costs more than the gap. Returns their number, or -1 if both values do."""
    count = 0
    for place, j in enumerate(rest.free):
        if min(rises[place, 0], rises[place, 1]) > gap:
            return -1
        if max(rises[place, 0], rises[place, 1]) > gap:
            states[j], count = rises[place, 0] > gap, count + 1
    return count


@njit(cache=True)
def _ascend(
    model: Knapsacks, rest: Rest, duals: FloatArray, cutoff: float, aim: float, table: FloatArray
) -> tuple[float, FloatArray, FloatArray, FloatArray]:
    """Takes subgradient steps towards a bound of `aim`, and leaves the best duals in `duals`.

    Returns:
        The best bound, the reduced costs at it, a mean of the points, and a solution within the cutoff if it met one.
    """
    free, size = rest.free, len(rest.free)
    prices, best_prices, point, mean = np.empty(size), np.empty(size), np.empty(size), np.zeros(size)
    best, now, direction, length, lacks = -np.inf, duals.copy(), np.zeros(len(duals)), 1.0, np.empty(len(duals))
    for turn in range(_STEPS):
        bound = relax(model, rest, now, table, prices, point)
        if bound > best:
            best, duals[:], best_prices[:] = bound, now, prices
        else:
            length *= _SHORTENING
        if best > cutoff:
            break
        lacks[:], cost, share = rest.needs, rest.cost, max(1 / (turn + 1), 0.1)
        for place, j in enumerate(free):
            mean[place] += share * (point[place] - mean[place])
            if point[place]:
                cost += model.costs[j]
                for at in range(model.starts[j], model.starts[j + 1]):
                    lacks[model.rows[at]] -= model.values[at]
        norm, violated = 0.0, False
        for row, sense in enumerate(model.senses):
            violated |= abs(lacks[row]) > 1e-7 and lacks[row] * sense >= 0
            direction[row] = lacks[row] + _MOMENTUM * direction[row]
            if now[row] == 0 and direction[row] * sense < 0:
                direction[row] = 0.0
            norm += direction[row] ** 2
        if not violated and cost <= cutoff:
            return best, best_prices, mean, point
        if norm < 1e-12:
            break
        stride = length * (aim - bound) / norm
        for row, sense in enumerate(model.senses):
            now[row] += stride * direction[row]
            if now[row] * sense < 0:
                now[row] = 0.0
    return best, best_prices, mean, np.empty(0)


@njit(cache=True)
def _search(
    model: Knapsacks, root: IntArray, start: FloatArray, cutoff: float, step: float, nodes: float, deadline: float
) -> tuple[IntArray, float, int]:
    """Returns the cheapest solution within the cutoff, its cost, and the nodes used, or -1 if it met a limit.

    It goes depth first. A better solution must be cheaper by `step`.
    """
    best, best_cost, used, stack = root.copy(), np.inf, 0, [(root.copy(), start.copy())]
    possible, rest = propagate(model, root.copy())
    if not possible:
        return best, best_cost, used
    tables = _tables(model, rest)
    overshoot = _OVERSHOOT * (cutoff - relax(model, rest, start, tables[0], np.empty(len(root)), np.empty(len(root))))
    while stack:
        used += 1
        if used > nodes or (used % _NODES_A_CHECK == 0 and clock.now() > deadline):
            return best, best_cost, -1
        states, duals = stack.pop()
        possible, rest = propagate(model, states)
        if possible and len(rest.free) == 0 and rest.cost <= cutoff:
            best, best_cost, cutoff = states, rest.cost, rest.cost - step
        if not possible or len(rest.free) == 0:
            continue
        bound, prices, mean, solution = _ascend(model, rest, duals, cutoff, cutoff + overshoot, tables[0])
        if len(solution):
            best = states.copy()
            best[rest.free] = solution
            best_cost = (model.costs * best).sum()
            cutoff = best_cost - step
        if bound > cutoff:
            continue
        fixed = _fix(states, rest, penalties(model, rest, prices, tables[0], tables[1]), cutoff - bound)
        if fixed > _REPEAT * len(rest.free):
            stack.append((states, duals))
        elif fixed >= 0:
            # A switch, whose weight is negative, decides more than the items that it makes room for.
            scores = mean * (1 - mean) * np.where(model.weights[rest.free] < 0, np.abs(prices).sum(), np.abs(prices))
            place = np.where(states[rest.free] == FREE, scores, -1.0).argmax()
            for value in (0, 1) if mean[place] >= 0.5 else (1, 0):
                child = states.copy()
                child[rest.free[place]] = value
                stack.append((child, duals.copy()))
    return best, best_cost, used
