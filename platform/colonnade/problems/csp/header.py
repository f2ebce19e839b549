"""Finding a cut list and its row of headings in a CSV file or a workbook."""

import re
from collections.abc import Sequence
from contextlib import suppress
from itertools import islice
from typing import NamedTuple

from colonnade.errors import InputError, did_you_mean
from colonnade.problems.csp.headings import LENGTH_ROLES, Role, heading, words_of
from colonnade.problems.csp.options import ColumnName, ReadingOptions
from colonnade.problems.numerals import NUMERAL
from colonnade.problems.tables import csv_rows, workbook_sheets
from colonnade.problems.text import Line, quoted
from colonnade.problems.units import is_length, unit_named
from colonnade.source import Source

HEAD_BYTES = 8192
_HEAD_ROWS = 50


class Header(NamedTuple):
    """A row that may hold the headings. Of several, the greatest tuple is the likeliest."""

    has_lengths_below: bool
    has_demand: bool
    known_headings: int
    negated_index: int


class Sheet(NamedTuple):
    """The rows of a file that are not blank, around the `header`, which is line 0 if the file has none.

    `mark` is the decimal mark that the format implies, if any. `others` holds a workbook's other sheets, each with
    the rows that may give the kerf or the stock.
    """

    name: str
    above: list[Line]
    header: Line
    below: list[Line]
    mark: str | None = None
    others: Sequence[tuple[str, list[Line]]] = ()


def places(titles: Sequence[str], name: ColumnName) -> list[int]:
    """Finds the columns that a key may mean: by position, by heading, or by heading without its unit."""
    if isinstance(name, int):
        return [name - 1] if name <= len(titles) else []
    wanted, words = words_of(name), list(enumerate(map(words_of, titles)))
    same = [place for place, own in words if own == wanted]
    return same or [place for place, own in words if [word for word in own if not unit_named(word)] == wanted]


def find_header(rows: Sequence[Line], options: ReadingOptions) -> Header | None:
    found = []
    for at, (_, titles) in enumerate(rows[:_HEAD_ROWS]):
        roles = [heading(title).role for title in titles[:200]]
        lengths = [place for place, role in enumerate(roles) if role in LENGTH_ROLES]
        if options.width_column is not None:
            lengths = places(titles, options.width_column)
        lengths = [place for place in lengths if not is_length(titles[place])]
        # A title such as "Length: 6000" has a number beside the word.
        if lengths and (Role.DEMAND in roles or not any(map(is_length, titles))):
            below = [cells[place] for _, cells in rows[at + 1 : at + 4] for place in lengths if place < len(cells)]
            known = len(roles) - roles.count(Role.UNKNOWN)
            found.append(Header(any(map(is_length, below)), Role.DEMAND in roles, known, -at))
    return max(found, default=None)


def find_delimiter(source: Source, options: ReadingOptions) -> tuple[Header, str, list[str]] | None:
    """Returns the likeliest header of a text file, with its delimiter and its headings."""
    head, found = source.head(HEAD_BYTES), []
    for delimiter in ";,\t| ":  # the first wins a tie, so that a comma in a single column is a decimal mark
        with suppress(InputError):
            rows = list(islice(csv_rows(head, delimiter), _HEAD_ROWS + 3))
            if header := find_header(rows, options):
                titles = rows[-header.negated_index].fields
                unsplit = re.search(r"[;\t|]" if len(titles) > 1 and delimiter != " " else r"[,;\t|]", "".join(titles))
                # Spaces separate columns only as a last resort, or any sentence could be a header.
                if delimiter != " " or (header.has_demand and not unsplit):
                    found.append(((*header[:2], not unsplit, delimiter != " ", header), delimiter, titles))
    merit, delimiter, titles = max(found, key=lambda each: each[0], default=(None, "", []))
    return (merit[-1], delimiter, titles) if merit else None


def looks_like_cut_list(source: Source) -> bool:
    first_line = source.head(HEAD_BYTES).text().lstrip().partition("\n")[0]
    header, _, titles = find_delimiter(source, ReadingOptions()) or (Header(False, False, 0, 0), "", [first_line])
    if header.has_demand and (header.has_lengths_below or header.known_headings == len(titles)):
        return True
    has_lengths = header.has_lengths_below and any(heading(title).role in LENGTH_ROLES[:-1] for title in titles)
    edge_ends = ("source target", "from to", "u v", "src dst", "von nach", "node 1 2", "vertex 1 2")
    is_edge_list = any(set(words_of(" ".join(titles))).issuperset(ends.split()) for ends in edge_ends)
    return (has_lengths or source.name.lower().endswith(".csv")) and not is_edge_list


def csv_sheet(source: Source, options: ReadingOptions) -> Sheet:
    found = find_delimiter(source, options)
    delimiter = found[1] if found else next((mark for mark in ";\t," if mark in source.text()), ",")
    sheet = _with_header(source, "CSV", list(csv_rows(source, delimiter)), options)
    return sheet._replace(mark="." if delimiter == "," else None)


def workbook_sheet(source: Source, options: ReadingOptions) -> Sheet:
    sheets = workbook_sheets(source)
    filled = {name: rows for name, rows in sheets.items() if rows}
    lists = [name for name, rows in filled.items() if find_header(rows, options)]
    names = lists or list(filled)
    if options.sheet is not None:
        names = [name for name in sheets if name == str(options.sheet)]
        names = names or [name for number, name in enumerate(sheets, start=1) if number == options.sheet]
        if not names:
            raise source.error(f"problem.sheet: there is no sheet {options.sheet}{did_you_mean(options.sheet, sheets)}")
    if len(names) != 1:
        cause = f"the sheets {', '.join(map(quoted, names))} could each be the cut list: add problem.sheet=NAME"
        raise source.error(cause if names else "the workbook is empty")
    sheet = _with_header(source, f"xlsx sheet {quoted(names[0])} (hidden rows too)", sheets[names[0]], options)
    sheet.header.fields.extend(
        [""] * max((len(cells) - len(sheet.header.fields) for _, cells in sheet.below), default=0)
    )
    others = [(name, [] if name in lists else rows[:_HEAD_ROWS]) for name, rows in filled.items() if name != names[0]]
    return sheet._replace(others=others)


def _with_header(source: Source, name: str, rows: list[Line], options: ReadingOptions) -> Sheet:
    """A table without headings has a width and a demand, unless keys name its columns by position."""
    if header := find_header(rows, options):
        at = -header.negated_index
        return Sheet(name, rows[:at], rows[at], rows[at + 1 :])
    if isinstance(options.width_column, int):
        titles = [""] * max((len(cells) for _, cells in rows), default=0)
        return Sheet(f"{name} without headings", [], Line(0, titles), rows)
    for number, cells in rows:
        if len(cells) < 2 or not NUMERAL.match(cells[0]):
            raise source.error(
                "expected BPPLIB's form (a count, the roll's length, then the items) or a table with the columns "
                f"width and demand, not {quoted(','.join(cells))}. If this is a table, name its column of lengths "
                "with problem.width_column=NAME",
                number,
            )
    return Sheet(f"{name} without headings", [], Line(0, ["width", "demand"]), rows)
