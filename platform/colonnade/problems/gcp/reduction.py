"""Reduces a graph to its core by removing the vertices that never need a colour of their own.

Let K be a clique, which stays in the core. Neither the chromatic number nor the LP's value changes on removing
- a vertex with fewer than |K| neighbours, since one of |K| colours is always free for it;
- a vertex whose neighbours are all neighbours of one other vertex, since it can take that vertex's colour;
- a connected component that |K| colours suffice for.
"""

from dataclasses import dataclass

import numpy as np
from numba import njit

from colonnade.cg.arrays import BoolArray, IntArray
from colonnade.problems.gcp import colourings
from colonnade.problems.gcp.bitsets import Bitsets, adjacency, first, flip
from colonnade.problems.gcp.instance import Graph


@dataclass(frozen=True, eq=False)
class Reduction:
    """A graph's core, with what is needed to extend a colouring of the core to the graph.

    Attributes:
        kept: for each vertex of the core, its number in the graph.
        removed: the vertices removed one by one, in that order.
        settled: a colour for each vertex of the removed components, and -1 for every other vertex.
    """

    graph: Graph
    core: Graph
    kept: IntArray
    removed: IntArray
    settled: IntArray

    @classmethod
    def none(cls, graph: Graph) -> "Reduction":
        return cls(graph, graph, np.arange(graph.order), np.arange(0), np.full(graph.order, -1))

    @classmethod
    def of(cls, graph: Graph) -> "Reduction":
        clique, settled = colourings.clique(graph), np.full(graph.order, -1)
        in_clique = np.zeros(graph.order, np.bool_)
        in_clique[clique] = True
        removed, is_left = _peel(graph.starts, graph.neighbours, in_clique, len(clique))
        left = np.flatnonzero(is_left)
        rest = graph.induced(left) if len(removed) else graph
        colours, components = colourings.dsatur(rest), _components(rest.starts, rest.neighbours)
        is_easy = np.bincount(components, colours >= len(clique))[components] == 0
        settled[left[is_easy]] = colours[is_easy]
        kept = left[~is_easy | in_clique[left]]
        return cls(graph, graph.induced(kept) if len(kept) < len(left) else rest, kept, removed, settled)

    def restore(self, core_colours: IntArray) -> IntArray:
        """Extends a colouring of the core, with colours from 0 and none skipped, to the graph. It adds no colour."""
        colours = np.full(self.graph.order, -1)
        colours[self.kept] = core_colours
        colours = np.where(self.settled >= 0, self.settled, colours)
        for v in self.removed[::-1].tolist():
            # Shifted by one, because an uncoloured neighbour has -1.
            uses = np.bincount(colours[self.graph.around(v)] + 1, minlength=1)
            colours[v] = np.append(uses[1:], 0).argmin()
        return colours


@njit(cache=True)
def _is_dominated(starts: IntArray, neighbours: IntArray, adjacent: Bitsets, is_left: BoolArray, v: int) -> bool:
    """Returns whether another vertex has all the remaining neighbours of v, of which there must be at least one.

    Such a vertex is adjacent to each of them, so each neighbour narrows the candidates down.
    """
    words = adjacent.shape[1]
    candidates = np.full((1, words), -1)
    flip(candidates, np.int64(0), v)
    for at in range(starts[v], starts[v + 1]):
        w = neighbours[at]
        if not is_left[w]:
            continue
        for word in range(words):
            candidates[0, word] &= adjacent[w, word]
        u, word = first(candidates, 0), 0
        if u < 0:
            return False
        while word < words and adjacent[v, word] & ~adjacent[u, word] == 0:
            word += 1
        if word == words:
            return True
    return False


@njit(cache=True)
def _peel(starts: IntArray, neighbours: IntArray, in_clique: BoolArray, size: int) -> tuple[IntArray, BoolArray]:
    """Returns the vertices that the first two rules remove, in order, and a mask of those that are left.

    A vertex is tested again only after it has lost a neighbour: nothing else can make a rule hold for it.
    """
    n, count, changed = len(in_clique), 0, True
    adjacent = adjacency(starts, neighbours, np.arange(n))
    removed, degrees = np.zeros(n, np.int64), np.zeros(n, np.int64)
    is_left, is_tested = np.zeros(n, np.bool_), np.zeros(n, np.bool_)
    for v in range(n):
        degrees[v], is_left[v] = starts[v + 1] - starts[v], True
    while changed:
        changed = False
        for v in range(n):
            if in_clique[v] or is_tested[v] or not is_left[v]:
                continue
            is_tested[v] = True
            if degrees[v] < size or _is_dominated(starts, neighbours, adjacent, is_left, v):
                removed[count], count, is_left[v], changed = v, count + 1, False, True
                for at in range(starts[v], starts[v + 1]):
                    flip(adjacent, neighbours[at], v)
                    degrees[neighbours[at]] -= 1
                    is_tested[neighbours[at]] = False
    return removed[:count], is_left


@njit(cache=True)
def _components(starts: IntArray, neighbours: IntArray) -> IntArray:
    """Returns, for each vertex, the lowest vertex of its connected component."""
    n = len(starts) - 1
    roots, stack = np.full(n, -1), np.zeros(n, np.int64)
    for root in range(n):
        if roots[root] < 0:
            roots[root], stack[0], size = root, root, 1
            while size:
                size -= 1
                v = stack[size]
                for at in range(starts[v], starts[v + 1]):
                    if roots[neighbours[at]] < 0:
                        roots[neighbours[at]], stack[size], size = root, neighbours[at], size + 1
    return roots
