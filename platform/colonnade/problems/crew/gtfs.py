"""Reading the trips that a GTFS feed runs on one service day."""

import re
from collections import Counter
from collections.abc import Collection, Sequence
from datetime import date
from typing import NamedTuple

import numpy as np

from colonnade.errors import notice
from colonnade.problems.crew.feed import Feed
from colonnade.problems.crew.instance import MAX_TRIPS, clock_time
from colonnade.problems.crew.routes import Routes
from colonnade.problems.crew.service import Calendar
from colonnade.problems.crew.stops import read_stops, without_filler_positions
from colonnade.problems.crew.trips import Stop, Trip
from colonnade.problems.text import quoted, whole
from colonnade.source import Source

_TIME = re.compile(r"(\d{1,3}):([0-5]\d)(?::([0-5]\d))?", re.ASCII)
_ON_DEMAND = "on-demand windows in place of times"
_FEW_TRIPS, _SMALL_SHARE, _LARGE_SHARE = 5, 0.05, 1 / 3
"""Incomplete trips are skipped if they are few or a small share of the trips, but never if they are a large share."""


class _TripRecord(NamedTuple):
    line: int
    route: str
    service: str


class _Call(NamedTuple):
    sequence: int
    line: int
    stop: str
    arrival: str
    departure: str
    window: str
    draft_window: str
    """The same under the name that drafts of GTFS-Flex gave it."""


class Day(NamedTuple):
    """The trips of one service day, in order of departure.

    Attributes:
        skipped: a record of each trip that cannot be used.
        fillers: the values in stops.txt that were taken for unknown stations and positions.
    """

    date: date
    trips: list[Trip]
    skipped: tuple[dict[str, str], ...]
    fillers: list[str]


def read_day(source: Source, day: date | None, wanted: Sequence[str], *, mix_modes: bool, mix_agencies: bool) -> Day:
    """Reads the trips of the wanted routes (of all, if none is named), by default on their busiest day.

    Raises:
        InputError: the feed is malformed or past a limit, a route is unknown, or nothing runs that day.
    """
    feed = Feed(source)
    calendar, routes, entries = Calendar(feed), Routes(feed), _read_trips(feed)
    repeats = _read_frequencies(feed, entries)
    in_use = dict.fromkeys(entry.route for entry in entries.values())
    route_ids = routes.ids(wanted, in_use) if wanted else set(in_use)
    names = [name for name, entry in entries.items() if entry.route in route_ids]
    skipped = {name: "a service that no calendar defines" for name in names if entries[name].service not in calendar}
    _require_few(feed, skipped, len(names), entries)
    loads: Counter[str] = Counter()
    for name in names:
        loads[entries[name].service] += sum(map(len, repeats[name])) if name in repeats else 1
    chosen, services = _running(source, calendar, loads, day)

    ends = _read_ends(feed, entries, [name for name in names if entries[name].service in services])
    unusable = {name: cause for name, calls in ends.items() if (cause := _why_unusable(calls))}
    _require_few(feed, {name: cause for name, cause in unusable.items() if cause != _ON_DEMAND}, len(ends), entries)
    skipped |= unusable
    running = {name: entries[name].route for name in ends if name not in skipped}
    groups = routes.crew_groups(dict.fromkeys(running.values()), mix_modes, mix_agencies)
    stops, parents = read_stops(feed)
    times = feed.source("stop_times")
    trips = [_trip(times, name, ends[name], stops, groups[route]) for name, route in running.items()]
    trips, positions = without_filler_positions(trips, stops.values())
    trips = _repeated(feed, trips, repeats)
    if not trips:
        raise source.error(f"no trip that can be used runs on {chosen}")

    if day is None:
        notice(f"{source.path}: no problem.date was given, so this is the busiest day, {chosen} ({len(trips):,} trips)")
    if skipped:
        causes = ", ".join(f"{count:,} with {cause}" for cause, count in Counter(skipped.values()).items())
        notice(f"{source.path}: skipped {len(skipped):,} {'trip' if len(skipped) == 1 else 'trips'} ({causes})")
    records = tuple({"what": f"trip {name}", "why": f"it has {cause}"} for name, cause in skipped.items())
    fillers = [f"parent_station {quoted(name)}" for name in parents] + [
        f"position {position}" for position in positions
    ]
    return Day(chosen, sorted(trips, key=lambda trip: trip[:3]), records, fillers)


def _repeated(feed: Feed, templates: list[Trip], repeats: dict[str, list[range]]) -> list[Trip]:
    """Replaces each trip of frequencies.txt by one for each departure. Its own times give only the running time."""
    trips = []
    for trip in templates:
        if trip.name not in repeats:
            trips.append(trip)
        for start in (start for period in repeats.get(trip.name, ()) for start in period):
            arrival = start + trip.arrival - trip.departure
            trips.append(trip._replace(departure=start, arrival=arrival, name=f"{trip.name}@{clock_time(start)}"))
    for name, times in Counter(trip.name for trip in trips).most_common(1):
        if times > 1:
            raise feed.source("frequencies").error(f"two trips are both {quoted(name)}: rename the one in trips.txt")
    return trips


def _why_unusable(calls: list[_Call]) -> str | None:
    if any((call.window or call.draft_window) and not call.arrival and not call.departure for call in calls):
        return _ON_DEMAND
    return "fewer than two stops" if not calls or calls[0].sequence == calls[1].sequence else None


