"""The settings that `trainer=dqn` and `trainer=ffcg` share."""

from abc import abstractmethod
from dataclasses import dataclass
from typing import TYPE_CHECKING, ClassVar

from colonnade.policies.actions import Picks
from colonnade.policies.folder import Policy
from colonnade.selectors.scored import Dqn, Ffcg
from colonnade.settings import Count, Share
from colonnade.training.algorithm import Engine, Resources, Task
from colonnade.training.replay.settings import ReplaySettings

if TYPE_CHECKING:
    from colonnade.training.replay.module import ScoringModule


@dataclass(frozen=True, kw_only=True)
class QSettings(ReplaySettings):
    """The settings of Q-learning. A subclass gives the teacher, the RLlib module and the selector."""

    deployed: ClassVar[type[Dqn] | type[Ffcg]]

    gamma: Share = 0.9
    epsilon: Share = 0.05
    capacity: Count = 20_000
    improving_only: bool = True

    def picks(self, task: Task) -> Picks:
        return Picks(task.method.pool_size, self.improving_only)

    @abstractmethod
    def module(self) -> "type[ScoringModule]":
        """Returns the class of the RLlib module, which imports torch."""

    def reward_scale(self, task: Task) -> float:
        return 1.0

    def start(self, task: Task, resources: Resources) -> Engine:
        from colonnade.training.replay.engine import ReplayEngine

        return ReplayEngine(self, task, resources, self.module(), self.capacity, self.reward_scale(task))

    def selector(self, policy: Policy) -> Dqn | Ffcg:
        return self.deployed(policy, trust=True)
