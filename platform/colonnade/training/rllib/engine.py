"""The loop that all RLlib trainers share: env runners sample, and learners take gradient steps."""

import logging
import math
import statistics
import time
import warnings
from collections import deque
from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np
import ray
from ray.rllib.algorithms import AlgorithmConfig
from ray.rllib.core.rl_module.rl_module import RLModuleSpec

from colonnade.policies.folder import Policy
from colonnade.training.algorithm import Resources, Task
from colonnade.training.environment import Episodes
from colonnade.training.rllib.learner import Learner
from colonnade.training.rllib.learners import Learners
from colonnade.training.rllib.module import Module
from colonnade.training.rllib.runner import Runner
from colonnade.training.rllib.runners import Runners, samples_of
from colonnade.training.settings import GradientSettings

_RECENT_EPISODES = 100


class _Config(AlgorithmConfig):
    def get_default_rl_module_spec(self) -> RLModuleSpec:
        return RLModuleSpec(module_class=Module)


class RllibEngine:
    """Trains the network of a `Module`. A subclass says which samples an update learns from.

    With workers, the next batch is sampled during an update, so its weights are one update old.

    Args:
        build: makes the network.
        template: the policy without its weights.
    """

    gradient_clip: float

    def __init__(
        self,
        settings: GradientSettings,
        module: type[Module],
        build: Callable[[], Any],
        make_environment: Callable[[], Episodes],
        task: Task,
        template: Policy,
        resources: Resources,
        reward_scale: float,
    ) -> None:
        if not ray.is_initialized():
            raise RuntimeError("connect to Ray first: RLlib would start one that reaches beyond loopback")
        logging.getLogger("ray.rllib").setLevel(logging.ERROR)
        model_config = {"settings": settings, "policy": template, "build": build}
        config = _Config()
        example = make_environment()
        spaces = {"observation_space": example.observation_space, "action_space": example.action_space}
        config.rl_module(rl_module_spec=RLModuleSpec(module_class=module, model_config=model_config, **spaces))
        config.environment(env_config={"make": make_environment, "reward_scale": reward_scale, "hangs": task.hangs})
        config.env_runners(
            env_runner_cls=Runner, num_env_runners=resources.workers, num_envs_per_env_runner=settings.environments
        )
        config.training(lr=settings.lr, grad_clip=self.gradient_clip)
        config.learners(
            learner_class=Learner,
            num_learners=resources.learners,
            num_cpus_per_learner=1,
            num_gpus_per_learner=resources.gpus / max(resources.learners, 1),
        )
        # Without it, several learners wait in vain for the gradient of a weight that a minibatch has not used.
        config.framework(torch_ddp_kwargs={"find_unused_parameters": True})
        config.fault_tolerance(restart_failed_env_runners=True)
        config.debugging(seed=task.seed, log_level="ERROR")
        with warnings.catch_warnings(action="ignore"):
            self.learners = Learners(config)  # first, or the runners could take the CPUs beside the GPUs
            self.runners = Runners(config)
        self.submit = self.runners.submit
        self._settings, self._template, self._seed = settings, template, task.seed
        self._total = task.corpus.steps if task.corpus else math.inf
        self._episodes: deque[tuple[int, float]] = deque(maxlen=_RECENT_EPISODES)

    def to_learn_from(self, samples: list[Any], rng: np.random.Generator) -> tuple[list[Any], int]:
        """Takes the new samples. Returns those of an update, in random order, and the number of passes over them."""
        raise NotImplementedError

    def update(self, steps: int, progress: float) -> tuple[int, dict[str, float]]:
        started, settings, runners = time.perf_counter(), self._settings, self.runners
        if not runners.sampling:
            runners.request(self.learners.weights(), settings.batch, steps, progress)
        rollouts = runners.receive()
        if not (new := sum(each.steps for each in rollouts)):
            return 0, {}
        if runners.remote and steps + new < self._total:
            later = max(progress, (steps + new) / self._total)
            runners.request(self.learners.weights(), settings.batch, steps + new, later)

        samples, epochs = self.to_learn_from(samples_of(rollouts), np.random.default_rng([self._seed, steps]))
        learning = time.perf_counter()
        rate = settings.lr * (1 - progress if settings.anneal else 1)
        losses = self.learners.learn(samples, settings.minibatch, epochs, rate)
        self._episodes += [episode for each in rollouts for episode in each.episodes]
        means = map(statistics.fmean, zip(*self._episodes, strict=True))
        metrics = {
            **dict(zip(("train/iterations", "train/return"), means, strict=False)),
            **{f"train/{name}": value for name, value in losses.items()},
            "speed/steps_per_second": new / (time.perf_counter() - started),
            "speed/sampling_seconds": max(each.seconds for each in rollouts),
            "speed/learning_seconds": time.perf_counter() - learning,
        }
        return new, {name: value for name, value in metrics.items() if math.isfinite(value)}

    def policy(self) -> Policy:
        return replace(self._template, weights=self.learners.weights())

    def state(self) -> dict[str, Any]:
        return self.learners.state()

    def restore(self, state: dict[str, Any], steps: int) -> None:
        self.runners.receive()  # it was sampled with other weights
        self.learners.restore(state)

    def close(self) -> None:
        self.learners.close()
        self.runners.close()
