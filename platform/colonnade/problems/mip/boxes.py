"""Branching among identical blocks, on the number of copies whose point lies in a box.

The sums over identical blocks can be whole although no copy is. Then this follows Vanderbeck, "Branching in
branch-and-price: a generic scheme". The boxes of a node form a binary tree, and pricing searches each leaf. Once every
point has a box with a whole count to itself, the solution is integer. A counted box never holds the point 0, which may
have no column.
"""

from collections.abc import Iterable, Iterator
from typing import NamedTuple

import numpy as np

from colonnade.cg.arrays import BoolArray, FloatArray
from colonnade.cg.tree.protocol import INTEGRALITY
from colonnade.problems.mip.program import Bounds

_MOST_SPLITS = 8
"""The candidates that one leaf offers."""

Split = tuple[int, int]
"""A position in the block, and a threshold. One side has the values below it, and the other side the rest."""
Path = tuple[tuple[Split, bool], ...]
"""The splits that lead to a box, each with whether the box lies on the upper side."""


class Count(NamedTuple):
    """The key of a branching decision: the number of this block's copies in this box."""

    block: int
    path: Path


def inside(points: FloatArray, path: Path) -> BoolArray:
    marks = np.ones(len(points), np.bool_)
    for (position, threshold), above in path:
        marks &= (points[:, position] >= threshold) == above
    return marks


class Boxes:
    """The tree of boxes that the decisions on one block have made."""

    def __init__(self, paths: Iterable[Path]) -> None:
        self._splits = {path[:depth]: split for path in paths for depth, (split, _) in enumerate(path)}

    def leaves(self, bounds: Bounds, path: Path = ()) -> Iterator[tuple[Path, Bounds]]:
        """Yields the leaves that have room for a point within these bounds. Together they hold all such points."""
        if (split := self._splits.get(path)) is None:
            yield path, bounds
            return
        (position, threshold), (lower, upper) = split, bounds
        raised, lowered = lower.copy(), upper.copy()
        raised[position], lowered[position] = max(lower[position], threshold), min(upper[position], threshold - 1)
        for above, side in ((False, (lower, lowered)), (True, (raised, upper))):
            if side[0][position] <= side[1][position]:
                yield from self.leaves(side, (*path, (split, above)))

    def fractional(self, points: FloatArray, weights: FloatArray, path: Path = ()) -> Iterator[tuple[Path, float]]:
        """Yields boxes with fractional counts. There is one unless all weights are whole.

        Args:
            points: those in the box of `path`, with 0 for continuous variables. They differ from each other.
            weights: they add up to a whole number.
        """
        unsettled = _distance(weights) > INTEGRALITY
        if path in self._splits:
            splits = [self._splits[path]]
        else:
            least = points[unsettled].min(axis=0, initial=np.inf)
            splits = sorted(
                {(int(j), int(line[j])) for line in points[unsettled] for j in np.flatnonzero(line > least)}
            )
        if not splits or not unsettled.any():
            return
        sides = [(split, split[1] > 0) for split in splits]
        counts = np.array([weights @ inside(points, (side,)) for side in sides])
        ranking = np.argsort(-_distance(counts), kind="stable")[:_MOST_SPLITS]
        if found := [((*path, sides[at]), float(counts[at])) for at in ranking if _distance(counts[at]) > INTEGRALITY]:
            yield from found
            return
        for side in ((splits[0], True), (splits[0], False)):
            members = inside(points, (side,))
            yield from self.fractional(points[members], weights[members], (*path, side))


def _distance(values: FloatArray) -> FloatArray:
    return np.abs(values - values.round())
