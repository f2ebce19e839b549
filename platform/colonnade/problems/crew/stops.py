"""The stops of a GTFS feed, without the fillers that some feeds write for an unknown station or position."""

import math
import re
from collections import defaultdict
from collections.abc import Collection, Sequence

import numpy as np

from colonnade.problems.crew.feed import Feed
from colonnade.problems.crew.trips import Stop, Trip
from colonnade.problems.text import is_number, quoted, real
from colonnade.source import Source

_NO_VALUE = re.compile(
    r"[\W_]*|0+(\.0+)?|-\d+(\.0+)?|9{3,}|\W?(n/?a|nan|nil|none|no|null|unknown|undefined|tbd|false)\W?|\\n", re.I
)
_STATION_METRES = 1_000
_FAR_METRES, _FAR_METRES_AT_WHOLE_DEGREES = 100_000, 10_000
_FASTEST = 400 / 3.6
"""The highest plausible speed of a trip, in metres a second."""

Position = tuple[float, float]


def read_stops(feed: Feed) -> tuple[dict[str, Stop], list[str]]:
    """Returns the stops by id, and the values of parent_station that are fillers and so join no stops."""
    source = feed.source("stops")
    stops: dict[str, Stop] = {}
    for line, (name, parent, latitude, longitude) in feed.records(
        "stops", ("stop_id",), ("parent_station", "stop_lat", "stop_lon")
    ):
        position = _degrees(source, latitude, line, "stop_lat", 90), _degrees(source, longitude, line, "stop_lon", 180)
        stop = Stop(parent or name, *position)
        if stops.setdefault(name, stop) != stop:
            raise source.error(f"an earlier line puts stop {quoted(name)} somewhere else", line)
    children = defaultdict(list)
    for name, stop in stops.items():
        if stop.station != name:
            children[stop.station].append(name)
    fillers = [parent for parent, names in children.items() if _is_filler(parent, names, stops)]
    for name in (name for parent in fillers for name in children[parent]):
        stops[name] = stops[name]._replace(station=name)
    return stops, fillers


def _is_filler(parent: str, children: list[str], stops: dict[str, Stop]) -> bool:
    """Tells whether a parent_station shows two of three signs of a filler. Real stations often show one.

    The signs: stops.txt does not define it, it is a word for no value, and its stops lie far apart.
    """
    signs = (parent not in stops) + bool(_NO_VALUE.fullmatch(parent))
    if signs != 1:
        return signs == 2
    positions = np.array([stops[name][1:] for name in children])
    known = positions[np.isfinite(positions).all(axis=1) & positions.any(axis=1)]
    return len(known) > 1 and bool(Stop("", *known.min(axis=0)).metres_to(*known.max(axis=0)) > _STATION_METRES)


def without_filler_positions(trips: Sequence[Trip], stops: Collection[Stop]) -> tuple[list[Trip], list[Position]]:
    """Returns the trips with NaN in place of each position that is a filler, and those positions.

    Only a position at which several stations lie can join stops wrongly. It is a filler if it is 0, 0, or lies far
    from all other stops and either has whole degrees or is reached by no trip at a plausible speed.
    """
    stations = defaultdict(set)
    for stop in {stop for trip in trips for stop in (trip.origin, trip.destination)}:
        if math.isfinite(stop.latitude + stop.longitude):
            stations[stop[1:]].add(stop.station)
    shared = {position for position, names in stations.items() if len(names) > 1}
    reached = _reached(trips, shared)
    suspects = {position for position in shared if position not in reached or _has_whole_degrees(position)}
    others = np.array([stop[1:] for stop in stops if stop[1:] not in suspects]).reshape(-1, 2)

    fillers = []
    for position in sorted(suspects):
        far = _FAR_METRES_AT_WHOLE_DEGREES if _has_whole_degrees(position) else _FAR_METRES
        if position == (0, 0) or not np.any(Stop("", *position).metres_to(*others.T) <= far):
            fillers.append(position)
    if not fillers:
        return list(trips), []

    def cleared(stop: Stop) -> Stop:
        return Stop(stop.station, math.nan, math.nan) if stop[1:] in fillers else stop

    return [
        trip._replace(origin=cleared(trip.origin), destination=cleared(trip.destination)) for trip in trips
    ], fillers


def _reached(trips: Sequence[Trip], positions: set[Position]) -> set[Position]:
    """Returns those of the positions that some trip joins to another position at a plausible speed."""
    reached: set[Position] = set()
    for trip in trips:
        if ends := {trip.origin[1:], trip.destination[1:]} & positions - reached:  # noqa: SIM102 (saves time)
            if 0 < trip.origin.metres_to(*trip.destination[1:]) <= _FASTEST * (trip.arrival - trip.departure):
                reached |= ends
    return reached


def _has_whole_degrees(position: Position) -> bool:
    return all(degrees.is_integer() for degrees in position)


def _degrees(source: Source, text: str, line: int, column: str, most: int) -> float:
    number = text.replace(",", ".").replace("−", "-")
    if not (is_number(number) and abs(float(number)) <= most) and _NO_VALUE.fullmatch(number):
        return math.nan
    degrees = real(source, number, line, column)
    if abs(degrees) > most:
        cause = f"{column} must lie between -{most} and {most}, not {text}"
        raise source.error(f"{cause}: leave the coordinates blank if they are not known", line)
    return degrees
