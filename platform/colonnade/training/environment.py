"""Column generation as a Gymnasium environment. It needs neither Ray nor torch."""

from collections.abc import Sequence
from copy import deepcopy
from typing import Any

import gymnasium
import numpy as np

from colonnade.cg.loop import ColumnGeneration
from colonnade.cg.method import Method, Run
from colonnade.cg.problem import Problem
from colonnade.cg.result import Status
from colonnade.errors import ConfigError, require
from colonnade.policies.actions import Highest, Subsets
from colonnade.policies.features import Features, FeatureSet
from colonnade.selectors.heuristics import Greedy
from colonnade.training.algorithm import Task
from colonnade.training.curricula import Instances, Listed, at_stage
from colonnade.training.rewards import Reward, RewardFunction, rewarded
from colonnade.training.spaces import GraphSpace

Observation = dict[str, Any]


def start_run(method: Method, instances: Instances, rng: np.random.Generator, draws: int = 200) -> Run:
    """Returns a run at its first choice. Raises ConfigError if every instance drawn ends before that."""
    for _ in range(draws):
        run = method.start(instances.draw(rng), int(rng.integers(2**32)) if method.ties == "random" else 0)
        if not run.finished:
            return run
    which = f"each of {draws} instances drawn" if draws > 1 else "the instance"
    raise ConfigError(f"nothing to learn from: {which} ends before its first choice ({run.result().status})")


def typical_reward(reward: RewardFunction, task: Task, rounds: int = 100) -> float:
    """Returns the mean size of a reward under the greedy rule. Rewards are divided by it, so their unit is free."""
    rng, reward = np.random.default_rng(task.seed), deepcopy(reward)
    sizes: list[float] = []
    while len(sizes) < rounds:
        run = start_run(task.method, task.instances, rng)
        while not run.finished:
            sizes.append(abs(rewarded(reward, run, np.arange(min(task.k, len(run.state.pool))))))
    return float(np.mean(sizes)) or 1.0


class Episodes(gymnasium.Env[Observation, Any]):
    """An episode solves one instance's LP, and a step is one round. A subclass says what is seen and chosen.

    The last observation repeats the one before it, since a finished run has no pool. An episode that meets the
    method's time or iteration limit is truncated.

    Attributes:
        run: the episode's run.
        progress: the share of the training that is done, which decides a curriculum's stage.
    """

    def __init__(self, instances: Instances | Sequence[Problem], method: Method) -> None:
        if isinstance(instances, Sequence):
            require(instances, "the environment needs at least one instance")
            instances = Listed(instances)
        self.instances, self.method = instances, method
        self.run: ColumnGeneration | None = None
        self.progress = 0.0

    def reset(
        self, *, seed: int | None = None, options: dict[str, Any] | None = None
    ) -> tuple[Observation, dict[str, Any]]:
        """Starts on `options["problem"]`, or else draws until an instance leaves something to choose.

        Raises:
            ConfigError: the given instance, or every one drawn, ends before its first choice.
        """
        super().reset(seed=seed)
        given = (options or {}).get("problem")
        if given is None:
            self.run = start_run(self.method, at_stage(self.instances, self.progress), self.np_random)
        else:
            self.run = start_run(self.method, Listed([given]), self.np_random, draws=1)
        self._observation = self._observe(self.run)
        return self._observation, {}

    def step(self, action: Any) -> tuple[Observation, float, bool, bool, dict[str, Any]]:
        run = self.run
        if run is None or run.finished:
            raise gymnasium.error.ResetNeeded("call reset() to start an episode")
        reward, feedback = self._play(run, action)
        self._observation = (deepcopy(self._observation) if run.finished else self._observe(run)) | feedback
        terminated = run.finished and run.result().status not in (Status.TIME_LIMIT, Status.ITERATION_LIMIT)
        return self._observation, reward, terminated, run.finished and not terminated, {}

    def _observe(self, run: ColumnGeneration) -> Observation:
        raise NotImplementedError

    def _play(self, run: ColumnGeneration, action: Any) -> tuple[float, Observation]:
        """Plays one round. Returns the reward, and any feedback on this round that the next observation carries."""
        raise NotImplementedError


class _Rewarded(Episodes):
    """An environment that adds k columns in a step. An observation holds the round's `graph` and an `action_mask`."""

    def __init__(
        self,
        instances: Instances | Sequence[Problem],
        method: Method | None = None,
        k: int = 5,
        features: Features | FeatureSet | None = None,
        reward: RewardFunction | None = None,
    ) -> None:
        method = method or Method(Greedy())
        choices = self._define_actions(method.pool_size, k)
        super().__init__(instances, method)
        self.reward = Reward() if reward is None else reward
        features = features or FeatureSet()
        if isinstance(features, FeatureSet):
            features = features.of(self.instances.draw(np.random.default_rng(0)))
        self.features = features
        self.observation_space = gymnasium.spaces.Dict(
            graph=GraphSpace(features, method.pool_size), action_mask=gymnasium.spaces.MultiBinary(choices)
        )

    def _define_actions(self, pool_size: int, k: int) -> int:
        """Sets the action space, and returns the length of the mask."""
        raise NotImplementedError


class ColumnSelection(_Rewarded):
    """An episode solves one instance's LP, and a step adds one subset of the pool.

    An observation holds the round's `graph` and the `action_mask`. A masked action adds those of its columns
    that exist.

    Args:
        instances: a provider, or a list of problems of one kind.
        method: the pool size, pricer, stabiliser, elimination rule and limits. Its selector takes no part.
        k: the columns chosen in a step.
        reward: called as `reward(state, chosen, run)`.
    """

    def _define_actions(self, pool_size: int, k: int) -> int:
        self.subsets = Subsets(pool_size, k)
        self.action_space = gymnasium.spaces.Discrete(len(self.subsets))
        return len(self.subsets)

    def _observe(self, run: ColumnGeneration) -> Observation:
        graph = self.features.observe(run.state)
        return {"graph": graph, "action_mask": self.subsets.mask(graph.candidates).astype(np.int8)}

    def _play(self, run: ColumnGeneration, action: int) -> tuple[float, Observation]:
        if not 0 <= action < len(self.subsets):
            raise gymnasium.error.InvalidAction(f"an action is a number below {len(self.subsets)}, not {action}")
        return rewarded(self.reward, run, self.subsets.chosen(action, len(run.state.pool))), {}


class ColumnScoring(_Rewarded):
    """An environment whose action is a score for each candidate. A step adds the k of highest score, from any pool.

    An action has one score for each of `graph.candidates`, or for each position of a full pool. The `action_mask` says
    which positions have a candidate. The arguments are those of `ColumnSelection`.
    """

    def _define_actions(self, pool_size: int, k: int) -> int:
        self._highest = Highest(k)
        self.action_space = gymnasium.spaces.Box(-np.inf, np.inf, (pool_size,))
        return pool_size

    def _observe(self, run: ColumnGeneration) -> Observation:
        graph = self.features.observe(run.state)
        return {"graph": graph, "action_mask": (np.arange(self.method.pool_size) < graph.candidates).astype(np.int8)}

    def _play(self, run: ColumnGeneration, action: Any) -> tuple[float, Observation]:
        scores, count = np.asarray(action, np.float64), len(run.state.pool)
        if scores.shape not in ((count,), (self.method.pool_size,)) or np.isnan(scores[:count]).any():
            raise gymnasium.error.InvalidAction(
                f"an action is a score for each of the {count} candidates, not {action}"
            )
        return rewarded(self.reward, run, self._highest.chosen(scores[:count])), {}
