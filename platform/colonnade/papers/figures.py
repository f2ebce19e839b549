"""Our figures beside the published ones, and the verdict on each."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import product

import numpy as np

from colonnade.cg.arrays import FloatArray
from colonnade.evaluation.report.summary import OVERALL, Group, Summary
from colonnade.papers.measures import MEASURES
from colonnade.papers.recipe import Table

CONSISTENT, NOT_COMPARABLE, UNPROVEN = "consistent", "not comparable", "proves nothing"

_ROUNDING = 0.005
"""Papers round their figures, so an interval may miss one by this much."""


@dataclass(frozen=True)
class Figure:
    """One cell of a table, or its ratio to the baseline's.

    Attributes:
        over: the baseline's label, if this is a ratio.
        here: None if no instance has a value.
        low, high: the 95% interval over the instances and seeds, if there is one.
        instances: how many the figure rests on.
        limited: a run met a limit, and counts as at least as long as the run that it is compared with.
    """

    table: str
    method: str
    group: str
    measure: str
    over: str | None
    paper: float | None
    here: float | None
    low: float | None
    high: float | None
    instances: int
    limited: bool

    @property
    def claim(self) -> str:
        ratio = f" over {self.over}" if self.over else ""
        return f"{self.table}: {self.group}, {MEASURES[self.measure].heading} of {self.method}{ratio}"

    def verdict(self, small: bool = False) -> str:
        """Says whether our interval holds the paper's figure, and on which side it lies if not."""
        if self.paper is None:
            return ""
        if small:
            return UNPROVEN
        if self.over is None and MEASURES[self.measure].is_time:
            return NOT_COMPARABLE
        if self.low is None or self.high is None:
            return "limit met" if self.limited else "too few instances"
        if self.low - _ROUNDING <= self.paper <= self.high + _ROUNDING:
            return CONSISTENT
        return (("worse", "better") if self.over else ("higher", "lower"))[self.high < self.paper]


def figures(table: Table, groups: list[str], summary: Summary) -> Iterator[Figure]:
    """Yields the figure of each cell, and then its ratio if it has one."""
    results, cells = summary.results, list(product(groups, table.measures))
    members = {name: [each for each in results.instances if name in (OVERALL, results.groups[each])] for name in groups}
    by_name = {name: Group(name, own, results, summary.baseline) for name, own in members.items()}
    unknown: list[float | None] = [None] * len(cells)
    for (label, method), (place, (name, key)) in product(table.methods.items(), enumerate(cells)):
        group, measure, other = by_name[name], MEASURES[key], table.methods[table.baseline or label]
        paper, values = table.published.get(label, unknown)[place], measure.values(group, method, other)
        where, count = (table.title, label, name, key), values.shape[1]
        limited = measure.has_ratio and group.limited(method)
        if not (count and np.isfinite(values).all()):
            yield Figure(*where, None, paper, None, None, None, count, limited)
            continue
        here, draws = measure.estimate(values, method)
        low, high = _interval(draws, count, limited)
        if measure.statistic in ("count", "percent") and low is not None and high is not None:
            low, high = min(low, here), max(high, here)
        yield Figure(*where, None, paper, here, low, high, count, limited)

        if measure.has_ratio and method != other:
            base, base_draws = measure.estimate(measure.values(group, other, method), other)
            theirs = table.published.get(str(table.baseline), unknown)[place]
            claimed = paper / theirs if paper and theirs else table.published_ratios.get(label, unknown)[place]
            limited, usable = limited or group.limited(other), base_draws > 0
            interval = _interval(draws[usable] / base_draws[usable], count, limited)
            yield Figure(*where, table.baseline, claimed, here / base if base else None, *interval, count, limited)


def _interval(draws: FloatArray, instances: int, limited: bool) -> tuple[float | None, float | None]:
    """A charge for a limit is no measurement, so it has no interval."""
    if limited or instances < 2 or not len(draws):
        return None, None
    low, high = np.quantile(draws, [0.025, 0.975]).tolist()
    return low, high


def written(value: float | None) -> str:
    """Returns a figure with about four digits."""
    if value is None:
        return "–"
    if value == round(value):
        return f"{value:.0f}"
    return f"{value:.{min(max(3 - math.floor(math.log10(abs(value))), 0), 3)}f}"
