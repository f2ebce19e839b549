"""The settings that several algorithms share. See conf/trainer/ for their meaning."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Annotated, ClassVar

from colonnade.errors import require
from colonnade.policies import demonstrations
from colonnade.policies.demonstrations import Demonstration, Demonstrations
from colonnade.policies.seen import Seen
from colonnade.policies.shapes import Shape
from colonnade.settings import Count, Positive, Range, Settings, Share
from colonnade.training.algorithm import Resources, Task
from colonnade.training.environment import typical_reward
from colonnade.training.rewards import Reward, RewardFunction

Rate = Annotated[float, Range(above=0, most=1)]


@dataclass(frozen=True, kw_only=True)
class GradientSettings(Settings, section="trainer"):
    """The settings of every algorithm that trains a network under RLlib."""

    part: ClassVar[str] = "selector"

    lr: Positive = 3e-3
    anneal: bool = True
    batch: Count = 1024
    minibatch: Count = 128
    environments: Count = 32

    def __post_init__(self) -> None:
        super().__post_init__()
        require(self.minibatch <= self.batch, f"trainer.minibatch={self.minibatch} exceeds trainer.batch={self.batch}")


@dataclass(frozen=True, kw_only=True)
class PpoSettings(GradientSettings):
    """The settings of proximal policy optimisation (PPO)."""

    lr: Rate = 3e-3
    gamma: Share = 0.9
    gae_lambda: Share = 0.6
    clip: Rate = 0.2
    entropy: Share = 0.003
    epochs: Count = 2

    def check(self, task: Task, resources: Resources) -> None:
        environments = self.environments * max(resources.workers, 1)
        require(
            environments <= self.batch,
            f"trainer.batch={self.batch} is less than one step of each of the {environments} environments: "
            "raise it, or lower trainer.environments",
        )
        least = 8 * max(resources.learners, 1)
        require(self.minibatch >= least, f"trainer.minibatch must be at least {least}: eight steps for each learner")

    def reward_scale(self, reward: RewardFunction, task: Task) -> float:
        """Returns a factor that makes returns about 1, so that the critic's loss does not dominate the encoder."""
        horizon = min(1 / (1.001 - self.gamma), 30)
        return 1 / (horizon + reward.alpha / 20 if type(reward) is Reward else horizon * typical_reward(reward, task))


class UsesDemonstrations:
    """An algorithm that may learn from stored decisions of the expert.

    `check` reads them, so that they travel to a node that lacks the folder. They are no field of the dataclass, so
    `replace(self)` gives a copy without them, which is cheap to send to the workers.
    """

    decisions: Sequence[Demonstration] = ()
    inherited = Seen()

    def read_demonstrations(self, key: str, folder: str, task: Task, network: Shape) -> None:
        stored = _fitting_demonstrations(key, folder, task, network)
        vars(self).update(decisions=stored.decisions, inherited=stored.seen)


def _fitting_demonstrations(key: str, folder: str, task: Task, network: Shape) -> Demonstrations:
    """Reads the demonstrations. Raises ColonnadeError unless this network can learn this task from them."""
    stored = demonstrations.read(folder)
    problem, features, decisions, _ = stored
    require(
        (problem, features) == (task.problem, task.features)
        and 0 < max((graph.candidates for graph, _ in decisions), default=0) <= task.method.pool_size,
        f"{key}: the demonstrations in {folder} are for another problem, other features or a larger pool",
    )
    require(
        network.encoder is None or all(graph.coefficients is not None for graph, _ in decisions),
        f"{key}: the demonstrations in {folder} lack the coefficients that your encoder gets: collect new ones",
    )
    return stored
