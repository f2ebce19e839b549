"""A local search over schedules. Its moves cut duties into a head and a tail, and join these in a new way.

Tail swaps between two duties keep the number of duties. They prefer to shorten the duties, which makes room for an
augmenting path: one duty goes on with the tail of a second, whose head goes on with the tail of a third, and so on,
until a head takes over a whole duty. That saves one duty.
"""

from typing import NamedTuple

import numpy as np
from numba import njit

from colonnade.cg import clock
from colonnade.cg.arrays import BoolArray, IntArray
from colonnade.problems.crew.instance import NONE, Instance, Network

_SWEEPS_PER_STEP = 5
_TEMPERATURE = 0.02
"""As a share of the longest duty. A swap that adds this much to the duties' lengths is accepted with the chance 1/e."""


class Schedule(NamedTuple):
    """A schedule. For each trip it holds the neighbours (or NONE), the duty's first and last trip, and the times."""

    after: IntArray
    before: IntArray
    firsts: IntArray
    lasts: IntArray
    departures: IntArray
    arrivals: IntArray
    longest: int


class SwapSearch:
    """The local search. It takes and returns schedules as the next trip of each trip.

    Each call draws other random numbers.
    """

    def __init__(self, instance: Instance, network: Network) -> None:
        self._network, self._seed = network, 0
        self._times = instance.departures, instance.arrivals, instance.longest

    def improved(self, after: IntArray, goal: int, patience: int) -> IntArray:
        """Improves a schedule until it has `goal` duties, `patience` steps in a row gain nothing, or time runs out.

        Chains that are too long for a duty are cut first.
        """
        before, firsts, lasts = np.full((3, len(after)), NONE)
        schedule, network = Schedule(after.copy(), before, firsts, lasts, *self._times), self._network
        self._seed += 1
        _search(network.starts, network.heads, schedule, goal, patience, self._seed, clock.deadline())
        return schedule.after


@njit(cache=True)
def _search(
    starts: IntArray, heads: IntArray, schedule: Schedule, goal: int, patience: int, seed: int, deadline: float
) -> None:
    np.random.seed(seed)  # noqa: NPY002 (the stream of the kernels, which NumPy does not share)
    after, before = schedule.after, schedule.before
    for u in range(len(after)):
        if after[u] != NONE:
            before[after[u]] = u
    _label(schedule)
    record, idle = len(after) + 1, 0
    while clock.now() < deadline:
        duties = _augment(starts, heads, schedule)
        _label(schedule)
        record, idle = duties, 0 if duties < record else idle + 1
        if duties <= goal or idle >= patience:
            break
        for _ in range(_SWEEPS_PER_STEP):
            _sweep(starts, heads, schedule)
            _label(schedule)


@njit(cache=True)
def _label(schedule: Schedule) -> None:
    """Notes the first and last trip of each duty at all of its trips, and cuts a chain where it gets too long."""
    after, before, firsts, lasts, departures, arrivals, longest = schedule
    for v in range(len(after)):
        if before[v] != NONE and arrivals[v] - departures[firsts[before[v]]] > longest:
            after[before[v]], before[v] = NONE, NONE
        firsts[v] = v if before[v] == NONE else firsts[before[v]]
    for u in range(len(after) - 1, -1, -1):
        lasts[u] = u if after[u] == NONE else lasts[after[u]]


@njit(cache=True)
def _augment(starts: IntArray, heads: IntArray, schedule: Schedule) -> int:
    """Applies augmenting paths that share no duty, so that the labels stay true for each. Returns the duties left."""
    after, before, firsts = schedule.after, schedule.before, schedule.firsts
    parents, queue, changed = np.full(len(after), NONE), np.full(len(after) + 1, NONE), np.zeros(len(after), np.bool_)
    duties = 0
    for root in range(len(after)):
        duties += after[root] == NONE
        if after[root] == NONE and not changed[firsts[root]]:
            v = _find_path(starts, heads, schedule, root, parents, queue, changed)
            duties -= v != NONE
            while v != NONE:
                u = parents[v]
                changed[firsts[u]] = changed[firsts[v]] = True
                before[v], after[u], v = u, v, after[u]
    return duties


@njit(cache=True, inline="always")
def _find_path(
    starts: IntArray,
    heads: IntArray,
    schedule: Schedule,
    root: int,
    parents: IntArray,
    queue: IntArray,
    changed: BoolArray,
) -> int:
    """Searches breadth first from the last trip `root`, and returns the first trip of another duty, or NONE.

    The tail from v is to follow the head up to `parents[v]`. A path meets each duty once.
    """
    after, before, firsts, lasts, departures, arrivals, longest = schedule
    queue[0], done, size = root, 0, 1
    while done < size:
        u, done = queue[done], done + 1
        horizon = departures[firsts[u]] + longest
        for arc in range(starts[u], starts[u + 1]):
            v = heads[arc]
            if parents[v] != NONE or arrivals[lasts[v]] > horizon or changed[firsts[v]]:
                continue
            met = u
            while met != root and firsts[met] != firsts[v]:
                met = parents[after[met]]
            if firsts[met] != firsts[v]:
                parents[v] = u
                if before[v] == NONE:
                    return int(v)
                queue[size], size = before[v], size + 1
    return NONE


@njit(cache=True)
def _sweep(starts: IntArray, heads: IntArray, schedule: Schedule) -> None:
    """Tries one swap for each trip u. Before it, u led to y and x to v. After it, u leads to v and x to y.

    It goes back in time, so it has to keep `firsts` true only up to u, and `lasts` only from u on.
    """
    after, before, firsts, lasts, departures, arrivals, longest = schedule
    for u in range(len(after) - 1, -1, -1):
        y = after[u]
        lasts[u] = u if y == NONE else lasts[y]
        if starts[u] == starts[u + 1]:
            continue
        v = heads[starts[u] + int(np.random.random() * (starts[u + 1] - starts[u]))]  # noqa: NPY002
        x = before[v]
        first, early = np.int64(v), x
        while early > u:
            first, early = early, before[early]
        first = first if early == NONE else firsts[early]
        if early == u or arrivals[lasts[v]] - departures[firsts[u]] > longest:
            continue
        if x != NONE and y != NONE:
            if arrivals[lasts[u]] - departures[first] > longest or not _holds(heads, starts[x], starts[x + 1], y):
                continue
        elif x != NONE or y != NONE:
            growth = departures[v] - departures[y] if x == NONE else arrivals[x] - arrivals[u]
            if growth > 0 and np.random.random() > np.exp(-growth / (_TEMPERATURE * longest)):  # noqa: NPY002
                continue
        last = x if y == NONE else lasts[u]
        after[u], before[v], lasts[u] = v, u, lasts[v]
        if y != NONE:
            before[y] = x
        if x != NONE:
            after[x] = y
        while x > u:
            lasts[x], x = last, before[x]


@njit(cache=True, inline="always")
def _holds(ascending: IntArray, low: int, end: int, value: int) -> bool:
    """Tells by binary search whether `ascending[low:end]`, which must not be empty, holds the value."""
    size = end - low
    while size > 1:
        half = size >> 1
        low, size = low + half * (ascending[low + half] <= value), size - half
    return bool(ascending[low] == value)
