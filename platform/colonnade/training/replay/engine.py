"""Learning from replayed rounds. RLlib's own buffers rebuild an episode for every step drawn, which is too slow."""

from dataclasses import asdict
from functools import partial
from typing import Any

import numpy as np

from colonnade.policies.folder import Policy
from colonnade.training.algorithm import Resources, Task
from colonnade.training.replay.buffer import ReplayBuffer
from colonnade.training.replay.module import ScoringModule
from colonnade.training.replay.settings import ReplaySettings
from colonnade.training.rllib.engine import RllibEngine


class ReplayEngine(RllibEngine):
    _settings: ReplaySettings
    gradient_clip = 5.0

    def __init__(
        self,
        settings: ReplaySettings,
        task: Task,
        resources: Resources,
        module: type[ScoringModule],
        capacity: int | None,
        reward_scale: float = 1.0,
    ) -> None:
        shape, picks = settings.network, asdict(settings.picks(task))
        template = Policy(settings.kind, task.problem, task.features, shape.described(), picks, {})
        build, make = partial(shape.build, task.features), partial(settings.environment, task)
        super().__init__(settings, module, build, make, task, template, resources, reward_scale)
        self.buffer = ReplayBuffer(capacity)

    def to_learn_from(self, samples: list[Any], rng: np.random.Generator) -> tuple[list[Any], int]:
        self.buffer.add(samples)
        return self.buffer.sample(self._settings.batch * self._settings.replay, rng), 1
