"""Runs a sweep's trials with Ray Tune, which places them on workers and stops the poor ones early."""

import pickle
import tempfile
from contextlib import closing
from dataclasses import dataclass, field
from pathlib import Path
from types import SimpleNamespace
from typing import Any

import ray
from ray import tune
from ray.tune.schedulers import ASHAScheduler, FIFOScheduler
from ray.tune.search import ConcurrencyLimiter, Searcher

from colonnade.cluster.hooks import environment, quiet
from colonnade.sweeps.settings import SweepSettings
from colonnade.sweeps.solving import Solver, TrialFailed
from colonnade.sweeps.sweep import Sweep
from colonnade.sweeps.trials import Trial
from colonnade.sweeps.worker import SeededTrainers, StageReport, TrialInput

_TUNE_ENVIRONMENT = {
    "TUNE_DISABLE_AUTO_INIT": "1",
    "TUNE_DISABLE_SIGINT_HANDLER": "1",  # Tune would swallow Ctrl-C, and the sweep would seem to have ended well
    "TUNE_DISABLE_AUTO_CALLBACK_LOGGERS": "1",
    "TUNE_GLOBAL_CHECKPOINT_S": "86400",
    "TUNE_PRINT_ALL_TRIAL_ERRORS": "0",
    "RAY_AIR_NEW_OUTPUT": "0",
}


@dataclass(eq=False)
class _Reference:
    """Ray's reference to a trial's input, which Tune's copying and printing of configs leave alone.

    Tune keeps every config to the end, so `ref` is cleared when the trial ends. The input holds all its instances.
    """

    ref: Any = field(repr=False)

    def __deepcopy__(self, memo: object) -> "_Reference":
        return self


def _result(report: StageReport) -> dict[str, Any]:
    done = report.finished or report.hopeless
    return {"report": report, "progress": report.stage.progress, "loss": report.stage.loss, "done": done}


class _TrialActor(tune.Trainable):
    """Runs one trial after another in the same process, since importing RLlib can take longer than a short one."""

    _trial: SeededTrainers | Solver | None = None

    def step(self) -> dict[str, Any]:
        if self._trial is None:
            self._trial = ray.get(self.config["input"].ref).start()
        report = self._trial.advance()
        return _result(report)

    def reset_config(self, new_config: dict[str, Any]) -> bool:
        self.cleanup()
        return True

    def cleanup(self) -> None:
        if self._trial is not None:
            self._trial.close()
        self._trial = None


class ResumableAsha(ASHAScheduler):
    """Tune's ASHA, whose rungs also hold the results from before a resume, and each trial's result only once.

    Tune gives a trial a new id whenever it starts again, so its earlier results move to that id.
    """

    def __init__(self, settings: SweepSettings, earlier: list[Trial]) -> None:
        super().__init__(
            time_attr="progress",
            metric="loss",
            mode="min",
            max_t=1,
            grace_period=settings.grace,
            reduction_factor=settings.reduction,
            stop_last_trials=False,
        )
        self._ids: dict[int, str] = {}
        self._rungs = self._brackets[0]._rungs  # highest first, each with its results by trial, negated
        for trial in earlier:
            for stage in trial.stages:
                if reached := [results for progress, results in self._rungs if stage.progress >= progress]:
                    reached[0].setdefault(trial.number, -stage.loss)

    def on_trial_add(self, tune_controller: Any, trial: Any) -> None:
        super().on_trial_add(tune_controller, trial)
        number = trial.config["number"]
        before, self._ids[number] = self._ids.get(number, number), trial.trial_id
        for _, results in self._rungs:
            if before in results:
                results[trial.trial_id] = results.pop(before)


