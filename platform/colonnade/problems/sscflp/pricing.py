"""Pricing for facility location, with one knapsack for each facility."""

from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

from colonnade.cg.arrays import BoolArray, FloatArray, IntArray
from colonnade.cg.bounds import block_bound
from colonnade.cg.columns import Columns
from colonnade.cg.problem import Effort, Pricing
from colonnade.cg.rows import Rows
from colonnade.problems.knapsack import TABLE_CELLS, best_distinct, k_best
from colonnade.problems.sscflp import knapsack
from colonnade.problems.sscflp.instance import Instance

Pool = Literal["best", "facility", "diverse"]


def make_columns(instance: Instance, facilities: IntArray, served: BoolArray) -> Columns:
    """Builds the columns in which `facilities[j]` serves the customers marked in `served[j]`."""
    owners = np.ascontiguousarray(facilities, dtype=np.int64)
    return Columns(*knapsack.sparse_columns(instance.fixed_costs, instance.costs, owners, served))


@dataclass(frozen=True)
class KnapsackPricer:
    """The pricer that solves the knapsacks of all facilities. conf/problem/sscflp.yaml explains `pool`."""

    instance: Instance
    rows: Rows
    pool: Pool

    def price(self, duals: FloatArray, k: int, effort: Effort) -> Pricing:
        pricing = self.leaders(duals, k, effort.deadline)
        columns = pricing.columns
        if self.pool != "best":
            improving = np.count_nonzero(columns.reduced_costs(duals) < 0)
            columns = columns.take(np.arange(len(columns))[: max(improving, 1)])
            if self.pool == "diverse" and 0 < improving < k:
                columns = self._with_variants(columns, duals, k)
        elif k > 1 and pricing.exact:
            columns = self._with_runners_up(columns, duals, k, effort.deadline)
        return replace(pricing, columns=columns)

    def leaders(self, duals: FloatArray, k: int, deadline: float) -> Pricing:
        """Finds the best column of each of the k best facilities."""
        instance, n = self.instance, self.instance.customers
        served, ceilings, exact = self.best_sets(duals[:n], deadline)
        floors = instance.fixed_costs - duals[n:] - ceilings
        ranking = np.argsort(floors, kind="stable")
        ranking = ranking[served[ranking].any(axis=1)][:k]
        return Pricing(make_columns(instance, ranking, served[ranking]), exact, block_bound(self.rows, duals, floors))

    def best_sets(self, duals: FloatArray, deadline: float) -> tuple[BoolArray, FloatArray, bool]:
        """See `knapsack.best_sets`."""
        instance = self.instance
        return knapsack.best_sets(instance.costs, instance.demands, instance.capacities, duals, deadline)

    def k_best_sets(self, facility: int, profits: FloatArray, k: int, deadline: float) -> BoolArray:
        """Finds the k most profitable non-empty sets of one facility, or fewer if time runs out."""
        weights, capacity = self.instance.demands, int(self.instance.capacities[facility])
        if capacity == weights.sum():
            weights, capacity = np.ones_like(weights), len(weights)
        elif weightless := int(np.count_nonzero(weights == 0)):
            # The search needs positive weights. All customers without demand together get less than one unit.
            weights, capacity = np.maximum(weights * (weightless + 1), 1), capacity * (weightless + 1) + weightless
        limits = (weights <= capacity).astype(np.int64)
        sets: BoolArray = k_best(weights, profits, limits, capacity, k, deadline, TABLE_CELLS)[0] > 0
        return sets

    def _with_variants(self, leaders: Columns, duals: FloatArray, k: int) -> Columns:
        """Adds to each leader an equal number of improving sets that differ from it in different customers."""
        instance, n = self.instance, self.instance.customers
        facilities, each = instance.facilities_of(leaders), (k - 1) // len(leaders)
        data = instance.costs, instance.demands, instance.capacities, duals[:n]
        owners, served = knapsack.variants(*data, facilities, leaders.starts, leaders.rows, each)
        pool = leaders + make_columns(instance, owners, served)
        reduced_costs = pool.reduced_costs(duals)
        kept = np.flatnonzero(reduced_costs < 0)[:k]
        return pool.take(kept[np.argsort(reduced_costs[kept], kind="stable")])

    def _with_runners_up(self, leaders: Columns, duals: FloatArray, k: int, deadline: float) -> Columns:
        """Finds the k best columns of all, given the best of each facility in order."""
        instance, pool = self.instance, leaders
        for facility, floor in zip(instance.facilities_of(leaders).tolist(), leaders.reduced_costs(duals), strict=True):
            if len(pool) == k and floor >= pool.reduced_costs(duals)[-1]:
                break
            sets = self.k_best_sets(facility, duals[: instance.customers] - instance.costs[facility], k, deadline)
            pool += make_columns(instance, np.full(len(sets), facility), sets)
            pool = best_distinct(pool, duals, k)
        return pool
