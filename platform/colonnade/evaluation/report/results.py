"""The runs of an evaluation."""

import math
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from colonnade.cg.arrays import FloatArray
from colonnade.evaluation.worker import Instance, NamedMethod, seed_name

Run = dict[str, Any]

SOLVED = ("optimal", "infeasible")
LIMITED = ("time_limit", "iteration_limit")
CUT_SHORT = (*LIMITED, "early_stop", "cutoff")
MEASURED = (*SOLVED, *CUT_SHORT)
"""A run with any other status than these has failed, and has no numbers."""

LP_TOLERANCE = 1e-6


@dataclass
class Results:
    """Every method's run on every instance that is done.

    Attributes:
        groups: the group of each instance, in the order of the data.
        runs: by instance and method, the fields of results.csv, and for each round `objectives`, the columns
            `added` and `round_seconds`. Runs that an earlier release stored lack `round_seconds` and `nodes`.
        seeds: of the methods whose policies are kept by seed. Such a method has a run under the `seed_name` of each.
    """

    groups: dict[str, str]
    methods: list[str]
    runs: dict[str, dict[str, Run]] = field(default_factory=dict)
    seeds: dict[str, list[int]] = field(default_factory=dict)

    @classmethod
    def expecting(cls, methods: Sequence[NamedMethod], instances: Sequence[Instance]) -> "Results":
        """With no run yet."""
        names = dict.fromkeys(method.one_of[0] if method.one_of else method.name for method in methods)
        results = cls({instance.name: instance.group for instance in instances}, list(names))
        for name, seed in filter(None, (method.one_of for method in methods)):
            results.seeds.setdefault(name, []).append(seed)
        return results

    @property
    def instances(self) -> list[str]:
        """Those that are done."""
        return [name for name in self.groups if name in self.runs]

    @property
    def repeated(self) -> list[str]:
        """The methods with two seeds or more."""
        return [method for method, own in self.seeds.items() if len(own) > 1]

    def names(self, method: str) -> list[str]:
        """What the method's runs are stored under."""
        return [seed_name(method, seed) for seed in self.seeds[method]] if method in self.seeds else [method]

    def of(self, instance: str, method: str) -> list[Run]:
        """One run, or one for each seed."""
        return [self.runs[instance][name] for name in self.names(method)]

    def table(self, instances: Sequence[str], method: str, value: Callable[[Run], Any]) -> FloatArray:
        """A value of each run, by seed and instance. None becomes NaN."""
        return np.array([[value(self.runs[each][name]) for each in instances] for name in self.names(method)], float)


def is_solved(run: Run) -> bool:
    return run["status"] in SOLVED


def disagree(runs: Iterable[Run]) -> bool:
    """Whether no LP value fits all the runs of an instance. A run that was cut short still claims its two bounds."""
    lower, upper = -math.inf, math.inf
    for run in runs:
        value = run.get("lp_objective")
        floor = {"optimal": value, "infeasible": math.inf}.get(run["status"], run.get("lower_bound"))
        lower = lower if floor is None else max(lower, floor)
        upper = upper if value is None else min(upper, value)
    return lower > upper + LP_TOLERANCE * max(1.0, abs(upper))
