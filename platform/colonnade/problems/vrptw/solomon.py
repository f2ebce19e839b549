"""Reading Solomon's format: a name, the fleet, and then a line for each node, with the depot first."""

import re
from collections.abc import Iterator
from itertools import islice

import numpy as np

from colonnade.problems.text import Line, quoted, whole
from colonnade.problems.vrptw.fields import Numbers, content, has_number
from colonnade.problems.vrptw.instance import MAX_CUSTOMERS
from colonnade.problems.vrptw.raw import RawInstance
from colonnade.source import Source

_COLUMNS = ("x", "y", "the demand", "the ready time", "the due time", "the service time")
_HEADINGS = re.compile(r"CUST.*XCOORD.*YCOORD.*DEMAND.*READY.*DUE.*SERVICE.*", re.IGNORECASE)
FLEET_HEADING = re.compile(r"^[^\w\n]*NUMBER[^\w\n]+CAPACITY[^\w\n]*$", re.IGNORECASE | re.MULTILINE)
_HEAD_LINES = 30


def read(source: Source) -> RawInstance:
    heading = FLEET_HEADING.search(source.text())
    rows = content(source, ";," if heading and "," in heading[0] else ";")
    numbers = Numbers(source)
    line = _find(source, rows, FLEET_HEADING, "NUMBER CAPACITY", 0)
    fleet = next(rows, Line(line, []))
    if len(fleet.fields) != 2:
        raise source.error("expected the number of vehicles and their capacity", fleet.number)
    vehicles = whole(source, fleet.fields[0], fleet.number, "the number of vehicles", least=1)
    capacity = numbers.read(fleet.fields[1], fleet.number, "the capacity")
    if capacity == 0:
        raise source.error("the capacity must be positive", fleet.number)
    line = _find(source, rows, _HEADINGS, "CUST NO. XCOORD. YCOORD. DEMAND READY TIME DUE DATE SERVICE TIME", line)

    nodes = list(islice(rows, MAX_CUSTOMERS + 2))
    if len(nodes) > MAX_CUSTOMERS + 1:
        raise source.error(f"more customers than the limit of {MAX_CUSTOMERS:,}", nodes[-1].number)
    seen: dict[int, int] = {}
    values = []
    for line, fields in nodes:
        if len(fields) != 1 + len(_COLUMNS):
            cause = "expected 7 numbers (number, x, y, demand, ready time, due date, service time)"
            raise source.error(f"{cause}, not {quoted(' '.join(fields))}", line)
        number = whole(source, fields[0], line, "the customer's number")
        if seen.setdefault(number, line) != line:
            raise source.error(f"node {number} is on line {seen[number]} already", line)
        values.append([numbers.read(field, line, what) for field, what in zip(fields[1:], _COLUMNS, strict=True)])
    if len(nodes) < 2:
        raise source.error("the file ends before the first customer", line)
    numbers.finish()
    _check_ending(source, nodes)
    table = np.array(values)
    if table[0, 2] != 0:
        raise source.error("the first node is the depot, so its demand must be 0", nodes[0].number)
    return RawInstance(
        "Solomon's format", list(seen), table[:, :2], table[:, 2], table[:, 3:5], table[:, 5], capacity, vehicles
    )


def _find(source: Source, rows: Iterator[Line], heading: re.Pattern[str], words: str, line: int) -> int:
    """Skips titles up to a heading, and returns its line. `line` is the last one read, or 0 at the file's start."""
    for row in islice(rows, _HEAD_LINES):
        is_name, line, text = line == 0, row.number, " ".join(row.fields)
        if heading.fullmatch(text):
            return line
        if has_number(row) and not is_name:
            cause = f"expected the heading {words!r} of a Solomon file, not {quoted(text)}"
            raise source.error(f"{cause}. If that is a title, put # before it", line)
    raise source.error(f"expected the heading {words!r} of a Solomon file", line or 1)


def _check_ending(source: Source, nodes: list[Line]) -> None:
    """Refuses a file that seems to be cut inside its last service time, judged by the other service times."""
    others, last = {fields[-1] for _, fields in nodes[1:-1]}, nodes[-1].fields[-1]
    usual = others.pop() if len(others) == 1 else last
    if usual != last and usual.startswith(last) and source.text().endswith(last):
        cause = f"the file seems cut short: it ends in a service time of {last}, and all others are {usual}"
        raise source.error(f"{cause}. If that is meant, end the line", nodes[-1].number)
