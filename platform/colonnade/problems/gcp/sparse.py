"""The heaviest independent set of a sparse graph, by branch and reduce on bitsets.

A node is a set of candidates and a weight to beat. It first removes the vertices that need no search. Then it
has two children: the two sides of the candidates if no edge joins them, and otherwise the candidates with and
without a vertex of the highest degree. Removing such vertices soon makes a sparse graph fall apart.
"""

import numpy as np
from numba import njit

from colonnade.cg import clock
from colonnade.cg.arrays import BoolArray, FloatArray, IntArray
from colonnade.problems.gcp.bitsets import Bitsets, adjacency, first, flip, holds, shared, trailing_zeros
from colonnade.problems.gcp.cliques import cover, prepare
from colonnade.problems.gcp.exact import WORDS_BETWEEN_CLOCK_READINGS

_LOW_DEGREE = 3
"""The highest degree at which a vertex is tested for removal."""
_SPLIT = -1
"""Stands for the branching vertex of a node whose children are its two sides."""


@njit(cache=True)
def _reduce(
    adjacent: Bitsets,
    candidates: Bitsets,
    depth: int,
    weights: FloatArray,
    around: IntArray,
    log: IntArray,
    logged: FloatArray,
    top: int,
) -> tuple[float, int, int]:
    """Removes each vertex v whose neighbours form a clique, or together weigh no more than v.

    Its weight is counted at once and taken off each neighbour, and a neighbour with nothing left goes too.
    The best set of what remains is then the best of all, once v joins it if none of its neighbours is in it.

    The log takes each changed vertex with its old weight, and ~v for each v removed in this way.

    Returns:
        The weight counted, the new length of the log, and a remaining vertex of the highest degree or -1.
    """
    gained, pivot, changed = 0.0, -1, True
    while changed:
        pivot, highest, changed = -1, 0, False
        for word in range(candidates.shape[1]):
            bits = candidates[depth, word]
            while bits:
                v = 64 * word + trailing_zeros(bits)
                degree = shared(adjacent, v, candidates, depth)
                if degree <= _LOW_DEGREE and _is_easy(adjacent, candidates, depth, weights, around, v):
                    for at in range(degree):
                        u = around[at]
                        log[top + at], logged[top + at] = u, weights[u]
                        weights[u] -= weights[v]
                        if weights[u] <= 0:
                            flip(candidates, depth, u)
                    flip(candidates, depth, v)
                    log[top + degree] = ~v
                    gained, top, changed = gained + weights[v], top + degree + 1, True
                elif degree >= highest:
                    pivot, highest = v, degree
                bits &= (bits - 1) & candidates[depth, word]
    return gained, top, pivot


@njit(cache=True, inline="always")
def _is_easy(adjacent: Bitsets, candidates: Bitsets, depth: int, weights: FloatArray, around: IntArray, v: int) -> bool:
    """Lists the neighbours of v in `around`, and tells whether `_reduce` may remove v."""
    degree, total, is_clique = 0, 0.0, True
    for word in range(candidates.shape[1]):
        bits = adjacent[v, word] & candidates[depth, word]
        while bits:
            u = around[degree] = 64 * word + trailing_zeros(bits)
            for at in range(degree):
                is_clique &= holds(adjacent, u, around[at])
            degree, total, bits = degree + 1, total + weights[u], bits & (bits - 1)
    return is_clique or total <= weights[v]


@njit(cache=True)
def _split(adjacent: Bitsets, candidates: Bitsets, depth: int, v: int, frontier: Bitsets) -> bool:
    """Moves the candidates that no path joins to v to the next depth. Returns whether there are any."""
    for word in range(candidates.shape[1]):
        candidates[depth + 1, word], frontier[0, word] = candidates[depth, word], 0
    flip(candidates, depth + 1, v)
    flip(frontier, np.int64(0), v)
    while v >= 0:
        flip(frontier, np.int64(0), v)
        unreached = 0
        for word in range(candidates.shape[1]):
            frontier[0, word] |= candidates[depth + 1, word] & adjacent[v, word]
            candidates[depth + 1, word] &= ~adjacent[v, word]
            unreached |= candidates[depth + 1, word]
        if not unreached:
            return False
        v = first(frontier, 0)
    for word in range(candidates.shape[1]):
        candidates[depth, word] ^= candidates[depth + 1, word]
    return True


