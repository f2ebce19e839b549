"""Computes the curves that the report plots."""

from collections.abc import Callable, Sequence

import numpy as np

from colonnade.cg.arrays import FloatArray, IntArray
from colonnade.evaluation.report.results import LP_TOLERANCE, SOLVED, RunRecord, bound_of, sign_of
from colonnade.evaluation.report.summary import Group

_POINTS = 200


def iteration_grid(group: Group) -> IntArray:
    """Returns iterations from 0 until each method has ended 95% of its runs."""
    last = max((np.quantile(group.values(method, "iterations"), 0.95) for method in group.methods), default=1)
    return np.unique(np.linspace(0, max(1, np.ceil(last)), _POINTS).round().astype(np.int64))


def seconds_grid(group: Group) -> FloatArray:
    """Returns times on a log scale, from the first master solves until each method has ended 95% of its runs."""
    times = [np.array([seconds_at(run)[[0, -1]] for _, run in group.runs(method)]) for method in group.methods]
    first = max(min(np.median(own[:, 0]) for own in times), 1e-6)
    last = max(np.quantile(own[:, 1], 0.95) for own in times)
    return np.geomspace(first, max(1.05 * last, 2 * first), _POINTS)


def is_timed(group: Group) -> bool:
    """Tells whether every run has the times of its rounds."""
    return all(run.get("round_seconds") for method in group.methods for _, run in group.runs(method))


def iterations_at(run: RunRecord) -> FloatArray:
    return np.arange(len(run["objectives"]), dtype=float)


def seconds_at(run: RunRecord) -> FloatArray:
    """Returns when each round ended. Time outside the rounds, such as the start heuristic, is put before the first."""
    elapsed = np.cumsum(run["round_seconds"])
    return elapsed + max(0.0, run["seconds"] - run["integer_seconds"] - elapsed[-1])


def gaps(group: Group, method: str, grid: FloatArray | IntArray, at: Callable[[RunRecord], FloatArray]) -> FloatArray:
    """Returns, by run and grid point, how far the master's value is from the LP optimum, as a share of it.

    The gap is infinite until the master is feasible, and never below the LP's tolerance. A run that has ended keeps
    its last gap. A run without a `_floor` is left out.
    """
    curves = []
    for instance, run in group.runs(method):
        if (floor := _floor(run, group.results.of(instance, group.baseline))) is not None:
            distances = np.r_[np.inf, sign_of(run) * (np.array(run["objectives"]) - floor)]
            shares = distances / (abs(floor) if abs(floor) > LP_TOLERANCE else 1.0)
            curves.append(np.maximum(shares[np.searchsorted(at(run), grid, side="right")], LP_TOLERANCE))
    return np.array(curves)


def _floor(run: RunRecord, baseline: list[RunRecord]) -> float | None:
    """Returns the LP optimum if the run or the baseline found it, else the baseline's bound, else the run's.

    No other method's runs count, so that they cannot change this one's curve.
    """
    optima = [each["lp_objective"] for each in (run, *baseline) if each["status"] == "optimal"]
    bounds = [bound_of(each) for each in (*baseline, run)]
    return next((value for value in (*optima, *bounds) if value is not None), None)


def columns_chosen(group: Group, method: str, grid: IntArray) -> FloatArray:
    """Returns the mean number of columns added by the runs still going, or NaN once under a tenth of them are."""
    total, going = np.zeros(grid[-1] + 1), np.zeros(grid[-1] + 1)
    for _, run in (runs := group.runs(method)):
        added = run["added"][: len(total)]
        total[: len(added)] += added
        going[: len(added)] += 1
    return (total / np.where(going >= len(runs) / 10, going, np.nan))[grid]


def performance_ratios(group: Group, methods: Sequence[str], field: str) -> dict[str, FloatArray]:
    """Returns each method's costs over the least cost on their instances, sorted, as in Dolan and Moré's profiles.

    The ratio of an unsolved instance is infinite. A run of no iterations counts as one, to avoid a division by zero.
    """
    solved = [np.where(group.ended(each, SOLVED), group.used(each, field), np.inf).mean(axis=0) for each in methods]
    costs = np.maximum(solved, 1.0 if field == "iterations" else 1e-9)
    best = costs.min(axis=0)
    return dict(zip(methods, np.sort(costs / np.where(np.isfinite(best), best, 1.0)), strict=True))
