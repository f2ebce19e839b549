"""A second master LP, on which a trainer tries out choices of columns."""

from collections.abc import Sequence

import numpy as np

from colonnade.cg.arrays import FloatArray
from colonnade.cg.columns import ColumnKey
from colonnade.cg.master import ZERO, Master, MasterSolution, UnboundedMaster
from colonnade.cg.state import State

NOISE = 1e-9


class TrialMaster:
    """Solves the next master for any choice of columns, in a solver of its own: the run's basis is untouched."""

    def __init__(self) -> None:
        self._master: Master | None = None
        self._keys: list[ColumnKey] = []

    def move_to(self, state: State) -> None:
        """Copies the master of this round, with all its candidates held at 0."""
        if self._master is None or self._master.rows is not state.problem.rows:
            self._master, self._keys = Master(state.problem.rows), []
        master, pool = self._master, state.pool.keys()
        master.hold(())
        keys = state.columns.keys() + pool
        wanted, present = set(keys), set(self._keys)
        master.remove(np.flatnonzero([key not in wanted for key in self._keys]))
        new = {key: at for at, key in enumerate(keys) if key not in present}
        master.add((state.columns + state.pool).take([*new.values()]))
        self._keys = [key for key in self._keys if key in wanted] + [*new]
        if state.solution.feasible:
            master.clear_box()
        else:
            master.add_artificials(float(np.abs(state.solution.duals).max()))
        self.state, self._positions = state, [*map(self._keys.index, pool)]
        master.hold(self._positions)
        self._before = _solved(master)

    def after(self, chosen: Sequence[int]) -> tuple[float, list[int], MasterSolution]:
        """Returns the objective's fall as a share of its first value, the chosen columns in use, and the solution.

        A choice that makes the master unbounded has the greatest fall, 1. In an unbounded master no choice has any.
        """
        master, positions = self._master, self._positions
        assert master is not None
        master.hold({*positions} - {positions[j] for j in chosen})
        if (solution := _solved(master)) is None or self._before is None:
            return float(self._before is not None), list(chosen), self.state.solution
        fall = (self._before.objective - solution.objective) / (abs(self.state.first_objective) or 1.0)
        used = [j for j in chosen if solution.values[positions[j]] > ZERO]
        return min(fall, 1.0) if fall > NOISE else 0.0, used, solution

    def single_falls(self) -> FloatArray:
        """Returns the fall that each candidate would cause alone."""
        pool = self.state.pool
        falls, doubtful = np.zeros(len(pool)), self.state.pool_reduced_costs < 0
        for j in range(len(pool)):
            if doubtful[j]:
                falls[j], _, solution = self.after([j])
                if not falls[j] and self._before is not None:
                    # These duals are optimal for the present master too, so only what prices out at them can help.
                    doubtful &= pool.reduced_costs(solution.duals) < -solution.tolerance
        return falls


def _solved(master: Master) -> MasterSolution | None:
    """Returns None for an unbounded master. Negative costs can outweigh the price of its artificial variables."""
    try:
        return master.solve()
    except UnboundedMaster:
        return None
