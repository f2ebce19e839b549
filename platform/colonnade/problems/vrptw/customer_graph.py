"""The graph between customers from which a network predicts their duals.

Lengths are in units of the mean dual, and times in units of the day. The fleet's row stands for the depot.
"""

from collections.abc import Sequence

import numpy as np

from colonnade.cg.arrays import FloatArray, IntArray
from colonnade.cg.problem import RowGraph
from colonnade.problems.vrptw.network import Network, Route, giant_tour

_NEIGHBOURS = 10
_WAITING = 0.1
"""The weight of the shortest possible wait, beside the distance, in choosing the neighbours."""


class _Plan:
    """A heuristic plan. Each array but the last four has an entry for each node.

    Attributes:
        route: the number of the node's route; -1 for the depot, and for a customer that the plan misses.
        tails, heads, arc_route, room: for each arc of the plan, its ends, its route and that route's free capacity.
    """

    def __init__(self, network: Network, routes: Sequence[Route], distances: FloatArray) -> None:
        (ready, due, travel, _), instance = network.forward, network.instance
        nodes, tour = len(ready), giant_tour(routes)
        self.tails, self.heads = tails, heads = tour[:-1], tour[1:]
        self.arc_route = np.cumsum(tails == 0) - 1
        self.before, self.after, self.route = np.zeros(nodes, np.int64), np.zeros(nodes, np.int64), np.full(nodes, -1)
        self.before[heads], self.after[tails], self.route[tails] = tails, heads, self.arc_route
        self.before[0], self.after[0], self.route[0] = 0, 0, -1
        self.earliest, self.latest, self.place = ready.copy(), due.copy(), np.zeros(nodes)
        for route in routes:
            for place, (here, there) in enumerate(zip((0, *route), route, strict=False)):
                self.earliest[there] = max(ready[there], self.earliest[here] + travel[here, there])
                self.place[there] = place
            for here, there in zip(route[::-1], (0, *route[::-1]), strict=False):
                self.latest[here] = min(due[here], self.latest[there] - travel[here, there])

        def total(by_arc: FloatArray) -> FloatArray:
            return np.append(np.bincount(self.arc_route, by_arc), 0.0)

        loads = total(instance.demands[tails])
        self.room = network.capacity - loads[self.arc_route]
        self.load, self.stops = loads[self.route], total(np.where(tails > 0, 1.0, 0.0))[self.route]
        self.length = total(distances[tails, heads])[self.route]
        self.busy = total(travel[tails, heads])[self.route]


