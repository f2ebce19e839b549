"""The ranking of the trials, as a file and on the terminal."""

import statistics
from collections.abc import Sequence
from typing import Any

from colonnade.evaluation.report.tables import as_csv
from colonnade.sweeps.settings import SweepSettings
from colonnade.sweeps.space import as_text
from colonnade.sweeps.trials import Trial
from colonnade.terminal import say, show_table

_SHOWN = 15


class TrialsCsv:
    """It is written at every result, so the line of a trial that is over is made only once."""

    def __init__(self, settings: SweepSettings) -> None:
        self._settings = settings
        self._lines: dict[int, str] = {}

    def text(self, ranking: Sequence[Trial]) -> str:
        by_seed = [f"score_seed_{seed}" for seed in self._settings.seeds]
        headings = ["trial", "status", *self._settings.space.keys, "steps", "score", "score_std", *by_seed]
        lines = (self._lines.get(trial.number) or self._line(trial) for trial in ranking)
        return as_csv([*headings, "unsolved", "metric", "error"], []) + "".join(lines)

    def _line(self, trial: Trial) -> str:
        values = [value if type(value) in (int, float) else as_text(value) for value in trial.setting.values()]
        figures: list[float | None] = [None] * (4 + len(self._settings.seeds))
        if trial.stages:
            last = trial.stages[-1]
            figures = [last.steps, last.score, spread(trial), *last.scores, last.unsolved]
        cells: list[Any] = [trial.number, trial.status, *values, *figures, self._settings.objective, trial.error]
        line = as_csv(cells, [])
        if trial.is_over:
            self._lines[trial.number] = line
        return line


def spread(trial: Trial) -> float | None:
    """The standard deviation of its score over the seeds, if there are several."""
    scores = trial.stages[-1].scores if trial.stages else []
    return statistics.stdev(scores) if len(scores) > 1 else None


def show_ranking(ranking: Sequence[Trial], settings: SweepSettings) -> None:
    lines = []
    for trial in ranking[:_SHOWN]:
        score = "" if not trial.stages else f"{trial.stages[-1].score:.3f}"
        if (deviation := spread(trial)) is not None:
            score += f" ± {deviation:.3f}"
        if trial.stages and trial.stages[-1].unsolved:
            score += f" ({trial.stages[-1].unsolved} unsolved)"
        steps = trial.stages[-1].steps if trial.stages else 0
        lines.append([trial.number, trial.status, *map(as_text, trial.setting.values()), steps, score])
    show_table(["trial", "status", *settings.space.keys, "steps", "score"], lines, left=2)
    more = f" The best {_SHOWN} of {len(ranking)} trials are shown." if len(ranking) > _SHOWN else ""
    say(f"Score: validation {settings.metric} as a share of {settings.baseline}'s; lower is better.{more}")
