"""Reading a table as a cut list: choose its columns, drop the rows that are not orders, and refuse what is in doubt."""

from itertools import pairwise

from colonnade.problems.csp import doubts, remarks, totals
from colonnade.problems.csp.columns import Column, OrderTable
from colonnade.problems.csp.header import Sheet
from colonnade.problems.csp.headings import NO, USED_ROLES, YES, Role
from colonnade.problems.csp.options import Cell, CutList, ReadingOptions, Row
from colonnade.problems.text import Line, quoted
from colonnade.problems.units import is_length, unit_named
from colonnade.source import Source


def read_cut_list(source: Source, sheet: Sheet, options: ReadingOptions) -> CutList:
    """Reads the orders, the stock and the kerf. Raises InputError if a column or a row can be read in two ways."""
    result, ignored = CutList([sheet.name], mark=sheet.mark), set(options.ignore_lines)
    if missing := ignored - {line.number for line in (*sheet.above, *sheet.below)}:
        raise source.error("problem.ignore_lines names this line, which is blank or holds the headings", min(missing))
    header = remarks.take_settings(sheet.header, result)
    rows = [_padded(line, header, result) for line in sheet.below if line.number not in ignored]
    table = OrderTable(source, header, rows, options, result)
    table.drop(dict.fromkeys(sorted(ignored), "problem.ignore_lines"))
    table.drop({line.number: remarks.read_remark(table, line) for line in sheet.above if line.number not in ignored})
    for name, lines in sheet.others:
        result.skipped.append({"what": f"sheet {quoted(name)}", "why": "another sheet"})
        for line in lines:
            remarks.read_remark(table, line, is_near=False)
    remarks.drop_remarks(table)
    _join_feet_and_inches(table)
    totals.drop_totals(table)
    table.check_roles()
    for column in table.having(Role.ENABLED, Role.DISABLED):
        _drop_disabled(table, column)
    doubts.refuse_unknown_rows(table)
    doubts.refuse_unknown_columns(table)
    _copy_orders(table)
    result.guessed = header.number == 0 and options.width_column is None
    result.notes[1:1] = _column_notes(table)
    return result


def _padded(line: Line, header: Line, result: CutList) -> Line:
    """Gives a row a cell for each column, and takes out the settings that stand in columns without a heading."""
    cells = line.fields + [""] * (len(header.fields) - len(line.fields))
    margin = [place for place, title in enumerate(header.fields) if header.number and cells[place] and not title]
    rest = remarks.take_settings(Line(line.number, [cells[place] for place in margin]), result)
    for place, cell in zip(margin, rest.fields, strict=True):
        cells[place] = cell
    return Line(line.number, cells)


def _join_feet_and_inches(table: OrderTable) -> None:
    """Joins a column of whole feet and the next one, of less than twelve inches, into the lengths."""
    for feet, inches in pairwise(table.columns):
        if table.lengths in (feet, inches) and (feet.unit, inches.unit, feet.role) == ("ft", "in", inches.role):
            parts = zip(table.cells(feet), table.cells(inches), strict=True)
            joined = [f"{whole or 0}' {rest or 0}" if whole or rest else "" for whole, rest in parts]
            if all(map(is_length, filter(None, joined))):
                for (_, cells), length in zip(table.rows, joined, strict=True):
                    cells[feet.place], cells[inches.place] = length, ""
                table.lengths = feet
                table.result.notes.append(f"inches from {inches}")


def _drop_disabled(table: OrderTable, column: Column) -> None:
    """Drops the rows that are switched off. Where only one answer is ever written, a blank cell is the other one."""
    answers, reasons = {bool(YES.fullmatch(cell)) for cell in table.cells(column) if cell}, {}
    for (number, _), text in zip(table.rows, table.cells(column), strict=True):
        if not (YES.fullmatch(text) or NO.fullmatch(text) or (not text and len(answers) < 2)):
            cause = f"{column} must be yes or no (enabled or disabled), not {quoted(text)}"
            raise table.source.error(f"{cause}: mend it, or add {table.adding('ignore_columns', column)}", number)
        if (bool(YES.fullmatch(text)) if text else answers == {False}) != (column.role == Role.ENABLED):
            reasons[number] = "disabled"
    table.drop(reasons)


def _copy_orders(table: OrderTable) -> None:
    materials, multipliers = _material_names(table), table.having(Role.MULTIPLIER)
    factors = [[cells[column.place] for column in multipliers] for _, cells in table.rows]
    labels = map(str, table.cells(table.labels))
    table.result.rows += map(
        Row, _lengths(table, table.lengths), table.cells(table.demands, "1"), labels, materials, factors
    )
    for role, found in ((Role.ROLL, table.result.rolls), (Role.KERF, table.result.kerfs)):
        for column in table.having(role):
            for cell, material in zip(_lengths(table, column), materials, strict=True):
                if cell.text:
                    found.setdefault(material, []).append(cell)


def _material_names(table: OrderTable) -> list[str]:
    """Returns each row's material as it was first spelled. If all rows have the same one, it needs no name."""
    columns, names, materials = table.having(Role.MATERIAL), dict[tuple[str, ...], str](), table.materials()
    for (number, cells), material in zip(table.rows, materials, strict=True):
        for column in (column for column in columns if not cells[column.place]):
            remedy = "" if column.named else f", or add {table.adding('ignore_columns', column)} if all are alike"
            raise table.source.error(f"the material in {column} is missing: fill it in{remedy}", number)
        names.setdefault(material, " / ".join(cells[column.place] for column in columns))
    return [names[material] if len(names) > 1 else "" for material in materials]


def _lengths(table: OrderTable, column: Column) -> list[Cell]:
    """Returns a column's cells with their units. Of several columns of units, each belongs to the one on its left."""
    units = table.having(Role.UNIT)
    own = next((unit for unit in units if unit.place == column.place + 1), None)
    if len(units) == 1 and not units[0].meanings & {"stock", "kerf"}:
        own = units[0] if column is table.lengths else None
    elif len(units) > 1 and not own and column is table.lengths:
        raise table.error(f"more than one column gives a unit: put the unit of {column} on its right")
    found = []
    for (number, cells), unit in zip(table.rows, table.cells(own), strict=True):
        if own and unit and not unit_named(unit):
            cause = f"the unit {quoted(unit)} is no unit of length"
            raise table.source.error(f"{cause}: mend it, or add {table.adding('ignore_columns', own)}", number)
        found.append(Cell(number, cells[column.place], unit_named(unit) or column.unit))
    return found


def _column_notes(table: OrderTable) -> list[str]:
    used: dict[str, list[Column | None]] = {"lengths": [table.lengths], "quantities": [table.demands]}
    used["labels"] = [table.labels]
    used |= {what: [*table.having(role)] for role, what in USED_ROLES.items()}
    notes = [f"{what} from {' and '.join(map(str, columns))}" for what, columns in used.items() if any(columns)]
    notes[1:1] = [] if table.demands else ["one piece per row"]
    taken = {column for columns in used.values() for column in columns}
    unused = [str(column) for column in table.columns if column not in taken and any(table.cells(column))]
    return notes + [f"not used: {', '.join(unused[:10])}{' and more' * (len(unused) > 10)}"] * bool(unused)