def customer_graph(network: Network, routes: Sequence[Route], duals: FloatArray) -> RowGraph:
    """Joins each customer to its nearest ones, and to its two neighbours in the routes of a heuristic plan."""
    instance, (ready, due, travel, _) = network.instance, network.forward
    nodes, unit, day = len(ready), float(np.abs(duals[:-1]).mean()) or network.typical_trip, (due[0] - ready[0]) or 1.0
    distances = np.minimum(instance.distances, network.longest_arc) / unit
    prizes = np.roll(duals, 1) / unit
    plan, usable, everyone = _Plan(network, routes, distances), np.isfinite(network.lengths), np.arange(nodes)
    trips = distances[0] + distances[:, 0]
    far = 2 * network.longest_arc / unit

    waits = np.where(usable, np.maximum(ready - travel - due[:, None], 0.0), day)
    lengths = np.where(usable, distances + _WAITING * waits / unit * instance.timed, far + distances)
    sources, targets = _edges(np.minimum(lengths, lengths.T), plan)
    reduced = lengths - (prizes + prizes[:, None]) / 2
    insertions = _insertions(network, plan, distances)
    cheapest = _least(np.minimum(insertions, trips[:, None]), 3, far)
    elsewhere = np.where(plan.arc_route != plan.route[:, None], insertions, np.inf).min(axis=1, initial=far)
    legs = distances[plan.before, everyone], distances[everyone, plan.after]
    by_node = {
        "saving": legs[0] + legs[1] - distances[plan.before, plan.after],
        **{f"insertion_{rank + 1}": values for rank, values in enumerate(cheapest.T)},
        "insertion_elsewhere": np.minimum(elsewhere, trips),
        "leg_in": legs[0],
        "leg_out": legs[1],
        "round_trip": trips,
        "radial_share": trips * instance.demands / instance.capacity,
        **_nearest("arc_in", lengths.T, far),
        **_nearest("arc_out", lengths, far),
        **_nearest("reduced_in", reduced.T, far),
        **_nearest("reduced_out", reduced, far),
        "window_end": (due - ready[0]) / day,
        "service": instance.service / day,
        "visit": (plan.earliest - ready[0]) / day,
        "freedom": np.sqrt(np.maximum(plan.latest - plan.earliest, 0.0) / day),
        "room_before": (plan.earliest - ready) / day,
        "room_after": (due - plan.latest) / day,
        "route_stops": np.log1p(plan.stops),
        "route_load": plan.load / instance.capacity,
        "route_busy": np.minimum(plan.busy / day, 1.0),
        "route_length": plan.length / np.maximum(plan.stops, 1),
        "route_place": plan.place / np.maximum(plan.stops, 1),
        "day": np.full(nodes, np.log1p(day / unit) * instance.timed),
        "timed": np.full(nodes, float(instance.timed)),
    }

    together = plan.route[sources] == plan.route[targets]
    leaving = np.full(nodes, -1)
    leaving[plan.tails] = np.arange(len(plan.tails))
    spans = (due - ready)[sources] + (due - ready)[targets] + 1e-9 * day
    by_edge = {
        "distance": (distances[sources, targets] + distances[targets, sources]) / 2,
        "reduced_length": np.minimum(reduced[sources, targets], reduced[targets, sources]),
        "same_route": 1.0 * together,
        "places_apart": together / np.maximum(np.abs(plan.place[sources] - plan.place[targets]), 1),
        "visits_apart": 5 * (plan.earliest[targets] - plan.earliest[sources]) / day,
        "nearer_depot": trips[targets] - trips[sources],
    }
    for way, (tails, heads) in {"in": (sources, targets), "out": (targets, sources)}.items():
        gain = prizes[heads] - insertions[heads, leaving[tails]] if len(plan.tails) else np.full(len(heads), -np.inf)
        by_edge |= {
            f"planned_{way}": 1.0 * (plan.after[tails] == heads),
            f"slack_{way}": np.clip((due[heads] - ready[tails] - travel[tails, heads]) / spans, -0.25, 1.0),
            f"wait_{way}": np.sqrt(waits[tails, heads] / day),
            f"insertion_gain_{way}": np.exp(np.minimum(gain, 1.0)),
        }
    edges, node_of_row = np.stack((sources, targets)) - 1, np.roll(everyone, -1)
    return RowGraph(edges, by_edge, {name: values[node_of_row] for name, values in by_node.items()})


def _edges(apart: FloatArray, plan: _Plan) -> tuple[IntArray, IntArray]:
    """Returns the sources and targets, which are all customers."""
    nodes = len(apart)
    joined, everyone = np.zeros((nodes, nodes), np.bool_), np.arange(nodes)
    apart[:, 0] = apart[everyone, everyone] = np.inf
    count = min(_NEIGHBOURS, nodes - 1)
    joined[everyone[:, None], np.argpartition(apart, count - 1, axis=1)[:, :count]] = True
    joined[everyone, plan.before] = joined[everyone, plan.after] = True
    joined[0] = joined[:, 0] = joined[everyone, everyone] = False
    targets, sources = np.nonzero(joined)
    return sources, targets


def _insertions(network: Network, plan: _Plan, distances: FloatArray) -> FloatArray:
    """Returns what it costs to put each node into each arc of the plan; infinite where it does not fit."""
    (ready, due, travel, _), tails, heads = network.forward, plan.tails, plan.heads
    starts = np.maximum(ready[:, None], plan.earliest[tails] + travel[tails].T)
    fits = (starts <= due[:, None]) & (starts + travel[:, heads] <= plan.latest[heads])
    own_route = plan.arc_route == plan.route[:, None]
    if not network.instance.timed:  # the times are loads, which a move within a route does not change
        fits |= own_route & np.isfinite(travel[tails].T + travel[:, heads])
    fits &= own_route | (network.instance.demands[:, None] <= plan.room)
    return np.where(fits, distances[tails].T + distances[:, heads] - distances[tails, heads], np.inf)


def _nearest(name: str, table: FloatArray, far: float) -> dict[str, FloatArray]:
    least = _least(table, 4, far)
    return {name: least[:, 0], f"{name}_2": least[:, 1], f"{name}_4": least[:, 3]}


def _least(table: FloatArray, count: int, filler: float) -> FloatArray:
    """Returns the least values of each line in order, and the filler where a line is too short."""
    padded = np.hstack((table, np.full((len(table), count), filler)))
    return np.sort(padded, axis=1)[:, :count]
