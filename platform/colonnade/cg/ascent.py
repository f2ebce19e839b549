"""Subgradient ascent on the Lagrangian function, which needs pricing but no LP."""

from collections.abc import Callable, Iterator

import numpy as np

from colonnade.cg.arrays import FloatArray
from colonnade.cg.lagrangian import Lagrangian
from colonnade.cg.problem import Pricing
from colonnade.cg.rows import Rows

_FIRST_STEP = 0.1
"""As a share of the length of the first duals."""
_LONGEST_STEP = 10.0
_LAST_STEP = 1e-5
_LATEST_WEIGHT = 0.1
"""The weight of the latest slope in the direction."""
_PATIENCE = 10


def ascend(
    rows: Rows, price: Callable[[FloatArray], Pricing], start: FloatArray, steps: int
) -> Iterator[tuple[FloatArray, Pricing]]:
    """Yields at most `steps` duals, each with what pricing found there.

    As in Barahona and Anbil's volume algorithm, each step leaves from the best point so far along a
    running mean of the slopes. Steps lengthen after a success and shorten after a run of failures.
    The slopes are right only if the pool holds the best column of every block that has an improving one.
    """
    lagrangian = Lagrangian(rows)
    best = duals = rows.project(start) * lagrangian.linking
    best_value, direction = -np.inf, np.zeros(len(rows))
    size, share, failures = float(np.linalg.norm(best)) or 1.0, _FIRST_STEP, 0
    for step in range(steps):
        pricing = price(duals)
        yield duals, pricing
        value = lagrangian.value(duals, lagrangian.floors(pricing.columns, duals))
        slope = lagrangian.slope(pricing.columns, duals)
        if value > best_value:
            share = min(1.1 * share, _LONGEST_STEP) if slope @ direction > 0 else share
            best, best_value, failures = duals, value, 0
        elif (failures := failures + 1) % _PATIENCE == 0:
            share *= 0.6
        direction += max(_LATEST_WEIGHT, 1 / (step + 1)) * (slope - direction)
        free = np.where((best == 0) & (direction * rows.senses < 0), 0.0, direction)
        length = float(np.linalg.norm(free))
        if length == 0 or share < _LAST_STEP:
            return
        duals = rows.project(best + share * size / length * free)
