"""The tables of an evaluation, and their CSV, Markdown and LaTeX forms."""

import csv
import io
import math
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from colonnade.evaluation.report import escape
from colonnade.evaluation.report.intervals import Ratio
from colonnade.evaluation.report.proofs import Proofs
from colonnade.evaluation.report.results import Results, disagree
from colonnade.evaluation.report.shifted import SHIFTS, Shifted
from colonnade.evaluation.report.summary import Group, Summary

PHASES = ("master_seconds", "pricing_seconds", "selection_seconds", "integer_seconds")
COMPARED = ("iterations", "seconds")
_MEANS = ("iterations", "pricing_calls", "columns_added", "seconds", *PHASES)
_FIELDS = (
    *("status", "lp_objective", "lower_bound", "iterations", "pricing_calls", "columns_added", "seconds"),
    *("integer_objective", "integer_proven", "integer_bound", "integer_gap", *PHASES, "note"),
)


@dataclass(frozen=True)
class Table:
    """Plain text. The first `left` columns are labels, the rest are figures."""

    title: str
    caption: str
    headings: list[str]
    lines: list[list[str]]
    left: int = 1


def results_csv(results: Results) -> str:
    lines = []
    for name in results.instances:
        shared = results.groups[name], disagree(results.runs[name].values())
        lines += [
            (name, method, *map(run.get, _FIELDS), *shared, run.get("nodes"), seed)
            for method in results.methods
            for seed, run in zip(results.seeds.get(method, (None,)), results.of(name, method), strict=True)
        ]
    return as_csv(("instance", "method", *_FIELDS, "group", "lp_disagreement", "nodes", "seed"), lines)


def summary_csv(summary: Summary) -> str:
    lines = [line for group in summary.groups for line in figures(summary, group)]
    return as_csv(list(lines[0]), [list(line.values()) for line in lines])


def figures(summary: Summary, group: Group) -> Iterator[dict[str, Any]]:
    """For each method, every mean and ratio by its name in summary.csv, unrounded."""
    base, proofs = summary.baseline, Proofs(summary, group) if summary.has_tree else None
    shifted = {field: Shifted(summary, group, field) for field in COMPARED}
    for method in summary.results.methods:
        line: dict[str, Any] = {"group": group.name, "method": method, "instances": len(group.instances)}
        line |= {"solved": group.solved(method), "paired": len(group.paired), "cut_short": group.cut_short(method)}
        line |= {field: group.mean(method, field) for field in _MEANS} | {"baseline": base}
        for field in COMPARED:
            line |= _ratio_figures(field, group.ratio(method, base, field))
        if proofs:
            line |= {"proven": proofs.count(method), "nodes": proofs.nodes(method)}
            line["proof_seconds"] = proofs.seconds.mean(method)
            line |= _ratio_figures("proof_seconds", proofs.seconds.ratio(method, base))
        for field, own in shifted.items():
            line |= {f"shifted_{field}": own.mean(method)} | _ratio_figures(f"shifted_{field}", own.ratio(method, base))
        line["seeds"] = len(summary.results.names(method))
        yield line | {f"{field}_seed_sd": group.seed_spread(method, field) for field in COMPARED}


def _ratio_figures(name: str, ratio: Ratio | None) -> dict[str, float | None]:
    low, high = (ratio and ratio.interval) or (None, None)
    return {f"{name}_ratio": ratio.value if ratio else None, f"{name}_ratio_low": low, f"{name}_ratio_high": high}


def comparison(summary: Summary, groups: Sequence[Group], brief: bool = False) -> Table:
    base = summary.baseline

    def cells(group: Group, method: str) -> list[str]:
        iterations, seconds = (_ratio(group, method, base, each) for each in COMPARED)
        return [
            f"{group.solved(method)}/{len(group.instances)}",
            *(_mean(group, method, "iterations"), iterations),
            *([] if brief else [_mean(group, method, "columns_added")]),
            *(_mean(group, method, "seconds"), seconds),
        ]

    caption = f"Means over the instances, and ratios to {base} with paired 95% bootstrap intervals. Lower is better."
    if summary.results.repeated:
        caption += " For a method of several seeds, means and intervals cover the seeds too."
    headings = ["solved", "iterations", f"vs {base}", *([] if brief else ["columns"]), "seconds", f"vs {base}"]
    return _by_method("Comparison", caption, headings, summary, groups, cells)


