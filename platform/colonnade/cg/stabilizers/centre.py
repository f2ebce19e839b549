"""The stability centre: the duals with the best Lagrangian value so far."""

import math
from collections.abc import Callable
from typing import Annotated

import numpy as np

from colonnade.cg.abilities import offers
from colonnade.cg.arrays import FloatArray
from colonnade.cg.ascent import ascend
from colonnade.cg.columns import Columns
from colonnade.cg.lagrangian import Lagrangian
from colonnade.cg.master import Master, MasterSolution
from colonnade.cg.problem import HasDualGuess, Pricing, Problem
from colonnade.errors import require
from colonnade.settings import Range

_ASCENT_COLUMNS_PER_ROW = 2


AscentSteps = Annotated[float, Range(least=0, most=1000)]


def require_blocks(problem: Problem, ascent: float) -> None:
    require(
        ascent == 0 or len(problem.rows.convexity) > 0,
        f"stabilizer.ascent: subgradient steps need rows that limit the number of columns, and {problem.name} has none",
    )


class CentredRule:
    """The base of the built-in stabilisers, which keeps the stability centre.

    The centre starts at the problem's `dual_guess`, or else at zero.

    Where pricing was exact and gave a bound, that is a point's value. Elsewhere the value is estimated
    from the columns found, and the centre's estimate falls as later columns show it to be too high.
    """

    def __init__(self, problem: Problem, master: Master, ascent: float) -> None:
        rows = master.rows
        self.master = master
        self.lagrangian = Lagrangian(rows)
        self._ascent_steps = math.ceil(ascent * len(rows))
        self._restart(problem.dual_guess() if offers(problem, HasDualGuess) else np.zeros(len(rows)))

    def move_to(self, centre: FloatArray) -> None:
        """Starts again from this centre, before the first round or between two. A wrong sign counts as zero.

        Raises:
            ConfigError: it is not one finite dual for each row.
        """
        centre = np.asarray(centre, np.float64)
        usable = centre.shape == self.centre.shape and bool(np.isfinite(centre).all())
        require(usable, f"a centre needs one finite dual for each of the {len(self.centre)} rows")
        self._restart(centre)

    def _restart(self, centre: FloatArray) -> None:
        self.centre = self.master.rows.project(centre)
        self._bound: float | None = None
        self._floors = self._floors_at(self.centre, self.master.columns)

    def warm_up(self, price: Callable[[FloatArray], Pricing]) -> None:
        """Moves the centre by subgradient steps before the first LP is solved.

        The last steps stay near the optimum, so their columns nearly solve the LP: they join the master.
        """
        pools = []
        for duals, pricing in ascend(self.master.rows, price, self.centre, self._ascent_steps):
            self.consider(duals, pricing)
            pools.append(pricing.columns)
        room = _ASCENT_COLUMNS_PER_ROW * len(self.master.rows)
        while pools and room > 0:
            room -= self.master.add(pools.pop())

    def solve(self) -> MasterSolution:
        solution = self.master.solve()
        self.lagrangian.usage = max(1.0, float(solution.values.sum()))
        return solution

    def consider(self, duals: FloatArray, pricing: Pricing, force: bool = False) -> bool:
        """Moves the centre to `duals` if their Lagrangian value is higher (a serious step), or if `force` is set.

        Returns whether the centre has moved.
        """
        if self._bound is None:
            self._floors = np.minimum(self._floors, self.lagrangian.floors(pricing.columns, self.centre))
        bound = pricing.lower_bound if pricing.exact and math.isfinite(pricing.lower_bound) else None
        floors = self._floors_at(duals, pricing.columns) if bound is None else self._floors
        present = self.lagrangian.value(self.centre, self._floors) if self._bound is None else self._bound
        value = self.lagrangian.value(duals, floors) if bound is None else bound
        if value > present or force or np.array_equal(duals, self.centre):
            self.centre, self._bound, self._floors = duals, bound, floors
            return True
        return False

    def _floors_at(self, duals: FloatArray, columns: Columns) -> FloatArray:
        """Returns the least margin of each block, assuming that each has a column of reduced cost zero."""
        blocks = self.master.rows.convexity
        return np.minimum(self.lagrangian.floors(columns, duals), duals[blocks] if len(blocks) else 0.0)
