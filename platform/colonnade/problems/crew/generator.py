"""Generating random bus timetables as GTFS feeds. The lines run out from a few hubs and back."""

import io
import zipfile
from collections.abc import Iterator, Sequence
from typing import Literal

import numpy as np

from colonnade.errors import require
from colonnade.problems.crew.instance import MAX_TRIPS, clock_time
from colonnade.problems.sizes import drawn_counts
from colonnade.settings import validate

_FIRST_MINUTE = 6 * 60
_PEAKS = np.array([105, 630])
"""Minutes after the first."""
_CALENDAR = [
    "service_id,monday,tuesday,wednesday,thursday,friday,saturday,sunday,start_date,end_date",
    "daily,1,1,1,1,1,1,1,20240101,20241231",
]


def generate(
    rng: np.random.Generator,
    lines: int | Sequence[int] = 5,
    round_trips: int | Sequence[int] = 8,
    hubs: int | Sequence[int] = 1,
    hours: int | Sequence[int] = 15,
    shape: Literal["even", "network"] = "even",
) -> bytes:
    """Generates a feed whose trips leave over `hours` hours. Each setting is drawn from its list.

    With the shape "even" each line has `round_trips` pairs of trips. With "network" that is only the mean: as in a
    whole feed there are frequent lines and rare ones, some end early, and many run more often in the peak hours.
    """
    line_count, runs, hub_count, span = drawn_counts(rng, lines=lines, round_trips=round_trips, hubs=hubs, hours=hours)
    validate("shape", shape, Literal["even", "network"])
    require(2 * line_count * runs <= MAX_TRIPS and span <= 24, f"the limits are {MAX_TRIPS:,} trips and 24 hours")

    places = [f"hub{hub + 1}" for hub in range(hub_count)] + [f"end{line + 1}" for line in range(line_count)]
    trips, calls = ["route_id,service_id,trip_id"], ["trip_id,arrival_time,departure_time,stop_id,stop_sequence"]
    counts = [runs] * line_count
    if shape == "network":
        shares = rng.lognormal(0, 0.8, line_count)
        counts = (1 + rng.multinomial(line_count * (runs - 1), shares / shares.sum())).tolist()
    for line, count in enumerate(counts):
        # The first lines join the hubs to one another.
        ends = [places[line % hub_count], places[line + 1 if line < hub_count - 1 else hub_count + line]]
        for run, leg, leaves, minutes in (_even_line if shape == "even" else _network_line)(rng, count, 60 * span):
            name = f"L{line + 1}-{run + 1}-{('out', 'back')[leg]}"
            trips.append(f"L{line + 1},daily,{name}")
            for order, stop in enumerate(ends[::-1] if leg else ends):
                time = clock_time(60 * (_FIRST_MINUTE + leaves + order * minutes))
                calls.append(f"{name},{time},{time},{stop},{order + 1}")
    grid = (f"{place},{place},{at // 500 / 50:.2f},{at % 500 / 50:.2f}" for at, place in enumerate(places))
    return _zipped(
        agency=["agency_name,agency_url,agency_timezone", "Generated,https://example.com,Etc/UTC"],
        calendar=_CALENDAR,
        routes=["route_id,route_short_name,route_type", *(f"L{line},{line},3" for line in range(1, line_count + 1))],
        stop_times=calls,
        stops=["stop_id,stop_name,stop_lat,stop_lon", *grid],
        trips=trips,
    )


def _even_line(rng: np.random.Generator, runs: int, span: int) -> Iterator[tuple[int, int, int, int]]:
    """Yields each trip's run, its direction, the minute at which it leaves and the minutes that it takes."""
    minutes = int(rng.integers(20, 56))
    for run in range(runs):
        leaves = int(span * (run + rng.random()) / runs)
        for leg in range(2):
            yield run, leg, leaves, minutes
            leaves += minutes + int(rng.integers(5, 21))


def _network_line(rng: np.random.Generator, runs: int, span: int) -> Iterator[tuple[int, int, int, int]]:
    """Yields trips as `_even_line` does. Each direction has its own timetable, and trips are slower in the peaks."""
    minutes = int(rng.integers(15, 66))
    moments = np.arange(int(span * rng.uniform(0, 0.1)), int(span * rng.uniform(0.7, 1)))
    peak = np.exp(-(((moments[:, None] - _PEAKS) / 75) ** 2)).sum(axis=1)
    demand = (1 + rng.choice([0, 1, 2]) * peak).cumsum()
    for leg in range(2):
        places = demand.searchsorted(demand[-1] * (np.arange(runs) + rng.random()) / runs)
        for run, place in enumerate(places.tolist()):
            yield run, leg, int(moments[place]), round(minutes * (1 + 0.15 * peak[place]))


def _zipped(**tables: list[str]) -> bytes:
    """Packs the tables without compression and with a fixed date, so that a seed gives the same bytes everywhere."""
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w") as archive:
        for name, records in tables.items():
            archive.writestr(zipfile.ZipInfo(f"{name}.txt"), "\n".join(records) + "\n")
    return buffer.getvalue()
