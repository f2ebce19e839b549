"""Runs a trial on a worker. Its seeds advance together, so that ASHA and Optuna see their mean."""

import statistics
import tempfile
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from colonnade.output import read_folder, write_folder
from colonnade.sweeps.trials import Files, Stage
from colonnade.training.driver import Trainer, TrainingPlan
from colonnade.training.validation import UNSOLVED


@dataclass(frozen=True)
class TrialInput:
    """What a worker needs to run a trial.

    Attributes:
        plans: a training plan for each seed.
        metric: the name of the validation metric that is scored.
        checkpoint: the files to continue from. It is empty for a new trial.
        denominator: a score is the metric divided by this number, which is the same for all trials.
    """

    plans: Sequence[TrainingPlan]
    metric: str
    checkpoint: Files
    commit: str | None
    denominator: float = 1.0

    def start(self) -> "SeededTrainers":
        return SeededTrainers(self)


@dataclass(frozen=True)
class StageReport:
    """What a worker sends to the driver after each validation.

    Attributes:
        policy: is empty if nothing is trained.
        hopeless: the trial is so slow that it asks to be stopped.
    """

    stage: Stage
    finished: bool
    checkpoint: Files
    policy: Files
    hopeless: bool = False


class SeededTrainers:
    """The trainers of one trial, one for each seed."""

    def __init__(self, work: TrialInput) -> None:
        self._work = work
        self._trainers = [plan.start() for plan in work.plans]
        if work.checkpoint:
            with tempfile.TemporaryDirectory() as folder:
                write_folder(Path(folder), work.checkpoint)
                for place, trainer in enumerate(self._trainers):
                    trainer.restore(Path(folder, str(place)))

    def advance(self) -> StageReport:
        """Trains each seed up to its next validation."""
        latest = [_train_and_validate(trainer) for trainer in self._trainers if not trainer.finished]
        names = [name for name in latest[0] if all(name in metrics for metrics in latest)]
        steps = min(trainer.steps for trainer in self._trainers)
        kept = [trainer.best.metrics for trainer in self._trainers if trainer.best]
        stage = Stage(
            steps=steps,
            progress=min(steps / self._work.plans[0].steps, 1),
            scores=[metrics[self._work.metric] / self._work.denominator for metrics in kept],
            unsolved=int(sum(metrics[UNSOLVED] for metrics in kept)),
            metrics={name: statistics.fmean(metrics[name] for metrics in latest) for name in names},
        )
        finished = all(trainer.finished for trainer in self._trainers)
        with tempfile.TemporaryDirectory() as checkpoint, tempfile.TemporaryDirectory() as policy:
            for place, trainer in enumerate(() if finished else self._trainers):
                trainer.save(Path(checkpoint, str(place)))
            ranks = [(metrics[UNSOLVED], metrics[self._work.metric]) for metrics in kept]
            self._trainers[ranks.index(min(ranks))].export(policy, commit=self._work.commit)
            return StageReport(stage, finished, read_folder(Path(checkpoint)), read_folder(Path(policy)))

    def close(self) -> None:
        for trainer in self._trainers:
            trainer.close()


def _train_and_validate(trainer: Trainer) -> dict[str, float]:
    metrics = trainer.step()
    while not trainer.validation_due:
        metrics = trainer.step()
    return {**metrics, **trainer.validate()}
