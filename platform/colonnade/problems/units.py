"""Reading lengths with their units, such as 2180 mm, 30 3/8" or 6' 8 1/2"."""

import math
import re
import unicodedata
from contextlib import suppress
from fractions import Fraction
from functools import lru_cache
from typing import NamedTuple

from colonnade.problems.numerals import NUMERAL, Stored, exact

MILLIMETRES = {
    "mm": Fraction(1),
    "cm": Fraction(10),
    "in": Fraction("25.4"),
    "dm": Fraction(100),
    "ft": Fraction("304.8"),
    "yd": Fraction("914.4"),
    "m": Fraction(1000),
}
_SPELLINGS = {
    "mm": r"mm|мм|millimet(er|re|ro)s?",
    "cm": r"cms?|см|[cz]entimet(er|re|ro)s?",
    "dm": r"dm|decimet(er|re)s?",
    "m": r"m|м|mtrs?|met(er|re|ro)s?",
    "in": r"\"|''|ins?|inch(es)?|zoll|pouces?|pulgadas?",
    "ft": r"'|ft|foot|feet|pieds?",
    "yd": r"yds?|yards?",
}
MASSES = {"kg": "kg", "kgs": "kg", "кг": "kg", "g": "g", "lb": "lb", "lbs": "lb", "pounds": "lb", "oz": "oz"}
"""The units of weight, by their spellings. They are never converted."""
PIECES = r"x|×|pcs?|pieces?|ea|each|off|nos?|qty|count|units?|st|stk|stück|szt|шт|本|個"
_BESIDE_COUNT = re.compile(rf"^[x×] ?(?=\d)|(?<=\d) ?({PIECES})\.?$", re.I)
_QUOTES = str.maketrans("′’‘´`“”⁄–−", "'''''\"\"/--")
_FRACTION = r"\d{1,6} ?/ ?\d{1,6}"
_PLAIN_NUMBER = re.compile(r"\d{1,15}(\.\d{1,2})?", re.ASCII)
_TERM = re.compile(
    rf"(?:(?P<part>{_FRACTION})|(?P<whole>{NUMERAL.pattern})(?:(?: ?[-+] ?| +)(?P<rest>{_FRACTION}))?)"
    r" *(?P<unit>''|['\"]|[^\s\d'\".,-]+\.?)?(?:[ ,-]*(?=\d)|$)",
    re.ASCII,
)


class Measure(NamedTuple):
    """A length as it was written. `units` holds its units, largest first, and the amount is in the last of them."""

    amount: Fraction | int
    units: tuple[str, ...] = ()

    def converted(self, unit: str) -> Fraction:
        return self.amount * MILLIMETRES[self.units[-1]] / MILLIMETRES[unit]


@lru_cache(maxsize=1024)
def unit_named(text: str) -> str | None:
    """Returns the key in MILLIMETRES for any usual spelling of a unit, with or without brackets."""
    word = _plain(text).lower().strip(" .()[]").removeprefix("in ")
    return next((unit for unit, spelling in _SPELLINGS.items() if re.fullmatch(spelling, word)), None)


def measure(text: str, mark: str | None = ".") -> Measure:
    """Reads a length, with or without units.

    Raises:
        ValueError: the text is not a length. The message says what was expected.
    """
    if len(text) <= 15 and text.isascii() and text.isdigit():
        return Measure(int(text))  # the usual case; a Fraction is slow to compare and to hash
    mark = "." if isinstance(text, Stored) else mark
    text = _plain(text) if len(text) <= 80 else ""
    total, at = None, 0
    while total is None or at < len(text):
        term = _TERM.match(text, at)
        if term is None:
            raise ValueError("a number")
        amount, unit = _amount(term, mark), unit_named(term["unit"] or "")
        if term["unit"] and unit is None:
            raise ValueError(f"a number, or one with a unit of length ({', '.join(MILLIMETRES)})")
        if total is None:
            total = Measure(amount, (unit,) if unit else ())
        else:
            before = total.units[-1] if total.units else None
            unit = unit or ("in" if before == "ft" else None)
            if not before or not unit or not 0 <= amount * MILLIMETRES[unit] < MILLIMETRES[before]:
                raise ValueError("a number")
            total = Measure(total.converted(unit) + amount, (*total.units, unit))
        at = term.end()
    return total


def bare_count(text: str) -> str:
    """Removes the word from a quantity such as "x3" or "2 pcs"."""
    return _BESIDE_COUNT.sub("", text)


def is_length(text: str) -> bool:
    """Whether the text is a number or a length under either decimal mark."""
    return not math.isnan(magnitude(text, None))


def magnitude(text: str, mark: str | None) -> float:
    """Reads a number, or a length in millimetres, trying the given decimal mark first. Any other text gives NaN."""
    if not any(map(str.isnumeric, text[:3])):
        return math.nan
    if _PLAIN_NUMBER.fullmatch(text):  # the usual case, which needs no fractions
        return float(text)
    for each in ",." if mark == "," else ".,":
        with suppress(ValueError):
            length = measure(text, each)
            if -(10**30) <= length.amount <= 10**30:
                return float(length.converted("mm") if length.units else length.amount)
    return math.nan


def _amount(term: re.Match[str], mark: str | None) -> Fraction:
    whole = exact(term["whole"], mark) if term["whole"] else Fraction(0)
    if fraction := term["part"] or term["rest"]:
        above, below = map(int, fraction.split("/"))
        # 303/8 is more likely 30 3/8 without its space than 37 7/8.
        if above >= below or whole.denominator > 1 or term[0].startswith("-"):
            raise ValueError("a number, or a whole number and a proper fraction such as 30 3/8")
        whole += Fraction(above, below)
    return whole


def _plain(text: str) -> str:
    """Rewrites the text with ASCII digits, quotes and slashes, so that 30⅜ becomes 30 3/8."""
    if not text.isascii():
        text = re.sub(r"(?<![ -])([¼-¾⅐-⅞]|[⁰¹²³⁴-⁹]+[⁄/])", r" \1", text)
        text = unicodedata.normalize("NFKC", text.translate(_QUOTES)).translate(_QUOTES)
    return text.strip()
