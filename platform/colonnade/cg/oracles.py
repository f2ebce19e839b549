"""Runs that are told the LP's final duals, and so show what a perfect forecast of them would gain.

An oracle acts through a stabiliser or a selector, so its run is exact whatever it is told.
"""

from dataclasses import dataclass, replace
from typing import Any, Literal

import numpy as np

from colonnade.cg.arrays import FloatArray, IntArray
from colonnade.cg.master import Master
from colonnade.cg.method import Method, Run
from colonnade.cg.parts import DualRule, Stabilizer
from colonnade.cg.problem import Problem
from colonnade.cg.result import Status
from colonnade.cg.stabilizers import Boxstep, Smoothing
from colonnade.cg.state import State
from colonnade.errors import ColonnadeError

Decision = Literal["duals", "columns"]


def final_duals(method: Method, problem: Problem, seed: int = 0) -> FloatArray | None:
    """Solves the LP within the method's limits, and returns optimal duals. An infeasible or unbounded LP has none.

    Raises:
        ColonnadeError: the run has met a limit.
    """
    run = replace(method, integer=None, early_stop=False).run(problem, seed)
    if (status := run.result().status).has_no_optimum:
        return None
    if status != Status.OPTIMAL:
        raise ColonnadeError(f"the oracle has no final duals, since its earlier run ended with the status {status}")
    return optimal_duals(run)


def optimal_duals(run: Run) -> FloatArray:
    """Returns the duals that prove the value of a solved LP."""
    progress = run.progress
    assert run.solution is not None
    # If a Lagrangian bound closed the gap, the master's own duals may still leave improving columns.
    if progress.best_duals is not None and progress.lower_bound == progress.priced_bound:
        return progress.best_duals
    return run.solution.duals


@dataclass(frozen=True)
class Oracle:
    """The final duals of one instance, and the decision that they are used for.

    Attributes:
        decides: `duals` makes them the first centre of the method's stabiliser, or of boxstep if it has none.
            `columns` picks from the pool by them, in place of the method's selector.
    """

    decides: Decision
    duals: FloatArray

    def run(self, method: Method, problem: Problem, seed: int = 0) -> Run:
        """Solves the LP with the oracle's help. The integer finish gets none, since its LPs have other duals."""
        if self.decides == "columns":
            run = method.start(problem, seed)
            run.solve(_ByFinalDuals(self.duals, getattr(method.selector, "k", None)))
        else:
            run = replace(method, stabilizer=_Centred(method.stabilizer, self.duals)).start(problem, seed)
            run.solve_lp()
            run.method = method
        return run


@dataclass(frozen=True)
class _ByFinalDuals:
    """Takes the first candidate, which improves the master, and those of least reduced cost at the final duals.

    Attributes:
        k: the number to take; None for half of the pool.
    """

    duals: FloatArray
    k: int | None

    def choose(self, state: State) -> IntArray:
        reduced_costs = state.pool.reduced_costs(self.duals)
        reduced_costs[0] = -np.inf
        return np.argsort(reduced_costs, kind="stable")[: self.k or (len(state.pool) + 1) // 2]


@dataclass(frozen=True)
class _Centred:
    """A stabiliser whose centre starts at the final duals. Boxstep stands in for one whose rule has no `move_to`."""

    stabilizer: Stabilizer | None
    duals: FloatArray

    def start(self, problem: Problem, master: Master) -> DualRule:
        stabilizer: Any = self.stabilizer
        if isinstance(stabilizer, Boxstep | Smoothing):  # their steps towards a better first centre are needless
            steps: dict[str, Any] = {key: 0 for key in ("search", "ascent") if hasattr(stabilizer, key)}
            stabilizer = replace(stabilizer, **steps)
        rule = stabilizer and stabilizer.start(problem, master)
        if not hasattr(rule, "move_to"):
            rule = Boxstep(schedule="auto").start(problem, master)
        rule.move_to(self.duals)
        return rule
