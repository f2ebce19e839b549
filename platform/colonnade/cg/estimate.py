"""An estimate of the master's solution with the whole pool added, which needs no LP solve.

It is the primal-dual hybrid gradient method with diagonal steps. See Pock and Chambolle, "Diagonal preconditioning
for first order primal-dual algorithms in convex optimization". It steers a choice, and never gives a bound.
"""

import numpy as np
from numba import njit

from colonnade.cg.arrays import FloatArray, IntArray
from colonnade.cg.state import State

_SWEEP = 4
"""A column that is out of use is looked at only once in this many steps."""


def estimated_reduced_costs(state: State, steps: int) -> FloatArray:
    """Returns each candidate's reduced cost at the estimated duals.

    A candidate in use has a reduced cost of about 0, so its scaled value is subtracted to rank it.
    """
    rows, solution, pool = state.problem.rows, state.solution, state.pool
    columns, start = state.columns + pool, np.append(solution.values, np.zeros(len(pool)))
    # The size of a dual over that of an amount. With it, the steps do not depend on the units of the costs.
    scale = float(np.abs(solution.duals * rows.rhs).sum() / (solution.values.sum() or 1.0)) or 1.0
    scale /= float(np.abs(rows.rhs).mean()) or 1.0
    matrix = columns.starts.astype(np.uint64), columns.rows.astype(np.uint32), columns.values
    amounts, duals = _descend(columns.costs, *matrix, rows.rhs, rows.senses, start, solution.duals.copy(), scale, steps)
    return pool.reduced_costs(duals) - scale * amounts[-len(pool) :]


@njit(cache=True, fastmath={"reassoc", "contract"})
def _descend(
    costs: FloatArray,
    starts: IntArray,
    rows: IntArray,
    values: FloatArray,
    rhs: FloatArray,
    senses: IntArray,
    amounts: FloatArray,
    duals: FloatArray,
    scale: float,
    steps: int,
) -> tuple[FloatArray, FloatArray]:
    """Returns the mean amounts and duals of the steps, in which later steps count more.

    The indices are unsigned, which spares numba a test for negative ones.
    """
    column_sizes, row_sizes = np.full(len(costs), 1e-9), np.full(len(rhs), 1e-9)
    for j in range(len(costs)):
        for at in range(starts[j], starts[j + 1]):
            column_sizes[j] += abs(values[at])
            row_sizes[rows[at]] += abs(values[at])
    mean_amounts, mean_duals, lacking = np.zeros(len(costs)), np.zeros(len(rhs)), rhs.copy()
    for step in range(steps):
        weight = 2 * (step + 1) / (steps * (steps + 1))
        for j in range(len(costs)):
            old = amounts[j]
            if old == 0 and (step + j) % _SWEEP:
                continue
            reduced_cost = costs[j]
            for at in range(starts[j], starts[j + 1]):
                reduced_cost -= values[at] * duals[rows[at]]
            amounts[j] = new = max(old - reduced_cost / (scale * column_sizes[j]), 0.0)
            if new + old > 0:
                mean_amounts[j] += weight * new
                for at in range(starts[j], starts[j + 1]):
                    lacking[rows[at]] -= values[at] * (2 * new - old)
        for row in range(len(rhs)):
            dual = duals[row] + scale * lacking[row] / max(row_sizes[row], 1.0)
            duals[row], lacking[row] = dual if dual * senses[row] >= 0 else 0.0, rhs[row]
            mean_duals[row] += weight * duals[row]
    return mean_amounts, mean_duals
