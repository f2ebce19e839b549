"""The master's constraints."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from colonnade.cg.arrays import BoolArray, FloatArray, IntArray

AT_LEAST, EXACTLY, AT_MOST = 1, 0, -1


@dataclass(frozen=True, eq=False)
class Rows:
    """The constraints of the master LP, `minimise c·θ subject to Aθ (≥, =, ≤) rhs, θ ≥ 0`.

    A column's reduced cost is c - duals·a, so the dual of an AT_LEAST row is never negative and
    that of an AT_MOST row never positive.

    Attributes:
        rhs: right-hand sides.
        senses: AT_LEAST, EXACTLY or AT_MOST for each row.
        names: what messages call each row, such as "customer 7".
        convexity: the rows that count the columns of a subproblem (a facility, the fleet). If there
            are any, a column has coefficient 1 in one of them. Only a column that no subproblem limits, such as a ray,
            is in none.
    """

    rhs: FloatArray
    senses: IntArray
    names: Sequence[str]
    convexity: IntArray = field(default_factory=lambda: np.empty(0, np.int64))

    def __post_init__(self) -> None:
        object.__setattr__(self, "rhs", np.ascontiguousarray(self.rhs, dtype=np.float64))
        object.__setattr__(self, "senses", np.ascontiguousarray(self.senses, dtype=np.int64))
        object.__setattr__(self, "convexity", np.ascontiguousarray(self.convexity, dtype=np.int64))
        if not len(self.rhs) == len(self.senses) == len(self.names):
            raise ValueError("rhs, senses and names must have one entry for each row")
        if (np.abs(self.senses) > 1).any():
            raise ValueError("a sense must be AT_LEAST, EXACTLY or AT_MOST")

    def __len__(self) -> int:
        return len(self.rhs)

    def __repr__(self) -> str:
        return f"<Rows: {len(self)}, of which {len(self.convexity)} are convexity rows>"

    @cached_property
    def lower(self) -> FloatArray:
        """The least left-hand side each row allows."""
        return np.where(self.senses == AT_MOST, -np.inf, self.rhs)

    @cached_property
    def upper(self) -> FloatArray:
        return np.where(self.senses == AT_LEAST, np.inf, self.rhs)

    @cached_property
    def is_convexity(self) -> BoolArray:
        flags = np.zeros(len(self), np.bool_)
        flags[self.convexity] = True
        return flags

    @cached_property
    def _dual_limits(self) -> tuple[FloatArray, FloatArray]:
        return np.where(self.senses == AT_LEAST, 0.0, -np.inf), np.where(self.senses == AT_MOST, 0.0, np.inf)

    def project(self, duals: FloatArray) -> FloatArray:
        """Returns the nearest duals of the right signs. Bounds are valid only at such duals."""
        least, most = self._dual_limits
        return np.minimum(np.maximum(duals, least), most)
