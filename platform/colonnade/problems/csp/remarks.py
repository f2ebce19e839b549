"""The lines of a cut list that are not orders: settings, titles, comments and a row of units."""

import re
from itertools import pairwise

from colonnade.problems.csp.columns import OrderTable
from colonnade.problems.csp.headings import PIECES, Role, heading
from colonnade.problems.csp.options import Cell, CutList
from colonnade.problems.text import Line, quoted
from colonnade.problems.units import is_length, magnitude, unit_named

_GREATEST_SETTING = 1000
"""A larger number under an unknown name is taken for a reference, and not for a multiplier or an allowance."""


def take_settings(line: Line, cut_list: CutList) -> Line:
    """Reads each "Kerf: 3 mm" or "Stock length, 6000" into the cut list, and returns the line without those cells."""
    rest, parts = list(line.fields), _parts(line, r"(?<=.)[:=]|(?<=[^\d\s:=]) +(?=\d)")
    for at, ((first, name), (second, text)) in enumerate(pairwise(parts)):
        role, _, unit = heading(name)
        if role in (Role.KERF, Role.ROLL, Role.BAR) and is_length(text):
            unit = unit or next((unit_named(word) for _, word in parts[at + 2 : at + 3]), None)
            cells, what = (cut_list.kerfs, "kerf") if role == Role.KERF else (cut_list.rolls, "roll")
            cells.setdefault(None, []).append(Cell(line.number, text, unit))
            cut_list.notes.append(f"the {what} from line {line.number}")
            rest[first] = rest[second] = ""
    return Line(line.number, rest)


def _parts(line: Line, separator: str) -> list[tuple[int, str]]:
    """Splits each cell that is not a length once, and returns the parts with the places of their cells."""
    split = ([cell] if is_length(cell) else re.split(separator, cell[:200], maxsplit=1) for cell in line.fields)
    return [(place, part) for place, parts in enumerate(split) for part in parts if part]


def read_remark(table: OrderTable, line: Line, is_near: bool = True) -> str:
    """Reads the settings in a line outside the table, and says what the line is.

    Raises:
        InputError: it mentions a kerf that cannot be read, or it `is_near` the table and names an unknown number.
    """
    rest = take_settings(line, table.result)
    text = " ".join(rest.fields).strip().lower()
    meanings = heading(text).meanings
    if table.options.kerf is None and (meanings & {"kerf", "saw"} or "per cut" in text) and re.search(r"\d", text):
        raise table.source.error("this line seems to give a kerf: add problem.kerf=WIDTH, or problem.kerf=0", line[0])
    for (_, name), (_, value) in pairwise(_parts(rest, "(?<=.)[:=]") if is_near else ()):
        is_unknown = heading(name).role in (Role.UNKNOWN, Role.DEMAND) and "total" not in heading(name).meanings
        if is_unknown and 1 < magnitude(value, None) <= _GREATEST_SETTING:
            raise table.source.error(
                f"{quoted(name)} is not understood. If it is a multiplier or an allowance, apply it to the table. "
                f"To leave the line out, add {table.ignoring(line.number)}",
                line.number,
            )
    stated = re.search(r"(?:\bin|^units?\W*) ?\b(\w+)\W*$", text)  # "All lengths in cm", "Units: cm"
    if stated and unit_named(stated[1]) and meanings & {"length", "size", "unit", "count"}:
        for column in table.columns:
            column.unit = column.unit or unit_named(stated[1])
        return "a setting"
    return "a remark" if rest == line else "a setting"


def drop_remarks(table: OrderTable) -> None:
    """Drops the lines below the headings that are neither orders nor totals."""
    needed = [column.place for column in (table.lengths, table.demands) if column]
    end = max((number for number, cells in table.rows if is_length(cells[needed[0]])), default=0)
    reasons = {}
    for at, line in enumerate(table.rows):
        number, cells = line
        filled = [cell for cell in cells if cell] or ["0"]
        numbers = sum(bool(re.match(r"[x×.,]? ?\d", cells[place])) for place in needed)
        is_setting = heading(re.split(r"[:=\d]", filled[0])[0]).role in (Role.KERF, Role.ROLL)
        is_sentence = number > end and re.search(r":|\d{4}-\d|( \S+){3}" if len(filled) == 1 else ":", filled[0])
        if cells == table.header.fields or re.fullmatch(r"[-=_:+]{3,}", "".join(cells)):
            reasons[number] = "the headings again" if cells == table.header.fields else "a ruled line"
        elif all(cells[place] in ("", "0") for place in needed) and all(map(is_length, filled)):
            reasons[number] = "no length and no quantity"
        elif at == 0 and not numbers and (unit_named(cells[needed[0]]) or all(map(_is_unit, filled))):
            for column, cell in zip(table.columns, cells, strict=False):
                column.unit = unit_named(cell) or column.unit
            reasons[number] = "a row of units"
        elif (is_setting and numbers < len(needed) and take_settings(line, CutList([])) != line) or (
            not numbers and (is_sentence or filled[0].startswith(("#", "//", "```")))
        ):
            reasons[number] = read_remark(table, line)
        elif any(cells[len(table.columns) :]):
            raise table.source.error(f"{len(cells)} fields, but the table has {len(table.columns)} columns", number)
    table.drop(reasons)


def _is_unit(text: str) -> bool:
    return bool(unit_named(text) or re.fullmatch(rf"\W*({PIECES}|kg)?\W*", text, re.I))
