"""Readers for the formats of the public collections: BPPLIB's two, OR-Library's bin packing, and VPSolver's .vbp."""

import re
from collections.abc import Iterator
from itertools import islice

from colonnade.errors import did_you_mean
from colonnade.problems.csp.options import Cell, CutList, Row
from colonnade.problems.text import Line, is_number, lines, quoted, whole
from colonnade.source import Source

MAX_LINES = 10_000_000


def layout(head: Source) -> str | None:
    """Tells from the first lines whether the format is "bpplib", "orlib" or "vbp". Each starts with a count."""
    first = [line.fields for line in islice(lines(head), 5)]
    shape = "".join(str(min(len(fields), 9)) if all(map(is_number, fields)) else "t" for fields in first)
    if re.match("1?t31", shape) and len(first[shape.index("t")]) == 1:
        return "orlib"
    if not shape.startswith("1"):
        return None
    # BPPLIB's form for a single item ends on the third line.
    if head.name.lower().removesuffix(".gz").endswith(".vbp") or (first[0] == ["1"] and shape.startswith("1112")):
        return "vbp"
    # A binary DIMACS graph has the length of its preamble, and then a comment.
    return "bpplib" if all(len(fields) == 1 and fields != ["c"] for fields in first[:2]) else None


def read_bpplib(source: Source) -> CutList:
    rows = lines(source)
    first = next(rows)
    roll = _next(source, rows, first, "the roll's length")
    return _cut_list(source, "BPPLIB", roll, _items(source, rows, first, 0, roll, last=True))


def read_vbp(source: Source) -> CutList:
    rows = lines(source)
    first = next(rows)
    if (dimensions := whole(source, first.fields[0], first.number, "the number of dimensions", least=1)) > 1:
        raise source.error(f"the items have {dimensions} dimensions, and cutting stock has one", first.number)
    roll = _next(source, rows, first, "the capacity")
    count = _next(source, rows, roll, "the number of items")
    for line in (roll, count):
        if len(line.fields) > 1:
            raise source.error(f"expected one number, not {quoted(' '.join(line.fields))}", line.number)
    return _cut_list(source, "VPSolver", roll, _items(source, rows, count, 0, count, last=True))


def read_orlib(source: Source, wanted: int | str | None) -> CutList:
    instances = orlib_instances(source)
    names = list(instances)
    if wanted is None and len(names) > 1:
        raise source.error(
            f"the file holds {len(names)} instances, {names[0]} to {names[-1]}: add problem.instance=NAME"
        )
    name = names[0] if wanted is None else str(wanted)
    if name not in names:
        if not (isinstance(wanted, int) and 1 <= wanted <= len(names)):
            raise source.error(f"problem.instance: the file has no instance {name}{did_you_mean(name, names)}")
        name = names[wanted - 1]
    sizes, *items = instances[name]
    return _cut_list(source, f"OR-Library bin packing, instance {name}", sizes, items)


def orlib_instances(source: Source) -> dict[str, list[Line]]:
    """Returns each instance's lines: one with the capacity, the item count and the best value, then the items."""
    rows = lines(source)
    first = next(rows)
    counted = is_number(first.fields[0])
    count = whole(source, first.fields[0], first.number, "the number of instances", least=1) if counted else 1
    instances: dict[str, list[Line]] = {}
    before = first
    while len(instances) < count:
        name = _next(source, rows, before, f"instance {len(instances) + 1} of {count}") if counted else first
        sizes = _next(source, rows, name, "the capacity")
        if len(sizes.fields) != 3 or name.fields[0] in instances:
            raise source.error("expected a new name, then the capacity, the item count and the best value", name.number)
        items = _items(source, rows, sizes, 1, sizes, last=len(instances) + 1 == count)
        instances[name.fields[0]], before = [sizes, *items], items[-1]
    return instances


def _next(source: Source, rows: Iterator[Line], before: Line, what: str) -> Line:
    line = next(rows, None)
    if line is None:
        raise source.error(f"the file ends before {what}", before.number)
    return line


def _items(source: Source, rows: Iterator[Line], header: Line, place: int, before: Line, last: bool) -> list[Line]:
    """Reads as many lines as the header's field at `place` declares. If they are the `last`, nothing may follow."""
    count = whole(source, header.fields[place], header.number, "the number of items", least=1, most=MAX_LINES)
    items = list(islice(rows, count + last))
    if len(items) < count:
        cause = f"the file ends after {len(items)} of the {count} items that line {header.number} declares"
        raise source.error(
            f"{cause} (a plain list of lengths needs the heading length)", (items or [before])[-1].number
        )
    if len(items) > count:
        raise source.error(f"more items than the {count} that line {header.number} declares", items[-1].number)
    return items


def _cut_list(source: Source, name: str, roll: Line, items: list[Line]) -> CutList:
    with_demands = len(items[0].fields) > 1
    for number, fields in items:
        if len(fields) != 1 + with_demands:
            expected = "a width and a demand" if with_demands else "one width"
            raise source.error(f"expected {expected}, not {quoted(' '.join(fields))}", number)
    return CutList(
        [f"{name}, {'a width and a demand' if with_demands else 'one piece'} per line"],
        [Row(Cell(number, fields[0]), *fields[1:]) for number, fields in items],
        {None: [Cell(roll.number, roll.fields[0])]},
    )
