"""Finding a cut list and its row of headings in a CSV file or a workbook."""

from collections.abc import Sequence
from contextlib import suppress
from itertools import islice
from typing import NamedTuple

from colonnade.errors import InputError, did_you_mean
from colonnade.problems.csp.headings import DEMAND_ROLES, LENGTH_ROLES, heading, words_of
from colonnade.problems.csp.options import ColumnName, ReadingOptions
from colonnade.problems.numerals import NUMERAL
from colonnade.problems.tables import csv_rows, workbook_sheets
from colonnade.problems.text import Line, quoted
from colonnade.problems.units import is_length, unit_named
from colonnade.source import Source

HEAD_BYTES = 8192
_HEAD_ROWS = 50
Merit = tuple[bool, bool, int, int]
"""Ranks rows as headers: lengths follow, a quantity is named, the known headings, and all the headings."""


class Sheet(NamedTuple):
    """A table's rows, the decimal `mark` that its format implies, and the first rows of a workbook's other sheets."""

    name: str
    rows: list[Line]
    mark: str | None = None
    others: Sequence[tuple[str, list[Line]]] = ()


def places(titles: Sequence[str], name: ColumnName) -> list[int]:
    """Finds the columns that a key may mean: by position, by heading, or by heading without its unit."""
    if isinstance(name, int):
        return [name - 1] if name <= len(titles) else []
    wanted, words = words_of(name), list(enumerate(map(words_of, titles)))
    same = [place for place, own in words if own == wanted]
    return same or [place for place, own in words if [word for word in own if not unit_named(word)] == wanted]


def find_header(rows: Sequence[Line], key: ColumnName | None) -> tuple[Merit, Line] | None:
    """Returns the merit and the line of the best row that names a length. `key` is `problem.width_column`."""
    found = []
    for at, line in enumerate(rows[:_HEAD_ROWS]):
        roles = [heading(title).role for title in line.fields[:200]]
        lengths = places(line.fields, key) if key else [i for i, role in enumerate(roles) if role in LENGTH_ROLES]
        if lengths := [place for place in lengths if not is_length(line.fields[place])]:
            below = [cells[place] for _, cells in rows[at + 1 : at + 4] for place in lengths if place < len(cells)]
            has_demand, known = any(role in DEMAND_ROLES for role in roles), len(roles) - roles.count("unknown")
            found.append(((any(map(is_length, below)), has_demand, known, len(roles)), line))
    return max(found, key=lambda each: each[0], default=None)


def find_delimiter(source: Source, key: ColumnName | None) -> tuple[Merit, Line, str] | None:
    """Returns the best header of a text file, with its delimiter. Spaces are the last resort."""
    head, found = source.head(HEAD_BYTES), list[tuple[Merit, Line, str]]()
    for delimiter in ";,\t| ":  # the first wins a tie, so that a comma in a single column is a decimal mark
        with suppress(InputError):
            header = find_header(list(islice(csv_rows(head, delimiter), _HEAD_ROWS + 3)), key)
            if header and (delimiter != " " or (all(header[0]) and not any(merit[0] for merit, _, _ in found))):
                found.append((*header, delimiter))
    return max(found, key=lambda each: each[0], default=None)


def looks_like_cut_list(source: Source) -> bool:
    (has_lengths, has_demand, *_), header, _ = find_delimiter(source, None) or ((0, 0), Line(0, []), "")
    text = " ".join(header.fields) or source.head(HEAD_BYTES).text().lstrip().partition("\n")[0]
    edge_ends = ("source target", "from to", "u v", "src dst", "von nach", "node 1 2", "vertex 1 2")
    is_edge_list = any(set(words_of(text)).issuperset(ends.split()) for ends in edge_ends)
    is_likely = (has_lengths and heading(text).meanings & {"length", "size"}) or source.name.lower().endswith(".csv")
    return bool((has_lengths and has_demand) or (is_likely and not is_edge_list))


def csv_sheet(source: Source, options: ReadingOptions) -> Sheet:
    found = find_delimiter(source, options.width_column)
    delimiter = found[2] if found else next((mark for mark in ";\t," if mark in source.text()), ",")
    return Sheet("CSV", list(csv_rows(source, delimiter)), "." if delimiter == "," else None)


def workbook_sheet(source: Source, options: ReadingOptions) -> Sheet:
    sheets = workbook_sheets(source)
    filled = {name: rows for name, rows in sheets.items() if rows}
    lists = [name for name, rows in filled.items() if find_header(rows, options.width_column)]
    names = lists or list(filled)
    if options.sheet is not None:
        names = [name for name in sheets if name == str(options.sheet)]
        names = names or [name for number, name in enumerate(sheets, start=1) if number == options.sheet]
        if not names:
            raise source.error(f"problem.sheet: there is no sheet {options.sheet}{did_you_mean(options.sheet, sheets)}")
    if len(names) != 1:
        cause = f"the sheets {', '.join(map(quoted, names))} could each be the cut list: add problem.sheet=NAME"
        raise source.error(cause if names else "the workbook is empty")
    width = max((len(cells) for _, cells in sheets[names[0]]), default=0)
    rows = [Line(number, cells + [""] * (width - len(cells))) for number, cells in sheets[names[0]]]
    others = [(name, [] if name in lists else own[:_HEAD_ROWS]) for name, own in filled.items() if name != names[0]]
    return Sheet(f"xlsx sheet {quoted(names[0])} (hidden rows too)", rows, None, others)


def header_of(source: Source, rows: list[Line], key: ColumnName | None) -> Line:
    """Returns the headings. A table without any gets a line 0: a width and a demand, unless `key` is a position."""
    if found := find_header(rows, key):
        return found[1]
    if isinstance(key, int):
        return Line(0, [""] * max((len(cells) for _, cells in rows), default=0))
    for number, cells in rows:
        if len(cells) < 2 or not NUMERAL.match(cells[0]):
            raise source.error(
                "expected BPPLIB's form (a count, the roll's length, then the items) or a table with the columns "
                f"width and demand, not {quoted(','.join(cells))}. If this is a table, name its column of lengths "
                "with problem.width_column=NAME",
                number,
            )
    return Line(0, ["width", "demand"])
