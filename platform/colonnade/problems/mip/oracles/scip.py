"""The oracle for any block, by SCIP. A small LP finds the rays of a block that may have some."""

import math
from dataclasses import dataclass, replace

import numpy as np

from colonnade.cg.arrays import FloatArray
from colonnade.cg.integer.cpsat import common_denominator
from colonnade.cg.master import SolverError
from colonnade.cg.problem import Effort
from colonnade.problems.mip.oracles.protocol import Answer
from colonnade.problems.mip.program import Bounds, Program
from colonnade.problems.mip.solvers import Scip, cost_unit, solve_lp

_HEURISTIC_NODES = 20
_MOST_KEPT = 100
"""A SCIP model takes over a megabyte, so those of further blocks are built for each search."""


@dataclass(frozen=True, eq=False)
class General:
    """A block whose SCIP model is kept for the length of a run.

    Attributes:
        bounded: the block's rows and bounds are known to limit every variable.
    """

    block: Program
    bounded: bool

    def solve(self, objective: FloatArray, bounds: Bounds, k: int, effort: Effort) -> Answer:
        if effort.seconds_left <= 0:
            return Answer(np.empty((0, len(objective))), -math.inf, False)
        if self.bounded:
            return self._points(objective, bounds, k, effort)
        ray, limited = self._steepest_ray(objective, bounds)
        answer = self._points(limited, bounds, 1, effort)
        for point in answer.points:  # SCIP may go far along a ray that costs nothing, which GLOP's vertex does not
            fixed = replace(self.block, costs=limited / cost_unit(limited))
            if vertex := solve_lp(fixed.within(fixed.integer_part((point, point)))):
                point[:] = np.where(fixed.integer, point, vertex.values)
        if answer.floor == math.inf:  # which SCIP may also say if rounding errors have left a ray
            feasible = self._points(np.zeros(len(objective)), bounds, 1, effort)
            return answer if feasible.floor == math.inf else Answer(feasible.points, -math.inf, False)
        if np.abs(ray).max() > 0.5 and objective @ ray < -1e-12 * (np.abs(objective) @ np.abs(ray)):
            return Answer(answer.points, -math.inf, answer.exact, ray * common_denominator(ray[self.block.integer]))
        return answer

    def _points(self, objective: FloatArray, bounds: Bounds, k: int, effort: Effort) -> Answer:
        kept = effort.memo.setdefault(Scip, {})
        solver = kept.get(self) or Scip(self.block)
        if len(kept) < _MOST_KEPT:
            kept[self] = solver
        block, nodes = self.block, -1 if effort.exact else _HEURISTIC_NODES
        found, floor, complete, _ = solver.search(objective, bounds, k, effort.deadline, nodes)
        points = np.where(block.integer, found.round(), found).clip(*bounds) + 0.0
        valid = [not len(block.violated_rows(point)) for point in points]
        if complete and valid and not valid[0]:
            return self._split(objective, bounds, k, effort, points[0])
        return Answer(points[valid], floor, complete)

    def _split(self, objective: FloatArray, bounds: Bounds, k: int, effort: Effort, point: FloatArray) -> Answer:
        """Branches on a point that only SCIP's tolerance makes feasible, as in x ≤ 1e9 y with y at 1e-9."""
        block, (lower, upper) = self.block, bounds
        sizes = np.abs(block.matrix[block.violated_rows(point)].toarray()).max(axis=0) * block.integer * (lower < upper)
        if not sizes.any():
            raise SolverError("SCIP's solution breaks a row of its block: the coefficients differ too much in size")
        j, answers = sizes.argmax(), []
        for least, most in ((lower[j], point[j] - 1), (point[j], point[j]), (point[j] + 1, upper[j])):
            if least <= most:
                part = lower.copy(), upper.copy()
                part[0][j], part[1][j] = least, most
                answers.append(self._points(objective, part, k, effort))
        points = np.vstack([answer.points for answer in answers])
        floor, exact = min(answer.floor for answer in answers), all(answer.exact for answer in answers)
        return Answer(points[np.argsort(points @ objective)[:k]], floor, exact)

    def _steepest_ray(self, objective: FloatArray, bounds: Bounds) -> tuple[FloatArray, FloatArray]:
        """Returns the best ray with entries from -1 to 1, and a nearby objective under which no ray gains.

        The rays of a mixed-integer set with rational data are those of its LP. The reduced costs of the limits -1 and 1
        are just what a ray can gain, so the objective without them has a minimum.
        """
        block, unit = self.block, cost_unit(objective)
        lower, upper = -1.0 * np.isinf(bounds[0]), 1.0 * np.isinf(bounds[1])
        row_lower, row_upper = (np.where(np.isinf(each), each, 0.0) for each in (block.row_lower, block.row_upper))
        cone = replace(
            block, costs=objective / unit, lower=lower, upper=upper, row_lower=row_lower, row_upper=row_upper
        )
        if (solution := solve_lp(cone)) is None:
            raise SolverError("GLOP could not find the rays of a block")
        gains = solution.reduced_costs
        gains = np.where(np.where(gains < 0, upper, lower) != 0, gains, 0.0)
        return np.where(np.abs(solution.values) > 1e-13, solution.values, 0.0), objective - unit * gains
