"""The sweep's record of its trials, in OUT/trials. Resuming rests on it alone, never on Tune's snapshots."""

import json
import shutil
import statistics
from collections.abc import Mapping
from dataclasses import asdict, dataclass, field
from functools import cached_property
from pathlib import Path
from typing import Literal

from colonnade.errors import InputError
from colonnade.output import write_atomically
from colonnade.sweeps.space import Setting, describe

Files = Mapping[str, bytes]
"""A folder's content by relative path. It travels through Ray, since a worker shares no disk with the driver."""

_VERSION = 1
_RECORD = "trial.json"
_UNSOLVED_PENALTY = 1e4


def read_files(folder: Path) -> Files:
    return {path.relative_to(folder).as_posix(): path.read_bytes() for path in folder.rglob("*") if path.is_file()}


def write_files(folder: Path, files: Files) -> None:
    for name, content in files.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        write_atomically(folder / name, content)


@dataclass(frozen=True)
class Stage:
    """A trial after one validation of all its seeds.

    Attributes:
        progress: the share of train.steps that is done.
        scores: for each seed, the objective of the best policy so far.
        unsolved: the validation runs of those policies that met a limit, which flatters their scores.
        metrics: this validation's, and the last update's, as means over the seeds.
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
    def loss(self) -> float:
        """What ASHA, Optuna and the ranking compare: first the unsolved runs, then the score."""
        return _UNSOLVED_PENALTY * self.unsolved + self.score


@dataclass
class Trial:
    """One setting, trained from each seed. ASHA's victims are `stopped`."""

    number: int
    setting: Setting
    status: Literal["unfinished", "finished", "stopped", "failed"] = "unfinished"
    stages: list[Stage] = field(default_factory=list)
    error: str = ""

    @property
    def name(self) -> str:
        return f"#{self.number} {describe(self.setting)}"

    @property
    def is_over(self) -> bool:
        return self.status in ("finished", "stopped")

    @property
    def loss(self) -> float:
        return self.stages[-1].loss if self.stages else float("inf")


class TrialRecords:
    """The trials, numbered from 1. A trial's record is written after the files that it speaks of."""

    def __init__(self, out: Path) -> None:
        self._folder = out / "trials"
        self.trials: list[Trial] = []
        while (path := self._path(len(self.trials) + 1) / _RECORD).exists():
            self.trials.append(_read_trial(path))

    def add(self, setting: Setting) -> Trial:
        self.trials.append(Trial(len(self.trials) + 1, setting))
        self.save(self.trials[-1])
        return self.trials[-1]

    def save(self, trial: Trial) -> None:
        write_files(
            self._path(trial.number), {_RECORD: json.dumps({"version": _VERSION, **asdict(trial)}, indent=1).encode()}
        )
        for checkpoint in self._path(trial.number).glob("checkpoint-*"):
            if trial.is_over or checkpoint != self.checkpoint(trial):
                shutil.rmtree(checkpoint)

    def checkpoint(self, trial: Trial) -> Path:
        """The folder of its trainers as they were at its last stage."""
        return self._path(trial.number) / f"checkpoint-{len(trial.stages)}"

    def policy(self, trial: Trial) -> Path:
        """The folder of the best policy of its best seed."""
        return self._path(trial.number) / "policy"

    def ranking(self) -> list[Trial]:
        """Best first. A trial that ran to its end comes before any that did not."""
        order = ("finished", "stopped", "unfinished", "failed")
        return sorted(self.trials, key=lambda trial: (order.index(trial.status), trial.loss, trial.number))

    def _path(self, number: int) -> Path:
        return self._folder / f"{number:03d}"


def _read_trial(path: Path) -> Trial:
    try:
        record = json.loads(path.read_bytes())
        if (version := record.pop("version")) != _VERSION:
            raise InputError(str(path), f"this Colonnade reads trials of version {_VERSION}, not {version}")
        return Trial(**{**record, "stages": [Stage(**stage) for stage in record["stages"]]})
    except (OSError, ValueError, TypeError, KeyError, AttributeError) as error:
        raise InputError(str(path), f"the trial's record is damaged ({error!r})") from None
