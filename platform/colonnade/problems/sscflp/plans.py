"""Making, checking and drawing assignment plans. Facilities and customers count from 1."""

import math
from collections import Counter
from typing import TYPE_CHECKING

import numpy as np

from colonnade.cg.arrays import IntArray
from colonnade.cg.columns import Columns
from colonnade.cg.problem import InvalidPlan, Plan
from colonnade.problems.numerals import plain
from colonnade.problems.sscflp.instance import Instance

if TYPE_CHECKING:
    from matplotlib.axes import Axes


def make_plan(instance: Instance, columns: Columns, counts: IntArray) -> Plan:
    """Lists the open facilities. A customer covered twice stays with the cheaper one."""
    costs = np.full(instance.costs.shape, np.inf)
    for j in np.flatnonzero(counts).tolist():
        *customers, row = columns.entries(j)[0].tolist()
        facility = row - instance.customers
        costs[facility, customers] = instance.costs[facility, customers]
    owners = np.where(np.isfinite(costs.min(axis=0)), costs.argmin(axis=0), -1)
    records = []
    for facility in np.unique(owners[owners >= 0]).tolist():
        served = np.flatnonzero(owners == facility)
        records.append(
            {
                "facility": facility + 1,
                "customers": (served + 1).tolist(),
                "load": instance.amount(instance.demands[served].sum()),
                "capacity": plain(instance.stated_capacities[facility]),
                "fixed_cost": float(instance.fixed_costs[facility]),
                "service_cost": round(math.fsum(instance.costs[facility, served]), 9),
            }
        )
    return Plan("assignments", records)


def check_plan(instance: Instance, plan: Plan) -> float:
    """Returns the cost. Raises InvalidPlan unless each customer is served once and no facility overflows."""
    costs: list[float] = []
    opened, visits = set(), Counter[int]()
    for record in plan.records:
        facility, customers = record["facility"], record["customers"]
        if facility not in range(1, instance.facilities + 1):
            raise InvalidPlan(f"there is no facility {facility}")
        if facility in opened:
            raise InvalidPlan(f"facility {facility} is opened twice")
        for customer in customers:
            if customer not in range(1, instance.customers + 1):
                raise InvalidPlan(f"there is no customer {customer}")
        load = sum(int(instance.demands[customer - 1]) for customer in customers) * instance.unit
        if load > (capacity := instance.stated_capacities[facility - 1]):
            raise InvalidPlan(f"facility {facility} serves {plain(load)}, past its capacity of {plain(capacity)}")
        opened.add(facility)
        visits.update(customers)
        costs += [instance.fixed_costs[facility - 1], *(instance.costs[facility - 1, u - 1] for u in customers)]
    for customer in range(1, instance.customers + 1):
        if visits[customer] != 1:
            raise InvalidPlan(f"customer {customer} is served {visits[customer]} times")
    return math.fsum(costs)


def draw_plan(instance: Instance, plan: Plan, axes: "Axes") -> None:
    """Draws how the customers fill each open facility, since the files hold no coordinates."""
    from matplotlib.cm import ScalarMappable
    from matplotlib.colors import Normalize

    members = [np.array(record["customers"]) - 1 for record in plan.records]
    paid = [instance.costs[record["facility"] - 1, own] for record, own in zip(plan.records, members, strict=True)]
    highest = max(map(np.max, paid)) or 1
    shades = ScalarMappable(Normalize(0, highest), "viridis")
    longest = float(instance.capacities[[record["facility"] - 1 for record in plan.records]].max() * instance.unit)
    for line, (record, own, costs) in enumerate(zip(plan.records, members, paid, strict=True)):
        order = np.argsort(costs)
        widths = instance.demands[own[order]] * float(instance.unit)
        ends = np.cumsum(widths)
        axes.barh(line, min(record["capacity"], longest), color="0.9")
        axes.barh(line, widths, left=ends - widths, color=shades.to_rgba(costs[order]), edgecolor="white", lw=0.5)
        for customer, cost, width, end in zip(own[order] + 1, costs[order], widths, ends, strict=True):
            if width > longest / 30:
                ink = "white" if cost < 0.6 * highest else "black"
                axes.annotate(str(customer), (end - width / 2, line), ha="center", va="center", color=ink, size=6)
    axes.set_yticks(range(len(members)), [str(record["facility"]) for record in plan.records], size=7)
    axes.set(xlabel="demand served (spare capacity in grey)", ylabel="facility", ylim=(len(members) - 0.5, -0.5))
    axes.figure.colorbar(shades, ax=axes, label="cost of serving the customer")