def shifted_means(summary: Summary, groups: Sequence[Group]) -> Table:
    base = summary.baseline
    by_group = {group: {field: Shifted(summary, group, field) for field in COMPARED} for group in groups}

    def cells(group: Group, method: str) -> list[str]:
        line = [f"{group.solved(method)}/{len(group.instances)}"]
        for field, own in by_group[group].items():
            ratio = own.ratio(method, base)
            line += [_number(own.mean(method)), "1" if ratio and method == base else _ratio_text(ratio, field)]
        return line

    iterations, seconds = (own.charge for own in by_group[groups[0]].values())
    caption = (
        f"Shifted geometric means, with shifts of {SHIFTS['iterations']:g} iterations and {SHIFTS['seconds']:g} s. "
        f"An unsolved run counts as the longest of all ({iterations} iterations, {_number(seconds)} s)."
    )
    headings = ["solved", "iterations", f"vs {base}", "seconds", f"vs {base}"]
    return _by_method("Shifted geometric means", caption, headings, summary, groups, cells)


def seeds(summary: Summary, groups: Sequence[Group]) -> Table:
    base = summary.baseline

    def cells(group: Group, method: str) -> list[str]:
        line = [str(len(summary.results.seeds[method]))]
        for field in COMPARED:
            means, below = group.seed_means(method, field), group.mean(base, field)
            span = "n/a" if means is None or not below else f"{means.min() / below:.3f} to {means.max() / below:.3f}"
            line += [f"{_mean(group, method, field)} ± {_number(group.seed_spread(method, field))}", span]
        return line

    caption = "The mean and standard deviation of the seeds' own means, and the ratios of the best and the worst seed."
    headings = ["seeds", "iterations", f"vs {base}", "seconds", f"vs {base}"]
    return _by_method("Spread between seeds", caption, headings, summary, groups, cells, summary.results.repeated)


def phases(summary: Summary) -> Table:
    fields = [*(PHASES if summary.has_integer else PHASES[:-1]), "seconds"]
    headings = [field.removesuffix("_seconds") for field in fields[:-1]]

    def cells(group: Group, method: str) -> list[str]:
        return [*(_mean(group, method, field, 1000) for field in fields), _mean(group, method, "pricing_calls")]

    caption = "Means over the instances, in milliseconds. Selection includes a policy's features and inference."
    return _by_method("Time by phase", caption, [*headings, "total", "pricing calls"], summary, summary.groups, cells)


def integer(summary: Summary, groups: Sequence[Group]) -> Table:
    def cells(group: Group, method: str) -> list[str]:
        runs = [summary.results.of(instance, method) for instance in group.instances]
        found = sum(all(run.get("integer_objective") is not None for run in own) for own in runs)
        proven = sum(all(run.get("integer_proven") for run in own) for own in runs)
        counts = [f"{found}/{len(runs)}", f"{proven}/{len(runs)}"]
        objectives = {each: group.used(each, "integer_objective").mean(axis=0) for each in group.methods}
        seeking = {each: np.isfinite(own) for each, own in objectives.items() if np.isfinite(own).any()}
        shared = np.logical_and.reduce(list(seeking.values()))
        if method not in seeking or not shared.any():
            return [*counts, "n/a", "n/a"]
        gap = group.used(method, "integer_gap")[:, shared].mean()
        return [*counts, f"{objectives[method][shared].mean():.7g}", f"{gap:.2%}" if math.isfinite(gap) else "n/a"]

    caption = "Means cover the instances for which every method that found integer solutions found one."
    return _by_method("Integer solutions", caption, ["found", "proven", "objective", "gap"], summary, groups, cells)


def time_to_proof(summary: Summary, groups: Sequence[Group]) -> Table:
    base, by_group = summary.baseline, {group: Proofs(summary, group) for group in groups}

    def cells(group: Group, method: str) -> list[str]:
        proofs = by_group[group]
        count, ratio = proofs.count(method), proofs.seconds.ratio(method, base)
        return [
            "n/a" if count is None else f"{count}/{len(group.instances)}",
            _number(proofs.nodes(method)),
            _number(proofs.seconds.mean(method)),
            "1" if ratio and method == base else _ratio_text(ratio, "seconds"),
        ]

    caption = (
        f"Shifted geometric means, with shifts of {SHIFTS['nodes']:g} nodes and {SHIFTS['seconds']:g} s. A run without "
        f"a proof counts as the longest run of all ({_number(by_group[groups[0]].seconds.charge)} s). "
        "Nodes cover the instances that every method with a tree proved."
    )
    return _by_method("Time to proof", caption, ["proven", "nodes", "seconds", f"vs {base}"], summary, groups, cells)


