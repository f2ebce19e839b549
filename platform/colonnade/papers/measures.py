"""What a table can measure, and the bootstrap draws of each measure."""

from collections.abc import Callable
from typing import Literal, NamedTuple

import numpy as np
from scipy import stats

from colonnade.cg.arrays import FloatArray
from colonnade.evaluation.report.intervals import resampled_means
from colonnade.evaluation.report.results import SOLVED
from colonnade.evaluation.report.summary import Group

OPTIMUM = "optimum"
"""The method whose proven plans `exact` and `excess` compare with."""

_DRAWS = 2000


class Measure(NamedTuple):
    """A column of a table.

    Attributes:
        values: gives a number for each seed and instance, from a group, a method and the method to compare with.
        has_ratio: whether its ratio to the baseline means anything.
        is_time: whether it depends on the machine, so that only its ratios can be compared with a paper's.
    """

    heading: str
    values: Callable[[Group, str, str], FloatArray]
    statistic: Literal["mean", "total", "median", "geometric", "worst", "count", "percent"] = "mean"
    has_ratio: bool = True
    is_time: bool = False

    def estimate(self, values: FloatArray, method: str) -> tuple[float, FloatArray]:
        """Returns the statistic and its draws. All methods get the same draws of instances, so ratios are paired."""
        count = values.shape[1]
        if self.statistic in ("count", "percent"):  # as draws, the quantiles of Jeffreys' interval
            hits = float(values.mean(axis=0).sum())
            shares = stats.beta.ppf(np.linspace(0, 1, _DRAWS), hits + 0.5, count - hits + 0.5)
            whole = count if self.statistic == "count" else 100
            return whole * hits / count, whole * shares
        if self.statistic == "median":
            drawn = np.random.default_rng(0).integers(count, size=(_DRAWS, count))
            return float(np.median(values.mean(axis=0))), np.median(values.mean(axis=0)[drawn], axis=1)
        if self.statistic == "worst":
            return float(values.max()), np.empty(0)
        if self.statistic == "geometric":
            offset = 30.0  # the bootstrap takes no negative values, and no time is below exp(-30)
            logs = np.log(values) + offset
            return float(np.exp(logs.mean() - offset)), np.exp(resampled_means(logs, method) - offset)
        scale = count if self.statistic == "total" else 1
        return scale * float(values.mean()), scale * resampled_means(values, method)


def _field(name: str, added: float = 0.0) -> Callable[[Group, str, str], FloatArray]:
    return lambda group, method, other: group.charged(method, other, name) + added


def _excess(group: Group, method: str, _: str) -> FloatArray:
    """Returns the share by which the plan costs more than the optimum, on the instances whose optimum is proven."""
    proven, optima = group.used(OPTIMUM, "integer_proven")[0] > 0, group.used(OPTIMUM, "integer_objective")
    ratios: FloatArray = group.used(method, "integer_objective") / optima
    excess = np.abs(ratios - 1).round(9)
    return excess[:, proven]


def _slowdown(group: Group, method: str, other: str) -> FloatArray:
    return group.charged(method, other, "seconds") / group.charged(other, method, "seconds").mean(axis=0)


MEASURES = {
    "iterations": Measure("iterations", _field("iterations")),
    "rounds": Measure("iterations", _field("iterations", 1)),  # with the last round, which proves optimality
    "median_rounds": Measure("median iterations", _field("iterations", 1), "median"),
    "columns": Measure("columns", _field("columns_added")),
    "nodes": Measure("nodes", _field("nodes")),
    "objective": Measure("LP value", lambda group, method, _: group.used(method, "lp_objective"), has_ratio=False),
    "seconds": Measure("seconds", _field("seconds"), is_time=True),
    "total_seconds": Measure("total seconds", _field("seconds"), "total", is_time=True),
    "median_seconds": Measure("median seconds", _field("seconds"), "median", is_time=True),
    "geometric_seconds": Measure("geometric mean of seconds", _field("seconds"), "geometric", is_time=True),
    "lp_seconds": Measure("LP seconds", _field("master_seconds"), is_time=True),
    "median_lp_seconds": Measure("median LP seconds", _field("master_seconds"), "median", is_time=True),
    "worst": Measure("worst ratio of times", _slowdown, "worst", has_ratio=False),
    "solved": Measure(
        "solved", lambda group, method, _: group.ended(method, SOLVED).astype(float), "count", has_ratio=False
    ),
    "proved": Measure(
        "proved", lambda group, method, _: group.used(method, "integer_proven"), "count", has_ratio=False
    ),
    "exact": Measure("% exact", lambda *given: 1.0 * (_excess(*given) == 0), "percent", has_ratio=False),
    "excess": Measure("excess", _excess, has_ratio=False),
}
