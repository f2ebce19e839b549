"""Reading facility-location files.

Every layout is two counts and then plain numbers, and most hold equally many. They differ in where their records
end, and a record ends at the end of a line. The layouts of Holmberg, of Díaz and Fernández and of the OR-Library
are detected in this way. Users' own files often give the vectors before the cost matrix, but in no standard order,
so `vectors_first` is read only if it is named.
"""

import re
from dataclasses import dataclass
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from colonnade.cg.arrays import FloatArray, IntArray
from colonnade.cg.problem import Reading
from colonnade.errors import notice
from colonnade.problems.sscflp.instance import LIMITS, MAX_NUMBER, Instance, within_limits
from colonnade.problems.text import is_number, lines, quoted, real, whole
from colonnade.source import Source

LAYOUTS = ("holmberg", "diaz_fernandez", "orlib", "vectors_first")

_END_OF_FILE = re.compile("[\0\x1a]")
_NO_PART_OF_A_NUMBER = re.compile(r"[^0-9.eE+\- ]")
_POINT, _COMMA = re.compile(r"\d\.|\.\d"), re.compile(r"(?<=\d),(?=\d)")
_MAYBE_THOUSANDS = re.compile(r"[1-9]\d{0,2}\.\d{3}")


class Places(NamedTuple):
    """The position of each number among those after the header."""

    fixed_costs: IntArray
    costs: IntArray
    demands: IntArray
    capacities: IntArray


@dataclass(frozen=True)
class Layout:
    """A named layout at the size that the file's header gives."""

    name: str
    facilities: int
    customers: int

    @classmethod
    def from_header(cls, name: str, first: int, second: int) -> "Layout":
        return cls(name, second, first) if name == "diaz_fernandez" else cls(name, first, second)

    @property
    def header(self) -> tuple[int, int]:
        return (self.customers, self.facilities) if self.name == "diaz_fernandez" else (self.facilities, self.customers)

    @property
    def size(self) -> int:
        """How many numbers follow the header."""
        return self.facilities * (self.customers + 2) + self.customers

    def record_ends(self) -> IntArray:
        m, n = self.facilities, self.customers
        lengths = {
            "holmberg": [2] * m + [n] * (m + 1),
            "diaz_fernandez": [m] * n + [n, m, m],
            "orlib": [2] * m + [m + 1] * n,
            "vectors_first": [m, m, n] + [m] * n,
        }
        return np.cumsum(lengths[self.name])

    def places(self) -> Places:
        m, n = self.facilities, self.customers
        f, u = np.arange(m), np.arange(n)
        if self.name == "diaz_fernandez":
            return Places(m * n + n + f, m * u + f[:, None], m * n + u, m * n + n + m + f)
        if self.name == "holmberg":
            return Places(2 * f + 1, 2 * m + n + n * f[:, None] + u, 2 * m + u, 2 * f)
        if self.name == "vectors_first":
            return Places(m + f, 2 * m + n + m * u + f[:, None], 2 * m + u, f)
        demands = 2 * m + (m + 1) * u
        return Places(2 * f + 1, demands + 1 + f[:, None], demands, 2 * f)


