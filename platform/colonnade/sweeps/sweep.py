"""A sweep in progress. It chooses the next trial, and records each result."""

import math
import time
from collections import Counter
from collections.abc import Callable
from dataclasses import replace

from colonnade.errors import ColonnadeError
from colonnade.output import read_folder, write_atomically, write_folder
from colonnade.sweeps.ranking import TrialsCsv
from colonnade.sweeps.settings import SweepSettings
from colonnade.sweeps.solving import MethodTrial
from colonnade.sweeps.space import Setting
from colonnade.sweeps.trials import Trial, TrialRecords
from colonnade.sweeps.worker import StageReport, TrialInput
from colonnade.terminal import WAITING, say, tell_progress
from colonnade.tracking import Job, Run

_RESTARTS = 3
"""How often a trial is restarted after its worker dies. The trial may be the cause, as when it fills the memory."""


class Sweep:
    """The trials of a sweep. Each result goes to the job's folder and to MLflow.

    Args:
        prepare: gives the input of a trial.
        params_of: gives the keys to log for a setting.
        values_of: gives the values of the swept keys under a setting, for a local search.
        unswept: the baseline as trial 0, if it is ranked with the trials.
        least: the number of trials that start even after `sweep.minutes`.

    Attributes:
        running: the MLflow runs of the trials that are on a worker now or wait for one, by trial number.
    """

    def __init__(
        self,
        job: Job,
        settings: SweepSettings,
        count: int,
        prepare: Callable[[Setting], TrialInput | MethodTrial],
        measure_baseline: Callable[[], float],
        values_of: Callable[[Setting], Setting] = dict,
        unswept: Trial | None = None,
        least: int = 1,
        params_of: Callable[[Setting], Setting] = dict,
    ) -> None:
        self.settings, self.records = settings, TrialRecords(job.folder, settings, measure_baseline, unswept)
        self.running: dict[int, Run] = {}
        self._job, self._count, self._least, self._prepare = job, count, least, prepare
        self._values_of, self._deadline = values_of, time.monotonic() + 60 * (settings.minutes or math.inf)
        self._waiting = [trial for trial in self.records.trials if not trial.is_over]
        self._params_of = params_of
        self._placed: set[int] = set()
        self._restarts: Counter[int] = Counter()
        self._table = TrialsCsv(settings)
        self._write_table()

    @property
    def remaining(self) -> int:
        """The number of trials that may yet start."""
        if len(self.records.trials) >= self._least and time.monotonic() > self._deadline:
            return 0
        return len(self._waiting) + max(self._count - len(self.records.trials), 0)

    def start_next(self) -> tuple[int, TrialInput | MethodTrial] | None:
        """Returns the number and input of an interrupted or failed trial, else of a new one, else None."""
        while self.remaining:
            if self._waiting:
                trial = self._waiting.pop(0)
            elif (setting := self._propose()) is not None:
                trial = self.records.add(setting)
            else:
                break
            trial.status, trial.error = "unfinished", ""
            params = {**self._params_of(trial.setting), "seeds": list(self.settings.seeds)}
            self.running[trial.number] = self._job.child(f"trial-{trial.number}", trial.name, params)
            try:
                work = self._prepare(trial.setting)
            except ColonnadeError as error:  # values that are each allowed may not go together
                self.record_failure(trial.number, str(error))
                continue
            self._write_table()
            self._placed.discard(trial.number)
            self._tell_progress()
            if isinstance(work, TrialInput):
                work = replace(work, denominator=self.records.denominator)
            checkpoint = read_folder(self.records.checkpoint(trial)) if trial.stages else {}
            return trial.number, replace(work, checkpoint=checkpoint)
        return None

    def record_start(self, number: int, announce: bool) -> None:
        """Notes that the trial has got its CPU."""
        trial = self.records.trials[number - 1]
        self._placed.add(number)
        self._tell_progress()
        if announce:
            say(f"{trial.name}: " + (f"going on from step {trial.stages[-1].steps}" if trial.stages else "started"))

    def record(self, number: int, report: StageReport, ended: bool) -> None:
        trial, run, stage = self.records.trials[number - 1], self.running[number], report.stage
        trial.stages.append(stage)
        run.log({**stage.metrics, "score": stage.score}, step=stage.steps)
        if not ended:
            write_folder(self.records.checkpoint(trial), report.checkpoint)
            self.records.save(trial)
            self._write_table()
            return
        trial.status = "finished" if report.finished else "stopped"
        if report.policy:
            write_folder(self.records.policy(trial), report.policy)
            run.artifact(self.records.policy(trial))
        if stage.spread is not None:
            run.log({"score_std": stage.spread})
        self._close(trial, f"{trial.status} at step {stage.steps}, score {stage.score:.3f}")

    def record_failure(self, number: int, cause: str, details: str = "", retry: bool = False) -> None:
        trial = self.records.trials[number - 1]
        if retry and self._restarts[number] < _RESTARTS:
            self._restarts[number] += 1
            del self.running[number]
            self._waiting.append(trial)
            say(f"{trial.name}: {cause}")
            return
        trial.status, trial.error = "failed", cause
        log = self.records.policy(trial).with_name("error.txt")
        write_atomically(log, details or cause)
        self.running[number].artifact(log)
        self._close(trial, f"failed: {cause}")

    def _close(self, trial: Trial, news: str) -> None:
        run = self.running.pop(trial.number)
        run.tag({"outcome": trial.status})
        run.end("FAILED" if trial.status == "failed" else "FINISHED")
        self.records.save(trial)
        self._write_table()
        self._job.output.save()
        say(f"{trial.name}: {news}")
        self._tell_progress()

    def _tell_progress(self) -> None:
        placed, done = len(self._placed & self.running.keys()), sum(trial.is_over for trial in self.records.trials)
        waiting = len(self.running) - placed
        state = f"{done} of {self._count} trials done, {placed} running, {waiting} without a CPU"
        tell_progress(f"{WAITING} CPUs, {state}" if waiting and not placed else state)

    def _propose(self) -> Setting | None:
        trials, space = self.records.trials, self.settings.space
        if self.settings.search == "local":
            tried = [trial.setting for trial in self.records.ranking()]
            return space.neighbour(tried[0], tried, self._values_of) if tried else {}
        if self.settings.search == "grid":
            return space.grid_point(len(trials))
        learns = self.settings.search == "optuna"
        scored = [(trial.setting, trial.loss) for trial in trials if learns and trial.is_over]
        return space.sample(self.settings.seed, [trial.setting for trial in trials], scored)

    def _write_table(self) -> None:
        write_atomically(self._job.folder / "trials.csv", self._table.text(self.records.ranking()))
