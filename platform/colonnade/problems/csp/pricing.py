"""Pricing as one knapsack for each material and kind of roll."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from colonnade.cg import clock
from colonnade.cg.arrays import FloatArray, IntArray
from colonnade.cg.columns import Columns
from colonnade.cg.problem import Effort, Pricing
from colonnade.problems.csp.diverse import diverse_patterns
from colonnade.problems.csp.instance import Instance
from colonnade.problems.knapsack import TABLE_CELLS, Knapsack, Patterns, best_distinct, k_best

Search = Callable[[Knapsack, FloatArray, int, float], Patterns]
"""Takes a knapsack, the value of each item, the number of patterns wanted, and a deadline."""


class Material(NamedTuple):
    """The rows of one material, and a knapsack over them for each kind of roll."""

    rows: slice
    knapsacks: list[Knapsack]


def materials(instances: Sequence[Instance], limits: IntArray) -> list[Material]:
    """Builds the knapsacks of each material. `limits` holds, for each row, the most copies in any pattern."""
    found, start = [], 0
    for instance in instances:
        rows, widths = slice(start, start + len(instance.widths)), instance.widths
        knapsacks = [
            Knapsack(widths, np.minimum(limits[rows], capacity // widths), capacity, float(stock.cost))
            for capacity, stock in instance.choices
        ]
        found.append(Material(rows, knapsacks))
        start = rows.stop
    return found


def best_patterns(knapsack: Knapsack, values: FloatArray, k: int, deadline: float) -> Patterns:
    widths, limits, capacity, cost = knapsack
    counts, ceiling, finished = k_best(widths, values, limits, capacity, k, deadline, TABLE_CELLS)
    return Patterns(Columns.from_dense(cost, counts), ceiling, finished)


SEARCHES: dict[str, Search] = {"best": best_patterns, "diverse": diverse_patterns}


def shifted(columns: Columns, first_row: int) -> Columns:
    """Turns columns over one material's items into columns of the master."""
    return replace(columns, rows=columns.rows + np.int32(first_row)) if first_row else columns


def joined(batches: Sequence[Columns]) -> Columns:
    """Concatenates batches of untagged columns. Adding them one by one would take quadratic time."""
    if len(batches) == 1:
        return batches[0]
    sizes = np.concatenate([[0], *(np.diff(batch.starts) for batch in batches)])
    return Columns(
        np.concatenate([batch.costs for batch in batches]),
        np.cumsum(sizes),
        np.concatenate([batch.rows for batch in batches]),
        np.concatenate([batch.values for batch in batches]),
    )


@dataclass(frozen=True, eq=False)
class PatternPricer:
    """Prices patterns with one search for each knapsack.

    The bound is Farley's for each material: its duals are feasible once divided by the best value per cost. A material
    that is not searched before the deadline adds nothing to it.
    """

    materials: list[Material]
    demands: FloatArray
    search: Search

    def price(self, duals: FloatArray, k: int, effort: Effort) -> Pricing:
        pools: list[Columns] = []
        exact, bound = True, 0.0
        for rows, knapsacks in self.materials:
            floor = 0.0
            for knapsack in knapsacks:
                if pools and clock.now() > effort.deadline:
                    return Pricing(best_distinct(joined(pools), duals, k), False, bound)
                columns, ceiling, finished = self.search(knapsack, duals[rows], k, effort.deadline)
                pools.append(shifted(columns, rows.start))
                exact, floor = exact and finished, min(floor, 1.0 - ceiling / knapsack.cost)
            bound += float(self.demands[rows] @ duals[rows]) / (1.0 - floor)
        pool = joined(pools)
        return Pricing(best_distinct(pool, duals, k) if len(pools) > 1 else pool, exact, bound)
