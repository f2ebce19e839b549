"""The integer master over a given set of columns, by CP-SAT, which takes whole numbers only."""

import math
from dataclasses import dataclass
from fractions import Fraction
from typing import TYPE_CHECKING

import numpy as np

from colonnade.cg import clock
from colonnade.cg.arrays import FloatArray, IntArray
from colonnade.cg.columns import Columns
from colonnade.cg.integer.uses import SLACK, most_uses, owners, satisfies
from colonnade.cg.master import OutOfTime
from colonnade.cg.rows import Rows

if TYPE_CHECKING:
    from ortools.sat.python import cp_model_helper as sat

_UNCAPPED = 10**6
"""The count allowed to a column for which the rows imply no limit. Such a model proves nothing."""
_FINEST_DENOMINATOR = 10**6
_GREATEST_WEIGHT = 2.0**36
_LARGEST_SUM = 2**61


@dataclass(frozen=True, eq=False)
class Combination:
    """CP-SAT's result for a set of columns.

    Attributes:
        counts: how often the best solution found uses each column; None if it found none.
        lower_bound: no solution over these columns costs less. Infinite if there is proven to be none.
        complete: the search ended before the deadline.
    """

    counts: IntArray | None
    lower_bound: float
    complete: bool


def cheapest(
    rows: Rows,
    columns: Columns,
    deadline: float = math.inf,
    *,
    step: float = 0.0,
    below: float = math.inf,
    workers: int = 1,
    effort: float = math.inf,
) -> Combination:
    """Returns the cheapest integer combination of the columns that satisfies the rows.

    Args:
        deadline: the `clock.now()` at which to give up.
        step: costs that are all multiples of this are taken exactly. Others are rounded down on a
            fine grid, so that the bound stays valid.
        below: only solutions that cost less are sought. If there is none, it is the bound.
        effort: a limit in CP-SAT's deterministic seconds, which is the same on every machine.
    """
    if clock.now() >= deadline:
        return Combination(None, -math.inf, False)
    with clock.paused():
        # The layer under cp_model, which is slow to import because it imports pandas.
        from ortools.sat.python import cp_model_helper as sat

    limits = most_uses(rows, columns)
    capped = bool(np.isfinite(limits).all())
    limits[np.isinf(limits)] = _UNCAPPED
    model = sat.CpModelProto()
    for limit in limits.astype(np.int64).tolist():
        model.variables.add().domain.extend((0, limit))
    try:
        exact_rows = _add_rows(model, rows, columns, deadline) and capped
    except OutOfTime:
        return Combination(None, -math.inf, False)
    unit = _add_objective(model, columns.costs, limits, step, below)

    solver, parameters = sat.SolveWrapper(), sat.SatParameters()
    _configure(parameters, deadline, workers)
    parameters.max_deterministic_time = effort
    solver.set_parameters(parameters)
    response = clock.solve_in_thread(lambda: solver.solve(model), solver.stop_search, deadline)
    status, statuses = response.status, sat.CpSolverStatus
    if status == statuses.MODEL_INVALID:
        raise RuntimeError(f"CP-SAT refused the integer master: {response.solution_info}")
    counts, bound = None, below if status == statuses.INFEASIBLE else -math.inf
    if status in (statuses.OPTIMAL, statuses.FEASIBLE):
        found = np.array(list(response.solution), dtype=np.int64)
        counts = found if satisfies(rows, columns, found) else None
        bound = min(below, response.inner_objective_lower_bound * unit)
    return Combination(counts, bound if exact_rows else -math.inf, status in (statuses.OPTIMAL, statuses.INFEASIBLE))


def _add_rows(model: "sat.CpModelProto", rows: Rows, columns: Columns, deadline: float) -> bool:
    """Adds each row, scaled to whole coefficients. Returns whether that took no rounding. May raise OutOfTime."""
    order = np.argsort(columns.rows, kind="stable")
    ends = np.searchsorted(columns.rows[order], np.arange(len(rows) + 1))
    variables, values = owners(columns)[order], columns.values[order]
    exact_rows = True
    for row in range(len(rows)):
        if clock.now() >= deadline:
            raise OutOfTime
        span = slice(ends[row], ends[row + 1])
        scale = common_denominator(values[span])
        scaled = values[span] * scale
        exact_rows &= are_whole(scaled)
        lower, upper = np.clip((rows.lower[row] * scale, rows.upper[row] * scale), -_LARGEST_SUM, _LARGEST_SUM)
        least, most = math.ceil(lower - SLACK), math.floor(upper + SLACK)
        linear = model.constraints.add().linear
        if least > most:  # an equation that no whole number meets
            linear.domain.extend((1, 1))
            continue
        linear.vars.extend(variables[span].tolist())
        linear.coeffs.extend(np.round(scaled).astype(np.int64).tolist())
        linear.domain.extend((least, most))
    return exact_rows


def are_whole(values: FloatArray) -> bool:
    return bool(np.all(np.abs(values - np.round(values)) <= 1e-9 + 1e-14 * np.abs(values)))


def common_denominator(values: FloatArray) -> int:
    denominator = 1
    for value in np.unique(values[values != np.round(values)]).tolist():
        denominator = math.lcm(denominator, Fraction(value).limit_denominator(_FINEST_DENOMINATOR).denominator)
        if denominator > _FINEST_DENOMINATOR:
            return _FINEST_DENOMINATOR
    return denominator


def _add_objective(
    model: "sat.CpModelProto", costs: FloatArray, limits: FloatArray, step: float, below: float
) -> float:
    """Minimises the costs in whole units, never overstating one. Returns the unit."""
    without_overflow = float(np.abs(costs) @ limits) / _LARGEST_SUM
    finest = max(float(np.abs(costs).max(initial=0.0)) / _GREATEST_WEIGHT, without_overflow)
    if step >= without_overflow and step > 0 and are_whole(costs / step):
        unit, weights = step, np.round(costs / step)
        ceiling = np.ceil(below / step - 1e-3) - 1
    else:
        unit = 2.0 ** math.ceil(math.log2(finest)) if finest else 1.0  # a power of two divides without error
        weights, ceiling = np.floor(costs / unit), np.floor(below / unit)
    objective = model.objective
    objective.vars.extend(range(len(costs)))
    objective.coeffs.extend(weights.astype(np.int64).tolist())
    if abs(ceiling) < _LARGEST_SUM:
        objective.domain.extend((-_LARGEST_SUM, int(ceiling)))
    return unit


def _configure(parameters: "sat.SatParameters", deadline: float, workers: int) -> None:
    parameters.max_time_in_seconds = max(deadline - clock.now(), 0.0)
    parameters.num_workers = workers
    parameters.interleave_search = workers > 1  # the same answer however the threads are scheduled
    parameters.catch_sigint_signal = False
    parameters.absolute_gap_limit = 0.0
    # A master has a tight LP relaxation, so CP-SAT gets all of it at once. Presolve could overrun the deadline.
    parameters.linearization_level = 2
    parameters.add_lp_constraints_lazily = False
    parameters.cp_model_presolve = False
    parameters.cp_model_probing_level = 0
    parameters.symmetry_level = 0
