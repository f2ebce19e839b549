"""The maximum-weight maximal independent set as a CP-SAT model."""

import numpy as np
from ortools.sat.python import cp_model

from colonnade.cg import clock
from colonnade.cg.arrays import FloatArray
from colonnade.cg.columns import Columns
from colonnade.cg.problem import Effort, Pricing
from colonnade.problems.cpsat import k_minima
from colonnade.problems.gcp.bitsets import adjacency
from colonnade.problems.gcp.instance import Graph
from colonnade.problems.gcp.pricing import dual_bound


class CpSatPricer:
    """Finds the k heaviest maximal independent sets with CP-SAT."""

    def __init__(self, graph: Graph, largest_pool: int | None = None) -> None:
        self._graph, self._largest_pool = graph, largest_pool
        self._cover = _EdgeCover(graph)

    def price(self, duals: FloatArray, k: int, effort: Effort) -> Pricing:
        allowed, k = duals >= 0, min(k, self._largest_pool or k)
        if not allowed.any():
            return Pricing(Columns.empty(), lower_bound=0.0)
        model = cp_model.CpModel()
        chosen = [model.new_int_var(0, int(free), "") for free in allowed]
        for v in range(self._graph.order):
            if clock.now() > effort.deadline:
                return Pricing(Columns.empty(), exact=False)
            for clique in self._cover.cliques(v):
                model.add_at_most_one(chosen[u] for u in clique)
            if allowed[v]:
                model.add_bool_or(chosen[u] for u in [v, *self._graph.around(v).tolist()])
        minima = k_minima(model, chosen, -np.maximum(duals, 0.0), k, effort.deadline, relax=False, alone=True)
        return Pricing(Columns.from_dense(1.0, minima.assignments), minima.exact, dual_bound(duals, -minima.floor))


class _EdgeCover:
    """Maximal cliques that together hold every edge. Their constraints give a better bound than the edges' would.

    They are found one vertex at a time, so that a deadline can interrupt the work. Python's integers are the bitsets.
    """

    def __init__(self, graph: Graph) -> None:
        rows = adjacency(graph.starts, graph.neighbours, np.arange(graph.order))
        self._adjacent = [int.from_bytes(row.astype("<i8").tobytes(), "little") for row in rows]
        self._uncovered = self._adjacent.copy()
        self._cliques: list[list[list[int]]] = [[] for _ in rows]

    def cliques(self, v: int) -> list[list[int]]:
        """Returns the cliques that cover the edges at v, apart from those that earlier vertices' cliques cover."""
        while self._uncovered[v]:
            clique, common = [v], self._adjacent[v]
            while common:
                clique.append((common & self._uncovered[v] or common).bit_length() - 1)
                common &= self._adjacent[clique[-1]]
            members = sum(1 << u for u in clique)
            for u in clique:
                self._uncovered[u] &= ~members
            self._cliques[v].append(clique)
        return self._cliques[v]
