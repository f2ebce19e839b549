"""The native pricer: maximum-weight independent sets, with the duals as weights.

Any independent set is a column, but adding a vertex whose dual is not negative never makes a column
worse. So the pricers offer only the sets that are maximal among those vertices: at the master's own
duals, the maximal independent sets of the graph.
"""

import math
from dataclasses import replace

import numpy as np

from colonnade.cg import clock
from colonnade.cg.arrays import BoolArray, FloatArray
from colonnade.cg.columns import Columns
from colonnade.cg.problem import TOLERANCE, Effort, Pricing
from colonnade.problems.gcp import exact, sparse, tabu
from colonnade.problems.gcp.instance import Graph

_TRIAL_WORK = 10**7
"""The limit of a short exact search, as its number of nodes times the number of vertices."""
_TINY = 40
_LARGE_SETS = 5
"""The exact search is slow where Σ 1 / (degree + 1), a lower bound on the largest set, is above this."""
_WALK_PLAN = ((8, 0.25), (50, 0.1))
"""For each walk of a diverse pool: its steps for each set, and the share of the pool that is enough to stop."""
_LAST_WALK = 400
_WIDE_PLAN = ((8, 0.25), (50, 0.02), (_LAST_WALK, 0.0))
"""The same for a wide pool, with shares of the number of stages."""
_SETS_PER_STAGE, _FEWEST_STAGES, _MOST_PER_VERTEX = 6, 50, 7
_SMALL = 64
"""Up to this many vertices, an exact search costs less than the second walk."""
_SPARSE_DEGREE = 6
"""Below this mean degree, branch and reduce is quicker than the search for maximal sets."""
_IMPROVING = 1 + 1e-9
"""A search for improving sets skips those of this weight or less. Very many sets can weigh exactly 1."""


def dual_bound(duals: FloatArray, ceiling: float) -> float:
    """Returns Farley's bound, given that no independent set weighs more than the ceiling. Negative duals count as 0."""
    return float(np.maximum(duals, 0.0).sum()) / max(ceiling, 1.0)


def search(
    graph: Graph, duals: FloatArray, k: int, deadline: float, most_nodes: int = -1, floor: float = -math.inf
) -> Pricing:
    """Finds the k heaviest sets that weigh more than the floor, by branch and bound."""
    vertices = np.argsort(duals, kind="stable")[np.count_nonzero(duals < 0) :]
    if len(vertices) == 0:
        return Pricing(Columns.empty(), lower_bound=0.0)
    members, weights, ceiling, finished = exact.k_best(
        graph.starts, graph.neighbours, vertices, duals[vertices], k, floor, most_nodes, deadline
    )
    ranking = np.argsort(-weights, kind="stable")[: np.count_nonzero(weights > -math.inf)]
    return Pricing(Columns.from_dense(1.0, members[ranking]), finished, dual_bound(duals, ceiling))


def search_improving(graph: Graph, duals: FloatArray, k: int, deadline: float, most_nodes: int = -1) -> Pricing:
    """Finds the heaviest set if it improves, and perhaps others that do, by the search that suits the graph."""
    if 2 * graph.size < _SPARSE_DEGREE * graph.order:
        return search_sparse(graph, duals, deadline, most_nodes)
    return search(graph, duals, k, deadline, most_nodes, _IMPROVING)


def search_sparse(graph: Graph, duals: FloatArray, deadline: float, most_nodes: int = -1) -> Pricing:
    """Finds the heaviest set if it improves, by branch and reduce."""
    vertices = np.argsort(duals, kind="stable")[np.count_nonzero(duals <= 0) :]
    if len(vertices) == 0:
        return Pricing(Columns.empty(), lower_bound=0.0)
    members, ceiling, finished = sparse.heaviest(
        graph.starts, graph.neighbours, vertices, duals[vertices], _IMPROVING, most_nodes, deadline
    )
    if not members.any():
        return Pricing(Columns.empty(), finished, dual_bound(duals, ceiling))
    tabu.complete(graph.starts, graph.neighbours, np.flatnonzero(duals >= 0), members)
    return Pricing(Columns.from_dense(1.0, members[None]), finished, dual_bound(duals, ceiling))


def _has_large_sets(graph: Graph) -> bool:
    return bool(np.sum(1 / (graph.degrees + 1)) > _LARGE_SETS)


