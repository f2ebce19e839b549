"""The graph that routes run on, in both directions, and routes as columns."""

import copy
import math
from collections.abc import Sequence
from itertools import chain, pairwise
from typing import NamedTuple

import numpy as np

from colonnade.cg.arrays import FloatArray, IntArray
from colonnade.cg.bounds import block_bound
from colonnade.cg.columns import Columns
from colonnade.cg.rows import AT_LEAST, AT_MOST, EXACTLY, Rows
from colonnade.problems.vrptw.instance import Instance, decimals, tidy
from colonnade.problems.vrptw.labels import BUCKETS, MEMORY_BITS, Neighbourhoods

Route = tuple[int, ...]
"""The customers in the order of their visits, without the depot."""

_ROUNDED_BELOW = 1e6
"""A larger cost has no room for nine decimals."""


class Graph(NamedTuple):
    """The time windows and travel times in one direction. Backwards, times are negated, so the same rules hold.

    In an instance without windows the load plays the part of time. An arc takes half the demand of
    each of its ends, and the depot is open for as long as the capacity.

    Attributes:
        ready, due: the windows, narrowed to the times that a route can use.
        travel: from the start of service at one node to the arrival at the next.
        last_chance: past this time at one node, no path of any length reaches the other.
    """

    ready: FloatArray
    due: FloatArray
    travel: FloatArray
    last_chance: FloatArray


class Network:
    """An instance as the pricers and heuristics need it. Row i - 1 is customer i, and the last row is the fleet.

    Attributes:
        lengths: the distance of each arc; infinite for one that no route can use.
        round_trips: from the depot to each node and back. A missing arc counts as a long one.
        middle: the time at which the two directions of a bidirectional search meet.
        densities: the time buckets in a unit of time at each node.
        symmetric: every route can be reversed at the same cost.
        remembers: nonzero at [u, v] if a route at u may not return to v, given that it could not before.
            A route is a column unless it returns to a customer that every stop in between remembers.
    """

    def __init__(self, instance: Instance, neighbours: int | None) -> None:
        """Builds both graphs. `neighbours` is the size of the ng-neighbourhoods, or None for elementary routes."""
        self.instance = instance
        self.elementary = neighbours is None
        self.symmetric = not instance.timed and np.array_equal(instance.distances, instance.distances.T)
        self.capacity = instance.most_load
        n, demands = instance.customers, instance.demands

        ready, due, travel = _timetable(instance)
        quickest = travel
        if not instance.skippable:
            # A detour may be quicker than the arc, but it still has to leave one end and enter the other.
            quickest = np.minimum(travel, travel.min(axis=1)[:, None] + travel.min(axis=0))
        if not instance.timed:
            quickest = np.minimum(travel, (demands[:, None] + demands) / 2)
        ready[1:] = np.maximum(ready[1:], ready[0] + quickest[0, 1:])
        due[1:] = np.minimum(due[1:], due[0] - quickest[1:, 0])
        self.forward = Graph(ready, due, travel, due - quickest)
        self.backward = Graph(-due, -ready, travel.T.copy(), np.ascontiguousarray(-ready - quickest.T))
        self.middle = float((ready[1:] + due[1:]).mean() / 2)
        self.densities = BUCKETS / np.where(due > ready, due - ready, 1.0)

        usable = (ready[:, None] + travel <= due) & (demands[:, None] + demands <= self.capacity)
        usable &= (ready <= due) & (ready <= due)[:, None]
        self.lengths = np.where(usable, instance.distances, np.inf)
        self.least_cost = _reduction_bound(self.lengths)
        self.longest_arc = float(instance.distances.max(where=np.isfinite(instance.distances), initial=0.0))
        self.round_trips = np.minimum(instance.distances[0] + instance.distances[:, 0], 2 * self.longest_arc)
        self.typical_trip = float(self.round_trips[1:].mean()) or 1.0
        shortest = instance.distances.min(axis=1, where=instance.distances > 0, initial=self.longest_arc)
        self._cost_decimals = decimals(float(np.median(shortest)))

        apart = instance.distances[:, 1:] + instance.distances[1:].T
        np.fill_diagonal(apart[1:], -1.0)
        self.nearest = 1 + np.argsort(apart, axis=1, kind="stable")
        self.remembers: IntArray = np.zeros((n + 1, n + 1), np.int8)
        np.put_along_axis(self.remembers, self.nearest[:, :neighbours], 1, axis=1)

        sense = AT_LEAST if instance.skippable else EXACTLY
        names = [f"customer {number}" for number in instance.numbers[1:]]
        rhs = np.append(np.ones(n), min(instance.vehicles, n))
        self.rows = Rows(rhs, np.append(np.full(n, sense), AT_MOST), [*names, "the fleet"], np.array([n]))
        self._neighbourhoods: dict[int, Neighbourhoods] = {}
        self._rng = np.random.default_rng(0)
        self._first_state = self._rng.bit_generator.state

    def remembering(self, remembers: IntArray) -> "Network":
        """Returns the same network, with the ng-routes of this `remembers` as its columns."""
        network = copy.copy(self)
        network.elementary, network.remembers, network._neighbourhoods = False, remembers, {}
        return network

    def neighbourhoods(self, size: int) -> Neighbourhoods:
        """Returns new neighbourhoods of the nearest customers, no larger than those that define the columns."""
        if size not in self._neighbourhoods:
            nodes, others = len(self.rows), self.nearest[:, 1:]
            remembered = np.take_along_axis(self.remembers, others, axis=1) > 0
            ranks = remembered.cumsum(axis=1, dtype=np.int16)
            owners, at = np.nonzero(remembered & (ranks < size))
            members, places = np.zeros((nodes, MEMORY_BITS), np.int64), np.zeros((nodes, nodes), np.int8)
            members[owners, ranks[owners, at] - 1] = others[owners, at]
            places[owners, others[owners, at]] = ranks[owners, at]
            self._neighbourhoods[size] = Neighbourhoods(members, np.bincount(owners, minlength=nodes), places)
        kept = self._neighbourhoods[size]
        return Neighbourhoods(kept.members.copy(), kept.sizes.copy(), kept.places.copy())

    def restarted_rng(self) -> np.random.Generator:
        """Returns a random generator in its first state. Resetting one is much quicker than making a new one."""
        self._rng.bit_generator.state = self._first_state
        return self._rng

    def infeasibility(self) -> str | None:
        """Returns the reason why the instance is infeasible, if a simple test finds one."""
        instance, names = self.instance, self.rows.names
        arcs = np.isfinite(self.forward.travel)
        if len(cut_off := np.flatnonzero(~(arcs.any(axis=0) & arcs.any(axis=1)))):
            return f"no arc enters or no arc leaves {names[cut_off[0] - 1] if cut_off[0] else 'the depot'}"
        for node in range(1, instance.customers + 1):
            if instance.demands[node] > self.capacity:
                demand, capacity = tidy(instance.demands[node]), tidy(instance.capacity)
                return f"{names[node - 1]} has a demand of {demand}, but a vehicle holds {capacity}"
            if self.forward.ready[node] > self.forward.due[node]:
                window = f"between {tidy(instance.ready[node])} and {tidy(instance.due[node])}"
                hours = f"from {tidy(instance.ready[0])} to {tidy(instance.due[0])}"
                return f"no vehicle can serve {names[node - 1]} {window} within the depot's hours, {hours}"
        if instance.demands.sum() > instance.vehicles * self.capacity:
            fleet = f"{instance.vehicles} × {tidy(instance.capacity)}"
            return f"the fleet holds {fleet}, less than the total demand of {tidy(instance.demands.sum())}"
        return None

    def feasible(self, route: Route) -> bool:
        """Tells whether the route keeps to the capacity and the windows."""
        ready, due, travel, _ = self.forward
        time, here = ready[0], 0
        for node in (*route, 0):
            time, here = max(ready[node], time + travel[here, node]), node
            if time > due[node]:
                return False
        return bool(self.instance.demands[list(route)].sum() <= self.capacity)

    def reduced_lengths(self, duals: FloatArray) -> FloatArray:
        """Returns arc costs that add up to a route's reduced cost. Each end of an arc gives half of its dual."""
        halves = np.concatenate((duals[-1:], duals[:-1])) / 2
        reduced: FloatArray = self.lengths - halves
        reduced -= halves[:, None]
        return reduced

    def bound(self, duals: FloatArray, floor: float) -> float:
        """Returns a lower bound on the LP, given that no route's reduced cost is below the floor."""
        if floor == -math.inf:
            return self.least_cost
        return max(self.least_cost, block_bound(self.rows, duals, np.array([floor])))

    def columns(self, routes: Sequence[Route]) -> Columns:
        if not routes:
            return Columns.empty()
        size = len(self.rows)
        tour = giant_tour(routes)
        owners = np.cumsum(tour[:-1] == 0) - 1
        costs = np.bincount(owners, self.instance.distances[tour[:-1], tour[1:]]).astype(np.float64)
        # Rounded, a cost does not depend on the order in which its legs were added.
        costs = np.where(costs < _ROUNDED_BELOW, costs.round(self._cost_decimals), costs)
        cells, visits = np.unique(owners * size + (tour[:-1] - 1) % size, return_counts=True)
        starts = np.searchsorted(cells, size * np.arange(len(routes) + 1))
        return Columns(costs, starts, (cells % size).astype(np.int32), visits.astype(np.float64), tuple(routes))


