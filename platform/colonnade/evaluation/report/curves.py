"""The numbers behind the plots."""

from collections.abc import Callable

import numpy as np

from colonnade.cg.arrays import FloatArray, IntArray
from colonnade.evaluation.report.results import LP_TOLERANCE, Results, Run, is_solved
from colonnade.evaluation.report.summary import Group

_POINTS = 200


def iteration_grid(group: Group) -> IntArray:
    """Up to the iteration by which each method has ended nineteen runs in twenty."""
    last = max((np.quantile(group.values(method, "iterations"), 0.95) for method in group.methods), default=1)
    return np.unique(np.linspace(0, max(1, np.ceil(last)), _POINTS).round().astype(np.int64))


def seconds_grid(group: Group) -> FloatArray:
    """Evenly spaced on a log scale, from the first master solves until nineteen runs in twenty have ended."""
    times = [np.array([seconds_at(run)[[0, -1]] for run in group.runs(method)]) for method in group.methods]
    first = max(min(np.median(own[:, 0]) for own in times), 1e-6)
    last = max(np.quantile(own[:, 1], 0.95) for own in times)
    return np.geomspace(first, max(1.05 * last, 2 * first), _POINTS)


def is_timed(group: Group) -> bool:
    return bool(group.methods) and all(run.get("round_seconds") for each in group.methods for run in group.runs(each))


def iterations_at(run: Run) -> FloatArray:
    return np.arange(len(run["objectives"]), dtype=float)


def seconds_at(run: Run) -> FloatArray:
    """When each round ended. What no round accounts for, such as the start heuristic, is put before the first."""
    elapsed = np.cumsum(run["round_seconds"])
    return elapsed + max(0.0, run["seconds"] - run["integer_seconds"] - elapsed[-1])


def gaps(group: Group, grid: FloatArray | IntArray, at: Callable[[Run], FloatArray]) -> dict[str, FloatArray]:
    """By method, run and grid point, the relative gap from the master's value to the best of any method.

    It is infinite until a run is feasible, and never below the tolerance of the LP. A run that has ended stays
    where it ended. Instances on which no run became feasible are left out.
    """
    curves: dict[str, list[FloatArray]] = {method: [] for method in group.methods}
    for instance in group.paired:
        runs = [(method, run) for method in group.methods for run in group.results.of(instance, method)]
        best = min(min(run["objectives"], default=np.inf) for _, run in runs)
        if np.isfinite(best):
            scale = abs(best) if abs(best) > LP_TOLERANCE else 1.0
            for method, run in runs:
                values = np.r_[np.inf, run["objectives"]][np.searchsorted(at(run), grid, side="right")]
                curves[method].append(np.maximum((values - best) / scale, LP_TOLERANCE))
    return {method: np.array(own) for method, own in curves.items() if own}


def columns_chosen(group: Group, method: str, grid: IntArray) -> FloatArray:
    """At each grid point, the mean number of columns added by the runs still going; NaN once under a tenth are."""
    total, going = np.zeros(grid[-1] + 1), np.zeros(grid[-1] + 1)
    for run in (runs := group.runs(method)):
        added = run["added"][: len(total)]
        total[: len(added)] += added
        going[: len(added)] += 1
    return (total / np.where(going >= len(runs) / 10, going, np.nan))[grid]


def performance_ratios(results: Results, field: str) -> dict[str, FloatArray]:
    """Dolan and Moré: each run's cost over the least on its instance, sorted; infinite for a run that did not solve it.

    A run that needed no iteration counts as one, or its instance would have no ratios.
    """

    def cost(run: Run) -> float:
        return run[field] if is_solved(run) else np.inf

    costs = np.column_stack([results.table(results.instances, method, cost).mean(axis=0) for method in results.methods])
    costs = np.maximum(costs, 1.0 if field == "iterations" else 1e-9)
    best = costs.min(axis=1, keepdims=True)
    ratios = costs / np.where(np.isfinite(best), best, 1.0)
    return dict(zip(results.methods, np.sort(ratios, axis=0).T, strict=True))
