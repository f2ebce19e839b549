"""Reading pure partitioning and covering models from MPS and CPLEX LP files."""

import math
from dataclasses import replace

import numpy as np

from colonnade.cg.arrays import BoolArray
from colonnade.cg.problem import Reading
from colonnade.cg.rows import AT_LEAST, EXACTLY
from colonnade.errors import notice
from colonnade.problems.linear import reader
from colonnade.problems.linear.model import Model
from colonnade.problems.listed.instance import Instance, from_entries
from colonnade.source import Source

CONSTANT = "objective constant"
"""The label of the column that costs the objective's constant, and of the row that only this column covers."""

_KINDS = {EXACTLY: "set partitioning", AT_LEAST: "set covering"}
_KEYS = {EXACTLY: "problem=spp", AT_LEAST: "problem=scp"}
_RELAXED = "the variables are continuous, so the model's own optimum is the LP's, not the plan's"


def first_sense(source: Source) -> int | None:
    """Returns EXACTLY for a model whose first row is an equation, AT_LEAST for any other, and None for no model."""
    is_equation = reader.opens_with_equation(source)
    return None if is_equation is None else EXACTLY if is_equation else AT_LEAST


def read(source: Source, sense: int) -> Instance:
    """Reads a model all of whose rows have this sense.

    Raises:
        InputError: the file is malformed or past a limit, or a row or variable makes it another kind of model.
    """
    file = reader.read(source)
    model, fixed = _without_fixed_variables(file.model)
    # The integer variables are declared last. If none is missing there, the rows before them are complete.
    if not file.is_closed and not model.is_integer.all():
        raise source.error(reader.UNCLOSED)
    if file.model.sense == "max":
        raise source.error("the model maximises: use problem=mip, or negate its costs and minimise them")
    summary = f"{_KINDS[sense]} from an {file.form} model: {len(model.row_names):,} rows, {len(model.names):,} columns"
    if not model.is_integer.any():
        summary += f"; {_RELAXED}"
    if file.free_rows:
        summary += f"; skipped the rows of type N that are not the objective ({len(file.free_rows):,})"
    if model.constant:
        summary += f"; the objective's constant {model.constant:.15g} is one more column with a row of its own"
    try:
        _require_rows(model, sense)
        _require_binary(model)
        instance = _instance(model, sense, summary)
    except ValueError as fault:
        raise source.error(f"this is no pure {_KINDS[sense]} model: {fault}") from None
    if not model.is_integer.any():
        notice(f"{source.path}: {_RELAXED}")
    assert instance.reading is not None
    skipped = (
        *instance.reading.skipped,
        *file.skipped,
        *({"what": f"column {name}", "why": "it is a constant"} for name in fixed),
    )
    return replace(instance, reading=Reading(instance.reading.summary, skipped))


def _without_fixed_variables(model: Model) -> tuple[Model, list[str]]:
    """Moves the variables that only stand for a constant into the objective's constant, and returns their names.

    Such a variable is fixed at 0. Or it is fixed and in no row, like Gurobi's Constant. Or it is continuous and only
    in an equation of its own, like the ONE_VAR_CONSTANT of older versions of Pyomo.
    """
    rows, columns = model.rows, model.columns
    sizes = np.bincount(columns, minlength=len(model.costs))
    row_sizes = np.bincount(rows, minlength=len(model.row_names))
    alone = (sizes[columns] == 1) & (row_sizes[rows] == 1) & ~model.is_integer[columns]
    alone &= (model.row_lower[rows] == model.values) & (model.row_upper[rows] == model.values)
    alone &= (model.lower[columns] <= 1) & (model.upper[columns] >= 1)
    if not model.is_integer.any():  # in a relaxation, an ordinary column can look like this too
        alone[alone] = [model.names[j] == "ONE_VAR_CONSTANT" for j in columns[alone].tolist()]
    fixed = (model.lower == model.upper) & (~model.is_integer | (model.lower == model.lower.round()))
    fixed &= (sizes == 0) | (model.lower == 0)
    constant = math.fsum([model.constant, *(model.costs[fixed] * model.lower[fixed]), *model.costs[columns[alone]]])
    fixed[columns[alone]] = True
    kept, kept_rows = ~fixed, np.bincount(rows[alone], minlength=len(row_sizes)) == 0
    smaller = Model(
        costs=model.costs[kept],
        constant=constant,
        lower=model.lower[kept],
        upper=model.upper[kept],
        is_integer=model.is_integer[kept],
        names=_marked(model.names, kept),
        row_lower=model.row_lower[kept_rows],
        row_upper=model.row_upper[kept_rows],
        row_names=_marked(model.row_names, kept_rows),
        rows=kept_rows.cumsum()[rows[kept[columns]]] - 1,
        columns=kept.cumsum()[columns[kept[columns]]] - 1,
        values=model.values[kept[columns]],
    )
    return smaller, _marked(model.names, fixed)


def _marked(names: list[str], marks: BoolArray) -> list[str]:
    return [names[at] for at in np.flatnonzero(marks).tolist()]


def _require_rows(model: Model, sense: int) -> None:
    """A row may be any multiple of its usual form, such as -x - y <= -1."""
    lower, upper, rows, names = model.row_lower, model.row_upper, model.rows, model.row_names
    side = np.where(np.isfinite(lower), lower, upper)
    covering = np.where(side > 0, upper == np.inf, lower == -np.inf)
    odd_entries = model.values != side[rows]
    shaped = (side != 0) & np.isfinite(side) & (np.bincount(rows[odd_entries], minlength=len(side)) == 0)
    kinds = {EXACTLY: shaped & (lower == upper), AT_LEAST: shaped & covering}
    for row in np.flatnonzero(~kinds[sense])[:1].tolist():
        other = AT_LEAST if sense == EXACTLY else EXACTLY
        if kinds[other][row]:
            advice = f": use {_KEYS[other]}" if kinds[other].all() else ""
            raise ValueError(f"row {names[row]} is a {_KINDS[other]} row{advice}")
        coefficients = model.values[rows == row]
        if len(odd := coefficients[coefficients != 1]) and side[row] == 1:
            raise ValueError(f"row {names[row]} has the coefficient {odd[0]:g}")
        raise ValueError(f"row {names[row]} asks for a sum between {lower[row]:g} and {upper[row]:g}")


def _require_binary(model: Model) -> None:
    """Each variable must range from 0 to at least 1. Those in some row must be all integer or all continuous."""
    for j in np.flatnonzero((model.lower != 0) | (model.upper < 1))[:1].tolist():
        raise ValueError(f"variable {model.names[j]} lies between {model.lower[j]:g} and {model.upper[j]:g}")
    if model.is_integer.any():
        for j in model.columns[~model.is_integer[model.columns]][:1].tolist():
            raise ValueError(f"variable {model.names[j]} is not binary")


def _instance(model: Model, sense: int, summary: str) -> Instance:
    """Every solution must hold the column of the constant, so all values and bounds are the model's own."""
    if model.constant == 0:
        return from_entries(model.costs, model.rows, model.columns, model.row_names, model.names, summary)
    if model.constant < 0 and sense == AT_LEAST:
        raise ValueError(f"the objective has the negative constant {model.constant:g}: remove it")
    rows, columns = np.append(model.rows, len(model.row_names)), np.append(model.columns, len(model.names))
    costs = np.append(model.costs, model.constant)
    return from_entries(costs, rows, columns, [*model.row_names, CONSTANT], [*model.names, CONSTANT], summary)