@njit(cache=True)
def _undo(
    adjacent: Bitsets,
    best: Bitsets,
    depth: int,
    weights: FloatArray,
    log: IntArray,
    logged: FloatArray,
    bottom: int,
    top: int,
) -> None:
    """Reverses `_reduce`: restores the weights, and lets the removed vertices join the node's best set."""
    for at in range(top - 1, bottom - 1, -1):
        v = log[at]
        if v >= 0:
            weights[v] = logged[at]
        elif shared(adjacent, ~v, best, depth) == 0:
            flip(best, depth, ~v)


@njit(cache=True)
def heaviest(
    starts: IntArray,
    neighbours: IntArray,
    vertices: IntArray,
    weights: FloatArray,
    floor: float,
    most_nodes: int,
    deadline: float,
) -> tuple[BoolArray, float, bool]:
    """Searches the subgraph on `vertices`, whose `weights` are positive and ascend, for a set above `floor`.

    Returns:
        The members of the heaviest set, or none; a bound on the weight of any set; whether the search finished.
    """
    n, weights = len(vertices), weights.copy()
    adjacent = adjacency(starts, neighbours, vertices)
    words, members = adjacent.shape[1], np.zeros(len(starts) - 1, np.bool_)
    candidates, best, left = np.zeros((n + 2, words), np.int64), np.zeros((n + 2, words), np.int64), adjacent[:1].copy()
    # A node's value is that of its best set without what `_reduce` gained, or -inf while none beats its need.
    need, gained, value = np.zeros(n + 2), np.zeros(n + 2), np.zeros(n + 2)
    pivots, children, tops = np.zeros(n + 2, np.int64), np.zeros(n + 2, np.int64), np.zeros(n + 3, np.int64)
    log, logged = np.zeros((_LOW_DEGREE + 1) * n, np.int64), np.zeros((_LOW_DEGREE + 1) * n)
    residual, scratch, uncovered = np.zeros(n), np.zeros(n + 1, np.int64), np.zeros((n + 2, words), np.int64)
    depth = np.int64(0)
    for v in range(n):
        flip(candidates, depth, v)
    prepare(candidates, depth, weights, uncovered, residual)
    ceiling = cover(adjacent, uncovered, depth, np.inf, residual, scratch, left)

    need[0], nodes, period = floor, 0, WORDS_BETWEEN_CLOCK_READINGS // adjacent.size + 1
    while depth >= 0:
        v, child = pivots[depth], depth + 1
        if children[depth] == 0:
            if nodes == most_nodes or (nodes % period == 0 and clock.now() > deadline):
                return members, ceiling, False
            nodes += 1
            gained[depth], tops[child], v = _reduce(
                adjacent, candidates, depth, weights, scratch, log, logged, tops[depth]
            )
            need[depth] -= gained[depth]
            value[depth], is_leaf = 0.0 if need[depth] < 0 else -np.inf, v < 0
            if not is_leaf and need[depth] > 0:
                prepare(candidates, depth, weights, uncovered, residual)
                cover(adjacent, uncovered, depth, need[depth], residual, scratch, left)
                is_leaf = first(uncovered, depth) < 0
            if is_leaf:
                for word in range(words):
                    best[depth, word] = 0
            elif _split(adjacent, candidates, depth, v, left):
                pivots[depth], need[child] = _SPLIT, -1.0
            else:
                flip(candidates, depth, v)
                for word in range(words):
                    candidates[child, word] = candidates[depth, word] & ~adjacent[v, word]
                pivots[depth], need[child] = v, need[depth] - weights[v]
        elif children[depth] == 1:
            for word in range(words):
                best[depth, word], candidates[child, word] = best[child, word], candidates[depth, word]
            if v == _SPLIT:
                value[depth], need[child] = value[child], need[depth] - value[child]
            else:
                flip(best, depth, v)
                value[depth] = value[child] + weights[v]
                need[child] = max(need[depth], value[depth])
            is_leaf = False
        else:
            if v == _SPLIT or value[child] > value[depth]:
                value[depth] = value[child] + (value[depth] if v == _SPLIT else 0.0)
                for word in range(words):
                    best[depth, word] = best[child, word] | (best[depth, word] if v == _SPLIT else 0)
            is_leaf = True
        if is_leaf:
            _undo(adjacent, best, depth, weights, log, logged, tops[depth], tops[child])
            value[depth] += gained[depth]
            depth -= 1
        else:
            children[depth] += 1
            depth, children[child] = child, 0
    for v in range(n):
        members[vertices[v]] = value[0] > -np.inf and holds(best, 0, v)
    return members, min(ceiling, max(floor, value[0])), True
