"""Two ways to credit each candidate: that of FFCG, from its reward for a set of columns, and `StillImproving`."""

from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from colonnade.cg.arrays import FloatArray
from colonnade.settings import NonNegative, Positive, Settings
from colonnade.training.replay.trial_master import NOISE, TrialMaster


@dataclass(frozen=True)
class SetReward(Settings, section="reward"):
    """FFCG's reward for a set C of columns.

    R(C) = α (fall of the objective) / (first objective) - β (chosen columns that the next master does not use).
    """

    alpha: NonNegative = 1000.0
    beta: Positive = 0.2

    def credit(self, trial: TrialMaster, chosen: list[int]) -> tuple[float, FloatArray]:
        """Returns R(chosen), and each candidate's credit.

        A redundant column earns -β. The helpful ones share the α term in proportion to what R would lose
        without each, or equally if it would lose nothing. One left out earns β if it would have raised R, else -β.
        """
        fall, helpful, solution = trial.after(chosen)
        gain = self.alpha * fall
        total = gain - self.beta * (len(chosen) - len(helpful))
        pool = trial.state.pool
        credits = np.full(len(pool), -self.beta)

        shares = np.ones(len(helpful))
        if gain and len(helpful) > 1:
            # Without its redundant columns the set lowers the objective just as far: R(helpful) is the gain.
            losses = np.array([gain - self._of(trial, [j for j in helpful if j != a]) for a in helpful])
            losses[losses < NOISE * self.alpha] = 0.0
            shares = losses if losses.any() else shares
        credits[helpful] = gain * shares / max(shares.sum(), NOISE)

        # A column that does not price out at the new duals leaves the solution as it is, and is redundant.
        for a in np.flatnonzero(pool.reduced_costs(solution.duals) < -solution.tolerance).tolist():
            if a not in chosen and self._of(trial, [*chosen, a]) > total + NOISE:
                credits[a] = self.beta
        return total, credits

    def _of(self, trial: TrialMaster, chosen: list[int]) -> float:
        fall, helpful, _ = trial.after(chosen)
        return self.alpha * fall - self.beta * (len(chosen) - len(helpful))


@dataclass(frozen=True)
class StillImproving:
    """A candidate earns 1 if it has a negative reduced cost once the picks so far are in the master, and else -1."""

    beta: ClassVar[float] = 1.0
    """The unit of Q and of the margin."""

    def credit(self, trial: TrialMaster, chosen: list[int]) -> tuple[float, FloatArray]:
        """Returns -1 for the round, and the credits after a random set of picks. The picks themselves get 0.

        The picks are not the policy's, so that it also learns about the sets that it would not have made.
        """
        state = trial.state
        rng = np.random.default_rng([state.iteration, *state.pool.rows])
        picks = rng.permutation(len(state.pool))[: rng.integers(len(state.pool))].tolist()
        solution = trial.after(picks)[2] if picks else state.solution
        credits = np.where(state.pool.reduced_costs(solution.duals) < -solution.tolerance, 1.0, -1.0)
        credits[picks] = 0.0
        return -1.0, credits
