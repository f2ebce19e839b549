"""Ihara's column generation and elimination, as the opening rounds of a run."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from functools import partial
from typing import Literal

import numpy as np

from colonnade.cg.abilities import offers
from colonnade.cg.arrays import FloatArray, IntArray
from colonnade.cg.bounds import farley_bound
from colonnade.cg.candidates import Candidates
from colonnade.cg.columns import Columns
from colonnade.cg.master import Master, MasterSolution
from colonnade.cg.parts import EarlyStop
from colonnade.cg.problem import TOLERANCE, HasListedColumns, Pricing, Problem
from colonnade.cg.progress import Progress
from colonnade.cg.state import State
from colonnade.errors import ConfigError, require
from colonnade.settings import Settings

_ARTIFICIAL_PRICE = 10.0
"""In units of the most expensive listed column."""


@dataclass(frozen=True)
class GenerationAndElimination(Settings, section="elimination"):
    """Runs one of the paper's algorithms to its stopping rule; the loop then goes on to the LP optimum.

    The selector picks from the best admissible columns, and each pick brings along all that tie with
    it. Picking the best alone, as greedy_s does, is the paper's rule.

    Attributes:
        algorithm: 2 is the paper's method. 1 is the conventional one, which neither boxes nor eliminates.
        nonnegative: keeps the duals of algorithm 1 at or above 0, as many LP solvers do unless told otherwise.
        ends: the run ends at the paper's stopping point, with the status `early_stop`.
    """

    algorithm: Literal[1, 2] = 2
    nonnegative: bool = False
    ends: bool = False

    def accept(self, problem: Problem) -> None:
        _listed(problem)

    def start(self, problem: Problem) -> "Generation":
        return Generation(_listed(problem), self)


def _listed(problem: Problem) -> Columns:
    columns = problem.listed_columns() if offers(problem, HasListedColumns) else None
    if columns is None:
        raise ConfigError(
            f"elimination=cge compares the reduced costs of all columns, and this {problem.name} instance has no "
            "list of them: use elimination=age, or a problem that lists its columns (spp, or crew with "
            "problem.duties=enumerated)"
        )
    least = columns.costs.min(initial=0.0)
    require(least >= 0, f"elimination=cge keeps the duals at or above 0, which a cost of {least:g} does not allow")
    return columns


@dataclass(frozen=True, eq=False)
class Stop:
    """The state of the master at the paper's stopping point.

    Attributes:
        columns: its final set K, the starting columns included, over which it solves the integer problem.
        iterations: the rounds that changed K.
    """

    columns: Columns
    iterations: int


class Generation:
    """The state of the algorithm in one run. `stop` is None until the paper's loop has ended.

    The paper assumes costs in (0, 1]. Its box on the duals and its threshold for elimination are both 1,
    so here both are the greatest cost. No column enters twice, which is why the loop ends.
    """

    def __init__(self, listed: Columns, settings: GenerationAndElimination) -> None:
        self.stop: Stop | None = None
        self._listed, self._settings, self._conventional = listed, settings, settings.algorithm == 1
        self._unit = float(np.abs(listed.costs).max(initial=0.0)) or 1.0
        self._least_cost = float(listed.costs.min(initial=math.inf))
        self._tolerance = TOLERANCE * self._unit
        self._iterations = 0

    def opening(self, master: Master, progress: Progress, pool_size: int) -> Iterator[Candidates]:
        self._begin(master)
        while True:
            solution = progress.solved(master.solve())
            pool = progress.priced(solution.duals, partial(self._candidates, solution, pool_size)).columns
            if len(pool) == 0:
                break
            yield Candidates(solution, pool, pool.reduced_costs(solution.duals), self._entering)
        master.clear_box()
        if self._settings.ends and self.stop is not None:
            kept = set(self.stop.columns.keys())
            master.remove(np.flatnonzero([key not in kept for key in master.columns.keys()]))  # noqa: SIM118
            raise EarlyStop

    def _begin(self, master: Master) -> None:
        self._master, self._initial = master, master.columns
        rows = master.rows
        # Equal columns have equal reduced costs at random duals, and others all but never do.
        weights = self._unit * np.random.default_rng(0).uniform(1, 2, len(rows))
        marks, firsts = np.unique(self._listed.reduced_costs(weights), return_index=True)
        self._unseen = np.zeros(len(self._listed), np.bool_)
        self._unseen[firsts[~np.isin(marks, self._initial.reduced_costs(weights))]] = True

        activities = self._initial.activities(np.ones(len(self._initial)), len(rows))
        if not self._conventional:
            master.set_box(np.zeros(len(rows)), np.full(len(rows), self._unit))
        elif self._settings.nonnegative:
            master.set_box(np.zeros(len(rows)), np.full(len(rows), _ARTIFICIAL_PRICE * self._unit))
        elif np.any((activities < rows.lower) | (activities > rows.upper)):
            master.add_artificials(_ARTIFICIAL_PRICE * self._unit)

    def _candidates(self, solution: MasterSolution, k: int) -> Pricing:
        reduced = self._listed.reduced_costs(solution.duals)
        # The boxed master's value bounds nothing. This does, because it looks at eliminated columns too.
        bound = -math.inf
        if self._least_cost > 0:
            bound = farley_bound(self._master.rows, solution.duals, float(reduced.min(initial=0.0)), self._least_cost)
        admissible = reduced < -self._tolerance if self._conventional else reduced <= self._tolerance
        found = np.flatnonzero(admissible & self._unseen)
        self._ranking = found[np.argsort(reduced[found], kind="stable")]
        self._levels, self._duals = reduced[self._ranking], solution.duals
        if len(found) == 0:
            self._finish(solution.reduced_costs)
        return Pricing(self._listed.take(self._ranking[:k]), False, bound)

    def _entering(self, chosen: Columns) -> Columns:
        tied = np.zeros(len(self._ranking), np.bool_)
        for level in np.unique(chosen.reduced_costs(self._duals)).tolist():
            first, end = self._levels.searchsorted((level - self._tolerance, level + self._tolerance))
            tied[first:end] = True
        self._unseen[self._ranking[tied]] = False
        self._iterations += 1
        return self._listed.take(self._ranking[tied])

    def stale(self, state: State) -> IntArray:
        return self._redundant(state.solution.reduced_costs) if self.stop is None else np.empty(0, np.int64)

    def _redundant(self, reduced_costs: FloatArray) -> IntArray:
        threshold = math.inf if self._conventional else reduced_costs.max(initial=self._unit)
        return np.flatnonzero(reduced_costs >= threshold - self._tolerance)

    def _finish(self, reduced_costs: FloatArray) -> None:
        """Runs the paper's steps 2d and 3. Dropping non-basic columns changes no dual, so nothing would enter later.

        The master itself keeps those last columns, as the run is about to go on.
        """
        redundant = self._redundant(reduced_costs)
        self._master.add(self._initial)
        columns = self._master.columns
        kept = np.ones(len(columns), np.bool_)
        initial = set(self._initial.keys())
        kept[redundant] = [key in initial for key in columns.take(redundant).keys()]  # noqa: SIM118
        self.stop = Stop(columns.take(np.flatnonzero(kept)), self._iterations + (len(redundant) > 0))
