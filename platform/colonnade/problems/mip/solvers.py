"""Handing a program to the LP and MIP solvers that OR-Tools bundles."""

import math
from typing import NamedTuple

import numpy as np
from ortools.linear_solver import linear_solver_pb2, pywraplp
from ortools.linear_solver.python import model_builder_helper as builder

from colonnade.cg import clock
from colonnade.cg.arrays import FloatArray
from colonnade.cg.master import SolverError
from colonnade.problems.mip.oracles.protocol import Answer
from colonnade.problems.mip.program import Bounds, Program

_LARGEST_COSTS = (2.0**10, 2.0**44)
_SCIP_SETTINGS = """
misc/catchctrlc = FALSE
limits/gap = 0
limits/totalnodes = {nodes}
presolving/maxrestarts = 0
propagating/genvbounds/freq = -1
separating/maxroundsroot = 5
"""
"""The propagator genvbounds fails in a model that is solved again and again."""


def cost_unit(costs: FloatArray) -> float:
    """Returns the power of two by which to divide costs for a solver, whose tolerances are absolute.

    Small costs are scaled up. Large ones are left as long as possible, or a penalty would hide the ordinary costs.
    """
    largest = 2.0 ** math.ceil(math.log2(np.abs(costs).max() or 1.0))
    return largest / min(max(largest, _LARGEST_COSTS[0]), _LARGEST_COSTS[1])


class LpSolution(NamedTuple):
    values: FloatArray
    duals: FloatArray
    reduced_costs: FloatArray


def solve_lp(program: Program, deadline: float = math.inf) -> LpSolution | None:
    """Solves the LP relaxation with GLOP. Returns None if it has no optimum, or if the deadline passes."""
    model, solver = _model(program), builder.ModelSolverHelper("glop")
    solver.set_solver_specific_parameters("use_dual_simplex:true")
    if deadline < math.inf:
        solver.set_time_limit_in_seconds(max(deadline - clock.now(), 1e-3))
    clock.solve_in_thread(lambda: solver.solve(model), solver.interrupt_solve, deadline)
    if solver.status() != builder.SolveStatus.OPTIMAL:
        return None
    return LpSolution(solver.variable_values(), solver.dual_values(), solver.reduced_costs())


class Scip:
    """One SCIP model of a program, whose costs and bounds can change between searches."""

    def __init__(self, program: Program) -> None:
        self._program = program
        self._build()

    def search(
        self,
        costs: FloatArray,
        bounds: Bounds,
        k: int,
        deadline: float,
        nodes: int = -1,
        hint: FloatArray | None = None,
    ) -> Answer:
        """Returns at most k points from one search, which may have a limit on its nodes.

        The costs must not fall without limit, since SCIP may call such a program infeasible.
        """
        nothing = np.empty((0, len(costs)))
        if (seconds := deadline - clock.now()) <= 0:
            return Answer(nothing, -math.inf, False)
        unit = cost_unit(costs)
        self._load(costs / unit, bounds)
        solver = self._solver
        if hint is not None:
            solver.SetHint(self._variables, hint.tolist())
        solver.SetSolverSpecificParametersAsString(_SCIP_SETTINGS.format(nodes=nodes))
        solver.SetTimeLimit(math.ceil(1000 * min(seconds, 1e9)))
        status = clock.solve_in_thread(solver.Solve, solver.InterruptSolve, deadline)
        if status in (solver.ABNORMAL, solver.MODEL_INVALID):
            raise SolverError("SCIP has failed: the model's numbers may differ too much in size")
        if status == solver.INFEASIBLE:
            return Answer(nothing, math.inf, True)
        if status not in (solver.OPTIMAL, solver.FEASIBLE):
            return Answer(nothing, -math.inf, False)
        floor, points = solver.Objective().BestBound(), [self._point()]
        while len(points) < k and solver.NextSolution():
            points.append(self._point())
        return Answer(np.array(points), unit * floor if floor > -1e19 else -math.inf, status == solver.OPTIMAL)

    def _build(self) -> None:
        program, model = self._program, _model(self._program)
        for j in np.flatnonzero(program.integer).tolist():
            model.set_var_integrality(j, True)
        self._solver = pywraplp.Solver.CreateSolver("SCIP")
        if fault := self._solver.LoadModelFromProto(builder.to_mpmodel_proto(model)):
            raise SolverError(f"SCIP refused the model: {fault}")
        self._variables, self._costs, self._bounds = self._solver.variables(), program.costs, program.bounds
        self._binary = np.zeros(len(program.costs), np.bool_)

    def _load(self, costs: FloatArray, bounds: Bounds) -> None:
        """Changes the model. A variable that once lay from 0 to 1 stays binary in SCIP, so it may need a new one."""
        lower, upper = bounds
        binary = self._program.integer & (lower >= 0) & (upper <= 1)
        if (self._binary & ~binary).any():
            self._build()
        objective, self._binary = self._solver.Objective(), binary
        for j in np.flatnonzero(costs != self._costs).tolist():
            objective.SetCoefficient(self._variables[j], costs[j])
        for j in np.flatnonzero((lower != self._bounds[0]) | (upper != self._bounds[1])).tolist():
            self._variables[j].SetBounds(lower[j], upper[j])
        self._costs, self._bounds = costs, bounds

    def _point(self) -> list[float]:
        """Returns the values as SCIP has them. `solution_value` would round those of integer variables."""
        response = linear_solver_pb2.MPSolutionResponse()
        self._solver.FillSolutionResponseProto(response)
        return list(response.variable_value)


def _model(program: Program) -> builder.ModelBuilderHelper:
    model = builder.ModelBuilderHelper()
    model.fill_model_from_sparse_data(
        *program.bounds, program.costs, program.row_lower, program.row_upper, program.matrix
    )
    return model
