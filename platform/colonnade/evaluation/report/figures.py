"""The unrounded figures of an evaluation, as summary.csv and MLflow get them."""

from collections.abc import Iterator
from typing import Any

from colonnade.evaluation.report.intervals import Ratio
from colonnade.evaluation.report.proofs import Proofs
from colonnade.evaluation.report.results import COMPARED, PHASES
from colonnade.evaluation.report.shifted import ShiftedMeans
from colonnade.evaluation.report.summary import Group, Summary
from colonnade.evaluation.report.tables import as_csv

_MEANS = ("iterations", "pricing_calls", "columns_added", "seconds", *PHASES)
_ALWAYS_LOGGED = ("solved", "paired", "proven", "proof_seconds", "shifted_iterations", "shifted_seconds")


def summary_csv(summary: Summary) -> str:
    lines = [line for group in summary.groups for line in figures(summary, group)]
    return as_csv(list(lines[0]), [line.values() for line in lines])


def figures(summary: Summary, group: Group) -> Iterator[dict[str, Any]]:
    """Yields each method's means and ratios, by their names in summary.csv."""
    base, proofs = summary.baseline, Proofs(group) if summary.has_tree else None
    shifted = {field: ShiftedMeans(group, field) for field in COMPARED}
    for method in summary.results.methods:
        line: dict[str, Any] = {"group": group.name, "method": method, "instances": len(group.instances)}
        line |= {"solved": group.solved(method), "paired": int(group.measured(method, base).sum())}
        line["cut_short"] = group.cut_short(method)
        line |= {field: group.mean(method, field) for field in _MEANS} | {"baseline": base}
        for field in COMPARED:
            line |= _ratio_figures(field, group.ratio(method, base, field))
        if proofs:
            line |= {"proven": proofs.count(method), "nodes": proofs.nodes(method)}
            line["proof_seconds"] = proofs.seconds.mean(method)
            line |= _ratio_figures("proof_seconds", proofs.seconds.ratio(method, base))
            line |= _ratio_figures("nodes", proofs.nodes_ratio(method, base))
        for field, own in shifted.items():
            line |= {f"shifted_{field}": own.mean(method)} | _ratio_figures(f"shifted_{field}", own.ratio(method, base))
        line["seeds"] = len(summary.results.names(method))
        line |= {f"{field}_seed_sd": group.seed_spread(method, field) for field in COMPARED}
        yield line | {"failed": group.failed(method)}


def metrics(summary: Summary, line: dict[str, Any]) -> dict[str, float]:
    """Returns the MLflow metrics of one line of `figures`. A metric has no marks, so marked means are left out."""
    names = {name: name for name in _ALWAYS_LOGGED}
    if line["method"] in summary.results.seeds:
        names["seeds"] = "seeds"
    if line.get("proven") == line["instances"]:
        names["nodes"] = "nodes"
    names[f"nodes_vs_{summary.baseline}"] = "nodes_ratio"
    if not (line["cut_short"] or line["failed"]):
        names |= {name: name for name in (*COMPARED, "columns_added", *(f"{field}_seed_sd" for field in COMPARED))}
    if not (line["cut_short"] or summary.overall.cut_short(summary.baseline)):
        ends = [(field, end) for field in COMPARED for end in ("", "_low", "_high")]
        names |= {f"{field}_vs_{summary.baseline}{end}": f"{field}_ratio{end}" for field, end in ends}
    return {metric: line[name] for metric, name in names.items() if line.get(name) is not None}


def _ratio_figures(name: str, ratio: Ratio | None) -> dict[str, float | None]:
    low, high = (ratio and ratio.interval) or (None, None)
    return {f"{name}_ratio": ratio.value if ratio else None, f"{name}_ratio_low": low, f"{name}_ratio_high": high}
