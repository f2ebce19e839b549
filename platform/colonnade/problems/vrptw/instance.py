"""A vehicle routing instance, with or without time windows."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from colonnade.cg.arrays import FloatArray, IntArray

MAX_CUSTOMERS = 3_000
MAX_VALUE = 1e13
"""The largest coordinate, distance, time, demand or capacity. It leaves room for milliseconds since 1970."""

_SLACK = 1e-7


@dataclass(frozen=True, eq=False)
class Instance:
    """The nodes, distances and fleet of an instance.

    Node 0 is the depot and nodes 1 to n are the customers. Travel takes as long as its distance.

    Attributes:
        numbers: what the file calls each node.
        ready, due: service must start between them. The depot's are the first departure and the last return.
            A due time is infinite if there is none.
        distances: from each node (the line) to each node; infinite if there is no arc.
        unit: every distance is a multiple of this; 0 if there is no such number.
        euclidean: the distances are those of the coordinates in some metric, rounded to the unit.
        summary: how it was read, in one line.
    """

    numbers: IntArray
    coordinates: FloatArray | None
    demands: FloatArray
    ready: FloatArray
    due: FloatArray
    service: FloatArray
    capacity: float
    vehicles: int
    distances: FloatArray
    unit: float
    euclidean: bool
    summary: str = ""

    @property
    def customers(self) -> int:
        return len(self.numbers) - 1

    @cached_property
    def timed(self) -> bool:
        """Whether a route can be late."""
        return bool(np.isfinite(self.due).any())

    @cached_property
    def skippable(self) -> bool:
        """Whether leaving a customer out of a route never makes the rest of it later.

        Rounding can make a direct leg one unit longer than the detour, but no more, so a unit of
        service time makes up for it.
        """
        return self.euclidean and (not self.timed or bool(self.service[1:].min() >= self.unit))

    @cached_property
    def most_load(self) -> float:
        """The capacity, with room for floating-point error."""
        return float(_with_slack(np.array(self.capacity), self.demands, self.capacity))

    @cached_property
    def latest(self) -> FloatArray:
        """The due times, with room for floating-point error. Where there is none, a time that no route reaches."""
        legs = self.service + self.distances.max(axis=1, where=np.isfinite(self.distances), initial=0.0)
        due = np.where(np.isinf(self.due), self.ready.max() + legs.sum(), self.due)
        return _with_slack(due, self.ready, self.due, self.service)


def _with_slack(limits: FloatArray, *data: FloatArray | float) -> FloatArray:
    """Raises limits by more than the error of adding up the data in floating point.

    Whole numbers get 1e-7. Other data may be in any unit, so their slack is a tiny share of the limit.
    """
    share = _SLACK if all(np.array_equal(values, np.floor(values)) for values in data) else 1e-12
    return np.asarray(limits + np.minimum(share * limits, _SLACK) + 1e-14 * limits)


def decimals(size: float, least: int = 9) -> int:
    """Returns the decimals to keep in numbers of this size: `least`, and one more for each leading zero."""
    return least + max(0, -1 - math.floor(math.log10(size))) if size > 0 else least


def tidy(value: float, least_decimals: int = 9) -> int | float:
    """Rounds away the noise of floating point, and returns an int if the result is whole."""
    rounded = round(float(value), decimals(value, least_decimals)) if math.isfinite(value) else float(value)
    return int(rounded) if rounded.is_integer() else rounded
