"""The knapsack as a CP-SAT model."""

from ortools.sat.python import cp_model

from colonnade.cg.arrays import FloatArray
from colonnade.cg.columns import Columns
from colonnade.problems.cpsat import k_minima
from colonnade.problems.knapsack import Knapsack, Patterns


def cpsat_patterns(knapsack: Knapsack, values: FloatArray, k: int, deadline: float) -> Patterns:
    model = cp_model.CpModel()
    counts = [model.new_int_var(0, limit, "") for limit in knapsack.limits.tolist()]
    used = cp_model.LinearExpr.weighted_sum(counts, knapsack.widths.tolist())
    model.add_linear_constraint(used, 1, max(knapsack.capacity, 1))
    minima = k_minima(model, counts, -values, k, deadline, alone=True)
    return Patterns(Columns.from_dense(knapsack.cost, minima.assignments), -minima.floor, minima.exact)
