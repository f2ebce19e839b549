"""k-best pricing with CP-SAT, shared by the problems' second pricers."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from ortools.sat.python import cp_model

from colonnade.cg import clock
from colonnade.cg.arrays import FloatArray, IntArray

_FINEST_SCALE = 1e10
_LARGEST_OBJECTIVE = 2.0**50


@dataclass(frozen=True)
class Minima:
    """The best assignments of a model, best first.

    Attributes:
        assignments: one line for each, one entry for each variable.
        floor: no assignment weighs less, rounding allowed for. Infinite if there is none at all.
        exact: the first assignment is proven best, or there is proven to be none.
    """

    assignments: IntArray
    floor: float
    exact: bool


def k_minima(
    model: cp_model.CpModel,
    variables: Sequence[cp_model.IntVar],
    weights: FloatArray,
    k: int,
    deadline: float,
    relax: bool = True,
) -> Minima:
    """Finds the k assignments of the non-negative variables with the least weighted sum. It changes the model.

    `relax` lets CP-SAT use an LP relaxation, which some models are faster without.
    """
    largest = np.array([max(variable.proto.domain) for variable in variables], dtype=np.float64)
    scale = min(_FINEST_SCALE, _LARGEST_OBJECTIVE / max(1.0, float(np.abs(weights) @ largest)))
    rounded = np.round(weights * scale)
    overstated = float(np.maximum(rounded / scale - weights, 0.0) @ largest)
    model.minimize(cp_model.LinearExpr.weighted_sum(variables, rounded.astype(np.int64).tolist()))

    solver = cp_model.CpSolver()
    solver.parameters.num_workers = 1
    solver.parameters.linearization_level = int(relax)
    solver.parameters.catch_sigint_signal = False
    solver.parameters.symmetry_level = solver.parameters.cp_model_probing_level = 0
    found: list[list[int]] = []
    floor, exact = -math.inf, False
    while len(found) < k and (remaining := deadline - clock.now()) > 0:
        solver.parameters.max_time_in_seconds = remaining
        solver.parameters.cp_model_presolve = not found  # it no longer pays once assignments are forbidden
        status = clock.solve_in_thread(lambda: solver.solve(model), solver.stop_search, deadline)
        if status == cp_model.MODEL_INVALID:
            raise RuntimeError(f"CP-SAT refused the pricing model: {model.validate()}")
        if status == cp_model.INFEASIBLE and not found:
            floor, exact = math.inf, True
        if status not in (cp_model.OPTIMAL, cp_model.FEASIBLE):
            break
        if not found:
            floor, exact = solver.best_objective_bound / scale - overstated, status == cp_model.OPTIMAL
        found.append([solver.value(variable) for variable in variables])
        if len(found) < k:
            _forbid(model, variables, found[-1], largest)
    assignments = np.array(found, dtype=np.int64).reshape(len(found), len(variables))
    return Minima(assignments[np.argsort(assignments @ weights, kind="stable")], floor, exact)


def _forbid(
    model: cp_model.CpModel, variables: Sequence[cp_model.IntVar], values: list[int], largest: FloatArray
) -> None:
    differences = []
    for variable, value, most in zip(variables, values, largest, strict=True):
        if most == 1:
            differences.append(~variable if value else variable)
        elif most > 1:
            differences.append(model.new_bool_var(""))
            model.add(variable != value).only_enforce_if(differences[-1])
    model.add_bool_or(differences)
