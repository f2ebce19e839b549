"""Lower bounds on the LP over all columns, valid at any duals of the right signs.

Each rests on c·θ = duals·Aθ + Σ rc_j θ_j ≥ duals·rhs + Σ rc_j θ_j for a feasible θ, and takes `floor`,
a number that no column's reduced cost is below.
"""

import numpy as np

from colonnade.cg.arrays import FloatArray
from colonnade.cg.rows import EXACTLY, Rows


def lagrangian_bound(rows: Rows, duals: FloatArray, floor: float, most_columns: float) -> float:
    """Returns a lower bound on the LP that is valid if some optimal solution has Σ θ ≤ most_columns."""
    return float(rows.rhs @ duals) + most_columns * min(floor, 0.0)


def farley_bound(rows: Rows, duals: FloatArray, floor: float, least_cost: float = 1.0) -> float:
    """Returns Farley's lower bound on the LP, which is valid if every column costs at least least_cost > 0."""
    return float(rows.rhs @ duals) / (1.0 - min(floor, 0.0) / least_cost)


def block_bound(rows: Rows, duals: FloatArray, floors: FloatArray) -> float:
    """Returns a lower bound on the LP from a bound on the reduced costs in each convexity row.

    These rows must be AT_MOST or EXACTLY. They stay in the subproblems, so their own duals cancel out: each
    subproblem uses its best column as often as its row allows, or not at all if it may and that is cheaper.
    """
    blocks = rows.convexity
    best = floors + duals[blocks]
    best = np.where(rows.senses[blocks] == EXACTLY, best, np.minimum(best, 0.0))
    limits = rows.rhs[blocks]
    linking = float(rows.rhs @ duals - limits @ duals[blocks])
    return linking + float(limits[limits > 0] @ best[limits > 0])


def rounding_error(rows: Rows, *duals: FloatArray | None) -> float:
    """Returns how far floating point may have lifted a value or a bound that was computed at any of these duals."""
    return 1e-14 * max((float(np.abs(rows.rhs) @ np.abs(each)) for each in duals if each is not None), default=0.0)
