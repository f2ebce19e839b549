"""The state of a round, which selectors and elimination rules read."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numba import njit

from colonnade.cg.arrays import BoolArray, FloatArray, IntArray
from colonnade.cg.candidates import Candidates
from colonnade.cg.columns import Columns
from colonnade.cg.master import ZERO, Master, MasterSolution
from colonnade.cg.problem import Problem
from colonnade.cg.progress import Progress


@dataclass(frozen=True, eq=False, slots=True)
class Usage:
    """The history of each master column. A column counts as basic while its value is positive.

    Attributes:
        rounds: the rounds it has been in the master, this one included.
        basic_rounds: those in which it was basic.
        idle_rounds: those since it was last basic, or since it came.
        basic: whether it is basic in this round.
        was_basic: whether it was in the last.
    """

    rounds: IntArray
    basic_rounds: IntArray
    idle_rounds: IntArray
    basic: BoolArray
    was_basic: BoolArray

    @classmethod
    def empty(cls) -> "Usage":
        counts, flags = np.zeros(0, np.int64), np.zeros(0, np.bool_)
        return cls(counts, counts, counts, flags, flags)

    def after(self, values: FloatArray) -> "Usage":
        """Returns the history one round later. Columns added since come last in `values`."""
        return Usage(*_one_round_later(self.rounds, self.basic_rounds, self.idle_rounds, self.basic, values))

    def without(self, positions: IntArray) -> "Usage":
        keep = np.ones(len(self.rounds), np.bool_)
        keep[positions] = False
        counts = self.rounds[keep], self.basic_rounds[keep], self.idle_rounds[keep]
        return Usage(*counts, self.basic[keep], self.was_basic[keep])


@njit(cache=True)
def _one_round_later(
    old_rounds: IntArray,
    old_basic_rounds: IntArray,
    old_idle_rounds: IntArray,
    old_basic: BoolArray,
    values: FloatArray,
) -> tuple[IntArray, IntArray, IntArray, BoolArray, BoolArray]:
    n = len(values)
    rounds, basic_rounds, idle_rounds = np.empty(n, np.int64), np.empty(n, np.int64), np.empty(n, np.int64)
    basic, was_basic = np.empty(n, np.bool_), np.empty(n, np.bool_)
    for j in range(n):
        known = j < len(old_rounds)
        basic[j], was_basic[j] = values[j] > ZERO, known and old_basic[j]
        rounds[j] = 1 + (old_rounds[j] if known else 0)
        basic_rounds[j] = basic[j] + (old_basic_rounds[j] if known else 0)
        idle_rounds[j] = 0 if basic[j] else 1 + (old_idle_rounds[j] if known else 0)
    return rounds, basic_rounds, idle_rounds, basic, was_basic


@njit(cache=True)
def _averaged(averages: FloatArray, duals: FloatArray, rounds: int) -> FloatArray:
    """Returns `State.dual_averages` with one more round's duals, after `rounds` earlier ones."""
    new = np.empty_like(averages)
    for line, least_share in enumerate((0.5, 0.15)):
        share = max(least_share, 1.0 / (rounds + 1))
        for row in range(len(duals)):
            new[line, row] = averages[line, row] + share * (duals[row] - averages[line, row])
    return new


@dataclass(frozen=True, eq=False, slots=True)
class State:
    """The master, its solution and the candidate columns of one round. It stays valid when the run moves on.

    Attributes:
        problem: the instance. At a node of a tree it has the node's rows.
        iteration: how many rounds have added columns so far.
        columns: the columns of the restricted master.
        solution: its solution, with `objective`, `values`, `reduced_costs`, `duals` and `feasible`.
        usage: the history of each master column: `rounds`, `basic_rounds`, `idle_rounds`, `basic`, `was_basic`.
        pool: the candidates, best first. None is in the master, and the first one improves it.
        pool_reduced_costs: at `solution.duals`. They ascend, except under a stabiliser and in phase one.
        first_objective: the master's value in the first round.
        lower_bound: the best valid bound so far.
        deadline: the `clock.now()` at which the run ends.
        columns_per_row: for each row, the number of master columns in it.
        dual_averages: two moving averages of the master's duals, over about the last 3 and the last 12 rounds.
        best_duals: those that gave the lower bound; the master's own while there is none.
        memo: the same dictionary in every round of a run, for what a selector works out only once.
    """

    problem: Problem
    iteration: int
    columns: Columns
    solution: MasterSolution
    usage: Usage
    pool: Columns
    pool_reduced_costs: FloatArray
    first_objective: float
    lower_bound: float
    deadline: float
    columns_per_row: IntArray
    dual_averages: FloatArray
    best_duals: FloatArray
    memo: dict[str, Any]

    def __repr__(self) -> str:
        return (
            f"<State of round {self.iteration}: value {self.solution.objective:g}, bound {self.lower_bound:g}, "
            f"{len(self.columns)} columns in the master, {len(self.pool)} in the pool>"
        )

    @property
    def tolerance(self) -> float:
        """A candidate improves the master when its reduced cost is below minus this."""
        return self.solution.tolerance


class History:
    """Keeps the statistics that a run carries from round to round, and builds its states."""

    def __init__(self, problem: Problem) -> None:
        self._problem = problem
        self._usage = Usage.empty()
        self._dual_averages = np.zeros((2, len(problem.rows)))
        self._memo: dict[str, Any] = {}

    def forget(self, positions: IntArray) -> None:
        """Drops the history of columns that have left the master."""
        if len(positions):
            self._usage = self._usage.without(positions)

    def state(self, master: Master, candidates: Candidates, progress: Progress) -> State:
        solution, iteration = candidates.solution, len(progress.trace)
        self._usage = self._usage.after(solution.values)
        self._dual_averages = _averaged(self._dual_averages, solution.duals, iteration)
        return State(
            problem=self._problem,
            iteration=iteration,
            columns=master.columns,
            solution=solution,
            usage=self._usage,
            pool=candidates.pool,
            pool_reduced_costs=candidates.reduced_costs,
            first_objective=progress.first_objective,
            lower_bound=progress.lower_bound,
            deadline=progress.deadline,
            columns_per_row=master.columns_per_row,
            dual_averages=self._dual_averages,
            best_duals=solution.duals if progress.best_duals is None else progress.best_duals,
            memo=self._memo,
        )
