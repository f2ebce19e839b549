"""The tables that compare the methods of an evaluation."""

import math
from collections.abc import Callable, Sequence
from dataclasses import replace
from itertools import combinations

import numpy as np

from colonnade.evaluation.report.intervals import Ratio
from colonnade.evaluation.report.proofs import Proofs
from colonnade.evaluation.report.results import COMPARED, PHASES
from colonnade.evaluation.report.shifted import SHIFTS, ShiftedMeans
from colonnade.evaluation.report.summary import INCOMPLETE, Group, Summary
from colonnade.evaluation.report.tables import ReportTable

Cells = Callable[[Group, str], list[str]]
"""Gives a method's cells in a table."""

_UNSOLVED = "counts as the longest run of its method and the baseline"


def for_terminal(summary: Summary, by_phase: bool = False) -> ReportTable:
    """Returns the one table that `evaluate` prints: the comparison, the integer solutions and perhaps the phases."""
    groups = list(dict.fromkeys([*summary.panels, summary.overall]))
    table = _with_integer(summary, groups)
    if not by_phase:
        return table
    times = phases(summary, groups).without("total", "pricing calls", "columns added")
    return replace(table, caption=f"{table.caption} The time of each phase is in milliseconds.").beside(times)


def _with_integer(summary: Summary, groups: Sequence[Group]) -> ReportTable:
    table = comparison(summary, groups)
    if summary.has_tree:
        proofs = time_to_proof(summary, groups)
        caption = f"Iterations are plain means. Nodes and seconds are those of the proofs. {proofs.caption}"
        table = replace(table, caption=caption).without("seconds", f"vs {summary.baseline}")
        return table.beside(proofs.without(f"nodes vs {summary.baseline}"))
    if summary.has_integer:
        return table.beside(integer(summary, groups).without("found", "objective", f"minus {summary.baseline}"))
    return table


def comparison(summary: Summary, groups: Sequence[Group]) -> ReportTable:
    base = summary.baseline

    def cells(group: Group, method: str) -> list[str]:
        line = [_share(group.solved(method), group)]
        for field in COMPARED:
            line += [_mean(group, method, field), ratio_text(group.ratio(method, base, field), field, method == base)]
        return line

    caption = f"Means over the instances, and ratios to {base} with paired 95% bootstrap intervals. Lower is better."
    if summary.results.repeated:
        caption += " For a method of several seeds, means and intervals cover the seeds too."
    return _by_method("Comparison", caption, ["solved", *_compared(summary)], summary, groups, cells)


def shifted_means(summary: Summary, groups: Sequence[Group]) -> ReportTable:
    base = summary.baseline
    by_group = {group: {field: ShiftedMeans(group, field) for field in COMPARED} for group in groups}

    def cells(group: Group, method: str) -> list[str]:
        line = [_share(group.solved(method), group)]
        for field, own in by_group[group].items():
            line += [_number(own.mean(method)), ratio_text(own.ratio(method, base), field, method == base)]
        return line

    shifts = f"{SHIFTS['iterations']:g} iterations and {SHIFTS['seconds']:g} s"
    caption = f"The shifts are {shifts}. An unsolved run {_UNSOLVED}."
    return _by_method("Shifted geometric means", caption, ["solved", *_compared(summary)], summary, groups, cells)


def seeds(summary: Summary, groups: Sequence[Group]) -> ReportTable:
    def cells(group: Group, method: str) -> list[str]:
        line = [str(len(summary.results.seeds[method]))]
        for field in COMPARED:
            ratios = group.seed_ratios(method, field)
            span = "n/a" if ratios is None else f"{ratios.min():.3f} to {ratios.max():.3f}"
            line += [f"{_mean(group, method, field)} ± {_number(group.seed_spread(method, field))}", span]
        return line

    caption = "The mean and standard deviation of the seeds' own means, and the ratios of the best and the worst seed."
    headings = ["seeds", *_compared(summary)]
    return _by_method("Spread between seeds", caption, headings, summary, groups, cells, summary.results.repeated)


def phases(summary: Summary, groups: Sequence[Group]) -> ReportTable:
    times = PHASES if summary.has_integer else PHASES[:-1]
    headings = [*(field.removesuffix("_seconds") for field in times), "total", "pricing calls", "columns added"]

    def cells(group: Group, method: str) -> list[str]:
        counts = [_mean(group, method, field) for field in ("pricing_calls", "columns_added")]
        return [*(_mean(group, method, field, 1000) for field in (*times, "seconds")), *counts]

    caption = (
        "Means over the instances. Times are in milliseconds. Selection includes a policy's features and inference."
    )
    return _by_method("Time by phase", caption, headings, summary, groups, cells)


