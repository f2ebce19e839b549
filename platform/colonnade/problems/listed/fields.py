"""Splitting an OR-Library file into numbers. It opens with the numbers of rows and columns."""

import re
from collections.abc import Iterable

import numpy as np

from colonnade.errors import InputError
from colonnade.problems.listed import scan
from colonnade.problems.listed.instance import MAX_COLUMNS, MAX_NUMBERS, MAX_ROWS
from colonnade.problems.text import is_number, quoted, whole
from colonnade.source import Source

HEAD_RECORDS = 6
"""A layout is recognised from this many records."""

_FIELD = re.compile(rb"\S+")
_GROUPED = re.compile(r"[+-]?[1-9]\d{0,2}[.,]\d{3}")


class Fields:
    """The fields of a file as numbers, with the text and line of each for messages.

    Raises:
        InputError: the file is past a limit, or holds something other than numbers.
    """

    def __init__(self, source: Source) -> None:
        self.source = source
        self._text = source.text().replace("\xa0", " ").encode()
        codes = np.frombuffer(self._text, np.uint8)
        count = scan.count_fields(codes)
        if count > MAX_NUMBERS:
            raise source.error(f"the file holds {count:,} numbers, past the limit of {MAX_NUMBERS:,}")
        if count < 2:
            raise source.error("the file ends before it has given the numbers of rows and columns", 1)
        self.values, self._offsets, self.ends_line = scan.split_fields(codes, count)
        self.row_count = whole(source, self.text(0), self.line(0), "the number of rows", 1, MAX_ROWS)
        self.column_count = whole(source, self.text(1), self.line(1), "the number of columns", 1, MAX_COLUMNS)
        self._read_fractions()

    def text(self, field: int) -> str:
        match = _FIELD.match(self._text, int(self._offsets[field]))
        return match[0].decode() if match else ""

    def line(self, field: int) -> int:
        return 1 + self._text.count(b"\n", 0, int(self._offsets[field]))

    def error(self, cause: str, field: int) -> InputError:
        return self.source.error(cause, self.line(field))

    def cause(self, fault: int, field: int, done: int, record: str) -> str:
        """Describes the fault that `scan.walk` found after `done` records, each of which is a "row" or a "column"."""
        counts = {"row": self.row_count, "column": self.column_count}
        declared = f"{counts.pop(record):,} {record}s that it declares"
        (member, most), text, faulty = counts.popitem(), self.text(field), f"{record} {done + 1}"
        return {
            scan.CUT_SHORT: f"the file ends after {done:,} of the {declared}",
            scan.BAD_COUNT: f"{faulty} must have between 1 and {most} {member}s, not {text}",
            scan.BAD_ROW: f"{faulty} names {member} {text}, but the {member}s are 1 to {most}",
            scan.REPEATED_ROW: f"{faulty} names {member} {text} twice",
            scan.SURPLUS: f"the file goes on after the {declared}",
        }[fault]

    def _read_fractions(self) -> None:
        """Gives a value to the fields that are not plain digits. The decimal mark is a point or a comma."""
        doubtful: dict[str, int] = {}
        decimal_marks = set()
        for field in map(int, np.flatnonzero(np.isnan(self.values))):
            text = self.text(field)
            if not is_number(number := text.replace(",", ".")):
                raise self.error(f"expected a number, not {quoted(text)}", field)
            mark = "," if "," in text else "."
            if _GROUPED.fullmatch(text):
                doubtful.setdefault(mark, field)
            elif mark in text:
                decimal_marks.add(mark)
            self.values[field] = float(number)
        for mark, field in doubtful.items():
            if decimal_marks != {mark}:
                cause = "may have a decimal mark or a thousands separator: leave out the separator, or append a 0"
                raise self.error(f"{self.text(field)} {cause}", field)


def is_count(field: str) -> bool:
    return re.fullmatch(r"0*[1-9]\d{0,14}", field, re.ASCII) is not None


def count_records(lines: Iterable[list[str]], costs: int, most: int, enough: int) -> int:
    """Counts up to `enough` records that each end with a line. It returns 0 if one of them is malformed.

    A record has `costs` costs, a count, and that many different numbers from 1 to `most`.
    """
    record: list[str] = []
    found = 0
    for fields in lines:
        record += fields
        new = fields[costs - len(record) :]
        if len(record) <= costs or not all(is_count(field) and int(field) <= most for field in new):
            return 0
        size, members = int(record[costs]), record[costs + 1 :]
        if len(members) > size or len(set(members)) < len(members):
            return 0
        if len(members) == size:
            record, found = [], found + 1
            if found == enough:
                break
    return found
