"""Rewards: the built-in ones, and the check of a user's own."""

import math
from collections.abc import Callable
from dataclasses import dataclass, field

import numpy as np
from numba import njit

from colonnade.cg.arrays import BoolArray, IntArray, as_positions
from colonnade.cg.columns import Arrays
from colonnade.cg.loop import ColumnGeneration
from colonnade.cg.state import State
from colonnade.errors import ConfigError
from colonnade.settings import NonNegative, Settings
from colonnade.training.work import WorkPrices

RewardFunction = Callable[[State, IntArray, ColumnGeneration], float]
"""`reward(state, chosen, run)`: the reward for choosing these pool positions, after the run has moved on."""


@dataclass(frozen=True)
class Reward(Settings, section="reward"):
    """The reward of Yuan, Fang and Song, with their weights as the defaults.

    It is -1 + α (fall of the objective) / (first objective) + β Σ (cosine distance of two chosen columns).
    """

    alpha: NonNegative = 300.0
    beta: NonNegative = 0.02

    def __call__(self, state: State, chosen: IntArray, run: ColumnGeneration) -> float:
        assert run.solution is not None
        # While a box or an artificial variable is in use the objective also moves with its price, and may rise.
        fall = max(state.solution.objective - run.solution.objective, 0.0) / (abs(state.first_objective) or 1.0)
        distance = _total_distance(
            state.pool.arrays, as_positions(chosen, len(state.pool)), state.problem.rows.is_convexity
        )
        return -1.0 + self.alpha * min(fall, 1.0) + self.beta * distance


@dataclass
class WorkSaved:
    """A reward of minus the work that a round caused, in thousands. A run's rewards sum to minus its work."""

    prices: WorkPrices = field(default_factory=WorkPrices)
    _spent: float = field(default=0.0, init=False, repr=False)

    def __call__(self, state: State, chosen: IntArray, run: ColumnGeneration) -> float:
        before, self._spent = self._spent if state.iteration else 0.0, self.prices(run)
        return (before - self._spent) / 1000


@njit(cache=True)
def _total_distance(pool: Arrays, chosen: IntArray, convexity: BoolArray) -> float:
    """Sums the cosine distances of all pairs of the chosen columns, without their convexity rows."""
    # For vectors of length 1, the products of all pairs sum to half of |their sum|² less their number.
    (_, starts, rows, values), total, count = pool, np.zeros(len(convexity)), 0
    for j in chosen:
        norm = 0.0
        for at in range(starts[j], starts[j + 1]):
            norm += 0.0 if convexity[rows[at]] else values[at] ** 2
        count += norm > 0
        for at in range(starts[j], starts[j + 1]):
            if norm > 0 and not convexity[rows[at]]:
                total[rows[at]] += values[at] / math.sqrt(norm)
    return (len(chosen) * (len(chosen) - 1) - (total * total).sum() + count) / 2


def rewarded(reward: RewardFunction, run: ColumnGeneration, chosen: IntArray) -> float:
    """Adds the chosen columns, and returns the reward. Raises ConfigError unless that is a finite number."""
    state = run.state
    run.add(chosen)
    earned = reward(state, chosen, run)
    if np.ndim(earned) or not hasattr(earned, "__float__") or not math.isfinite(earned):
        name = getattr(reward, "__name__", type(reward).__name__)
        raise ConfigError(f"the reward {name} must return a finite number, and gave {earned!r}")
    return float(earned)
