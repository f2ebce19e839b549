"""Turning the models of OR-Tools into arrays. Whatever is not linear is refused."""

from collections import Counter
from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np
from ortools.linear_solver import linear_solver_pb2

from colonnade.problems.linear.model import Model

_Variable = tuple[str, float, float, bool]
_Row = tuple[str, float, float, Sequence[int], Sequence[float]]
_UNLIMITED = 2**62
"""CP-SAT writes infinity as a number past this."""


def converted(model: Any) -> Model:
    """Returns the arrays of a model. Raises ValueError if it is none, or is not linear."""
    if hasattr(model, "ExportModelToProto"):
        model.ExportModelToProto(proto := linear_solver_pb2.MPModelProto())
        return _from_linear_solver(proto)
    if hasattr(model, "export_to_proto"):
        return _from_linear_solver(model.export_to_proto())
    if hasattr(model, "export_model"):
        return _from_mathopt(model.export_model())
    if hasattr(model, "new_int_var"):
        return _from_cpsat(model.proto)
    raise ValueError(
        f"a {type(model).__name__} is neither a path nor a model of OR-Tools. From Pyomo or PuLP, write an LP file"
    )


def _from_linear_solver(proto: Any) -> Model:
    _require_linear(proto, ("name", "maximize", "objective_offset", "variable", "constraint", "solution_hint"))
    variables = [(each.name, each.lower_bound, each.upper_bound, each.is_integer) for each in proto.variable]
    rows = [
        (each.name, each.lower_bound, each.upper_bound, each.var_index, each.coefficient) for each in proto.constraint
    ]
    costs = enumerate(each.objective_coefficient for each in proto.variable)
    return _model(variables, rows, costs, proto.objective_offset, proto.maximize)


def _from_mathopt(proto: Any) -> Model:
    _require_linear(proto, ("name", "variables", "objective", "linear_constraints", "linear_constraint_matrix"))
    own, limits, matrix, objective = (
        proto.variables,
        proto.linear_constraints,
        proto.linear_constraint_matrix,
        proto.objective,
    )
    if objective.quadratic_coefficients.coefficients:
        raise ValueError("the objective is quadratic")
    places = {number: place for place, number in enumerate(own.ids)}
    entries: dict[int, tuple[list[int], list[float]]] = {number: ([], []) for number in limits.ids}
    for row, column, value in zip(matrix.row_ids, matrix.column_ids, matrix.coefficients, strict=True):
        entries[row][0].append(places[column])
        entries[row][1].append(value)
    sides = zip(limits.names, limits.lower_bounds, limits.upper_bounds, entries.values(), strict=True)
    variables = [*zip(own.names, own.lower_bounds, own.upper_bounds, own.integers, strict=True)]
    costs = zip(
        map(places.__getitem__, objective.linear_coefficients.ids), objective.linear_coefficients.values, strict=True
    )
    return _model(
        variables,
        [(name, lower, upper, *own) for name, lower, upper, own in sides],
        costs,
        objective.offset,
        objective.maximize,
    )


def _from_cpsat(proto: Any) -> Model:
    def interval(domain: Any, name: str) -> tuple[float, float]:
        if len(domain) != 2:
            raise ValueError(f"{name or 'a constraint or variable'} has a domain with a gap, which is not linear")
        return -np.inf if domain[0] < -_UNLIMITED else domain[0], np.inf if domain[1] > _UNLIMITED else domain[1]

    if len(proto.assumptions):
        raise ValueError("the model has assumptions, which are not linear constraints")
    rows: list[_Row] = []
    for number, each in enumerate(proto.constraints, 1):
        sums = {"exactly_one": (1, 1), "at_most_one": (-np.inf, 1), "bool_or": (1, np.inf)}
        kind = next((kind for kind in ("linear", *sums) if getattr(each, f"has_{kind}")()), None)
        if kind is None or len(each.enforcement_literal):
            raise ValueError(f"the constraint {each.name or number} is not linear")
        if kind == "linear":
            rows.append(
                (each.name, *interval(each.linear.domain, each.name), [*each.linear.vars], [*each.linear.coeffs])
            )
        else:  # the literal -j - 1 stands for 1 - x[j]
            literals = [*getattr(each, kind).literals]
            lower, upper = (limit - sum(j < 0 for j in literals) for limit in sums[kind])
            rows.append(
                (each.name, lower, upper, [max(j, -j - 1) for j in literals], [-1 if j < 0 else 1 for j in literals])
            )
    variables = [(each.name, *interval(each.domain, each.name), True) for each in proto.variables]
    if proto.has_floating_point_objective():
        own, factor = proto.floating_point_objective, 1.0
        maximises = own.maximize
    else:  # CP-SAT negates an objective that it maximises. Asking for a missing one would add it to the user's model.
        own = proto.objective if proto.has_objective() else None
        maximises = (factor := (own and own.scaling_factor) or 1.0) < 0
    costs = () if own is None else zip(own.vars, (factor * cost for cost in own.coeffs), strict=True)
    return _model(variables, rows, costs, 0.0 if own is None else factor * own.offset, maximises)


def _require_linear(proto: Any, linear_fields: Sequence[str]) -> None:
    for field, _ in proto.ListFields():
        if field.name not in linear_fields:
            raise ValueError(f"the model is not linear: it has {field.name.replace('_', ' ')}")


def _model(
    variables: list[_Variable], rows: list[_Row], costs: Iterable[tuple[int, float]], constant: float, maximises: bool
) -> Model:
    """Rows and variables without a name are numbered from 1."""
    names, row_names = (
        [str(each[0]) or f"{prefix}{at}" for at, each in enumerate(own, 1)]
        for own, prefix in ((variables, "#"), (rows, ""))
    )
    for kind, own in (("variables", names), ("constraints", row_names)):
        for name, times in Counter(own).most_common(1):
            if times > 1:
                raise ValueError(f"{times} {kind} have the name {name!r}")
    dense = np.zeros(len(variables))
    for j, cost in costs:
        dense[j] += cost
    lower, upper, is_integer = np.array([each[1:] for each in variables], np.float64).reshape(-1, 3).T.copy()
    row_lower, row_upper = np.array([each[1:3] for each in rows], np.float64).reshape(-1, 2).T.copy()
    return Model(
        costs=dense,
        constant=float(constant),
        lower=lower,
        upper=upper,
        is_integer=is_integer > 0,
        names=names,
        row_lower=row_lower,
        row_upper=row_upper,
        row_names=row_names,
        rows=np.repeat(np.arange(len(rows)), np.array([len(each[3]) for each in rows], np.int64)),
        columns=np.array([j for each in rows for j in each[3]], np.int64),
        values=np.array([value for each in rows for value in each[4]], np.float64),
        sense="max" if maximises else "min",
    )
