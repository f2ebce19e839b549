"""The lines of a cut list that are not orders: settings, titles, remarks and totals."""

import math
import re
from collections.abc import Iterator

from colonnade.problems.csp.columns import OrderTable
from colonnade.problems.csp.headings import heading
from colonnade.problems.csp.options import Cell, CutList
from colonnade.problems.text import Line
from colonnade.problems.units import MASSES, PIECES, is_length, unit_named

_DATE = re.compile(r"\b(\d\d?\.? \w+ |\w+ \d\d?, |\d\d?[-./]\d\d?[-./])?20[1-4]\d(-\d\d)*(?!\d)|\d\d?(:\d\d)+")
_NUMBER = re.compile(r"(?P<before>\b[^\W\d]+|#)?\W{0,9}?(?<![\w-])[x×]?\d[\d./-]*(?P<after> ?[^\W\d])?", re.I)


def read_setting(line: Line, cut_list: CutList) -> bool:
    """Reads a line that is just "Kerf: 3 mm" or "Stock length,6000", and returns whether it is one."""
    match = re.fullmatch(r"(\D+?)(\.?\d.*)", "  ".join(filter(None, line.fields))[:200])
    if not match or (name := heading(match[1])).role not in ("kerf", "stock") or not is_length(match[2]):
        return False
    text = next((cell for cell in line.fields if cell == match[2]), match[2])  # a workbook's cell knows its mark
    cells = cut_list.kerfs if name.role == "kerf" else cut_list.rolls
    cells.setdefault(None, []).append(Cell(line.number, text, name.unit))
    cut_list.notes.append(f"the {name.role} from line {line.number}")
    return True


def read_remark(table: OrderTable, line: Line) -> str:
    """Reads a line outside the table, and says what it is. Its only numbers may be dates and references."""
    if read_setting(line, table.result):
        return "a setting"
    text = _DATE.sub("", ", ".join(filter(None, line.fields))[:1000])
    if "numeral" in heading(text).meanings or not all(map(_is_reference, _NUMBER.finditer(text))):
        raise table.source.error(
            f"this line has a number that is not understood: add {table.ignoring(line.number)} to leave it out. If it "
            "is a multiplier, a kerf or the stock, add problem.multiplier, problem.kerf or problem.capacity too",
            line.number,
        )
    stated = re.search(r"(?:\bin |\bunits?\W+|\()(\w+)\W*$", text, re.I)  # "All lengths in cm"
    for column in table.columns:
        column.unit = column.unit or (unit_named(stated[1]) if stated else None)
    return "a remark"


def _is_reference(number: re.Match[str]) -> bool:
    """Whether a number is like "Job 12" or "Job 4711 kitchen", and unlike "Sets: 12" or "Job: 12 tables"."""
    role = heading(number["before"] or "").role
    if number["after"]:
        return role == "reference" and bool(re.search(r"\d{4}", number[0]))
    return role in ("reference", "remark", "code", "number")


def drop_remarks(table: OrderTable) -> None:
    """Drops the lines below the headings that are neither orders nor totals."""
    needed = [column.place for column in (table.lengths, table.demands) if column]
    end = max((number for number, cells in table.rows if is_length(cells[needed[0]])), default=0)
    reasons = {}
    for line in table.rows:
        number, cells = line
        filled = list(filter(None, cells))
        numbers = sum(bool(re.match(r"[x×.,]? ?\d|=", cells[place])) for place in needed)
        if cells == table.header.fields or re.fullmatch(r"[-=_:+]{3,}", "".join(cells)):
            reasons[number] = "the headings again" if cells == table.header.fields else "a ruled line"
        elif all(cells[place] in ("", "0") for place in needed) and all(map(is_length, filled)):
            reasons[number] = "no length and no quantity"
        elif line is table.rows[0] and not numbers and (unit_named(cells[needed[0]]) or all(map(_is_unit, filled))):
            for column, cell in zip(table.columns, cells, strict=False):
                column.unit = heading(cell).unit or column.unit
            reasons[number] = "a row of units"
        elif numbers < len(needed) and read_setting(line, table.result):
            reasons[number] = "a setting"
        elif not numbers and "total" not in heading(filled[0]).meanings:
            is_footer = number > end and (":" in filled[0] or (len(filled) == 1 and " " in filled[0]))
            if not is_footer and not filled[0].startswith(("#", "//", "```")):
                cause = "this row has no length. If it names the material of the rows below, put that in a column"
                raise table.source.error(f"{cause}. To leave it out, add {table.ignoring(number)}", number)
            reasons[number] = read_remark(table, line)
        elif any(cells[len(table.columns) :]):
            raise table.source.error(f"{len(cells)} fields, but the table has {len(table.columns)} columns", number)
    table.drop(reasons)


