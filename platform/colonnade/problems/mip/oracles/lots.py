"""The oracle for a block that is lot sizing of one item without a capacity, by Wagner and Whitin's recursion.

Each period has two rows: `make + earlier stock - stock = demand`, and `make ≤ M · setup` with a binary `setup`.
M must cover all the demand that is left.
"""

from dataclasses import dataclass

import numpy as np
from numba import njit

from colonnade.cg.arrays import FloatArray, IntArray
from colonnade.cg.problem import Effort
from colonnade.problems.mip.oracles.protocol import Answer, Oracle
from colonnade.problems.mip.program import Bounds, Program

_ABSENT = -1


@dataclass(frozen=True, eq=False)
class Lots:
    """The positions of each period's variables in the block. The last period may lack a stock.

    Attributes:
        fallback: for an objective under which it pays to make more than the demand.
    """

    makes: IntArray
    setups: IntArray
    stocks: IntArray
    demands: FloatArray
    fallback: Oracle

    @classmethod
    def of(cls, block: Program, fallback: Oracle) -> "Lots | None":
        """Returns None unless the block has just this form, apart from variables that are fixed at 0."""
        matrix, unused = block.matrix, (block.lower == 0) & (block.upper == 0) & ~block.integer
        rows = [
            {j: value for j, value in zip(matrix.indices[a:b].tolist(), matrix.data[a:b], strict=True) if not unused[j]}
            for a, b in zip(matrix.indptr, matrix.indptr[1:], strict=False)
        ]
        switches, periods = {}, {}
        for entries, lower, upper in zip(rows, block.row_lower, block.row_upper, strict=True):
            if lower != upper:
                sign = 1 if upper == 0 else -1
                ends = sorted(entries, key=lambda j: sign * entries[j])
                if (
                    len(ends) != 2
                    or sorted((sign * lower, sign * upper)) != [-np.inf, 0]
                    or sign * entries[ends[1]] <= 0
                ):
                    return None
                switches[ends[1]] = ends[0], -entries[ends[0]] / entries[ends[1]]
        for entries, lower, upper in zip(rows, block.row_lower, block.row_upper, strict=True):
            if lower == upper:
                make = next((j for j in entries if j in switches), _ABSENT)
                unit = entries.get(make, np.nan)
                earlier, stock = (
                    next((j for j in entries if j != make and entries[j] == sign * unit), _ABSENT) for sign in (1, -1)
                )
                if make == _ABSENT or {make, earlier, stock} - {_ABSENT} != entries.keys():
                    return None
                periods[earlier] = make, switches[make][0], stock, lower / unit
        chain = [periods.pop(_ABSENT)] if _ABSENT in periods else []
        while chain and chain[-1][2] in periods:
            chain.append(periods.pop(chain[-1][2]))
        if not chain or 2 * len(chain) != len(rows):
            return None
        makes, setups, stocks, demands = map(np.array, zip(*chain, strict=True))
        left, held = demands[::-1].cumsum()[::-1], stocks != _ABSENT
        flows, most = np.r_[makes, stocks[held]], np.r_[left, (left - demands)[held]]
        fits = (
            np.array_equal(np.sort(np.r_[flows, setups]), np.flatnonzero(~unused))
            and np.array_equal(np.sort(setups), np.flatnonzero(block.integer))
            and (demands >= 0).all()
            and (np.array([switches[j][1] for j in makes]) >= left).all()
            and ((block.lower[flows] == 0) & (block.upper[flows] >= most)).all()
            and ((block.lower[setups] >= 0) & (block.upper[setups] <= 1)).all()
        )
        return cls(makes, setups, stocks, demands + 0.0, fallback) if fits else None

    def solve(self, objective: FloatArray, bounds: Bounds, k: int, effort: Effort) -> Answer:
        points, value = _best_plan(objective, self.makes, self.setups, self.stocks, self.demands, *bounds)
        return Answer(points, value) if value > -np.inf else self.fallback.solve(objective, bounds, k, effort)


@njit(cache=True)
def _best_plan(
    objective: FloatArray,
    makes: IntArray,
    setups: IntArray,
    stocks: IntArray,
    demands: FloatArray,
    lower: FloatArray,
    upper: FloatArray,
) -> tuple[FloatArray, float]:
    """Returns the best point, if any, and its value. That is minus infinity if a surplus could lower it.

    The costs are concave in the flows, so some best plan makes a lot only when the stock is empty.
    """
    periods, point = len(demands), np.zeros((1, len(objective)))
    best, source = np.full(periods + 1, np.inf), np.full(periods + 1, -1)
    best[0] = 0.0
    for first in range(periods):
        setup, unit = setups[first], objective[makes[first]]
        point[0, setup] = upper[setup] if objective[setup] < 0 else lower[setup]
        if demands[first] == 0 and best[first] <= best[first + 1]:
            best[first + 1], source[first + 1] = best[first], -1
        if upper[setup] > 0:
            cost = best[first] + objective[setup] * (1 - point[0, setup])
            for last in range(first, periods):
                cost += unit * demands[last]
                if cost < best[last + 1]:
                    best[last + 1], source[last + 1] = cost, first
                unit += objective[stocks[last]] if stocks[last] != _ABSENT else np.inf
            if unit < 0:
                return point[:0], -np.inf
    if best[periods] == np.inf:
        return point[:0], np.inf
    end = periods
    while end > 0:
        first, lot = source[end], 0.0
        if first >= 0:
            for period in range(end - 1, first, -1):
                lot += demands[period]
                point[0, stocks[period - 1]] = lot
            point[0, makes[first]], point[0, setups[first]] = lot + demands[first], 1.0
        end = first if first >= 0 else end - 1
    return point, (point[0] * objective).sum()
