"""The runs of an evaluation."""

import math
import sys
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from colonnade.cg.arrays import FloatArray
from colonnade.evaluation.worker import Instance, NamedMethod, RunRecord, seed_name

SOLVED = ("optimal", "infeasible", "unbounded")
LIMITED = ("time_limit", "iteration_limit")
CUT_SHORT = (*LIMITED, "early_stop", "cutoff")
MEASURED = (*SOLVED, *CUT_SHORT)
"""A run with any other status than these has failed, and has no numbers."""

LP_TOLERANCE = 1e-6

COMPARED = ("iterations", "seconds")
PHASES = ("master_seconds", "pricing_seconds", "selection_seconds", "integer_seconds")
COLUMNS = (
    *("instance", "method", "status", "lp_objective", "lower_bound", "iterations", "pricing_calls", "columns_added"),
    *("seconds", "integer_objective", "integer_proven", "integer_bound", "integer_gap", *PHASES),
    *("note", "group", "lp_disagreement", "nodes", "seed", "read_as", "skipped", "sense", "lp_bound"),
)
"""The columns of results.csv."""


@dataclass
class Results:
    """Every method's run on every instance that is done.

    Attributes:
        groups: the group of each instance, in the order of the data.
        runs: by instance and method, the fields of results.csv, and for each round `objectives`, the columns
            `added` and `round_seconds`. Runs that an earlier release stored may lack the later fields.
        seeds: the seeds of each method that has a policy for each seed. Its runs are stored under `seed_name`.
    """

    groups: dict[str, str]
    methods: list[str]
    runs: dict[str, dict[str, RunRecord]] = field(default_factory=dict)
    seeds: dict[str, list[int]] = field(default_factory=dict)

    @classmethod
    def expecting(cls, methods: Sequence[NamedMethod], instances: Sequence[Instance]) -> "Results":
        """Returns the results of these methods on these instances, before any run."""
        names = dict.fromkeys(method.one_of[0] if method.one_of else method.name for method in methods)
        results = cls({instance.name: instance.group for instance in instances}, list(names))
        for name, seed in filter(None, (method.one_of for method in methods)):
            results.seeds.setdefault(name, []).append(seed)
        return results

    @property
    def instances(self) -> list[str]:
        """The instances that are done."""
        return [name for name in self.groups if name in self.runs]

    @property
    def repeated(self) -> list[str]:
        """The methods with two seeds or more."""
        return [method for method, own in self.seeds.items() if len(own) > 1]

    def names(self, method: str) -> list[str]:
        """Returns the names under which the method's runs are stored."""
        return [seed_name(method, seed) for seed in self.seeds[method]] if method in self.seeds else [method]

    def of(self, instance: str, method: str) -> list[RunRecord]:
        """Returns the method's run on the instance, or one run for each seed."""
        return [self.runs[instance][name] for name in self.names(method)]

    def matrix(self, instances: Sequence[str], method: str, value: Callable[[RunRecord], Any]) -> FloatArray:
        """Returns a value of each run, by seed and instance. None becomes NaN."""
        return np.array([[value(self.runs[each][name]) for each in instances] for name in self.names(method)], float)

    def every_run(self) -> Iterator[tuple[str, str, RunRecord]]:
        """Yields each run with its instance and the name that it is stored under."""
        names = [name for method in self.methods for name in self.names(method)]
        return ((instance, name, self.runs[instance][name]) for instance in self.instances for name in names)

    def rows(self) -> list[dict[str, Any]]:
        """Returns the rows of results.csv."""
        rows = []
        for name in self.instances:
            shared = {
                "instance": name,
                "group": self.groups[name],
                "lp_disagreement": disagree(self.runs[name].values()),
            }
            for method in self.methods:
                for seed, run in zip(self.seeds.get(method, (None,)), self.of(name, method), strict=True):
                    fields = {"lp_bound": bound_of(run)} | run | shared | {"method": method, "seed": seed}
                    rows.append({column: fields.get(column) for column in COLUMNS})
        return rows


def is_solved(run: RunRecord) -> bool:
    return run["status"] in SOLVED


def sign_of(run: RunRecord) -> int:
    """Returns the factor that turns the run's values into those of a minimisation."""
    return -1 if run.get("sense") == "max" else 1


def bound_of(run: RunRecord) -> float | None:
    """Returns the valid bound on the LP."""
    return run.get("lp_bound" if run.get("sense") == "max" else "lower_bound")


def disagree(runs: Iterable[RunRecord]) -> bool:
    """Tells whether no LP value fits all the runs of an instance. An unfinished run counts with its two bounds."""
    lower, upper = -math.inf, math.inf
    for run in runs:
        value, floor = (each and sign_of(run) * each for each in (run.get("lp_objective"), bound_of(run)))
        value = -sys.float_info.max if run["status"] == "unbounded" else value
        floor = {"optimal": value, "infeasible": math.inf}.get(run["status"], floor)
        lower = lower if floor is None else max(lower, floor)
        upper = upper if value is None else min(upper, value)
    return lower > upper + LP_TOLERANCE * max(1.0, abs(upper))
