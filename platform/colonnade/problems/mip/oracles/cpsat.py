"""The oracle for a block of bounded integer variables, by CP-SAT."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np
from ortools.sat.python import cp_model_helper as sat

from colonnade.cg import clock
from colonnade.cg.arrays import FloatArray, IntArray
from colonnade.cg.master import SolverError
from colonnade.cg.problem import Effort
from colonnade.problems.mip.oracles.protocol import Answer, Oracle
from colonnade.problems.mip.program import LARGEST_SUM, Bounds, Program, rounded_down, whole_row

_HEURISTIC_EFFORT = 0.02
"""In CP-SAT's deterministic seconds."""


@dataclass(frozen=True, eq=False)
class CpSat:
    """A block with whole coefficients.

    Attributes:
        rows: for each, its variables, their coefficients and its two limits.
        fallback: for an objective that rounding would change too much.
    """

    rows: list[tuple[IntArray, IntArray, int, int]]
    fallback: Oracle

    @classmethod
    def of(cls, block: Program, fallback: Oracle) -> "CpSat | None":
        """Returns None unless the rows can be scaled to whole numbers that CP-SAT can hold."""
        rows, matrix, sizes = [], block.matrix, np.abs(block.bounds).max(axis=0)
        for row in range(matrix.shape[0]):
            variables, values = (
                each[matrix.indptr[row] : matrix.indptr[row + 1]] for each in (matrix.indices, matrix.data)
            )
            if (whole := whole_row(values, sizes[variables])) is None:
                return None
            coefficients, scale = whole
            limits = scale * np.array([block.row_lower[row], block.row_upper[row]])
            least, most = limits.clip(-2 * LARGEST_SUM, 2 * LARGEST_SUM)
            rows.append((variables, coefficients, -rounded_down(-least), rounded_down(most)))
        return cls(rows, fallback)

    def solve(self, objective: FloatArray, bounds: Bounds, k: int, effort: Effort) -> Answer:
        nothing, sizes = np.empty((0, len(objective))), np.abs(bounds).max(axis=0)
        if any(least > most for *_, least, most in self.rows):
            return Answer(nothing, math.inf)
        if effort.seconds_left <= 0:
            return Answer(nothing, -math.inf, False)
        if self not in effort.memo:
            effort.memo[self] = self._model(len(objective))
        model = effort.memo[self]
        for variable, least, most in zip(model.variables, *np.array(bounds, np.int64).tolist(), strict=True):
            variable.domain[0], variable.domain[1] = least, most
        unit = 2.0 ** math.ceil(math.log2(np.abs(objective) @ (1 + sizes) or 1.0)) / LARGEST_SUM
        weights = (objective / unit).round()
        if (error := float(np.abs(unit * weights - objective) @ sizes)) > effort.tolerance:
            return self.fallback.solve(objective, bounds, k, effort)
        model.objective.coeffs.clear()
        model.objective.coeffs.extend(weights.astype(np.int64).tolist())

        response = _solve(model, k, effort)
        statuses = sat.CpSolverStatus
        if response.status == statuses.MODEL_INVALID:
            raise SolverError(f"CP-SAT refused a block: {response.solution_info}")
        if response.status == statuses.INFEASIBLE:
            return Answer(nothing, math.inf)
        if response.status not in (statuses.OPTIMAL, statuses.FEASIBLE):
            return Answer(nothing, -math.inf, False)
        found = [list(response.solution), *(list(each.values) for each in response.additional_solutions)]
        points = np.unique(np.array(found, np.float64), axis=0)
        floor = unit * response.inner_objective_lower_bound - error
        return Answer(points[np.argsort(points @ objective)[:k]], floor, response.status == statuses.OPTIMAL)

    def _model(self, size: int) -> Any:
        model = sat.CpModelProto()
        for _ in range(size):
            model.variables.add().domain.extend((0, 0))
        for variables, coefficients, least, most in self.rows:
            linear = model.constraints.add().linear
            linear.vars.extend(variables.tolist())
            linear.coeffs.extend(coefficients.tolist())
            linear.domain.extend((least, most))
        model.objective.vars.extend(range(size))
        return model


def _solve(model: Any, k: int, effort: Effort) -> Any:
    solver, parameters = sat.SolveWrapper(), sat.SatParameters()
    parameters.max_time_in_seconds = max(effort.seconds_left, 0.0)
    parameters.max_deterministic_time = math.inf if effort.exact else _HEURISTIC_EFFORT
    parameters.num_workers, parameters.catch_sigint_signal, parameters.absolute_gap_limit = 1, False, 0.0
    parameters.solution_pool_size, parameters.fill_additional_solutions_in_response = k, True
    parameters.linearization_level, parameters.cp_model_presolve = 2, False
    parameters.symmetry_level = parameters.cp_model_probing_level = 0
    solver.set_parameters(parameters)
    return clock.solve_in_thread(lambda: solver.solve(model), solver.stop_search, effort.deadline)
