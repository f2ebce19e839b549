"""Reading the lines and numbers of Solomon and VRPLIB files."""

import math
import re
from collections.abc import Iterator

from colonnade.problems.text import Line, is_number, lines, quoted, real
from colonnade.problems.vrptw.instance import MAX_VALUE
from colonnade.source import Source

_GROUPED = re.compile(r"[+-]?[1-9]\d{0,2}[.,]\d{3}")
_SIGNED = ("x", "y")
_OPEN_ENDED = ("the due time", "a distance")


def content(source: Source, separators: str = ";") -> Iterator[Line]:
    """Yields the lines that are not `#` comments, without the quotes and separators that a spreadsheet adds."""
    blanks = str.maketrans(dict.fromkeys(separators + '"', " "))
    for number, fields in lines(source):
        if (cells := " ".join(fields).translate(blanks).split()) and not cells[0].startswith("#"):
            yield Line(number, cells)


def has_number(row: Line) -> bool:
    """Tells whether a line holds a number by itself. Such a line may be data, so it cannot be skipped as a title."""
    return any(is_number(word.replace(",", ".")) for word in re.split(r"[ :=()]", " ".join(row.fields)))


class Numbers:
    """Reads a file's quantities, with a decimal point or a decimal comma.

    "1,236" may be a decimal or a whole number. It passes only if the file shows elsewhere that the
    mark is decimal, so call `finish` after the last number.
    """

    def __init__(self, source: Source) -> None:
        self._source = source
        self._doubts: dict[str, tuple[str, int]] = {}
        self._decimal: set[str] = set()

    def read(self, field: str, line: int, what: str) -> float:
        """Reads a number, and raises InputError if it is past the limit. Only a coordinate may be negative.

        A due time or a distance may have any size, since a huge one can mean no deadline or no arc.
        """
        if len(field) < 10 and field.isascii() and field.isdigit():
            return float(field)
        if what in _OPEN_ENDED and field.lower().lstrip("+") in ("inf", "infinity", "∞"):
            return math.inf
        text = field.replace(",", ".")
        if not is_number(text):
            raise self._source.error(f"{what} must be a number, not {quoted(field)}", line)
        value = real(self._source, text, line, what, -MAX_VALUE if what in _SIGNED else 0)
        if value > MAX_VALUE and what not in _OPEN_ENDED:
            raise self._source.error(f"{what} is {field}, past the limit of {MAX_VALUE:g}", line)
        if "." in text:
            mark = "," if "," in field else "."
            # Measured lengths often have three decimals; demands and times seldom do.
            if not _GROUPED.fullmatch(field) or (mark == "." and what in (*_SIGNED, "a distance")):
                self._decimal.add(mark)
            else:
                self._doubts.setdefault(mark, (field, line))
        return value

    def finish(self) -> None:
        for mark, (field, line) in self._doubts.items():
            if mark not in self._decimal:
                spellings = f"{field.replace(mark, '')} or {field.replace(mark, '.')}0"
                cause = f"{quoted(field)} may have a decimal mark or a thousands separator: write {spellings}"
                raise self._source.error(cause, line)
