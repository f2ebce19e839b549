"""Reduced-cost fixing, which gives CP-SAT only the columns that could be in a better solution."""

import math

import numpy as np

from colonnade.cg import clock
from colonnade.cg.arrays import FloatArray, IntArray
from colonnade.cg.columns import Columns
from colonnade.cg.integer.cpsat import cheapest
from colonnade.cg.integer.incumbent import Incumbent
from colonnade.cg.integer.uses import most_uses
from colonnade.cg.rows import Rows

_FIRST_COLUMNS = 1000
_FIRST_COLUMNS_PER_ROW = 4
_GROWTH = 3


def solve_with_fixing(
    best: Incumbent,
    rows: Rows,
    columns: Columns,
    duals: FloatArray,
    deadline: float,
    workers: int,
    effort: float = math.inf,
) -> float:
    """Offers `best` the cheapest combination of the columns, and returns a bound on all their combinations.

    At any duals of the right signs, a solution x costs at least duals·rhs + Σ rc_j x_j. So none
    costs less than `base`, in which each negative rc_j counts as often as its column can be used,
    and none that uses column j costs less than base + rc_j. CP-SAT gets the columns of least rc_j,
    and more of them until those left out cannot beat the best solution. `effort` limits each call of CP-SAT.
    """
    if clock.now() >= deadline:
        return -math.inf
    reduced_costs, limits = columns.reduced_costs(duals), most_uses(rows, columns)
    usable = np.flatnonzero(limits > 0)
    improving = usable[reduced_costs[usable] < 0]
    base = float(rows.rhs @ duals + reduced_costs[improving] @ limits[improving])
    floors = base + np.maximum(reduced_costs, 0.0)

    bound, size = base, max(_FIRST_COLUMNS, _FIRST_COLUMNS_PER_ROW * len(rows))
    while best.could_improve(bound) and not best.proven:
        unfixed = int(np.count_nonzero(floors[usable] <= best.cutoff))
        size = unfixed if unfixed < 1.5 * size else size
        order = usable[_least(reduced_costs[usable], size + 1)]
        kept = columns.take(order[:size])
        found = cheapest(rows, kept, deadline, step=best.step, below=best.objective, workers=workers, effort=effort)
        if found.counts is not None:
            best.offer(kept, found.counts)
        bound = max(bound, float(floors[order[size:]].min(initial=found.lower_bound)))
        if not found.complete or size == unfixed:
            break
        size *= _GROWTH
    return bound


def _least(values: FloatArray, count: int) -> IntArray:
    """Returns the first `count` positions of a stable sort, without sorting millions of other values."""
    threshold = np.partition(values, count - 1)[count - 1] if count < len(values) else math.inf
    positions = np.flatnonzero(values <= threshold)
    return positions[np.argsort(values[positions], kind="stable")[:count]]
