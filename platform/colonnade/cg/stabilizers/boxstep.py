"""The boxstep method of Marsten, Hogan and Blankenship: confine the duals to a box around the best so far."""

from contextlib import suppress
from dataclasses import dataclass

import numpy as np

from colonnade.cg.arrays import FloatArray
from colonnade.cg.master import InfeasibleMaster, Master, MasterSolution, SolverError, UnboundedMaster
from colonnade.cg.problem import Pricing, Problem
from colonnade.cg.rows import AT_LEAST, AT_MOST
from colonnade.cg.stabilizers.centre import AscentSteps, CentredRule, require_blocks
from colonnade.errors import require
from colonnade.settings import Positive, Settings

_LARGEST_DUAL = 1e4
"""Duals this many times the most expensive column's cost are taken to be unbounded."""


@dataclass(frozen=True)
class Boxstep(Settings, section="stabilizer"):
    """Keeps each dual within ν of the centre's.

    Attributes:
        width: ν as a share of the centre's mean dual; None to fit it to the columns.
        ascent: subgradient steps that move the first centre, for each row of the master.
    """

    width: Positive | None = None
    ascent: AscentSteps = 0.0

    def fitted_width(self, length: float) -> float:
        """Returns the box's width for columns with this many entries, over which a change in the duals adds up."""
        return min(0.3, 1.5 / length)

    def accept(self, problem: Problem) -> None:
        require_blocks(problem, self.ascent)

    def start(self, problem: Problem, master: Master) -> "BoxRule":
        self.accept(problem)
        return BoxRule(self, problem, master)


class BoxRule(CentredRule):
    """The state of boxstep in one run. Its first solve has no box, so that a feasible start gives an upper bound.

    A misprice with a box variable in use means that the best duals within the box lie on its wall. The
    box moves there and doubles; it halves again, down to its first size, whenever the centre stays.
    So misprices in a row end at the optimum, or in a box so large that the duals may be unbounded. Then
    the box is removed for the rest of the run, and the loop tests whether the instance is feasible.
    """

    def __init__(self, settings: Boxstep, problem: Problem, master: Master) -> None:
        super().__init__(problem, master, settings.ascent)
        self._settings = settings
        self._doublings = 0
        self._first_scale = 0.0
        self._boxed = self._lifted = False
        # A new column may improve at all duals in the box. A convexity row's dual makes up for that. Without
        # such a row the LP would be unbounded, so the duals may cross the lower walls at a price.
        rows = master.rows
        self._excess = np.inf if len(rows.convexity) else np.maximum(np.abs(rows.rhs), 1.0)
        self._widths = np.ones(len(rows))

    def move_to(self, centre: FloatArray, widths: FloatArray | None = None) -> None:
        """Starts again from this centre with a box of the first size, before the first round or between two.

        Args:
            centre: one dual for each row. A dual of the wrong sign counts as zero.
            widths: for each row, a positive factor on the box's width; None for 1.

        Raises:
            ConfigError: an array has the wrong length or a bad value.
        """
        shape = self._widths.shape
        centre, widths = np.asarray(centre, float), np.ones(shape) if widths is None else np.array(widths, float)
        rows = f"for each of the {shape[0]} rows"
        require(centre.shape == shape and bool(np.isfinite(centre).all()), f"a centre needs one finite dual {rows}")
        usable = widths.shape == shape and bool((np.isfinite(widths) & (widths > 0)).all())
        require(usable, f"a box needs one finite, positive width {rows}")
        self._restart(centre)
        self._widths, self._doublings = widths, 0

    def prepare_master(self) -> None:
        self._boxed = self._first_scale > 0
        if not self._boxed:
            self._first_scale = self._scale(self.solve().duals) or 1.0
            return
        if not self._lifted:
            greatest_cost = np.abs(self.master.columns.costs).max(initial=self._first_scale)
            if self._scale(self.centre) + self._radius() < _LARGEST_DUAL * greatest_cost:
                # Negative coefficients or right-hand sides can leave even a boxed LP without an optimum.
                with suppress(InfeasibleMaster, UnboundedMaster, SolverError):
                    self.solve_near_centre()
                    return
            self._lifted = True
            self.master.clear_box()
        self.solve()

    def choose_duals(self, solution: MasterSolution) -> FloatArray:
        return self.centre if not self._boxed and self.centre.any() else solution.duals

    def observe(self, duals: FloatArray, pricing: Pricing, improving: bool) -> bool:
        if self._lifted:
            return False
        at_wall = self._boxed and not improving
        if not self.consider(duals, pricing, force=at_wall):
            self._doublings = max(self._doublings - 1, 0)
        elif at_wall:
            self._doublings += 1
        return True

    def solve_near_centre(self) -> MasterSolution:
        self.move_box(self.centre)
        return self.solve()

    def move_box(self, duals: FloatArray) -> None:
        self.master.set_box(*self.box_around(duals), self._excess)

    def box_around(self, duals: FloatArray) -> tuple[FloatArray, FloatArray]:
        """Returns the lower and upper ends. An end that the dual's sign already implies is left open."""
        rows, radius = self.master.rows, self._radius()
        # The dual of a convexity row offsets the sum of a column's other duals, so its box must be wider.
        # It needs a box only if its row can be infeasible.
        block_radii = np.where(rows.senses == AT_MOST, np.inf, radius * len(rows))
        radii = np.where(self.lagrangian.linking > 0, radius * self._widths, block_radii)
        lower, upper = duals - radii, duals + radii
        lower[(rows.senses == AT_LEAST) & (lower <= 0)] = -np.inf
        upper[(rows.senses == AT_MOST) & (upper >= 0)] = np.inf
        return lower, upper

    def _radius(self) -> float:
        columns = self.master.columns
        width = self._settings.width or self._settings.fitted_width((len(columns.rows) + 1) / (len(columns) + 1))
        return width * 2.0**self._doublings * (self._scale(self.centre) or self._first_scale)

    def _scale(self, duals: FloatArray) -> float:
        linking = self.lagrangian.linking
        return float(np.abs(duals) @ linking) / max(float(linking.sum()), 1.0)
