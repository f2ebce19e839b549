"""The settings of `trainer=dqn`, and the rewards and credits that it learns from."""

from copy import deepcopy
from dataclasses import dataclass, field

import numpy as np

from colonnade.cg.arrays import FloatArray, IntArray
from colonnade.cg.loop import ColumnGeneration
from colonnade.selectors.scored import Dqn
from colonnade.settings import NonNegative
from colonnade.training.algorithm import Task
from colonnade.training.environment import typical_reward
from colonnade.training.replay.q_learning import QSettings
from colonnade.training.replay.trial_master import TrialMaster
from colonnade.training.rewards import Reward, RewardFunction, rewarded


class StepTeacher:
    """Gives a round's reward. With `look_ahead`, it credits each candidate with the fall that it alone would cause."""

    def __init__(self, reward: RewardFunction, look_ahead: bool) -> None:
        self._reward, self._trial = reward, TrialMaster() if look_ahead else None

    def play(self, run: ColumnGeneration, chosen: IntArray) -> tuple[float, FloatArray]:
        state = run.state
        credits = np.zeros(len(state.pool))
        if self._trial is not None:
            self._trial.move_to(state)
            credits = self._trial.single_falls()
        return rewarded(self._reward, run, chosen), credits


@dataclass(frozen=True, kw_only=True)
class DqnAlgorithm(QSettings):
    """Q-learning of one column a round. See conf/trainer/dqn.yaml for the settings."""

    kind, deployed = Dqn.kind, Dqn

    reward: RewardFunction = field(default_factory=Reward)
    look_ahead: NonNegative = 0.0

    def teacher(self) -> StepTeacher:
        return StepTeacher(deepcopy(self.reward), self.look_ahead > 0)

    def module(self) -> type:
        from colonnade.training.dqn.module import DqnModule

        return DqnModule

    def reward_scale(self, task: Task) -> float:
        return 1 / (1 + self.reward.alpha / 100 if type(self.reward) is Reward else typical_reward(self.reward, task))