class _Body:
    """The fields after the header, up to the first NUL or Ctrl-Z, behind which old files carry debris.

    In a file without decimal points, commas between digits are decimal marks, and become points.
    """

    def __init__(self, source: Source) -> None:
        self.source = source
        self.fields: list[str] = []
        ends, self._line_numbers = [], []
        text = _END_OF_FILE.split(source.text(), maxsplit=1)[0]
        self.mark = "," if "," in text and not _POINT.search(text) else "."
        if self.mark == ",":
            text = _COMMA.sub(".", text)
        for number, line in enumerate(text.split("\n"), start=1):
            if fields := line.split():
                self.fields += fields
                ends.append(len(self.fields) - 2)
                self._line_numbers.append(number)
        del self.fields[:2]
        self._line_ends = np.array(ends)
        has_blanks = re.search("capacity", text, re.IGNORECASE) is not None
        self.blanks = [at for at, field in enumerate(self.fields) if field.lower() == "capacity"] if has_blanks else []

    def line_of(self, place: int) -> int:
        index = int(np.searchsorted(self._line_ends, place, side="right"))
        return self._line_numbers[min(index, len(self._line_numbers) - 1)]

    def holds(self, layout: Layout) -> bool:
        """Tells whether it has just the numbers that the layout calls for. Text may follow them."""
        size = layout.size
        return len(self.fields) == size or (len(self.fields) > size and not is_number(self.fields[size]))

    def fitting_records(self, layout: Layout) -> int:
        """Counts the layout's records, from the first on, that end where a line does."""
        fits = np.isin(layout.record_ends(), self._line_ends)
        return len(fits) if fits.all() else int(fits.argmin())

    def fits(self, layout: Layout) -> bool:
        return self.holds(layout) and self.fitting_records(layout) == len(layout.record_ends())

    def numbers(self, count: int) -> FloatArray:
        """Returns the first numbers, with 0 for the word "capacity"."""
        fields = self.fields[:count]
        for place in self.blanks:
            fields[place : place + 1] = ["0"] * (place < count)
        try:
            if not _NO_PART_OF_A_NUMBER.search(" ".join(fields)):
                numbers = np.array(fields, dtype=np.float64)
                if np.all((numbers >= 0) & (numbers <= MAX_NUMBER)):
                    return numbers
        except ValueError:
            pass
        place = next(
            at for at, field in enumerate(fields) if not (is_number(field) and 0 <= float(field) <= MAX_NUMBER)
        )
        real(self.source, fields[place], self.line_of(place), "a cost, demand or capacity", least=0)
        raise self.source.error(f"{fields[place]} is past the limit of {MAX_NUMBER:g}", self.line_of(place))


def recognises(source: Source) -> bool:
    layouts = [layout for layout in _layouts(source, LAYOUTS) if 2 * layout.size < len(source.data)]
    return bool(layouts) and any(map(_Body(source).fits, layouts))


def read(source: Source, layout_name: str | None = None, capacity: float | None = None) -> tuple[Instance, Reading]:
    """Reads a file in the named layout, whatever its line breaks, or in the one layout that its lines fit.

    `capacity` takes the place of the word "capacity", which the OR-Library's capa to capc have for the number.

    Raises:
        InputError: the file is malformed, ambiguous or past a size limit.
    """
    layouts = _layouts(source, LAYOUTS if layout_name is None else (layout_name,))
    body = _Body(source)
    layout = _choose(body, layouts)
    places, numbers = layout.places(), body.numbers(layout.size)
    _refuse_thousands(body, layout.size)
    summary = f"the {layout.name} layout; {layout.facilities:,} facilities and {layout.customers:,} customers"
    if blanks := _blank_capacities(body, layout, capacity):
        numbers[blanks] = capacity
        summary += f"; the word 'capacity' stands for {capacity:.15g}"
    skipped = []
    if len(body.fields) > layout.size:
        notice(f"{source.path}, line {body.line_of(layout.size)}: the text after the last number is ignored")
        skipped.append({"what": f"the text from line {body.line_of(layout.size)}", "why": "it follows the last number"})
        summary += "; skipped the text after the last number"
    if not body.fits(layout):
        for other in filter(body.fits, (Layout.from_header(name, *layout.header) for name in LAYOUTS)):
            notice(f"{source.path} is read as {layout.name}, as asked, but its line breaks fit {other.name}")
    demands, capacities = (
        [Fraction(repr(amount)) for amount in numbers[at].tolist()] for at in (places.demands, places.capacities)
    )
    try:
        instance = Instance.from_amounts(numbers[places.fixed_costs], numbers[places.costs], demands, capacities)
    except ValueError as error:
        raise source.error(str(error)) from None
    return instance, Reading(summary + "; decimal commas" * (body.mark == ","), tuple(skipped))


