"""What `colonnade solve` shows a person: the progress line, the plan and the summary."""

import math

import numpy as np
from rich.console import Console
from rich.progress import Progress, SpinnerColumn, TextColumn, TimeElapsedColumn

from colonnade.cg.abilities import offers
from colonnade.cg.outcome import Outcome, TreeStatus
from colonnade.cg.problem import HasPlans, Plan
from colonnade.cg.result import Result, Status
from colonnade.cg.state import State
from colonnade.jobs.solve import Solving
from colonnade.terminal import say, show_table


def solve_with_progress(solving: Solving) -> Outcome:
    """Solves, with one line on standard error that says how far it has come."""
    columns = SpinnerColumn(), TimeElapsedColumn(), TextColumn("{task.description}", markup=False)
    with Progress(*columns, console=Console(stderr=True), transient=True, refresh_per_second=4) as progress:
        task = progress.add_task("starting (the first run compiles its kernels)", total=None)

        def watch(status: State | TreeStatus) -> None:
            progress.update(task, description=_progress(status))

        run = solving.method.start(solving.problem, solving.seed, watch)
        while not run.finished:
            watch(run.state)
            run.add(run.selector.choose(run.state))
        progress.update(task, description=f"LP: {_lp_summary(run.result())}; seeking an integer solution")
        return run.outcome()


def _progress(status: State | TreeStatus) -> str:
    def known(value: float) -> str:
        return number(value) if math.isfinite(value) else "none yet"

    if isinstance(status, TreeStatus):
        plan, bound = known(status.objective), known(status.lower_bound)
        gap = (status.objective - status.lower_bound) / abs(status.objective or math.nan)
        line = f"tree: {status.nodes:,} nodes, {status.open_nodes:,} open, best plan {plan}, bound {bound}"
        return line + (f", gap {100 * gap:.3g}%" if math.isfinite(gap) else "")
    value = known(status.solution.objective if status.solution.feasible else math.inf)
    return f"LP: iteration {status.iteration:,}, value {value}, bound {known(status.lower_bound)}"


def show_outcome(solving: Solving, outcome: Outcome) -> None:
    """The plan comes first, so that the summary is still on the screen after a long one."""
    problem, result = solving.problem, outcome.result
    if outcome.solution is not None:
        _show_plan(outcome.solution.plan)
    lines = {
        "instance": f"{solving.name} ({problem.name}, {len(problem.rows):,} rows)",
        **({"read as": solving.reading.summary} if solving.reading else {}),
        "LP": _lp_summary(result),
        "work": f"{result.iterations:,} iterations, {result.pricing_calls:,} pricing calls, "
        f"{result.columns_added:,} columns added",
        "seconds": f"{result.seconds:.2f}",
    }
    if outcome.tree is not None and outcome.tree.nodes > 1:
        lines["tree"] = f"{outcome.tree.nodes:,} nodes, {outcome.tree.open_nodes:,} left open"
    if solving.method.integer is not None and offers(problem, HasPlans) and result.status != Status.INFEASIBLE:
        lines["seconds"] += f" for the LP, {outcome.integer_seconds:.2f} for the integer finish"
        lines["integer"] = integer_summary(outcome)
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
    if not math.isfinite(solution.lower_bound):
        return f"{number(solution.objective)}, not proven: there is no bound"
    gap = f", gap {100 * solution.gap:.3g}%" if math.isfinite(solution.gap) else ""
    return f"{number(solution.objective)}, not proven: bound {number(solution.lower_bound)}{gap}"


def number(value: float) -> str:
    return np.format_float_positional(round(value, 6) + 0.0, trim="-")


def _lp_summary(result: Result) -> str:
    if result.status == Status.INFEASIBLE:
        return f"infeasible: {result.reason}"
    value = "no feasible value" if result.lp_objective is None else number(result.lp_objective)
    if result.status == Status.OPTIMAL:
        return f"{value}, optimal"
    bound = "no bound" if result.lower_bound is None else f"bound {number(result.lower_bound)}"
    return f"{value}, {bound}: not solved to the end ({result.status})"


def _show_plan(plan: Plan) -> None:
    if plan.records:
        headings = list(plan.records[0])
        lines = [[_cell(record[heading]) for heading in headings] for record in plan.records]
        show_table([heading.replace("_", " ") for heading in headings], lines, left=len(headings))


def _cell(value: object) -> str:
    if isinstance(value, list | tuple | np.ndarray):
        return (", " if any(isinstance(item, str) for item in value) else " ").join(map(_cell, value))
    return np.format_float_positional(value, precision=9, trim="-") if isinstance(value, float) else str(value)
