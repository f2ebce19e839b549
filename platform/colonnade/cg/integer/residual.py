"""The residual problem of a dive, which remains once some columns are fixed. The ordinary loop solves it."""

from dataclasses import replace

import numpy as np

from colonnade.cg.abilities import offers
from colonnade.cg.arrays import FloatArray, IntArray
from colonnade.cg.columns import Columns
from colonnade.cg.integer.pool import Pool
from colonnade.cg.integer.uses import SLACK, owners, signed_rows
from colonnade.cg.problem import Effort, HasResidualPricer, Pricer, Pricing, Problem
from colonnade.cg.rows import AT_LEAST, Rows

_STARTING_COLUMNS_PER_ROW = 2


class Residual:
    """The rows that are still open, with lowered right-hand sides. A column's tag is its number in the pool.

    A column that overfills a row with an upper limit is left out. In a covering row it counts only
    for what the row still needs, so an oversized cutting pattern earns nothing for its surplus.

    Args:
        needs: the right-hand side of each of the problem's rows, less what the fixed columns give it.
        guess: duals for the problem's rows. The pool's best columns at these start the master.
        basis: numbers of columns that start it too.
        exact: price exactly. Otherwise the LP counts as solved once the pricer's heuristics find nothing.
    """

    def __init__(
        self, problem: Problem, pool: Pool, needs: FloatArray, guess: FloatArray, basis: IntArray, exact: bool
    ) -> None:
        rows = problem.rows
        self.name = problem.name
        self._pool, self._needs, self._basis, self._exact = pool, needs, basis, exact
        self._pricer: Pricer = problem
        if offers(problem, HasResidualPricer):
            self._pricer = problem.residual_pricer(np.maximum(needs, 0.0))

        # A row with negative coefficients can take back what it was given, so it stays as it is.
        signed = signed_rows(pool.columns, len(rows))
        covering = rows.senses == AT_LEAST
        self._room = np.where(signed | covering, np.inf, needs + SLACK)
        self._worth = np.where(signed | ~covering, np.inf, needs)
        self._is_open = signed | (needs > SLACK)
        self._places = (np.cumsum(self._is_open) - 1).astype(np.int32)
        self.open_rows = np.flatnonzero(self._is_open)
        names = [rows.names[row] for row in self.open_rows.tolist()]
        self.rows = Rows(needs[self.open_rows], rows.senses[self.open_rows], names)
        self._guess = guess[self.open_rows]
        self._greatest_cost = float(np.abs(pool.columns.costs).max(initial=1.0))
        self._known = self._narrowed(pool.columns, np.arange(len(pool.columns)))

    def initial_columns(self) -> Columns:
        known = self._known
        likely = np.argsort(known.reduced_costs(self._guess), kind="stable")[
            : _STARTING_COLUMNS_PER_ROW * len(self.rows)
        ]
        return known.take(np.union1d(likely, np.flatnonzero(np.isin(numbers(known), self._basis))))

    def price(self, duals: FloatArray, k: int, effort: Effort) -> Pricing:
        """Looks in the pool first, and asks the problem's pricer only if nothing there improves."""
        if not effort.exact:
            reduced_costs = self._known.reduced_costs(duals)
            improving = np.flatnonzero(reduced_costs < -effort.tolerance)
            if len(improving):
                best = improving[np.argsort(reduced_costs[improving], kind="stable")[:k]]
                return Pricing(self._known.take(best), exact=False)
        # A closed row costs more than a column could earn in all the open ones.
        widened = np.full(len(self._needs), -2 * (self._greatest_cost + np.abs(duals) @ np.maximum(self.rows.rhs, 1.0)))
        widened[self.open_rows] = duals
        pricing = self._pricer.price(widened, k, replace(effort, exact=effort.exact and self._exact))
        columns = self._narrowed(pricing.columns, self._pool.add(pricing.columns))
        order = np.argsort(columns.reduced_costs(duals), kind="stable")
        return Pricing(columns.take(order), pricing.exact or not self._exact)

    def _narrowed(self, columns: Columns, tags: IntArray) -> Columns:
        owner = owners(columns)
        fits = np.bincount(owner[columns.values > self._room[columns.rows]], minlength=len(columns)) == 0
        counted = fits[owner] & self._is_open[columns.rows]
        sizes = np.bincount(owner[counted], minlength=len(columns))
        kept, rows = sizes > 0, columns.rows[counted]
        return Columns(
            columns.costs[kept],
            np.concatenate(([0], np.cumsum(sizes[kept]))),
            self._places[rows],
            np.minimum(columns.values[counted], self._worth[rows]),
            tuple(tags[kept].tolist()),
        )


def numbers(columns: Columns) -> IntArray:
    """Returns the pool's numbers for columns of a residual problem."""
    return np.array(columns.tags or (), dtype=np.int64)
