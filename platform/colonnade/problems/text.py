"""Reads lines of numbers, with errors that name the line."""

import math
import re
from collections.abc import Iterator
from typing import NamedTuple

from colonnade.source import Source

_NUMBER = re.compile(r"[+-]?(\d+\.?\d*|\.\d+)([eE][+-]?\d{1,3})?", re.ASCII)


class Line(NamedTuple):
    """A line of a file, split into fields."""

    number: int
    fields: list[str]


def lines(source: Source) -> Iterator[Line]:
    """Yields the lines that are not blank, split at white space. Their numbers count from 1."""
    for number, match in enumerate(re.finditer(r"([^\n]*)(?:\n|\Z)", source.text()), start=1):
        if fields := match[1].split():
            yield Line(number, fields)


def is_number(field: str) -> bool:
    """Returns whether a field is a plain decimal number. Unlike `float`, this refuses "nan", "inf" and "1_000"."""
    return len(field) <= 60 and _NUMBER.fullmatch(field) is not None and math.isfinite(float(field))


def quoted(field: str) -> str:
    """Returns a field in quotation marks, shortened to fit a message."""
    return repr(field if len(field) <= 40 else field[:37] + "...")


def real(source: Source, field: str, line: int, what: str, least: float = -math.inf) -> float:
    """Parses a number of at least `least`. An error calls the field `what`."""
    if not is_number(field):
        raise source.error(f"{what} must be a number, not {quoted(field)}", line)
    if float(field) < least:
        raise source.error(f"{what} must be at least {least:g}, not {field}", line)
    return float(field)


def whole(source: Source, field: str, line: int, what: str, least: int = 0, most: int = 10**15) -> int:
    """Parses a whole number within limits. "49.0" is accepted, but not "1.000", which may mean a thousand."""
    if field.isascii() and field.isdigit() and len(field) < 16 and least <= int(field) <= most:
        return int(field)
    value = real(source, field, line, what, least)
    if re.fullmatch(r"[1-9]\d{0,2}\.\d{3}", field):
        raise source.error(f"{what} {field} is ambiguous: write it without a thousands separator", line)
    if not value.is_integer():
        raise source.error(f"{what} must be a whole number, not {field}", line)
    if value > most:
        raise source.error(f"{what} is {field}, past the limit of {most:,}", line)
    return int(value)
