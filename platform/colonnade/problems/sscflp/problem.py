"""The master of Díaz and Fernández: a column is a facility with a set of customers that fits it."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Literal

import numpy as np

from colonnade.cg import clock
from colonnade.cg.arrays import FloatArray, IntArray
from colonnade.cg.columns import Columns
from colonnade.cg.problem import Effort, Infeasible, Plan, Pricer, Pricing, Reading
from colonnade.cg.rows import AT_LEAST, AT_MOST, Rows
from colonnade.cg.tree.protocol import Ascent, Constraint
from colonnade.problems.in_memory import Configurable
from colonnade.problems.sscflp import families, heuristics, plans, probing
from colonnade.problems.sscflp.branching import LocationNode
from colonnade.problems.sscflp.decisions import Decisions
from colonnade.problems.sscflp.instance import Instance
from colonnade.problems.sscflp.lagrangian import SubgradientRun, SubgradientSettings
from colonnade.problems.sscflp.pricing import KnapsackPricer, Pool
from colonnade.settings import Natural, Settings

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_START = SubgradientSettings(patience=20, steps=800, memory=60)


@dataclass(frozen=True, kw_only=True)
class Options(Settings, section="problem"):
    """The settings that do not concern reading a file. See conf/problem/sscflp.yaml."""

    pool: Pool = "best"
    start: Literal["greedy", "lagrangian"] = "greedy"
    subtree_nodes: Natural = 0


class FacilityLocation(Configurable):
    """Facility location on one instance. The rows cover each customer, then use each facility at most once."""

    name = "sscflp"

    def __init__(self, instance: Instance, options: Options = Options(), reading: Reading | None = None) -> None:
        self.instance, self._options, self.reading = instance, options, reading
        m, n = instance.costs.shape
        names = [f"customer {u + 1}" for u in range(n)] + [f"facility {f + 1}" for f in range(m)]
        self.rows = Rows(np.ones(n + m), np.repeat([AT_LEAST, AT_MOST], [n, m]), names, n + np.arange(m))
        self._pricer = KnapsackPricer(instance, self.rows, options.pool)
        self._levels = np.unique(instance.demands, return_inverse=True)[1]
        self._cost_unit = float(instance.fixed_costs.mean() + instance.costs.mean()) or 1.0

    def __repr__(self) -> str:
        return f"<facility location: {self.instance.facilities:,} facilities, {self.instance.customers:,} customers>"

    @property
    def objective_step(self) -> float:
        return self.instance.cost_step

    def initial_columns(self) -> Columns:
        if (cause := self._infeasibility()) is not None:
            raise Infeasible(cause)
        columns = heuristics.greedy_columns(self.instance)
        if clock.now() >= clock.deadline() or self._start_run is None:
            return columns
        return columns + self._start_run.columns()

    def price(self, duals: FloatArray, k: int, effort: Effort) -> Pricing:
        return self._pricer.price(duals, k, effort)

    def under(self, constraints: Sequence[Constraint]) -> LocationNode:
        return LocationNode(self.instance, self.rows, constraints)

    def ascend(self, constraints: Sequence[Constraint], duals: FloatArray, cutoff: float, deadline: float) -> Ascent:
        return probing.ascend(self.instance, constraints, duals, cutoff, deadline, self._options.subtree_nodes)

    def cpsat_pricer(self) -> Pricer:
        from colonnade.problems.sscflp.cpsat import CpSatPricer

        return CpSatPricer(self.instance, self.rows, self._pricer.pool)

    def dual_guess(self) -> FloatArray:
        customers = self._shared_costs() if self._start_run is None else self._start_run.duals
        return np.concatenate((customers, np.zeros(self.instance.facilities)))

    @cached_property
    def _start_run(self) -> SubgradientRun | None:
        """The subgradient run for `start="lagrangian"`, unless the instance is known to be infeasible."""
        if self._options.start != "lagrangian":
            return None
        if (decisions := Decisions(self.instance, [])).contradiction() is not None:
            return None
        return SubgradientRun(decisions, self._shared_costs(), math.inf, _START, clock.deadline())

    def _shared_costs(self) -> FloatArray:
        """Computes feasible duals: each customer's least cost, with its share of a full facility's fixed cost."""
        instance = self.instance
        rates = instance.fixed_costs / np.maximum(instance.capacities, 1)
        return (instance.costs + np.outer(rates, instance.demands)).min(axis=0)

    def project(self, columns: Columns, duals: FloatArray) -> Columns:
        """Finds the cheapest member of each column's family: its facility with any subset of its customers."""
        instance = self.instance
        return _zero_one(
            *families.best_subsets(instance.fixed_costs, instance.costs, columns.starts, columns.rows, duals)
        )

    def project_wide(self, columns: Columns, inside: FloatArray, outside: FloatArray) -> Columns:
        """Does the same for wide families, where a customer may give its place to one of no larger demand."""
        data = self.instance.fixed_costs, self.instance.costs, self._levels
        return _zero_one(*families.best_substitutes(*data, columns.starts, columns.rows, inside, outside))

    def instance_features(self) -> dict[str, float]:
        instance = self.instance
        return {
            "facilities": math.log10(instance.facilities) - 1,
            "customers": math.log10(instance.customers) - 2,
            "tightness": float(instance.demands.sum() / max(instance.capacities.sum(), 1)),
            "fixed_share": float(instance.fixed_costs.mean()) / self._cost_unit,
        }

    def row_features(self) -> dict[str, FloatArray]:
        instance = self.instance
        sizes = [amounts / max(amounts.max(), 1) for amounts in (instance.demands, instance.capacities)]
        costs = [least / (least.mean() or 1.0) for least in (instance.costs.min(axis=0), instance.fixed_costs)]
        return {"size": np.concatenate(sizes), "least_cost": np.concatenate(costs)}

    def column_features(self, columns: Columns) -> dict[str, FloatArray]:
        instance = self.instance
        facilities = instance.facilities_of(columns)
        demands = np.concatenate((instance.demands.astype(np.float64), np.zeros(instance.facilities)))
        loads = columns.costs - columns.reduced_costs(demands)
        return {
            "load": loads / np.maximum(instance.capacities[facilities], 1),
            "fixed_share": instance.fixed_costs[facilities] / np.maximum(columns.costs, 1e-12),
        }

    def incumbent(self) -> tuple[Columns, IntArray] | None:
        if self._infeasibility() is not None:
            return None
        columns = heuristics.lagrangian_columns(heuristics.first_run(self.instance, self._shared_costs()))
        return None if columns is None else (columns, np.ones(len(columns), np.int64))

    def plan(self, columns: Columns, counts: IntArray) -> Plan:
        return plans.make_plan(self.instance, columns, counts)

    def check(self, plan: Plan) -> float:
        return plans.check_plan(self.instance, plan)

    def draw(self, plan: Plan, axes: "Axes") -> None:
        plans.draw_plan(self.instance, plan, axes)

    def _infeasibility(self) -> str | None:
        instance = self.instance
        largest = int(instance.demands.argmax())
        if instance.demands[largest] > instance.capacities.max():
            demand = instance.amount(instance.demands[largest])
            return f"customer {largest + 1} has a demand of {demand}, more than any facility's capacity"
        if instance.demands.sum() > instance.capacities.sum():
            demand, capacity = instance.amount(instance.demands.sum()), instance.amount(instance.capacities.sum())
            return f"the total demand of {demand} is more than the {capacity} that all facilities can serve"
        return None


def _zero_one(costs: FloatArray, starts: IntArray, rows: IntArray) -> Columns:
    return Columns(costs, starts, rows, np.ones(len(rows)))
