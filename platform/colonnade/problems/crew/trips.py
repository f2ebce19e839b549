"""A timetabled trip, and the stops at its two ends."""

import math
from typing import NamedTuple

import numpy as np

from colonnade.cg.arrays import FloatArray

_EARTH_RADIUS = 6_371_000.0


class Stop(NamedTuple):
    """A place where trips begin or end. Its coordinates are NaN if they are not known.

    `station` is the id of the parent station, or else the stop's own.
    """

    station: str
    latitude: float
    longitude: float

    def metres_to(self, latitude: float | FloatArray, longitude: float | FloatArray) -> FloatArray:
        """Returns the great-circle distance. It is NaN, and so near nothing, where a coordinate is missing."""
        north, east = np.radians(latitude - self.latitude), np.radians(longitude - self.longitude)
        parallels = math.cos(math.radians(self.latitude)) * np.cos(np.radians(latitude))
        haversine = np.sin(north / 2) ** 2 + parallels * np.sin(east / 2) ** 2
        distance: FloatArray = 2 * _EARTH_RADIUS * np.arcsin(np.sqrt(np.minimum(haversine, 1.0)))
        return distance


class Trip(NamedTuple):
    """A trip with its times in seconds. Only trips of the same `crew_group` may share a duty."""

    departure: int
    arrival: int
    name: str
    origin: Stop
    destination: Stop
    crew_group: int
