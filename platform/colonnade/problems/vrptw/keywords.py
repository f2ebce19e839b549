"""Reading the VRPLIB format, which has keywords and then sections.

The vrplib package does not serve: it names no lines in its errors, takes node numbers and counts on trust, and knows
only two of TSPLIB's nine matrix forms.
"""

import re
from dataclasses import dataclass, field

import numpy as np

from colonnade.cg.arrays import FloatArray
from colonnade.errors import notice
from colonnade.problems.text import Line, quoted, whole
from colonnade.problems.vrptw.comments import mentions_fleet, stated_fleets
from colonnade.problems.vrptw.distances import Convention, Geometry
from colonnade.problems.vrptw.fields import Numbers, content, has_number
from colonnade.problems.vrptw.instance import MAX_CUSTOMERS
from colonnade.problems.vrptw.raw import DataOptions, RawInstance
from colonnade.source import Source

_NODE_SECTIONS = {
    "NODE_COORD_SECTION": ("x", "y"),
    "DEMAND_SECTION": ("the demand",),
    "TIME_WINDOW_SECTION": ("the ready time", "the due time"),
    "SERVICE_TIME_SECTION": ("the service time",),
}
_SECTIONS = (*_NODE_SECTIONS, "EDGE_WEIGHT_SECTION", "DEPOT_SECTION", "DISPLAY_DATA_SECTION")
_REMARKS = ("NAME", "COMMENT", "DISPLAY_DATA_TYPE", "NODE_COORD_TYPE", "BEST_KNOWN", "OPTIMAL_VALUE")
_KEYWORDS = (
    *("TYPE", "DIMENSION", "VEHICLES", "CAPACITY", "SERVICE_TIME"),
    *("SCALE", "EDGE_WEIGHT_TYPE", "EDGE_WEIGHT_FORMAT"),
)
_FIRST_WORD = re.compile(r"([A-Za-z_][\w-]*) ?([:=]?) ?(.*)")
_WITH_WINDOWS = ("VRPTW", "CVRPTW")
_WEIGHT_TYPES = {
    "EUC_2D": ("Euclidean", "rounded"),
    "FLOOR_2D": ("Euclidean", "rounded down"),
    "CEIL_2D": ("Euclidean", "rounded up"),
    "EXACT_2D": ("Euclidean", None),
    "MAN_2D": ("Manhattan", "rounded"),
    "MAX_2D": ("maximum-norm", "rounded"),
    "ATT": ("pseudo-Euclidean", "rounded up"),
    "GEO": ("geographical", "raised"),
}
_TRIANGLES = {
    "LOWER_ROW": (np.tril_indices, -1),
    "UPPER_COL": (np.tril_indices, -1),
    "LOWER_DIAG_ROW": (np.tril_indices, 0),
    "UPPER_DIAG_COL": (np.tril_indices, 0),
    "UPPER_ROW": (np.triu_indices, 1),
    "LOWER_COL": (np.triu_indices, 1),
    "UPPER_DIAG_ROW": (np.triu_indices, 0),
    "LOWER_DIAG_COL": (np.triu_indices, 0),
}
"""The matrix is symmetric, so one triangle by columns is the other by rows."""


@dataclass
class _Parts:
    """A file's keywords and comments with their lines, and its sections, each led by its heading."""

    source: Source
    keywords: dict[str, tuple[str, int]] = field(default_factory=dict)
    sections: dict[str, list[Line]] = field(default_factory=dict)
    comments: list[tuple[str, int]] = field(default_factory=list)
    last_line: int = 1

    def keyword(self, name: str, default: str | None = None) -> tuple[str, int]:
        if default is None and name not in self.keywords:
            raise self.source.error(f"the file ends without giving {name}", self.last_line)
        return self.keywords.get(name, (default or "", 1))

    def choice(self, name: str, choices: tuple[str, ...], default: str | None = None) -> str:
        value, line = self.keyword(name, default)
        if value.upper() not in choices:
            raise self.source.error(f"{name} must be one of {', '.join(choices)}, not {quoted(value)}", line)
        return value.upper()

    @property
    def first_node(self) -> int:
        """The number of the first node. TSPLIB counts from 1, and other programs often from 0."""
        return int(all(fields[0] != "0" for _, fields in self.section("DEMAND_SECTION")))

    def section(self, name: str) -> list[Line]:
        if name not in self.sections:
            raise self.source.error(f"the file ends without a {name}", self.last_line)
        return self.sections[name]


