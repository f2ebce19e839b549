"""Ruin and recreate under simulated annealing, for starting columns and incumbents.

After Christiaens and Vanden Berghe, "Slack induction by string removals for vehicle routing problems".
A solution is an array of stops: the customers at their own numbers, then one depot stop for each
vehicle. A route is a ring through its depot stop, so the fleet limit cannot be broken.
"""

import math
from collections.abc import Sequence

import numpy as np
from numba import njit

from colonnade.cg import clock
from colonnade.cg.arrays import FloatArray, IntArray
from colonnade.cg.columns import Columns
from colonnade.problems.vrptw.labels import Records
from colonnade.problems.vrptw.network import Graph, Network, Route, giant_tour, split_tour

_STOP = np.dtype(
    [
        ("earliest", "f8"),  # the start of service, given the stops before
        ("latest", "f8"),  # the last start that keeps the stops after on time
        ("load", "f8"),  # of the whole route; like its length, kept at the depot stop
        ("length", "f8"),
        ("node", "i4"),
        ("depot", "i4"),  # 0 for a customer in no route
        ("before", "i4"),
        ("after", "i4"),
    ]
)
_LONGEST_STRING = 10
_MOST_STRINGS = 4
_BLINK = 0.01
_MOST_ROUNDS_BETWEEN_CLOCKS = 64
_NODES_BETWEEN_CLOCKS = 6_500
"""A round of a large instance takes longer, so the clock is read after this many nodes, summed over the rounds."""


