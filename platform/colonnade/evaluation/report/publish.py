"""Where a summary goes: the terminal, files, and MLflow."""

import base64
from pathlib import Path
from typing import Any

from colonnade.evaluation.report import tables
from colonnade.evaluation.report.escape import one_line
from colonnade.evaluation.report.methods import Settings, descriptions, settings_table
from colonnade.evaluation.report.summary import Summary
from colonnade.evaluation.report.tables import COMPARED, Table
from colonnade.output import write_atomically
from colonnade.terminal import say, show_table
from colonnade.tracking import Job

_ALWAYS_LOGGED = ("solved", "proven", "nodes", "proof_seconds", "shifted_iterations", "shifted_seconds")
_MOST_LISTED = 200
_MOST_CAUSES_PRINTED = 3


def show_summary(summary: Summary) -> None:
    groups = list(dict.fromkeys([*summary.panels, summary.overall]))
    shown = [tables.comparison(summary, groups, brief=True), *tables.further_tables(summary, groups)]
    for table in shown:
        show_table(table.headings, table.lines, table.left)
        say(table.caption)
    for warning in summary.warnings():
        say(f"! {warning}")
    causes = {name: f"{method}: {run['note']}" for name, method, run in summary.unsolved()[::-1] if run["note"]}
    for name in list(causes)[::-1][:_MOST_CAUSES_PRINTED]:
        say(one_line(f"! {name}, {causes[name]}"))


def write_report(folder: Path, summary: Summary, facts: dict[str, Any], settings: Settings) -> list[Path]:
    """Writes the page, the tables and the plots, and returns their paths."""
    import jinja2

    from colonnade.evaluation.report.plots import draw_all

    comparison, phases = tables.comparison(summary, summary.groups), tables.phases(summary)
    further = tables.further_tables(summary, summary.groups)
    main = [comparison, phases, *further]
    warnings, plots = summary.warnings(), draw_all(summary)
    environment = jinja2.Environment(autoescape=True, undefined=jinja2.StrictUndefined, trim_blocks=True)
    page = environment.from_string(Path(__file__).with_name("page.html").read_text(encoding="utf-8")).render(
        summary=summary,
        facts=facts,
        warnings=warnings,
        first=[descriptions(settings), comparison, *further],
        plots=[(plot, base64.b64encode(plot.svg).decode()) for plot in plots],
        tables=[phases, *(tables.pairs(summary, field) for field in COMPARED)],
        troubles=[table for table in (_disagreements(summary), _unsolved(summary)) if table.lines],
        settings=settings_table(settings),
    )
    files = {
        "report.html": page,
        "summary.csv": tables.summary_csv(summary),
        "summary.md": tables.as_markdown(main, warnings),
        "summary.tex": tables.as_latex(main, warnings),
    }
    for name, content in files.items():
        write_atomically(folder / name, content.encode(errors="backslashreplace"))
    (folder / "plots").mkdir(exist_ok=True)
    for plot in plots:
        write_atomically(folder / "plots" / f"{plot.name}.svg", plot.svg)
    return [folder / name for name in (*files, "plots")]


def log_summary(job: Job, summary: Summary, settings: Settings) -> None:
    """The job's run counts what went wrong. Each method is a child run, so that MLflow can list them side by side."""
    overall = summary.overall
    unsolved = sum(len(overall.instances) - overall.solved(method) for method in settings)
    job.log(
        {
            "instances": len(overall.instances),
            "paired_instances": len(overall.paired),
            "unsolved_runs": unsolved,
            "lp_disagreements": len(summary.disagreements),
        }
    )
    for line in tables.figures(summary, overall):
        child = job.child(line["method"], line["method"], settings[line["method"]])
        child.log(_metrics(line, summary))
        child.end()


def _metrics(line: dict[str, Any], summary: Summary) -> dict[str, float]:
    """A metric cannot carry a mark, so a mean with runs that were cut short is left to the tables."""
    names = {name: name for name in _ALWAYS_LOGGED}
    if line["method"] in summary.results.seeds:
        names["seeds"] = "seeds"
    if not line["cut_short"]:
        names |= {name: name for name in (*COMPARED, "columns_added", *(f"{field}_seed_sd" for field in COMPARED))}
        if not summary.overall.cut_short(summary.baseline):
            ends = [(field, end) for field in COMPARED for end in ("", "_low", "_high")]
            names |= {f"{field}_vs_{summary.baseline}{end}": f"{field}_ratio{end}" for field, end in ends}
    return {metric: line[name] for metric, name in names.items() if line.get(name) is not None}


def _disagreements(summary: Summary) -> Table:
    def claim(run: dict[str, Any]) -> str:
        if run["status"] == "optimal":
            return f"{run['lp_objective']:.10g}"
        bounds = [run.get("lower_bound"), run.get("lp_objective")]
        known = " to ".join("?" if bound is None else f"{bound:.10g}" for bound in bounds)
        return run["status"] if bounds == [None, None] else f"{known} ({run['status']})"

    results, runs = summary.results, summary.results.runs
    methods = [name for method in results.methods for name in results.names(method)]
    lines = [[name, *(claim(runs[name][method]) for method in methods)] for name in summary.disagreements]
    caption = (
        "No LP value fits all of these runs to a relative 1e-6. Unless the methods change the problem, one is wrong."
    )
    return _listing("LP values that disagree", caption, ["instance", *methods], lines, left=1)


def _unsolved(summary: Summary) -> Table:
    lines = [[name, method, run["status"], run["note"] or ""] for name, method, run in summary.unsolved()]
    return _listing("Runs that did not end optimal", "", ["instance", "method", "status", "cause"], lines, left=4)


def _listing(title: str, caption: str, headings: list[str], lines: list[list[str]], left: int) -> Table:
    if len(lines) > _MOST_LISTED:
        caption += f" These are the first {_MOST_LISTED} of {len(lines)}; results.csv has them all."
    return Table(title, caption, headings, lines[:_MOST_LISTED], left)
