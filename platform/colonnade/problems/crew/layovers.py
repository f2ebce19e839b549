"""The rule for which timetabled trip may follow which."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from colonnade.cg.arrays import IntArray
from colonnade.errors import InputError
from colonnade.problems.crew.instance import MAX_CONNECTIONS, Arcs
from colonnade.problems.crew.trips import Stop, Trip


@dataclass(frozen=True, eq=False)
class Layovers:
    """The connections between the trips of a timetable. Each costs the minutes waited.

    A trip may follow one of its crew group that arrived between `shortest` and `longest` seconds before, at the
    same station or within `radius` metres.
    """

    path: str
    trips: Sequence[Trip]
    shortest: int
    longest: int
    radius: float

    def connects(self, before: Trip, after: Trip) -> bool:
        if (
            before.crew_group != after.crew_group
            or not self.shortest <= after.departure - before.arrival <= self.longest
        ):
            return False
        here, there = before.destination, after.origin
        return here.station == there.station or _apart(here, there) <= self.radius

    def cost(self, before: int, after: int) -> float | None:
        first, second = self.trips[before], self.trips[after]
        return (second.departure - first.arrival) / 60 if self.connects(first, second) else None

    def arcs(self) -> Arcs:
        """Returns the connections that lead forwards in the list of trips. Raises InputError past the limit."""
        departures, arrivals = np.array([trip[:2] for trip in self.trips], dtype=np.int64).T
        degrees = np.zeros(len(self.trips), np.int64)
        for trip, followers in self._followers(departures, arrivals):
            degrees[trip] = len(followers)
        if degrees.sum() > MAX_CONNECTIONS:
            raise InputError(
                self.path,
                f"the trips have {degrees.sum():,} connections, past the limit of {MAX_CONNECTIONS:,}: "
                "add problem.routes or lower problem.max_layover",
            )
        starts = np.concatenate(([0], degrees.cumsum()))
        heads, costs = np.empty(starts[-1], np.int32), np.empty(starts[-1])
        for trip, followers in self._followers(departures, arrivals):
            span = slice(starts[trip], starts[trip + 1])
            heads[span], costs[span] = followers, (departures[followers] - arrivals[trip]) / 60
        return Arcs(starts, heads, costs)

    def _followers(self, departures: IntArray, arrivals: IntArray) -> Iterator[tuple[int, IntArray]]:
        origins: dict[Stop, int] = {}
        origin_of = np.array([origins.setdefault(trip.origin, len(origins)) for trip in self.trips])
        stations, latitudes, longitudes = map(np.array, zip(*origins, strict=True))
        groups = np.array([trip.crew_group for trip in self.trips])
        arriving = defaultdict(list)
        for number, trip in enumerate(self.trips):
            arriving[trip.destination, trip.crew_group].append(number)
        for (stop, group), trips in arriving.items():
            near = (stations == stop.station) | (stop.metres_to(latitudes, longitudes) <= self.radius)
            leaving = np.flatnonzero(near[origin_of] & (groups == group))
            firsts = departures[leaving].searchsorted(arrivals[trips] + self.shortest)
            # Trips that take no time could otherwise follow one another in a circle.
            firsts = np.maximum(firsts, leaving.searchsorted(trips, side="right"))
            ends = departures[leaving].searchsorted(arrivals[trips] + self.longest, side="right")
            for number, first, end in zip(trips, firsts.tolist(), ends.tolist(), strict=True):
                yield number, leaving[first:end]


@lru_cache(maxsize=2**16)
def _apart(here: Stop, there: Stop) -> float:
    return float(here.metres_to(there.latitude, there.longitude))
