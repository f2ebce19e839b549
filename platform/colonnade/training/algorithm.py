"""The protocols of a learning algorithm. Validation, checkpoints, tracking and export are the same for all."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, ClassVar, Protocol, runtime_checkable

from colonnade.cg.method import Method
from colonnade.cg.problem import ProblemType
from colonnade.errors import require
from colonnade.policies.features import Features
from colonnade.policies.folder import Policy
from colonnade.policies.seen import Seen
from colonnade.settings import Natural, NonNegative, validate
from colonnade.source import Source
from colonnade.training.curricula import Instances
from colonnade.training.hangs import HangWatch

Submit = Callable[[Callable[[Sequence[Any]], list[Any]], Sequence[Any]], Callable[[], list[Any]]]
"""`submit(function, items)` shares the items among workers, and returns a function that waits for their results."""


@dataclass(frozen=True)
class Resources:
    """The processes and GPUs of a training. With no workers the driver samples, and with no learners it learns.

    Attributes:
        gpus: the total: one for each learner, or a share of one for a lone learner.
    """

    workers: int = 0
    learners: int = 0
    gpus: float = 0

    def __post_init__(self) -> None:
        validate("workers", self.workers, Natural)
        validate("resources.learners", self.learners, Natural)
        validate("resources.gpus", self.gpus, NonNegative)
        require(
            self.gpus <= max(self.learners, 1),
            f"a learner uses at most one GPU: resources.gpus={self.gpus} needs as many resources.learners",
        )
        require(
            self.learners <= 1 or self.gpus in (0, self.learners),
            f"learners cannot share a GPU: with resources.learners={self.learners}, resources.gpus must be 0 or "
            f"{self.learners}",
        )


@dataclass(frozen=True)
class Corpus:
    """The distinct training instances, for an algorithm that solves each of them once.

    Attributes:
        sources: returns one instance for each of the `steps`, or all files if those are fewer. No seed changes them.
        problem: the problem's settings, as text.
        loop: those of the data and the method, as text.
    """

    problem_type: ProblemType
    sources: Callable[[], list[Source]]
    steps: int
    problem: str
    loop: str


@dataclass(frozen=True)
class Task:
    """The instances and the method for which a policy is trained. The policy replaces one part of the method.

    Attributes:
        seen: the record of the data, which goes into the policy and into any demonstrations.
        collected: what the algorithm's `collect` has returned, here or in a task with other settings.
    """

    problem: str
    instances: Instances
    method: Method
    k: int
    features: Features
    seed: int
    seen: Seen = field(default_factory=Seen)
    hangs: HangWatch = field(default_factory=HangWatch)
    corpus: Corpus | None = None
    collected: Any = None


class Engine(Protocol):
    """A running algorithm, which holds the weights and the workers.

    If it has `submit`, which is a `Submit`, its workers also run the validations.
    """

    def update(self, steps: int, progress: float) -> tuple[int, dict[str, float]]:
        """Samples and learns once, after `steps` environment steps, which are the share `progress` of all.

        Returns:
            The number of new steps, which is 0 while every worker is down, and metrics.
        """
        ...

    def policy(self) -> Policy:
        """Returns a copy of the present policy."""
        ...

    def state(self) -> dict[str, Any]:
        """Returns what `restore` needs, as tensors and plain data."""
        ...

    def restore(self, state: dict[str, Any], steps: int) -> None: ...

    def close(self) -> None: ...


@runtime_checkable
class HasFiles(Protocol):
    """An engine with data that is too large to write again at every checkpoint."""

    def save_files(self, folder: Path) -> None:
        """Brings its files in the folder, which may not exist yet, up to date. The checkpoint is written after them."""
        ...

    def restore_files(self, folder: Path) -> None:
        """Reads those files back. It is called after `restore`."""
        ...


class Algorithm(Protocol):
    """An algorithm with its settings, which `trainer=` chooses. It is a picklable dataclass.

    These members are optional:

    - The fields `network` and `reward` are filled from the config groups of those names. Without `network` it
      gets no encoder and no graph features.
    - `inherited` is the `Seen` of the policy or demonstrations that it continues from. It is read after `check`.
    - With a `work` that is not None, checkpoints are chosen by that measure of a run, and not by iterations.
    - `validation(problems, method, baselines)` returns a `Validation` of its own. An algorithm that learns another
      part than the column selector needs one, and gets the configured selector and integer finish in its method.
    - `collect(task, workers, folder, report)` gathers data before the training, once for all seeds and trials. It keeps
      them in the job's folder, and calls `report(done, total, metrics)` on the way.
    """

    part: ClassVar[str]
    """The config group of the part that it trains."""

    def check(self, task: Task, resources: Resources) -> None:
        """Raises ConfigError, with the reason, if it cannot train on this task with these resources."""
        ...

    def start(self, task: Task, resources: Resources) -> Engine: ...

    def selector(self, policy: Policy) -> Any:
        """Returns the part of a method that runs the policy, for `Validation.compare`."""
        ...
