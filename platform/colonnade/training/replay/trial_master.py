"""A second master LP, on which a trainer tries out choices of columns."""

from collections.abc import Sequence

import numpy as np

from colonnade.cg.master import ZERO, Master, MasterSolution, UnboundedMaster
from colonnade.cg.state import State

NOISE = 1e-9


class TrialMaster:
    """Solves the next master for any choice of columns, in a solver of its own: the run's basis is untouched."""

    def __init__(self) -> None:
        self._master: Master | None = None

    def move_to(self, state: State) -> None:
        """Copies the master of this round."""
        if self._master is None or self._master.rows is not state.problem.rows:
            self._master = Master(state.problem.rows)
        master, wanted = self._master, set(state.columns.keys())
        master.remove(np.flatnonzero([key not in wanted for key in master.columns.keys()]))  # noqa: SIM118
        master.add(state.columns)
        if state.solution.feasible:
            master.clear_box()
        else:
            master.add_artificials(float(np.abs(state.solution.duals).max()))
        self.state, self._size = state, len(master.columns)
        self._before = _solved(master)

    def after(self, chosen: Sequence[int]) -> tuple[float, list[int], MasterSolution]:
        """Returns the objective's fall as a share of its first value, the chosen columns in use, and the solution.

        A choice that makes the master unbounded has the greatest fall, 1. In an unbounded master no choice has any.
        """
        master = self._master
        assert master is not None
        master.remove(np.arange(self._size, len(master.columns)))
        master.add(self.state.pool.take(chosen))
        if (solution := _solved(master)) is None or self._before is None:
            return float(self._before is not None), list(chosen), self.state.solution
        fall = (self._before.objective - solution.objective) / (abs(self.state.first_objective) or 1.0)
        used = [j for j, value in zip(chosen, solution.values[self._size :], strict=True) if value > ZERO]
        return min(fall, 1.0) if fall > NOISE else 0.0, used, solution


def _solved(master: Master) -> MasterSolution | None:
    """Returns None for an unbounded master. Negative costs can outweigh the price of its artificial variables."""
    try:
        return master.solve()
    except UnboundedMaster:
        return None
