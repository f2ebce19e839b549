"""Facility location at a node of the tree: branching on how many facilities open, on which, and on whom they serve.

A facility counts as open if it serves a customer. Some optimal solution serves each customer once, so a customer
that is given to one facility is barred from all the others.
"""

from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property

import numpy as np

from colonnade.cg.arrays import BoolArray, FloatArray, IntArray
from colonnade.cg.bounds import block_bound
from colonnade.cg.columns import Columns
from colonnade.cg.integer import uses
from colonnade.cg.problem import Effort, Infeasible, Pricing
from colonnade.cg.rows import EXACTLY, Rows
from colonnade.cg.tree.protocol import INTEGRALITY, Candidate, Constraint
from colonnade.problems.sscflp import heuristics, knapsack
from colonnade.problems.sscflp.decisions import COUNT, Decisions
from colonnade.problems.sscflp.instance import Instance
from colonnade.problems.sscflp.pricing import make_columns


class LocationNode:
    """Facility location under the constraints of one node.

    The pricer enforces the assignments and the closed facilities. The row of an open facility becomes an equation,
    and each limit on the number of open facilities is an extra row. That row is scaled, so that its dual is about
    as large as a customer's and one stabilising box suits them all.

    Raises:
        Infeasible: the constraints plainly contradict each other.
    """

    def __init__(self, instance: Instance, rows: Rows, constraints: Sequence[Constraint]) -> None:
        self.instance, self._own_rows = instance, len(rows)
        self._decisions = decisions = Decisions(instance, constraints)
        if (cause := decisions.contradiction()) is not None:
            raise Infeasible(cause)
        self.row_constraints = limits = list(decisions.limits.values())
        senses = rows.senses.copy()
        senses[rows.convexity[decisions.opened]] = EXACTLY
        self.rows = Rows(
            np.append(rows.rhs, [instance.typical_load * limit.bound for limit in limits]),
            np.append(senses, [limit.sense for limit in limits]),
            [*rows.names, *decisions.limits],
            rows.convexity,
        )

    def allows(self, columns: Columns) -> BoolArray:
        owners, facilities, customers = self._pairs(columns)
        decisions, count = self._decisions, len(columns)
        barred = np.bincount(owners, ~decisions.allowed[facilities, customers], count)
        forced = np.bincount(owners, decisions.forced[facilities, customers], count)
        return (barred == 0) & (forced == decisions.forced.sum(axis=1)[self._facilities(columns)])

    def extend(self, columns: Columns) -> Columns:
        extra = np.arange(self._own_rows, len(self.rows), dtype=np.int32)
        if len(extra) == 0:
            return columns
        rows = np.insert(columns.rows, np.repeat(columns.starts[1:], len(extra)), np.tile(extra, len(columns)))
        starts = columns.starts + len(extra) * np.arange(len(columns) + 1)
        return replace(
            columns, starts=starts, rows=rows, values=np.where(rows < self._own_rows, 1.0, self.instance.typical_load)
        )

    def price(self, duals: FloatArray, k: int, effort: Effort) -> Pricing:
        """Offers the best column of each facility, if it improves."""
        served, floors, exact = self._best_columns(duals, effort.deadline)
        ranking = np.argsort(floors, kind="stable")
        ranking = ranking[served[ranking].any(axis=1)]
        ranking = ranking[: min(k, max(1, np.count_nonzero(floors[ranking] < 0)))]
        columns = self.extend(make_columns(self.instance, ranking, served[ranking]))
        return Pricing(columns, exact, block_bound(self.rows, duals, floors))

    def branching_candidates(self, columns: Columns, values: FloatArray) -> list[Candidate]:
        """Offers the number of open facilities if it is fractional, else the facilities, else the assignments."""
        if _is_fractional(count := values.sum()):
            return [Candidate(COUNT, float(count), 2)]
        opened, shares = self._shares(columns, values)
        if len(undecided := np.flatnonzero(_is_fractional(opened))):
            return [Candidate(("open", f), float(opened[f]), 1) for f in undecided.tolist()]
        pairs = np.argwhere(_is_fractional(shares)).tolist()
        return [Candidate(("serves", f, u), float(shares[f, u])) for f, u in pairs]

    def rounded(self, columns: Columns, values: FloatArray) -> tuple[Columns, IntArray] | None:
        """Finds an assignment near this LP solution, by rounding and local search."""
        found = heuristics.rounded_columns(self.instance, *self._shares(columns, values))
        return None if found is None else (found, np.ones(len(found), np.int64))

    @cached_property
    def _knapsacks(self) -> tuple[FloatArray, IntArray, FloatArray]:
        """The costs of the customers that each facility may still choose, its room, and the cost of its forced ones."""
        instance, allowed, forced = self.instance, self._decisions.allowed, self._decisions.forced
        costs = np.where(allowed & ~forced, instance.costs, np.inf)
        return costs, instance.capacities - forced @ instance.demands, (instance.costs * forced).sum(axis=1)

    def _best_columns(self, duals: FloatArray, deadline: float) -> tuple[BoolArray, FloatArray, bool]:
        """Returns each facility's best set, a lower bound on its reduced cost, and whether the bounds are exact."""
        instance, forced, n = self.instance, self._decisions.forced, self.instance.customers
        costs, rooms, forced_costs = self._knapsacks
        served, ceilings, exact = knapsack.best_sets(costs, instance.demands, rooms, duals[:n], deadline)
        # A facility with forced customers need take no other.
        needs_none = self._decisions.has_forced & (ceilings <= 0)
        served[needs_none], ceilings[needs_none] = False, 0.0
        entry_costs = instance.fixed_costs - instance.typical_load * duals[self._own_rows :].sum()
        floors = entry_costs - duals[n : self._own_rows] + forced_costs - forced @ duals[:n] - ceilings
        return served | forced, floors, exact

    def _facilities(self, columns: Columns) -> IntArray:
        n = self.instance.customers
        return columns.rows[(columns.rows >= n) & (columns.rows < self._own_rows)] - n

    def _pairs(self, columns: Columns) -> tuple[IntArray, IntArray, IntArray]:
        """Lists the column, the facility and the customer of every assignment in these columns."""
        is_customer = columns.rows < self.instance.customers
        owners = uses.owners(columns)[is_customer]
        return owners, self._facilities(columns)[owners], columns.rows[is_customer]

    def _shares(self, columns: Columns, values: FloatArray) -> tuple[FloatArray, FloatArray]:
        """Computes how far each facility is open, and how much of each customer it serves."""
        m, n = self.instance.costs.shape
        owners, facilities, customers = self._pairs(columns)
        shares = np.bincount(facilities.astype(np.int64) * n + customers, values[owners], m * n).reshape(m, n)
        return np.bincount(self._facilities(columns), values, m).astype(np.float64), shares.astype(np.float64)


def _is_fractional(amounts: FloatArray) -> BoolArray:
    return np.abs(amounts - np.round(amounts)) > INTEGRALITY
