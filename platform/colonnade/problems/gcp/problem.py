"""Mehrotra and Trick's master: one covering row for each vertex, one column for each independent set."""

import math
from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property, partial
from typing import TYPE_CHECKING, Literal

import numpy as np

from colonnade.cg.arrays import FloatArray, IntArray
from colonnade.cg.columns import Columns
from colonnade.cg.problem import Effort, Plan, Pricer, Pricing, Reading
from colonnade.cg.rows import AT_LEAST, Rows
from colonnade.cg.tree.protocol import Constraint
from colonnade.problems.gcp import colourings, plans, pricing
from colonnade.problems.gcp.branching import ColouringNode
from colonnade.problems.gcp.instance import Graph
from colonnade.problems.gcp.reduction import Reduction
from colonnade.settings import Count, validate

if TYPE_CHECKING:
    from matplotlib.axes import Axes

Start = Literal["first_fit", "dsatur", "tabu"]
Pool = Literal["best", "diverse"]
_INCUMBENT_EFFORT = 30


class GraphColouring:
    """The problem of colouring one graph with the fewest colours. The LP's value is the fractional chromatic number.

    Args:
        start: the colouring whose classes are the first columns, "first_fit", "dsatur" or "tabu".
        heuristic: where the heaviest sets are slow to find, offer the diverse pool instead,
            and bound the LP by a clique meanwhile.
        pool: "best" for the heaviest sets, "diverse" for heavy sets through many different vertices.
            The diverse pool always starts from a heuristic.
        reduce: give rows only to the graph's core. The other vertices take their colours in the plan.
        wide_above: a request for more columns than this gets the wide pool, if the graph is sparse and the
            pool may be heuristic. Otherwise, and at the nodes of a tree, it gets only this many.
    """

    name = "gcp"
    objective_step = 1.0
    reading: Reading | None = None

    def __init__(
        self,
        graph: Graph,
        *,
        start: Start = "first_fit",
        heuristic: bool = False,
        pool: Pool = "best",
        reduce: bool = False,
        wide_above: int | None = None,
    ) -> None:
        validate("problem.start", start, Start)
        validate("problem.pool", pool, Pool)
        validate("problem.wide_above", wide_above, Count | None)
        self.graph, self._wide_above = graph, wide_above
        self._start, self._heuristic, self._pool, self._reduce = start, heuristic, pool, reduce

    def __repr__(self) -> str:
        return f"<graph colouring: {self.graph.order:,} vertices, {self.graph.size:,} edges>"

    @cached_property
    def _reduction(self) -> Reduction:
        return Reduction.of(self.graph) if self._reduce else Reduction.none(self.graph)

    @property
    def core(self) -> Graph:
        """The graph whose vertices are the master's rows."""
        return self._reduction.core

    @cached_property
    def rows(self) -> Rows:
        names = [f"vertex {label}" for label in self.core.labels]
        return Rows(np.ones(len(names)), np.full(len(names), AT_LEAST), names)

    @cached_property
    def _degree_shares(self) -> FloatArray:
        return self.core.degrees / max(1, self.core.order - 1)

    @cached_property
    def _clique_bound(self) -> float:
        return float(len(colourings.clique(self.core)))

    @cached_property
    def _dsatur(self) -> IntArray:
        return colourings.dsatur(self.core)

    def initial_columns(self) -> Columns:
        colours = colourings.first_fit(self.core) if self._start == "first_fit" else self._dsatur
        if self._start == "tabu":
            colours = colourings.tabu_search(self.core, colours)
        return colourings.as_columns(self.core, colours)

    def price(self, duals: FloatArray, k: int, effort: Effort) -> Pricing:
        narrow = min(k, self._wide_above or k)
        if narrow < k and (self._heuristic or self._pool == "diverse") and pricing.suits_wide(self.core, k):
            answer = pricing.wide(self.core, duals, k, effort)
        elif self._pool == "diverse":
            answer = pricing.diverse(self.core, duals, narrow, effort)
        elif self._heuristic:
            answer = pricing.search_or_walk(self.core, duals, narrow, effort)
        else:
            return pricing.search(self.core, duals, narrow, effort.deadline)
        return replace(answer, lower_bound=max(answer.lower_bound, self._clique_bound))

    def under(self, constraints: Sequence[Constraint]) -> ColouringNode:
        pricer_of = partial(GraphColouring, heuristic=self._heuristic, pool=self._pool)
        return ColouringNode(self.core, self.rows, pricer_of, constraints, self._wide_above)

    def cpsat_pricer(self) -> Pricer:
        from colonnade.problems.gcp.cpsat import CpSatPricer

        return CpSatPricer(self.core, self._wide_above)

    def dual_guess(self) -> FloatArray:
        """Estimates the duals: 80% of DSATUR's number of colours, divided among the vertices by their degrees."""
        shares = self.core.degrees + 1.0
        return 0.8 * (int(self._dsatur.max()) + 1) * shares / shares.sum()

    def instance_features(self) -> dict[str, float]:
        return {"nodes": math.log2(self.core.order / 40), "density": float(self._degree_shares.mean())}

    def row_features(self) -> dict[str, FloatArray]:
        shares = self._degree_shares
        return {"degree": shares, "relative_degree": (shares - shares.mean()) / (np.ptp(shares) or 1.0)}

    def column_features(self, columns: Columns) -> dict[str, FloatArray]:
        # Every set costs 1, so its reduced cost at the shares gives their sum.
        total = 1.0 - columns.reduced_costs(self._degree_shares)
        return {"mean_degree": total / np.maximum(np.diff(columns.starts), 1)}

    def incumbent(self) -> tuple[Columns, IntArray]:
        columns = colourings.as_columns(self.core, colourings.tabu_search(self.core, self._dsatur, _INCUMBENT_EFFORT))
        return columns, np.ones(len(columns), np.int64)

    def plan(self, columns: Columns, counts: IntArray) -> Plan:
        """Gives each chosen set a colour. A vertex that is in several sets takes the colour of the first."""
        colours = np.full(self.core.order, -1)
        for j in np.flatnonzero(counts)[::-1].tolist():
            colours[columns.entries(j)[0]] = j
        used = np.unique(colours[colours >= 0])
        colours = np.where(colours < 0, -1, np.searchsorted(used, colours))
        return plans.make_plan(self.graph, self._reduction.restore(colours))

    def check(self, plan: Plan) -> float:
        return plans.check_plan(self.graph, plan)

    def draw(self, plan: Plan, axes: "Axes") -> None:
        plans.draw_plan(self.graph, plan, axes)