def _blank_capacities(body: _Body, layout: Layout, capacity: float | None) -> list[int]:
    """Finds the word "capacity". It must stand only for capacities, and exactly when `capacity` is given."""
    blanks = [place for place in body.blanks if place < layout.size]
    for place in np.setdiff1d(blanks, layout.places().capacities) if blanks else ():
        raise body.source.error("a cost or demand must be a number, not 'capacity'", body.line_of(place))
    if blanks and capacity is None:
        cause = "the file has the word 'capacity' in place of a number: add problem.capacity=NUMBER"
        raise body.source.error(cause, body.line_of(blanks[0]))
    if not blanks and capacity is not None:
        raise body.source.error("the file gives its own capacities, so problem.capacity does not apply")
    return blanks


def _layouts(source: Source, names: tuple[str, ...]) -> list[Layout]:
    """Reads the header under each of these layouts, and keeps those within the size limits."""
    header = next(lines(source), None)
    if header is None:
        raise source.error("the file is empty")
    if len(header.fields) < 2 or (len(header.fields) > 2 and len(names) > 1):
        cause = (
            f"the first line must hold the numbers of facilities and customers, not {quoted(' '.join(header.fields))}"
        )
        raise source.error(cause, header.number)
    first, second = (whole(source, field, header.number, "a count", least=1) for field in header.fields[:2])
    layouts = [Layout.from_header(name, first, second) for name in names]
    layouts = [layout for layout in layouts if within_limits(layout.facilities, layout.customers)]
    if not layouts:
        raise source.error(f"{first:,} by {second:,} is past the limits of {LIMITS}", header.number)
    return layouts


def _choose(body: _Body, layouts: list[Layout]) -> Layout:
    """Returns the named layout, or else the only one that the line breaks fit."""
    complete = [layout for layout in layouts if body.holds(layout)]
    if complete and len(layouts) == 1:
        return complete[0]
    fitting = [layout for layout in complete if body.fits(layout)]
    if body.blanks:  # only the OR-Library writes the word
        fitting = [layout for layout in fitting if layout.name == "orlib"] or fitting
    if any(layout.name in ("holmberg", "orlib") and layout.facilities > 2 for layout in fitting):
        # Their short lines of a capacity and a fixed cost are no wrapped vectors.
        fitting = [layout for layout in fitting if layout.name != "vectors_first"]
    if [layout.name for layout in fitting] == ["vectors_first"]:
        order = "capacities, fixed costs, demands, and then each customer's costs"
        raise body.source.error(f"the order of the numbers is ambiguous: add problem.layout=vectors_first for {order}")
    if len(fitting) == 1:
        return fitting[0]
    if complete:
        keys = " or ".join(f"problem.layout={layout.name}" for layout in fitting or complete)
        cause = "the line breaks fit several layouts" if fitting else "the line breaks fit no layout"
        raise body.source.error(f"{cause}, so the order of the numbers is ambiguous: add {keys}", body.line_of(0))
    layout = max(layouts, key=lambda each: body.fitting_records(each) / len(each.record_ends()))
    body.numbers(layout.size)  # a stray word is a better explanation than the count that it upsets
    wanted = f"{layout.size:,} numbers that {layout.facilities} facilities and {layout.customers} customers call for"
    found = len(body.fields)
    cause = f"the file ends after {found:,} of the" if found < layout.size else "the file goes on after the"
    raise body.source.error(f"{cause} {wanted} in the {layout.name} layout", body.line_of(layout.size))


def _refuse_thousands(body: _Body, count: int) -> None:
    """Refuses a number such as 1.250, which may mean 1250, unless another shows that the point is decimal."""
    fields = body.fields[:count]
    if all(_MAYBE_THOUSANDS.fullmatch(field) for field in fields if "." in field):
        place = next((at for at, field in enumerate(fields) if "." in field), None)
        if place is not None and any("." not in field for field in fields):
            field = fields[place].replace(".", body.mark)
            cause = f"{field} is ambiguous: drop the mark if it groups thousands, or else write {field}0"
            raise body.source.error(cause, body.line_of(place))