def _timetable(instance: Instance) -> tuple[FloatArray, FloatArray, FloatArray]:
    """Returns the `ready`, `due` and `travel` of the forward graph. Every due time is finite."""
    arcs = np.isfinite(instance.distances) & ~np.eye(len(instance.demands), dtype=np.bool_)
    if not instance.timed:
        halves = instance.demands / 2
        return halves.copy(), instance.most_load - halves, np.where(arcs, halves[:, None] + halves, np.inf)
    travel = np.where(arcs, instance.service[:, None] + instance.distances, np.inf)
    return instance.ready.copy(), instance.latest.copy(), travel


def routes_of(columns: Columns) -> Sequence[Route]:
    if len(columns) and columns.tags is None:
        raise ValueError("these columns have lost their tags, which hold the order of the visits")
    return columns.tags or ()


def giant_tour(routes: Sequence[Route]) -> IntArray:
    """Returns the routes end to end, with the depot before, between and after them."""
    return np.fromiter(chain((0,), *((*route, 0) for route in routes)), np.int64)


def split_tour(tour: IntArray) -> list[Route]:
    stops, depots = tour.tolist(), (tour == 0).nonzero()[0].tolist()
    return [tuple(stops[start + 1 : end]) for start, end in pairwise(depots)]


def _reduction_bound(lengths: FloatArray) -> float:
    """Returns a lower bound on the LP from the cheapest way into each customer and the cheapest way out."""
    entering = np.nan_to_num(lengths.min(axis=0), posinf=0.0)
    entering[0] = 0.0
    leaving = np.nan_to_num((lengths[1:] - entering).min(axis=1), posinf=0.0)
    return float(entering.sum() + leaving.sum())