def search(network: Network, rounds_each: int, start: Sequence[Route] = (), heat: float = 0.5) -> list[Route]:
    """Returns routes within the fleet limit, which may miss some customers. Only a deadline changes the result.

    Args:
        rounds_each: for each customer, up to a hundred customers; beyond, the work stays the same.
        start: routes to begin with, which share no customer.
        heat: the first temperature, as a share of a typical round trip.
    """
    instance, trips, graph = network.instance, network.round_trips, network.forward
    n = instance.customers
    shuffled, vehicles = np.zeros(n + 1), min(instance.vehicles, n)
    orders = np.array([shuffled, shuffled, -instance.demands, -trips, trips, graph.due - graph.ready, graph.due])
    tour = _anneal(
        giant_tour(start[:vehicles]),
        graph,
        instance.distances,
        instance.demands,
        network.capacity,
        vehicles,
        network.nearest,
        orders,
        heat * network.typical_trip,
        10 * network.longest_arc + 1,
        rounds_each * min(n, 100**2 // n),
        clock.deadline(),
        np.random.default_rng(0),
    )
    return [route for route in split_tour(tour) if route]


def solution(
    network: Network, rounds_each: int, start: Sequence[Route] = (), heat: float = 0.5
) -> tuple[Columns, IntArray] | None:
    """Returns the routes of `search` as columns and their counts; None if they miss a customer."""
    routes = search(network, rounds_each, start, heat)
    if sum(map(len, routes)) < network.instance.customers:
        return None
    return network.columns(routes), np.ones(len(routes), np.int64)


@njit(cache=True)
def _copy(source: Records, target: Records) -> None:
    for at in range(len(source)):
        target[at] = source[at]


@njit(cache=True)
def _refresh(stops: Records, depot: int, graph: Graph, lengths: FloatArray, demands: FloatArray) -> None:
    """Works out a route's times, load and length. A late route is infinitely long."""
    ready, due, travel, _ = graph
    time, load, length, here, at = ready[0], 0.0, 0.0, 0, stops[depot].after
    while at != depot:
        time = stops[at].earliest = max(ready[at], time + travel[here, at])
        load += demands[at]
        length += lengths[here, at] if time <= due[at] else np.inf
        here, at = at, stops[at].after
    if here > 0:
        length += lengths[here, 0] if time + travel[here, 0] <= due[0] else np.inf
    stops[depot].load, stops[depot].length = load, length
    time, here, at = due[0], 0, stops[depot].before
    while at != depot:
        time = stops[at].latest = min(due[at], time - travel[at, here])
        here, at = at, stops[at].before


@njit(cache=True)
def _remove_string(stops: Records, customer: int, rng: np.random.Generator) -> None:
    """Takes a run of consecutive stops around the customer out of its route."""
    depot = stops[customer].depot
    size = 1 + int(rng.random() * _LONGEST_STRING)
    for _ in range(int(rng.random() * size)):
        if stops[customer].before != depot:
            customer = stops[customer].before
    before = stops[customer].before
    while size > 0 and customer != depot:
        stops[customer].depot = 0
        customer, size = stops[customer].after, size - 1
    stops[before].after, stops[customer].before = customer, before


@njit(cache=True)
def _cheapest_place(
    stops: Records, customer: int, graph: Graph, lengths: FloatArray, room: float, rng: np.random.Generator
) -> int:
    """Returns the stop after which the customer adds least; 0 if it fits nowhere. It skips a few stops at random."""
    ready, due, travel, _ = graph
    best, place = np.inf, 0
    for at in range(1, len(stops)):
        stop = stops[at]
        if stop.depot == 0 or stops[stop.depot].load > room:
            continue
        following = stops[stop.after]
        start = max(ready[customer], stop.earliest + travel[stop.node, customer])
        if start > due[customer] or start + travel[customer, following.node] > following.latest:
            continue
        detour = lengths[stop.node, customer] + lengths[customer, following.node] - lengths[stop.node, following.node]
        if detour < best and (place == 0 or rng.random() > _BLINK):
            best, place = detour, at
    return place


@njit(cache=True)
def _insert(stops: Records, customer: int, place: int) -> None:
    stop = stops[customer]
    stop.depot, stop.before, stop.after = stops[place].depot, place, stops[place].after
    stops[stop.after].before = stops[place].after = customer


@njit(cache=True)
def _queue(stops: Records, keys: FloatArray, queue: IntArray, rng: np.random.Generator) -> int:
    """Lists the customers in no route, shuffled and then ordered by their keys; returns how many they are."""
    count = 0
    for customer in range(1, len(keys)):
        if stops[customer].depot == 0:
            other = int(rng.random() * (count + 1))
            queue[count] = queue[other]
            queue[other] = customer
            count += 1
    for end in range(1, count):
        at = end
        while at > 0 and keys[queue[at]] < keys[queue[at - 1]]:
            queue[at], queue[at - 1] = queue[at - 1], queue[at]
            at -= 1
    return count


@njit(cache=True)
def _anneal(
    start: IntArray,
    graph: Graph,
    lengths: FloatArray,
    demands: FloatArray,
    capacity: float,
    vehicles: int,
    nearest: IntArray,
    orders: FloatArray,
    heat: float,
    penalty: float,
    rounds: int,
    deadline: float,
    rng: np.random.Generator,
) -> IntArray:
    """Returns the best solution found, as a giant tour like `start`. It may leave customers out, at `penalty` each.

    Each line of `orders` is a way to rank customers for insertion. The temperature falls from `heat`
    to a hundredth of it, by the last round or by the deadline. The first round, which builds a solution,
    runs whatever the deadline.
    """
    nodes = len(demands)
    size = nodes + vehicles
    current, trial, best = np.zeros(size, _STOP), np.zeros(size, _STOP), np.zeros(size, _STOP)
    for at in range(size):
        stop = current[at]
        stop.node, stop.depot = (at, 0) if at < nodes else (0, at)
        stop.before, stop.after, stop.earliest, stop.latest = at, at, graph.ready[0], graph.due[0]
    _copy(current, best)
    home = nodes
    for customer in start[1:]:
        if customer:
            _insert(current, customer, np.int64(current[home].before))
        else:
            _refresh(current, home, graph, lengths, demands)
            home += 1
    queue, ruined_in = np.zeros(nodes, np.int64), np.zeros(size, np.int64)
    current_cost = best_cost = np.inf
    started, spent = clock.now(), 0.0
    interval = max(2, min(_MOST_ROUNDS_BETWEEN_CLOCKS, _NODES_BETWEEN_CLOCKS // nodes))
    for turn in range(1, rounds + 1):
        if turn % interval == 0:
            if clock.now() > deadline:
                break
            spent = (clock.now() - started) / (deadline - started)
        _copy(current, trial)
        strings = 1 + int(rng.random() * _MOST_STRINGS)
        for customer in nearest[1 + int(rng.random() * (nodes - 1))]:
            depot = np.int64(trial[customer].depot)
            if depot > 0 and ruined_in[depot] != turn:
                ruined_in[depot] = turn
                _remove_string(trial, customer, rng)
                _refresh(trial, depot, graph, lengths, demands)
                strings -= 1
                if strings == 0:
                    break
        cost = 0.0
        for customer in queue[: _queue(trial, orders[int(rng.random() * len(orders))], queue, rng)]:
            place = _cheapest_place(trial, customer, graph, lengths, capacity - demands[customer], rng)
            if place == 0:
                cost += penalty
                continue
            _insert(trial, customer, place)
            _refresh(trial, np.int64(trial[place].depot), graph, lengths, demands)
        for at in range(nodes, size):
            cost += trial[at].length
        temperature = heat * math.exp(min(-4.6 * turn / rounds, -4.6 * spent))
        if cost < current_cost - temperature * math.log(1.0 - rng.random()):
            _copy(trial, current)
            current_cost = cost
            if cost < best_cost:
                _copy(trial, best)
                best_cost = cost

    tour, count = np.zeros(size, np.int64), 1
    for home in range(nodes, size):
        at = best[home].after
        while at != home:
            tour[count] = at
            count, at = count + 1, best[at].after
        count += 1
    return tour[:count]
