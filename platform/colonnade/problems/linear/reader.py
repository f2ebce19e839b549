"""Reading a linear model from an MPS or CPLEX LP file."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from colonnade.problems.linear import highs, lp, mps
from colonnade.problems.linear.highs import Format
from colonnade.problems.linear.model import Model
from colonnade.problems.text import quoted
from colonnade.source import Source

MAX_BYTES = 2**28
UNCLOSED = "the LP model has no End, so it may be cut short: add that line if it is whole"


class ModelFile(NamedTuple):
    """A model as its file gave it.

    Attributes:
        free_rows: the names of the rows of type N that are not the objective. The model lacks them.
        is_closed: false for an LP file without End.
    """

    model: Model
    form: Format
    free_rows: list[str]
    is_closed: bool

    @property
    def skipped(self) -> tuple[dict[str, str], ...]:
        why = "it is not the objective, and limits nothing"
        return tuple({"what": f"row {name}", "why": why} for name in self.free_rows)


def opens_with_equation(source: Source) -> bool | None:
    """Tells whether the first constraint is an equation. Returns None if the file is no model."""
    is_equation = mps.opens_with_equation(source)
    return lp.opens_with_equation(source) if is_equation is None else is_equation


def is_model(source: Source) -> bool:
    return opens_with_equation(source) is not None


def read(source: Source) -> ModelFile:
    """Reads a model. Raises InputError if the file is malformed, past the limit, or not linear."""
    if len(source.data) > MAX_BYTES:
        raise source.error(f"the model is larger than the limit of {MAX_BYTES:,} bytes")
    file = _read_lp(source) if mps.opens_with_equation(source) is None else _read_mps(source)
    if len(set(file.model.row_names)) != len(file.model.row_names):
        raise source.error("two rows have the same name")
    return file


def _read_lp(source: Source) -> ModelFile:
    text, is_closed = lp.rewritten(source)
    try:
        model = highs.parse(text, "LP")
    except ValueError as fault:
        raise source.error(str(fault) if is_closed else f"{fault}; {UNCLOSED}") from None
    names, row_names = ([*map(lp.unescaped, own)] for own in (model.names, model.row_names))
    for name in names:
        if name.count("(") != name.count(")") or name.endswith(","):
            raise source.error(
                f"{quoted(name)} cannot be a variable: the LP format has no brackets or commas between terms"
            )
    return ModelFile(replace(model, names=names, row_names=row_names), "LP", [], is_closed)


def _read_mps(source: Source) -> ModelFile:
    rewritten = mps.rewritten(source)
    try:
        model = highs.parse(rewritten.text.getvalue(), "MPS")
    except ValueError as fault:
        raise source.error(str(fault)) from None
    is_integer = model.is_integer | np.array([name in rewritten.integers for name in model.names], np.bool_)
    model = replace(model, is_integer=is_integer, sense=rewritten.sense or "min")
    return ModelFile(model, "MPS", list(rewritten.other_objectives), True)
