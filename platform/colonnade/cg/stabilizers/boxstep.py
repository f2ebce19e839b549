"""The boxstep method of Marsten, Hogan and Blankenship: confine the duals to a box around the best so far."""

import math
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, field
from typing import Literal

import numpy as np

from colonnade.cg import clock, proximal
from colonnade.cg.abilities import offers
from colonnade.cg.arrays import FloatArray
from colonnade.cg.columns import Columns
from colonnade.cg.master import InfeasibleMaster, Master, MasterSolution, SolverError, UnboundedMaster
from colonnade.cg.problem import HasQuickColumns, Pricing, Problem
from colonnade.cg.rows import AT_LEAST, AT_MOST
from colonnade.cg.stabilizers.centre import AscentSteps, CentredRule, require_blocks
from colonnade.errors import require
from colonnade.settings import Positive, Settings

_LARGEST_DUAL = 1e4
"""Duals this many times the most expensive column's cost are taken to be unbounded."""
_USUAL_LOSS = 0.8
"""A box keeps its size when pricing takes back this share of the gain that the master promised."""
_RESPONSE, _MOST_SHRINKING, _SMALLEST_SIZE = 0.35, 0.3, 1e-3
_FORGETTING = 0.9
"""The factor by which the least size that a misprice has set falls in each later round."""
_FEWEST_STEPS, _FEWEST_ROWS = 10, 20
"""A search with fewer of either costs more than it saves, and is left out."""
_SEARCH_SHARE = 1 / 3
"""The most that a search takes of the time left."""


@dataclass(frozen=True)
class Boxstep(Settings, section="stabilizer"):
    """Keeps each dual within ν of the centre's.

    Attributes:
        width: the first ν, as a share of the centre's mean dual; None to fit it to the columns.
        schedule: under "doubling", ν never falls below its first value. "auto" shrinks and widens it every round.
        search: the most proximal steps that move the first centre, for each row. They call `quick_columns`.
        ascent: subgradient steps that move the first centre, for each row of the master.
    """

    width: Positive | None = None
    ascent: AscentSteps = 0.0
    schedule: Literal["doubling", "auto"] = field(default="doubling", kw_only=True)
    search: AscentSteps = field(default=0.0, kw_only=True)

    def fitted_width(self, length: float) -> float:
        """Returns the box's width for columns with this many entries, over which a change in the duals adds up."""
        return min(0.3, 1.5 / length)

    def accept(self, problem: Problem) -> None:
        require_blocks(problem, self.ascent)
        searchable = self.search == 0 or offers(problem, HasQuickColumns)
        require(searchable, f"stabilizer.search needs a problem with quick_columns, which {problem.name} lacks")

    def start(self, problem: Problem, master: Master) -> "BoxRule":
        """Returns the rule. A tree's node has no `quick_columns`: it starts from its parent's duals, with no search."""
        require_blocks(problem, self.ascent)
        return BoxRule(self, problem, master)