def read(source: Source, options: DataOptions) -> RawInstance:
    parts, numbers = _split(source), Numbers(source)
    size = whole(source, *parts.keyword("DIMENSION"), "DIMENSION", least=2, most=MAX_CUSTOMERS + 1)
    kind = parts.choice("EDGE_WEIGHT_TYPE", (*_WEIGHT_TYPES, "EXPLICIT"), "EUC_2D")
    timed = "TIME_WINDOW_SECTION" in parts.sections or parts.keyword("TYPE", "")[0].upper() in _WITH_WINDOWS
    required = {"DEMAND_SECTION": True, "TIME_WINDOW_SECTION": timed, "NODE_COORD_SECTION": kind != "EXPLICIT"}
    matrix = None
    if kind == "EXPLICIT":
        matrix = _matrix(parts, numbers, size)
    elif "EDGE_WEIGHT_SECTION" in parts.sections:
        raise source.error("distances need EDGE_WEIGHT_TYPE : EXPLICIT", parts.section("EDGE_WEIGHT_SECTION")[0].number)
    present = [name for name in _NODE_SECTIONS if required.get(name) or name in parts.sections]
    tables = {name: _node_section(parts, numbers, name, size) for name in present}

    depot = _depot(parts, size)
    order = np.array([depot, *(node for node in range(size) if node != depot)])
    tables = {name: table[order] for name, table in tables.items()}
    demands = tables["DEMAND_SECTION"][:, 0]
    if demands[0] != 0:
        cause = f"the depot, node {depot + parts.first_node}, has a demand"
        raise source.error(cause, parts.section("DEMAND_SECTION")[0].number)
    text, line = parts.keyword("SERVICE_TIME", "0")
    if "SERVICE_TIME_SECTION" not in tables:
        service = numbers.read(text, line, "SERVICE_TIME") * (order != depot)
    elif "SERVICE_TIME" in parts.keywords:
        raise source.error("there is both a SERVICE_TIME and a SERVICE_TIME_SECTION", line)
    else:
        service = tables["SERVICE_TIME_SECTION"][:, 0]
    capacity = numbers.read(*parts.keyword("CAPACITY"), "CAPACITY")
    if capacity == 0:
        raise source.error("CAPACITY must be positive", parts.keyword("CAPACITY")[1])
    numbers.finish()
    if kind == "GEO":
        _check_degrees(parts, tables["NODE_COORD_SECTION"], options.degrees is not None)
    return RawInstance(
        f"VRPLIB format with {kind}",
        (order + parts.first_node).tolist(),
        tables.get("NODE_COORD_SECTION"),
        demands,
        tables.get("TIME_WINDOW_SECTION"),
        service,
        capacity,
        _fleet(parts, options.vehicles is not None),
        None if matrix is None else matrix[np.ix_(order, order)],
        _geometry(parts, kind, timed),
    )


def _split(source: Source) -> _Parts:
    """Sorts every line into a keyword, a section or a comment, and refuses a line that is none of them."""
    parts, section = _Parts(source), None
    begun = ended = False
    for row in content(source):
        line, text = row.number, " ".join(row.fields)
        parts.last_line = line
        match = _FIRST_WORD.fullmatch(text)
        word, colon, value = match.groups() if match else ("", "", "")
        name = word.upper().replace("TIME_WINDOWS_", "TIME_WINDOW_")
        if name in parts.sections or name in parts.keywords:
            raise source.error(f"{name} is given twice", line)
        if name == "EOF" and not value:
            ended = True
        elif ended:
            raise source.error(f"{quoted(text)} stands after EOF: move it, or put # before it", line)
        elif name in _SECTIONS and not value:
            section = parts.sections[name] = [row]
        elif name in _KEYWORDS and (colon or len(row.fields) == 2):
            parts.keywords[name], section = (value, line), None
            if name == "TYPE":
                parts.choice(name, (*_WITH_WINDOWS, "CVRP", "ACVRP", "VRP"))
            elif name == "DIMENSION":
                whole(source, value, line, name, least=2, most=MAX_CUSTOMERS + 1)
        elif name in _REMARKS:
            section = None
            if name == "COMMENT":
                parts.comments.append((value, line))
        elif name not in _SECTIONS and (colon or (word.isupper() and "_" in word) or name.endswith("_SECTION")):
            raise source.error(f"{quoted(name)} is not supported, and ignoring it could change the answer", line)
        elif section is not None and name in ("", "INF", "INFINITY"):
            section.append(row)
            if len(section) > MAX_CUSTOMERS + 2 and section is not parts.sections.get("EDGE_WEIGHT_SECTION"):
                raise source.error(f"more customers than the limit of {MAX_CUSTOMERS:,}", line)
        elif begun or ":" in text or has_number(row):
            cause = f"expected a supported KEYWORD : VALUE or the name of a section, not {quoted(text)}"
            raise source.error(f"{cause}. If that is a remark, put # before it", line)
        else:
            continue  # a title above the first keyword
        begun = True
    if not ended and section and section[-1].fields[-1] != "-1" and source.text()[-1].isdigit():
        notice(f"{source.path} ends without EOF and without a line end, so its last number may be cut short")
    return parts


