"""The algorithm of `trainer=duals`."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import asdict, dataclass, field, replace
from pathlib import Path
from typing import Any, ClassVar, Literal

import numpy as np

from colonnade.cg.loop import ColumnGeneration
from colonnade.cg.method import Method
from colonnade.cg.problem import Problem
from colonnade.errors import require
from colonnade.policies.duals.guide import Steering
from colonnade.policies.folder import Policy
from colonnade.policies.shapes import DualShape
from colonnade.selectors.duals import LearnedDuals
from colonnade.settings import Count, Natural, NonNegative, PathText, Positive, Settings
from colonnade.training.algorithm import Engine, Resources, Task
from colonnade.training.curricula import Curriculum
from colonnade.training.duals import solutions
from colonnade.training.duals.collection import Collected, Report, View, gather, unlearned_box
from colonnade.training.validation import Validation
from colonnade.training.work import WorkPrices


@dataclass(frozen=True, kw_only=True)
class DualsAlgorithm(Settings, section="trainer"):
    """Solves instances, and then teaches a network their optimal duals. See conf/trainer/duals.yaml."""

    part: ClassVar[str] = "stabilizer"

    network: DualShape = field(default_factory=DualShape)
    rounds: Sequence[Natural] | None = None
    width: Positive = 1.0
    box: Mapping[str, Any] = field(default_factory=dict)
    most_rows: Count | None = None
    epochs: Count = 20
    batch: Count = 64
    minibatch: Count = 12
    lr: Positive = 8e-3
    weight_decay: NonNegative = 0.1
    lagrangian: NonNegative = 1.0
    softness: Positive = 0.7
    measure: Literal["time", "work"] = "time"
    prices: WorkPrices = field(default_factory=WorkPrices)
    solutions: PathText | None = None

    @property
    def work(self) -> Callable[[ColumnGeneration], float]:
        return self.prices if self.measure == "work" else _microseconds

    def view(self, task: Task) -> View:
        features = replace(task.features, pairs=())
        return View(tuple(sorted(self.steering(task).rounds)), features, self.network.encoder is not None)

    def steering(self, task: Task) -> Steering:
        box = unlearned_box(task)
        rounds = [0 if box.search else 1] if self.rounds is None else list(self.rounds)
        return Steering(rounds, self.width, asdict(box), self.box, self.most_rows)

    def check(self, task: Task, resources: Resources) -> None:
        require(isinstance(self.network, DualShape), "trainer=duals needs network=duals")
        require(resources.learners <= 1, "trainer=duals has one learner: set resources=cpu or resources=gpu")
        require(
            not isinstance(task.instances, Curriculum),
            "trainer=duals learns from all its data at once: drop curriculum",
        )
        self.steering(task).guided_box.accept(task.instances.draw(np.random.default_rng(0)))
        if self.solutions:  # read here, so that they travel to a node that lacks the folder
            vars(self)["_stored"] = solutions.read(self.solutions)
            require(self._known(), f"trainer.solutions: {self.solutions} holds no solutions of trainer=duals")

    def collect(self, task: Task, workers: int, folder: Path, report: Report) -> Collected:
        return gather(task, self.view(task), workers, self._known(), folder / solutions.FOLDER, report)

    def start(self, task: Task, resources: Resources) -> Engine:
        from colonnade.training.duals.engine import DualsEngine

        examples = gather(task, self.view(task), resources.workers, self._known()).examples
        return DualsEngine(self, task, resources, examples)

    def selector(self, policy: Policy) -> LearnedDuals:
        return LearnedDuals(policy, trust=True)

    def validation(self, problems: Sequence[Problem], method: Method, baselines: Mapping[str, Any]) -> Validation:
        if isinstance(teacher := baselines.get("unlearned"), LearnedDuals):
            baselines = {**baselines, "unlearned": teacher.steering(problems[0].name).plain_box}
        return Validation(problems, replace(method, integer=None), baselines, self.work, self.part)

    def _known(self) -> dict[str, Any]:
        return dict(vars(self).get("_stored", {}))


def _microseconds(run: ColumnGeneration) -> float:
    return 1e6 * run.result().seconds
