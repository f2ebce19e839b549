"""Tabu searches: for heavy independent sets, and for colourings with fewer colours."""

import numpy as np
from numba import njit

from colonnade.cg import clock
from colonnade.cg.arrays import BoolArray, FloatArray, IntArray

_NEVER = 2**62
_ACCEPTED = 0.96
"""The share of its starting weight that a stage must reach for the next one to go on from there."""
_STEPS_BETWEEN_CLOCK_READINGS = 256
_NEAR = 0.9
"""A set that weighs this much may improve the master within a few rounds."""


@njit(cache=True)
def _draw(state: IntArray, below: int) -> int:
    """Returns a pseudo-random whole number. The caller owns the state, so equal calls give equal answers."""
    state[0] = state[0] * 48271 % (2**31 - 1)
    return state[0] * below >> 31


@njit(cache=True)
def _toggle(
    starts: IntArray, neighbours: IntArray, weights: FloatArray, inside: BoolArray, gain: FloatArray, v: int
) -> None:
    """Moves v into or out of the set, and keeps gain[u] at the weight of u less that of its neighbours in the set."""
    change = weights[v] if inside[v] else -weights[v]
    inside[v] = not inside[v]
    for at in range(starts[v], starts[v + 1]):
        gain[neighbours[at]] += change


@njit(cache=True, inline="always")
def _push(
    starts: IntArray,
    neighbours: IntArray,
    weights: FloatArray,
    inside: BoolArray,
    gain: FloatArray,
    free_at: IntArray,
    state: IntArray,
    step: int,
    v: int,
) -> None:
    """Puts v into the set and pushes out its neighbours, which may not return for a few steps."""
    for at in range(starts[v], starts[v + 1]):
        if inside[neighbours[at]]:
            _toggle(starts, neighbours, weights, inside, gain, neighbours[at])
            free_at[neighbours[at]] = step + 3 + _draw(state, 7)
    _toggle(starts, neighbours, weights, inside, gain, v)
    free_at[v] = _NEVER


@njit(cache=True)
def complete(starts: IntArray, neighbours: IntArray, order: IntArray, inside: BoolArray) -> None:
    """Adds, in this order, each vertex that has no neighbour in the set."""
    for v in order:
        at = starts[v]
        while at < starts[v + 1] and not inside[neighbours[at]]:
            at += 1
        if at == starts[v + 1]:
            inside[v] = True


@njit(cache=True)
def _shuffle(order: IntArray, state: IntArray) -> None:
    for at in range(1, len(order)):
        other = _draw(state, at + 1)
        order[at], order[other] = order[other], order[at]


@njit(cache=True)
def _remember(inside: BoolArray, value: float, met: BoolArray, met_values: FloatArray) -> None:
    """Stores a set in the hash table `met`, so that none is held twice. In a collision the heavier set stays."""
    mark = 0
    for v in range(len(inside)):
        mark += inside[v] * (v * v * 2654435761 >> 7)
    line = mark % len(met)
    if value > met_values[line]:
        met_values[line] = value
        for v in range(len(inside)):
            met[line, v] = inside[v]


@njit(cache=True)
def complete_all(starts: IntArray, neighbours: IntArray, vertices: IntArray, sets: BoolArray, deadline: float) -> int:
    """Makes each set maximal among these vertices, and returns how many sets were done by the deadline.

    The order of the vertices changes, so that none is always left out.
    """
    order, state = vertices.copy(), np.ones(1, np.int64)
    for line in range(len(sets)):
        if line % 8 == 0:
            _shuffle(order, state)
        if line % 32 == 0 and clock.now() > deadline:
            return line
        complete(starts, neighbours, order, sets[line])
    return len(sets)


