"""A crew-scheduling instance, and its trip graph as the kernels see it."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple, Protocol

import numpy as np

from colonnade.cg.arrays import FloatArray, IntArray
from colonnade.cg.problem import Reading

MAX_TRIPS = 200_000
MAX_CONNECTIONS = 50_000_000

NONE = -1
"""Stands in place of a trip before the first or after the last of a chain."""


class Arcs(NamedTuple):
    """The connections as adjacency lists.

    Trip i can be followed by `heads[starts[i] : starts[i + 1]]`, which ascend.
    """

    starts: IntArray
    heads: IntArray
    costs: FloatArray


class Connections(Protocol):
    """The rule for which trip may follow which. Pricing uses all arcs at once, and a plan is checked pair by pair."""

    def arcs(self) -> Arcs: ...

    def cost(self, before: int, after: int) -> float | None:
        """Returns the cost of going from one trip to the other; None if a duty may not."""
        ...


@dataclass(frozen=True, eq=False)
class Instance:
    """The trips in order of departure, and their connections. A duty is a chain of connected trips.

    Attributes:
        longest: the most time from a duty's first departure to its last arrival.
        timetabled: the times are seconds of a service day. Otherwise they are in the file's own unit.
    """

    trips: Sequence[str]
    departures: IntArray
    arrivals: IntArray
    longest: int
    connections: Connections
    timetabled: bool
    reading: Reading | None = None

    def time(self, moment: int) -> int | str:
        return clock_time(moment) if self.timetabled else int(moment)

    def label(self, trip: int) -> str:
        return f"{'trip' if self.timetabled else 'task'} {self.trips[trip]}"


class Network(NamedTuple):
    """The trip graph as the kernels need it, with times replaced by their ranks.

    The horizons are the distinct values of departure + longest, numbered in order. A duty that
    begins with trip i must end by horizon `opens[i]`, and `closes[j]` is the first horizon by which
    trip j has ended. So a chain from i to j is a duty exactly when closes[j] <= opens[i].
    """

    starts: IntArray
    heads: IntArray
    costs: FloatArray
    opens: IntArray
    closes: IntArray

    @classmethod
    def of(cls, instance: Instance, with_costs: bool) -> "Network":
        starts, heads, costs = instance.connections.arcs()
        horizons, opens = np.unique(instance.departures + instance.longest, return_inverse=True)
        closes = horizons.searchsorted(instance.arrivals)
        return cls(starts, heads, costs if with_costs else np.zeros(len(heads)), opens, closes)


def clock_time(seconds: int) -> str:
    """Writes a time as GTFS does, with hours that go on past 24."""
    return f"{seconds // 3600:02d}:{seconds // 60 % 60:02d}:{seconds % 60:02d}"
