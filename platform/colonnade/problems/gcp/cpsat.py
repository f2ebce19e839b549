"""The maximum-weight maximal independent set as a CP-SAT model."""

import numpy as np
from ortools.sat.python import cp_model

from colonnade.cg import clock
from colonnade.cg.arrays import FloatArray
from colonnade.cg.columns import Columns
from colonnade.cg.problem import Effort, Pricing
from colonnade.problems.cpsat import k_minima
from colonnade.problems.gcp.instance import Graph
from colonnade.problems.gcp.pricing import dual_bound


class CpSatPricer:
    def __init__(self, graph: Graph, largest_pool: int | None = None) -> None:
        self._graph, self._largest_pool = graph, largest_pool
        self._cliques = _edge_cover(graph)

    def price(self, duals: FloatArray, k: int, effort: Effort) -> Pricing:
        allowed, k = duals >= 0, min(k, self._largest_pool or k)
        if not allowed.any():
            return Pricing(Columns.empty(), lower_bound=0.0)
        model = cp_model.CpModel()
        chosen = [model.new_int_var(0, int(free), "") for free in allowed]
        for v, cliques in enumerate(self._cliques):
            if clock.now() > effort.deadline:
                return Pricing(Columns.empty(), exact=False)
            for clique in cliques:
                model.add_at_most_one(chosen[u] for u in clique)
            if allowed[v]:
                model.add_bool_or(chosen[u] for u in [v, *self._graph.around(v).tolist()])
        minima = k_minima(model, chosen, -np.maximum(duals, 0.0), k, effort.deadline, relax=False)
        return Pricing(Columns.from_dense(1.0, minima.assignments), minima.exact, dual_bound(duals, -minima.floor))


def _edge_cover(graph: Graph) -> list[list[list[int]]]:
    """For each vertex, maximal cliques through it. Together they hold every edge, and bound better than the edges."""
    adjacent = [sum(1 << u for u in graph.around(v).tolist()) for v in range(graph.order)]
    uncovered = adjacent.copy()
    cover: list[list[list[int]]] = [[] for _ in adjacent]
    for v, cliques in enumerate(cover):
        while uncovered[v]:
            clique, common = [v], adjacent[v]
            while common:
                clique.append((common & uncovered[v] or common).bit_length() - 1)
                common &= adjacent[clique[-1]]
            members = sum(1 << u for u in clique)
            for u in clique:
                uncovered[u] &= ~members
            cliques.append(clique)
    return cover