def further_tables(summary: Summary, groups: Sequence[Group]) -> list[Table]:
    """Those that follow the comparison, if the runs have figures for them."""
    wanted = {seeds: bool(summary.results.repeated), shifted_means: True}
    wanted |= {integer: summary.has_integer, time_to_proof: summary.has_tree}
    return [table(summary, groups) for table, shown in wanted.items() if shown]


def pairs(summary: Summary, field: str) -> Table:
    methods = summary.results.methods

    def cells(group: Group, method: str) -> list[str]:
        return [_ratio(group, method, other, field) for other in methods]

    caption = f"The row's mean {field} over the column's, with a paired 95% bootstrap interval."
    return _by_method(f"Every pair: {field}", caption, methods, summary, summary.groups, cells)


def as_markdown(tables: Iterable[Table], warnings: Sequence[str]) -> str:
    blocks = [f"> {escape.markdown(warning)}" for warning in warnings]
    for table in tables:
        rule = [":--" if place < table.left else "--:" for place in range(len(table.headings))]
        head, *body = ([escape.markdown(cell) for cell in line] for line in (table.headings, *table.lines))
        grid = "\n".join(f"| {' | '.join(line)} |" for line in (head, rule, *body))
        blocks += [f"## {table.title}", escape.markdown(table.caption), grid]
    return "\n\n".join(blocks) + "\n"


def as_latex(tables: Iterable[Table], warnings: Sequence[str]) -> str:
    """Each caption repeats the warnings, since a table may be copied alone."""
    text = [r"% Needs \usepackage{booktabs}"]
    for table in tables:
        head, *body = (" & ".join(map(escape.latex, line)) + r" \\" for line in (table.headings, *table.lines))
        caption = escape.latex(" ".join([f"{table.title}.", table.caption, *warnings]))
        columns = "l" * table.left + "r" * (len(table.headings) - table.left)
        text += [
            "",
            r"\begin{table}",
            r"\centering\small",
            rf"\caption{{{caption}}}",
            rf"\begin{{tabular}}{{{columns}}}",
        ]
        text += [r"\toprule", head, r"\midrule", *body, r"\bottomrule", r"\end{tabular}", r"\end{table}"]
    return "\n".join(text) + "\n"


def _by_method(
    title: str,
    caption: str,
    headings: list[str],
    summary: Summary,
    groups: Sequence[Group],
    cells: Callable[[Group, str], list[str]],
    methods: Sequence[str] = (),
) -> Table:
    labels = ["group", "method"] if len(groups) > 1 else ["method"]
    lines = [
        ["" if place else group.name, method][-len(labels) :] + cells(group, method)
        for group in groups
        for place, method in enumerate(methods or summary.results.methods)
    ]
    return Table(title, caption, [*labels, *headings], lines, len(labels))


def _mean(group: Group, method: str, field: str, scale: float = 1) -> str:
    mean = group.mean(method, field)
    sign = "*" if group.limited(method) else "≥" if group.cut_short(method) else ""
    return "n/a" if mean is None else f"{sign}{_number(scale * mean)}"


def _number(value: float | None) -> str:
    """At least three significant digits, and no exponent."""
    if value is None:
        return "n/a"
    decimals = max(1, 2 - math.floor(math.log10(value))) if value > 0 else 1
    return f"{value:.{decimals}f}"


def _ratio(group: Group, method: str, other: str, field: str) -> str:
    ratio = group.ratio(method, other, field)
    return "1" if ratio and method == other else _ratio_text(ratio, field)


def _ratio_text(ratio: Ratio | None, field: str) -> str:
    if ratio is None:
        return "n/a"
    decimals = 3 if ratio.value < (2 if field == "iterations" else 0.1) else 2 if ratio.value < 100 else 0
    interval = f" [{ratio.interval[0]:.{decimals}f}, {ratio.interval[1]:.{decimals}f}]" if ratio.interval else ""
    return f"{ratio.sign}{ratio.value:.{decimals}f}{interval}"


def as_csv(headings: Sequence[str], lines: Iterable[Sequence[object]]) -> str:
    """None is an empty cell, and no text is a formula."""
    text = io.StringIO()
    writer = csv.writer(text)
    writer.writerows(map(_csv_cell, line) for line in (headings, *lines))
    return text.getvalue()


def _csv_cell(value: object) -> object:
    if isinstance(value, str):
        return escape.spreadsheet(value)
    return str(value).lower() if isinstance(value, bool) else value