def _is_unit(text: str) -> bool:
    return bool(unit_named(text) or re.fullmatch(rf"\W*({PIECES}|{'|'.join(MASSES)})?\W*", text, re.I))


def drop_totals(table: OrderTable) -> None:
    """Drops the totals. Raises InputError if a row may be either a total or an order, and no key says which."""
    totals = {} if table.options.totals == "keep" else dict(_totals(table, fewest=2))
    if not all(totals.values()) and totals.keys() <= (more := dict(_totals(table, fewest=1))).keys():
        totals = more  # some group has a single row
    doubtful = [line for line, is_sure in totals.items() if not is_sure]
    if doubtful and table.options.totals == "auto":
        sure = totals.keys() - doubtful
        keep = f"problem.totals=keep {table.ignoring(*sure)}" if sure else "problem.totals=keep"
        cause = f"this row may be a total, a stock or a kerf: add problem.totals=skip to skip it, or {keep} to cut it"
        if len(doubtful) > 1:
            cause += f". Either key settles {len(doubtful)} lines, such as {', '.join(map(str, doubtful[:20]))}"
            cause += ". To skip only some, keep all and use problem.ignore_lines"
        raise table.source.error(cause, doubtful[0])
    table.drop(dict.fromkeys(totals, "a total"))


def _totals(table: OrderTable, fewest: int) -> Iterator[tuple[int, bool]]:
    """Yields the line of each row that is named like a total or adds up the orders above, and whether to skip it.

    The sums start at the top, after the last total, or at the one order from which the quantities add up. A row that
    is not named like a total must add up the `fewest` orders or more.
    """
    sums = [(0.0, 0.0, 0.0)]  # over the first n orders: of the lengths, of length times quantity, of the quantities
    start_of, after_total, label_above = {0.0: 0}, 0, ""  # start_of gives n for a sum of quantities
    lengths, counts = table.numbers(table.lengths), table.numbers(table.demands)
    for (line, cells), label, length, count in zip(table.rows, table.cells(table.labels), lengths, counts, strict=True):
        first_text = next((cell for cell in cells if cell and not cell[0].isdigit()), "")
        meanings = heading(label).meanings | heading(first_text).meanings
        is_named, is_complete, end = "total" in meanings, not math.isnan(length + count), len(sums) - 1
        stands_out = is_named or not is_complete or bool(label_above and not label)
        adds_up = False
        for start in {0, after_total, start_of.get(sums[end][2] - count, 0)}:
            plain, weighted, pieces = (b - a for a, b in zip(sums[start], sums[end], strict=True))
            matches = [any(math.isclose(length, total) for total in (plain, weighted, weighted / 1000))]
            matches += [count == pieces] if table.demands else []
            adds_up |= all(matches) and end - start >= (1 if start == after_total and is_named else fewest)
            adds_up |= any(matches) and end - start >= 2 and stands_out and start in (0, after_total)
        if is_named or adds_up or heading(label).role in ("stock", "kerf") or heading(label).meanings == {"statistic"}:
            is_last = line == table.rows[-1].number and meanings <= {"total", "length", "count", "quantity"}
            yield line, is_named and (adds_up or is_last or not is_complete)
            after_total = end
        elif is_complete:
            sums.append((sums[end][0] + length, sums[end][1] + length * count, sums[end][2] + count))
            start_of[sums[-1][2]] = end + 1
        label_above = label
