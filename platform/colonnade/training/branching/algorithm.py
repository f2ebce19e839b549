"""The algorithm of `trainer=branching`."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any, ClassVar

import numpy as np

from colonnade.cg.method import Method
from colonnade.cg.problem import Problem
from colonnade.errors import require
from colonnade.policies.folder import Policy
from colonnade.selectors.branching import LearnedBranching
from colonnade.training.algorithm import Engine, Resources, Task
from colonnade.training.branching.settings import BranchingSettings
from colonnade.training.branching.trees import require_branching
from colonnade.training.branching.validation import TreeValidation


@dataclass(frozen=True, kw_only=True)
class BranchingAlgorithm(BranchingSettings):
    """Teaches a network to rank a node's candidates as strong branching does."""

    part: ClassVar[str] = "branching"

    def check(self, task: Task, resources: Resources) -> None:
        require(not (resources.learners or resources.gpus), "trainer=branching uses workers alone: set resources=cpu")
        require(
            self.probes < self.candidates,
            f"trainer.probes={self.probes} of trainer.candidates={self.candidates} leaves nothing to choose",
        )
        require_branching(task.instances.draw(np.random.default_rng(task.seed)))

    def start(self, task: Task, resources: Resources) -> Engine:
        from colonnade.training.branching.engine import BranchingEngine

        return BranchingEngine(self, task, resources.workers)

    def selector(self, policy: Policy) -> LearnedBranching:
        return LearnedBranching(policy)

    def validation(self, problems: Sequence[Problem], method: Method, baselines: Mapping[str, Any]) -> TreeValidation:
        return TreeValidation(problems, method, baselines, self.validation_nodes)
