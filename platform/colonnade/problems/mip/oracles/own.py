"""The oracle that calls a user's function, and the built-in one where that function is not enough."""

import math
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass

import numpy as np

from colonnade.cg.arrays import FloatArray
from colonnade.cg.problem import Effort
from colonnade.errors import ConfigError, did_you_mean, require
from colonnade.problems.mip.oracles.protocol import Answer, Oracle
from colonnade.problems.mip.program import Bounds, Program

Point = Mapping[str, float]
Function = Callable[[dict[str, float], dict[str, tuple[float, float]]], Point | Iterable[Point] | None]
"""Takes the costs and the bounds of a block's variables by name, and returns one point, several, or None."""


@dataclass(frozen=True, eq=False)
class Own:
    """A user's function for a block.

    It may ignore the bounds, since a best point that obeys them is also the best within them.

    Attributes:
        exact: the function's best point is the block's best. Otherwise only the fallback can end a run.
        names, row_names: of the block's variables and rows.
    """

    function: Function
    exact: bool
    fallback: Oracle
    block: Program
    names: list[str]
    row_names: list[str]

    def solve(self, objective: FloatArray, bounds: Bounds, k: int, effort: Effort) -> Answer:
        if self.exact or not effort.exact:
            limits = zip(bounds[0].tolist(), bounds[1].tolist(), strict=True)
            costs = dict(zip(self.names, objective.tolist(), strict=True))
            returned = self.function(costs, dict(zip(self.names, limits, strict=True)))
            given = [returned] if isinstance(returned, Mapping) else [] if returned is None else returned
            require(isinstance(given, Iterable), self._fault(f"a {type(given).__name__}, not a dict of values"))
            points = np.array([self._checked(point) for point in given]).reshape(-1, len(objective))
            points = points[np.argsort(points @ objective, kind="stable")]
            inside = np.all(~self.block.integer | ((points >= bounds[0]) & (points <= bounds[1])), axis=1)
            if self.exact and inside[:1].any():
                return Answer(points[inside][:k], float(points[0] @ objective))
            if inside.any() and not effort.exact:
                return Answer(points[inside][:k], -math.inf, False)
        return self.fallback.solve(objective, bounds, k, effort)

    def _checked(self, given: Point) -> FloatArray:
        """Returns the point as an array. Raises ConfigError unless it is a point of the block."""
        require(isinstance(given, Mapping), self._fault(f"a {type(given).__name__}, not a dict of values"))
        for name in given.keys() - set(self.names):
            raise ConfigError(self._fault(f"{name!r}, which is not in the block{did_you_mean(name, self.names)}"))
        point = np.array([given.get(name, 0.0) for name in self.names], np.float64)
        for j in self.block.violated_bounds(point)[:1]:
            raise ConfigError(self._fault(f"{self.names[j]} = {point[j]:g}, which the block does not allow"))
        for row in self.block.violated_rows(point)[:1]:
            raise ConfigError(self._fault(f"a point that breaks the row {self.row_names[row]}"))
        return np.where(self.block.integer, point.round(), point)

    def _fault(self, what: str) -> str:
        return f"the oracle for the block of {self.row_names[0]} returned {what}"
