"""The oracle for a block that is a knapsack: bounded integer variables, and one inequality that implies all others.

A variable of negative weight is counted down from its upper bound. So `w·x ≤ capacity·y` is a knapsack too.
"""

import math
from dataclasses import dataclass

import numpy as np
from numba import njit

from colonnade.cg.arrays import FloatArray, IntArray
from colonnade.cg.problem import Effort
from colonnade.problems.knapsack import TABLE_CELLS, k_best
from colonnade.problems.mip.oracles.protocol import Answer
from colonnade.problems.mip.program import Bounds, Program, rounded_down, whole_row


@dataclass(frozen=True, eq=False)
class Knapsack:
    """The points with `weights · x ≤ capacity`."""

    weights: IntArray
    capacity: int

    @classmethod
    def of(cls, block: Program) -> "Knapsack | None":
        """Returns the knapsack of a block of bounded integer variables, if it is one and its table is small enough."""
        row = int(np.diff(block.matrix.indptr).argmax())
        if (whole := whole_row(block.matrix[row].toarray()[0], np.abs(block.bounds).max(axis=0))) is None:
            return None
        weights, scale = whole
        divisor = int(np.gcd.reduce(weights))
        for sign, limit in ((1, block.row_upper[row]), (-1, -block.row_lower[row])):
            if limit < math.inf:
                own = sign * weights // divisor
                least, most = (pick(own * block.lower, own * block.upper).sum() for pick in (np.minimum, np.maximum))
                capacity = min(rounded_down(limit * scale / divisor), int(most))
                knapsack = cls(own, max(capacity, int(least) - 1))
                if len(own) * (capacity - least) < TABLE_CELLS and knapsack._implies(block):
                    return knapsack
        return None

    def solve(self, objective: FloatArray, bounds: Bounds, k: int, effort: Effort) -> Answer:
        return Answer(*best_points(objective, self.weights, self.capacity, *bounds, k))

    def _implies(self, block: Program) -> bool:
        for row in range(len(block.row_lower)):
            coefficients = block.matrix[row].toarray()[0]
            for sign, least in ((1, block.row_lower[row]), (-1, -block.row_upper[row])):
                if (
                    least > -math.inf
                    and self.solve(sign * coefficients, block.bounds, 1, Effort()).floor < least - 1e-9
                ):
                    return False
        return True


@njit(cache=True)
def best_points(
    objective: FloatArray, weights: IntArray, capacity: int, lower: FloatArray, upper: FloatArray, k: int
) -> tuple[FloatArray, float]:
    """Returns the k best points among those that move only variables that gain, and the value of the best."""
    lightest, room, value = np.empty(len(weights)), capacity, 0.0
    for j, weight in enumerate(weights):
        lightest[j] = upper[j] if weight < 0 or (weight == 0 and objective[j] < 0) else lower[j]
        room -= weight * int(lightest[j])
        value += objective[j] * lightest[j]
    if room < 0:
        return np.empty((0, len(weights))), np.inf
    items, count, total = np.empty(len(weights), np.int64), 0, 0
    for j, weight in enumerate(weights):
        if objective[j] * weight < 0 and lower[j] < upper[j] and abs(weight) <= room:
            items[count], count, total = j, count + 1, total + abs(weight) * int(upper[j] - lower[j])
    if count == 0:
        return lightest.reshape(1, -1), value
    items = items[:count]
    limits = (upper[items] - lower[items]).astype(np.int64)
    moves, gain, _ = k_best(
        np.abs(weights[items]), np.abs(objective[items]), limits, min(room, total), k, np.inf, 2**62
    )
    points = np.empty((len(moves), len(weights)))
    for place in range(len(moves)):
        points[place] = lightest
        for item, moved in enumerate(items):
            points[place, moved] += moves[place, item] * np.sign(weights[moved])
    return points, value - gain
