"""Masters whose columns are all listed."""

import math
from collections.abc import Sequence
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np

from colonnade.cg import clock
from colonnade.cg.arrays import FloatArray, IntArray
from colonnade.cg.columns import Columns
from colonnade.cg.problem import Effort, Plan, Pricer, Pricing
from colonnade.cg.rows import Rows
from colonnade.cg.tree.protocol import Constraint, NodeProblem
from colonnade.problems.in_memory import Configurable
from colonnade.problems.listed import kernels, plans
from colonnade.problems.listed.branching import ListedNode
from colonnade.problems.listed.instance import Instance, common_step
from colonnade.problems.listed.listing import Listing, Pool

if TYPE_CHECKING:
    from matplotlib.axes import Axes


class ListedProblem(Configurable):
    """The base class of set partitioning and set covering. See `Listing` for `pool`."""

    name: str
    sense: int

    def __init__(self, instance: Instance, *, pool: Pool = "best") -> None:
        self.instance, self.reading = instance, instance.reading
        count = instance.row_count
        self.rows = Rows(np.ones(count), np.full(count, self.sense), [f"row {row}" for row in instance.row_labels])
        self._listing = Listing(self.rows, instance.columns, pool)

    def __repr__(self) -> str:
        return f"{type(self).__name__}({len(self.rows):,} rows, {len(self.instance.columns):,} columns)"

    def initial_columns(self) -> Columns:
        self._listing.require_cover()
        return self._listing.greedy()

    def price(self, duals: FloatArray, k: int, effort: Effort) -> Pricing:
        return self._listing.price(duals, k, effort)

    def under(self, constraints: Sequence[Constraint]) -> NodeProblem:
        return ListedNode(self._listing, constraints)

    def cpsat_pricer(self) -> Pricer:
        from colonnade.problems.listed.cpsat import CpSatPricer

        return CpSatPricer(self._listing)

    def listed_columns(self) -> Columns:
        return self.instance.columns

    def dual_guess(self) -> FloatArray:
        """Returns feasible duals: for each row, the least cost per row of the columns through it."""
        return self._least_shares

    def quick_columns(self, duals: FloatArray, used: Columns, step: int) -> Columns:
        """Prices as usual, since a scan of the list is quick beside an LP."""
        return self.price(duals, len(self.rows), Effort(exact=False, deadline=clock.deadline())).columns

    def instance_features(self) -> dict[str, float]:
        columns = self.instance.columns
        return {
            "rows": math.log10(len(self.rows)) - 2,
            "columns": math.log10(len(columns)) - 4,
            "density": len(columns.rows) / (len(columns) * len(self.rows)),
        }

    def row_features(self) -> dict[str, FloatArray]:
        uses = np.bincount(self.instance.columns.rows, minlength=len(self.rows))
        return {"choice": np.log1p(uses) / np.log1p(uses.max()), "least_share": self._least_shares / self._highest_cost}

    def column_features(self, columns: Columns) -> dict[str, FloatArray]:
        return {
            "excess_share": columns.reduced_costs(self._least_shares) / np.diff(columns.starts) / self._highest_cost
        }

    @cached_property
    def objective_step(self) -> float:
        return common_step(self.instance.columns.costs)

    def plan(self, columns: Columns, counts: IntArray) -> Plan:
        return plans.make_plan(self.instance, np.repeat(self._listing.positions(columns), counts).tolist())

    def check(self, plan: Plan) -> float:
        return plans.check_plan(self.instance, plan, self._listing.covering)

    def draw(self, plan: Plan, axes: "Axes") -> None:
        plans.draw_plan(self.instance, plan, axes)

    @cached_property
    def _highest_cost(self) -> float:
        return float(np.abs(self.instance.columns.costs).max()) or 1.0

    @cached_property
    def _least_shares(self) -> FloatArray:
        columns = self.instance.columns
        shares = np.full(len(self.rows), self._highest_cost)
        kernels.least_shares(columns.costs, columns.starts, columns.rows, shares)
        return shares
