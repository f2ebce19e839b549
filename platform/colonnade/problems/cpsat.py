"""k-best pricing with CP-SAT, shared by the problems' second pricers."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from ortools.sat.python import cp_model

from colonnade.cg import clock
from colonnade.cg.arrays import FloatArray, IntArray

_FINEST_SCALE = 1e10
_LARGEST_OBJECTIVE = 2.0**50
_FIRST_BAND = 0.01
"""The runners-up are first sought within this share of the least weight."""
_BAND_EFFORT = 0.5
"""In CP-SAT's deterministic seconds. A narrow band can be as hard as subset sum, where minimising stays easy."""
_TIED = 1e-9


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
    alone: bool = False,
) -> Minima:
    """Finds the k assignments of the non-negative variables with the least weighted sum. It changes the model.

    Args:
        relax: lets CP-SAT use an LP relaxation, which some models are faster without.
        alone: the model has no other variables. Then the runners-up are listed, in place of one solve for each.
    """
    largest = np.array([max(variable.proto.domain) for variable in variables], dtype=np.float64)
    scale = min(_FINEST_SCALE, _LARGEST_OBJECTIVE / max(1.0, float(np.abs(weights) @ largest)))
    rounded = np.round(weights * scale)
    overstated = float(np.maximum(rounded / scale - weights, 0.0) @ largest)
    whole = rounded.astype(np.int64)
    objective = cp_model.LinearExpr.weighted_sum(variables, whole.tolist())
    model.minimize(objective)

    solver = _solver(relax)
    status = _solve(solver, model, deadline)
    if status not in (cp_model.OPTIMAL, cp_model.FEASIBLE):
        proven = status == cp_model.INFEASIBLE
        return Minima(np.empty((0, len(variables)), np.int64), math.inf if proven else -math.inf, proven)
    floor, exact = solver.best_objective_bound / scale - overstated, status == cp_model.OPTIMAL
    found = [[solver.value(variable) for variable in variables]]

    solver.parameters.cp_model_presolve = False  # it pays only in the first solve
    listed = None
    if alone and exact:
        listing = _Listing([variable.index for variable in variables], whole, found[0], k)
        listed = listing.search(
            model, objective, relax, int(np.maximum(rounded, 0) @ largest), math.ceil(_TIED * scale), deadline
        )
    found = listed or found
    while not listed and len(found) < k:
        _forbid(model, variables, found[-1], largest)
        if _solve(solver, model, deadline) not in (cp_model.OPTIMAL, cp_model.FEASIBLE):
            break
        found.append([solver.value(variable) for variable in variables])
    assignments = np.array(found, dtype=np.int64)
    return Minima(assignments[np.argsort(assignments @ weights, kind="stable")], floor, exact)


def _solver(relax: bool) -> cp_model.CpSolver:
    solver = cp_model.CpSolver()
    solver.parameters.num_workers = 1
    solver.parameters.linearization_level = int(relax)
    solver.parameters.catch_sigint_signal = False
    solver.parameters.symmetry_level = solver.parameters.cp_model_probing_level = 0
    return solver


def _solve(solver: cp_model.CpSolver, model: cp_model.CpModel, deadline: float, listing: Any = None) -> Any:
    if (remaining := deadline - clock.now()) <= 0:
        return cp_model.UNKNOWN
    solver.parameters.max_time_in_seconds = remaining
    status = clock.solve_in_thread(lambda: solver.solve(model, listing), solver.stop_search, deadline)
    if status == cp_model.MODEL_INVALID:
        raise RuntimeError(f"CP-SAT refused the pricing model: {model.validate()}")
    return status


class _Listing(cp_model.CpSolverSolutionCallback):
    """Finds the k lightest assignments, given the lightest, by listing those whose weights lie in a band."""

    def __init__(self, indices: list[int], weights: IntArray, first: list[int], k: int) -> None:
        super().__init__()
        self._indices, self._weights, self._k, self._room = indices, weights, k, 0
        self._found = {tuple(first): int(weights @ first)}

    def on_solution_callback(self) -> None:
        assignment = np.array(self.response_proto.solution)[self._indices]
        self._found[tuple(assignment.tolist())] = int(self._weights @ assignment)
        self._room -= 1
        if self._room == 0:
            self.stop_search()

    def search(
        self, original: cp_model.CpModel, weight: Any, relax: bool, heaviest: int, tied: int, deadline: float
    ) -> list[list[int]] | None:
        """Moves the band until nothing better can be missing. Returns the assignments, or None if it gives up.

        All assignments below the band are known. A band with too few is followed by a wider one. A band with too many
        is left early, and then ends below the k-th known weight.
        """
        model, solver = original.clone(), _solver(relax)
        model.clear_objective()
        band = model.add_linear_constraint(weight, 0, 0).proto.linear.domain
        solver.parameters.cp_model_presolve, solver.parameters.max_deterministic_time = False, _BAND_EFFORT
        solver.parameters.enumerate_all_solutions, solver.parameters.cut_level = True, 0
        low = least = min(self._found.values())
        width = max(int(_FIRST_BAND * abs(least)), tied)
        while True:
            known = sorted(self._found.values())
            high = min(least + width, known[self._k - 1] - tied if len(known) >= self._k else heaviest)
            if high < low:
                return [list(each) for each in sorted(self._found, key=self._found.__getitem__)[: self._k]]
            band[0], band[1], self._room = low, high, 2 * self._k
            status = _solve(solver, model, deadline, self)
            if self._room > 0:
                if status not in (cp_model.OPTIMAL, cp_model.INFEASIBLE):
                    return None
                low, width = high + 1, 4 * width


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
