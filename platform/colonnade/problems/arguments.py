"""Converts the arguments of the public constructors to NumPy arrays, aligned by their pandas labels.

pandas, torch and SciPy objects are recognised by their methods, so that none of these libraries is imported.
"""

from collections.abc import Hashable, Iterable, Mapping
from decimal import Decimal
from fractions import Fraction
from numbers import Real
from typing import Any

import numpy as np
from numpy.typing import NDArray

from colonnade.cg.arrays import FloatArray
from colonnade.errors import ConfigError, require

_SCALARS = (int, float, str, Fraction, Decimal, np.generic, type(None))
_NARROW_FLOATS = (np.float16, np.float32)


class Axis:
    """A dimension that several arguments share, such as the customers.

    The first argument that has labels fixes the order, and later ones are rearranged to match it. An argument
    without labels is taken by position, which is allowed only while the labels suggest no second order.

    Attributes:
        firsts: for each argument with labels, the position that its first entry has in the common order.
    """

    def __init__(self, what: str) -> None:
        self.what = what
        self.firsts: set[int] = set()
        self._labels: list[str] | None = None
        self._leader = self._unlabelled = self._second_order = ""

    def align(self, name: str, labels: Iterable[Hashable] | None) -> list[int] | None:
        """Returns the positions that put an argument into the common order, or None if it is in that order.

        Raises:
            ConfigError: the labels do not match those of an earlier argument, or the order is in doubt.
        """
        order = None
        if labels is None:
            self._unlabelled = name
        else:
            order = self._match(name, [text(label) for label in labels])
            self.firsts.add(order.index(0) if order else 0)
        require(
            not (self._unlabelled and self._second_order),
            f"the order of the {self.what} is in doubt: {self._second_order}, and {self._unlabelled} has no labels. "
            "Give labels to all of these arguments, or put them in one order and pass .to_numpy()",
        )
        return order

    def _match(self, name: str, labels: list[str]) -> list[int] | None:
        if self._labels is None:
            self._labels, self._leader = labels, name
            if _are_shuffled_positions(labels):
                self._second_order = f"{name} numbers them out of order"
        if labels == self._labels:
            return None
        remedy = "Give both the same labels, or pass .to_numpy() to match them by position"
        cause = f"the {self.what} in {name} do not match those in {self._leader}"
        places, known = {label: at for at, label in enumerate(labels)}, set(self._labels)
        for label in sorted(places.keys() ^ known):
            raise ConfigError(f"{cause}: only one of them has the label {label!r}. {remedy}")
        unique = len(labels) == len(known) == len(self._labels) and "" not in known
        require(unique, f"{cause}, and a label is repeated or missing. {remedy}")
        self._second_order = f"{self._leader} and {name} list them in different orders"
        return [places[label] for label in self._labels]


def _are_shuffled_positions(labels: list[str]) -> bool:
    """Whether the labels are 0 to n - 1, or 1 to n, in another order, as in a frame that has been sorted."""
    counts = ([str(first + at) for at in range(len(labels))] for first in (0, 1))
    return any(labels != count and set(labels) == set(count) for count in counts)


def to_array(name: str, values: Any, *axes: Axis | None) -> NDArray[Any]:
    """Returns an argument as an array whose entries keep their types. A single value gives no dimensions.

    Args:
        axes: the axis to align each dimension with, or None where it is shared with no other argument.

    Raises:
        ConfigError: the argument has no order, is ragged, sparse or masked, or cannot be aligned.
    """
    require(not hasattr(values, "tocoo"), f"{name} is sparse, and an entry that is left out may not mean 0")
    require(not isinstance(values, set | frozenset), f"{name} must be a list or an array: a set has no order")
    require(not isinstance(values, Mapping), f"{name} must be a list, an array or a pandas Series, not a dict")
    values = values.to_pandas() if hasattr(values, "to_pandas") else values
    labels: list[Any] = [None] * len(axes)
    if hasattr(values, "iloc"):
        array, labels = _from_pandas(name, values), values.axes
    elif hasattr(values, "__array__") or isinstance(values, str | bytes) or not np.iterable(values):
        array = _from_array(name, values)
    else:
        entries = list(values)
        if all(issubclass(kind, _SCALARS) for kind in set(map(type, entries))):
            array = np.array(entries, dtype=object)
        else:
            array = _stack(name, [to_array(name, entry, *axes[1:]) for entry in entries])
            axes = (*axes[:1], *[None] * len(axes[1:]))
    if array.ndim == len(axes):
        for dimension, axis in enumerate(axes):
            part = f"the {('index', 'columns')[dimension]} of {name}" if labels[-1] is not None and axes[1:] else name
            if axis is not None and (order := axis.align(part, labels[dimension])):
                array = array.take(order, dimension)
    return array


