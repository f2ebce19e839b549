"""Listing all duties, and building a quick schedule. Duty j is `trips[starts[j] : starts[j + 1]]`."""

import numpy as np
from numba import njit

from colonnade.cg.arrays import FloatArray, IntArray
from colonnade.problems.crew.instance import NONE, Network


def as_duties(after: IntArray) -> tuple[IntArray, IntArray]:
    """Returns the chains in which trip `after[i]` follows trip i, in the order of their first trips."""
    firsts = np.arange(len(after))
    firsts[after[after != NONE]] = np.flatnonzero(after != NONE)
    while not np.array_equal(firsts, firsts[firsts]):
        firsts = firsts[firsts]
    trips = np.argsort(firsts, kind="stable")
    return np.append(np.flatnonzero(firsts[trips] == trips), len(after)), trips


def as_followers(starts: IntArray, trips: IntArray, count: int) -> IntArray:
    """Inverts `as_duties` for disjoint duties. Each of the `count` trips that they lack stands alone."""
    after = np.full(count, NONE)
    after[trips[:-1]] = trips[1:]
    after[trips[starts[1:] - 1]] = NONE
    return after


@njit(cache=True)
def visit_duties(
    network: Network, starts: IntArray, trips: IntArray, most_duties: int, most_trips: int
) -> tuple[int, int]:
    """Counts the duties and their trips depth first, and gives up once either passes its limit.

    Every prefix of a duty is a duty, so each step of the search is one. They are written out unless `trips` is empty.
    """
    n = len(network.opens)
    path, next_arcs = np.empty(n, np.int64), np.empty(n, np.int64)
    duties = entries = 0
    for first in range(n):
        depth, v = 0, first
        while True:
            if network.closes[v] <= network.opens[first]:
                path[depth], next_arcs[depth] = v, network.starts[v]
                depth += 1
                if len(trips):
                    for at in range(depth):
                        trips[entries + at] = path[at]
                    starts[duties + 1] = entries + depth
                duties, entries = duties + 1, entries + depth
                if duties > most_duties or entries > most_trips:
                    return duties, entries
            while depth > 0 and next_arcs[depth - 1] == network.starts[path[depth - 1] + 1]:
                depth -= 1
            if depth == 0:
                break
            v = network.heads[next_arcs[depth - 1]]
            next_arcs[depth - 1] += 1
    return duties, entries


@njit(cache=True)
def first_come(network: Network) -> tuple[IntArray, IntArray]:
    """Builds a schedule in which each duty begins with the earliest free trip, and goes on to the earliest it can."""
    n = len(network.opens)
    taken = np.zeros(n, np.bool_)
    starts, trips = np.zeros(n + 1, np.int64), np.empty(n, np.int64)
    count = size = 0
    for first in range(n):
        if taken[first]:
            continue
        trips[size], size = first, size + 1
        arc, end = network.starts[first], network.starts[first + 1]
        while arc < end:
            v = network.heads[arc]
            arc += 1
            if not taken[v] and network.closes[v] <= network.opens[first]:
                taken[v], trips[size], size = True, v, size + 1
                arc, end = network.starts[v], network.starts[v + 1]
        count += 1
        starts[count] = size
    return starts[: count + 1], trips


@njit(cache=True)
def arrival_costs(network: Network, starts: IntArray, trips: IntArray) -> FloatArray:
    """Returns, for each trip of each duty, the cost of the arc that leads to it; 0 for a duty's first."""
    costs = np.zeros(len(trips))
    for duty in range(len(starts) - 1):
        for at in range(starts[duty] + 1, starts[duty + 1]):
            arc = network.starts[trips[at - 1]]
            while network.heads[arc] != trips[at]:
                arc += 1
            costs[at] = network.costs[arc]
    return costs
