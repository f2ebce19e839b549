"""Reading the OR-Library's two layouts for set covering. Both open with the numbers of rows and columns.

The layout by rows then gives all costs, and for each row the number of columns that cover it and those columns.
The layout by columns, which the rail files have, is that of set partitioning.
"""

import numpy as np

from colonnade.cg.arrays import IntArray
from colonnade.cg.rows import AT_LEAST
from colonnade.errors import InputError
from colonnade.problems.listed import by_columns, models, scan
from colonnade.problems.listed.fields import Fields, is_count
from colonnade.problems.listed.instance import Instance, from_entries
from colonnade.problems.text import is_number
from colonnade.source import Source

_HEAD_BYTES = 2**16
_BYTES_PER_COLUMN = 48
_HEAD_RECORDS = 6


def recognises(source: Source) -> bool:
    return _lists_rows(source) or by_columns.recognises(source, costs=1) or models.first_sense(source) == AT_LEAST


def _lists_rows(source: Source) -> bool:
    """Tells whether the costs are followed by well-formed rows, each of which ends with a line."""
    try:
        header = source.head(_HEAD_BYTES).text().lstrip().partition("\n")[0].split()
        if len(header) != 2 or not all(map(is_count, header)) or int(header[1]) > len(source.data):
            return False
        row_count, column_count = map(int, header)
        size = _HEAD_BYTES + _BYTES_PER_COLUMN * column_count
        *costs, rest = source.head(size).text().split(maxsplit=2 + column_count)
    except InputError:
        return False
    if len(costs) < 2 + column_count or not is_number(costs[-1].replace(",", ".")):
        return False
    record: list[str] = []
    found = 0
    for line in filter(str.strip, rest.split("\n")):
        record += (fields := line.split())
        if found == row_count or not all(is_count(field) and int(field) <= column_count for field in fields):
            return False
        if len(record) > int(record[0]):
            if len(record) > 1 + int(record[0]) or len(set(record[1:])) < int(record[0]):
                return False
            record, found = [], found + 1
            if found == _HEAD_RECORDS < row_count:
                return True
    return found == row_count or (found > 0 and len(source.data) > size)


def read(source: Source, layout: str) -> Instance:
    """Reads the layout by "rows" or by "columns"; "auto" tells it from the file.

    Raises:
        InputError: the file is malformed, ambiguous or past a limit.
        ValueError: its costs are not allowed.
    """
    fields = Fields(source)
    row_count, column_count = fields.row_count, fields.column_count
    # With the costs cut off, a row looks like a column that has no cost.
    heads, fault, field = scan.walk(fields.values[column_count:], column_count, row_count, 0)
    heads, field = heads + column_count, field + column_count
    if layout == "auto":
        column_heads, column_fault, _ = scan.walk(fields.values, row_count, column_count, 1)
        if fault == column_fault == scan.SOUND:
            cause = "the file can be read by rows or by columns: add problem.layout=rows or problem.layout=columns"
            raise fields.error(cause, 2)
        # Where both readings fail, a first column that ends with its line shows which one was meant.
        opens_with_column = len(column_heads) > 1 and fields.ends_line[column_heads[1] - 1]
        by_rows = fault == scan.SOUND or not (column_fault == scan.SOUND or opens_with_column)
        layout = "rows" if by_rows else "columns"
    if layout == "columns":
        return by_columns.read(fields, 1, "set covering")
    if fault != scan.SOUND:
        raise _explain(fields, heads, fault, field)
    columns = np.delete(fields.values[heads[0] :], heads[:-1] - heads[0]).astype(np.int64) - 1
    rows = np.repeat(np.arange(row_count), np.diff(heads) - 1)
    summary = f"set covering with {row_count:,} rows and {column_count:,} columns, listed row by row"
    costs = fields.values[2 : heads[0]]
    return from_entries(costs, rows, columns, range(1, row_count + 1), range(1, column_count + 1), summary)


def _explain(fields: Fields, heads: IntArray, fault: int, field: int) -> InputError:
    field = min(field, len(fields.values) - 1)
    text, row = fields.text(field), f"row {len(heads)}"
    causes = {
        scan.CUT_SHORT: f"the file ends after {len(heads) - 1:,} of the {fields.row_count:,} rows that it declares",
        scan.BAD_COUNT: f"{row} must have between 1 and {fields.column_count} columns, not {text}",
        scan.BAD_ROW: f"{row} names column {text}, but the columns are 1 to {fields.column_count}",
        scan.REPEATED_ROW: f"{row} names column {text} twice",
        scan.SURPLUS: f"the file goes on after the {fields.row_count:,} rows that it declares",
    }
    return fields.error(causes[fault], field)
