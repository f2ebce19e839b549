"""The algorithm of `trainer=duals`."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, ClassVar

import numpy as np

from colonnade.cg.method import Method
from colonnade.cg.problem import Problem
from colonnade.errors import require
from colonnade.policies.folder import Policy
from colonnade.policies.shapes import DualShape
from colonnade.selectors.duals import LearnedDuals
from colonnade.training.algorithm import Engine, Resources, Task
from colonnade.training.curricula import Curriculum
from colonnade.training.duals import solutions
from colonnade.training.duals.collection import Collected, Report, gather
from colonnade.training.duals.settings import DualsSettings
from colonnade.training.validation import Validation


@dataclass(frozen=True, kw_only=True)
class DualsAlgorithm(DualsSettings):
    """Solves instances, and then teaches a network their optimal duals."""

    part: ClassVar[str] = "stabilizer"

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
