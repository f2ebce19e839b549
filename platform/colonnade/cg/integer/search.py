"""Diving with limited discrepancy (Sadykov, Vanderbeck, Pessoa, Tahiri and Uchoa)."""

import heapq
import math
from dataclasses import dataclass, replace
from itertools import count

import numpy as np

from colonnade.cg import clock
from colonnade.cg.abilities import offers
from colonnade.cg.arrays import FloatArray, IntArray
from colonnade.cg.integer.finish import last_duals, safe_bound
from colonnade.cg.integer.incumbent import Incumbent
from colonnade.cg.integer.pool import Pool
from colonnade.cg.integer.residual import Residual, numbers
from colonnade.cg.integer.uses import SLACK, satisfies
from colonnade.cg.loop import ColumnGeneration
from colonnade.cg.master import SolverError
from colonnade.cg.problem import HasResidualPricer
from colonnade.cg.result import Status
from colonnade.cg.rows import AT_LEAST

_POOL_SIZE = 30
_PATIENCE = 20
"""A node's LP ends after this many rounds that did not lower its value."""
_RETRIES = 2
"""How many other columns a dive tries where the one it fixed led nowhere."""


@dataclass(frozen=True, eq=False)
class _Node:
    """A node of a dive: the fixed columns and the residual LP's solution. A column is named by its pool number.

    Attributes:
        fixed: how often each fixed column is used.
        value: the cost of the fixed columns and the LP solution together.
        support, amounts: the columns of the LP solution and their values.
        duals: one for each of the problem's rows.
        barred: columns that an earlier dive rounded up at this node or above it.
    """

    fixed: dict[int, int]
    value: float
    support: IntArray
    amounts: FloatArray
    duals: FloatArray
    barred: frozenset[int] = frozenset()
    depth: int = 0


