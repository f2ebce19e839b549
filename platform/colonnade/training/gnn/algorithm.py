"""The settings of `trainer=gnn`."""

from collections.abc import Callable
from copy import deepcopy
from dataclasses import asdict, dataclass, field, replace
from functools import partial
from typing import Any

import numpy as np

from colonnade.errors import require
from colonnade.policies.compact import CompactPolicy
from colonnade.policies.folder import Policy
from colonnade.policies.shapes import PickerShape
from colonnade.selectors.gnn import Gnn
from colonnade.settings import Count, Natural, NonNegative, Positive, Share
from colonnade.training.algorithm import Engine, Resources, Submit, Task
from colonnade.training.compact.start import LinearStart
from colonnade.training.gnn.environment import PickingInTurn
from colonnade.training.rewards import RewardFunction, WorkSaved
from colonnade.training.settings import PpoSettings
from colonnade.training.work import WorkPrices


@dataclass(frozen=True, kw_only=True)
class GnnAlgorithm(LinearStart, PpoSettings):
    """PPO on whole episodes, one at a time on each worker. See conf/trainer/gnn.yaml for the settings."""

    network: PickerShape = field(default_factory=PickerShape)
    reward: RewardFunction = field(default_factory=WorkSaved)
    gamma: Share = 0.97
    batch: Count = 256
    epochs: Count = 3
    minibatch: Count = 64
    environments: int = field(default=1, init=False)
    temperature: Positive = 0.5
    forecast: NonNegative = 1.0
    pretrain_episodes: Natural = 0
    pretrain_epochs: Count = 5
    pretrain_share: NonNegative = 3.0

    def __post_init__(self) -> None:
        super().__post_init__()
        require(isinstance(self.network, PickerShape), "trainer=gnn needs network=picker")

    @property
    def work(self) -> WorkPrices:
        return self.reward.prices if isinstance(self.reward, WorkSaved) else WorkPrices()

    def environment(self, task: Task) -> PickingInTurn:
        return PickingInTurn(task, self.rule(task), deepcopy(self.reward))

    def check(self, task: Task, resources: Resources) -> None:
        super().check(task, resources)
        pool_size = task.method.pool_size
        require(
            not self.rule(task).takes_all(pool_size), f"preset.k={task.k} of pool_size={pool_size} leaves no choice"
        )
        require(self.first_weights.any(), "trainer.start_from has only zero weights")
        environment = self.environment(task)
        environment.reset(seed=task.seed)
        environment.step(np.array([0]))

    def start(self, task: Task, resources: Resources) -> Engine:
        from colonnade.training.gnn.module import PickerModule
        from colonnade.training.rllib.ppo import PpoEngine

        # The pair features are left out: on a wide pool they would cost more than the rest of a round.
        task, rule = replace(task, features=replace(task.features, pairs=())), self.rule(task)
        engine = PpoEngine(
            self,
            PickerModule,
            partial(self.network.build, task.features),
            partial(self.environment, task),
            task,
            Policy(Gnn.kind, task.problem, task.features, self.network.described(), asdict(rule), {}),
            resources,
            self.reward_scale(self.reward, task),
        )
        engine.warm_start = partial(self.warm_start, task, engine.runners.submit)
        return engine

    def selector(self, policy: Policy) -> Gnn:
        return Gnn(policy, trust=True)

    def warm_start(self, task: Task, submit: Submit) -> Callable[[Any], None]:
        """Plays the linear rule on the workers. Returns what gives a network that rule, and fits its forecast."""
        from colonnade.training.gnn.pretraining import collect_rounds, start_picker

        play = partial(collect_rounds, self.environment(task), CompactPolicy(self.first_weights, self.rule(task)))
        seeds = np.random.default_rng(task.seed).integers(2**32, size=self.pretrain_episodes).tolist()
        rounds = [graph for episode in submit(play, seeds)() for graph in episode]
        return partial(
            start_picker,
            linear=self.first_weights,
            share=self.pretrain_share,
            rounds=rounds,
            epochs=self.pretrain_epochs,
            seed=task.seed,
        )
