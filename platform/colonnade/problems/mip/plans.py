"""Making and checking plans, which give the model's variables by name."""

import math

import numpy as np

from colonnade.cg.arrays import FloatArray
from colonnade.cg.integer.cpsat import are_whole, common_denominator
from colonnade.cg.problem import InvalidPlan, Plan
from colonnade.problems.linear.model import Model
from colonnade.problems.mip.program import Program
from colonnade.problems.mip.solvers import solve_lp


def make_plan(model: Model, program: Program, values: FloatArray) -> Plan:
    """Rounds the integer variables, gives the others their best values for those, and lists all that are not 0."""
    values = np.where(program.integer, values.round(), values)
    if not program.integer.all() and (refitted := solve_lp(program.within(program.integer_part((values, values))))):
        values = np.where(program.integer, values, refitted.values)
        tidy = values.round(9)
        values = values if len(program.violated_rows(tidy)) else tidy
    records = [
        {"variable": model.names[j], "value": int(values[j]) if program.integer[j] else float(values[j])}
        for j in np.flatnonzero(values).tolist()
    ]
    return Plan("variables", records)


def values_of(model: Model, plan: Plan) -> FloatArray:
    """Returns the value of each variable. Raises InvalidPlan for an unknown or repeated name."""
    given = {record["variable"]: record["value"] for record in plan.records}
    if len(given) < len(plan.records):
        raise InvalidPlan("a variable is given twice")
    for name in given.keys() - set(model.names):
        raise InvalidPlan(f"the model has no variable {name}")
    return np.array([given.get(name, 0.0) for name in model.names], np.float64)


def check_plan(model: Model, program: Program, plan: Plan) -> float:
    """Returns the model's objective. Raises InvalidPlan unless the plan obeys all its bounds, types and rows."""
    values = values_of(model, plan)
    for j in program.violated_bounds(values)[:1]:
        raise InvalidPlan(f"{model.names[j]} cannot be {values[j]:.10g}")
    for row in program.violated_rows(values)[:1]:
        raise InvalidPlan(f"the row {model.row_names[row]} does not hold")
    return math.fsum([model.constant, *(model.costs * values)])


def objective_step(program: Program) -> float:
    """Returns the greatest common divisor of the costs, or 0 if there is none or a continuous variable has a cost."""
    scaled = program.costs * (scale := common_denominator(program.costs))
    if program.costs[~program.integer].any() or not are_whole(scaled) or np.abs(scaled).max() > 2.0**53:
        return 0.0
    if ((scaled != 0) & (scaled.round() == 0)).any():
        return 0.0
    return int(np.gcd.reduce(scaled.round().astype(np.int64))) / scale
