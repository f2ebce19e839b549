"""The settings of `trainer=ffcg`, and the credits that it learns from."""

from dataclasses import dataclass, field

from colonnade.cg.arrays import FloatArray, IntArray
from colonnade.cg.loop import ColumnGeneration
from colonnade.errors import require
from colonnade.policies.actions import Picks
from colonnade.selectors.scored import Ffcg
from colonnade.settings import Count
from colonnade.training.algorithm import Task
from colonnade.training.ffcg.reward import SetReward, StillImproving
from colonnade.training.replay.q_learning import QSettings
from colonnade.training.replay.trial_master import TrialMaster


class SetTeacher:
    def __init__(self, reward: SetReward | StillImproving) -> None:
        self._reward, self._trial = reward, TrialMaster()

    def play(self, run: ColumnGeneration, chosen: IntArray) -> tuple[float, FloatArray]:
        self._trial.move_to(run.state)
        feedback = self._reward.credit(self._trial, list(map(int, chosen)))
        run.add(chosen)
        return feedback


@dataclass(frozen=True, kw_only=True)
class FfcgAlgorithm(QSettings):
    """Q-learning of a set of columns and of when to stop. See conf/trainer/ffcg.yaml for the settings."""

    kind, deployed = Ffcg.kind, Ffcg

    reward: SetReward | StillImproving = field(default_factory=SetReward)
    margin: float = 0.0
    least: Count = 1
    best_first: bool = False

    def __post_init__(self) -> None:
        super().__post_init__()
        require(
            hasattr(self.reward, "credit"),
            "trainer=ffcg learns from a credit for each candidate, which a reward for a whole round does not give: "
            "use your reward with trainer=ppo, gnn, dqn or compact",
        )

    def teacher(self) -> SetTeacher:
        return SetTeacher(self.reward)

    def picks(self, task: Task) -> Picks:
        return Picks(task.method.pool_size, self.improving_only, self.margin, self.least, self.best_first)

    def module(self) -> type:
        from colonnade.training.ffcg.module import FfcgModule

        return FfcgModule
