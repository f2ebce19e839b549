"""The environment for policies that pick columns by position, with feedback for every candidate."""

from typing import Any, Protocol

import gymnasium
import numpy as np

from colonnade.cg.arrays import FloatArray, IntArray
from colonnade.cg.loop import ColumnGeneration
from colonnade.policies.actions import Picks
from colonnade.training.algorithm import Task
from colonnade.training.environment import Episodes, Observation
from colonnade.training.spaces import GraphSpace


class Teacher(Protocol):
    """Plays the rounds of an episode, and gives the feedback that an algorithm learns from."""

    def play(self, run: ColumnGeneration, chosen: IntArray) -> tuple[float, FloatArray]:
        """Moves the run on by one round. Returns the reward, and a credit for each candidate of that round."""
        ...


class ColumnPicking(Episodes):
    """An environment whose action gives each pool position the turn in which it was picked, or 0.

    A masked pick is refused. An observation's `credits` are for the candidates of the round before.
    """

    def __init__(self, task: Task, picks: Picks, teacher: Teacher) -> None:
        super().__init__(task.instances, task.method)
        self.features, self._picks, self._teacher, size = task.features, picks, teacher, picks.pool_size
        self.observation_space = gymnasium.spaces.Dict(
            graph=GraphSpace(task.features, size),
            action_mask=gymnasium.spaces.MultiBinary(size),
            credits=gymnasium.spaces.Box(-np.inf, np.inf, (size,)),
        )
        self.action_space = gymnasium.spaces.MultiDiscrete([size + 1] * size)

    def _observe(self, run: ColumnGeneration) -> Observation:
        return {
            "graph": self.features.observe(run.state),
            "action_mask": self._padded(self._picks.allowed(run.state), np.int8),
            "credits": np.zeros(self._picks.pool_size, np.float32),
        }

    def _play(self, run: ColumnGeneration, action: Any) -> tuple[float, Observation]:
        chosen = np.flatnonzero(action)
        if not len(chosen) or not self._observation["action_mask"][chosen].all():
            raise gymnasium.error.InvalidAction(f"pick at least one candidate, and none that is masked: {action}")
        reward, credits = self._teacher.play(run, chosen)
        return reward, {"credits": self._padded(credits, np.float32)}

    def _padded(self, values: np.ndarray, kind: type) -> np.ndarray:
        table: np.ndarray = np.zeros(self._picks.pool_size, kind)
        table[: len(values)] = values
        return table
