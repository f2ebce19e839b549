"""A mixed-integer program that minimises: the whole model, or one block of it."""

import math
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
from numba import njit
from scipy.sparse import csr_matrix

from colonnade.cg.arrays import BoolArray, FloatArray, IntArray
from colonnade.cg.integer.cpsat import are_whole, common_denominator
from colonnade.problems.linear.model import Model

FEASIBILITY = 1e-6
"""A row or a bound may be violated by this much, and by a billionth of the size of its terms."""
LARGEST_SUM = 2.0**50
_PASSES = 12
_HUGE = 1e15
"""An implied bound past this is not used."""

Bounds = tuple[FloatArray, FloatArray]


@dataclass(frozen=True, eq=False)
class Program:
    """Minimise `costs · x` with `row_lower ≤ matrix x ≤ row_upper` and `lower ≤ x ≤ upper`."""

    costs: FloatArray
    lower: FloatArray
    upper: FloatArray
    integer: BoolArray
    matrix: Any
    row_lower: FloatArray
    row_upper: FloatArray

    @classmethod
    def of(cls, model: Model) -> "Program":
        """Negates the costs of a model that maximises, and rounds the bounds of integer variables inwards."""
        matrix = csr_matrix((model.values, (model.rows, model.columns)), (len(model.row_names), len(model.names)))
        matrix.eliminate_zeros()
        lower = np.where(model.is_integer, np.ceil(model.lower - FEASIBILITY), model.lower) + 0.0
        upper = np.where(model.is_integer, np.floor(model.upper + FEASIBILITY), model.upper) + 0.0
        costs = model.costs + 0.0 if model.sense == "min" else 0.0 - model.costs
        return cls(costs, lower, upper, model.is_integer, matrix, model.row_lower, model.row_upper)

    @property
    def bounds(self) -> Bounds:
        return self.lower, self.upper

    def within(self, bounds: Bounds) -> "Program":
        return replace(self, lower=bounds[0], upper=bounds[1])

    def part(self, rows: IntArray, variables: IntArray) -> "Program":
        costs, lower, upper = self.costs[variables], self.lower[variables], self.upper[variables]
        matrix = self.matrix[rows][:, variables].sorted_indices()
        return Program(costs, lower, upper, self.integer[variables], matrix, self.row_lower[rows], self.row_upper[rows])

    def violated_rows(self, point: FloatArray) -> IntArray:
        activities, slack = self.matrix @ point, FEASIBILITY + 1e-9 * (self._sizes @ np.abs(point))
        return np.flatnonzero((activities < self.row_lower - slack) | (activities > self.row_upper + slack))

    def violated_bounds(self, point: FloatArray) -> IntArray:
        """Returns the variables that are out of bounds, not finite, or fractional although they are integer."""
        slack = FEASIBILITY + 1e-9 * np.abs(point)
        inside = np.isfinite(point) & (point >= self.lower - slack) & (point <= self.upper + slack)
        return np.flatnonzero(~inside | (self.integer & (np.abs(point - point.round()) > FEASIBILITY)))

    def implied(self, bounds: Bounds) -> Bounds | None:
        """Returns these bounds, tightened by the rows. Returns None if the rows show that no point obeys them."""
        lower, upper = bounds[0].copy(), bounds[1].copy()
        return (lower, upper) if propagate(self.arrays, self.integer, lower, upper) else None

    def integer_part(self, bounds: Bounds) -> Bounds:
        """Returns these bounds for the integer variables, and the program's own for the others."""
        return np.where(self.integer, bounds[0], self.lower), np.where(self.integer, bounds[1], self.upper)

    @cached_property
    def arrays(self) -> tuple[Any, ...]:
        """The rows, for a numba kernel."""
        matrix = self.matrix
        return (
            matrix.indptr.astype(np.int64),
            matrix.indices.astype(np.int64),
            matrix.data,
            self.row_lower,
            self.row_upper,
        )

    @cached_property
    def _sizes(self) -> Any:
        return abs(self.matrix)


def whole_row(coefficients: FloatArray, sizes: FloatArray) -> tuple[IntArray, int] | None:
    """Returns a row as whole numbers, with the factor that made them so, for variables of these sizes.

    Returns None if there is no such factor, or if the row's sum could pass LARGEST_SUM.
    """
    scaled = coefficients * (scale := common_denominator(coefficients))
    if not are_whole(scaled) or np.abs(scaled) @ (1 + sizes) > LARGEST_SUM:
        return None
    return scaled.round().astype(np.int64), scale


def rounded_down(limit: float) -> int:
    """Returns the greatest whole number within a limit that scaling has left a rounding error short."""
    return math.floor(limit + 1e-9 + 1e-15 * abs(limit))


@njit(cache=True)
def propagate(rows: tuple[Any, ...], integer: BoolArray, lower: FloatArray, upper: FloatArray) -> bool:
    """Tightens the bounds in place, and returns false if they contradict the rows. Passes alternate in direction."""
    starts, variables, values, row_lower, row_upper = rows
    for j in range(len(lower)):
        if lower[j] > upper[j]:
            return False
    for turn in range(_PASSES):
        changes = 0
        for place in range(len(row_lower)):
            row = len(row_lower) - 1 - place if turn % 2 else place
            own, coefficients = variables[starts[row] : starts[row + 1]], values[starts[row] : starts[row + 1]]
            for sign, limit in ((1.0, row_upper[row]), (-1.0, -row_lower[row])):
                if limit < np.inf:
                    changed = _tighten(own, coefficients, sign, limit, integer, lower, upper)
                    if changed < 0:
                        return False
                    changes += changed
        if changes == 0:
            break
    return True


@njit(cache=True)
def _tighten(
    own: IntArray,
    coefficients: FloatArray,
    sign: float,
    limit: float,
    integer: BoolArray,
    lower: FloatArray,
    upper: FloatArray,
) -> int:
    """Applies `sign · coefficients · x ≤ limit`. Returns how many bounds it moved, or -1 if it cannot hold.

    A term can use only the room that the others leave at their least values. That room includes the tolerance.
    """
    least, size, endless = 0.0, abs(limit), 0
    for at, j in enumerate(own):
        term = sign * coefficients[at] * (lower[j] if sign * coefficients[at] > 0 else upper[j])
        if term == -np.inf:
            endless += 1
        else:
            least, size = least + term, size + abs(term)
    room = limit - least + FEASIBILITY + 1e-9 * size
    if endless > 1 or (endless == 0 and room < 0):
        return 0 if endless else -1
    changed = 0
    for at, j in enumerate(own):
        value = sign * coefficients[at]
        near, far = (lower[j], upper[j]) if value > 0 else (-upper[j], -lower[j])
        if endless and near > -np.inf:
            continue
        reach = room / abs(value) + (0.0 if endless else near)
        reach = np.floor(reach) if integer[j] else reach
        if reach < far - (0.0 if integer[j] else 1e-3 * (1 + abs(reach))) and abs(reach) < _HUGE:
            changed += 1
            if value > 0:
                upper[j] = reach
            else:
                lower[j] = 0.0 - reach
    return changed
