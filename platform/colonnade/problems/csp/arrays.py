"""Cutting stock from arrays in memory."""

from collections.abc import Iterable
from dataclasses import fields, replace
from fractions import Fraction
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from colonnade.errors import ConfigError, InputError, require, require_choice
from colonnade.problems.arguments import Axis, require_numbers, text, to_array, to_fraction, to_numbers
from colonnade.problems.csp.options import Cell, CutList, Row
from colonnade.problems.csp.orders import instances_of
from colonnade.problems.csp.problem import CuttingStock
from colonnade.problems.csp.settings import CuttingStockType
from colonnade.problems.numerals import Stored
from colonnade.source import Source

_APPLICABLE = {"bounded", "start", "pool", "exchanges", "capacity", "kerf", "stocks", "stock_costs", "unit"}


class _InMemory(CuttingStock):
    """Cutting stock from arrays. `given` holds its keyword settings, which override those of any preset."""

    def __init__(self, rows: list[Row], kind: CuttingStockType, given: dict[str, Any]) -> None:
        kind = replace(kind, **given)
        for field in fields(kind):
            unset = field.name in _APPLICABLE or getattr(kind, field.name) in (field.default, [])
            require(unset, f"problem.{field.name} applies only to an instance that is read from a file")
        require(kind.capacity or kind.stocks, "cutting_stock needs the roll's length, or stocks=[...]")
        try:
            instances, _ = instances_of(Source("", b""), CutList([], rows), kind, kind.capacity, ".")
        except InputError as error:
            raise ConfigError(error.cause if error.line is None else f"entry {error.line}: {error.cause}") from None
        super().__init__(instances, **kind.model())
        self._orders, self.given = rows, given

    def configured(self, problem_type: CuttingStockType) -> CuttingStock:
        return _InMemory(self._orders, problem_type, self.given)


def cutting_stock(
    widths: ArrayLike,
    demands: ArrayLike = 1,
    roll: float | str | None = None,
    *,
    labels: Iterable[object] | None = None,
    materials: Iterable[object] | None = None,
    **settings: Any,
) -> CuttingStock:
    """Builds the problem of cutting the ordered pieces from the fewest rolls, or from the cheapest ones.

        problem = colonnade.cutting_stock([45, 36, 31], [97, 610, 395], roll=100, kerf=0.5)

    A length is a number, or a text such as "30 3/8" or "2.4 m". Equal widths are merged. pandas objects are
    aligned by their labels.

    Args:
        widths: the length of the pieces of each order.
        demands: the number of pieces of each order, or one number for all.
        roll: the roll's length. Leave it out if you give `stocks`.
        labels: a name for each order, which the plan keeps.
        materials: the material of each order. Pieces of two materials never share a roll.
        **settings: the `problem.*` keys, such as `kerf=3`, `stocks=[6000, 4000]` or `bounded=True`.

    Raises:
        ConfigError: the lengths or labels disagree, an entry is not valid, a piece is longer than
            the roll, a limit is passed, or a setting is wrong.
    """
    for key in settings:
        require_choice("a setting of cutting_stock", key, sorted(_APPLICABLE - {"capacity"}))
    orders = Axis("orders")
    lengths = _quantities("widths", to_array("widths", widths, orders))
    require(isinstance(lengths, list), "widths must be a list or an array")
    counts = _quantities("demands", to_array("demands", demands, orders))
    columns = {"demands": counts if isinstance(counts, list) else [counts] * len(lengths)}
    for name, values in (("labels", labels), ("materials", materials)):
        columns[name] = [""] * len(lengths) if values is None else _names(name, to_array(name, values, orders))
    for name, column in columns.items():
        cause = f"{name} must have {len(lengths)} entries, one for each width, not {len(column)}"
        require(len(column) == len(lengths), cause)
    require(all(columns["materials"]) or not any(columns["materials"]), "materials has a missing entry")
    rows = [
        Row(Cell(number, str(length)), Stored(count), label, material)
        for number, (length, count, label, material) in enumerate(zip(lengths, *columns.values(), strict=True), 1)
    ]
    given, stocks = settings | ({} if roll is None else {"capacity": roll}), Axis("stocks")
    for key in ("capacity", "kerf", "stocks", "stock_costs"):
        if given.get(key) is not None:
            array = to_array(key, given[key], stocks)
            given[key] = to_numbers(key, array).tolist() if key == "stock_costs" else _quantities(key, array)
    return _InMemory(rows, CuttingStockType(), given)


def _names(name: str, array: NDArray[Any]) -> list[str]:
    require(array.ndim == 1, f"{name} must be a list or an array")
    return [text(value) for value in array]


def _quantities(name: str, array: NDArray[Any]) -> Any:
    """Returns a single length or count, or a list of them, as Python numbers and strings."""
    require(array.ndim <= 1, f"{name} must have one dimension, not the shape {array.shape}")
    require_numbers(name, array, str)
    values = [_quantity(value) for value in array.flat]
    return values if array.ndim else values[0]


def _quantity(value: Any) -> Any:
    """Returns a Python number, or a mixed number such as "2 1/3" where no decimal is exact."""
    if isinstance(value, Fraction) or (isinstance(value, float | np.floating) and np.isfinite(value)):
        fraction = to_fraction(value)
        if 10**30 % fraction.denominator == 0:
            return float(fraction)
        whole, rest = divmod(abs(fraction), 1)
        return f"{'-' * (fraction < 0)}{whole} {rest}"
    return value.item() if isinstance(value, np.generic) else value
