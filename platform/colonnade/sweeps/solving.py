"""A trial that trains nothing. It solves the validation instances, and reports after each share of them."""

import gc
import json
import math
from collections.abc import Sequence
from contextlib import closing
from dataclasses import dataclass, field

import numpy as np

from colonnade.cg.arrays import FloatArray
from colonnade.cluster.hooks import quiet
from colonnade.errors import ColonnadeError
from colonnade.evaluation.report.results import LIMITED, MEASURED, disagree
from colonnade.evaluation.worker import Instance, NamedMethod, RunRecord, Worker
from colonnade.sweeps.trials import Files, Stage
from colonnade.sweeps.worker import StageReport
from colonnade.training.hangs import HangWatch

Runs = list[list[RunRecord]]
"""For each instance that is done, the run of each seed."""

_CHECKPOINT = "runs.json"
_KEPT = ("status", "lp_objective", "lower_bound", "lp_bound", "sense", "iterations")
_HOPELESS = 2.0
"""A trial ends once it has needed so many times the baseline's time."""
_SLACK_SECONDS = 0.05


class TrialFailed(ColonnadeError):
    """A run has failed, or has found another LP value than the baseline."""


@dataclass(frozen=True)
class MethodTrial:
    """What a worker needs to run a trial of `trainer=none`.

    Attributes:
        methods: the trial's method, once for each seed.
        metric: `iterations` or `seconds`.
        stages: the number of reports. ASHA may stop the trial at each.
        gives_up: a hopeless trial ends at once, also within a run.
        baseline: the first runs of the method in which no key is swept.
        unswept: that method, if it runs again beside the trial. A machine's speed changes with its other work, so a
            time can be compared only with one that was taken at the same moment.
        checkpoint: the runs to continue from. It is empty for a new trial.
    """

    methods: Sequence[NamedMethod]
    instances: Sequence[Instance]
    metric: str
    stages: int
    hangs: HangWatch
    gives_up: bool = False
    baseline: Runs = field(default_factory=list)
    unswept: "MethodTrial | None" = None
    checkpoint: Files = field(default_factory=dict)

    def start(self) -> "Solver":
        return Solver(self)

    def solve_all(self) -> Runs:
        """Solves every instance in this process."""
        with closing(self.start()) as solver:
            return [solver.solve(instance) for instance in self.instances]

    def stage(self, runs: Runs, references: Runs) -> Stage:
        """Scores the runs on the first instances against those of the unswept method."""
        own, base = charged(runs, references, self.metric)
        scores = (own.mean(axis=1) / (base.mean() or 1.0)).tolist()
        metrics = {f"validation/{name}": float(values(runs, name).mean()) for name in ("iterations", "seconds")}
        return Stage(len(runs), len(runs) / len(self.instances), scores, int(values(runs, "limited").sum()), metrics)


class Solver:
    """Runs one trial as `evaluate` runs a method: on fresh problems, and after a warm-up that is not timed."""

    def __init__(self, work: MethodTrial) -> None:
        self._work, self._worker = work, Worker(work.methods)
        self._unswept = work.unswept and work.unswept.start()
        done: list[Runs] = json.loads(work.checkpoint.get(_CHECKPOINT, b"[[], []]"))
        self._runs, self._references = done

    def advance(self) -> StageReport:
        """Solves the next share of the instances."""
        work, runs, total = self._work, self._runs, len(self._work.instances)
        ends = (math.ceil(total * stage / work.stages) for stage in range(1, work.stages + 1))
        end = next(end for end in ends if end > len(runs))
        while len(runs) < end and (left := self._seconds_left(end)) > 0:
            instance, first = work.instances[len(runs)], work.baseline[len(runs)]
            self._references.append(self._unswept.solve(instance) if self._unswept else first)
            runs.append(self.solve(instance, 2 * left))  # a limit is in wall time, which other processes stretch
            # With an integer finish the LP's value is no result, and a weaker LP may be a fair choice.
            if work.methods[0].method.integer is None and disagree(runs[-1] + first):
                raise TrialFailed(f"this setting changes the LP value of {instance.name}, so it cannot be ranked")
        stage, hopeless = work.stage(runs, self._references), self._seconds_left(end) <= 0
        checkpoint = {_CHECKPOINT: json.dumps([runs, self._references]).encode()}
        return StageReport(stage, len(runs) == total and not hopeless, checkpoint, {}, hopeless)

    def _seconds_left(self, end: int) -> float:
        """Returns what the trial may still spend on the instances before this one, without being hopeless."""
        if not self._work.gives_up:
            return math.inf
        references = self._references + self._work.baseline[len(self._references) : end]
        allowed = _HOPELESS * values(references, "seconds").sum() + _SLACK_SECONDS
        return float(allowed - values(self._runs, "seconds").sum())

    def solve(self, instance: Instance, seconds: float = math.inf) -> list[RunRecord]:
        """Returns the run of each seed, each within so many seconds. Raises TrialFailed if one has failed."""
        methods = self._work.methods
        is_capped = methods[0].method.integer is None and seconds < (methods[0].method.time_limit or math.inf)
        with self._work.hangs.watching(), quiet("colonnade"):  # the notes on an instance were given when it was read
            runs = self._worker.solve(instance, [each.name for each in methods], seconds if is_capped else None)
        for run in runs.values():
            if run["status"] not in MEASURED:
                raise TrialFailed(f"{instance.name}: {run['note']}")
        return [_kept(runs[each.name], each) for each in methods]

    def close(self) -> None:
        gc.unfreeze()


def values(runs: Runs, name: str) -> FloatArray:
    """Returns a field by seed and instance."""
    return np.array([[run[name] for run in own] for own in runs], float).T


def charged(runs: Runs, others: Runs, metric: str) -> tuple[FloatArray, FloatArray]:
    """Returns the metric of both methods. A run that met a limit counts as at least as long as the other's."""
    own, other = values(runs, metric), values(others, metric)
    most = np.maximum(own, other)
    return np.where(values(runs, "limited"), most, own), np.where(values(others, "limited"), most, other)


def _kept(run: RunRecord, named: NamedMethod) -> RunRecord:
    """Returns what a sweep stores of a run. Time that the core spent on other processes does not count."""
    limit = named.method.time_limit
    is_open = named.method.integer is not None and not run["integer_proven"]
    limited = run["status"] in LIMITED or (is_open and limit is not None and run["seconds"] >= limit)
    return {key: run[key] for key in _KEPT} | {"seconds": min(run["seconds"], run["cpu_seconds"]), "limited": limited}