def integer(summary: Summary, groups: Sequence[Group]) -> ReportTable:
    def cells(group: Group, method: str) -> list[str]:
        own, base = (group.used(each, "integer_objective").mean(axis=0) for each in (method, summary.baseline))
        found, both = np.isfinite(own), np.isfinite(own - base)
        proven = (group.used(method, "integer_proven") > 0).all(axis=0)
        counts = [_share(found.sum(), group), _share(proven.sum(), group)]
        if not found.any():
            return [*counts, "n/a", "n/a", "n/a"]
        mark, gap = INCOMPLETE * (not found.all()), group.used(method, "integer_gap")[:, found].mean()
        excess = f"{(own - base)[both].mean():+.4g}" if both.any() else "n/a"
        return [*counts, f"{mark}{own[found].mean():.7g}", excess, f"{mark}{gap:.2%}" if math.isfinite(gap) else "n/a"]

    caption = (
        f"Means over the instances on which the method found a solution ({INCOMPLETE} if it did not on all). "
        "The difference covers those on which the baseline found one too."
    )
    headings = ["found", "proven", "objective", f"minus {summary.baseline}", "gap"]
    return _by_method("Integer solutions", caption, headings, summary, groups, cells)


def time_to_proof(summary: Summary, groups: Sequence[Group]) -> ReportTable:
    base, by_group = summary.baseline, {group: Proofs(group) for group in groups}

    def cells(group: Group, method: str) -> list[str]:
        proofs = by_group[group]
        count, nodes = proofs.count(method), proofs.nodes(method)
        return [
            "n/a" if count is None else _share(count, group),
            INCOMPLETE * (nodes is not None and count != len(group.instances)) + _number(nodes),
            ratio_text(proofs.nodes_ratio(method, base), "nodes", method == base),
            _number(proofs.seconds.mean(method)),
            ratio_text(proofs.seconds.ratio(method, base), "seconds", method == base),
        ]

    caption = (
        f"Shifted geometric means, with shifts of {SHIFTS['nodes']:g} nodes and {SHIFTS['seconds']:g} s. "
        f"A run without a proof {_UNSOLVED}. Nodes cover only proven instances ({INCOMPLETE} if those are not all)."
    )
    headings = ["proven", "nodes", f"nodes vs {base}", "seconds", f"vs {base}"]
    return _by_method("Time to proof", caption, headings, summary, groups, cells)


def further_tables(summary: Summary) -> list[ReportTable]:
    """Returns the tables that follow the comparison, as far as the runs have figures for them."""
    wanted = {seeds: bool(summary.results.repeated), shifted_means: True}
    wanted |= {integer: summary.has_integer, time_to_proof: summary.has_tree}
    return [table(summary, summary.groups) for table, shown in wanted.items() if shown]


def other_pairs(summary: Summary) -> ReportTable:
    """Returns the ratios of the pairs that do not include the baseline."""
    pairs = list(combinations([method for method in summary.results.methods if method != summary.baseline], 2))
    labels = ["group", "method", "against"][len(summary.groups) == 1 :]
    lines = [
        ["" if place else group.name, method, other][-len(labels) :]
        + [ratio_text(group.ratio(method, other, field), field) for field in COMPARED]
        for group in summary.groups
        for place, (method, other) in enumerate(pairs)
    ]
    caption = "The ratio of the two methods' means, with a paired 95% bootstrap interval."
    return ReportTable("Other pairs", caption, [*labels, *COMPARED], lines, len(labels))


def _by_method(
    title: str,
    caption: str,
    headings: list[str],
    summary: Summary,
    groups: Sequence[Group],
    cells: Cells,
    methods: Sequence[str] = (),
) -> ReportTable:
    labels = ["group", "method"] if len(groups) > 1 else ["method"]
    lines = [
        ["" if place else group.name, method][-len(labels) :] + cells(group, method)
        for group in groups
        for place, method in enumerate(methods or summary.results.methods)
    ]
    return ReportTable(title, caption, [*labels, *headings], lines, len(labels))


def _compared(summary: Summary) -> list[str]:
    return [heading for field in COMPARED for heading in (field, f"vs {summary.baseline}")]


def _share(count: int, group: Group) -> str:
    return f"{count}/{len(group.instances)}"


def _mean(group: Group, method: str, field: str, scale: float = 1) -> str:
    mean = group.mean(method, field)
    return "n/a" if mean is None else f"{group.mark(method)}{_number(scale * mean)}"


def _number(value: float | None) -> str:
    """Writes at least three significant digits, and no exponent."""
    if value is None:
        return "n/a"
    decimals = max(1, 2 - math.floor(math.log10(value))) if value > 0 else 1
    return f"{value:.{decimals}f}"


def ratio_text(ratio: Ratio | None, field: str, to_itself: bool = False) -> str:
    """Writes a ratio of this field with its marks and its interval."""
    if ratio is None:
        return "n/a"
    if to_itself:
        return "1"
    decimals = 3 if ratio.value < (2 if field == "iterations" else 0.1) else 2 if ratio.value < 100 else 0
    interval = f" [{ratio.interval[0]:.{decimals}f}, {ratio.interval[1]:.{decimals}f}]" if ratio.interval else ""
    return f"{ratio.sign}{ratio.value:.{decimals}f}{interval}"
