"""The settings of `trainer=compact`, and what it minimises."""

import math
from copy import deepcopy
from dataclasses import dataclass, field
from typing import ClassVar, Literal

import numpy as np

from colonnade.cg.loop import ColumnGeneration
from colonnade.errors import require
from colonnade.policies.compact import CompactPolicy
from colonnade.policies.folder import Policy
from colonnade.selectors.compact import Compact
from colonnade.settings import Count, Positive, Settings
from colonnade.training.algorithm import Engine, Resources, Task
from colonnade.training.compact.start import LinearStart
from colonnade.training.environment import start_run
from colonnade.training.rewards import RewardFunction, rewarded
from colonnade.training.work import WorkPrices


@dataclass(frozen=True, kw_only=True)
class CompactAlgorithm(LinearStart, Settings, section="trainer"):
    """Searches for the weights with the least cost of whole runs. See conf/trainer/compact.yaml for the settings.

    The cost is the number of iterations or the work. With a reward, it is minus the sum of a run's rewards.
    """

    part: ClassVar[str] = "selector"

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

    def check(self, task: Task, resources: Resources) -> None:
        require(not (resources.learners or resources.gpus), "trainer=compact uses workers alone: set resources=cpu")
        pool_size = task.method.pool_size
        require(
            self.stops or task.k < pool_size, f"preset.k={task.k} of pool_size={pool_size} leaves nothing to choose"
        )
        run = start_run(task.method, task.instances, np.random.default_rng(task.seed))
        CompactPolicy(self.first_weights, self.rule(task)).choose(run.state)

    def start(self, task: Task, resources: Resources) -> Engine:
        from colonnade.training.compact.evolution import Evolution

        return Evolution(self, task, resources.workers)

    def selector(self, policy: Policy) -> Compact:
        return Compact(policy)
