"""Dual-optimal inequalities: a piece may stand in for narrower ones that fit in its place.

See Valério de Carvalho, "Using extra dual cuts to accelerate column generation", and Ben Amor, Desrosiers and
Valério de Carvalho, "Dual-optimal inequalities for stabilized column generation". They hold only for unbounded
patterns, since an exchange can leave more copies of a width in a pattern than its demand.
"""

from collections import Counter, defaultdict

import numpy as np
from numba import njit

from colonnade.cg.arrays import FloatArray, IntArray
from colonnade.cg.columns import Columns

_NOISE = 1e-12
_SPLITS = 2


def exchange_columns(widths: IntArray) -> Columns:
    """Returns columns that turn a piece into the next narrower one, or into two that fill its place best."""
    n, splits = len(widths), np.array(_splits(widths, _SPLITS), dtype=np.int64).reshape(-1, 3)
    steps = np.column_stack([np.arange(n - 1), np.arange(1, n), np.arange(1, n)])
    rows = np.concatenate([steps, splits])
    values = np.repeat([[-1.0, 1.0, 0.0], [-1.0, 1.0, 1.0]], [len(steps), len(splits)], axis=0)
    values[n - 1 :][splits[:, 1] == splits[:, 2]] = [-1.0, 2.0, 0.0]  # two equal halves
    held = values != 0
    starts = np.append(0, np.cumsum(held.sum(axis=1)))
    return Columns(np.zeros(len(rows)), starts, rows[held].astype(np.int32), values[held])


@njit(cache=True)
def _splits(widths: IntArray, count: int) -> list[tuple[int, int, int]]:
    """Finds for each width up to `count` pairs that add up to it, the most even first, or else the nearest below."""
    n = len(widths)
    splits, half = [(0, 0, 0)][:0], 0
    for item in range(n):
        while half < n and 2 * widths[half] > widths[item]:
            half += 1
        wide, narrow, exact = half, half, 0
        most, nearest = 0, (0, 0, 0)
        while wide > item and narrow < n and exact < count:
            total = widths[wide] + widths[narrow]
            if total > widths[item]:
                narrow += 1
                continue
            if total == widths[item]:
                splits.append((item, wide, narrow))
                exact += 1
            elif total > most:
                most, nearest = total, (item, wide, narrow)
            wide -= 1
        if exact == 0 and most > 0:
            splits.append(nearest)
    return splits


def without_exchanges(columns: Columns, values: FloatArray) -> Columns:
    """Carries out the exchanges of an LP solution in its patterns, widest piece first, and returns the patterns.

    There are always enough pieces to exchange, because the solution satisfies the row of each width.
    """
    patterns: list[Counter[int]] = []
    costs, amounts, exchanges = [], [], []
    holders: defaultdict[int, list[int]] = defaultdict(list)

    def keep(pattern: Counter[int], cost: float, amount: float) -> None:
        for row in pattern:
            holders[row].append(len(patterns))
        patterns.append(pattern)
        costs.append(cost)
        amounts.append(amount)

    for j in np.flatnonzero(values > 0).tolist():
        rows, copies = (array.astype(int).tolist() for array in columns.entries(j))
        change = Counter(dict(zip(rows, copies, strict=True)))
        if copies[0] < 0:
            exchanges.append((rows[0], change, float(values[j])))
        else:
            keep(change, float(columns.costs[j]), float(values[j]))
    for row, change, left in sorted(exchanges, key=lambda exchange: exchange[0]):
        while left > _NOISE and holders[row]:
            j = holders[row][-1]
            if amounts[j] == 0:
                holders[row].pop()
                continue
            times = max(1, min(patterns[j][row], int(left / amounts[j])))
            moved = min(amounts[j], left)
            amounts[j], left = amounts[j] - moved, left - times * moved
            keep(patterns[j] + Counter({item: times * copies for item, copies in change.items()}), costs[j], moved)
    return Columns.from_entries(costs, patterns).take(np.flatnonzero(amounts))
