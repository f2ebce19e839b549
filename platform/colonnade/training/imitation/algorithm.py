"""The settings of `trainer=imitation`, and the expert's labels that it learns from."""

from dataclasses import dataclass, replace

import numpy as np

from colonnade.cg.arrays import FloatArray, IntArray
from colonnade.cg.loop import ColumnGeneration
from colonnade.policies.folder import Policy
from colonnade.selectors.expert import MilpExpert
from colonnade.selectors.scored import Imitation
from colonnade.settings import Count, PathText, Positive
from colonnade.training.algorithm import Engine, Resources, Task
from colonnade.training.replay.settings import ReplaySettings
from colonnade.training.settings import UsesDemonstrations


@dataclass(frozen=True)
class ExpertTeacher:
    """Plays the expert's choice in place of the learner's. A candidate that the expert took gets the credit 1."""

    expert: MilpExpert

    def play(self, run: ColumnGeneration, chosen: IntArray) -> tuple[float, FloatArray]:
        credits, taken = np.zeros(len(run.state.pool)), self.expert.choose(run.state)
        credits[taken] = 1.0
        run.add(taken)
        return -1.0, credits


@dataclass(frozen=True, kw_only=True)
class ImitationAlgorithm(ReplaySettings, UsesDemonstrations):
    """Trains a classifier of the expert's picks. See conf/trainer/imitation.yaml for the settings."""

    kind = Imitation.kind

    k: Count = 5
    penalty: Positive = 1e-6
    positive_weight: Positive = 3.0
    demonstrations: PathText | None = None

    def teacher(self) -> ExpertTeacher:
        return ExpertTeacher(MilpExpert(self.k, self.penalty))

    def check(self, task: Task, resources: Resources) -> None:
        super().check(task, resources)
        if folder := self.demonstrations:
            self.read_demonstrations("trainer.demonstrations", folder, task, self.network)

    def start(self, task: Task, resources: Resources) -> Engine:
        from colonnade.training.imitation.engine import ImitationEngine

        return ImitationEngine(replace(self), task, resources, self.decisions)  # the copy has no decisions to send

    def selector(self, policy: Policy) -> Imitation:
        return Imitation(policy, self.k, trust=True)