def _require_few(feed: Feed, faulty: dict[str, str], total: int, entries: dict[str, _TripRecord]) -> None:
    if len(faulty) > min(max(_FEW_TRIPS, _SMALL_SHARE * total), _LARGE_SHARE * total):
        name, cause = next(iter(faulty.items()))
        share = f"{len(faulty):,} of {total:,} trips cannot be used, so the feed may be cut short"
        raise feed.source("trips").error(f"trip {quoted(name)} has {cause}; {share}", entries[name].line)


def _running(source: Source, calendar: Calendar, loads: Counter[str], day: date | None) -> tuple[date, set[str]]:
    busiest = calendar.busiest(loads)
    if busiest is None:
        raise source.error("the chosen routes have no trip on any day")
    chosen = day or busiest
    services = {service for service in loads if calendar.runs(service, np.array([chosen.toordinal()]))[0]}
    count = sum(loads[service] for service in services)
    if count == 0:
        raise source.error(f"no trip runs on {chosen}; the busiest day is problem.date={busiest}")
    if count > MAX_TRIPS:
        raise source.error(f"{count:,} trips run on {chosen}, past the limit of {MAX_TRIPS:,}: add problem.routes")
    return chosen, services


def _read_trips(feed: Feed) -> dict[str, _TripRecord]:
    source = feed.source("trips")
    entries: dict[str, _TripRecord] = {}
    for line, (name, route, service) in feed.records("trips", ("trip_id", "route_id", "service_id")):
        if not name:
            raise source.error("the trip has no trip_id", line)
        if name in entries:
            raise source.error(f"trip {quoted(name)} is already on line {entries[name].line}", line)
        entries[name] = _TripRecord(line, route, service)
    return entries


def _read_frequencies(feed: Feed, entries: Collection[str]) -> dict[str, list[range]]:
    """Returns the departures of each trip that is a template."""
    repeats: dict[str, list[range]] = {}
    if not feed.has("frequencies"):
        return repeats
    source = feed.source("frequencies")
    for line, (name, first, end, headway) in feed.records(
        "frequencies", ("trip_id", "start_time", "end_time", "headway_secs")
    ):
        _require_trip(source, name, entries, line)
        step = whole(source, headway, line, "headway_secs", least=1)
        period = range(_seconds(source, first, line), _seconds(source, end, line), step)
        if period.stop < period.start:
            raise source.error(f"the period ends at {end}, before it starts: write 25:00:00 for 1 at night", line)
        if any(period.start < other.stop and other.start < period.stop for other in repeats.get(name, ())):
            raise source.error(f"the period overlaps an earlier one of trip {quoted(name)}", line)
        repeats.setdefault(name, []).append(period)
    return repeats


def _read_ends(feed: Feed, entries: dict[str, _TripRecord], names: list[str]) -> dict[str, list[_Call]]:
    """Returns the first and the last call of each named trip. The calls may come in any order."""
    source = feed.source("stop_times")
    ends: dict[str, list[_Call]] = {name: [] for name in names}
    for line, (name, number, stop, *times) in feed.records(
        "stop_times",
        ("trip_id", "stop_sequence", "stop_id"),
        ("arrival_time", "departure_time", "start_pickup_drop_off_window", "start_pickup_dropoff_window"),
    ):
        if (calls := ends.get(name)) is None:
            _require_trip(source, name, entries, line)
            continue
        plain = number.isascii() and number.isdigit() and len(number) < 10
        call = _Call(int(number) if plain else whole(source, number, line, "stop_sequence"), line, stop, *times)
        for other in calls:
            if other.sequence == call.sequence and other[2:] != call[2:]:
                raise source.error(f"line {other.line} gives trip {quoted(name)} the same stop_sequence", line)
        calls[:] = min([*calls, call]), max([*calls, call])
    return ends


def _trip(source: Source, name: str, calls: list[_Call], stops: dict[str, Stop], crew_group: int) -> Trip:
    first, last = calls
    for call in calls:
        if call.stop not in stops:
            raise source.error(f"stop {quoted(call.stop)} is not in stops.txt", call.line)
        if not call.arrival and not call.departure:
            raise source.error(
                f"trip {quoted(name)} has no arrival_time or departure_time at one of its ends", call.line
            )
    departure = _seconds(source, first.departure or first.arrival, first.line)
    arrival = _seconds(source, last.arrival or last.departure, last.line)
    if arrival < departure:
        cause = f"trip {quoted(name)} arrives before it departs at {clock_time(departure)}"
        raise source.error(f"{cause}: write 25:00:00 for 1 at night", last.line)
    return Trip(departure, arrival, name, stops[first.stop], stops[last.stop], crew_group)


def _require_trip(source: Source, name: str, entries: Collection[str], line: int) -> None:
    if name not in entries:
        raise source.error(f"trip {quoted(name)} is not in trips.txt, which may be cut short", line)


def _seconds(source: Source, text: str, line: int) -> int:
    match = _TIME.fullmatch(text)
    if match is None:
        raise source.error(f"a time must be written HH:MM:SS, not {quoted(text)}", line)
    return 3600 * int(match[1]) + 60 * int(match[2]) + int(match[3] or 0)
