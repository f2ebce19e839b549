"""Filling in page.md.jinja. Every statistic is the platform's own, computed from the stored rows."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

import jinja2
import numpy as np
from scipy import stats

from benchmarks.results.rows import Measured
from colonnade.cg.arrays import FloatArray
from colonnade.evaluation.report import Summary
from colonnade.evaluation.report.intervals import Ratio
from colonnade.evaluation.report.summary import OVERALL

FILE = Path(__file__).parents[2] / "docs" / "results.md"
TEMPLATE = Path(__file__).with_name("page.md.jinja")


@dataclass(frozen=True)
class Figure:
    """A ratio, which is printed with its interval."""

    ratio: Ratio
    decimals: int

    def __str__(self) -> str:
        if self.ratio.interval is None:
            return self.plain
        low, high = (f"{end:.{self.decimals}f}" for end in self.ratio.interval)
        return f"{self.plain} [{low}, {high}]"

    @property
    def plain(self) -> str:
        return f"{self.ratio.sign}{self.ratio.value:.{self.decimals}f}"

    @property
    def short(self) -> str:
        return f"{self.ratio.sign}{self.ratio.value:.2f}"

    def against(self, claim: float, alike: str = "consistent") -> str:
        """Says "better" or "worse" only if the whole interval is."""
        low, high = self.ratio.interval or (-math.inf, math.inf)
        return "better" if high < claim else "worse" if low > claim else alike


class Job:
    """The statistics of one evaluation, as the template uses them."""

    def __init__(self, measured: Measured) -> None:
        results = measured.results()
        self.counts, self._policies = measured.groups, measured.policies
        self.count = sum(self.counts.values())
        self._groups = {group.name: group for group in Summary(results, results.methods[0]).groups}

    def mean(self, method: str, group: str = OVERALL, field: str = "iterations") -> float:
        return self._groups[group].mean(method, field)

    def ratio(self, method: str, other: str, group: str = OVERALL, field: str = "iterations") -> Figure:
        ratio = self._groups[group].ratio(method, other, field)
        return Figure(ratio, 3 if field == "iterations" and ratio.value < 2 else 2)

    def geometric(self, method: str, other: str) -> Figure:
        """Returns the geometric mean of the instances' ratios of time."""
        sign = self.ratio(method, other, field="seconds").ratio.sign
        return Figure(Ratio.geometric(self._time_ratios(method, other), method, sign), 2)

    def worst(self, method: str, other: str) -> str:
        """Returns the greatest ratio of time on any instance, with any seed."""
        return f"{self._time_ratios(method, other).max():.2f}"

    def _time_ratios(self, method: str, other: str) -> FloatArray:
        own = self._groups[OVERALL]
        ratios: FloatArray = own.charged(method, other, "seconds") / own.charged(other, method, "seconds").mean(axis=0)
        return ratios

    def effect(self, method: str, other: str) -> str:
        """Judges a change. A single seed must also lie outside the 95% prediction interval of the other's seeds."""
        one, several = sorted(
            (self._groups[OVERALL].seed_means(each, "iterations") for each in (method, other)), key=len
        )
        if len(one) == 1:
            count = len(several)
            reach = (
                stats.t.ppf(0.975, count - 1) * several.std(ddof=1) * math.sqrt(1 + 1 / count)
                if count > 1
                else math.inf
            )
            if abs(one[0] - several.mean()) <= reach:
                return "no effect found"
        return self.ratio(method, other).against(1, "no effect found")

    def best(self, methods: Sequence[str], group: str = OVERALL) -> str:
        return min(methods, key=lambda method: self.mean(method, group))

    def training(self, method: str) -> str:
        """Its seeds and the steps of each; nothing for a method that was not trained."""
        policy = self._policies.get(method)
        return f"{len(policy['best'])} × {policy['steps']:,}" if policy else ""

    def values(self, method: str, field: str) -> FloatArray:
        """Returns a field of each instance, for a method with one seed."""
        return self._groups[OVERALL].used(method, field)[0]

    def solved(self, method: str) -> str:
        return f"{self._groups[OVERALL].solved(method)} of {self.count}"

    def proved(self, method: str) -> str:
        return f"{self.values(method, 'integer_proven').sum():.0f} of {self.count}"

    def optimal_share(self, method: str, exact: str) -> str:
        """Returns the share of the optima proven by `exact` that the method's plans reach."""
        proven = self.values(exact, "integer_proven") > 0
        excess = self.values(method, "integer_objective") - self.values(exact, "integer_objective")
        return f"{np.mean(excess[proven] < 1e-5):.0%}"


def render(jobs: dict[str, Measured]) -> str:
    environment = jinja2.Environment(undefined=jinja2.StrictUndefined, trim_blocks=True, keep_trailing_newline=True)
    template = environment.from_string(TEMPLATE.read_text(encoding="utf-8"))
    return template.render({name: Job(measured) for name, measured in jobs.items()})
