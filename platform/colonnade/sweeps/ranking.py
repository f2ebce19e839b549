"""The ranking of the trials, as rows of trials.csv and on the terminal."""

from collections.abc import Sequence
from typing import Any

from colonnade.evaluation.report.tables import as_csv
from colonnade.sweeps.settings import UNSWEPT, SweepSettings
from colonnade.sweeps.space import as_text, describe
from colonnade.sweeps.trials import Trial
from colonnade.terminal import say, show_table

_SHOWN = 15


def trial_row(trial: Trial, settings: SweepSettings) -> dict[str, Any]:
    """Returns the trial's row of trials.csv. A swept list or map is written as JSON."""
    values: dict[str, Any] = dict.fromkeys(settings.space.keys)
    values |= {key: own if isinstance(own, int | float | str) else as_text(own) for key, own in trial.setting.items()}
    names = ["steps", "score", "score_std", *(f"score_seed_{seed}" for seed in settings.seeds), "unsolved"]
    figures: dict[str, Any] = dict.fromkeys(names)
    for last in trial.stages[-1:]:
        figures.update(zip(names, [last.steps, last.score, last.spread, *last.scores, last.unsolved], strict=True))
    row = {"trial": trial.number, "status": trial.status, **values, **figures}
    return row | {"metric": settings.objective, "error": trial.error or None}


class TrialsCsv:
    """The text of trials.csv. It is written after every result, so the lines of trials that are over are cached."""

    def __init__(self, settings: SweepSettings) -> None:
        self._settings = settings
        self._head = as_csv(list(trial_row(Trial(0, {}), settings)), [])
        self._lines: dict[int, str] = {}

    def text(self, ranking: Sequence[Trial]) -> str:
        return self._head + "".join(self._lines.get(trial.number) or self._line(trial) for trial in ranking)

    def _line(self, trial: Trial) -> str:
        line = as_csv(list(trial_row(trial, self._settings).values()), [])
        if trial.is_over:
            self._lines[trial.number] = line
        return line


def show_ranking(ranking: Sequence[Trial], settings: SweepSettings, denominator: float) -> None:
    lines, by_key = [], settings.search != "local"
    for trial in ranking[:_SHOWN]:
        figures = ["0", "", ""]
        for last in trial.stages[-1:]:
            spread = "" if last.spread is None else f" ± {last.spread:.3f}"
            unsolved = f" ({last.unsolved} unsolved)" if last.unsolved else ""
            figures = [str(last.steps), f"{last.score * denominator:.4g}", f"{last.score:.3f}{spread}{unsolved}"]
        values = [as_text(trial.setting.get(key, "")) for key in settings.space.keys]
        lines.append([trial.number, trial.status, *(values if by_key else [describe(trial.setting)]), *figures])
    keys = settings.space.keys if by_key else ["changes"]
    show_table(["trial", "status", *keys, "steps", settings.metric, "score"], lines, left=2 if by_key else 3)
    more = f" The best {_SHOWN} of {len(ranking)} trials are shown." if len(ranking) > _SHOWN else ""
    baseline = "trial 0" if settings.baseline == UNSWEPT else settings.baseline
    say(
        f"Score: validation {settings.metric} divided by {denominator:.4g}, which is what {baseline} needs "
        f"when no key is swept. Lower is better.{more}"
    )
