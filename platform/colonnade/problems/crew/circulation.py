"""A flow relaxation of the problem of the fewest duties. It gives duals that are feasible for every duty.

The end of each trip is assigned to the start of a trip: along a connection, which is free, or back to a trip with
which a duty that ends here could have begun, which costs 1. Every schedule is such an assignment. The converse fails
only because a chain of connections need not return to its own first trip, and so may be too long.

The Hungarian method keeps a whole-numbered level at the start and at the end of each trip. The level never falls along
a connection, and falls by at most 1 along a return. So the rises over the trips of a duty sum to at most 1.
"""

from typing import NamedTuple

import numpy as np
from numba import njit
from numba.cpython.unsafe.numbers import trailing_zeros

from colonnade.cg import clock
from colonnade.cg.arrays import FloatArray, IntArray
from colonnade.problems.crew.instance import NONE, Network

MAX_WORDS = 2**26
"""The most 64-bit words that the returns may take. That is enough for about 100,000 trips in a day of 18 hours."""


class Returns(NamedTuple):
    """The return arcs of the flow, as bits.

    Bit i % 64 of `bits[offsets[j] + i // 64]` tells whether a duty can begin with trip i and end with trip j.

    It is stored for the trips i from `earliest[j]` to j.
    """

    earliest: IntArray
    offsets: IntArray
    bits: IntArray


class Assignment(NamedTuple):
    """A partial assignment and its dual levels.

    The end of trip j goes to the start of trip `after[j]`, and `before` is the inverse. Either may be NONE.
    """

    after: IntArray
    before: IntArray
    start_levels: IntArray
    end_levels: IntArray


def relax(network: Network, deadline: float) -> tuple[IntArray, FloatArray] | None:
    """Returns the next trip of each trip (NONE at the end of a chain), and the duals. Each trip must fit into a duty.

    The duals are feasible even if the deadline cuts the search short. It returns None if there are too many trips.
    """
    trips = np.arange(len(network.opens))
    earliest = network.opens.searchsorted(network.closes)
    words = trips // 64 - earliest // 64 + 1
    if words.sum() > MAX_WORDS:
        return None
    returns = Returns(earliest, words.cumsum() - words - earliest // 64, np.zeros(words.sum(), np.int64))
    _find_returns(network, returns, deadline)
    state = Assignment(*np.full((2, len(trips)), NONE), *np.zeros((2, len(trips)), np.int64))
    while np.any(state.after == NONE) and clock.now() < deadline:
        _augment_or_lift(network, returns, state)
    return np.where(state.after > trips, state.after, NONE), (state.end_levels - state.start_levels).astype(np.float64)


@njit(cache=True)
def _find_returns(network: Network, returns: Returns, deadline: float) -> None:
    """Fills in the return arcs, by passing each trip's possible first trips on to its followers.

    It stops at the deadline, after which the arcs are not used.
    """
    earliest, offsets, bits = returns
    for u in range(len(earliest)):
        if u % 256 == 255 and clock.now() >= deadline:
            return
        bits[offsets[u] + u // 64] |= 1 << u % 64
        bits[offsets[u] + earliest[u] // 64] &= -1 << earliest[u] % 64
        for arc in range(network.starts[u], network.starts[u + 1]):
            v = network.heads[arc]
            first, end = earliest[v] // 64, u // 64 + 1
            if first < end:
                source, target = bits[offsets[u] + first : offsets[u] + end], bits[offsets[v] + first :]
                for word in range(len(source)):
                    target[word] |= source[word]


@njit(cache=True)
def _augment_or_lift(network: Network, returns: Returns, state: Assignment) -> None:
    """Augments along disjoint paths of tight arcs. If there is none, it lifts all that the searches reached by 1."""
    count = len(state.after)
    unseen = np.zeros((state.end_levels.max() + 1, count // 64 + 1), np.int64)  # the starts at each level, as bits
    parents, queue = np.full(count, NONE), np.empty(count + 1, np.int64)
    for i in range(count):
        unseen[state.start_levels[i], i // 64] |= 1 << i % 64
    augmented = False
    for root in range(count):
        if state.after[root] == NONE:
            i = _search(network, returns, state, root, unseen, parents, queue)
            while i != NONE:
                j, augmented = parents[i], True
                state.before[i], state.after[j], i = j, i, state.after[j]
    if not augmented:
        for i in range(count):
            state.start_levels[i] += parents[i] != NONE
            state.end_levels[i] += state.after[i] == NONE or parents[state.after[i]] != NONE


@njit(cache=True)
def _search(
    network: Network,
    returns: Returns,
    state: Assignment,
    root: int,
    unseen: IntArray,
    parents: IntArray,
    queue: IntArray,
) -> int:
    """Searches breadth first from a free end, and returns a free start or NONE. It records the path in `parents`."""
    queue[0], done, size, found = root, 0, 1, NONE
    while done < size and found == NONE:
        j, done, known = queue[done], done + 1, size
        level = state.end_levels[j]
        for arc in range(network.starts[j], network.starts[j + 1]):
            i = network.heads[arc]
            if parents[i] == NONE and state.start_levels[i] == level:
                queue[size], size = i, size + 1
        for word in range(returns.earliest[j] // 64, j // 64 + 1 if level > 0 else 0):
            fresh = returns.bits[returns.offsets[j] + word] & unseen[level - 1, word]
            while fresh:
                queue[size], size = 64 * word + trailing_zeros(fresh), size + 1
                fresh &= fresh - 1
        # The queue now ends with starts. A free one ends the search, and else each gives way to its end.
        for place in range(known, size):
            if found == NONE and state.before[queue[place]] == NONE:
                found = queue[place]
        for place in range(known, size):
            i = queue[place]
            if found in (NONE, i):
                parents[i], queue[place] = j, state.before[i]
                unseen[state.start_levels[i], i // 64] &= ~(1 << i % 64)
    return found