def _from_pandas(name: str, values: Any) -> NDArray[Any]:
    if values.ndim == 1:
        return np.asarray(values.to_numpy())
    if values.dtypes.nunique() == 1 and isinstance(values.dtypes.iloc[0], np.dtype):
        return np.asarray(values.to_numpy())
    # A frame's own to_numpy would cast the columns to one type.
    columns = [column.to_numpy() for _, column in values.items()]
    return _stack(name, columns).T if columns else np.empty(values.shape)


def _from_array(name: str, values: Any) -> NDArray[Any]:
    require(not np.ma.is_masked(values), f"{name} has masked entries: say what they stand for with .filled(VALUE)")
    try:
        return np.asarray(values.detach().cpu().numpy() if hasattr(values, "detach") else values)
    except (TypeError, ValueError) as error:
        raise ConfigError(f"{name} cannot be converted to an array: {error}") from None


def _stack(name: str, parts: list[NDArray[Any]]) -> NDArray[Any]:
    require(len({part.shape for part in parts}) == 1, f"{name} must be an array of numbers, but its rows are ragged")
    if len({part.dtype for part in parts}) > 1:
        parts = [np.fromiter(part.flat, object, part.size).reshape(part.shape) for part in parts]
    return np.stack(parts)


def to_numbers(name: str, array: NDArray[Any], booleans: bool = False) -> FloatArray:
    """Returns a float64 copy of an array. A float32 such as 0.1 becomes the short decimal that it stands for.

    Raises:
        ConfigError: an entry is not a real number, or is a boolean and `booleans` is not set.
    """
    kinds = require_numbers(name, array, *((bool, np.bool_) if booleans else ()))
    try:
        numbers = array.astype(np.float64)
    except (OverflowError, ValueError) as error:
        raise ConfigError(f"{name} must be an array of numbers: {error}") from None
    for kind in kinds & set(_NARROW_FLOATS):
        with np.errstate(all="ignore"):
            scale = 10.0 ** np.clip(np.finfo(kind).precision - np.ceil(np.log10(np.abs(numbers))), 0, 22)
            decimals = np.round(numbers * scale) / scale
            numbers = np.where(decimals.astype(kind) == numbers, decimals, numbers)
    return numbers


def require_numbers(name: str, array: NDArray[Any], *others: type) -> set[type]:
    """Returns the types of the entries. Raises ConfigError unless each is a real number or one of `others`."""
    kinds = set(map(type, array.flat)) if array.dtype == object else {array.dtype.type}
    for kind in kinds:
        if issubclass(kind, others):
            continue
        is_time = any(word in kind.__name__.lower() for word in ("time", "date"))
        require(not is_time, f"{name} holds times or durations: give plain numbers in one unit, such as minutes")
        is_number = issubclass(kind, Real | Decimal) and kind is not bool
        require(is_number, f"{name} must be an array of numbers, but it holds a value of type {kind.__name__}")
    return kinds


def to_fraction(number: Any) -> Fraction:
    """Returns the amount that a finite number stands for, so that amounts which fill a capacity still fit it.

    A float gives its shortest decimal, in at most 15 digits: 0.1 + 0.2 gives 3/10. If that decimal has more
    digits than the float's type can keep, and the float is a rounded small fraction such as 7/30, it gives that.
    A float32 that was widened, as by a tensor's `tolist`, counts as the float32.
    """
    if not isinstance(number, float | np.floating):
        return Fraction(number.item() if isinstance(number, np.generic) else number)
    value = float(number)
    if value % 1 and float(f"{value:.13g}") != value and float(np.float32(value)) == value:
        number = np.float32(value)
    kind = type(number)
    decimal = Fraction(str(number) if kind in _NARROW_FLOATS and value % 1 else f"{value:.15g}")
    is_short = kind(f"{value:.{np.finfo(kind).precision}g}") == number
    small = decimal.limit_denominator(1000)
    is_small = abs(small.numerator) * small.denominator <= 100_000 and kind(float(small)) == number
    return small if is_small and not is_short else decimal


def is_missing(value: Any) -> bool:
    """Whether a value is None, NaN, NaT or pandas' NA."""
    return value is None or type(value).__name__ == "NAType" or bool(value != value)


def text(label: Any) -> str:
    """Returns a label as text. 1, 1.0 and "1" give the same text, and a missing label gives an empty one."""
    if is_missing(label):
        return ""
    return str(int(label) if isinstance(label, float | np.floating) and float(label).is_integer() else label)
