"""An unlearned rule for wide pools, which takes the candidates that the master would use if it had them all."""

from dataclasses import dataclass

import numpy as np

from colonnade.cg.arrays import IntArray
from colonnade.cg.estimate import estimated_reduced_costs
from colonnade.cg.state import State
from colonnade.settings import Count, Settings


@dataclass(frozen=True)
class Lookahead(Settings, section="selector"):
    """Takes the first candidate, which improves the master, and the k - 1 of least estimated reduced cost.

    Attributes:
        steps: of the first-order method that makes the estimate.
    """

    k: Count = 5
    steps: Count = 100

    def choose(self, state: State) -> IntArray:
        if len(state.pool) <= self.k:
            return np.arange(len(state.pool))
        estimates = estimated_reduced_costs(state, self.steps)
        estimates[0] = -np.inf
        return np.argsort(estimates, kind="stable")[: self.k]
