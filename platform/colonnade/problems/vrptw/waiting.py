"""The queue in which labels wait, in order of time and then of cost.

It is a calendar queue. The depot's hours are divided into days, and only the labels of the present day are in a heap,
which therefore stays small. The others are in a list for each day: `days[d]` is the place of its first label, and
`links[p]` the place after p, or 0 at the end. The list of free places starts at `links[0]`.
"""

from typing import Any

import numpy as np
from numba import njit

from colonnade.cg.arrays import IntArray
from colonnade.problems.vrptw.labels import LABEL, Records, inner_kernel


@njit(cache=True, inline="always")
def _before(time: float, cost: float, other: Any) -> bool:
    return bool(time < other.time or (time == other.time and cost < other.cost))


@inner_kernel
def make_way(heap: Records, size: int, time: float, cost: float) -> int:
    """Frees the place in the heap where a new label belongs."""
    at = size
    while at > 0 and _before(time, cost, heap[(at - 1) >> 1]):
        heap[at] = heap[(at - 1) >> 1]
        at = (at - 1) >> 1
    return at


@inner_kernel
def drop_first(heap: Records, size: int) -> None:
    """Removes the top of the heap, which leaves `size` labels."""
    time, cost, at = heap[size].time, heap[size].cost, 0
    while 2 * at + 1 < size:
        child = 2 * at + 1
        if child + 1 < size and _before(heap[child + 1].time, heap[child + 1].cost, heap[child]):
            child += 1
        if _before(time, cost, heap[child]):
            break
        heap[at] = heap[child]
        at = child
    heap[at] = heap[size]


@inner_kernel
def postpone(links: IntArray, days: IntArray, day: int) -> int:
    """Moves a free place to the list of a day, and returns it."""
    place = links[0]
    links[0] = links[place]
    links[place], days[day] = days[day], place
    return int(place)


@inner_kernel
def begin_day(heap: Records, later: Records, links: IntArray, place: int) -> int:
    """Moves the labels of the list that starts at this place to the empty heap, and returns how many they are."""
    size = 0
    while place:
        heap[make_way(heap, size, later[place].time, later[place].cost)] = later[place]
        following = links[place]
        links[place], links[0] = links[0], place
        place, size = following, size + 1
    return size


@njit(cache=True)
def more_links(links: IntArray, size: int) -> IntArray:
    """Returns `size` links. The new places go on where the free list ends."""
    longer = np.empty(size, np.int64)
    for place in range(size):
        longer[place] = links[place] if place < len(links) else place + 1
    return longer


@njit(cache=True)
def doubled(records: Records, kept: int) -> Records:
    """Returns twice the room, with the first `kept` labels. The rest takes no memory until it is written."""
    larger = np.empty(2 * len(records), LABEL)
    for at in range(kept):
        larger[at] = records[at]
    return larger
