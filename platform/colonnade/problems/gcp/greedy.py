"""Kernels for greedy colourings and cliques, which bound the chromatic number from above and below."""

import numpy as np
from numba import njit

from colonnade.cg.arrays import BoolArray, IntArray

_BLOCK = 256


@njit(cache=True)
def colour(starts: IntArray, neighbours: IntArray, by_saturation: bool) -> IntArray:
    """Gives one vertex after another its lowest free colour.

    Vertices come in the file's order or, as in Brélaz's DSATUR, by the most colours among their
    neighbours and then the most uncoloured neighbours.
    """
    n = len(starts) - 1
    colours, urgency, most = np.full(n, -1), np.zeros(n, np.int32), 0
    for v in range(n):
        urgency[v] = starts[v + 1] - starts[v]
        most = max(most, urgency[v])
    taken = np.zeros((most + 1, n), np.bool_)
    for turn in range(n):
        v = _most_urgent(urgency, turn) if by_saturation else turn
        c = 0
        while taken[c, v]:
            c += 1
        colours[v], urgency[v] = c, -1
        for at in range(starts[v], starts[v + 1]):
            u = neighbours[at]
            urgency[u] += (urgency[u] >= 0) * (n * (not taken[c, u]) - 1)
            taken[c, u] = True
    return colours


@njit(cache=True)
def _most_urgent(urgency: IntArray, v: int) -> int:
    """Returns v, or the first of the most urgent vertices if they are more urgent than v.

    It takes the maximum of a block at a time, which the compiler vectorises.
    """
    most, place = urgency[v], -1
    for start in range(0, len(urgency), _BLOCK):
        block, top = urgency[start : start + _BLOCK], most
        for at in range(len(block)):
            top = max(top, block[at])
        if top > most:
            most, place = top, start
    while place >= 0 and urgency[place] != most:
        place += 1
    return v if place < 0 else place


@njit(cache=True)
def grow(starts: IntArray, neighbours: IntArray, inside: BoolArray) -> None:
    """Makes an independent set maximal, by adding the vertices that it can take in ascending order."""
    blocked = np.zeros(len(inside), np.bool_)
    for is_adding in (False, True):
        for v in range(len(inside)):
            if not (inside[v] or blocked[v]) if is_adding else inside[v]:
                inside[v] = True
                for at in range(starts[v], starts[v + 1]):
                    blocked[neighbours[at]] = True


@njit(cache=True)
def first_clash(starts: IntArray, neighbours: IntArray, colours: IntArray) -> tuple[int, int]:
    """Returns two neighbours that have the same colour, or (-1, -1) if there are none."""
    for v in range(len(colours)):
        for at in range(starts[v], starts[v + 1]):
            if colours[neighbours[at]] == colours[v]:
                return v, neighbours[at]
    return -1, -1


@njit(cache=True)
def clique(starts: IntArray, neighbours: IntArray, order: IntArray, tries: int) -> IntArray:
    """Grows a clique greedily from each of the first `tries` vertices of `order`, and returns the largest."""
    largest = order[:0]
    for seed in order[:tries]:
        joined = np.zeros(len(order), np.int64)  # for each vertex, the number of members that it is adjacent to
        members, size = order.copy(), 0
        for place in range(-1, len(order)):
            v = seed if place < 0 else order[place]
            if joined[v] == size:
                members[size] = v
                size += 1
                for at in range(starts[v], starts[v + 1]):
                    joined[neighbours[at]] += 1
        if size > len(largest):
            largest = members[:size]
    return largest
