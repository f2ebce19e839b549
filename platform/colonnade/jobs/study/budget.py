"""Fits the stages of a study into its minutes. All its times are estimates from a few solved instances."""

import gc
import math
from collections.abc import Sequence
from dataclasses import dataclass
from statistics import fmean

from colonnade.cg import clock
from colonnade.config.composition import Composition
from colonnade.config.methods import method_for_sizes
from colonnade.errors import require
from colonnade.evaluation.report.results import MEASURED, SOLVED
from colonnade.evaluation.worker import Instance, Worker
from colonnade.problems.in_memory import InMemory

_STAGE_SECONDS, _RAY_SECONDS = 8.0, 20.0
_PROBES = 8
_LEAST_SOLVES = 160
"""The runs of a study in which every stage has its fewest instances."""
_LIMIT_SHARE = 1 / 30


@dataclass(frozen=True)
class Pace:
    """Means over some runs of a method.

    Attributes:
        stretch: their wall time over their CPU time, which is above 1 on a busy machine.
    """

    seconds: float
    iterations: float
    rows: float
    stretch: float

    @property
    def stage(self) -> float:
        """The seconds that a stage needs besides its runs: for configs, plots and MLflow."""
        return _STAGE_SECONDS * self.stretch

    @property
    def ray(self) -> float:
        """The seconds that Ray and its workers need to start."""
        return _RAY_SECONDS * self.stretch


def run_limit(job: Composition) -> float:
    """Returns the time limit of each run."""
    return job.config["time_limit"] or float(f"{60 * job.config['minutes'] * _LIMIT_SHARE:.3g}")


def probe(job: Composition, instances: Sequence[InMemory]) -> Pace:
    """Solves a few instances with the study's first method.

    Raises:
        ConfigError: a run fails, or the instances are too slow for the study's minutes.
    """
    named, budget = method_for_sizes(job, run_limit(job)), 60 * job.config["minutes"]
    worker, runs = Worker([named]), []
    for each in instances[:_PROBES]:
        runs.append(run := worker.solve(Instance(0, each.name, "", each), [named.name])[named.name])
        require(run["status"] in MEASURED, f"{each.name}: {run['note']}")
        if sum(run["seconds"] for run in runs) > budget / 20:
            break
    gc.unfreeze()
    started = clock.now()
    rows = fmean(len(named.load(each)[1].rows) for each in instances[: len(runs)])
    seconds = fmean(run["seconds"] for run in runs) + (clock.now() - started) / len(runs)

    unsolved, limit = sum(run["status"] not in SOLVED for run in runs), run_limit(job)
    smaller = "or smaller instances"
    more = "time_limit" if job.config["time_limit"] else "minutes"
    require(
        2 * unsolved <= len(runs),
        f"{unsolved} of the first {len(runs)} instances are not solved within {limit:g} s: give more {more}, {smaller}",
    )
    needed = 4 * _STAGE_SECONDS + _RAY_SECONDS + _LEAST_SOLVES * seconds / math.sqrt(max(job.config["workers"], 1))
    require(
        needed <= budget,
        f"an instance takes about {seconds:.2g} s, so a study needs minutes={math.ceil(1.2 * needed / 60)} or more: "
        f"give that, {smaller}",
    )
    stretch = sum(run["seconds"] for run in runs) / (sum(run["cpu_seconds"] for run in runs) or 1)
    return Pace(seconds, max(fmean(run["iterations"] for run in runs), 1), rows, max(stretch, 1))


def fitting(seconds: float, each: float, least: int, most: int) -> int:
    """Returns how many items of `each` seconds fit into the time, within these limits."""
    return min(max(int(seconds / each), least), most)
