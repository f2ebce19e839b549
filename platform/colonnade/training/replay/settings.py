"""The settings of the algorithms that learn from replayed rounds. See conf/trainer/ for their meaning."""

from abc import ABC, abstractmethod
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, ClassVar

from colonnade.errors import require
from colonnade.policies.actions import Picks
from colonnade.policies.folder import Policy
from colonnade.policies.shapes import ScorerShape
from colonnade.selectors.scored import Dqn, Ffcg
from colonnade.settings import Count, Positive, Share
from colonnade.training.algorithm import Engine, Resources, Task
from colonnade.training.replay.environment import ColumnPicking, Teacher
from colonnade.training.settings import GradientSettings

if TYPE_CHECKING:
    from colonnade.training.replay.module import ScoringModule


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


@dataclass(frozen=True, kw_only=True)
class QSettings(ReplaySettings):
    """Q-learning. A subclass gives the teacher, the module that acts and learns, and the selector."""

    deployed: ClassVar[type[Dqn] | type[Ffcg]]

    gamma: Share = 0.9
    epsilon: Share = 0.05
    capacity: Count = 20_000
    improving_only: bool = True

    def picks(self, task: Task) -> Picks:
        return Picks(task.method.pool_size, self.improving_only)

    @abstractmethod
    def module(self) -> "type[ScoringModule]":
        """Imports torch."""

    def reward_scale(self, task: Task) -> float:
        return 1.0

    def start(self, task: Task, resources: Resources) -> Engine:
        from colonnade.training.replay.engine import ReplayEngine

        return ReplayEngine(self, task, resources, self.module(), self.capacity, self.reward_scale(task))

    def selector(self, policy: Policy) -> Dqn | Ffcg:
        return self.deployed(policy, trust=True)
