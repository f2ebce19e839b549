"""Labels, which are paths from the depot.

A label's memory holds the customers that it may not visit next. It is a set of bits within the
neighbourhood of the label's own node, and so one machine word however large the instance is.

Its state is such a word too, with a bit for each subset-row cut that the node remembers. The bit is set
if the path has visited an odd number of the cut's customers since it entered the cut's memory. A
visit counts when the path leaves the customer, so two labels that meet there do not both count it.
"""

from typing import Any, NamedTuple

import numpy as np
from numba import njit
from numba.cpython.unsafe.numbers import trailing_zeros
from numpy.typing import NDArray

from colonnade.cg.arrays import FloatArray, IntArray

Records = NDArray[Any]
LABEL = np.dtype(
    [
        ("time", "f8"),
        ("cost", "f8"),
        ("load", "f8"),
        ("memory", "i8"),
        ("state", "i8"),
        ("parent", "i4"),
        ("node", "i2"),
        ("visits", "i2"),
    ],
    align=True,
)

MEMORY_BITS = 63
BUCKETS = 64
"""The equal parts into which each node's time window is divided."""

inner_kernel = njit(cache=True, _nrt=False)
"""Compiles a function of the inner loop without reference counting, which is slow. It must allocate nothing."""


class Neighbourhoods(NamedTuple):
    """The ng-neighbourhoods: the customers that each node remembers. They grow at the end, so bits keep their meaning.

    Attributes:
        members: members[u, b] is the customer for which bit b stands at u, for b below sizes[u].
        places: places[u, v] is b + 1 for that customer, and 0 for one that u forgets.
    """

    members: IntArray
    sizes: IntArray
    places: IntArray


class Penalties(NamedTuple):
    """The subset-row cuts with a dual, by the nodes that remember them.

    Attributes:
        members, places: as in `Neighbourhoods`, with cuts in place of the remembered customers.
        prices: prices[u, b] is what a route pays for every second visit to a customer of the cut of bit b at u.
        own: own[u] has the bits of the cuts of which u is a customer.
    """

    members: IntArray
    places: IntArray
    prices: FloatArray
    own: IntArray


@inner_kernel
def bucket_of(time: float, ready: float, density: float) -> int:
    return max(0, min(BUCKETS - 1, int((time - ready) * density)))


@inner_kernel
def penalty(prices: FloatArray, node: int, bits: int) -> float:
    total = 0.0
    while bits:
        total += prices[node, trailing_zeros(bits)]
        bits &= bits - 1
    return total


@inner_kernel
def carried(places: IntArray, node: int, held: IntArray, count: int) -> int:
    """Returns the bits at a node for the first `count` customers or cuts in `held`, without those that it forgets."""
    bits = 0
    for at in range(count):
        place = places[node, held[at]]
        bits |= 1 << (place - 1) if place else 0
    return bits


@inner_kernel
def unpack(members: IntArray, node: int, bits: int, held: IntArray) -> int:
    """Lists what the bits stand for at the node, and returns how many they are."""
    count = 0
    while bits:
        held[count] = members[node, trailing_zeros(bits)]
        bits, count = bits & (bits - 1), count + 1
    return count
