"""Order-preserving families: a route's family is every column that visits some of its stops in the same order."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from colonnade.cg.arrays import FloatArray
from colonnade.problems.vrptw.network import Network, Route, giant_tour, split_tour
from colonnade.problems.vrptw.paths import cheapest_subsequences


class _Partial(NamedTuple):
    cost: float
    time: float
    memory: frozenset[int]
    route: Route


def project(network: Network, routes: Sequence[Route], duals: FloatArray) -> list[Route]:
    """Returns, for each route, the member of its family with the least reduced cost."""
    costs = network.reduced_lengths(duals)
    tour, valid = cheapest_subsequences(giant_tour(routes), costs, network.forward, network.remembers)
    members = split_tour(tour)
    for j in np.flatnonzero(valid == 0).tolist():
        members[j] = _cheapest_member(network, routes[j], costs)
    return members


def _cheapest_member(network: Network, route: Route, costs: FloatArray) -> Route:
    """Finds the cheapest member by labelling along the route.

    This is needed where a shortcut is slower than its detour, or closes a forbidden cycle.
    """
    ready, due, travel, _ = network.forward
    partials = [_Partial(0.0, ready[0], frozenset(), (0,))]
    front: list[_Partial] = []
    for place, node in enumerate((*route, 0)):
        matters = {later for later in route[place + 1 :] if network.remembers[node, later]}
        arrivals = []
        for cost, time, memory, stops in partials:
            start = max(ready[node], time + travel[stops[-1], node])
            if start <= due[node] and node not in memory:
                kept = (memory | {node}) & matters
                arrivals.append(_Partial(cost + costs[stops[-1], node], start, kept, (*stops, node)))
        front = []
        for new in sorted(arrivals, key=lambda partial: partial.cost):
            if not any(old.time <= new.time and old.memory <= new.memory for old in front):
                front.append(new)
        partials += front
    return front[0].route[1:-1]
