"""Means and paired ratios of an evaluation.

A ratio uses only the runs of its two methods. So a third method, and whatever happens to it, cannot change it.
"""

from collections import Counter
from collections.abc import Iterator, Sequence
from functools import cached_property

import numpy as np

from colonnade.cg.arrays import BoolArray, FloatArray
from colonnade.evaluation.report.intervals import Ratio, resampled_means
from colonnade.evaluation.report.results import COMPARED, CUT_SHORT, LIMITED, MEASURED, SOLVED, Results, disagree
from colonnade.evaluation.worker import UNTRAINED, RunRecord

OVERALL = "overall"
MOST_GROUPS_SHOWN = 4
"""With more groups than this, the terminal and the plots show only the total."""

INCOMPLETE, CHARGED = "†", "*"
"""The marks of a figure that leaves out some instances, and of one in which a run met a limit."""


class Group:
    """The statistics of some instances.

    A method's mean covers the instances on which it did not fail. A ratio covers those on which neither method did.
    A run that met a limit is charged as much as the other method's run, if that used more, so it never looks fast.
    A run that was told to stop early counts with what it had used, so its method's means are lower bounds.

    Attributes:
        methods: those that have a measured run here.
    """

    def __init__(self, name: str, instances: list[str], results: Results, baseline: str) -> None:
        self.name, self.instances, self.results, self.baseline = name, instances, results, baseline
        self._statuses = {
            method: np.array([[run["status"] for run in results.of(each, method)] for each in instances]).T
            for method in results.methods
        }
        self.methods = [method for method in results.methods if self.measured(method).any()]
        self._resampled: dict[tuple[str, str, bytes], FloatArray] = {}

    def statuses(self, method: str) -> Counter[str]:
        return Counter(self._statuses[method].ravel().tolist())

    def ended(self, method: str, statuses: Sequence[str]) -> BoolArray:
        """Returns, by seed and instance, whether the run has one of the statuses."""
        return np.isin(self._statuses[method], statuses)

    def measured(self, *methods: str) -> BoolArray:
        """Returns, for each instance, whether no run of these methods failed on it."""
        return np.logical_and.reduce([self.ended(method, MEASURED).all(axis=0) for method in methods])

    def solved(self, method: str) -> int:
        """Counts the instances that every seed solved."""
        return int(self.ended(method, SOLVED).all(axis=0).sum())

    def failed(self, method: str) -> int:
        """Counts the readable instances on which a run raised an error, hung or crashed."""
        return int((~self.ended(method, (*MEASURED, "unreadable"))).any(axis=0).sum())

    def cut_short(self, method: str) -> bool:
        return bool(self.ended(method, CUT_SHORT).any())

    def limited(self, method: str) -> bool:
        return bool(self.ended(method, LIMITED).any())

    def runs(self, method: str) -> list[tuple[str, RunRecord]]:
        """Returns the instance and the run, for each seed and each instance on which the method did not fail."""
        names = [name for name, measured in zip(self.instances, self.measured(method), strict=True) if measured]
        return [(name, run) for name in names for run in self.results.of(name, method)]

    def used(self, method: str, field: str) -> FloatArray:
        """Returns a field by seed and instance. It is NaN where a run lacks it."""
        return self.results.matrix(self.instances, method, lambda run: run.get(field))

    def charged(self, method: str, other: str, field: str) -> FloatArray:
        """Returns a count or a time by seed and instance, as it counts in a comparison with the other method."""
        used = self.used(method, field)
        if not self.limited(method):
            return used
        most = np.fmax.reduce(np.vstack([used, self.used(other, field)]))
        return np.where(self.ended(method, LIMITED), most, used)

    def values(self, method: str, field: str) -> FloatArray:
        """Returns what counts against the baseline, by seed and by instance on which the method did not fail."""
        return self.charged(method, self.baseline, field)[:, self.measured(method)]

    def mean(self, method: str, field: str) -> float | None:
        """Returns None for a method whose every run failed or met a limit."""
        return float(self.values(method, field).mean()) if self._finishes(method, self.measured(method)) else None

    def mark(self, method: str) -> str:
        """Returns the marks of the method's means."""
        ending = CHARGED if self.limited(method) else "≥" if self.cut_short(method) else ""
        return INCOMPLETE * bool(self.failed(method)) + ending

    def seed_means(self, method: str, field: str) -> FloatArray | None:
        """Returns the mean of each seed, or None for a method without seeds."""
        has_them = method in self.results.seeds and self.mean(method, field) is not None
        return self.values(method, field).mean(axis=1) if has_them else None

    def seed_spread(self, method: str, field: str) -> float | None:
        """Returns the standard deviation of the seeds' means."""
        means = self.seed_means(method, field)
        return None if means is None or len(means) < 2 else float(means.std(ddof=1))

    def seed_ratios(self, method: str, field: str) -> FloatArray | None:
        """Returns each seed's ratio to the baseline."""
        pair = self._pair(method, self.baseline, field)
        return None if pair is None else pair[0].mean(axis=1) / pair[1].mean()

    def ratio(self, method: str, other: str, field: str) -> Ratio | None:
        if (pair := self._pair(method, other, field)) is None:
            return None
        paired, value = self.measured(method, other), float(pair[0].mean() / pair[1].mean())
        mark = INCOMPLETE * bool(self.failed(method) or self.failed(other))
        limited, cut = (
            [bool(self.ended(each, statuses)[:, paired].any()) for each in (method, other)]
            for statuses in (LIMITED, CUT_SHORT)
        )
        if any(limited):  # a charge is no measurement, so it has no interval
            return Ratio(value, None, mark + CHARGED)
        above, below = (self._draws(each, field, paired) for each in (method, other))
        return Ratio.of(value, above, below, int(paired.sum()), mark + ["", "≥", "≤", "?"][cut[0] + 2 * cut[1]])

    def _pair(self, method: str, other: str, field: str) -> tuple[FloatArray, FloatArray] | None:
        paired = self.measured(method, other)
        if not (self._finishes(method, paired) and self._finishes(other, paired)):
            return None
        above, below = self.charged(method, other, field)[:, paired], self.charged(other, method, field)[:, paired]
        return (above, below) if below.any() else None

    def _finishes(self, method: str, instances: BoolArray) -> bool:
        return not self.ended(method, LIMITED)[:, instances].all()

    def _draws(self, method: str, field: str, instances: BoolArray) -> FloatArray:
        if (key := (method, field, instances.tobytes())) not in self._resampled:
            self._resampled[key] = resampled_means(self.used(method, field)[:, instances], method)
        return self._resampled[key]


