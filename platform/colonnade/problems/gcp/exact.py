"""The k heaviest maximal independent sets, by branch and bound on bitsets.

A node has chosen some vertices. Its candidates may still join them. Its excluded vertices could too,
but the sets that hold them are found elsewhere, so each must end up next to a chosen one (Bron and
Kerbosch). The bound is a weighted clique cover of the candidates.

Vertices are renumbered by ascending weight: covers start from the light ones, branching from the heavy.
"""

import numpy as np
from numba import njit

from colonnade.cg import clock
from colonnade.cg.arrays import BoolArray, FloatArray, IntArray
from colonnade.problems.gcp.bitsets import Bitsets, adjacency, first, flip, last, ones, trailing_zeros
from colonnade.problems.gcp.cliques import cover, prepare

TIE = 1e-11
"""Weights closer than this share of the heaviest vertex's are equal."""
WORDS_BETWEEN_CLOCK_READINGS = 2**20


@njit(cache=True)
def _narrow(adjacent: Bitsets, candidates: Bitsets, pivots: Bitsets, branches: Bitsets, depth: int) -> None:
    """Replaces the branching vertices by a pivot and its neighbours, if these are fewer.

    This is valid because every maximal set holds the pivot or one of its neighbours.
    """
    words = adjacent.shape[1]
    best, fewest = -1, 0
    for word in range(words):
        fewest += ones(branches[depth, word])
    for word in range(words):
        bits = pivots[depth, word]
        while bits and fewest:
            bit = trailing_zeros(bits)
            bits ^= 1 << bit
            count = candidates[depth, word] >> bit & 1
            for other in range(words):
                count += ones(adjacent[64 * word + bit, other] & candidates[depth, other])
            if count < fewest:
                best, fewest = 64 * word + bit, count
    if best >= 0:
        for word in range(words):
            own = 1 << (best & 63) if word == best >> 6 else 0
            branches[depth, word] = (adjacent[best, word] | own) & candidates[depth, word]


@njit(cache=True)
def _keep(
    members: BoolArray, values: FloatArray, vertices: IntArray, path: IntArray, depth: int, value: float
) -> float:
    """Replaces the lightest of the kept sets, and returns the weight that the next set must exceed."""
    lightest = 0
    for j in range(len(values)):
        if values[j] < values[lightest]:
            lightest = j
    for v in range(members.shape[1]):
        members[lightest, v] = False
    for at in range(depth):
        members[lightest, vertices[path[at]]] = True
    values[lightest] = value
    for j in range(len(values)):
        value = min(value, values[j])
    return value


@njit(cache=True)
def k_best(
    starts: IntArray,
    neighbours: IntArray,
    vertices: IntArray,
    weights: FloatArray,
    k: int,
    floor: float,
    most_nodes: int,
    deadline: float,
) -> tuple[BoolArray, FloatArray, float, bool]:
    """Searches the subgraph on `vertices`, whose `weights` ascend from zero or more, for sets above `floor`.

    Returns:
        A row of members and a weight for k sets, in no order, where a row that holds no set weighs -inf;
        a bound on the weight of any independent set; whether the search finished.
    """
    n = len(vertices)
    adjacent = adjacency(starts, neighbours, vertices)
    shape = (n + 1, adjacent.shape[1])
    candidates, excluded, branches = np.zeros(shape, np.int64), np.zeros(shape, np.int64), np.zeros(shape, np.int64)
    path, weight = np.zeros(n, np.int64), np.zeros(n + 1)
    residual, clique, common = np.zeros(n), np.zeros(n, np.int64), np.zeros((1, shape[1]), np.int64)
    members, values = np.zeros((k, len(starts) - 1), np.bool_), np.full(k, -np.inf)
    depth = np.int64(0)
    for v in range(n):
        flip(candidates, depth, v)
    prepare(candidates, depth, weights, branches, residual)
    ceiling = cover(adjacent, branches, depth, np.inf, residual, clique, common)

    tie, heaviest, beat = TIE * weights[n - 1], max(floor, 0.0), floor
    nodes, period = 0, WORDS_BETWEEN_CLOCK_READINGS // adjacent.size + 1
    while depth >= 0:
        if nodes == most_nodes or (nodes % period == 0 and clock.now() > deadline):
            return members, values, ceiling, False
        nodes += 1
        # Every maximal set below this node that is heavier than `beat` holds one of the node's branches.
        budget = beat + tie - weight[depth]
        if budget >= 0:
            prepare(candidates, depth, weights, branches, residual)
            cover(adjacent, branches, depth, budget, residual, clique, common)
        elif first(candidates, depth) < 0 and first(excluded, depth) < 0:
            beat = max(floor, _keep(members, values, vertices, path, depth, weight[depth]))
            heaviest = max(heaviest, weight[depth])
        else:
            for word in range(shape[1]):
                branches[depth, word] = candidates[depth, word]
            _narrow(adjacent, candidates, candidates, branches, depth)
        _narrow(adjacent, candidates, excluded, branches, depth)

        while depth >= 0 and first(branches, depth) < 0:
            depth -= 1
        if depth >= 0:
            v = last(branches, depth)
            flip(branches, depth, v)
            flip(candidates, depth, v)
            for word in range(shape[1]):
                candidates[depth + 1, word] = candidates[depth, word] & ~adjacent[v, word]
                excluded[depth + 1, word] = excluded[depth, word] & ~adjacent[v, word]
            flip(excluded, depth, v)
            path[depth], weight[depth + 1] = v, weight[depth] + weights[v]
            depth += 1
    return members, values, min(ceiling, heaviest + tie), True
