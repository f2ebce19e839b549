"""Colouring at a node of the tree. Two vertices that share a colour are merged, and two that differ are joined."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import cached_property

import numpy as np

from colonnade.cg.arrays import BoolArray, FloatArray
from colonnade.cg.columns import Columns
from colonnade.cg.problem import Effort, Infeasible, Pricer, Pricing
from colonnade.cg.rows import Rows
from colonnade.cg.tree.pairs import Pairs
from colonnade.cg.tree.protocol import Candidate, Constraint
from colonnade.problems.gcp.instance import Graph

_CANDIDATES = 10


class ColouringNode:
    """The colouring problem at a node of the tree, under Ryan and Foster's constraints.

    Its columns are the independent sets of the changed graph, written with the original vertices.

    Raises:
        Infeasible: two neighbours must share a colour.
    """

    def __init__(
        self,
        graph: Graph,
        rows: Rows,
        pricer_of: Callable[[Graph], Pricer],
        constraints: Sequence[Constraint],
        largest_pool: int | None = None,
    ) -> None:
        self.rows, self._pricer_of, self._largest_pool = rows, pricer_of, largest_pool
        self._pairs = pairs = Pairs(graph.order, constraints)
        self._edges = np.vstack((pairs.groups[graph.edges()], pairs.apart))
        if np.any(self._edges[:, 0] == self._edges[:, 1]):
            raise Infeasible("two neighbours must share a colour")

    @cached_property
    def _graph(self) -> Graph:
        return Graph.from_edges(len(self._pairs.leaders), self._edges)

    @cached_property
    def _pricer(self) -> Pricer:
        return self._pricer_of(self._graph)

    def allows(self, columns: Columns) -> BoolArray:
        return self._pairs.allows(columns)

    def price(self, duals: FloatArray, k: int, effort: Effort) -> Pricing:
        groups, k = self._pairs.groups, min(k, self._largest_pool or k)
        pricing = self._pricer.price(np.bincount(groups, duals).astype(np.float64), k, effort)
        return replace(pricing, columns=Columns.from_dense(1.0, pricing.columns.dense(self._graph.order)[:, groups]))

    def branching_candidates(self, columns: Columns, values: FloatArray) -> list[Candidate]:
        """Returns pairs of vertices to branch on. High degrees come first, since they constrain the graph most."""
        return self._pairs.candidates(columns, values, _CANDIDATES, self._graph.degrees.astype(np.float64))
