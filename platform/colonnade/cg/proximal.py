"""A proximal search for nearly optimal duals, which needs a quick heuristic pricer but no LP.

Each step maximises `duals·rhs - Σ (duals - previous)² / (2 stride)` over the duals at which no known column improves,
and then looks for columns that do. Unlike an LP's duals, these change little from step to step.
"""

from collections.abc import Callable

import numpy as np
from numba import njit

from colonnade.cg import clock
from colonnade.cg.arrays import FloatArray, IntArray
from colonnade.cg.columns import Columns
from colonnade.cg.rows import Rows

_FIRST_STRIDE, _LAST_STRIDE = 0.5, 0.08
_PASSES, _PASSES_PER_FULL_PASS = 30, 5
_LATEST_WEIGHT = 0.4
"""The weight of the latest duals in the running mean that is returned."""
_CALM_STEPS, _CALM = 6, 0.2
"""The search ends after so many steps in a row find no column that improves by this share of a dual."""
_KEPT_PER_ROW, _RETURNED_PER_ROW = 3, 2


def search(
    rows: Rows,
    columns: Columns,
    find: Callable[[FloatArray, Columns, int], Columns],
    start: FloatArray,
    scales: FloatArray,
    steps: int,
    deadline: float,
) -> tuple[FloatArray, Columns]:
    """Returns better duals than `start`, and the best columns at them.

    Args:
        columns: those known at the start.
        find: a problem's `quick_columns`.
        scales: for each row, the size of a dual. The strides are shares of it.
        steps: the most that it takes.
    """
    duals = mean = start
    amounts, calm_steps = np.zeros(len(columns)), 0
    for step, share in enumerate(np.geomspace(_FIRST_STRIDE, _LAST_STRIDE, steps)):
        if calm_steps == _CALM_STEPS or clock.now() >= deadline:
            break
        strides = share * scales
        duals = duals + strides * (rows.rhs - columns.activities(amounts, len(rows)))
        _project(columns.costs, columns.starts, columns.rows, columns.values, rows.senses, strides, duals, amounts)
        mean = mean + _LATEST_WEIGHT * (duals - mean)
        found = find(duals, columns.take(amounts > 0), step)
        kept = _best(columns, amounts, duals, _KEPT_PER_ROW * len(rows))
        columns = columns.take(kept)
        # A copy of a known column has the same reduced cost, which is quicker to compare than its entries.
        reduced_costs = found.reduced_costs(duals)
        # With no column in use, the duals are still on their way up.
        is_calm = amounts.any() and reduced_costs.min(initial=0.0) > -_CALM * scales.mean()
        calm_steps = calm_steps + 1 if is_calm else 0
        found = found.take((reduced_costs < 0) & ~np.isin(reduced_costs, columns.reduced_costs(duals)))
        columns, amounts = columns + found, np.append(amounts[kept], np.zeros(len(found)))
    return mean, columns.take(_best(columns, amounts, mean, _RETURNED_PER_ROW * len(rows)))


def _best(columns: Columns, amounts: FloatArray, duals: FloatArray, count: int) -> IntArray:
    """Returns the positions of the columns in use, and of those of least reduced cost up to `count` in all."""
    ranking = np.argsort(np.where(amounts > 0, -np.inf, columns.reduced_costs(duals)), kind="stable")
    return np.sort(ranking[: max(count, np.count_nonzero(amounts))])


@njit(cache=True)
def _project(
    costs: FloatArray,
    starts: IntArray,
    rows: IntArray,
    values: FloatArray,
    senses: IntArray,
    strides: FloatArray,
    duals: FloatArray,
    amounts: FloatArray,
) -> None:
    """Moves the duals towards the nearest ones of the right signs at which no column improves, by Hildreth's method.

    The amounts of the columns are its multipliers, and change too. Most passes skip the columns that are out of use.
    """
    curvatures, slacks, moving = np.zeros(len(costs)), np.zeros(len(duals)), np.ones(len(costs), np.bool_)
    for j in range(len(costs)):
        for at in range(starts[j], starts[j + 1]):
            curvatures[j] += strides[rows[at]] * values[at] ** 2
    for turn in range(_PASSES + 1):
        for row in range(len(duals)):
            free = duals[row] - slacks[row]
            duals[row] = 0.0 if free * senses[row] < 0 else free
            slacks[row] = duals[row] - free
        for j in range(len(costs) if turn < _PASSES else 0):
            if curvatures[j] > 0 and (moving[j] or turn % _PASSES_PER_FULL_PASS == 0):
                reduced_cost = costs[j]
                for at in range(starts[j], starts[j + 1]):
                    reduced_cost -= duals[rows[at]] * values[at]
                change = max(-amounts[j], -reduced_cost / curvatures[j])
                moving[j] = change != 0
                if moving[j]:
                    amounts[j] += change
                    for at in range(starts[j], starts[j + 1]):
                        duals[rows[at]] -= change * strides[rows[at]] * values[at]
