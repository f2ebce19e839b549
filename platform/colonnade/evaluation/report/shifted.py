"""Shifted geometric means, in which neither the hardest instances nor the easiest decide a comparison."""

from collections.abc import Callable
from typing import Any

import numpy as np

from colonnade.cg.arrays import FloatArray
from colonnade.evaluation.report.intervals import Ratio, resampled_means
from colonnade.evaluation.report.results import RunRecord, is_solved
from colonnade.evaluation.report.summary import Group

SHIFTS = {"iterations": 10.0, "seconds": 1.0, "nodes": 10.0}


class ShiftedMeans:
    """The shifted geometric means of one field, over the readable instances of a group.

    A run that is not `finished` counts as the longest run of its method and of the one that it is compared with.
    So giving up early or crashing never makes a method look fast. A mean on its own is compared with the baseline.
    """

    def __init__(self, group: Group, field: str, finished: Callable[[RunRecord], bool] = is_solved) -> None:
        self._group, self._field, results = group, field, group.results
        self._finished = {method: results.matrix(group.instances, method, finished) > 0 for method in results.methods}
        self._longest = {
            method: float(results.matrix(results.instances, method, lambda run: run.get(field) or 0).max())
            for method in results.methods
        }

    def mean(self, method: str) -> float | None:
        """Returns None for a method that finished nothing."""
        if not self._finished[method].any():
            return None
        return float(unshifted(self._logs(method, self._group.baseline).mean(), self._field))

    def ratio(self, method: str, other: str) -> Ratio | None:
        if not (self._finished[method].any() and self._finished[other].any()):
            return None
        return shifted_ratio({method: self._logs(method, other), other: self._logs(other, method)}, self._field)

    def _logs(self, method: str, other: str) -> FloatArray:
        group, longest = self._group, max(self._longest[method], self._longest[other])
        unreadable = np.vstack([group.ended(each, ["unreadable"]) for each in (method, other)]).all(axis=0)
        charged = np.where(self._finished[method], group.used(method, self._field), longest)
        return shifted(charged[:, ~unreadable], self._field)


def shifted(values: FloatArray, field: str) -> FloatArray:
    return np.log1p(values / SHIFTS[field])


def unshifted(mean_log: Any, field: str) -> Any:
    return SHIFTS[field] * np.expm1(np.minimum(mean_log, 100.0))  # two seeds can give an enormous draw


def shifted_ratio(logs: dict[str, FloatArray], field: str) -> Ratio | None:
    """Divides the first method's mean by the last one's. `logs` has their `shifted` values by seed and instance."""
    names = list(logs)
    methods = names[0], names[-1]
    above, below = (float(unshifted(logs[each].mean(), field)) for each in methods)
    if not below:
        return None
    draws = [unshifted(resampled_means(logs[each], each), field) for each in methods]
    return Ratio.of(above / below, draws[0], draws[1], logs[methods[0]].shape[1])
