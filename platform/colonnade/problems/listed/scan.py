"""Compiled passes that split an OR-Library file into numbers, and check and collect its records."""

import numpy as np
from numba import njit

from colonnade.cg.arrays import BoolArray, FloatArray, IntArray

SOUND, CUT_SHORT, BAD_COUNT, BAD_ROW, REPEATED_ROW, SURPLUS = range(6)

_SPACE, _TAB, _NEWLINE, _RETURN, _ZERO, _NINE = b" \t\n\r09"
_MOST_DIGITS = 15


@njit(cache=True)
def _is_blank(byte: int) -> bool:
    return byte == _SPACE or _TAB <= byte <= _RETURN


@njit(cache=True)
def count_fields(text: IntArray) -> int:
    count = 0
    for at in range(len(text)):
        count += not _is_blank(text[at]) and (at == 0 or _is_blank(text[at - 1]))
    return count


@njit(cache=True)
def split_fields(text: IntArray, count: int) -> tuple[FloatArray, IntArray, BoolArray]:
    """Returns each field's value (NaN unless it is plain digits), its offset, and whether it ends its line."""
    values, offsets, ends_line = np.empty(count), np.empty(count, np.uint32), np.zeros(count, np.bool_)
    at = 0
    for field in range(count):
        while _is_blank(text[at]):
            if text[at] == _NEWLINE and field > 0:
                ends_line[field - 1] = True
            at += 1
        start, value = at, 0.0
        while at < len(text) and not _is_blank(text[at]):
            plain = _ZERO <= text[at] <= _NINE and at - start < _MOST_DIGITS
            value = 10 * value + (text[at] - _ZERO) if plain else np.nan
            at += 1
        values[field], offsets[field] = value, start
    if count:
        ends_line[count - 1] = True
    return values, offsets, ends_line


@njit(cache=True)
def _counts_up_to(value: float, most: int) -> bool:
    return 1 <= value <= most and value == int(value)


@njit(cache=True)
def walk(values: FloatArray, row_count: int, column_count: int, costs: int) -> tuple[IntArray, int, int]:
    """Follows the records (`costs` costs, a count, that many rows) that come after the two-field header.

    Returns:
        The field at which each record begins, up to the first faulty one or else the end of the
        last; the fault; and the field that is at fault.
    """
    heads = np.empty(min(column_count, len(values)) + 1, np.int64)
    last_user = np.full(row_count + 1, -1, np.int64)
    heads[0] = 2
    for j in range(column_count):
        size_at = heads[j] + costs
        if size_at >= len(values):
            return heads[: j + 1], CUT_SHORT, len(values) - 1
        if not _counts_up_to(values[size_at], row_count):
            return heads[: j + 1], BAD_COUNT, size_at
        heads[j + 1] = size_at + 1 + int(values[size_at])
        for at in range(size_at + 1, heads[j + 1]):
            if at == len(values):
                return heads[: j + 1], CUT_SHORT, at - 1
            if not _counts_up_to(values[at], row_count):
                return heads[: j + 1], BAD_ROW, at
            if last_user[int(values[at])] == j:
                return heads[: j + 1], REPEATED_ROW, at
            last_user[int(values[at])] = j
    return heads, SURPLUS if heads[-1] < len(values) else SOUND, heads[-1]


@njit(cache=True)
def gather(values: FloatArray, heads: IntArray, costs: int) -> tuple[IntArray, IntArray]:
    """Collects the records of a sound walk in compressed form, with each column's rows from 0 and ascending."""
    starts = np.zeros(len(heads), np.int64)
    rows = np.empty(heads[-1] - heads[0] - (costs + 1) * (len(heads) - 1), np.int32)
    for j in range(len(heads) - 1):
        end = starts[j]
        for at in range(heads[j] + costs + 1, heads[j + 1]):
            row, place = int(values[at]) - 1, end
            while place > starts[j] and rows[place - 1] > row:
                rows[place] = rows[place - 1]
                place -= 1
            rows[place] = row
            end += 1
        starts[j + 1] = end
    return starts, rows
