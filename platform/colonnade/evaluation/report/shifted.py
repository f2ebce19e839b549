"""Shifted geometric means, in which neither the hardest instances nor the easiest decide a comparison."""

from collections.abc import Callable
from typing import Any

import numpy as np

from colonnade.cg.arrays import FloatArray
from colonnade.evaluation.report.intervals import Ratio, resampled_means
from colonnade.evaluation.report.results import MEASURED, Run, is_solved
from colonnade.evaluation.report.summary import Group, Summary

SHIFTS = {"iterations": 10.0, "seconds": 1.0, "nodes": 10.0}


class Shifted:
    """One field's means on a group of instances, less those on which every method failed.

    A run that is not `finished` is charged as much as the longest run of the evaluation, whatever stopped it.
    Giving up early or crashing therefore never makes a method look fast.
    """

    def __init__(self, summary: Summary, group: Group, field: str, finished: Callable[[Run], bool] = is_solved) -> None:
        self._results, self._field, self._finished = summary.results, field, finished
        runs = summary.results.runs
        self.charge: float = max((run.get(field) or 0 for own in runs.values() for run in own.values()), default=0)
        self._instances = [
            name for name in group.instances if any(run["status"] in MEASURED for run in runs[name].values())
        ]

    def mean(self, method: str) -> float | None:
        """None for a method that finished nothing."""
        if not any(self._finished(run) for name in self._instances for run in self._results.of(name, method)):
            return None
        return float(unshifted(self._logs(method).mean(), self._field))

    def ratio(self, method: str, other: str) -> Ratio | None:
        above, below = self.mean(method), self.mean(other)
        if above is None or not below:
            return None
        drawn = [unshifted(resampled_means(self._logs(each), each), self._field) for each in (method, other)]
        return Ratio.of(above / below, drawn[0], drawn[1], len(self._instances))

    def _logs(self, method: str) -> FloatArray:
        charged = self._results.table(
            self._instances, method, lambda run: run[self._field] if self._finished(run) else self.charge
        )
        return np.log1p(charged / SHIFTS[self._field])


def unshifted(mean_log: Any, field: str) -> Any:
    return SHIFTS[field] * np.expm1(np.minimum(mean_log, 100.0))  # two seeds can give an enormous draw
