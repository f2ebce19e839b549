"""The LP of the fewest duties, solved without a simplex, by the method of multipliers.

It minimises the augmented Lagrangian Σx + λ·(1 - Ax) + ρ/2 |1 - Ax|² over x ≥ 0, one duty of a pool at a time. The
duals λ + ρ(1 - Ax) price new duties into the pool, and the multipliers λ follow them. Degeneracy does not slow this.

A dive makes a duty cheaper as its value grows, which drives the values to 0 or 1. Unlike fixing a duty, this can
still be undone by later steps.
"""

from typing import NamedTuple

import numpy as np
from numba import njit

from colonnade.cg import clock
from colonnade.cg.arrays import BoolArray, FloatArray, IntArray
from colonnade.cg.columns import Columns
from colonnade.problems.crew import paths
from colonnade.problems.crew.duties import Duties
from colonnade.problems.listed.kernels import pack

_NOISE = 1e-13


class StepSettings(NamedTuple):
    """The settings of one step of the method of multipliers.

    Attributes:
        penalty: ρ.
        step_size: the share of the way to the duals that the multipliers go after each pass over the pool.
        passes: the passes between two pricing calls.
        kept: a duty that is not in use leaves the pool once its reduced cost is this high.
        entering: a new duty must have at least this share of the least reduced cost.
        reward: a duty at the value x costs 1 - reward · ρ · x.
    """

    penalty: float
    step_size: float
    passes: int
    kept: float
    entering: float
    reward: float = 0.0


class Multipliers:
    """The state of the method of multipliers, which starts from some duties and feasible duals.

    A step replaces the arrays, so a shallow copy can go on independently.

    Attributes:
        duals: the latest, which need not be feasible.
        feasible: the best duals so far that are feasible for every duty.
    """

    def __init__(self, duties: Duties, pool: Columns, duals: FloatArray) -> None:
        self._duties, self._starts, self._trips, self._values = duties, pool.starts, pool.rows, np.ones(len(pool))
        self.duals = self.feasible = duals

    def step(self, steps: StepSettings) -> None:
        """Makes some passes over the pool, and then renews it."""
        network, starts, trips = self._duties.network, self._starts, self._trips
        self._values, self.duals = values, duals = self._values.copy(), self.duals.copy()
        _descend(starts, trips, values, duals, steps.reward, steps.penalty, steps.step_size, steps.passes)
        fronts, finished = paths.sweep(network, -duals, clock.deadline())
        if not finished:
            return
        least = np.minimum(1 + paths.lightest_from(fronts), 0)
        floor = least.min()
        wanted = least < min(steps.entering * floor, -_NOISE)
        starts, trips, values = _prune(starts, trips, values, duals, steps.kept, least, wanted)
        new_starts, new_trips = paths.lightest_duties(network, fronts, wanted.nonzero()[0])
        self._starts = np.concatenate((starts, starts[-1] + new_starts[1:]))
        self._trips = np.concatenate((trips, new_trips), dtype=np.int32)
        self._values = np.concatenate((values, np.zeros(len(new_starts) - 1)))
        if steps.reward == 0:
            # Either lowering each first trip's dual or scaling all duals makes up for the negative reduced costs.
            self.feasible = max(self.feasible, duals + least, duals / (1 - floor), key=np.ndarray.sum)

    def error(self) -> float:
        """Returns how far the values' sum and the duals' sum lie from the best bound, as a share of it."""
        bound = self.feasible.sum()
        return float(abs(self._values.sum() - bound) + abs(self.duals.sum() - bound)) / max(float(bound), 1.0)

    def rounded(self) -> Columns:
        """Returns disjoint duties, those of the largest values first. They may leave some trips out."""
        order = np.argsort(-self._values, kind="stable")
        return self._pool().take(pack(self._starts, self._trips, order, np.ones(len(self.duals))))

    def best(self, count: int) -> Columns:
        """Returns the duties of the largest values, and then those of the least reduced costs."""
        pool = self._pool()
        merits = np.where(self._values > 0, self._values, -np.abs(pool.reduced_costs(self.duals)))
        return pool.take(np.argsort(-merits, kind="stable")[:count])

    def _pool(self) -> Columns:
        return self._duties.columns(self._starts, self._trips)


@njit(cache=True)
def _prune(
    starts: IntArray,
    trips: IntArray,
    values: FloatArray,
    duals: FloatArray,
    kept: float,
    least: FloatArray,
    wanted: BoolArray,
) -> tuple[IntArray, IntArray, FloatArray]:
    """Returns the pool without its idle duties. A first trip is no longer `wanted` if the pool has its best duty."""
    new_starts, new_trips, new_values, count = starts.copy(), trips.copy(), values.copy(), 0
    for j in range(len(values)):
        reduced, end = 1.0, new_starts[count]
        for at in range(starts[j], starts[j + 1]):
            reduced -= duals[trips[at]]
            new_trips[end], end = trips[at], end + 1
        if reduced <= least[trips[starts[j]]] + _NOISE:
            wanted[trips[starts[j]]] = False
        if values[j] > 0 or reduced < kept:
            new_values[count], new_starts[count + 1], count = values[j], end, count + 1
    return new_starts[: count + 1], new_trips[: new_starts[count]], new_values[:count]


@njit(cache=True, error_model="numpy")
def _descend(
    starts: IntArray,
    trips: IntArray,
    values: FloatArray,
    duals: FloatArray,
    reward: float,
    penalty: float,
    step_size: float,
    passes: int,
) -> None:
    """Runs coordinate descent on the values. Throughout, `lacking` is 1 - Ax and `duals` is λ + ρ · lacking."""
    lacking = np.ones(len(duals))
    for j in range(len(values)):
        for at in range(starts[j], starts[j + 1]):
            lacking[trips[at]] -= values[j]
    for _ in range(passes):
        for j in range(len(values)):
            first, end = np.uint64(starts[j]), np.uint64(starts[j + 1])  # unsigned indices are quicker
            slope = 1 - reward * penalty * values[j]
            for at in range(first, end):
                slope -= duals[np.uint32(trips[at])]
            if slope < 0 or values[j] > 0:
                change = max(-values[j], -slope / (penalty * (end - first)))
                values[j] += change
                for at in range(first, end):
                    lacking[np.uint32(trips[at])] -= change
                    duals[np.uint32(trips[at])] -= penalty * change
        for i in range(len(duals)):
            duals[i] += step_size * penalty * lacking[i]
