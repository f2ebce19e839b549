"""The routes of a GTFS feed: choosing some by name, and telling which of them may share a crew."""

import unicodedata
from collections import defaultdict
from collections.abc import Collection, Iterable, Sequence
from typing import NamedTuple

from colonnade.errors import InputError
from colonnade.problems.crew.feed import Feed
from colonnade.problems.text import quoted, whole

_MOST_SUGGESTED = 12
_MONORAIL, _EXTENDED_MONORAIL = 12, 405
_BASIC_TYPES = {1: 2, 2: 3, 3: 2, 4: 1, 5: 1, 6: 1, 7: 3, 8: 11, 9: 0, 10: 4, 12: 4, 13: 6, 14: 7}
"""The basic route_type for each hundred of the extended types. For example, 700 to 799 are buses, which have 3."""


class _Route(NamedTuple):
    line: int
    names: list[str]
    route_type: str
    agency: str


class Routes:
    """The table routes.txt, which may be missing."""

    def __init__(self, feed: Feed) -> None:
        self._feed = feed
        self._routes: dict[str, _Route] = {}
        columns = ("route_type", "agency_id", "route_short_name", "route_long_name")
        for line, (name, route_type, agency, *names) in (
            feed.records("routes", ("route_id",), columns) if feed.has("routes") else ()
        ):
            route = self._routes.setdefault(name, _Route(line, [], route_type, agency))
            if (route.route_type, route.agency) != (route_type, agency):
                cause = f"line {route.line} gives route {quoted(name)} another route_type or agency_id"
                raise feed.source("routes").error(cause, line)
            route.names.extend(filter(None, names))

    def ids(self, wanted: Sequence[str], in_use: Iterable[str]) -> set[str]:
        """Returns the ids of the wanted routes. A name stands for all routes that have it, unless it is an id.

        Args:
            in_use: the ids that trips.txt names.
        """
        ids = dict.fromkeys((*in_use, *self._routes))
        by_name = defaultdict(set)
        for route_id, route in self._routes.items():
            for name in route.names:
                by_name[_folded(name)].add(route_id)
        for name in wanted:
            if name not in ids and _folded(name) not in by_name:
                known = ", ".join(list(ids)[:_MOST_SUGGESTED]) + ", ..." * (len(ids) > _MOST_SUGGESTED)
                cause = f"problem.routes: no route has the id or name {quoted(name)} (ids: {known})"
                raise InputError(self._feed.path, cause)
        return {each for name in wanted for each in ([name] if name in ids else by_name[_folded(name)])}

    def crew_groups(self, ids: Collection[str], mix_modes: bool, mix_agencies: bool) -> dict[str, int]:
        """Numbers these routes, so that those which may share a duty have the same number.

        Raises:
            InputError: modes or agencies may not be mixed, and only some of the routes give theirs.
        """
        modes = {name: self._mode(route) for name, route in self._routes.items() if not mix_modes}
        agencies = {name: route.agency for name, route in self._routes.items() if not mix_agencies}
        named = set(agencies.values()) - {""}
        if len(named) == 1 and not all(map(agencies.get, ids)) and self._agency_count() <= 1:
            agencies = {}  # GTFS lets a feed with one agency leave out its id
        self._require_all(modes, ids, "route_type", "mix_modes")
        self._require_all(agencies, ids, "agency_id", "mix_agencies")
        numbers: dict[tuple[str, str], int] = {}
        return {name: numbers.setdefault((modes.get(name, ""), agencies.get(name, "")), len(numbers)) for name in ids}

    def _agency_count(self) -> int:
        return sum(1 for _ in self._feed.records("agency", ("agency_name",))) if self._feed.has("agency") else 0

    def _mode(self, route: _Route) -> str:
        if not route.route_type.isascii() or not route.route_type[:1].isdigit():
            return _folded(route.route_type)
        code = whole(self._feed.source("routes"), route.route_type, route.line, "route_type")
        return str(_MONORAIL if code == _EXTENDED_MONORAIL else _BASIC_TYPES.get(code // 100, code))

    def _require_all(self, values: dict[str, str], ids: Collection[str], column: str, key: str) -> None:
        """Refuses a route without a value, unless it is the only route or no route has one."""
        missing = [name for name in ids if not values.get(name)]
        if missing and len(ids) > 1 and any(values.values()):
            cause = f"route {quoted(missing[0])} has no {column}: fill it in, or add problem.{key}=true"
            line = self._routes[missing[0]].line if missing[0] in self._routes else None
            raise self._feed.source("routes").error(cause, line)


def _folded(name: str) -> str:
    return unicodedata.normalize("NFKC", name).casefold()
