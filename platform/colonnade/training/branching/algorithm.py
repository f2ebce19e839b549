"""The algorithm of `trainer=branching`."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Annotated, Any, ClassVar

import numpy as np

from colonnade.cg.method import Method
from colonnade.cg.problem import Problem
from colonnade.errors import require
from colonnade.policies.folder import Policy
from colonnade.policies.shapes import Width
from colonnade.selectors.branching import LearnedBranching
from colonnade.settings import Count, Positive, Range, Settings
from colonnade.training.algorithm import Engine, Resources, Task
from colonnade.training.branching.trees import require_branching
from colonnade.training.branching.validation import TreeValidation

Several = Annotated[int, Range(least=2)]


@dataclass(frozen=True, kw_only=True)
class BranchingAlgorithm(Settings, section="trainer"):
    """Teaches a network to rank a node's candidates as strong branching does. See conf/trainer/branching.yaml."""

    part: ClassVar[str] = "branching"

    candidates: Several = 24
    probes: Count = 2
    width: Width = 32
    trees: Count = 8
    nodes: Several = 40
    validation_nodes: Several = 500
    lr: Positive = 3e-3
    anneal: bool = True
    temperature: Positive = 0.5
    replay: Count = 32
    minibatch: Count = 32
    memory: Count = 10_000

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
