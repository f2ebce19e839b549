"""Local search for single routes of low reduced cost. It finds the long routes that heuristic labelling misses.

A route here is `stops[: size + 2]`, with the depot at both ends. It is always elementary and feasible.
"""

import numpy as np
from numba import njit

from colonnade.cg import clock
from colonnade.cg.arrays import FloatArray, IntArray
from colonnade.problems.vrptw.network import Graph

_LONGEST_STRING = 6
_NOISE = 0.7
_WORK_BETWEEN_CLOCKS = 10**6


@njit(cache=True)
def _keep_feasible(
    source: IntArray, stops: IntArray, served: IntArray, graph: Graph, demands: FloatArray, room: float
) -> int:
    """Makes a route of the source's customers, less repeats and those that do not fit; returns its size."""
    ready, due, travel, _ = graph
    served.fill(0)
    time, size = ready[0], 0
    for node in source:
        start = max(ready[node], time + travel[stops[size], node])
        if node and not served[node] and demands[node] <= room and start <= min(due[node], due[0] - travel[node, 0]):
            time, room, size = start, room - demands[node], size + 1
            stops[size], served[node] = node, 1
    stops[size + 1] = 0
    return size


@njit(cache=True)
def _schedule(stops: IntArray, size: int, graph: Graph, earliest: FloatArray, latest: FloatArray) -> None:
    ready, due, travel, _ = graph
    earliest[0], latest[size + 1] = ready[0], due[0]
    for i in range(1, size + 1):
        j = size + 1 - i
        earliest[i] = max(ready[stops[i]], earliest[i - 1] + travel[stops[i - 1], stops[i]])
        latest[j] = min(due[stops[j]], latest[j + 1] - travel[stops[j], stops[j + 1]])


@njit(cache=True)
def _fill(
    stops: IntArray,
    size: int,
    served: IntArray,
    costs: FloatArray,
    graph: Graph,
    demands: FloatArray,
    room: float,
    deadline: float,
    rng: np.random.Generator,
) -> int:
    """Inserts customers, roughly best first, while one lowers the cost; returns the new size.

    A customer that gains nothing is not tried again.
    """
    ready, due, travel, _ = graph
    earliest, latest, waiting = np.empty(size + len(demands)), np.empty(size + len(demands)), np.arange(len(demands))
    count = len(waiting)
    for at in range(1, size + 1):
        room -= demands[stops[at]]
    while size > 0:
        if count * size > _WORK_BETWEEN_CLOCKS // 10 and clock.now() > deadline:
            break
        _schedule(stops, size, graph, earliest, latest)
        best, chosen, place, kept = 0.0, 0, 0, 0
        for rank in range(count):
            node = waiting[rank]
            if node == 0 or served[node] or demands[node] > room:
                continue
            least, after = 0.0, -1
            for at in range(size + 1):
                here, there = stops[at], stops[at + 1]
                detour = costs[here, node] + costs[node, there] - costs[here, there]
                if detour < least:
                    start = max(ready[node], earliest[at] + travel[here, node])
                    if start <= due[node] and start + travel[node, there] <= latest[at + 1]:
                        least, after = detour, at
            if after >= 0:
                waiting[kept] = node
                kept += 1
                least *= 1 - _NOISE * rng.random()
                if least < best:
                    best, chosen, place = least, node, after
        if chosen == 0:
            break
        for at in range(size + 1, place, -1):
            stops[at + 1] = stops[at]
        stops[place + 1], served[chosen] = chosen, 1
        size, room, count = size + 1, room - demands[chosen], kept
    return size


@njit(cache=True)
def polish(
    seeds: IntArray,
    anchors: IntArray,
    costs: FloatArray,
    graph: Graph,
    demands: FloatArray,
    capacity: float,
    rounds: int,
    deadline: float,
    rng: np.random.Generator,
) -> tuple[IntArray, FloatArray]:
    """Improves each path of a giant tour by removing strings and refilling; returns a tour and its routes' costs.

    A path's anchor is never removed, which keeps the routes apart. A route may come back empty, at infinite cost.
    """
    nodes = len(demands)
    stops, served, trial = np.zeros(nodes + 1, np.int64), np.zeros(nodes, np.int64), np.zeros(nodes, np.int64)
    tour, totals = np.zeros(1 + len(anchors) * nodes, np.int64), np.empty(len(anchors))
    first, written, work = 1, 1, 0
    for j in range(len(anchors)):
        end = first
        while seeds[end] != 0:
            end += 1
        source, best, length = seeds[first:end], np.inf, 0
        for _ in range(rounds):
            if work > _WORK_BETWEEN_CLOCKS:
                if clock.now() > deadline:
                    break
                work = 0
            size = _keep_feasible(source, stops, served, graph, demands, capacity)
            size = _fill(stops, size, served, costs, graph, demands, capacity, deadline, rng)
            cost, work = 0.0, work + nodes * size
            for at in range(size + 1):
                cost += costs[stops[at], stops[at + 1]]
            if cost < best:
                best, length = cost, size
                for at in range(size):
                    tour[written + at] = stops[at + 1]
            for at in range(length):
                trial[at] = tour[written + at]
            for _ in range(1 + int(2 * rng.random())):
                string = 1 + int(rng.random() * _LONGEST_STRING)
                start = int(rng.random() * (length + string - 1)) - string + 1
                for at in range(max(start, 0), min(start + string, length)):
                    trial[at] *= trial[at] == anchors[j]
            source = trial[:length]
        totals[j], tour[written + length] = best, 0
        first, written = end + 1, written + length + 1
    return tour[:written], totals