class BoxRule(CentredRule):
    """The state of boxstep in one run. Its first solve has no box, so that a feasible start gives an upper bound.

    A misprice with a box variable in use means that the best duals within the box lie on its wall. The box moves
    there and doubles. So misprices in a row end at the optimum, or in a box so large that the duals may be unbounded.
    Then the box is removed for the rest of the run, and the loop tests whether the instance is feasible.

    Attributes:
        widths: for each row, a factor on the box's radius.
    """

    def __init__(self, settings: Boxstep, problem: Problem, master: Master) -> None:
        super().__init__(problem, master, settings.ascent)
        self._settings, self._problem = settings, problem
        self._size, self._least_size = 1.0, 0.0
        self._first_scale = 0.0
        self._boxed = self._lifted = False
        # A new column may improve at all duals in the box. A convexity row's dual makes up for that. Without
        # such a row the LP would be unbounded, so the duals may cross the lower walls at a price.
        rows = master.rows
        self._excess = np.inf if len(rows.convexity) else np.maximum(np.abs(rows.rhs), 1.0)
        self.widths = self._strides = np.ones(len(rows))

    def move_to(self, centre: FloatArray, widths: FloatArray | None = None, strides: FloatArray | None = None) -> None:
        """Starts again from this centre, with a box of the first size.

        Args:
            widths, strides: for each row, a factor on the box's width and on the search's steps; by default 1.

        Raises:
            ConfigError: an array has the wrong length or a bad value.
        """
        factors = self._factors("width", widths), self._factors("stride", strides)
        super().move_to(centre)
        (self.widths, self._strides), self._size, self._least_size = factors, 1.0, 0.0

    def _factors(self, name: str, given: FloatArray | None) -> FloatArray:
        factors = np.ones(len(self.centre)) if given is None else np.array(given, np.float64)
        usable = factors.shape == self.centre.shape and bool((np.isfinite(factors) & (factors > 0)).all())
        require(usable, f"a box needs one finite, positive {name} for each of the {len(self.centre)} rows")
        return factors

    def warm_up(self, price: Callable[[FloatArray], Pricing]) -> None:
        """Moves the centre by the search, whose best columns join the master, and then by subgradient steps."""
        master, problem = self.master, self._problem
        steps = math.ceil(self._settings.search * len(master.rows))
        if steps >= _FEWEST_STEPS and len(master.rows) >= _FEWEST_ROWS and offers(problem, HasQuickColumns):
            scales = self._strides * (self._scale(self.centre) or master.greatest_cost)
            deadline = (now := clock.now()) + _SEARCH_SHARE * (master.deadline - now)
            centre, columns = proximal.search(
                master.rows, master.columns, problem.quick_columns, self.centre, scales, steps, deadline
            )
            master.add(columns)
            self._restart(centre)
        super().warm_up(price)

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
        if self._settings.schedule == "auto":
            self._adapt(duals, pricing.columns, at_wall)
        elif not self.consider(duals, pricing, force=at_wall):
            self._size = max(self._size / 2, 1.0)
        elif at_wall:
            self._size *= 2
        return True

    def _adapt(self, duals: FloatArray, found: Columns, at_wall: bool) -> None:
        """Moves and resizes the box as a trust region, by how much of the gain that the master promised is real.

        Both points are valued over the same columns. An exact bound at only one of them would be unfair to it.
        """
        lagrangian, known = self.lagrangian, self.master.columns
        promised = lagrangian.value(duals, lagrangian.floors(known, duals))
        reached, present = (
            lagrangian.value(point, np.minimum(lagrangian.floors(known, point), lagrangian.floors(found, point)))
            for point in (duals, self.centre)
        )
        if reached > present or at_wall:
            self.centre = duals
        if at_wall:
            # The function can be nearly flat for a long way. A box that shrank again at once would crawl there.
            self._size *= 2
            self._least_size = self._size
        elif self._boxed:
            lost = (promised - reached) / (promised - present) if promised > present else np.inf
            factor = (_USUAL_LOSS / lost) ** _RESPONSE if lost > 0 else np.inf
            factor = min(max(factor, _MOST_SHRINKING), 1.0 if self.master.solve().feasible else 2.0)
            self._size = max(self._size * factor, self._least_size, _SMALLEST_SIZE)
            self._least_size *= _FORGETTING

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
        radii = np.where(self.lagrangian.linking > 0, radius * self.widths, block_radii)
        lower, upper = duals - radii, duals + radii
        lower[(rows.senses == AT_LEAST) & (lower <= 0)] = -np.inf
        upper[(rows.senses == AT_MOST) & (upper >= 0)] = np.inf
        return lower, upper

    def _radius(self) -> float:
        columns = self.master.columns
        width = self._settings.width or self._settings.fitted_width((len(columns.rows) + 1) / (len(columns) + 1))
        return width * self._size * (self._scale(self.centre) or self._first_scale)

    def _scale(self, duals: FloatArray) -> float:
        linking = self.lagrangian.linking
        return float(np.abs(duals) @ linking) / max(float(linking.sum()), 1.0)