def _fleet(parts: _Parts, is_overridden: bool) -> int | None:
    """Returns VEHICLES, or else the number of trucks in a comment; None if there is no limit.

    Unless a key overrides the fleet, a comment that may limit it must plainly give one number.
    """
    if "VEHICLES" in parts.keywords:
        return whole(parts.source, *parts.keyword("VEHICLES"), "VEHICLES", least=1)
    fleet = max((count for text, _ in parts.comments for count in stated_fleets(text)), default=None)
    for text, line in parts.comments:
        if not is_overridden and (mentions_fleet(text) or stated_fleets(text) - {fleet}):
            cause = f"the comment {quoted(text)} may limit the fleet"
            raise parts.source.error(f"{cause}: add problem.vehicles=NUMBER or problem.vehicles=free", line)
    return fleet


def _node_section(parts: _Parts, numbers: Numbers, name: str, size: int) -> FloatArray:
    """Returns the section's values, with a row for each node in the order of their numbers."""
    source, columns = parts.source, _NODE_SECTIONS[name]
    rows, first = parts.section(name), parts.first_node
    values: dict[int, list[float]] = {}
    for line, fields in rows[1:]:
        if len(fields) != 1 + len(columns):
            raise source.error(f"expected a node, {' and '.join(columns)}, not {quoted(' '.join(fields))}", line)
        node = whole(source, fields[0], line, "the node", least=first)
        if node >= first + size or node in values:
            cause = "is listed twice" if node in values else f"is past the DIMENSION of {size}"
            raise source.error(f"node {node} {cause}", line)
        values[node] = [numbers.read(text, line, what) for text, what in zip(fields[1:], columns, strict=True)]
    if len(values) < size:
        raise source.error(f"{name} ends after {len(values)} of the {size} nodes of DIMENSION", rows[-1].number)
    return np.array([values[node] for node in sorted(values)])


def _matrix(parts: _Parts, numbers: Numbers, size: int) -> FloatArray:
    layout = parts.choice("EDGE_WEIGHT_FORMAT", ("FULL_MATRIX", *_TRIANGLES))
    rows = parts.section("EDGE_WEIGHT_SECTION")
    indices, diagonal = _TRIANGLES.get(layout, (np.tril_indices, size))
    tails, heads = indices(size, diagonal)
    count = len(tails)
    if (given := sum(len(row.fields) for row in rows[1:])) != count:
        raise parts.source.error(f"a {layout} of {size} nodes has {count} distances, not {given}", rows[-1].number)
    known: dict[str, float] = {}
    for line, fields in rows[1:]:
        known.update((text, numbers.read(text, line, "a distance")) for text in fields if text not in known)
    values = np.array([known[text] for row in rows[1:] for text in row.fields])
    matrix = np.zeros((size, size))
    matrix[heads, tails] = values
    matrix[tails, heads] = values
    return matrix


def _depot(parts: _Parts, size: int) -> int:
    """Returns the depot's position among the nodes: the first, unless the file names another."""
    if "DEPOT_SECTION" not in parts.sections:
        return 0
    heading, *rows = parts.section("DEPOT_SECTION")
    depots = [(text, line) for line, fields in rows for text in fields if text != "-1"]
    if len(depots) != 1:
        raise parts.source.error(f"there must be one depot, not {len(depots)}", heading.number)
    first = parts.first_node
    return whole(parts.source, *depots[0], "the depot", least=first, most=first + size - 1) - first


def _geometry(parts: _Parts, kind: str, timed: bool) -> Geometry:
    """Returns the metric and rounding of the file.

    EUC_2D with time windows is truncated to one decimal, as in the published values for such files.
    """
    text, line = parts.keyword("SCALE", "1")
    scale = whole(parts.source, text, line, "SCALE", least=1, most=10**6)
    if kind == "EXPLICIT" and scale != 1:
        raise parts.source.error("SCALE is ambiguous with EXPLICIT distances: scale the times instead", line)
    stated = (kind, scale) != ("EUC_2D", 1)
    if kind == "EXPLICIT" or (timed and not stated):
        return Geometry()
    metric, step = _WEIGHT_TYPES[kind]
    return Geometry(metric, Convention(step, scale if step else 1), stated)


def _check_degrees(parts: _Parts, coordinates: FloatArray, is_settled: bool) -> None:
    """Refuses GEO coordinates that are out of range or, unless a key settles that, may be decimal degrees."""
    heading, *rows = parts.section("NODE_COORD_SECTION")
    if np.any(np.abs(coordinates) > (90, 360)):
        cause = "GEO coordinates are a latitude of at most 90 degrees and then a longitude"
        raise parts.source.error(cause, heading.number)
    for line, (_, *fields) in rows:
        for text in fields:
            minutes = round(100 * abs(float(text.replace(",", "."))), 3) % 100
            if not is_settled and (minutes > 59 or not minutes.is_integer()):
                cause = f"GEO reads 48.30 as 48° 30', but {text} looks like decimal degrees"
                raise parts.source.error(f"{cause}: add problem.degrees=decimal or problem.degrees=minutes", line)
