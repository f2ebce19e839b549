"""Measuring a policy, in the form in which `solve` runs it, on instances that training never draws."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from colonnade.cg.arrays import FloatArray
from colonnade.cg.loop import ColumnGeneration
from colonnade.cg.method import Method
from colonnade.cg.parts import Selector
from colonnade.cg.problem import Problem, ProblemType
from colonnade.cg.result import Status
from colonnade.source import Source
from colonnade.training.algorithm import Submit

ITERATIONS, SECONDS, UNSOLVED = "validation/iterations", "validation/seconds", "validation/unsolved"
WORK = "validation/work"


class Score(NamedTuple):
    """The means over the validation instances, and the number of them that met a time or iteration limit."""

    iterations: float
    seconds: float
    unsolved: int
    work: float = 0.0


@dataclass(frozen=True)
class _Meter:
    """Runs a method with another selector, or another `part`. It is picklable."""

    method: Method
    part: str
    work: Callable[[ColumnGeneration], float] | None

    def run(self, own: Any, problem: Problem, seed: int) -> tuple[float, float, float, bool]:
        """Returns the iterations, the seconds, the work, and whether the run met a limit."""
        changed: dict[str, Any] = {self.part: own}
        run = replace(self.method, **changed).run(problem, seed)
        result = run.result()
        limited = result.status in (Status.TIME_LIMIT, Status.ITERATION_LIMIT)
        return result.iterations, result.seconds, self.work(run) if self.work else 0.0, limited

    def run_all(self, parts: Sequence[Any], kind: ProblemType, sources: Sequence[tuple[int, Source]]) -> list[Any]:
        """Runs each part on each instance, which comes with its seed."""
        problems = ((seed, kind.load(source)) for seed, source in sources)
        return [[self.run(own, problem, seed) for own in parts] for seed, problem in problems]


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
        self._problems, self._method, self._baselines, self._work = problems, method, baselines, work
        self._meter = _Meter(method, part, work)
        self._scores: dict[str, Score] = {}
        self._tables: dict[int, FloatArray] = {}
        """The runs of the baselines, and of a selector that the workers have run, by the `id` of each."""

    def score(self, selector: Selector) -> Score:
        """Runs the selector. A run that meets a limit counts with the most that it or a baseline used there."""
        for baseline in self._baselines.values():
            self._tables[id(baseline)] = self._runs(baseline)
        own = self._runs(selector)
        most = np.max([own, *map(self._runs, self._baselines.values())], axis=0)
        iterations, seconds, work, _ = np.where(own[:, -1:], most, own).mean(axis=0).tolist()
        return Score(iterations, seconds, int(own[:, -1].sum()), work)

    def begin(
        self, selector: Selector, submit: Submit, kind: ProblemType, sources: Sequence[Source]
    ) -> Callable[[], dict[str, float]]:
        """Starts the runs of `compare` on the workers, which load the instances. Returns what waits for the metrics."""
        parts = [selector, *(each for each in self._baselines.values() if id(each) not in self._tables)]
        results = submit(partial(self._meter.run_all, parts, kind), list(enumerate(sources)))

        def metrics() -> dict[str, float]:
            self._tables |= zip(map(id, parts), np.array(results(), np.float64).swapaxes(0, 1), strict=True)
            found = self.compare(selector)
            del self._tables[id(selector)]
            return found

        return metrics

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

    def _runs(self, selector: Selector) -> FloatArray:
        """Returns a line of `_Meter.run` for each instance."""
        if id(selector) in self._tables:
            return self._tables[id(selector)]
        return np.array([self._meter.run(selector, problem, seed) for seed, problem in enumerate(self._problems)])
