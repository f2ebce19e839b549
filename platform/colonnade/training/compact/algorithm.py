"""The algorithm of `trainer=compact`."""

from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from colonnade.errors import require
from colonnade.policies.compact import CompactPolicy
from colonnade.policies.folder import Policy
from colonnade.selectors.compact import Compact
from colonnade.training.algorithm import Engine, Resources, Task
from colonnade.training.compact.evolution import Evolution
from colonnade.training.compact.settings import CompactSettings
from colonnade.training.environment import start_run


@dataclass(frozen=True, kw_only=True)
class CompactAlgorithm(CompactSettings):
    """Searches for the weights with the least cost of whole runs."""

    part: ClassVar[str] = "selector"

    def check(self, task: Task, resources: Resources) -> None:
        require(not (resources.learners or resources.gpus), "trainer=compact uses workers alone: set resources=cpu")
        pool_size = task.method.pool_size
        require(
            self.stops or task.k < pool_size, f"preset.k={task.k} of pool_size={pool_size} leaves nothing to choose"
        )
        run = start_run(task.method, task.instances, np.random.default_rng(task.seed))
        CompactPolicy(self.first_weights, self.rule(task)).choose(run.state)

    def start(self, task: Task, resources: Resources) -> Engine:
        return Evolution(self, task, resources.workers)

    def selector(self, policy: Policy) -> Compact:
        return Compact(policy)
