"""The facilities' knapsacks as CP-SAT models."""

import numpy as np
from ortools.sat.python import cp_model

from colonnade.cg.arrays import BoolArray, FloatArray
from colonnade.problems.cpsat import Minima, k_minima
from colonnade.problems.sscflp.pricing import KnapsackPricer


class CpSatPricer(KnapsackPricer):
    def best_sets(self, duals: FloatArray, deadline: float) -> tuple[BoolArray, FloatArray, bool]:
        costs = self.instance.costs
        answers = [self._solve(facility, duals - line, 1, deadline) for facility, line in enumerate(costs)]
        served = np.array([answer.assignments.any(axis=0) for answer in answers])
        return served, np.array([-answer.floor for answer in answers]), all(answer.exact for answer in answers)

    def k_best_sets(self, facility: int, profits: FloatArray, k: int, deadline: float) -> BoolArray:
        return self._solve(facility, profits, k, deadline).assignments > 0

    def _solve(self, facility: int, profits: FloatArray, k: int, deadline: float) -> Minima:
        model = cp_model.CpModel()
        served = [model.new_bool_var("") for _ in profits]
        load = cp_model.LinearExpr.weighted_sum(served, self.instance.demands.tolist())
        model.add(load <= int(self.instance.capacities[facility]))
        model.add_bool_or(served)
        return k_minima(model, served, -profits, k, deadline, alone=True)
