"""A guard that makes a run end, whichever columns an elimination rule drops."""

import math
from collections.abc import Callable

import numpy as np

from colonnade.cg.abilities import check_members, offers
from colonnade.cg.arrays import IntArray, as_positions
from colonnade.cg.parts import Eliminator, HasOpening
from colonnade.cg.problem import TOLERANCE
from colonnade.cg.state import State

_LEAST_PROGRESS = 1e-9
_PATIENCE = 20


def guarded(rule: Eliminator) -> Callable[[State], IntArray]:
    """Wraps the rule's `stale` so that it drops nothing after _PATIENCE rounds without progress.

    Progress is a record, by a fixed margin, of the bound or of the master's value (kept apart for masters
    that use box variables). There are finitely many records, and after the last one the master only grows.
    An opening is finite by itself.
    """
    check_members(rule, "what an elimination rule's start returns", Eliminator, (HasOpening,))
    patience = math.inf if offers(rule, HasOpening) else _PATIENCE
    lowest_value, highest_bound, last_progress = {True: math.inf, False: math.inf}, -math.inf, 0

    def stale(state: State) -> IntArray:
        nonlocal highest_bound, last_progress
        solution = state.solution
        margin = _LEAST_PROGRESS * max(solution.tolerance / TOLERANCE, abs(solution.objective))
        if solution.objective < lowest_value[solution.feasible] - margin:
            lowest_value[solution.feasible], last_progress = solution.objective, state.iteration
        if state.lower_bound > highest_bound + margin:
            highest_bound, last_progress = state.lower_bound, state.iteration
        positions = as_positions(rule.stale(state), len(state.columns))
        if state.iteration - last_progress > patience:
            return positions[:0]
        return positions[np.sort(np.unique(positions, return_index=True)[1])] if len(positions) > 1 else positions

    return stale