class _Suggestions(Searcher):
    """Gives Tune the sweep's next trial."""

    def __init__(self, sweep: Sweep) -> None:
        super().__init__()
        self._sweep = sweep

    def suggest(self, trial_id: str) -> dict[str, Any] | str | None:
        if started := self._sweep.start_next():
            number, work = started
            return {"number": number, "input": _Reference(ray.put(work)), "trains": isinstance(work, TrialInput)}
        return None if self._sweep.running else Searcher.FINISHED

    def on_trial_complete(self, trial_id: str, result: Any = None, error: bool = False) -> None:
        """Does nothing, since `_Results` has told the sweep."""

    def save(self, checkpoint_path: str) -> None:
        """Does nothing, since the sweep keeps its own records."""


class _Results(tune.Callback):
    """Passes each result and error from Tune to the sweep."""

    def __init__(self, sweep: Sweep) -> None:
        self._sweep = sweep

    def on_trial_start(self, iteration: int, trials: Any, trial: Any, **info: Any) -> None:
        # A trial that trains nothing is too short to announce.
        self._sweep.record_start(trial.config["number"], announce=trial.config["trains"])

    def on_trial_result(self, iteration: int, trials: Any, trial: Any, result: dict[str, Any], **info: Any) -> None:
        # Tune keeps each trial's last result, and has marked it `done` if ASHA stops the trial here.
        self._sweep.record(trial.config["number"], result.pop("report"), ended=result["done"])
        if result["done"]:
            trial.config["input"].ref = None

    def on_trial_error(self, iteration: int, trials: Any, trial: Any, **info: Any) -> None:
        trial.config["input"].ref = None
        # Tune's own getters look in its storage, which these files reach only at its next sync.
        pickled, trace = trial.pickled_error_file, Path(trial.error_file).read_text()
        error = pickle.loads(Path(pickled).read_bytes()) if pickled else RuntimeError(trace.strip().splitlines()[-1])
        lost = isinstance(error, ray.exceptions.RayActorError)
        cause = "its worker died" if lost else f"{type(getattr(error, 'cause', error)).__name__}: {_cause(error)}"
        self._sweep.record_failure(trial.config["number"], cause, trace, retry=lost)


def _cause(error: object) -> str:
    """Returns the error's message as one line. If the message holds a traceback, its last line is added."""
    first, *rest = str(getattr(error, "cause", error)).strip().split("\n")
    return f"{first} {rest[-1]}" if rest and first.endswith(":") else first


def run_trials(sweep: Sweep, at_once: int, gpus: float) -> None:
    """Runs what is left of the sweep on the connected Ray. Each trial takes one CPU, and `gpus`."""
    with (
        environment(_TUNE_ENVIRONMENT),
        quiet("ray.tune"),
        tempfile.TemporaryDirectory(prefix="colonnade-tune-") as storage,
    ):
        tune.run(
            _TrialActor,
            name="sweep",
            storage_path=storage,
            search_alg=ConcurrencyLimiter(_Suggestions(sweep), max_concurrent=at_once),
            num_samples=-1,
            scheduler=_scheduler(sweep),
            callbacks=[_Results(sweep)],
            resources_per_trial={"cpu": 1, "gpu": gpus},
            reuse_actors=True,
            trial_dirname_creator=lambda trial: trial.trial_id,
            raise_on_failed_trial=False,
            verbose=0,
        )


def run_trials_here(sweep: Sweep) -> None:
    """Runs what is left of a sweep that trains nothing in this process, without Ray."""
    scheduler = _scheduler(sweep)
    while started := sweep.start_next():
        number, work = started
        trial, done = SimpleNamespace(trial_id=str(number), config={"number": number}), False
        scheduler.on_trial_add(None, trial)
        sweep.record_start(number, announce=False)
        try:
            with closing(work.start()) as running:
                while not done:
                    result = _result(running.advance())
                    done = result["done"] or scheduler.on_trial_result(None, trial, result) == scheduler.STOP
                    sweep.record(number, result["report"], ended=done)
        except TrialFailed as error:
            sweep.record_failure(number, str(error))


def _scheduler(sweep: Sweep) -> Any:
    stops = sweep.settings.stopping == "asha"
    return ResumableAsha(sweep.settings, sweep.records.trials) if stops else FIFOScheduler()
