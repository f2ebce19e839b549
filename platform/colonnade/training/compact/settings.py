"""The settings of `trainer=compact`, and what it minimises."""

import math
from copy import deepcopy
from dataclasses import dataclass, field
from typing import Literal

from colonnade.cg.loop import ColumnGeneration
from colonnade.policies.compact import CompactPolicy
from colonnade.settings import Count, Positive, Settings
from colonnade.training.compact.start import LinearStart
from colonnade.training.rewards import RewardFunction, rewarded
from colonnade.training.work import WorkPrices


@dataclass(frozen=True, kw_only=True)
class CompactSettings(LinearStart, Settings, section="trainer"):
    """See conf/trainer/compact.yaml.

    The cost is the number of iterations or the work. With a reward, it is minus the sum of a run's rewards.
    """

    objective: Literal["iterations", "work"] = "iterations"
    prices: WorkPrices = field(default_factory=WorkPrices)
    reward: RewardFunction | None = None
    lr: Positive = 0.04
    anneal: bool = True
    sigma: Positive = 0.2
    instances: Count = 16
    pairs: Count = 2

    @property
    def work(self) -> WorkPrices | None:
        return self.prices if self.objective == "work" else None

    def cost(self, run: ColumnGeneration, policy: CompactPolicy) -> float:
        """Takes the run to its end, and returns what the search minimises."""
        if self.reward is None:
            result = run.solve(policy)
            return self.work(run) if self.work else result.iterations
        reward, earned = deepcopy(self.reward), 0.0
        while not run.finished:
            earned += rewarded(reward, run, policy.choose(run.state))
        return -earned

    def excess(self, cost: float, other: float) -> float:
        """Returns the logarithm of the costs' ratio. For rewards, which may be negative, a relative difference."""
        if self.reward is None:
            return math.log(cost) - math.log(other)
        return 2 * (cost - other) / (abs(cost) + abs(other) or 1.0)
