"""The settings of the algorithms that learn from replayed rounds. See conf/trainer/ for their meaning."""

from abc import ABC, abstractmethod
from dataclasses import dataclass, field
from typing import ClassVar

from colonnade.errors import require
from colonnade.policies.actions import Picks
from colonnade.policies.shapes import ScorerShape
from colonnade.settings import Count, Positive
from colonnade.training.algorithm import Resources, Task
from colonnade.training.replay.environment import ColumnPicking, Teacher
from colonnade.training.settings import GradientSettings


@dataclass(frozen=True, kw_only=True)
class ReplaySettings(GradientSettings, ABC):
    kind: ClassVar[str]

    network: ScorerShape = field(default_factory=ScorerShape)
    lr: Positive = 1e-3
    batch: Count = 512
    minibatch: Count = 64
    replay: Count = 4

    def __post_init__(self) -> None:
        super().__post_init__()
        require(isinstance(self.network, ScorerShape), f"trainer={self.kind} needs network=scorer or network=rlcg")

    @abstractmethod
    def teacher(self) -> Teacher: ...

    def picks(self, task: Task) -> Picks:
        return Picks(task.method.pool_size, improving_only=False)

    def environment(self, task: Task) -> ColumnPicking:
        return ColumnPicking(task, self.picks(task), self.teacher())

    def check(self, task: Task, resources: Resources) -> None:
        require(self.minibatch >= resources.learners, "trainer.minibatch must be at least resources.learners")
        self.environment(task).reset(seed=task.seed)
