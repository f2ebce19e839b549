"""The days on which the services of a feed run."""

import re
from collections import defaultdict
from collections.abc import Mapping
from contextlib import suppress
from datetime import date

import numpy as np

from colonnade.cg.arrays import BoolArray, IntArray
from colonnade.errors import InputError
from colonnade.problems.crew.feed import Feed
from colonnade.problems.text import quoted, whole
from colonnade.source import Source

_WEEKDAYS = ("monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday")


def parse_date(text: str) -> date | None:
    """Reads 20190426 or 2019-04-26. It returns None for other forms, since those can be ambiguous."""
    match = re.fullmatch(r"(\d{4})(\d\d)(\d\d)(?:\.0)?", text) or re.fullmatch(r"(\d{4})[-/.](\d\d?)[-/.](\d\d?)", text)
    with suppress(ValueError):
        return date(*map(int, match.groups())) if match else None
    return None


class Calendar:
    """The tables calendar.txt and calendar_dates.txt, either of which may be missing. Days are ordinals."""

    def __init__(self, feed: Feed) -> None:
        if not feed.has("calendar") and not feed.has("calendar_dates"):
            raise InputError(feed.path, "the feed has neither calendar.txt nor calendar_dates.txt")
        self._weeks: dict[str, list[tuple[int, int, BoolArray]]] = defaultdict(list)
        self._exceptions: dict[str, dict[int, bool]] = defaultdict(dict)
        if feed.has("calendar"):
            self._read_weeks(feed)
        if feed.has("calendar_dates"):
            self._read_exceptions(feed)

    def __contains__(self, service: str) -> bool:
        return service in self._weeks or service in self._exceptions

    def runs(self, service: str, days: IntArray) -> BoolArray:
        running = np.zeros(len(days), np.bool_)
        for first, last, weekdays in self._weeks.get(service, ()):
            running |= (first <= days) & (days <= last) & weekdays[(days - 1) % 7]
        exceptions = self._exceptions.get(service, {})
        running |= np.isin(days, [day for day, added in exceptions.items() if added])
        return running & ~np.isin(days, [day for day, added in exceptions.items() if not added])

    def busiest(self, trips: Mapping[str, int]) -> date | None:
        """Returns the first day with the most trips, given how many each service has; None if none ever runs.

        That day has a service which the day a week before lacks. So it is in the first week of a
        period, or an added date, or a week after a removed one.
        """
        candidates = {first + offset for weeks in self._weeks.values() for first, _, _ in weeks for offset in range(7)}
        for exceptions in self._exceptions.values():
            candidates.update(day if added else day + 7 for day, added in exceptions.items())
        days = np.array(sorted(candidates), dtype=np.int64)
        totals = np.zeros(len(days), np.int64)
        for service, count in trips.items():
            totals += count * self.runs(service, days)
        return date.fromordinal(int(days[totals.argmax()])) if totals.any() else None

    def _read_weeks(self, feed: Feed) -> None:
        source = feed.source("calendar")
        for line, (service, first, last, *flags) in feed.records(
            "calendar", ("service_id", "start_date", "end_date", *_WEEKDAYS)
        ):
            runs = [whole(source, flag, line, name, most=1) == 1 for name, flag in zip(_WEEKDAYS, flags, strict=True)]
            period = _day(source, first, line), _day(source, last, line)
            if period[0] > period[1]:
                raise source.error(f"the service ends on {last}, before it starts on {first}", line)
            self._weeks[service].append((*period, np.array(runs)))

    def _read_exceptions(self, feed: Feed) -> None:
        source = feed.source("calendar_dates")
        for line, (service, day, kind) in feed.records("calendar_dates", ("service_id", "date", "exception_type")):
            added = whole(source, kind, line, "exception_type", least=1, most=2) == 1
            if self._exceptions[service].setdefault(_day(source, day, line), added) != added:
                raise source.error(f"service {quoted(service)} is both added and removed on {day}", line)


def _day(source: Source, text: str, line: int) -> int:
    day = parse_date(text)
    if day is None:
        raise source.error(f"a date must be written YYYYMMDD, not {quoted(text)}", line)
    return day.toordinal()
