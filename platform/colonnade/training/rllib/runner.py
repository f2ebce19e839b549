"""An RLlib env runner for graphs. RLlib's own episodes and connectors would cost a third of a step."""

import pickle
import time
import traceback
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, field
from typing import Any, TypeVar

import numpy as np
import torch
from ray.rllib.env.env_runner import EnvRunner

from colonnade.cg.master import SolverError
from colonnade.errors import ColonnadeError
from colonnade.policies.folder import Weights
from colonnade.training.environment import Episodes
from colonnade.training.rllib.module import Fragment, Module

T = TypeVar("T")


@dataclass
class Rollouts:
    """What a runner has sampled for one update.

    Attributes:
        samples: pickled on a worker, since Ray would move each of their small arrays on its own.
        episodes: the length and the unscaled return of each one that has ended.
    """

    steps: int = 0
    samples: list[Any] | bytes = field(default_factory=list)
    episodes: list[tuple[int, float]] = field(default_factory=list)
    seconds: float = 0.0


@dataclass
class _Lane:
    """An environment with its episode in progress, if it has one, and the steps that it has still to take."""

    environment: Episodes
    fragment: Fragment | None = None
    length: int = 0
    earned: float = 0.0
    left: int = 0


class Runner(EnvRunner):
    """Plays episodes. `config.env_config` holds `make` for an environment, the `reward_scale` and the `hangs` watch."""

    def __init__(self, *, config: Any, **others: Any) -> None:
        super().__init__(config=config, **others)
        self.module: Module = config.rl_module_spec.build()
        self.lanes = [_Lane(config.env_config["make"]()) for _ in range(config.num_envs_per_env_runner)]
        self._rng: np.random.Generator | None = None

    def assert_healthy(self) -> None:
        assert self.lanes

    def get_spaces(self) -> dict[str, Any]:
        environment = self.lanes[0].environment
        return {"__env__": (environment.observation_space, environment.action_space)}

    def answer(self, function: Callable[["Runner"], T]) -> T | Exception:
        """Calls the function on a worker, and returns its error if it has one.

        RLlib would answer an error by restarting the runner, which would meet it again for ever and in silence.
        """
        try:
            with self.config.env_config["hangs"].watching():
                return function(self)
        except ColonnadeError as error:
            return error
        except Exception as error:
            return RuntimeError(f"on a worker:\n{''.join(traceback.format_exception(error))}")

    def sample(self, *, weights: Weights, count: int, steps: int, progress: float) -> Rollouts:
        """Takes `count` steps with these weights, after `steps` of all runners, which are the share `progress`."""
        started, rollouts, fragments = time.process_time(), Rollouts(), list[Fragment]()
        if self._rng is None:  # with `steps`, so that a resume or a restart does not repeat the first episodes
            self._rng = np.random.default_rng([self.config.seed, self.worker_index, steps])
            for lane, own in zip(self.lanes, self._rng.spawn(len(self.lanes)), strict=True):
                lane.environment.np_random = own
        self.module.load(weights)
        for place, lane in enumerate(self.lanes):
            lane.environment.progress, lane.left = progress, len(range(place, count, len(self.lanes)))
        # The compiled network takes one graph at a time, so one solver after another can stay in the CPU's cache.
        with torch.no_grad():
            for group in [[lane] for lane in self.lanes] if self.module.compiled else [self.lanes]:
                while lanes := [lane for lane in group if self._goes_on(lane)]:
                    self._step(lanes, fragments, rollouts)
            for lane in self.lanes:
                if lane.fragment is not None:
                    fragments.append(lane.fragment)
                    lane.fragment = Fragment(lane.fragment.observations[-1:])
            samples = self.module.samples([fragment for fragment in fragments if fragment.actions])
        rollouts.samples = pickle.dumps(samples) if self.worker_index else samples
        rollouts.seconds = time.process_time() - started
        return rollouts

    def _goes_on(self, lane: _Lane) -> bool:
        return lane.left > 0 or (self.module.whole_episodes and lane.fragment is not None)

    def _step(self, lanes: list[_Lane], fragments: list[Fragment], rollouts: Rollouts) -> None:
        """Takes one step in each lane. An LP that the solver cannot solve ends only its episode."""
        assert self._rng is not None
        rollouts.steps += len(lanes)
        for lane in lanes:
            lane.left -= 1
            if lane.fragment is None:
                with suppress(SolverError):
                    lane.fragment, lane.length, lane.earned = Fragment([lane.environment.reset()[0]]), 0, 0.0
        playing = [(lane, lane.fragment) for lane in lanes if lane.fragment is not None]
        choices = self.module.explore([own.observations[-1] for _, own in playing], self._rng) if playing else []
        for (lane, fragment), (action, note) in zip(playing, choices, strict=True):
            try:
                observation, reward, fragment.terminated, truncated, _ = lane.environment.step(action)
            except SolverError:
                fragments.append(fragment)
                lane.fragment = None
                continue
            fragment.observations.append(observation)
            fragment.actions.append(action)
            fragment.notes.append(note)
            fragment.rewards.append(reward * self.config.env_config["reward_scale"])
            lane.length, lane.earned = lane.length + 1, lane.earned + reward
            if fragment.terminated or truncated:
                rollouts.episodes.append((lane.length, lane.earned))
                fragments.append(fragment)
                lane.fragment = None