class DiveSearch:
    """A sequence of dives, whose solutions go to `best`. It is a heuristic: only its root can raise the bound.

    The first dive is quick: it fixes the whole part of every value at each step, and prices
    heuristically. Later dives round up one column a step and price exactly. Each starts from the
    node with the fewest departures from the first choice, and of those the highest.
    """

    def __init__(self, run: ColumnGeneration, best: Incumbent, deadline: float) -> None:
        self.pool = Pool()
        self._problem, self._best, self.deadline = run.problem, best, deadline
        support = np.concatenate((self.pool.add(run.master.columns), self.pool.add(best.columns)))
        if run.solution is not None and len(run.solution.values) == len(run.master.columns):
            support = support[np.append(run.solution.values, np.ones(len(best.columns))) > 0]
        bound = min(run.lower_bound, run.upper_bound)
        self._start: _Node | None = _Node({}, bound, support, np.zeros(len(support)), last_duals(run))
        self._waiting: list[tuple[int, int, int, _Node]] = []
        self._tickets = count()

    def explore(self, dives: int) -> None:
        """Makes up to so many descents. A later call goes on where this one has stopped."""
        start, self._start = self._start, None
        if start is not None and (root := self._solve(start, {}, quick=False)) is not None:
            self._dive(root, quick=True)
            self._postpone(root)
            dives -= 1
        while dives > 0 and self._waiting and not self._over():
            node = heapq.heappop(self._waiting)[-1]
            if self._best.could_improve(node.value):
                self._dive(node, quick=False)
                dives -= 1

    def _over(self) -> bool:
        return self._best.proven or clock.now() >= self.deadline

    def _postpone(self, node: _Node) -> None:
        heapq.heappush(self._waiting, (len(node.barred), node.depth, next(self._tickets), node))

    def _dive(self, node: _Node, quick: bool) -> None:
        retries = _RETRIES
        while not self._over():
            step = self._step(node, quick)
            if step is None:
                return
            column, fixed = step
            other = replace(node, barred=node.barred | {column})
            child = self._solve(node, fixed, quick)
            if child is None and retries > 0:
                node, retries = other, retries - 1
                continue
            if not quick:
                self._postpone(other)
            if child is None:
                return
            node, retries = child, _RETRIES

    def _step(self, node: _Node, quick: bool) -> tuple[int, dict[int, int]] | None:
        """Returns the column nearest to its next whole value, and what is fixed once it is rounded up.

        If every such step would overfill a row, the whole parts alone are fixed.
        """
        whole = np.floor(node.amounts + SLACK).astype(np.int64)
        parts = node.amounts - whole
        free = [place for place in np.argsort(-parts.round(6), kind="stable") if node.support[place] not in node.barred]
        for place in free:
            if parts[place] > SLACK:
                # Where a column is used many times over, the bulk of its uses is in no doubt.
                counts = whole.copy() if quick else np.maximum(whole - 1, 0)
                counts[place] = whole[place] + 1
                fixed = _joined(node.fixed, node.support, counts)
                if np.all((self._needs(fixed)[0] >= -SLACK) | (self._problem.rows.senses == AT_LEAST)):
                    return int(node.support[place]), fixed
        place = next((place for place in free if whole[place] > 0), None)
        return None if place is None else (int(node.support[place]), _joined(node.fixed, node.support, whole))

    def _needs(self, fixed: dict[int, int]) -> tuple[FloatArray, float]:
        """Returns what the fixed columns leave of each right-hand side, and their cost."""
        rows = self._problem.rows
        columns, counts = self.pool.columns.take(list(fixed)), np.array(list(fixed.values()), dtype=np.int64)
        return rows.rhs - columns.activities(counts, len(rows)), float(columns.costs @ counts)

    def _solve(self, parent: _Node, fixed: dict[int, int], quick: bool) -> _Node | None:
        """Returns the node for these fixed columns; None if it has no solution, or none that could be the best."""
        if clock.now() >= self.deadline:
            return None
        needs, cost = self._needs(fixed)
        residual = Residual(self._problem, self.pool, needs, parent.duals, parent.support, exact=not quick)
        seconds = self.deadline - clock.now()
        if seconds <= 0:
            return None
        # Fixing cannot lower the LP's value, so there is no need to price once it is back at the parent's.
        enough = parent.value + self._best.tolerance(parent.value) - cost if math.isfinite(parent.value) else -math.inf
        try:
            run = _generate(residual, enough, seconds)
        except SolverError:
            return None
        solution = run.solution
        if solution is None or not solution.feasible:
            return None
        solved = run.finished and run.result().status == Status.OPTIMAL
        if solved and not fixed and offers(self._problem, HasResidualPricer):
            # Without oversized columns the LP is tighter, and still a relaxation.
            self._best.raise_bound(safe_bound(run, self._best))
        used = np.flatnonzero(solution.values > SLACK)
        support, amounts = numbers(run.master.columns)[used], solution.values[used]
        self._offer(_joined(fixed, support, np.ceil(amounts - SLACK).astype(np.int64)))
        if not self._best.could_improve(cost + solution.objective):
            return None
        duals = np.zeros(len(needs))
        duals[residual.open_rows] = solution.duals
        return _Node(fixed, cost + solution.objective, support, amounts, duals, parent.barred, parent.depth + 1)

    def _offer(self, fixed: dict[int, int]) -> None:
        columns, counts = self.pool.columns.take(list(fixed)), np.array(list(fixed.values()), dtype=np.int64)
        if columns.costs @ counts < self._best.objective and satisfies(self._problem.rows, columns, counts):
            self._best.offer(columns, counts)


def _generate(residual: Residual, enough: float, seconds: float) -> ColumnGeneration:
    """Runs the loop until it ends, stalls, or reaches a value that is low enough."""
    run = ColumnGeneration(residual, pool_size=_POOL_SIZE, time_limit=None if seconds == math.inf else seconds)
    record, idle = math.inf, 0
    while not run.finished and run.upper_bound > enough and idle < _PATIENCE:
        improved = run.upper_bound == math.inf or run.upper_bound < record - 10 * run.master.tolerance
        record, idle = run.upper_bound, 0 if improved else idle + 1
        run.add(range(len(run.state.pool)))
    return run


def _joined(fixed: dict[int, int], columns: IntArray, counts: IntArray) -> dict[int, int]:
    joined = dict(fixed)
    for column, times in zip(columns.tolist(), counts.tolist(), strict=True):
        if times > 0:
            joined[column] = joined.get(column, 0) + times
    return joined