class Summary:
    """The statistics of an evaluation.

    Attributes:
        groups: each group of the data and then `overall`; `overall` alone if the data has one group.
        panels: the groups that the plots show.
    """

    def __init__(self, results: Results, baseline: str, warnings: Sequence[str] = ()) -> None:
        self.results, self.baseline, self._warnings = results, baseline, warnings
        members: dict[str, list[str]] = {}
        for instance in results.instances:
            members.setdefault(results.groups[instance], []).append(instance)
        self.overall = Group(OVERALL, results.instances, results, baseline)
        parts = [Group(name, own, results, baseline) for name, own in members.items()] if len(members) > 1 else []
        self.groups = [*parts, self.overall]
        self.panels = parts if 0 < len(parts) <= MOST_GROUPS_SHOWN else [self.overall]

    @cached_property
    def disagreements(self) -> list[str]:
        return [name for name in self.results.instances if disagree(self.results.runs[name].values())]

    @cached_property
    def has_integer(self) -> bool:
        return any(run.get("integer_seconds") for _, _, run in self.results.every_run())

    @cached_property
    def has_tree(self) -> bool:
        return self.has_integer and any(run.get("nodes") is not None for _, _, run in self.results.every_run())

    def unsolved(self) -> list[tuple[str, str, RunRecord]]:
        """Returns the instance, the method and the fields of every run that did not end `optimal`."""
        return [each for each in self.results.every_run() if each[2]["status"] != "optimal"]

    def warnings(self) -> list[str]:
        """Returns what a reader must know before trusting the means."""
        found, overall, methods = [*self._warnings], self.overall, self.results.methods
        for method in (method for method in self.results.seeds if method not in self.results.repeated):
            found.append(f"{method} has one seed, so its intervals do not cover the luck of the training.")
        if skipping := list(dict.fromkeys(name for name, _, run in self.results.every_run() if run.get("skipped"))):
            found.append(f"Parts of the file were skipped in {_listed(skipping)}. See read_as in results.csv.")
        if self.disagreements:
            found.append(f"The methods DISAGREE about the LP value of {_listed(self.disagreements)}.")
        for method in methods:
            if odd := [
                f"{times} {status}" for status, times in overall.statuses(method).items() if status != "optimal"
            ]:
                found.append(f"{method}: {', '.join(odd)}.")
        found += self._doubts_about_learning()
        if any(map(overall.failed, methods)):
            found.append(
                f"A mean marked {INCOMPLETE} leaves out the instances on which its method failed, so compare it only "
                f"through a ratio. A ratio marked {INCOMPLETE} covers the instances on which neither method failed."
            )
        if any(map(overall.limited, methods)):
            found.append(
                "A run that met a limit counts as at least as long as the run that it is compared with. "
                f"Such figures are marked {CHARGED}."
            )
        if any(overall.cut_short(method) and not overall.limited(method) for method in methods):
            found.append(
                "Runs that stopped early count with what they had used: the true value is at least (≥) or "
                "at most (≤) the one shown, or unknown (?)."
            )
        return found

    def _doubts_about_learning(self) -> Iterator[str]:
        """Yields a warning for each method that gains nothing on its untrained twin, or is slower than `tuned`."""
        overall, methods = self.overall, self.results.methods
        for method in (method for method in methods if method + UNTRAINED in methods):
            ratios = [overall.ratio(method, method + UNTRAINED, field) for field in COMPARED]
            if all(ratio and ratio.interval and ratio.interval[1] >= 1 for ratio in ratios):
                yield f"{method} is not measurably better than {method}{UNTRAINED}, so its training shows no gain here."
            ratio = overall.ratio(method, "tuned", "seconds") if "tuned" in methods else None
            if ratio and ratio.interval and ratio.interval[0] > 1:
                yield f"{method} takes {ratio.value:.2f} times as long as tuned, which learns nothing."


def _listed(instances: list[str]) -> str:
    names = ", ".join(instances[:3]) + (", ..." if len(instances) > 3 else "")
    return f"{len(instances)} instance{'' if len(instances) == 1 else 's'}: {names}"
