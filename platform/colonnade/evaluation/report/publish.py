"""Sends the summary of an evaluation to the terminal, to files and to MLflow."""

import base64
import math
from pathlib import Path
from typing import Any

from colonnade.evaluation.report import comparisons, tables
from colonnade.evaluation.report.escape import one_line
from colonnade.evaluation.report.figures import figures, metrics, summary_csv
from colonnade.evaluation.report.methods import MethodSettings, descriptions, settings_table
from colonnade.evaluation.report.results import RunRecord, bound_of, sign_of
from colonnade.evaluation.report.summary import Summary
from colonnade.evaluation.report.tables import ReportTable
from colonnade.output import write_atomically
from colonnade.terminal import say, show_table
from colonnade.tracking import Job

_MOST_LISTED = 200
_MOST_CAUSES_PRINTED = 3


def show_summary(summary: Summary, by_phase: bool = False) -> None:
    if readings := _readings(summary).lines:
        say(one_line(f"Read {readings[0][0]}: {readings[0][1]}"))
    table = comparisons.for_terminal(summary, by_phase)
    show_table(table.headings, table.lines, table.left)
    say(table.caption)
    for warning in summary.warnings():
        say(f"! {warning}")
    causes: dict[str, str] = {}
    for name, method, run in summary.unsolved():
        if run["note"]:
            causes.setdefault(name, f"{method}: {run['note']}")
    for name in list(causes)[:_MOST_CAUSES_PRINTED]:
        say(one_line(f"! {name}, {causes[name]}"))


def write_report(folder: Path, summary: Summary, facts: dict[str, Any], settings: MethodSettings) -> list[Path]:
    """Writes the page, the tables and the plots, and returns their paths."""
    from colonnade.evaluation.report.plots import draw_all

    comparison, phases = comparisons.comparison(summary, summary.groups), comparisons.phases(summary, summary.groups)
    further = comparisons.further_tables(summary)
    main = [comparison, phases, *further]
    warnings, plots = summary.warnings(), draw_all(summary)
    page = rendered(
        "page.html",
        summary=summary,
        facts=facts,
        warnings=warnings,
        above=[descriptions(settings), comparison, *further, _disagreements(summary), _unsolved(summary)],
        plots=[(plot, base64.b64encode(plot.files["svg"]).decode()) for plot in plots],
        below=[phases, comparisons.other_pairs(summary), settings_table(settings), _readings(summary)],
    )
    files = {
        "report.html": page,
        "summary.csv": summary_csv(summary),
        "summary.md": tables.as_markdown(main, warnings),
        "summary.tex": tables.as_latex(main, warnings),
    }
    for name, text in files.items():
        write_atomically(folder / name, text.encode(errors="backslashreplace"))
    (folder / "plots").mkdir(exist_ok=True)
    for plot in plots:
        for ending, content in plot.files.items():
            write_atomically(folder / "plots" / f"{plot.name}.{ending}", content)
    return [folder / name for name in (*files, "plots")]


def study_page(evaluation: str, **content: Any) -> str:
    """Returns an evaluation's page with the answer of a study at its top. study.html names the content."""
    head, body = evaluation.replace("<title>Evaluation", "<title>Study", 1).split("<body>", 1)
    return f"{head}<body>\n{rendered('study.html', **content)}{body}"


def rendered(template: str, **content: Any) -> str:
    """Fills in one of the pages in this folder."""
    import jinja2

    loader = jinja2.FileSystemLoader(Path(__file__).parent)
    environment = jinja2.Environment(loader=loader, autoescape=True, undefined=jinja2.StrictUndefined, trim_blocks=True)
    return environment.get_template(template).render(**content)


def log_summary(job: Job, summary: Summary, settings: MethodSettings) -> None:
    """Logs the counts to the job's run, and each method to a child run, so that MLflow lists them side by side."""
    overall = summary.overall
    unsolved = sum(len(overall.instances) - overall.solved(method) for method in settings)
    job.log(
        {
            "instances": len(overall.instances),
            "paired_instances": int(overall.measured(*summary.results.methods).sum()),
            "unsolved_runs": unsolved,
            "lp_disagreements": len(summary.disagreements),
        }
    )
    lines = list(figures(summary, overall))
    for line in lines:
        child = job.child(line["method"], line["method"], settings[line["method"]])
        child.log(metrics(summary, line))
        child.end()
    job.rank(line["method"] for line in sorted(lines, key=_merit))


def _merit(line: dict[str, Any]) -> tuple[float, ...]:
    """Sorts the best method first: by proofs and their time, then by solved instances and iterations."""
    seconds, iterations = (math.inf if line.get(key) is None else line[key] for key in ("proof_seconds", "iterations"))
    return -(line.get("proven") or 0), seconds, -line["solved"], iterations


def _readings(summary: Summary) -> ReportTable:
    read = dict.fromkeys((name, run["read_as"]) for name, _, run in summary.results.every_run() if run.get("read_as"))
    return _listing("How the instances were read", "", ["instance", "read as"], [list(each) for each in read])


def _disagreements(summary: Summary) -> ReportTable:
    def claim(run: RunRecord) -> str:
        if run["status"] == "optimal":
            return f"{run['lp_objective']:.10g}"
        bounds = [bound_of(run), run.get("lp_objective")][:: sign_of(run)]
        known = " to ".join("?" if bound is None else f"{bound:.10g}" for bound in bounds)
        return run["status"] if bounds == [None, None] else f"{known} ({run['status']})"

    flagged = set(summary.disagreements)
    lines = [[name, method, claim(run)] for name, method, run in summary.results.every_run() if name in flagged]
    caption = (
        "No LP value fits all of these runs to a relative 1e-6. Unless the methods change the problem, one is wrong."
    )
    return _listing("LP values that disagree", caption, ["instance", "method", "LP value"], lines)


def _unsolved(summary: Summary) -> ReportTable:
    lines = [[name, method, run["status"], run["note"] or ""] for name, method, run in summary.unsolved()]
    return _listing("Runs that did not end optimal", "", ["instance", "method", "status", "cause"], lines)


def _listing(title: str, caption: str, headings: list[str], lines: list[list[str]]) -> ReportTable:
    if len(lines) > _MOST_LISTED:
        caption += f" These are the first {_MOST_LISTED} of {len(lines)}; results.csv has them all."
    return ReportTable(title, caption, headings, lines[:_MOST_LISTED], len(headings))
