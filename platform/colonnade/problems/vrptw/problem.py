"""The set-covering master of vehicle routing: one row for each customer and one for the fleet."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Annotated, Literal

import numpy as np

from colonnade.cg.arrays import FloatArray, IntArray
from colonnade.cg.columns import Columns
from colonnade.cg.problem import Effort, Infeasible, Plan, Pricer, Pricing, Reading, RowGraph
from colonnade.cg.tree.protocol import Constraint
from colonnade.errors import require
from colonnade.problems.in_memory import Configurable
from colonnade.problems.vrptw import families, plans, ruin
from colonnade.problems.vrptw.customer_graph import customer_graph
from colonnade.problems.vrptw.instance import Instance, tidy
from colonnade.problems.vrptw.labels import MEMORY_BITS
from colonnade.problems.vrptw.network import Network, Route, routes_of
from colonnade.problems.vrptw.node import RoutingNode
from colonnade.problems.vrptw.passes import Labeller
from colonnade.problems.vrptw.pricing import RouteSearch
from colonnade.problems.vrptw.quick import quick_routes
from colonnade.problems.vrptw.warm_start import WarmStart
from colonnade.settings import Range, Settings

if TYPE_CHECKING:
    from matplotlib.axes import Axes

MAX_CPSAT_CUSTOMERS = 200
_START_ROUNDS, _INCUMBENT_ROUNDS, _ROUNDS_WITHOUT_WINDOWS = 20, 400, 1600
"""Rounds of ruin and recreate for each customer. Without windows there are far more plans to search."""
_MOST_STEPS = 1e10


@dataclass(frozen=True, kw_only=True)
class Options(Settings, section="problem"):
    """The settings that do not concern reading a file. See conf/problem/vrptw.yaml."""

    relaxation: Literal["elementary", "ng"] = "elementary"
    neighbours: Annotated[int, Range(least=1, most=MEMORY_BITS)] = 8
    start: Literal["single", "heuristic"] = "single"
    pool: Literal["best", "diverse"] = "best"
    warm_start: bool = False


class VehicleRouting(Configurable):
    """Vehicle routing on one instance. A column's tag is its route."""

    name = "vrptw"

    def __init__(self, instance: Instance, options: Options) -> None:
        self._options = options
        self.reading = Reading(instance.summary) if instance.summary else None
        self.instance = instance
        self._network = Network(instance, options.neighbours if options.relaxation == "ng" else None)
        self.rows = self._network.rows
        # A unit that is lost in the rounding errors of the objective would keep every bound from meeting a plan.
        self.objective_step = instance.unit if self._network.round_trips.sum() < _MOST_STEPS * instance.unit else 0.0
        self._start_routes: list[Route] = []

    def __repr__(self) -> str:
        instance = self.instance
        windows = "time windows" if instance.timed else "no time windows"
        fleet = f"{min(instance.vehicles, instance.customers)} vehicles of capacity {tidy(instance.capacity)}"
        return f"<VehicleRouting: {instance.customers} customers, {windows}, {fleet}>"

    def initial_columns(self) -> Columns:
        network = self._network
        if cause := network.infeasibility():
            raise Infeasible(cause)
        routes: list[Route] = [(node,) for node in range(1, len(self.rows)) if network.feasible((node,))]
        if self._options.start == "heuristic":
            # Each run searches anew, so that its time includes the search. `dual_guess` reuses the routes.
            self._start_routes = ruin.search(network, _START_ROUNDS)
            routes += [route for route in self._start_routes if len(route) > 1]
        return network.columns(routes)

    def price(self, duals: FloatArray, k: int, effort: Effort) -> Pricing:
        network, prized = self._network, 1 + np.flatnonzero(duals[:-1] > 0)
        labeller = Labeller(network, network.reduced_lengths(duals), effort.deadline, self._options.pool == "diverse")
        if self._options.warm_start:
            search, exact = effort.memo.setdefault(network, WarmStart()).search(labeller, k, effort, prized)
        else:
            search = RouteSearch(labeller, k, effort.tolerance)
            exact = search.run(effort.exact, prized)
        return Pricing(network.columns(search.pool()), exact, network.bound(duals, search.floor))

    def under(self, constraints: Sequence[Constraint]) -> RoutingNode:
        return RoutingNode(self._elementary_network, constraints)

    @cached_property
    def _elementary_network(self) -> Network:
        return self._network if self._network.elementary else Network(self.instance, None)

    def cpsat_pricer(self) -> Pricer:
        """Returns the CP-SAT pricer. Raises ConfigError for the ng relaxation, and for a large instance."""
        require(self._network.elementary, "pricer=cpsat prices elementary routes only: drop problem.relaxation=ng")
        require(
            self.instance.customers <= MAX_CPSAT_CUSTOMERS,
            f"pricer=cpsat takes at most {MAX_CPSAT_CUSTOMERS} customers, not {self.instance.customers}",
        )
        from colonnade.problems.vrptw.cpsat import CpSatPricer

        return CpSatPricer(self._network)

    def project(self, columns: Columns, duals: FloatArray) -> Columns:
        """Returns, for each route, the feasible subsequence of least reduced cost."""
        return self._network.columns(families.project(self._network, routes_of(columns), duals))

    def dual_guess(self) -> FloatArray:
        """Estimates duals by sharing out the length of each heuristic route among its customers.

        A leg between customers goes to its two ends, and the depot's legs go to all customers of the route.
        Without times, only the load ends a route. So a customer first pays for the share of a round trip that its
        demand takes, and the legs share out the rest.
        """
        instance, (local, far) = self.instance, np.zeros((2, len(self.rows)))
        for route in self._start_routes or ruin.search(self._network, _START_ROUNDS):
            first, *legs, last = instance.distances[(0, *route), (*route, 0)]
            rows = np.array(route) - 1
            local[rows], far[rows] = np.add((0, *legs), (*legs, 0)) / 2, (first + last) / len(route)
        if instance.timed or not local.any():
            return local + far
        radial = np.append((self._network.round_trips * instance.demands)[1:] / instance.capacity, 0.0)
        return radial + local * max(1 + (far.sum() - radial.sum()) / local.sum(), 0.0)

    def quick_columns(self, duals: FloatArray, used: Columns, step: int) -> Columns:
        return self._network.columns(quick_routes(self._network, duals, routes_of(used), step))

    def row_graph(self, duals: FloatArray) -> RowGraph:
        return customer_graph(self._network, self._start_routes or ruin.search(self._network, _START_ROUNDS), duals)

    def instance_features(self) -> dict[str, float]:
        instance = self.instance
        return {
            "customers": math.log10(instance.customers) - 1,
            "fleet_use": float(instance.demands.sum() / instance.capacity / self.rows.rhs[-1]),
            "usable_arcs": float(np.isfinite(self._network.lengths).mean()),
        }

    def row_features(self) -> dict[str, FloatArray]:
        instance, (ready, due, _, _) = self.instance, self._network.forward
        horizon = (due[0] - ready[0]) or 1.0
        by_node = {
            "demand": instance.demands / instance.capacity,
            "depot_distance": self._network.round_trips / self._network.typical_trip,
            "window_start": (ready - ready[0]) / horizon,
            "window_width": (due - ready) / horizon,
        }
        return {name: np.roll(values, -1) for name, values in by_node.items()}

    def column_features(self, columns: Columns) -> dict[str, FloatArray]:
        owners = np.repeat(np.arange(len(columns)), np.diff(columns.starts))
        demands = self.instance.demands[(columns.rows + 1) % len(self.rows)]
        return {
            "length": columns.costs / self._network.typical_trip,
            "load": np.bincount(owners, demands * columns.values, len(columns)) / self.instance.capacity,
        }

    def incumbent(self) -> tuple[Columns, IntArray] | None:
        rounds = _INCUMBENT_ROUNDS if self.instance.timed else _ROUNDS_WITHOUT_WINDOWS
        return None if self._network.infeasibility() else ruin.solution(self._network, rounds)

    def plan(self, columns: Columns, counts: IntArray) -> Plan:
        used = columns.take(np.flatnonzero(counts > 0))
        return plans.make_plan(self._network, routes_of(used))

    def check(self, plan: Plan) -> float:
        return plans.check_plan(self.instance, plan)

    def draw(self, plan: Plan, axes: "Axes") -> None:
        plans.draw_plan(self.instance, plan, axes)
