"""The roles of a cut list's columns, and the headings that state them.

A heading is reduced to the meanings of its words, and the first rule that fits them gives its role. A word that is
not in headings.toml usually makes the column unknown, and `doubts` then judges it by its cells.
"""

import re
import tomllib
import unicodedata
from enum import Enum, auto
from functools import lru_cache
from pathlib import Path
from typing import NamedTuple

from colonnade.problems.units import unit_named


class Role(Enum):
    LENGTH = auto()
    BAR = auto()  # the length of either the piece or the roll, such as "Bar length"
    SIZE = auto()  # the length to cut if there is no other, such as "Width"
    WEIGHT = auto()  # likewise, and otherwise a remark
    DEMAND = auto()
    MULTIPLIER = auto()
    ROLL = auto()
    KERF = auto()
    UNIT = auto()
    MATERIAL = auto()
    PROPERTY = auto()  # may tell materials apart, such as "Colour"
    LABEL = auto()
    CODE = auto()  # names either the piece or its stock, such as "Item" or "Description"
    ENABLED = auto()
    DISABLED = auto()
    REMARK = auto()
    UNKNOWN = auto()


LENGTH_ROLES = (Role.LENGTH, Role.BAR, Role.SIZE, Role.WEIGHT)
"""The roles that can give the lengths to cut, in order of preference."""
USED_ROLES = {
    Role.MULTIPLIER: "multipliers",
    Role.ROLL: "stock",
    Role.KERF: "kerf",
    Role.UNIT: "units",
    Role.MATERIAL: "materials",
    Role.ENABLED: "enabled rows",
    Role.DISABLED: "disabled rows",
}
PIECES = r"x|×|pcs?|pieces?|ea|each|off|nos?|qty|count|units?|st|stk|stück|szt|шт|本|個"
_BESIDE_COUNT = re.compile(rf"^[x×] ?(?=\d)|(?<=\d) ?({PIECES})\.?$", re.I)
YES = re.compile(r"true|t|yes|y|1(\.0+)?|x|on|✓|✔|☑|enabled|active|included?|open|ja|j|wahr|oui|vrai|s[iíì]|да", re.I)
NO = re.compile(r"false|f|no|n|0(\.0+)?|-|off|✗|disabled|inactive|excluded?|cancell?ed|nein|falsch|non|faux|нет", re.I)


def bare_count(text: str) -> str:
    """Removes the word from a quantity such as "x3" or "2 pcs"."""
    return _BESIDE_COUNT.sub("", text)


class Heading(NamedTuple):
    """A heading's role, the meanings of its words ("?" for an unknown word), and the unit of length that it names."""

    role: Role
    meanings: frozenset[str]
    unit: str | None


def words_of(text: str) -> list[str]:
    """Splits a text at punctuation and within CamelCase, into lower-case words without accents."""
    text = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", text.replace("UoM", "UOM")).lower()
    letters = "".join(c for c in unicodedata.normalize("NFKD", text) if not unicodedata.combining(c))
    return re.findall(r"[^\W\d_]+|\d+|[#€$£¥°∑]", letters)


_WORDS = tomllib.loads(Path(__file__).with_suffix(".toml").read_text(encoding="utf-8"))
_MEANINGS = {word: meaning for meaning, text in _WORDS.items() for word in words_of(text)}
_COMPOUND = re.compile(r"(.+?)(length|lae?nge|lengte|breite|preis|prijs|gewicht|menge|nummer|nr|summe|長さ|长度|重量)")

_RULES = [  # the role, the meanings that it needs, and the others that it allows (None for any)
    (Role.KERF, "kerf", "saw cut size material"),
    (Role.KERF, "saw", "cut size material"),
    (Role.UNKNOWN, "quantity weight", None),
    (Role.UNKNOWN, "quantity remark", None),
    (Role.UNKNOWN, "size remark", None),
    (Role.REMARK, "remark", None),
    (Role.PROPERTY, "weight property", None),
    (Role.WEIGHT, "weight", None),
    (Role.UNIT, "unit", "stock kerf"),
    (Role.REMARK, "total length", None),
    (Role.ROLL, "stock", "length size bar material"),
    (Role.BAR, "length bar", "label code"),
    (Role.BAR, "length material", "bar"),
    (Role.LENGTH, "length", None),
    (Role.MATERIAL, "material", "size bar stock property label code number"),
    (Role.MATERIAL, "size bar", "property"),
    (Role.PROPERTY, "material", None),
    (Role.PROPERTY, "property", None),
    (Role.SIZE, "size", "cut label code number count"),
    (Role.UNKNOWN, "stock", None),
    (Role.DEMAND, "quantity", None),
    (Role.DEMAND, "count", "number total cut label"),
    (Role.DEMAND, "total number", ""),
    (Role.DEMAND, "amount", ""),
    (Role.ENABLED, "enabled", "cut label"),
    (Role.DISABLED, "disabled", "cut label"),
    (Role.REMARK, "place", "label code number"),
    (Role.LABEL, "label", "bar cut"),
    (Role.CODE, "code", "label bar cut number"),
    (Role.CODE, "label number", "bar"),
    (Role.CODE, "bar number", ""),
]


@lru_cache(maxsize=1024)
def heading(text: str) -> Heading:
    words = [part for word in words_of(text[:200]) for part in _parts(word)]
    # "in" is a unit only at the end, and in "Length (ft-in)" a bare number could be in either unit.
    named = [word for at, word in enumerate(words, start=1) if unit_named(word) and (word != "in" or at == len(words))]
    units = [unit_named(word) for word in named + re.findall(r"['\"]+(?!\w)", text)]
    unit = units[-1] if units and units[-2:] != ["ft", "in"] else None
    meanings = frozenset(_MEANINGS.get(word, "?") for word in words if word not in named) - {"filler"}
    if "number" in meanings and words[1:2] in (["of"], ["per"], ["in"]):  # "No. of parts" is not "Part no."
        meanings |= {"count"}
    role = _role(meanings)
    if unit and meanings <= {"cut"}:  # "Cut (mm)", "Feet"
        role = Role.LENGTH
    elif unit and meanings == {"total"}:
        role = Role.REMARK
    elif unit:  # "kg/m" belongs to a material, and "Qty (m)" counts no pieces
        role = {Role.WEIGHT: Role.PROPERTY, Role.DEMAND: Role.UNKNOWN}.get(role, role)
    return Heading(role, meanings, unit)


def _parts(word: str) -> tuple[str, ...]:
    compound = None if word in _MEANINGS else _COMPOUND.fullmatch(word)
    return compound.groups() if compound else (word,)


@lru_cache(maxsize=1024)
def _role(meanings: frozenset[str]) -> Role:
    for role, needed, allowed in _RULES:
        if meanings >= set(needed.split()) and (allowed is None or meanings <= set(f"{needed} {allowed}".split())):
            return role
    return Role.UNKNOWN
