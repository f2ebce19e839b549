"""Reading the OR-Library's layout by columns, which its partitioning files and its rail covering files share.

After the numbers of rows and columns, each column has a record: its cost, its number of rows and those rows.
A record may run over several lines. vOptLib's copies of the partitioning files have a second cost after the first.
"""

from itertools import islice
from typing import NamedTuple

import numpy as np

from colonnade.cg.arrays import IntArray
from colonnade.cg.columns import Columns
from colonnade.cg.problem import Reading
from colonnade.errors import InputError, notice
from colonnade.problems.listed import scan
from colonnade.problems.listed.fields import HEAD_RECORDS, Fields, count_records, is_count
from colonnade.problems.listed.instance import MAX_COST, Instance
from colonnade.problems.text import lines
from colonnade.source import Source


class _Walk(NamedTuple):
    """The result of `scan.walk` for one number of costs."""

    costs: int
    heads: IntArray
    fault: int
    field: int


def recognises(source: Source, costs: int) -> bool:
    """Tells whether the file opens with columns that have this many costs."""
    head = [line.fields for line in islice(lines(source.head()), 200)]
    if not head or len(head[0]) != 2 or not all(map(is_count, head[0])):
        return False
    row_count, column_count = map(int, head[0])
    return count_records(head[1:], costs, row_count, min(column_count, HEAD_RECORDS)) >= min(column_count, 2)


def read(fields: Fields, costs: int | None, kind: str) -> Instance:
    """Reads an instance whose columns have `costs` costs each; None tells that from the file.

    The layout does not say what the rows ask for, so `kind` names the problem for the summary.

    Raises:
        InputError: the file is malformed, ambiguous or past a limit.
    """
    row_count, column_count = fields.row_count, fields.column_count
    walks = [
        _Walk(each, *scan.walk(fields.values, row_count, column_count, each)) for each in ([costs] if costs else [1, 2])
    ]
    sound = [walk for walk in walks if walk.fault == scan.SOUND]
    if len(sound) > 1:
        cause = "the columns can be read with one cost or with two: add problem.costs=1 or problem.costs=2"
        raise fields.error(cause, 2)
    if not sound:
        furthest = max(walks, key=lambda walk: np.count_nonzero(fields.ends_line[walk.heads[1:] - 1]))
        raise _explain(fields, furthest)
    costs, heads, _, _ = sound[0]
    prices = fields.values[heads[:-1]]
    if (sizes := np.abs(prices)).max() > MAX_COST:
        field = heads[sizes.argmax()]
        raise fields.error(f"the cost {fields.text(field)} is past the limit of {MAX_COST:g}", field)
    summary = f"{kind} with {row_count:,} rows and {column_count:,} columns, listed column by column"
    if costs == 2:
        notice(f"{fields.source.path}: each column has two costs; the second is ignored")
        summary += " with two costs, of which the first counts"
    starts, rows = scan.gather(fields.values, heads, costs)
    return Instance(row_count, Columns(prices, starts, rows, np.ones(len(rows))), reading=Reading(summary))


def _explain(fields: Fields, walk: _Walk) -> InputError:
    """Makes the error for a faulty walk. It blames the first record that ends within a line, if there is one."""
    astray = np.flatnonzero(~fields.ends_line[walk.heads[1:] - 1])
    if len(astray) and fields.ends_line[1]:
        size_at = walk.heads[astray[0]] + walk.costs
        cause = f"column {astray[0] + 1} declares {fields.text(size_at)} rows, but does not list that many"
        return fields.error(cause, size_at)
    cause, head = fields.cause(walk.fault, walk.field, len(walk.heads) - 1, "column"), walk.heads[-1]
    if walk.fault in (scan.BAD_ROW, scan.REPEATED_ROW) and fields.line(head) < fields.line(walk.field):
        cause += f" (on line {fields.line(walk.field)}), or it lists fewer rows than it declares"
        return fields.error(cause, head)
    return fields.error(cause, walk.field)
