"""Kernels on whole paths: finding and forbidding their cycles, choosing among them, and shortening them."""

import numpy as np
from numba import njit

from colonnade.cg.arrays import FloatArray, IntArray
from colonnade.problems.vrptw.labels import MEMORY_BITS, Neighbourhoods
from colonnade.problems.vrptw.network import Graph

_DIFFERENCES = (0.3, 0.1, 0.0)


@njit(cache=True)
def _depots(tour: IntArray) -> IntArray:
    """Returns the positions of the depot in a giant tour: path j lies between positions j and j + 1."""
    places, count = np.empty(len(tour), np.int64), 0
    for at in range(len(tour)):
        places[count] = at
        count += tour[at] == 0
    return places[:count]


@njit(cache=True)
def _cycle_start(path: IntArray, end: int, remembers: IntArray) -> int:
    """Returns the previous visit to the customer at `end`, if every stop in between remembers it; else -1."""
    start = end - 1
    while start >= 0 and path[start] != path[end] and remembers[path[start], path[end]]:
        start -= 1
    return start if start >= 0 and path[start] == path[end] else -1


@njit(cache=True)
def _shortest_cycle(path: IntArray, remembers: IntArray) -> int:
    """Returns the number of arcs in the shortest forbidden cycle; 0 if there is none."""
    shortest = 0
    for end in range(len(path)):
        start = _cycle_start(path, end, remembers)
        if start >= 0 and (shortest == 0 or end - start < shortest):
            shortest = end - start
    return shortest


@njit(cache=True)
def _is_column(path: IntArray, remembers: IntArray, demands: FloatArray, capacity: float) -> bool:
    load = 0.0
    for node in path:
        load += demands[node]
    return load <= capacity and _shortest_cycle(path, remembers) == 0


@njit(cache=True)
def first_columns(tour: IntArray, remembers: IntArray, demands: FloatArray, capacity: float, most: int) -> IntArray:
    """Returns the numbers of the first few paths of a giant tour that are columns."""
    depots, found, count = _depots(tour), np.empty(most, np.int64), 0
    for j in range(len(depots) - 1):
        if count < most and _is_column(tour[depots[j] + 1 : depots[j + 1]], remembers, demands, capacity):
            found[count] = j
            count += 1
    return found[:count]


@njit(cache=True)
def varied_columns(tour: IntArray, remembers: IntArray, demands: FloatArray, capacity: float, most: int) -> IntArray:
    """Returns the numbers of the first few columns that differ from each other, preferring large differences."""
    depots, found, count = _depots(tour), np.empty(most, np.int64), 0
    visits, sizes = np.zeros((len(demands), most), np.int16), np.zeros(most, np.int16)
    shared, done = np.empty(most, np.int16), np.zeros(len(depots), np.bool_)
    for difference in _DIFFERENCES:
        for j in range(len(depots) - 1):
            if done[j] or count == most:
                continue
            path = tour[depots[j] + 1 : depots[j + 1]]
            shared.fill(0)
            for node in path:
                for other in range(count):
                    shared[other] += visits[node, other]
            likeness = 0.0
            for other in range(count):
                likeness = max(likeness, 2 * shared[other] / (len(path) + sizes[other]))
            done[j] = likeness >= 1 or likeness < 1 - difference
            if likeness < 1 - difference and _is_column(path, remembers, demands, capacity):
                for node in path:
                    visits[node, count] = 1
                found[count], sizes[count] = j, len(path)
                count += 1
    return found[:count]


@njit(cache=True)
def _remember(customer: int, nodes: IntArray, neighbourhoods: Neighbourhoods) -> bool:
    """Adds a customer to the neighbourhoods of the nodes, and returns whether all had room."""
    members, sizes, places = neighbourhoods
    for node in nodes:
        if places[node, customer] == 0:
            if sizes[node] == MEMORY_BITS:
                return False
            members[node, sizes[node]] = customer
            sizes[node] += 1
            places[node, customer] = sizes[node]
    return True


@njit(cache=True)
def forbid_cycles(tour: IntArray, remembers: IntArray, neighbourhoods: Neighbourhoods, most: int, short: int) -> int:
    """Grows the neighbourhoods until they rule out up to `most` paths of a giant tour; returns how many they now do.

    Of each path that is still allowed, it forbids the shortest cycles and all of at most `short` arcs.
    Longer ones would enlarge many neighbourhoods, and often vanish with the short ones.
    """
    depots, ruled_out = _depots(tour), 0
    for j in range(len(depots) - 1):
        path = tour[depots[j] + 1 : depots[j + 1]]
        shortest = _shortest_cycle(path, remembers)
        if shortest == 0 or _shortest_cycle(path, neighbourhoods.places) > 0:
            continue
        forbidden = False
        for end in range(len(path)):
            start = _cycle_start(path, end, remembers)
            if start >= 0 and end - start <= max(shortest, short):
                forbidden |= _remember(path[end], path[start + 1 : end], neighbourhoods)
        ruled_out += forbidden
        if ruled_out == most:
            break
    return ruled_out


@njit(cache=True)
def _on_time(path: IntArray, graph: Graph) -> bool:
    time, here = graph.ready[0], 0
    for node in path:
        time, here = max(graph.ready[node], time + graph.travel[here, node]), node
        if time > graph.due[node]:
            return False
    return bool(time + graph.travel[here, 0] <= graph.due[0])


@njit(cache=True)
def cheapest_subsequences(
    tour: IntArray, costs: FloatArray, graph: Graph, remembers: IntArray
) -> tuple[IntArray, IntArray]:
    """Returns the cheapest non-empty subsequence of each route of a giant tour, windows and cycles aside.

    Also returns, for each, whether it is a column all the same.
    """
    shortened, valid = np.zeros(len(tour), np.int64), np.zeros(len(tour), np.int64)
    best, following = np.empty(len(tour)), np.empty(len(tour), np.int64)
    start, size, routes = 0, 1, 0
    for end in range(1, len(tour)):
        if tour[end] != 0:
            continue
        # best[i] is the least cost from stop i to the depot. The depot has no arc to itself.
        best[end] = 0.0
        for i in range(end - 1, start - 1, -1):
            best[i], following[i] = np.inf, i + 1
            for j in range(i + 1, end + 1):
                if costs[tour[i], tour[j]] + best[j] < best[i]:
                    best[i], following[i] = costs[tour[i], tour[j]] + best[j], j
        first, at = size, following[start]
        while at < end:
            shortened[size] = tour[at]
            size, at = size + 1, following[at]
        path = shortened[first:size]
        valid[routes] = _on_time(path, graph) and _shortest_cycle(path, remembers) == 0
        start, size, routes = end, size + 1, routes + 1
    return shortened[:size], valid[:routes]
