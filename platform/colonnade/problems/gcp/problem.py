"""Mehrotra and Trick's master: one covering row for each vertex, one column for each independent set."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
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
from colonnade.problems.in_memory import Configurable
from colonnade.settings import Count, Settings

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_INCUMBENT_EFFORT = 30


@dataclass(frozen=True, kw_only=True)
class Options(Settings, section="problem"):
    """The settings that do not concern reading a file. See conf/problem/gcp.yaml."""

    start: Literal["first_fit", "dsatur", "tabu"] = "first_fit"
    heuristic: bool = False
    pool: Literal["best", "diverse"] = "best"
    reduce: bool = False
    wide_above: Count | None = None


class GraphColouring(Configurable):
    """The problem of colouring one graph with the fewest colours. The LP's value is the fractional chromatic number."""

    name = "gcp"
    objective_step = 1.0

    def __init__(self, graph: Graph, options: Options = Options(), reading: Reading | None = None) -> None:
        self.graph, self._options, self.reading = graph, options, reading

    def __repr__(self) -> str:
        return f"<graph colouring: {self.graph.order:,} vertices, {self.graph.size:,} edges>"

    @cached_property
    def _reduction(self) -> Reduction:
        return Reduction.of(self.graph) if self._options.reduce else Reduction.none(self.graph)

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
        colours = colourings.first_fit(self.core) if self._options.start == "first_fit" else self._dsatur
        if self._options.start == "tabu":
            colours = colourings.tabu_search(self.core, colours)
        return colourings.as_columns(self.core, colours)

    def price(self, duals: FloatArray, k: int, effort: Effort) -> Pricing:
        options = self._options
        narrow = min(k, options.wide_above or k)
        if narrow < k and (options.heuristic or options.pool == "diverse") and pricing.suits_wide(self.core, k):
            answer = pricing.wide(self.core, duals, k, effort)
        elif options.pool == "diverse":
            answer = pricing.diverse(self.core, duals, narrow, effort)
        elif options.heuristic:
            answer = pricing.search_or_walk(self.core, duals, narrow, effort)
        else:
            return pricing.search(self.core, duals, narrow, effort.deadline)
        return replace(answer, lower_bound=max(answer.lower_bound, self._clique_bound))

    def under(self, constraints: Sequence[Constraint]) -> ColouringNode:
        pricer_of = partial(GraphColouring, options=replace(self._options, reduce=False, wide_above=None))
        return ColouringNode(self.core, self.rows, pricer_of, constraints, self._options.wide_above)

    def cpsat_pricer(self) -> Pricer:
        from colonnade.problems.gcp.cpsat import CpSatPricer

        return CpSatPricer(self.core, self._options.wide_above)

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
