"""Quick routes of low reduced cost for the search of a stability centre: a beam, and crossings of the routes in use."""

from collections.abc import Sequence

import numpy as np
from numba import njit

from colonnade.cg import clock
from colonnade.cg.arrays import FloatArray, IntArray
from colonnade.problems.vrptw.network import Graph, Network, Route, giant_tour, split_tour
from colonnade.problems.vrptw.passes import Labeller
from colonnade.problems.vrptw.polish import polish
from colonnade.problems.vrptw.pricing import beam_routes

_STEPS_PER_BEAM, _BEAM_ROUTES = 6, 50
_CROSSINGS, _POLISH_ROUNDS = 40, 2


def quick_routes(network: Network, duals: FloatArray, used: Sequence[Route], step: int) -> list[Route]:
    """Returns distinct routes of low reduced cost. Only the beam finds some that are unlike those in use."""
    costs, deadline = network.reduced_lengths(duals), clock.deadline()
    routes = [] if step % _STEPS_PER_BEAM else beam_routes(Labeller(network, costs, deadline, True), _BEAM_ROUTES)
    if used:
        fixed, rng = (costs, network.forward, network.instance.demands, network.capacity), np.random.default_rng(step)
        seeds, anchors = _crossings(giant_tour(used), *fixed, _CROSSINGS, rng)
        tour, totals = polish(seeds, anchors, *fixed, _POLISH_ROUNDS, deadline, rng)
        routes += [route for route, total in zip(split_tour(tour), totals.tolist(), strict=True) if total < 0]
    return list(dict.fromkeys(routes))


@njit(cache=True)
def _crossings(
    tour: IntArray,
    costs: FloatArray,
    graph: Graph,
    demands: FloatArray,
    capacity: float,
    count: int,
    rng: np.random.Generator,
) -> tuple[IntArray, IntArray]:
    """Cuts the routes of a giant tour at random stops, and gives each head the cheapest other tail that fits.

    Returns the new paths as a giant tour, and the last stop of each head.
    """
    ready, due, travel, _ = graph
    latest = np.full(len(tour), due[0])
    for at in range(len(tour) - 2, 0, -1):
        if tour[at]:
            latest[at] = min(due[tour[at]], latest[at + 1] - travel[tour[at], tour[at + 1]])
    paths, written = np.zeros(1 + count * len(demands), np.int64), 1
    anchors, taken = np.empty(count, np.int64), np.full(len(demands), -1)
    for turn in range(count):
        cut = 0
        while tour[cut] == 0:
            cut = int(rng.random() * len(tour))
        first, time, room, last = cut, ready[0], capacity, tour[cut]
        while tour[first - 1]:
            first -= 1
        for at in range(first, cut + 1):
            node = tour[at]
            time, room = max(ready[node], time + travel[tour[at - 1], node]), room - demands[node]
            if taken[node] != turn:
                paths[written], taken[node], written = node, turn, written + 1
        best, joint, tail, load, following = np.inf, 0, 0.0, 0.0, 0
        for at in range(len(tour) - 2, 0, -1):
            node = tour[at]
            if node == 0:
                tail, load, following = 0.0, 0.0, 0
            elif taken[node] != turn:
                tail, load, following = tail + costs[node, following], load + demands[node], node
                fits = node != tour[cut + 1] and load <= room and time + travel[last, node] <= latest[at]
                if fits and costs[last, node] + tail < best:
                    best, joint = costs[last, node] + tail, at
        while tour[joint]:
            if taken[tour[joint]] != turn:
                paths[written], taken[tour[joint]], written = tour[joint], turn, written + 1
            joint += 1
        anchors[turn], written = last, written + 1
    return paths[:written], anchors
