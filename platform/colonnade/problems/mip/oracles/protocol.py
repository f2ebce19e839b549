"""What an oracle is asked, and what it answers."""

from typing import NamedTuple, Protocol

from colonnade.cg.arrays import FloatArray
from colonnade.cg.problem import Effort
from colonnade.problems.mip.program import Bounds


class Answer(NamedTuple):
    """The best points of a block under one objective.

    Attributes:
        points: one line for each, best first.
        floor: no point has a lower value. It is infinite if the block has no point.
        exact: the first point is the best, or there is none, or there is a ray.
        ray: a direction in which the value falls without limit.
    """

    points: FloatArray
    floor: float
    exact: bool = True
    ray: FloatArray | None = None


class Oracle(Protocol):
    def solve(self, objective: FloatArray, bounds: Bounds, k: int, effort: Effort) -> Answer:
        """Returns at most k points within the bounds, which lie within the block's own."""
        ...
