"""Phase one, which finds columns that satisfy the rows or proves that there are none."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from colonnade.cg.arrays import FloatArray
from colonnade.cg.candidates import Candidates
from colonnade.cg.columns import ColumnKey, Columns
from colonnade.cg.master import Master, MasterSolution
from colonnade.cg.problem import Infeasible, Pricing

_LEAST_GAIN = 1e-7
_LARGEST_FACTOR = 1e20
"""Duals times this outweigh any cost that a reader accepts."""
_MOST_ROWS_TO_NAME = 25

Price = Callable[[FloatArray, bool], Pricing]
"""Prices at some duals; exactly, if the flag is set."""


class PhaseOne:
    """Column generation on a second LP, which minimises the violation of the rows and ignores all costs.

    Pricers know only the true costs, so the duals are scaled up until those costs only break ties: first past the
    costs in the master, and then past any cost. If no column lowers the violation even so, the duals are a Farkas
    certificate. The master must lose no column while phase one lasts.
    """

    def __init__(self, master: Master, price: Price) -> None:
        self._master, self._price = master, price
        self._factor = 10 * master.greatest_cost / _LEAST_GAIN
        self._violation = Master(master.rows, master.deadline)
        self._positions: dict[ColumnKey, int] = {}
        """For each column of the second LP, its position in the master. Columns that differ only in cost are one."""
        self._copied = 0
        self._copy_new_columns()
        self._violation.add_artificials(1.0)

    def candidates(self) -> Candidates | None:
        """Returns columns that lower the violation; None once the master's columns can satisfy the rows.

        Raises:
            Infeasible: no set of columns satisfies the rows.
        """
        self._copy_new_columns()
        solution = self._violation.solve()
        if solution.feasible:
            return None
        largest = max(self._factor, _LARGEST_FACTOR)
        for factor, exact in ((self._factor, False), (self._factor, True), (largest, True)):
            columns = self._price(factor * solution.duals, exact).columns
            costless = _without_costs(columns)
            gains = -costless.reduced_costs(solution.duals)
            if helpful := [j for j in self._violation.lacks(costless) if gains[j] > _LEAST_GAIN]:
                pool = columns.take(helpful)
                # The price of a violation that the selector sees: so high that the first candidate improves.
                penalty = 10 * max(self._master.greatest_cost, float(pool.costs[0] / gains[helpful[0]]))
                penalised = self._with_costs(solution, max(penalty, 10 * self._master.tolerance / gains[helpful[0]]))
                return Candidates(penalised, pool, pool.reduced_costs(penalised.duals))
        raise Infeasible(self._reason(largest))

    def _copy_new_columns(self) -> None:
        columns = self._master.columns
        new = _without_costs(columns.take(np.arange(self._copied, len(columns))))
        for position, key in enumerate(new.keys(), self._copied):
            self._positions.setdefault(key, position)
        self._violation.add(new)
        self._copied = len(columns)

    def _with_costs(self, solution: MasterSolution, penalty: float) -> MasterSolution:
        """Restates a solution of the second LP for the master, with this price for each unit of violation."""
        columns, duals = self._master.columns, penalty * solution.duals
        values = np.zeros(len(columns))
        values[list(self._positions.values())] = solution.values
        objective = float(columns.costs @ values) + penalty * solution.objective
        return MasterSolution(objective, values, columns.reduced_costs(duals), duals, False, self._master.tolerance)

    def _reason(self, factor: float) -> str:
        """Says why the LP is infeasible, and names the rows that no column covers, if there are any."""
        rows, uncovered = self._master.rows, []
        for row in np.setdiff1d(np.flatnonzero(rows.lower > 0), self._master.columns.rows)[
            :_MOST_ROWS_TO_NAME
        ].tolist():
            duals = np.zeros(len(rows))
            duals[row] = factor
            if row not in self._price(duals, True).columns.rows:
                uncovered.append(rows.names[row])
        if uncovered:
            return f"no column covers {', '.join(uncovered)}"
        return "no combination of columns satisfies all rows at once, even fractionally"


def _without_costs(columns: Columns) -> Columns:
    return replace(columns, costs=np.zeros(len(columns)))
