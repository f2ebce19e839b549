"""A linear model as arrays."""

from dataclasses import dataclass

from colonnade.cg.arrays import BoolArray, FloatArray, IntArray
from colonnade.cg.objective import Sense


@dataclass(frozen=True, eq=False)
class Model:
    """A linear model with the objective `costs · x + constant`. Its matrix has `values` at `rows` and `columns`."""

    costs: FloatArray
    constant: float
    lower: FloatArray
    upper: FloatArray
    is_integer: BoolArray
    names: list[str]
    row_lower: FloatArray
    row_upper: FloatArray
    row_names: list[str]
    rows: IntArray
    columns: IntArray
    values: FloatArray
    sense: Sense = "min"
