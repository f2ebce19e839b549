"""Making, checking and drawing plans of routes."""

from collections import Counter
from collections.abc import Sequence
from itertools import pairwise
from typing import TYPE_CHECKING, Any

import numpy as np

from colonnade.cg.problem import InvalidPlan, Plan
from colonnade.problems.vrptw.instance import Instance, tidy
from colonnade.problems.vrptw.network import Network, Route

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_MOST_NUMBERED = 100


def make_plan(network: Network, routes: Sequence[Route]) -> Plan:
    """Lists the routes. Of several visits to one customer, it drops those that save the most."""
    routes = list(routes)
    distances = network.instance.distances
    for customer, visits in sorted(Counter(node for route in routes for node in route).items()):
        for _ in range(visits - 1):
            options = []
            for j, route in enumerate(routes):
                stops = (0, *route, 0)
                for at in (at for at, node in enumerate(route) if node == customer):
                    before, after, rest = stops[at], stops[at + 2], route[:at] + route[at + 1 :]
                    saving = distances[before, customer] + distances[customer, after] - distances[before, after]
                    options.append((not rest or network.feasible(rest), saving, j, rest))
            _, _, j, routes[j] = max(options)
    used = enumerate(sorted(filter(None, routes)), start=1)
    return Plan("routes", [_record(network, vehicle, route) for vehicle, route in used])


def _record(network: Network, vehicle: int, route: Route) -> dict[str, Any]:
    instance = network.instance
    starts = [instance.ready[0]]
    for here, node in pairwise((0, *route)):
        starts.append(max(instance.ready[node], starts[-1] + instance.service[here] + instance.distances[here, node]))
    record = {
        "vehicle": vehicle,
        "customers": instance.numbers[list(route)].tolist(),
        "starts": [tidy(start, 3) for start in starts[1:]],
        "load": tidy(instance.demands[list(route)].sum()),
        "distance": tidy(instance.distances[(0, *route), (*route, 0)].sum()),
    }
    if not instance.timed:
        del record["starts"]
    return record


def check_plan(instance: Instance, plan: Plan) -> float:
    """Returns the total distance.

    Raises InvalidPlan unless the fleet serves everyone once, in time and within capacity.
    """
    nodes = _nodes(instance)
    visits = Counter(number for record in plan.records for number in record["customers"])
    for number in [*visits, *nodes]:
        if number not in nodes:
            raise InvalidPlan(f"there is no customer {number}")
        if visits[number] != 1:
            raise InvalidPlan(f"customer {number} is visited {visits[number]} times")
    if len(plan.records) > instance.vehicles:
        raise InvalidPlan(f"{len(plan.records)} routes are more than the fleet of {instance.vehicles}")
    total = 0.0
    for record in plan.records:
        route = [nodes[number] for number in record["customers"]]
        if instance.demands[route].sum() > instance.most_load:
            raise InvalidPlan(f"the route {record['customers']} is over the capacity")
        time = instance.ready[0]
        for here, node in pairwise([0, *route, 0]):
            total += instance.distances[here, node]
            if total == np.inf:
                raise InvalidPlan(f"there is no arc from {instance.numbers[here]} to {instance.numbers[node]}")
            time = max(time + instance.service[here] + instance.distances[here, node], instance.ready[node])
            if time > instance.latest[node]:
                place = f"customer {instance.numbers[node]}" if node else "the depot"
                raise InvalidPlan(f"{place} is reached at {tidy(time)}, after {tidy(instance.due[node])}")
    return float(tidy(total))


def draw_plan(instance: Instance, plan: Plan, axes: "Axes") -> None:
    """Draws a map of the routes or, for an instance without coordinates, each vehicle's visits in order."""
    nodes, points = _nodes(instance), instance.coordinates
    for line, record in enumerate(plan.records):
        colour = f"C{line % 10}"
        if points is None:
            moments = record.get("starts", range(1, len(record["customers"]) + 1))
            stops = np.column_stack((moments, np.full(len(moments), record["vehicle"])))
        else:
            stops = points[[nodes[number] for number in record["customers"]]]
            axes.plot(*np.array([stops[-1], points[0]]).T, color=colour, linewidth=0.7, linestyle=":")
            axes.plot(*np.array([points[0], stops[0]]).T, color=colour, linewidth=0.7, linestyle="--")
        axes.plot(*stops.T, color=colour, linewidth=1.3, marker="o", markersize=3)
        if instance.customers <= _MOST_NUMBERED:
            for number, (x, y) in zip(record["customers"], stops, strict=True):
                axes.annotate(str(number), (x, y), xytext=(2, 2), textcoords="offset points", size=6)
    if points is None:
        across = "start of service" if instance.timed else "stop"
        axes.set(xlabel=across, ylabel="vehicle", yticks=range(1, len(plan.records) + 1))
    else:
        axes.plot(*points[0], color="black", marker="s", markersize=7)
        axes.set(aspect="equal", xlabel="dashed: from the depot (■); dotted: back to it")


def _nodes(instance: Instance) -> dict[int, int]:
    return {number: node for node, number in enumerate(instance.numbers.tolist()) if node}
