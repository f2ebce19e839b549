"""Rounded capacity cuts, cycle cuts and subset-row cuts: their coefficients, and the search for violated ones.

The limited memory follows Pecin, Pessoa, Poggi and Uchoa, "Improved branch-cut-and-price for capacitated
vehicle routing". All three families hold for every plan that visits each customer exactly once.
"""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numba import njit

from colonnade.cg.arrays import BoolArray, FloatArray, IntArray
from colonnade.cg.rows import AT_LEAST, AT_MOST
from colonnade.cg.tree.protocol import Constraint
from colonnade.problems.vrptw.labels import MEMORY_BITS, Penalties
from colonnade.problems.vrptw.network import Route
from colonnade.problems.vrptw.routes import Routes

_LEAST_VIOLATION = 0.02
_CAPACITY_CUTS_PER_ROUND = 40
_GROWTH_STEPS = 10**8
_TRIPLES_READ = 2_000
_SHORT_CYCLE = 5


class Entries(NamedTuple):
    """The key of a row that counts how often vehicles enter a set of customers.

    For the set of all customers, that is the number of vehicles.
    """

    customers: tuple[int, ...]


class Cycle(NamedTuple):
    """The key of the flow that returns to a customer by way of these stops only, which is 0 in every plan.

    It needs no row: the stops add the customer to their ng-neighbourhoods.
    """

    customer: int
    stops: tuple[int, ...]


class SubsetRow(NamedTuple):
    """The key of a row that counts the routes that visit two of three customers without leaving the memory between.

    At most one route can. The memory holds the three themselves; None stands for all customers.
    """

    customers: tuple[int, ...]
    memory: tuple[int, ...] | None


def membership(sets: Sequence[Sequence[int] | None], nodes: int) -> BoolArray:
    """Returns a matrix that is true at [v, s] if set s has the customer v."""
    inside = np.zeros((nodes, len(sets)), np.bool_)
    for place, customers in enumerate(sets):
        inside[slice(1, None) if customers is None else list(customers), place] = True
    return inside


class SubsetRows(NamedTuple):
    """Subset-row cuts as the memberships of their customers and of their memories."""

    own: BoolArray
    memory: BoolArray

    @classmethod
    def of(cls, cuts: Sequence[SubsetRow], nodes: int) -> "SubsetRows":
        return cls(membership([cut.customers for cut in cuts], nodes), membership([cut.memory for cut in cuts], nodes))

    def where(self, kept: BoolArray) -> "SubsetRows":
        return SubsetRows(np.ascontiguousarray(self.own[:, kept]), np.ascontiguousarray(self.memory[:, kept]))

    def hits(self, routes: Routes) -> tuple[IntArray, IntArray]:
        """Returns the route and the cut of each unit of a coefficient. Only a route with a cycle has more than one."""
        owners, cuts = np.nonzero(self.own)
        starts = np.searchsorted(owners, np.arange(len(self.own) + 1))
        found: tuple[IntArray, IntArray] = _hits(routes.tour, starts, np.ascontiguousarray(cuts), self.memory)
        return found

    def penalties(self, prices: FloatArray) -> Penalties:
        """Arranges the cuts and their prices for labelling. No node may be in more memories than a state has bits."""
        nodes, cuts = np.nonzero(self.memory)
        places = (self.memory.cumsum(axis=1) * self.memory).astype(np.int8)
        bits, shape = places[nodes, cuts].astype(np.int64) - 1, (len(places), MEMORY_BITS)
        members, by_bit, own = np.zeros(shape, np.int64), np.zeros(shape), np.zeros(len(places), np.int64)
        members[nodes, bits], by_bit[nodes, bits] = cuts, prices[cuts]
        np.add.at(own, nodes, self.own[nodes, cuts].astype(np.int64) << bits)
        return Penalties(members, places, by_bit, own)


