"""A compact list of routes, for the sums over their arcs that a node of the tree needs."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from colonnade.cg.arrays import BoolArray, IntArray
from colonnade.problems.vrptw.network import Route, giant_tour


class Routes:
    """Routes as a giant tour. Its arcs are numbered along the tour, and those of route j start at `starts[j]`."""

    def __init__(self, tour: IntArray) -> None:
        self.tour = tour.astype(np.int16)
        self.tails, self.heads = self.tour[:-1], self.tour[1:]
        self.starts = np.flatnonzero(self.tails == 0)

    @classmethod
    def of(cls, routes: Sequence[Route]) -> "Routes":
        return cls(giant_tour(routes))

    def __len__(self) -> int:
        return len(self.starts)

    def __getitem__(self, j: int) -> Route:
        end = self.starts[j + 1] if j + 1 < len(self) else -1
        return tuple(self.tour[self.starts[j] + 1 : end].tolist())

    def sums(self, by_arc: NDArray[Any]) -> NDArray[Any]:
        """Returns, for each route, the sum of these values or rows, of which there is one for each arc of the tour."""
        return np.add.reduceat(by_arc, self.starts) if len(self) else by_arc

    def spread(self, by_route: NDArray[Any]) -> NDArray[Any]:
        """Returns, for each arc of the tour, the value of its route."""
        return np.repeat(by_route, np.diff(self.starts, append=len(self.tails)))

    def where(self, kept: BoolArray) -> "Routes":
        return Routes(np.append(self.tails[self.spread(kept)], 0))

    def fingerprints(self, either_way: bool) -> IntArray:
        """Returns a hash of the arcs of each route. With `either_way`, a route and its reverse have the same."""
        ends = (np.minimum(self.tails, self.heads), np.maximum(self.tails, self.heads))
        first, second = ends if either_way else (self.tails, self.heads)
        codes = ((first.astype(np.int64) << 16) + second + 1) * 0x5851F42D4C957F2D
        return self.sums((codes ^ (codes >> 29)) * 0x2545F4914F6CDD1D)
