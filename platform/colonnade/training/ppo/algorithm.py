"""The settings of `trainer=ppo`."""

from copy import deepcopy
from dataclasses import asdict, dataclass, field, replace
from functools import partial

from colonnade.errors import require
from colonnade.policies.actions import Subsets
from colonnade.policies.folder import Policy
from colonnade.policies.shapes import Architecture
from colonnade.selectors.ppo import Ppo
from colonnade.settings import Count, PathText
from colonnade.training.algorithm import Engine, Resources, Task
from colonnade.training.environment import ColumnSelection
from colonnade.training.rewards import Reward, RewardFunction
from colonnade.training.settings import PpoSettings, UsesDemonstrations


@dataclass(frozen=True, kw_only=True)
class PpoAlgorithm(PpoSettings, UsesDemonstrations):
    """PPO over the subsets of the pool. See conf/trainer/ppo.yaml for the settings."""

    network: Architecture = field(default_factory=Architecture)
    reward: RewardFunction = field(default_factory=Reward)
    warm_start: PathText | None = None
    warm_start_epochs: Count = 4

    def __post_init__(self) -> None:
        super().__post_init__()
        require(isinstance(self.network, Architecture), "trainer=ppo needs network=small or network=paper")

    def environment(self, task: Task) -> ColumnSelection:
        return ColumnSelection(task.instances, task.method, task.k, task.features, deepcopy(self.reward))

    def check(self, task: Task, resources: Resources) -> None:
        super().check(task, resources)
        if self.warm_start is not None:
            self.read_demonstrations("trainer.warm_start", self.warm_start, task, self.network)
        environment = self.environment(task)
        environment.reset(seed=task.seed)
        environment.step(0)

    def start(self, task: Task, resources: Resources) -> Engine:
        from colonnade.training.ppo.cloning import clone
        from colonnade.training.ppo.module import SubsetModule
        from colonnade.training.rllib.ppo import PpoEngine

        subsets, settings = Subsets(task.method.pool_size, task.k), replace(self)  # the copy has no decisions to send
        engine = PpoEngine(
            settings,
            SubsetModule,
            partial(self.network.build, task.features, subsets),
            partial(settings.environment, task),
            task,
            Policy(Ppo.kind, task.problem, task.features, self.network.described(), asdict(subsets), {}),
            resources,
            self.reward_scale(self.reward, task),
        )
        if self.decisions:
            cloning = partial(clone, decisions=self.decisions, minibatch=self.minibatch, lr=self.lr, seed=task.seed)
            engine.warm_start = lambda: partial(cloning, epochs=self.warm_start_epochs)
        return engine

    def selector(self, policy: Policy) -> Ppo:
        return Ppo(policy, trust=True)