@njit(cache=True)
def sets_through_vertices(
    starts: IntArray,
    neighbours: IntArray,
    weights: FloatArray,
    vertices: IntArray,
    count: int,
    steps: int,
    deadline: float,
    met: BoolArray,
) -> BoolArray:
    """Finds a heavy independent set of the subgraph on `vertices` in each of `count` stages. The sets may repeat.

    Each stage forces another vertex into the set, keeps it there for `steps` steps, and reports the heaviest
    set that it met. The next stage starts from that set, unless it is much lighter than the last start.
    A set that weighs more than 1 is made maximal. A line stays empty once time is up.

    The lines of `met`, if it has any, receive other local optima on the way that weigh nearly 1 or more.
    """
    n, state = len(weights), np.full(1, 1 + steps * 7919)
    order, heavy, size = vertices.copy(), vertices.copy(), 0
    for v in vertices:
        heavy[size] = v
        size += weights[v] > 0
    heavy = heavy[:size]
    inside, gain, free_at = np.zeros(n, np.bool_), weights.copy(), np.zeros(n, np.int64)
    members, start, start_value = np.zeros((count, n), np.bool_), 0, 0.0
    met_values = np.full(len(met), _NEAR)
    for stage in range(count if size else 0):
        if stage % size == 0:
            _shuffle(heavy, state)
        if stage % 16 == 0 and clock.now() > deadline:
            break
        for u in heavy:
            if inside[u] != members[start, u]:
                _toggle(starts, neighbours, weights, inside, gain, u)
            free_at[u] = _NEVER if inside[u] else 0
        v, value, record, step = heavy[stage % size], start_value, 0.0, 0
        if not inside[v]:
            value += gain[v]
            _push(starts, neighbours, weights, inside, gain, free_at, state, step, v)
        for at in range(starts[v], starts[v + 1]):
            free_at[neighbours[at]] = _NEVER
        while v >= 0 and step < steps:
            v, most = -1, -np.inf
            for u in heavy:
                if gain[u] > most and free_at[u] <= step:
                    v, most = u, gain[u]
            if most <= 0 and value > _NEAR and len(met):
                _remember(inside, value, met, met_values)
            if most <= 0 and value > record * (1 + 1e-9):
                record = value
                for u in range(n):
                    members[stage, u] = inside[u]
            if v >= 0:
                value += most
                _push(starts, neighbours, weights, inside, gain, free_at, state, step, v)
            step += most <= 0
        if record > _ACCEPTED * start_value:
            start, start_value = stage, record
        if record > 1:
            _shuffle(order, state)
            complete(starts, neighbours, order, members[stage])
            start_value = _weight(weights, members[start])
    return members


@njit(cache=True)
def _weight(weights: FloatArray, inside: BoolArray) -> float:
    total = 0.0
    for v in range(len(weights)):
        total += weights[v] * inside[v]
    return total


@njit(cache=True)
def _recolour(starts: IntArray, neighbours: IntArray, clashes: IntArray, v: int, old: int, new: int) -> None:
    for at in range(starts[v], starts[v + 1]):
        clashes[neighbours[at], old] -= 1
        clashes[neighbours[at], new] += 1


@njit(cache=True)
def drop_colour(starts: IntArray, neighbours: IntArray, colours: IntArray, k: int, work: int, deadline: float) -> int:
    """Turns a colouring with colours 0 to k into one without k, by Hertz and de Werra's search.

    Returns what is left of `work`, counted in moves looked at. If that is negative, `colours` is no colouring.
    """
    n, state = len(colours), np.full(1, 1 + k * 7919)
    # clashes[v, c] counts the neighbours of v with colour c.
    clashes, free_at = np.zeros((n, k + 1), np.int32), np.zeros((n, k), np.int32)
    for v in range(n):
        for at in range(starts[v], starts[v + 1]):
            clashes[v, colours[neighbours[at]]] += 1
    for v in range(n):
        if colours[v] == k:
            colours[v] = _draw(state, k)
            _recolour(starts, neighbours, clashes, v, k, colours[v])
    step, work = 0, work - len(neighbours) - n * k
    while work >= 0:
        step += 1
        mover, target, least, ties, clashing = -1, 0, n, 0, 0
        for v in range(n):
            own = clashes[v, colours[v]]
            if own == 0:
                continue
            clashing += 1
            for c in range(k):
                change = clashes[v, c] - own
                if change <= least and c != colours[v] and free_at[v, c] <= step:
                    least, ties = change, 1 if change < least else ties + 1
                    if _draw(state, ties) == 0:
                        mover, target = v, c
        if clashing == 0:
            break
        work -= n + clashing * k
        if step % _STEPS_BETWEEN_CLOCK_READINGS == 1 and clock.now() > deadline:
            return -1
        if mover >= 0:
            free_at[mover, colours[mover]] = step + 1 + _draw(state, 10) + 3 * clashing // 5
            _recolour(starts, neighbours, clashes, mover, colours[mover], target)
            colours[mover] = target
    return work
