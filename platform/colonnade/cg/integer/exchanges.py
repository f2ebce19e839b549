"""The replacement of exchange columns by true ones, since a plan cannot hold exchange columns."""

import math
from contextlib import suppress
from dataclasses import replace

import numpy as np

from colonnade.cg.abilities import offers
from colonnade.cg.arrays import IntArray
from colonnade.cg.columns import Columns
from colonnade.cg.integer.uses import owners
from colonnade.cg.loop import ColumnGeneration
from colonnade.cg.master import InfeasibleMaster, OutOfTime
from colonnade.cg.problem import HasExchangeColumns, Problem


def exchange_positions(problem: Problem, columns: Columns) -> IntArray:
    """Returns the positions of the exchange columns, which are those with a negative coefficient."""
    if not offers(problem, HasExchangeColumns):
        return np.empty(0, np.int64)
    return np.unique(owners(columns)[columns.values < 0])


def drop_exchange_columns(run: ColumnGeneration, deadline: float = math.inf) -> None:
    """Leaves a finished run with a master and a solution of true columns only, or with no solution if time runs out.

    The solution keeps its duals: they are the ones that pricing has seen, and the master's value has not risen.
    """
    problem, master, solution = run.problem, run.master, run.solution
    exchanges = exchange_positions(problem, master.columns)
    if len(exchanges) == 0 or not offers(problem, HasExchangeColumns):
        return
    if solution is not None and len(solution.values) != len(master.columns):
        solution = None  # the run met its time limit after its master had changed
    if solution is not None:
        master.add(problem.without_exchanges(master.columns, solution.values))
    master.remove(exchanges)
    master.deadline, run.progress.solution = deadline, None
    if solution is not None:
        with suppress(InfeasibleMaster, OutOfTime):
            reduced_costs = master.columns.reduced_costs(solution.duals)
            run.progress.solution = replace(master.solve(), duals=solution.duals, reduced_costs=reduced_costs)
