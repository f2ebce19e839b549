"""The candidate columns of one round."""

from collections.abc import Callable
from typing import NamedTuple

from colonnade.cg.arrays import FloatArray
from colonnade.cg.columns import Columns
from colonnade.cg.master import Master, MasterSolution


class Candidates(NamedTuple):
    """A pool of columns that are new to the master, with their reduced costs at its solution.

    Attributes:
        entering: maps the chosen candidates to the columns that enter the master.
    """

    solution: MasterSolution
    pool: Columns
    reduced_costs: FloatArray
    entering: Callable[[Columns], Columns] = lambda chosen: chosen


def new_candidates(columns: Columns, master: Master, solution: MasterSolution) -> Candidates | None:
    """Returns those columns that the master lacks, with an improving one first; None if none improves.

    A column of the master can have a reduced cost slightly below zero. It is not new, so it cannot cause a loop.
    """
    reduced_costs = columns.reduced_costs(solution.duals)
    order = master.lacks(columns)
    first = next((j for j in order if reduced_costs[j] < -solution.tolerance), None)
    if first is None:
        return None
    if first == 0 and len(order) == len(columns):
        return Candidates(solution, columns, reduced_costs)
    order.remove(first)
    order.insert(0, first)
    return Candidates(solution, columns.take(order), reduced_costs[order])
