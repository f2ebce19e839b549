"""The records of a sweep's trials, in OUT/trials. A resume reads only these, and none of Tune's snapshots."""

import json
import shutil
import statistics
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import asdict, dataclass, field, replace
from functools import cached_property
from pathlib import Path
from typing import Any, Literal

from colonnade.errors import InputError
from colonnade.output import write_folder
from colonnade.sweeps.settings import SweepSettings
from colonnade.sweeps.space import Setting, describe

Files = Mapping[str, bytes]
"""A folder's content by relative path. It travels through Ray, since a worker shares no disk with the driver."""

_VERSION = 2
_FOLDER, _RECORD = "trials", "trial.json"
_UNSOLVED_PENALTY = 1e4


@dataclass(frozen=True)
class Stage:
    """A trial after one validation of all its seeds.

    Attributes:
        progress: the share of train.steps that is done. With `trainer=none`, a step is a validation instance.
        scores: for each seed, the metric of its best policy so far, divided by the sweep's denominator.
        unsolved: the validation runs of those policies that met a limit. Such runs make a score look too good.
        metrics: those of this validation and of the last update, as means over the seeds.
    """

    steps: int
    progress: float
    scores: list[float]
    unsolved: int
    metrics: dict[str, float]

    @cached_property
    def score(self) -> float:
        return statistics.fmean(self.scores)

    @property
    def spread(self) -> float | None:
        """The standard deviation of the scores, if there are several seeds."""
        return statistics.stdev(self.scores) if len(self.scores) > 1 else None

    @property
    def loss(self) -> float:
        """What ASHA, Optuna and the ranking compare: first the unsolved runs, then the score."""
        return _UNSOLVED_PENALTY * self.unsolved + self.score


@dataclass
class Trial:
    """One setting, trained from each seed. It is `stopped` if it was ended early for its poor score."""

    number: int
    setting: Setting
    status: Literal["unfinished", "finished", "stopped", "failed"] = "unfinished"
    stages: list[Stage] = field(default_factory=list)
    error: str = ""

    @property
    def name(self) -> str:
        return f"#{self.number} {describe(self.setting) or 'with no key changed'}"

    @property
    def is_over(self) -> bool:
        return self.status in ("finished", "stopped")

    @property
    def loss(self) -> float:
        return self.stages[-1].loss if self.stages else float("inf")


class TrialRecords:
    """The trials, numbered from 1. A trial's record is written after the files that it refers to.

    Args:
        out: the job's folder.
        settings: those of the sweep.
        measure_baseline: gives the denominator of all scores. It is called once in the life of a sweep.
        unswept: the baseline as trial 0, if it is ranked with the trials.
    """

    def __init__(
        self, out: Path, settings: SweepSettings, measure_baseline: Callable[[], float], unswept: Trial | None = None
    ) -> None:
        self._folder, self._settings = out / _FOLDER, settings
        self.denominator: float = measured_once(out, "denominator", lambda: measure_baseline() or 1.0, float)
        self.trials: list[Trial] = []
        self._unswept = [unswept] if unswept else []
        while (path := self._path(len(self.trials) + 1) / _RECORD).exists():
            self.trials.append(self._read(path))

    def add(self, setting: Setting) -> Trial:
        self.trials.append(Trial(len(self.trials) + 1, setting))
        self.save(self.trials[-1])
        return self.trials[-1]

    def save(self, trial: Trial) -> None:
        write_folder(
            self._path(trial.number), {_RECORD: json.dumps({"version": _VERSION, **asdict(trial)}, indent=1).encode()}
        )
        for checkpoint in self._path(trial.number).glob("checkpoint-*"):
            if trial.is_over or checkpoint != self.checkpoint(trial):
                shutil.rmtree(checkpoint)

    def checkpoint(self, trial: Trial) -> Path:
        """Returns the folder that holds the trial's trainers as they were at its last stage."""
        return self._path(trial.number) / f"checkpoint-{len(trial.stages)}"

    def policy(self, trial: Trial) -> Path:
        """Returns the folder of the best policy of the trial's best seed."""
        return self._path(trial.number) / "policy"

    def ranking(self) -> list[Trial]:
        """Returns the trials, best first. A trial that ran to its end comes before any that did not."""
        order = ("finished", "stopped", "unfinished", "failed")
        trials = self._unswept + self.trials
        return sorted(trials, key=lambda trial: (order.index(trial.status), trial.loss, trial.number))

    def _path(self, number: int) -> Path:
        return self._folder / f"{number:03d}"

    def _read(self, path: Path) -> Trial:
        with _reading(path) as record:
            if (version := record.pop("version")) not in (1, _VERSION):
                raise InputError(str(path), f"this Colonnade reads trials up to version {_VERSION}, not {version}")
            stages = [Stage(**stage) for stage in record["stages"]]
            return Trial(**record | {"stages": list(map(self._rescaled, stages)) if version == 1 else stages})

    def _rescaled(self, stage: Stage) -> Stage:
        """Converts scores of version 1, which were divided by the baseline under the trial's own setting."""
        ratio = stage.metrics[self._settings.objective]
        own_baseline = stage.metrics[self._settings.measured] / ratio if ratio else self.denominator
        return replace(stage, scores=[score * own_baseline / self.denominator for score in stage.scores])


def measured_once(out: Path, name: str, measure: Callable[[], Any], kind: type) -> Any:
    """Returns plain data that is measured at the first call with this name, and read from the job's folder after it."""
    if not (path := out / _FOLDER / f"{name}.json").exists():
        write_folder(path.parent, {path.name: json.dumps(measure()).encode()})
    with _reading(path) as content:
        return kind(content)


@contextmanager
def _reading(path: Path) -> Iterator[Any]:
    """Gives the content of a JSON file, and turns the errors of using it into InputError."""
    try:
        yield json.loads(path.read_bytes())
    except (OSError, ValueError, TypeError, KeyError, AttributeError) as error:
        raise InputError(str(path), f"the sweep's record is damaged ({error!r})") from None
