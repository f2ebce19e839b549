"""Reading a table as a cut list: choose its columns, drop the rows that are not orders, and refuse what is in doubt."""

import re
from itertools import pairwise

from colonnade.problems.csp.columns import Column, OrderTable
from colonnade.problems.csp.doubts import NO, YES, refuse_unknown_columns
from colonnade.problems.csp.header import Sheet, header_of
from colonnade.problems.csp.headings import heading
from colonnade.problems.csp.options import Cell, CutList, ReadingOptions, Row
from colonnade.problems.csp.rows import drop_remarks, drop_totals, read_remark, read_setting
from colonnade.problems.text import Line, quoted
from colonnade.problems.units import PIECES, is_length, unit_named
from colonnade.source import Source


def read_cut_list(source: Source, sheet: Sheet, options: ReadingOptions) -> CutList:
    """Reads the orders, the stock and the kerf. Raises InputError if a column or a row can be read in two ways."""
    header, ignored = header_of(source, sheet.rows, options.width_column), set(options.ignore_lines)
    if missing := ignored - {line.number for line in sheet.rows}:
        raise source.error("problem.ignore_lines names this line, which is blank", min(missing))
    result = CutList([sheet.name if header.number else f"{sheet.name} without headings"], mark=sheet.mark)
    result.guessed = header.number == 0 and options.width_column is None
    lines = [line for line in sheet.rows if line.number not in ignored]
    table = OrderTable(source, header, [line for line in lines if line.number > header.number], options, result)
    table.drop(dict.fromkeys(sorted(ignored), "problem.ignore_lines"))
    table.drop({line.number: read_remark(table, line) for line in lines if line.number < header.number})
    margin = [column.title for column in table.having("empty")]
    if header.number not in ignored and re.search(r"\d", "".join(margin)):
        read_remark(table, Line(header.number, margin))
    for name, rows in sheet.others:
        result.skipped.append({"what": f"sheet {quoted(name)}", "why": "another sheet"})
        for line in rows:
            mentions_kerf = "kerf" in heading(" ".join(line.fields)).meanings
            if not read_setting(line, result) and mentions_kerf and options.kerf is None:
                raise source.error(f"the sheet {quoted(name)} mentions a kerf: add problem.kerf=WIDTH, or 0 for none")
    drop_remarks(table)
    _join_feet_and_inches(table)
    drop_totals(table)
    for column in table.having("enabled", "disabled"):
        _drop_disabled(table, column)
    refuse_unknown_columns(table)
    _copy_orders(table)
    result.notes[1:1] = _column_notes(table)
    return result


def _join_feet_and_inches(table: OrderTable) -> None:
    """Joins a column of whole feet and the next one, of less than twelve inches, into the lengths."""
    for feet, inches in pairwise(table.columns):
        if feet is table.lengths and (feet.unit, inches.unit, inches.role) == ("ft", "in", "length"):
            parts = zip(table.cells(feet), table.cells(inches), strict=True)
            joined = [f"{whole or 0}' {rest or 0}" if whole or rest else "" for whole, rest in parts]
            if all(map(is_length, filter(None, joined))):
                for (_, cells), length in zip(table.rows, joined, strict=True):
                    cells[feet.place], cells[inches.place] = length, ""
                table.result.notes.append(f"inches from {inches}")


def _drop_disabled(table: OrderTable, column: Column) -> None:
    """Drops the rows that are switched off. Where only one answer is ever written, a blank cell is the other one."""
    answers, reasons = {bool(YES.fullmatch(cell)) for cell in table.cells(column) if cell}, {}
    if not any(YES.fullmatch(cell) or NO.fullmatch(cell) for cell in table.cells(column)):
        column.role, column.meanings = "unknown", column.meanings | {"property"}
        return
    for (number, _), text in zip(table.rows, table.cells(column), strict=True):
        if not (YES.fullmatch(text) or NO.fullmatch(text) or (not text and len(answers) < 2)):
            cause = f"{column} must be yes or no (enabled or disabled), not {quoted(text)}"
            raise table.source.error(f"{cause}: mend it, or add {table.adding('ignore_columns', column)}", number)
        if (bool(YES.fullmatch(text)) if text else answers == {False}) != (column.role == "enabled"):
            reasons[number] = "disabled"
    table.drop(reasons)


def _copy_orders(table: OrderTable) -> None:
    materials, multipliers = _material_names(table), table.having("multiplier")
    factors = [[cells[column.place] for column in multipliers] for _, cells in table.rows]
    labels = map(str, table.cells(table.labels))
    table.result.rows += map(
        Row, _lengths(table, table.lengths), table.cells(table.demands, "1"), labels, materials, factors
    )
    for role, found in (("stock", table.result.rolls), ("kerf", table.result.kerfs)):
        for column in table.having(role):
            for cell, material in zip(_lengths(table, column), materials, strict=True):
                if cell.text:
                    found.setdefault(material, []).append(cell)


def _material_names(table: OrderTable) -> list[str]:
    """Returns each row's material as it was first spelled. If all rows have the same one, it needs no name."""
    columns, names, materials = table.having("material"), dict[tuple[str, ...], str](), table.materials()
    for (number, cells), material in zip(table.rows, materials, strict=True):
        for column in (column for column in columns if not cells[column.place]):
            remedy = "" if column.named else f", or add {table.adding('ignore_columns', column)} if all are alike"
            raise table.source.error(f"the material in {column} is missing: fill it in{remedy}", number)
        names.setdefault(material, " / ".join(cells[column.place] for column in columns))
    return [names[material] if len(names) > 1 else "" for material in materials]


def _lengths(table: OrderTable, column: Column) -> list[Cell]:
    """Returns a column's cells with their units, from the column on its right or, for the pieces, the only one."""
    units = table.having("unit")
    own = next((unit for unit in units if unit.place == column.place + 1), None)
    if units and not own and column is table.lengths:
        if len(units) > 1 or units[0].meanings & {"stock", "kerf"}:
            remedy = "put it in the column on its right, or name the other units in problem.ignore_columns"
            raise table.source.error(f"the unit of {column} is unclear: {remedy}")
        own = units[0]
    found = []
    for (number, cells), unit in zip(table.rows, table.cells(own), strict=True):
        if own and not unit_named(unit) and not re.fullmatch(rf"({PIECES})?\.?", unit, re.I):
            cause = f"the unit {quoted(unit)} is no unit of length"
            raise table.source.error(f"{cause}: mend it, or add {table.adding('ignore_columns', own)}", number)
        found.append(Cell(number, cells[column.place], unit_named(unit) or column.unit))
    return found


def _column_notes(table: OrderTable) -> list[str]:
    chosen = {"lengths": table.lengths, "quantities": table.demands, "labels": table.labels}
    used = [(what, column) for what, column in chosen.items() if column]
    used += [
        (c.role, c) for c in table.having("multiplier", "stock", "kerf", "unit", "material", "enabled", "disabled")
    ]
    notes = [f"{what} from {column}" for what, column in used] + ([] if table.demands else ["one piece per row"])
    taken = {column for _, column in used}
    unused = [str(column) for column in table.columns if column not in taken and any(table.cells(column))]
    return notes + [f"not used: {', '.join(unused[:10])}{' and more' * (len(unused) > 10)}"] * bool(unused)
