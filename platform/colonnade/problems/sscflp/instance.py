"""A facility-location instance."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from colonnade.cg.arrays import FloatArray, IntArray
from colonnade.cg.columns import Columns
from colonnade.problems.numerals import plain

MAX_FACILITIES = 5_000
MAX_CUSTOMERS = 20_000
MAX_PAIRS = 10_000_000
LIMITS = f"{MAX_FACILITIES:,} facilities, {MAX_CUSTOMERS:,} customers and {MAX_PAIRS:,} pairs of them"
MAX_NUMBER = 1e12
MAX_CAPACITY = 10_000_000
"""In units of the largest amount that divides every demand."""


def within_limits(facilities: int, customers: int) -> bool:
    return facilities <= MAX_FACILITIES and customers <= MAX_CUSTOMERS and facilities * customers <= MAX_PAIRS


@dataclass(frozen=True, eq=False)
class Instance:
    """The costs, demands and capacities, the last two in whole multiples of `unit`. Build one with `from_amounts`.

    Attributes:
        costs: `costs[f, u]` is the cost of serving all of customer u's demand from facility f.
        capacities: rounded down, and no more than the total demand.
        stated_capacities: as they were given.
    """

    fixed_costs: FloatArray
    costs: FloatArray
    demands: IntArray
    capacities: IntArray
    unit: Fraction
    stated_capacities: tuple[Fraction, ...]

    @classmethod
    def from_amounts(
        cls,
        fixed_costs: ArrayLike,
        costs: ArrayLike,
        demands: Sequence[int | Fraction],
        capacities: Sequence[int | Fraction],
    ) -> "Instance":
        """Scales demands and capacities to whole numbers, exactly.

        Raises:
            ValueError: the scaled numbers are past a limit.
        """
        opening, serving = np.array(fixed_costs, dtype=np.float64), np.array(costs, dtype=np.float64, order="C")
        denominator = math.lcm(*(demand.denominator for demand in demands))
        unit = Fraction(math.gcd(*(int(demand * denominator) for demand in demands)) or 1, denominator)
        scaled = [demand // unit for demand in demands]
        total = sum(scaled)
        rooms = [min(capacity // unit, total) for capacity in capacities]
        if (largest := max(*rooms, *scaled)) > MAX_CAPACITY:
            raise ValueError(
                f"a capacity or demand is {largest:,} times the demands' common unit of {float(unit):g}, "
                f"past the limit of {MAX_CAPACITY:,}: round the demands up to fewer digits"
            )
        # Pricing splits the unit further to give each customer without demand a weight.
        if (idle := scaled.count(0)) * max((room for room in rooms if room < total), default=0) > MAX_CAPACITY:
            raise ValueError(f"{idle:,} customers without demand are too many for capacities this large")
        stated = tuple(map(Fraction, capacities))
        return cls(opening, serving, np.array(scaled, np.int64), np.array(rooms, np.int64), unit, stated)

    @property
    def facilities(self) -> int:
        return len(self.capacities)

    @property
    def customers(self) -> int:
        return len(self.demands)

    @cached_property
    def cost_step(self) -> float:
        """The largest power of ten, at most 1, of which every cost is a multiple; 0 if it is below 1e-6."""
        numbers = np.concatenate((self.fixed_costs, self.costs.ravel()))
        return next((10.0**-digits for digits in range(7) if np.array_equal(numbers.round(digits), numbers)), 0.0)

    @cached_property
    def cost_ceiling(self) -> float:
        """A value well above the cost of every solution."""
        return 2 * float(self.fixed_costs.sum() + self.costs.max(axis=0).sum()) or 1.0

    @cached_property
    def typical_load(self) -> float:
        """The rounded number of customers that a full facility serves on average."""
        return float(max(1, round(self.customers * self.capacities.mean() / max(self.demands.sum(), 1))))

    def amount(self, units: int) -> int | float:
        """Converts a number of units back to the scale of the file."""
        return plain(int(units) * self.unit)

    def facilities_of(self, columns: Columns) -> IntArray:
        """Returns each column's facility, whose row is the column's last."""
        return columns.rows[columns.starts[1:] - 1] - self.customers