@njit(cache=True)
def _hits(tour: IntArray, starts: IntArray, cuts: IntArray, memory: BoolArray) -> tuple[IntArray, IntArray]:
    """Returns the route and the cut of each unit of a coefficient. Only a route with a cycle has more than one.

    `cuts[starts[v] : starts[v + 1]]` are the cuts of customer v. No memory holds the depot.
    """
    size = 0
    for node in tour:
        size += starts[node + 1] - starts[node]
    hit_routes, hit_cuts = np.empty(size // 2, np.int32), np.empty(size // 2, np.int32)
    unpaired, route, count = np.zeros(memory.shape[1], np.int64), 0, 0
    for at in range(1, len(tour)):
        route += tour[at] == 0
        for place in range(starts[tour[at]], starts[tour[at] + 1]):
            cut, back = cuts[place], at - 1
            while back > unpaired[cut] and memory[tour[back], cut]:
                back -= 1
            if back == unpaired[cut] and back > 0:
                hit_routes[count], hit_cuts[count], unpaired[cut] = route, cut, 0
                count += 1
            else:
                unpaired[cut] = at
    return hit_routes[:count], hit_cuts[:count]


def capacity_cuts(flows: FloatArray, demands: FloatArray, capacity: float) -> list[Constraint]:
    """Finds sets of customers that are entered less often than their demand needs, given the flow on each arc."""
    nodes = len(demands)
    orders, violations = _grown_sets(flows + flows.T, demands, capacity, min(nodes - 1, _GROWTH_STEPS // nodes**2))
    found: dict[tuple[int, ...], None] = {}
    everyone = tuple(range(1, nodes))
    if _vehicles(demands.sum(), capacity) - flows[0].sum() > _LEAST_VIOLATION:
        found[everyone] = None
    seeds, ends = np.nonzero(violations > _LEAST_VIOLATION)
    for at in np.argsort(-violations[seeds, ends] / (ends + nodes), kind="stable").tolist():
        found[tuple(sorted(orders[seeds[at], : ends[at] + 1].tolist()))] = None
        if len(found) == _CAPACITY_CUTS_PER_ROUND:
            break
    return [
        Constraint(Entries(members), AT_LEAST, _vehicles(demands[list(members)].sum(), capacity)) for members in found
    ]


@njit(cache=True)
def _vehicles(load: float, capacity: float) -> int:
    return math.ceil(load / capacity - 1e-9)


@njit(cache=True)
def _grown_sets(edges: FloatArray, demands: FloatArray, capacity: float, size: int) -> tuple[IntArray, FloatArray]:
    """Grows a set greedily from each customer, and returns the order of growth and each set's violation.

    Each customer is entered once, so a set is entered as often as it has customers, less the flow within it.
    Of a run of sets that need the same number of vehicles, only the most violated is reported.
    """
    nodes = len(demands)
    orders, violations, ties = np.zeros((nodes, size), np.int64), np.zeros((nodes, size)), np.empty(nodes)
    for seed in range(1, nodes):
        ties.fill(0.0)
        joining, load, entries, needed, best = seed, 0.0, 0.0, 0, 0
        for step in range(size):
            orders[seed, step], load, entries = joining, load + demands[joining], entries + 1 - ties[joining]
            ties[joining], joined, score = -np.inf, joining, -np.inf
            for other in range(1, nodes):
                ties[other] += edges[joined, other]
                if ties[other] + demands[other] / capacity * (ties[other] > 0) > score:
                    joining, score = other, ties[other] + demands[other] / capacity * (ties[other] > 0)
            if _vehicles(load, capacity) > needed:
                needed, best = _vehicles(load, capacity), step
            if needed - entries > violations[seed, best]:
                violations[seed, best], best = 0.0, step
                violations[seed, step] = needed - entries
    return orders, violations


def cycles(routes: Sequence[Route], values: FloatArray, remembers: IntArray) -> dict[Cycle, float]:
    """Finds each route's shortest cycles and all its short ones, with their flows, as far as neighbourhoods have room.

    The neighbourhoods then grow only where the LP solution needs it, as in Roberti and Mingozzi, "Dynamic ng-path
    relaxation for the delivery man problem".
    """
    found: dict[Cycle, float] = {}
    remembers = remembers.copy()
    for route, value in zip(routes, values.tolist(), strict=True):
        last_visit, loops = dict[int, int](), []
        for at, customer in enumerate(route):
            if customer in last_visit:
                loops.append(Cycle(customer, tuple(sorted({*route[last_visit[customer] + 1 : at]}))))
            last_visit[customer] = at
        longest = max(_SHORT_CYCLE, min((len(loop.stops) for loop in loops), default=0))
        for loop in loops:
            forgetful = [stop for stop in loop.stops if not remembers[stop, loop.customer]]
            if len(loop.stops) <= longest and remembers[forgetful].sum(axis=1).max(initial=0) < MEMORY_BITS:
                remembers[forgetful, loop.customer] = 1
                found[loop] = found.get(loop, 0.0) + value
    return found


def subset_row_cuts(
    routes: Sequence[Route], values: FloatArray, present: Sequence[SubsetRow], nodes: int, most: int, limited: bool
) -> list[Constraint]:
    """Finds the most violated triples, spread over the customers. If `limited`, each gets a small memory."""
    visits = membership(routes, nodes)
    triples, sums = _violated_triples(visits, (visits * values) @ visits.T, values)
    known = {cut.customers: cut.memory for cut in present}
    room = MEMORY_BITS - membership([cut.memory for cut in present], nodes).sum(axis=1)
    turns = np.full(nodes, max(2, math.ceil(6 * most / nodes)))
    cuts: list[Constraint] = []
    for triple in triples[np.argsort(-sums, kind="stable")[:_TRIPLES_READ]]:
        if len(cuts) == most or turns[triple].min() == 0:
            continue
        customers, memory = tuple(triple.tolist()), None
        if limited:
            twice = [routes[j] for j in np.flatnonzero(visits[triple].sum(axis=0) > 1).tolist()]
            memory = tuple(sorted(_least_memory(customers, twice, known.get(customers) or ())))
            if room[list(memory)].min() <= 0:
                continue
            room[list(memory)] -= 1
        turns[triple] -= 1
        cuts.append(Constraint(SubsetRow(customers, memory), AT_MOST, 1))
    return cuts


def _least_memory(customers: tuple[int, ...], routes: Sequence[Route], start: Sequence[int]) -> set[int]:
    """Returns a memory under which each of these routes, which visit two or three of the customers, still counts."""
    memory = {*customers, *start}
    for route in routes:
        places = [at for at, node in enumerate(route) if node in customers]
        memory |= min((set(route[places[j] : places[j + 1]]) - memory for j in range(len(places) - 1)), key=len)
    return memory


@njit(cache=True)
def _violated_triples(visits: BoolArray, together: FloatArray, values: FloatArray) -> tuple[IntArray, FloatArray]:
    """Returns the triples that routes of a total value above 1 visit at least twice, and those totals."""
    nodes, room = len(visits), 100 * _TRIPLES_READ
    triples, sums, count = np.empty((room, 3), np.int64), np.empty(room), 0
    for i in range(1, nodes):
        for j in range(i + 1, nodes):
            # No route's value counts twice for one customer, so each of the three pairs shares some route.
            for k in range(j + 1, nodes if together[i, j] > 0 else 0):
                if together[i, j] + together[i, k] + together[j, k] > 1 + _LEAST_VIOLATION and count < room:
                    total = together[i, j] + together[i, k] + together[j, k]
                    for route in range(len(values)):
                        total -= 2 * values[route] * (visits[i, route] & visits[j, route] & visits[k, route])
                    triples[count, 0], triples[count, 1], triples[count, 2], sums[count] = i, j, k, total
                    count += total > 1 + _LEAST_VIOLATION
    return triples[:count], sums[:count]
