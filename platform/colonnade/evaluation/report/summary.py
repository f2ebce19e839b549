"""Means and paired ratios. All methods are measured on the same instances."""

from collections import Counter
from collections.abc import Sequence
from functools import cached_property

import numpy as np

from colonnade.cg.arrays import BoolArray, FloatArray
from colonnade.evaluation.report.intervals import Ratio, resampled_means
from colonnade.evaluation.report.results import CUT_SHORT, LIMITED, MEASURED, Results, Run, disagree, is_solved

OVERALL = "overall"
MOST_GROUPS_SHOWN = 4
"""With more groups than this, only the tables of the report list them."""


class Group:
    """Some instances. Its statistics cover the `paired` ones: those on which no run failed.

    A method that failed on every instance has no statistics, and takes none from the others.
    A run that met a limit is charged the most that any run used on its instance, so it never counts as a fast one.
    A run that was told to stop early counts with what it had used, which makes its method's means lower bounds.
    """

    def __init__(self, name: str, instances: list[str], results: Results) -> None:
        self.name, self.instances, self.results = name, instances, results
        self.statuses = {
            method: Counter(run["status"] for instance in instances for run in results.of(instance, method))
            for method in results.methods
        }
        measured = {
            method: results.table(instances, method, lambda run: run["status"] in MEASURED).min(axis=0) > 0
            for method in results.methods
        }
        self.methods = [method for method in results.methods if measured[method].any()]
        self.paired = [
            instance
            for place, instance in enumerate(instances)
            if self.methods and all(measured[method][place] for method in self.methods)
        ]
        if not self.paired:
            self.methods = []
        self._endings = {method: {run["status"] for run in self.runs(method)} for method in self.methods}
        self._resampled: dict[tuple[str, str], FloatArray] = {}

    def runs(self, method: str) -> list[Run]:
        return [run for instance in self.paired for run in self.results.of(instance, method)]

    def used(self, method: str, field: str) -> FloatArray:
        """By seed and paired instance, as the runs have it; NaN where the field is empty."""
        return self.results.table(self.paired, method, lambda run: run[field])

    def charged(self, method: str, field: str) -> FloatArray:
        """A count or a time, by seed and paired instance."""
        if not self.limited(method):
            return self.used(method, field)
        most = np.vstack([self.used(each, field) for each in self.methods]).max(axis=0)
        return np.where(self.ended(method, LIMITED), most, self.used(method, field))

    def values(self, method: str, field: str) -> FloatArray:
        """For each paired instance, the mean over the seeds of what is charged."""
        return self.charged(method, field).mean(axis=0)

    def ended(self, method: str, statuses: Sequence[str]) -> BoolArray:
        """By seed and paired instance, whether the run has one of the statuses."""
        return self.results.table(self.paired, method, lambda run: run["status"] in statuses) > 0

    def solved(self, method: str) -> int:
        """The instances that every seed solved."""
        return int(self.results.table(self.instances, method, is_solved).all(axis=0).sum())

    def cut_short(self, method: str) -> bool:
        return not self._endings.get(method, set()).isdisjoint(CUT_SHORT)

    def limited(self, method: str) -> bool:
        return not self._endings.get(method, set()).isdisjoint(LIMITED)

    def mean(self, method: str, field: str) -> float | None:
        """None for a method that has no statistics, or whose every run met a limit."""
        if not self._endings.get(method, set()).difference(LIMITED):
            return None
        return float(self.values(method, field).mean())

    def seed_means(self, method: str, field: str) -> FloatArray | None:
        """None unless the method has several seeds."""
        has_them = method in self.results.seeds and self.mean(method, field) is not None
        return self.charged(method, field).mean(axis=1) if has_them else None

    def seed_spread(self, method: str, field: str) -> float | None:
        """The standard deviation of the seeds' means."""
        means = self.seed_means(method, field)
        return None if means is None or len(means) < 2 else float(means.std(ddof=1))

    def ratio(self, method: str, other: str, field: str) -> Ratio | None:
        above, below = self.mean(method, field), self.mean(other, field)
        if above is None or not below:
            return None
        if self.limited(method) or self.limited(other):  # a charge is no measurement, so it has no interval
            return Ratio(above / below, None, "*")
        sign = ["", "≥", "≤", "?"][self.cut_short(method) + 2 * self.cut_short(other)]
        return Ratio.of(above / below, self._draws(method, field), self._draws(other, field), len(self.paired), sign)

    def _draws(self, method: str, field: str) -> FloatArray:
        if (method, field) not in self._resampled:
            self._resampled[method, field] = resampled_means(self.charged(method, field), method)
        return self._resampled[method, field]


class Summary:
    """The statistics of an evaluation.

    Attributes:
        groups: each group of the data and then `overall`; `overall` alone if the data has one group.
    """

    def __init__(self, results: Results, baseline: str, cautions: Sequence[str] = ()) -> None:
        self.results, self.baseline, self._cautions = results, baseline, cautions
        members: dict[str, list[str]] = {}
        for instance in results.instances:
            members.setdefault(results.groups[instance], []).append(instance)
        self.overall = Group(OVERALL, results.instances, results)
        parts = [Group(name, instances, results) for name, instances in members.items()] if len(members) > 1 else []
        self.groups = [*parts, self.overall]
        self.panels = parts if 0 < len(parts) <= MOST_GROUPS_SHOWN else [self.overall]

    @cached_property
    def disagreements(self) -> list[str]:
        return [name for name in self.results.instances if disagree(self.results.runs[name].values())]

    @cached_property
    def has_integer(self) -> bool:
        return any(run.get("integer_seconds") for runs in self.results.runs.values() for run in runs.values())

    @cached_property
    def has_tree(self) -> bool:
        every = (run for runs in self.results.runs.values() for run in runs.values())
        return self.has_integer and any(run.get("nodes") is not None for run in every)

    def unsolved(self) -> list[tuple[str, str, dict]]:
        """The instance, method and fields of every run that did not end `optimal`."""
        runs, names = (
            self.results.runs,
            [name for method in self.results.methods for name in self.results.names(method)],
        )
        every = ((instance, name, runs[instance][name]) for instance in self.results.instances for name in names)
        return [each for each in every if each[2]["status"] != "optimal"]

    def warnings(self) -> list[str]:
        """What a reader must know before trusting the means."""
        found, overall = [*self._cautions], self.overall
        for method in (method for method in self.results.seeds if method not in self.results.repeated):
            found.append(f"{method} has one seed, so its intervals do not cover the luck of the training.")
        if self.disagreements:
            names = ", ".join(self.disagreements[:3]) + (", ..." if len(self.disagreements) > 3 else "")
            found.append(f"The methods DISAGREE about the LP value of {_count(len(self.disagreements))}: {names}.")
        for method, statuses in overall.statuses.items():
            if odd := [f"{times} {status}" for status, times in statuses.items() if status != "optimal"]:
                found.append(f"{method}: {', '.join(odd)}.")
        if left_out := len(overall.instances) - len(overall.paired):
            found.append(f"Means and ratios leave out {_count(left_out)} on which a run failed, for every method.")
        if any(map(overall.limited, overall.methods)):
            found.append("A run that met a limit counts as the longest run on its instance. Such figures are marked *.")
        if any(overall.cut_short(method) and not overall.limited(method) for method in overall.methods):
            found.append(
                "Runs that stopped early count with what they had used: the true value is at least (≥) or "
                "at most (≤) the one shown, or unknown (?)."
            )
        return found


def _count(instances: int) -> str:
    return f"{instances} instance{'' if instances == 1 else 's'}"
