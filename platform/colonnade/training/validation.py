"""Measuring a policy, in the form in which `solve` runs it, on instances that training never draws."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from colonnade.cg.arrays import BoolArray, FloatArray
from colonnade.cg.loop import ColumnGeneration
from colonnade.cg.method import Method
from colonnade.cg.parts import Selector
from colonnade.cg.problem import Problem
from colonnade.cg.result import Status

ITERATIONS, SECONDS, UNSOLVED = "validation/iterations", "validation/seconds", "validation/unsolved"
WORK = "validation/work"


class Score(NamedTuple):
    """The means over the validation instances, and the number of them that met a time or iteration limit."""

    iterations: float
    seconds: float
    unsolved: int
    work: float = 0.0


class Validation:
    """Compares a selector with the baselines, which run only once. With `work`, it reports that measure too.

    With another `part`, such as "stabilizer", that part of the method is compared.
    """

    def __init__(
        self,
        problems: Sequence[Problem],
        method: Method,
        baselines: Mapping[str, Selector],
        work: Callable[[ColumnGeneration], float] | None = None,
        part: str = "selector",
    ) -> None:
        self._part = part
        self._problems, self._method, self._baselines, self._work = problems, method, baselines, work
        self._scores: dict[str, Score] = {}

    def score(self, selector: Selector) -> Score:
        """Runs the selector. A run that meets a limit counts with the most that it or a baseline used there."""
        used, limited = self._baseline_runs.get(id(selector)) or self._runs(selector)
        most = np.max([used, *(own for own, _ in self._baseline_runs.values())], axis=0)
        iterations, seconds, work = (float(np.mean(own)) for own in np.where(limited, most, used))
        return Score(iterations, seconds, int(limited.sum()), work)

    def rank(self, metrics: dict[str, float]) -> tuple[float, float]:
        """Returns the key by which the least policy is best: unsolved instances first, then work or iterations."""
        return metrics[UNSOLVED], metrics.get(WORK, metrics[ITERATIONS])

    def baselines(self) -> dict[str, Score]:
        if not self._scores:
            self._scores = {name: self.score(selector) for name, selector in self._baselines.items()}
        return self._scores

    def compare(self, selector: Selector) -> dict[str, float]:
        """Returns the selector's metrics, with their ratios to each baseline's. A ratio below 1 is a win."""
        own = self.score(selector)
        metrics = {ITERATIONS: own.iterations, SECONDS: own.seconds, UNSOLVED: float(own.unsolved)}
        for name, other in self.baselines().items():
            metrics[f"{ITERATIONS}_vs_{name}"] = own.iterations / other.iterations if other.iterations else 1.0
            metrics[f"{SECONDS}_vs_{name}"] = own.seconds / other.seconds
            if self._work:
                metrics[f"{WORK}_vs_{name}"] = own.work / other.work
        return metrics | ({WORK: own.work} if self._work else {})

    @cached_property
    def _baseline_runs(self) -> dict[int, tuple[FloatArray, BoolArray]]:
        return {id(selector): self._runs(selector) for selector in self._baselines.values()}

    def _runs(self, selector: Selector) -> tuple[FloatArray, BoolArray]:
        """Returns the iterations, seconds and work on each instance, and whether each run met a limit."""
        changed: dict[str, Any] = {self._part: selector}
        method, used, limited = replace(self._method, **changed), [], []
        for seed, problem in enumerate(self._problems):
            run = method.run(problem, seed)
            result = run.result()
            used.append((result.iterations, result.seconds, self._work(run) if self._work else 0.0))
            limited.append(result.status in (Status.TIME_LIMIT, Status.ITERATION_LIMIT))
        return np.array(used).T, np.array(limited)
