"""The output of `colonnade solve` for people: the progress line, the plan and the summary."""

import math
import shutil

import numpy as np
from rich.console import Console
from rich.progress import Progress, SpinnerColumn, TextColumn, TimeElapsedColumn

from colonnade.cg.abilities import objective_of, offers
from colonnade.cg.outcome import Outcome, TreeStatus
from colonnade.cg.problem import HasPlans, Plan
from colonnade.cg.result import Result, Status
from colonnade.cg.state import State
from colonnade.jobs.solve import Solving
from colonnade.terminal import say, show_table

_SUMMARY_LINES = 14
"""The part of the screen that is left for the summary and the table's frame."""
_FEWEST_RECORDS = 10
_NARROWEST_CELL = 16
_CELL_MARGIN = 3


def solve_with_progress(solving: Solving) -> Outcome:
    """Solves, with one line on standard error that says how far it has come."""
    columns = SpinnerColumn(), TimeElapsedColumn(), TextColumn("{task.description}", markup=False)
    with Progress(*columns, console=Console(stderr=True), transient=True, refresh_per_second=4) as progress:
        task = progress.add_task("starting (the first run compiles its kernels)", total=None)

        return solving.run(lambda status: progress.update(task, description=_progress(status)))


def _progress(status: State | Result | TreeStatus) -> str:
    def known(value: float) -> str:
        return number(value) if math.isfinite(value) else "none yet"

    if isinstance(status, Result):
        return f"LP: {_lp_summary(status)}; seeking an integer solution"
    if isinstance(status, TreeStatus):
        plan, bound = known(status.objective), known(status.bound)
        gap = abs((status.objective - status.bound) / (status.objective or math.nan))
        line = f"tree: {status.nodes:,} nodes, {status.open_nodes:,} open, best plan {plan}, bound {bound}"
        return line + (f", gap {100 * gap:.3g}%" if math.isfinite(gap) else "")
    stated = objective_of(status.problem).stated
    value = known(stated(status.solution.objective) if status.solution.feasible else math.inf)
    return f"LP: iteration {status.iteration:,}, value {value}, bound {known(stated(status.lower_bound))}"


def show_outcome(solving: Solving, outcome: Outcome, interrupted: bool) -> None:
    """Prints the start of the plan, and then the summary."""
    problem, result = solving.problem, outcome.result
    if outcome.solution is not None:
        _show_plan(outcome.solution.plan)
    lines = {
        "instance": f"{solving.name} ({problem.name}, {len(problem.rows):,} rows)",
        **({"read as": solving.reading.summary} if solving.reading else {}),
        "LP": _lp_summary(result),
        "work": f"{_counted(result.iterations, 'iteration')}, {_counted(result.pricing_calls, 'pricing call')}, "
        f"{_counted(result.columns_added, 'column')} added",
        "seconds": f"{result.seconds:.2f}",
    }
    if outcome.tree is not None and outcome.tree.nodes > 1:
        lines["tree"] = f"{outcome.tree.nodes:,} nodes, {outcome.tree.open_nodes:,} left open"
    if solving.method.integer is not None and offers(problem, HasPlans) and not result.status.has_no_optimum:
        lines["seconds"] += f" for the LP, {outcome.integer_seconds:.2f} for the integer finish"
        lines["integer"] = (
            "no solution found so far" if interrupted and not outcome.solution else integer_summary(outcome)
        )
    for label, text in lines.items():
        say(f"{label:<10}{text}")


def integer_summary(outcome: Outcome) -> str:
    solution = outcome.solution
    if solution is None:
        if outcome.reason:
            return f"infeasible: {outcome.reason}"
        return "no solution found, though there may be one: allow more with time_limit=SECONDS or integer.dives=COUNT"
    if solution.proven:
        return f"{number(solution.objective)}, proven optimal"
    if not math.isfinite(solution.bound):
        return f"{number(solution.objective)}, not proven: there is no bound"
    gap = f", gap {100 * solution.gap:.3g}%" if math.isfinite(solution.gap) else ""
    return f"{number(solution.objective)}, not proven: bound {number(solution.bound)}{gap}"


def number(value: float) -> str:
    return np.format_float_positional(round(value, 6) + 0.0, trim="-")


def _counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def _lp_summary(result: Result) -> str:
    if result.status == Status.INFEASIBLE:
        return f"infeasible: {result.reason}"
    if result.status == Status.UNBOUNDED:
        return "unbounded: some columns can improve the value without limit"
    value = "no feasible value" if result.lp_objective is None else number(result.lp_objective)
    if result.status == Status.OPTIMAL:
        return f"{value}, optimal"
    bound = "no bound" if result.lp_bound is None else f"bound {number(result.lp_bound)}"
    return f"{value}, {bound}: not solved to the end ({result.status})"


def _show_plan(plan: Plan) -> None:
    """Prints as much of the plan as fits on the screen, with one line for each record."""
    if not plan.records:
        return
    screen = shutil.get_terminal_size((120, 24))
    records = plan.records[: max(screen.lines - _SUMMARY_LINES, _FEWEST_RECORDS)]
    headings = [key.replace("_", " ") for key in records[0]]
    whole = [[_cell(record[key]).replace("\n", " ") for key in records[0]] for record in records]
    widths = [max(map(len, column)) + _CELL_MARGIN for column in zip(headings, *whole, strict=True)]
    fitting = (
        most for most in range(screen.columns, 0, -1) if sum(min(each, most) for each in widths) <= screen.columns
    )
    width = max(next(fitting, 0) - _CELL_MARGIN, _NARROWEST_CELL)
    shown = [[_shortened(text, width) for text in line] for line in whole]
    show_table(headings, shown, left=len(headings))
    advice = "For the whole plan, add --plan plan.csv or --json"
    if len(records) < len(plan.records):
        say(f"plan      {len(records)} of {len(plan.records):,} {plan.kind} are shown. {advice}")
    elif shown != whole:
        say(f"plan      long lines are cut. {advice}")


def _shortened(text: str, width: int) -> str:
    return text if len(text) <= width else text[: width - 4].rsplit(" ", 1)[0] + " ..."


def _cell(value: object) -> str:
    if isinstance(value, list | tuple | np.ndarray):
        return (", " if any(isinstance(item, str) for item in value) else " ").join(map(_cell, value))
    return np.format_float_positional(value, precision=9, trim="-") if isinstance(value, float) else str(value)
