"""Reading numbers exactly, as people and spreadsheets write them."""

import re
from collections.abc import Iterable
from fractions import Fraction

import numpy as np

from colonnade.problems.text import is_number, quoted
from colonnade.source import Source

NUMERAL = re.compile(
    r"[+-]?(?:\d{1,3}(?:[ \xa0\u202f']\d{3})+(?![\d/])(?:[.,]\d*)?|[.,]?\d[\d.,]*)(?:[eE][+-]?\d+)?", re.ASCII
)
_MAYBE_THOUSANDS = re.compile(r"[1-9]\d{0,2}[.,]\d{3}")


class Stored(str):
    """The text of a number that a workbook stores as a number. Its decimal mark is always a point."""


def decimal_mark(source: Source, cells: Iterable[tuple[int, str]], implied: str | None) -> str | None:
    """Finds the decimal mark from cells, each given with its line. "1.250" alone decides nothing: it may be 1250.

    `implied` is the mark that the file's format suggests, if any.

    Raises:
        InputError: there are marks, and none of them is plainly decimal.
    """
    doubt = None
    for line, text in cells:
        if ("." in text or "," in text) and not isinstance(text, Stored):
            for numeral in NUMERAL.findall(text[:100]):
                if marks := re.findall("[.,]", numeral):
                    mark = marks[-1]
                    if marks.count(mark) == 1 and (mark == implied or not _MAYBE_THOUSANDS.fullmatch(numeral)):
                        return str(mark)
                    doubt = doubt or (line, text)
    if doubt:
        raise source.error(
            f"{quoted(doubt[1])} may have a decimal mark or a thousands separator: "
            "add problem.decimal=point or problem.decimal=comma",
            doubt[0],
        )
    return implied


def ungrouped(text: str, mark: str | None) -> str:
    """Removes thousands separators. A point or a comma is one only if the other is the decimal mark."""
    separators = {".": ",", ",": ".", None: ""}[mark] + " \xa0\u202f'"
    if re.fullmatch(rf"[1-9]\d{{0,2}}([{separators}]\d{{3}})+([.,]\d*)?", text):
        return re.sub(rf"[{separators}](?=\d{{3}}(\D|$))", "", text)
    return text


def exact(numeral: str, mark: str | None) -> Fraction:
    """Reads a number with this decimal mark. Raises ValueError, which says what was expected, if it is not one."""
    text = ungrouped(numeral, mark)
    if not is_number(text.replace(",", ".")):
        raise ValueError("a number")
    if ("." if mark == "," else ",") in text:
        raise ValueError(f"a number with {mark or '.'!r} as decimal mark")
    return without_tail(Fraction(text.replace(",", ".")))


def without_tail(value: Fraction) -> Fraction:
    """Removes the rounding error of floating-point arithmetic, so that 1199.9999999998 becomes 1200.

    A number with at most five decimals has no tail. Any other is taken for a number of seven digits, or
    for a fraction such as 1000/3, if it is within a billionth of one, or is how single precision stores one.
    """
    if 10**5 % value.denominator == 0 or not 1e-30 < abs(value) < 1e30:
        return value
    rounded = Fraction(f"{float(value):.7g}")
    for short in (rounded, value.limit_denominator(128)):
        if abs(short - value) <= abs(value) / 10**9:
            return short
    single = np.float32(float(value))
    if abs(float(single) - value) <= abs(value) / 10**12:
        nearest = Fraction(f"{single:.6g}")
        return nearest if abs(nearest - value) <= abs(value) / 2**22 else value
    return value


def has_tail(text: str) -> bool:
    """Whether the text starts with a number that `without_tail` shortens."""
    digits = re.match(r"\d{0,30}[.,]\d{6,30}([eE][+-]?\d{1,3})?", text)
    return bool(digits and without_tail(value := Fraction(digits[0].replace(",", "."))) != value)


def plain(number: int | Fraction) -> int | float:
    """Converts an exact number to an int if it is whole, and else to a float."""
    return int(number) if number.denominator == 1 else float(number)
