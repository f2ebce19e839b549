"""Making, checking and drawing plans of duties."""

import math
from collections import Counter
from itertools import pairwise
from typing import TYPE_CHECKING

import numpy as np

from colonnade.cg.arrays import IntArray
from colonnade.cg.columns import Columns
from colonnade.cg.problem import InvalidPlan, Plan
from colonnade.problems.crew.duties import Duties
from colonnade.problems.crew.instance import Instance

if TYPE_CHECKING:
    from matplotlib.axes import Axes


def make_plan(instance: Instance, columns: Columns, counts: IntArray) -> Plan:
    starts, rows, costs = columns.starts.tolist(), columns.rows.tolist(), columns.costs.tolist()
    departures, arrivals, count = instance.departures.tolist(), instance.arrivals.tolist(), len(instance.trips)
    chains = sorted(
        ([row for row in rows[starts[j] : starts[j + 1]] if row < count], float(costs[j]))
        for j in np.repeat(np.arange(len(columns)), counts).tolist()
    )
    records = [
        {
            "duty": number,
            "start": instance.time(departures[chain[0]]),
            "end": instance.time(arrivals[chain[-1]]),
            "cost": int(cost) if cost.is_integer() else round(cost, 9),
            "trips": [instance.trips[trip] for trip in chain],
        }
        for number, (chain, cost) in enumerate(chains, start=1)
    ]
    return Plan("duties", records)


def check_plan(instance: Instance, duties: Duties, crews: int | None, plan: Plan) -> float:
    """Returns the cost, worked out from the timetable and the rules. Raises InvalidPlan if a rule is broken."""
    chains = _chains(instance, plan)
    served = Counter(trip for chain in chains for trip in chain)
    for trip in range(len(instance.trips)):
        if served[trip] != 1:
            raise InvalidPlan(f"{instance.label(trip)} is in {served[trip]} duties")
    if crews is not None and len(chains) != crews:
        raise InvalidPlan(f"there are {len(chains)} duties for {crews} crews")
    connection_costs = []
    for chain in chains:
        for before, after in pairwise(chain):
            cost = instance.connections.cost(before, after)
            if cost is None:
                raise InvalidPlan(f"{instance.label(after)} cannot follow {instance.label(before)}")
            connection_costs.append(cost)
        if instance.arrivals[chain[-1]] - instance.departures[chain[0]] > instance.longest:
            limit = instance.time(instance.longest)
            raise InvalidPlan(f"the duty that begins with {instance.label(chain[0])} is longer than {limit}")
    if duties.costs == "random":
        return round(math.fsum(duties.random_costs(np.cumsum([0, *map(len, chains)]), np.concatenate(chains))), 1)
    return float(len(chains)) if duties.costs == "unit" else math.fsum(connection_costs)


def draw_plan(instance: Instance, plan: Plan, axes: "Axes") -> None:
    unit = 3600 if instance.timetabled else 1
    chains = _chains(instance, plan)
    starts, ends = instance.departures / unit, instance.arrivals / unit
    for number, chain in enumerate(chains, start=1):
        band = (number - 0.4, 0.8)
        axes.broken_barh([(starts[chain[0]], ends[chain[-1]] - starts[chain[0]])], band, color="0.88", linewidth=0)
        bars = [(starts[trip], ends[trip] - starts[trip]) for trip in chain]
        axes.broken_barh(bars, band, color=f"C{number % 10}", linewidth=0)
    when = "hour of the service day" if instance.timetabled else "time"
    axes.set(ylim=(len(chains) + 0.6, 0.4), xlabel=f"{when} (layovers in grey)", ylabel="duty")
    axes.locator_params(integer=True)


def _chains(instance: Instance, plan: Plan) -> list[list[int]]:
    numbers = {name: trip for trip, name in enumerate(instance.trips)}
    for record in plan.records:
        if not record["trips"]:
            raise InvalidPlan("a duty has no trips")
        for name in record["trips"]:
            if name not in numbers:
                raise InvalidPlan(f"there is no trip {name}")
    return [[numbers[name] for name in record["trips"]] for record in plan.records]
