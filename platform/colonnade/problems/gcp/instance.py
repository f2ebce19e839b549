"""An undirected graph."""

from collections.abc import Hashable, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from colonnade.cg.arrays import IntArray

MAX_VERTICES = 20_000
MAX_EDGES = 20_000_000


@dataclass(frozen=True, eq=False)
class Graph:
    """An undirected graph in compressed sparse form. Build one with `from_edges`.

    The neighbours of vertex v are `neighbours[starts[v]:starts[v + 1]]`, in ascending order. Vertices count
    from 0 here. Messages and plans call vertex v `labels[v]`, which is v + 1 by default.
    """

    starts: IntArray
    neighbours: IntArray
    labels: Sequence[Hashable] = ()

    def __post_init__(self) -> None:
        object.__setattr__(self, "labels", self.labels or range(1, self.order + 1))

    @classmethod
    def from_edges(cls, order: int, edges: ArrayLike, labels: Sequence[Hashable] = ()) -> "Graph":
        """Builds a graph with `order` vertices. An edge may be listed several times, in either direction.

        Raises:
            ValueError: the order is out of range, or an edge is a loop or names no vertex.
        """
        if not 1 <= order <= MAX_VERTICES:
            raise ValueError(f"a graph has 1 to {MAX_VERTICES:,} vertices, not {order:,}")
        u, v = np.asarray(edges, dtype=np.int64).reshape(-1, 2).T
        if np.any((u == v) | (np.minimum(u, v) < 0) | (np.maximum(u, v) >= order)):
            raise ValueError(f"an edge must join two different vertices from 0 to {order - 1}")
        arcs = np.sort(np.concatenate((u * order + v, v * order + u)))  # much quicker than np.unique, which hashes
        tails, heads = np.divmod(arcs[np.diff(arcs, prepend=-1) > 0], order)
        return cls(np.searchsorted(tails, np.arange(order + 1)), heads.astype(np.int32), labels)

    @property
    def order(self) -> int:
        """The number of vertices."""
        return len(self.starts) - 1

    @property
    def size(self) -> int:
        """The number of edges."""
        return len(self.neighbours) // 2

    @cached_property
    def degrees(self) -> IntArray:
        return np.diff(self.starts)

    def around(self, vertex: int) -> IntArray:
        """Returns the neighbours of a vertex."""
        return self.neighbours[self.starts[vertex] : self.starts[vertex + 1]]

    def edges(self) -> IntArray:
        """Returns one row (u, v) with u < v for each edge."""
        arcs = np.column_stack((np.repeat(np.arange(self.order), self.degrees), self.neighbours))
        return arcs[arcs[:, 0] < arcs[:, 1]]

    def induced(self, vertices: IntArray) -> "Graph":
        """Returns the subgraph on these vertices, which must be in ascending order. They keep their labels."""
        places = np.full(self.order, -1, np.int32)
        places[vertices] = np.arange(len(vertices))
        kept = (np.repeat(places, self.degrees) >= 0) & (places[self.neighbours] >= 0)
        starts = np.concatenate(([0], np.cumsum(kept)))[np.append(self.starts[vertices], len(kept))]
        return Graph(starts, places[self.neighbours[kept]], [self.labels[v] for v in vertices.tolist()])
