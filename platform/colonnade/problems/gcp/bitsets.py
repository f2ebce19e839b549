"""Sets of vertices for numba kernels: vertex v is bit v % 64 of word v // 64."""

from typing import Any

import numpy as np
from numba import njit, types
from numba.extending import intrinsic
from numpy.typing import NDArray

from colonnade.cg.arrays import IntArray

Bitsets = NDArray[np.int64]
"""A matrix with one set in each line. Kernels pass (sets, line), because a view would cost a reference count."""


def _instruction(name: str, *flags: bool) -> Any:
    """Returns one of LLVM's bit-counting instructions, as a function of a word."""

    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return getattr(builder, name)(*arguments, *(context.get_constant(types.boolean, flag) for flag in flags))

    return intrinsic(lambda context, word: (types.int64(types.int64), emit))


ones = _instruction("ctpop")
trailing_zeros = _instruction("cttz", False)
leading_zeros = _instruction("ctlz", False)


@njit(cache=True, inline="always")
def flip(sets: Bitsets, line: int, vertex: int) -> None:
    sets[line, vertex >> 6] ^= 1 << (vertex & 63)


@njit(cache=True)
def first(sets: Bitsets, line: int) -> int:
    """Returns the lowest member, or -1 if there is none."""
    for word in range(sets.shape[1]):
        if sets[line, word]:
            return 64 * word + trailing_zeros(sets[line, word])
    return -1


@njit(cache=True)
def last(sets: Bitsets, line: int) -> int:
    """Returns the highest member, or -1 if there is none."""
    for word in range(sets.shape[1] - 1, -1, -1):
        if sets[line, word]:
            return 64 * word + 63 - leading_zeros(sets[line, word])
    return -1


@njit(cache=True, inline="always")
def holds(sets: Bitsets, line: int, vertex: int) -> bool:
    return sets[line, vertex >> 6] >> (vertex & 63) & 1 == 1


@njit(cache=True)
def shared(sets: Bitsets, line: int, others: Bitsets, other_line: int) -> int:
    """Returns the number of members that two sets have in common."""
    count = 0
    for word in range(sets.shape[1]):
        count += ones(sets[line, word] & others[other_line, word])
    return count


@njit(cache=True)
def adjacency(starts: IntArray, neighbours: IntArray, vertices: IntArray) -> Bitsets:
    """Returns the adjacency matrix of the subgraph on these vertices, which are numbered by their positions."""
    position = np.full(len(starts) - 1, -1)
    for v in range(len(vertices)):
        position[vertices[v]] = v
    adjacent = np.zeros((len(vertices), len(vertices) // 64 + 1), np.int64)
    for v in range(len(vertices)):
        for at in range(starts[vertices[v]], starts[vertices[v] + 1]):
            if position[neighbours[at]] >= 0:
                flip(adjacent, v, position[neighbours[at]])
    return adjacent
