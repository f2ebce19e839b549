"""Reading the OR-Library's two layouts for set covering. Both open with the numbers of rows and columns.

The layout by rows then gives all costs, and for each row the number of columns that cover it and those columns.
The layout by columns, which the rail files have, is that of set partitioning.
"""

import numpy as np

from colonnade.cg.rows import AT_LEAST
from colonnade.problems.listed import by_columns, models, scan
from colonnade.problems.listed.fields import HEAD_RECORDS, Fields, count_records, is_count
from colonnade.problems.listed.instance import Instance, from_entries
from colonnade.problems.text import is_number
from colonnade.source import HEAD_BYTES, Source

_BYTES_PER_COLUMN = 48


def recognises(source: Source) -> bool:
    return _lists_rows(source) or by_columns.recognises(source, costs=1) or models.first_sense(source) == AT_LEAST


def _lists_rows(source: Source) -> bool:
    """Tells whether the costs are followed by well-formed rows, each of which ends with a line."""
    header = source.head().text().lstrip().partition("\n")[0].split()
    if len(header) != 2 or not all(map(is_count, header)) or int(header[1]) > len(source.data):
        return False
    row_count, column_count = map(int, header)
    size = HEAD_BYTES + _BYTES_PER_COLUMN * column_count
    *costs, rest = source.head(size).text().split(maxsplit=2 + column_count)
    if len(costs) < 2 + column_count or not is_number(costs[-1].replace(",", ".")):
        return False
    found = count_records(filter(None, map(str.split, rest.split("\n"))), 0, column_count, HEAD_RECORDS)
    return found == min(row_count, HEAD_RECORDS) or (found > 0 and len(source.data) > size)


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
        field = min(field, len(fields.values) - 1)
        raise fields.error(fields.cause(fault, field, len(heads) - 1, "row"), field)
    columns = np.delete(fields.values[heads[0] :], heads[:-1] - heads[0]).astype(np.int64) - 1
    rows = np.repeat(np.arange(row_count), np.diff(heads) - 1)
    summary = f"set covering with {row_count:,} rows and {column_count:,} columns, listed row by row"
    costs = fields.values[2 : heads[0]]
    return from_entries(costs, rows, columns, range(1, row_count + 1), range(1, column_count + 1), summary)
