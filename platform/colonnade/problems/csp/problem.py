"""Gilmore and Gomory's master: one covering row for each width of each material, one column for each pattern."""

import math
from collections.abc import Iterable, Sequence
from typing import TYPE_CHECKING, Literal

import numpy as np

from colonnade.cg.arrays import FloatArray, IntArray
from colonnade.cg.columns import Columns
from colonnade.cg.problem import Effort, Plan, Pricer, Pricing, Reading
from colonnade.cg.rows import AT_LEAST, EXACTLY, Rows
from colonnade.cg.tree.protocol import Constraint
from colonnade.problems.csp import exchanges, plans
from colonnade.problems.csp.branching import Node
from colonnade.problems.csp.instance import Instance, common_unit
from colonnade.problems.csp.packing import first_fit_decreasing, single_widths
from colonnade.problems.csp.pricing import SEARCHES, PatternPricer, joined, materials, shifted
from colonnade.problems.numerals import plain
from colonnade.settings import validate

if TYPE_CHECKING:
    from matplotlib.axes import Axes

Start = Literal["single", "ffd"]
Pool = Literal["best", "diverse"]


class CuttingStock:
    """The cutting-stock problem, with one instance for each material.

    Args:
        bounded: a pattern holds no more copies of a width than its demand.
        start: "single" for one pattern of each width alone, "ffd" for first-fit decreasing.
        pool: "best" for the k best patterns, "diverse" for many varied ones.
        exchanges: add dual-optimal inequalities, unless patterns are bounded or rows are equations.
        equations: each row must meet its demand exactly. The LP's value is the same, but its duals may be negative.

    Attributes:
        instances: one for each material. `instance` is the first.
    """

    name = "csp"

    def __init__(
        self,
        instance: Instance | Sequence[Instance],
        *,
        bounded: bool = False,
        start: Start = "single",
        pool: Pool = "best",
        exchanges: bool = False,
        equations: bool = False,
        reading: Reading | None = None,
    ) -> None:
        validate("problem.start", start, Start)
        validate("problem.pool", pool, Pool)
        self.instances = (instance,) if isinstance(instance, Instance) else tuple(instance)
        self.instance, self.reading = self.instances[0], reading
        self._start, self._search, self._exchanges = start, SEARCHES[pool], exchanges and not (bounded or equations)
        names = [f"{one.material} width {one.length(width)}".lstrip() for one in self.instances for width in one.widths]
        demands = np.concatenate([one.demands for one in self.instances])
        self.rows = Rows(demands.astype(np.float64), np.full(len(names), EXACTLY if equations else AT_LEAST), names)
        self.objective_step = float(common_unit([stock.cost for one in self.instances for _, stock in one.choices]))
        fitting = np.concatenate([one.capacity // one.widths for one in self.instances])
        self._limits = np.minimum(fitting, demands) if bounded else fitting
        self._materials = materials(self.instances, self._limits)
        self._pricer = PatternPricer(self._materials, self.rows.rhs, self._search)
        self._shares = np.concatenate([one.widths / one.capacity for one in self.instances])
        self._guess = np.concatenate([_cost_shares(one) for one in self.instances])

    def __repr__(self) -> str:
        lengths = sorted({plain(stock.length) for one in self.instances for _, stock in one.choices}, reverse=True)
        facts = [f"{len(self.rows):,} widths", f"{self.rows.rhs.sum():,.0f} pieces"]
        facts.append(f"rolls of {' or '.join(map(str, lengths))}")
        if len(self.instances) > 1:
            facts.append(f"{len(self.instances)} materials")
        elif self.instance.kerf:
            facts.append(f"kerf {plain(self.instance.kerf)}")
        return f"<CuttingStock: {', '.join(facts)}>"

    def initial_columns(self) -> Columns:
        if self._start == "ffd":
            return self.incumbent()[0]
        pairs = zip(self.instances, self._materials, strict=True)
        return self._joined(single_widths(one, self._limits[material.rows]) for one, material in pairs)

    def price(self, duals: FloatArray, k: int, effort: Effort) -> Pricing:
        return self._pricer.price(duals, k, effort)

    def cpsat_pricer(self) -> Pricer:
        from colonnade.problems.csp.cpsat import cpsat_patterns

        return PatternPricer(self._materials, self.rows.rhs, cpsat_patterns)

    def residual_pricer(self, needs: FloatArray) -> Pricer:
        """Prices patterns that hold no more of a width than is still needed."""
        limits = np.minimum(self._limits, np.maximum(needs, 0).astype(np.int64))
        return PatternPricer(materials(self.instances, limits), self.rows.rhs, self._search)

    def under(self, constraints: Sequence[Constraint]) -> Node:
        return Node(self.rows, self._materials, constraints)

    def exchange_columns(self) -> Columns:
        if not self._exchanges:
            return Columns.empty()
        return self._joined(exchanges.exchange_columns(one.widths) for one in self.instances)

    def without_exchanges(self, columns: Columns, values: FloatArray) -> Columns:
        return exchanges.without_exchanges(columns, values)

    def dual_guess(self) -> FloatArray:
        """Returns each width's share of a roll's cost. These duals are feasible, and optimal if nothing is wasted."""
        return self._guess

    def instance_features(self) -> dict[str, float]:
        return {
            "roll_length": math.log10(max(one.capacity for one in self.instances)) - 2,
            "total_demand": math.log10(self.rows.rhs.sum()) - 2,
            "least_width": float(self._shares.min()),
            "greatest_width": float(self._shares.max()),
        }

    def row_features(self) -> dict[str, FloatArray]:
        return {"width": self._shares}

    def column_features(self, columns: Columns) -> dict[str, FloatArray]:
        # At the guessed duals, a pattern's reduced cost is the cost of its waste. Exchanges cost nothing.
        return {"waste": columns.reduced_costs(self._guess) / np.where(columns.costs > 0, columns.costs, np.inf)}

    def incumbent(self) -> tuple[Columns, IntArray]:
        patterns, repeats = zip(*map(first_fit_decreasing, self.instances), strict=True)
        return self._joined(patterns), np.concatenate(repeats)

    def plan(self, columns: Columns, counts: IntArray) -> Plan:
        return plans.make_plan(self.instances, columns, counts)

    def check(self, plan: Plan) -> float:
        return plans.check_plan(self.instances, plan)

    def draw(self, plan: Plan, axes: "Axes") -> None:
        plans.draw_plan(self.instances, plan, axes)

    def _joined(self, parts: Iterable[Columns]) -> Columns:
        """Joins one batch of columns for each material into columns of the master."""
        pairs = zip(parts, self._materials, strict=True)
        return joined([shifted(columns, material.rows.start) for columns, material in pairs])


def _cost_shares(instance: Instance) -> FloatArray:
    """Returns each width's share of the cost of the roll that is cheapest per unit of length."""
    capacity, stock = max(instance.choices, key=lambda choice: choice[0] / choice[1].cost)
    return instance.widths / capacity * float(stock.cost)
