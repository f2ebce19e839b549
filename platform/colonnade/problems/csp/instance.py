"""A cutting-stock instance: the orders of one material, and the stock they are cut from."""

import math
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from functools import cached_property
from typing import NamedTuple

import numpy as np

from colonnade.cg.arrays import IntArray
from colonnade.problems.numerals import plain

MAX_CAPACITY = 1_000_000
"""In units of the largest length that divides every width."""
MAX_WIDTHS = 20_000
MAX_DEMAND = 10**9
MAX_STOCKS = 100

Length = int | Fraction


class Order(NamedTuple):
    width: Length
    demand: int
    label: str = ""


class Stock(NamedTuple):
    """A kind of roll. Its supply is unlimited."""

    length: Length
    cost: Length


@dataclass(frozen=True, eq=False)
class Instance:
    """The orders of one material, as distinct widths in descending order. Build one with `from_orders`.

    n pieces need n - 1 cuts, so they fit a roll exactly when they do with one kerf added to each piece and to the roll.

    Attributes:
        capacity, widths: the longest roll and the pieces, each with one kerf, in whole multiples of `unit`.
        roll: the true length of the longest roll.
        stocks: the rolls to choose from. Without any, there is only `roll`, and it costs 1.
        labels: for each width, the pieces that each label asks for. It is empty if no order has a label.
    """

    capacity: int
    widths: IntArray
    demands: IntArray
    unit: Fraction
    roll: Fraction
    kerf: Length = 0
    stocks: tuple[Stock, ...] = ()
    material: str = ""
    labels: tuple[Counter[str], ...] = field(default=(), repr=False)

    @classmethod
    def from_orders(
        cls,
        roll: Length | Sequence[Stock],
        orders: Iterable[tuple[Length, int] | Order],
        kerf: Length = 0,
        material: str = "",
    ) -> "Instance":
        """Merges (width, demand) orders of equal width and scales all lengths to whole numbers, exactly.

        Raises:
            ValueError: there is nothing to cut, a piece does not fit the roll, or a limit is passed.
        """
        stocks = tuple(roll) if isinstance(roll, Sequence) else ()
        longest = max(stocks).length if isinstance(roll, Sequence) else roll
        if not 0 <= kerf < longest:
            raise ValueError(f"the kerf of {plain(kerf)} must be less than the roll of {plain(longest)}")
        labels: dict[Length, dict[str, int]] = {}
        for order in orders:
            width, demand, label = Order(*order)
            if demand < 0 or not 0 < width <= longest:
                raise ValueError(f"cannot cut {demand} pieces of width {plain(width)} from a roll of {plain(longest)}")
            if demand:
                own = labels.setdefault(width, {})
                own[label] = own.get(label, 0) + demand
            if len(labels) > MAX_WIDTHS:
                raise ValueError(f"the distinct widths are past the limit of {MAX_WIDTHS:,}")
        if not labels:
            raise ValueError("there are no pieces to cut")
        widths = sorted(labels, reverse=True)
        unit = common_unit([width + kerf for width in widths])
        capacity = (longest + kerf) // unit
        if capacity > MAX_CAPACITY:
            raise ValueError(
                f"the roll is {capacity:,} times the widths' common unit of {float(unit):g}, "
                f"past the limit of {MAX_CAPACITY:,}: round the widths up to fewer digits"
            )
        asked = tuple(labels[width] for width in widths)
        return cls(
            capacity,
            np.array([(width + kerf) * unit.denominator // unit.numerator for width in widths], dtype=np.int64),
            np.array([sum(counts.values()) for counts in asked], dtype=np.int64),
            unit,
            Fraction(longest),
            kerf,
            stocks,
            material,
            tuple(map(Counter, asked)) if any(map(any, asked)) else (),
        )

    @cached_property
    def choices(self) -> list[tuple[int, Stock]]:
        """Each kind of roll with its capacity, the cheapest first."""
        roll = self.roll.numerator if self.roll.denominator == 1 else self.roll  # fractions are slow
        stocks = sorted(set(self.stocks or [Stock(roll, 1)]), key=lambda stock: (stock.cost, stock.length))
        return [((stock.length + self.kerf) * self.unit.denominator // self.unit.numerator, stock) for stock in stocks]

    def cheapest(self, units: int) -> Stock:
        """Returns the cheapest roll that holds pieces of this total size."""
        return next(stock for capacity, stock in self.choices if capacity >= units)

    def exact_length(self, units: int) -> Length:
        """Returns the true length of a piece, from its entry in `widths`."""
        return int(units) * (self.unit.numerator if self.unit.denominator == 1 else self.unit) - self.kerf

    def length(self, units: int) -> int | float:
        """Returns a piece's true length as an int or a float."""
        return plain(self.exact_length(units))


def common_unit(amounts: Sequence[Length]) -> Fraction:
    """Returns the largest number of which all amounts are whole multiples."""
    numerators, denominators = zip(*(amount.as_integer_ratio() for amount in amounts), strict=True)
    return Fraction(math.gcd(*numerators), math.lcm(*denominators))
