"""The settings of `problem=crew`."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Annotated, Any

import numpy as np

from colonnade.cg.problem import Reading
from colonnade.errors import notice, require
from colonnade.problems.crew import beasley, generator, gtfs
from colonnade.problems.crew.instance import Instance
from colonnade.problems.crew.layovers import Layovers
from colonnade.problems.crew.problem import CrewScheduling, Options
from colonnade.problems.crew.service import parse_date
from colonnade.problems.crew.simultaneous import in_connection_order
from colonnade.settings import Range
from colonnade.source import Source

_NINE_HOURS = 540
_MANY_TRIPS = 2000
_MOST_NAMED = 3
_LARGEST_RULE = 10**7

_Amount = Annotated[float, Range(least=0, most=_LARGEST_RULE)]


@dataclass(frozen=True)
class CrewSchedulingType(Options):
    """Reads and generates crew instances. conf/problem/crew.yaml explains the settings."""

    date: int | str | None = None
    routes: Sequence[int | str] | int | str | None = None
    max_duty: Annotated[float, Range(least=1, most=_LARGEST_RULE)] | None = None
    min_layover: _Amount = 5
    max_layover: _Amount = 90
    radius: _Amount = 300
    mix_modes: bool = False
    mix_agencies: bool = False

    name = "crew"
    suffix = ".zip"

    def __post_init__(self) -> None:
        super().__post_init__()
        readable = self.date is None or parse_date(str(self.date)) is not None
        require(readable, f"problem.date must be a date such as 2019-04-26 or 20190426, not {self.date!r}")
        require(self.routes is None or self._routes, "problem.routes is empty: use null for all routes")
        require(self.min_layover <= self.max_layover, "problem.min_layover must not exceed problem.max_layover")

    def load(self, source: Source) -> CrewScheduling:
        return CrewScheduling(self._read_feed(source) if source.is_zip else self._read_tasks(source), self)

    def generate(self, rng: np.random.Generator, **parameters: Any) -> bytes:
        return generator.generate(rng, **parameters)

    @property
    def _routes(self) -> list[str]:
        if isinstance(self.routes, list | tuple):
            return [str(route) for route in self.routes]
        return [] if self.routes is None else [str(self.routes)]

    def _read_feed(self, source: Source) -> Instance:
        day, trips, skipped, fillers = gtfs.read_day(
            source, parse_date(str(self.date)), self._routes, mix_modes=self.mix_modes, mix_agencies=self.mix_agencies
        )
        if len(trips) > _MANY_TRIPS:
            notice(f"the LP of {len(trips):,} trips may take very long: add problem.routes or a time_limit")
        layovers = Layovers(source.path, trips, round(60 * self.min_layover), round(60 * self.max_layover), self.radius)
        layovers = in_connection_order(layovers)
        departures, arrivals = np.array([trip[:2] for trip in trips], dtype=np.int64).T
        longest = round(60 * (self.max_duty or _NINE_HOURS))
        summary = (
            f"a GTFS feed with {len(trips):,} trips on {day}; duties of at most {longest / 60:g} minutes, "
            f"layovers of {self.min_layover:g} to {self.max_layover:g} minutes, walks of at most {self.radius:g} m"
        )
        if (groups := len({trip.crew_group for trip in trips})) > 1:
            summary += f"; {groups} groups of trips, by mode or agency, that share no duty"
        if fillers:
            more = ", ..." if len(fillers) > _MOST_NAMED else ""
            summary += f"; taken as unknown: {', '.join(fillers[:_MOST_NAMED])}{more}"
        reading = Reading(summary + (f"; trips skipped: {len(skipped):,}" if skipped else ""), skipped)
        return Instance([trip.name for trip in layovers.trips], departures, arrivals, longest, layovers, True, reading)

    def _read_tasks(self, source: Source) -> Instance:
        instance = beasley.read(source)
        for key in ("date", "routes", "min_layover", "max_layover", "radius", "mix_modes", "mix_agencies"):
            if getattr(self, key) != getattr(CrewSchedulingType, key):
                raise source.error(f"problem.{key} applies to GTFS feeds, and this file lists its own tasks and arcs")
        if self.crews is None and self.costs == "auto":
            notice(f"{source.path}: this finds the fewest duties; add problem.crews=K for the cheapest K duties")
        longest = int(self.max_duty or instance.longest)
        summary = f"{len(instance.trips):,} tasks in Beasley and Cao's layout; duties last at most {longest:,}"
        return replace(instance, longest=longest, reading=Reading(summary))
