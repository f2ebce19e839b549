"""The role that a heading gives to a column of a cut list."""

import re
import tomllib
import unicodedata
from functools import lru_cache
from pathlib import Path
from typing import NamedTuple

from colonnade.problems.units import MASSES, unit_named

_COMPANY = {
    "kerf": "size material measure",
    "material": "size stock property label code number measure",
    "stock": "length size weight measure",
    "length": "? label code count unit statistic measure",
    "quantity": "? total count number label code unit",
    "size": "label code count weight measure",
    "weight": "? total label code count unit",
    "remark": "? total label code count unit number weight reference measure",
    "property": "material size label code weight measure",
    "count": "total number label",
    "amount": "",
    "unit": "",
    "enabled": "label",
    "disabled": "label",
    "reference": "label code number",
    "code": "label number",
    "label": "number",
    "number": "",
}
"""Each role, with the other meanings that its heading may have. "?" is an unknown word, "measure" a unit of length."""
LENGTH_ROLES = ("length", "size", "weight")
DEMAND_ROLES = ("quantity", "count", "amount")


class Heading(NamedTuple):
    role: str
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


@lru_cache(maxsize=1024)
def heading(text: str) -> Heading:
    """Returns the first role that one of the words states and all the others allow, or else "unknown"."""
    words = [part for word in words_of(text[:200]) for part in _parts(word) if not part.isdigit()]
    # "in" is a unit only at the end, and in "Length (ft-in)" a bare number could be in either unit.
    named = [word for word in words if unit_named(word) and (word != "in" or word == words[-1])]
    lengths = {unit_named(word) for word in named + re.findall(r"['\"]+(?!\w)", text)}
    masses = {MASSES[word] for word in words if word in MASSES}
    meanings = {_MEANINGS.get(word, "?") for word in words if word not in named and word not in MASSES} - {"filler"}
    if meanings == {"total", "number"}:
        meanings.add("count")
    if masses:
        meanings.add("weight")
    if lengths:
        meanings |= {"measure"} if meanings else {"measure", "length"}  # "Cut (mm)" and "Feet" are lengths
    roles = (role for role, company in _COMPANY.items() if role in meanings and meanings <= {role, *company.split()})
    units = [*lengths, *masses]
    return Heading(next(roles, "unknown"), frozenset(meanings), units[0] if len(units) == 1 else None)


def _parts(word: str) -> tuple[str, ...]:
    compound = None if word in _MEANINGS else _COMPOUND.fullmatch(word)
    return compound.groups() if compound else (word,)
