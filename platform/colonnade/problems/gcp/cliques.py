"""A bound on the weight of an independent set: a weighted clique cover (Held, Cook and Sewell)."""

import numpy as np
from numba import njit

from colonnade.cg.arrays import FloatArray, IntArray
from colonnade.problems.gcp.bitsets import Bitsets, first, flip, trailing_zeros


@njit(cache=True)
def cover(
    adjacent: Bitsets, left: Bitsets, line: int, budget: float, residual: FloatArray, clique: IntArray, common: Bitsets
) -> float:
    """Covers the vertices in `left` with weighted cliques, up to a total weight of `budget`, and returns that total.

    A clique's weight is subtracted from the residual weight of all its members, and a vertex with none remaining
    leaves `left`. An independent set meets each clique at most once, so one that avoids `left` weighs no more
    than the total.
    """
    spent = 0.0
    while first(left, line) >= 0:
        for word in range(left.shape[1]):
            common[0, word] = left[line, word]
        v, size, price = first(left, line), 0, np.inf
        while v >= 0:
            clique[size] = v
            size += 1
            price = min(price, residual[v])
            for word in range(left.shape[1]):
                common[0, word] &= adjacent[v, word]
            v = first(common, 0)
        if spent + price > budget:
            break
        spent += price
        for at in range(size):
            residual[clique[at]] -= price
            if residual[clique[at]] <= 0:
                flip(left, line, clique[at])
    return spent


@njit(cache=True)
def prepare(candidates: Bitsets, depth: int, weights: FloatArray, left: Bitsets, residual: FloatArray) -> None:
    """Starts a cover: puts the candidates of positive weight into `left`, and resets their residual weights."""
    for word in range(left.shape[1]):
        left[depth, word] = bits = candidates[depth, word]
        while bits:
            v = 64 * word + trailing_zeros(bits)
            bits ^= 1 << (v & 63)
            residual[v] = weights[v]
            if weights[v] == 0:
                flip(left, depth, v)