def search_or_walk(graph: Graph, duals: FloatArray, k: int, effort: Effort) -> Pricing:
    """Returns the k heaviest sets if a short search proves them, and otherwise a diverse pool."""
    if graph.order > _TINY and _has_large_sets(graph):
        return diverse(graph, duals, k, effort)
    trial = search(graph, duals, k, effort.deadline, _TRIAL_WORK // graph.order)
    if trial.exact:
        return trial
    answer = diverse(graph, duals, k, effort)
    return replace(answer, lower_bound=max(answer.lower_bound, trial.lower_bound))


def diverse(graph: Graph, duals: FloatArray, k: int, effort: Effort) -> Pricing:
    """Finds improving sets that hold many different vertices, by tabu search.

    A short tabu walk finds plenty at first. Near the optimum they become rare, and a round with few columns gains
    little. So a longer walk follows, then a search with a limit, and if all else fails a very long walk.
    """
    if effort.exact:
        return search_improving(graph, duals, k, effort.deadline)
    vertices, found = np.flatnonzero(duals >= 0), np.zeros((0, graph.order), np.bool_)

    def with_walk(steps: int) -> BoolArray:
        walk = duals, vertices, k, steps, effort.deadline
        sets = tabu.sets_through_vertices(graph.starts, graph.neighbours, *walk, found[:0])
        return _improving(np.vstack((found, sets)), duals, k)

    is_small = graph.order <= _SMALL
    for steps, enough in _WALK_PLAN[: 1 if is_small else 2]:
        if len(found := with_walk(steps)) >= enough * k:
            return Pricing(Columns.from_dense(1.0, found), False)
    trial = search_improving(graph, duals, k, effort.deadline, _TRIAL_WORK // graph.order)
    found = _improving(np.vstack((found, trial.columns.dense(graph.order) > 0)), duals, k)
    if not trial.exact and len(found) == 0:
        found = with_walk(_LAST_WALK)
    return replace(trial, columns=Columns.from_dense(1.0, found))


def suits_wide(graph: Graph, k: int) -> bool:
    """Returns whether the graph is large and sparse. On any other, a wide pool of k costs more than it saves."""
    return graph.order > max(_SMALL, k / _MOST_PER_VERTEX) and _has_large_sets(graph)


def wide(graph: Graph, duals: FloatArray, k: int, effort: Effort) -> Pricing:
    """Returns the diverse pool, filled up with the heaviest other local optima that the tabu walks meet.

    These are cheap to collect, but many do not improve the master yet. They help only a selector that can tell
    which of them the master will need, such as `lookahead` or `compact`.
    """
    stages = max(k // _SETS_PER_STAGE, min(k, _FEWEST_STAGES))
    if effort.exact:
        return search_improving(graph, duals, stages, effort.deadline)
    vertices, found = np.flatnonzero(duals >= 0), np.zeros((0, graph.order), np.bool_)
    for steps, enough in _WIDE_PLAN:
        met = np.zeros((2 * k, graph.order), np.bool_)
        walk = duals, vertices, stages, steps, effort.deadline
        sets = tabu.sets_through_vertices(graph.starts, graph.neighbours, *walk, met)
        if len(found := _improving(np.vstack((found, sets)), duals, k)) >= enough * stages:
            break
    if clock.now() > effort.deadline:
        return Pricing(Columns.from_dense(1.0, found), False)
    weights = _weights(met, duals)
    met = met[np.argsort(-weights, kind="stable")[: min(k, np.count_nonzero(weights))]]
    completed = tabu.complete_all(graph.starts, graph.neighbours, vertices, met, effort.deadline)
    members = np.vstack((found, met[:completed]))
    members = members[list({line.tobytes(): j for j, line in enumerate(members)}.values())[:k]]
    return Pricing(Columns.from_dense(1.0, members[np.argsort(-_weights(members, duals), kind="stable")]), False)


def _weights(members: BoolArray, duals: FloatArray) -> FloatArray:
    """Returns `members @ duals`. A large matrix is done in blocks, because NumPy first copies it as floats."""
    size = 64 * (2**14 // len(duals) + 1)
    if len(members) <= size:
        return members @ duals
    return np.concatenate([members[start : start + size] @ duals for start in range(0, len(members), size)])


def _improving(members: BoolArray, duals: FloatArray, k: int) -> BoolArray:
    """Returns the k heaviest distinct sets among those that improve."""
    weights = _weights(members, duals)
    ranking = np.argsort(-weights, kind="stable")[: np.count_nonzero(weights > 1 + TOLERANCE)]
    distinct = list({members[j].tobytes(): j for j in ranking.tolist()}.values())
    return members[distinct[:k]]
