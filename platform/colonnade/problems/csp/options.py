"""The `problem.*` keys that say how to read a file, and the cut list that every reader returns."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Literal, NamedTuple

from colonnade.settings import Count, NonNegative, Positive, Settings

ColumnName = Count | str
"""A column's heading, or its position counted from 1."""
DECIMAL_MARKS = {"point": ".", "comma": ",", "auto": None}


@dataclass(frozen=True, kw_only=True)
class ReadingOptions(Settings, section="problem"):
    """The keys for reading a file, as conf/problem/csp.yaml explains them. A length may be a text such as "6 m"."""

    kerf: NonNegative | str | None = None
    stocks: Sequence[Positive | str] | None = None
    stock_costs: Sequence[Positive] | None = None
    decimal: Literal["point", "comma", "auto"] = "auto"
    unit: Literal["mm", "cm", "dm", "m", "in", "ft", "yd"] | None = None
    width_column: ColumnName | None = None
    demand_column: ColumnName | None = None
    label_column: ColumnName | None = None
    material_columns: Sequence[ColumnName] = ()
    multiplier_columns: Sequence[ColumnName] = ()
    multiplier: Count = 1
    ignore_columns: Sequence[ColumnName] = ()
    ignore_lines: Sequence[Count] = ()
    totals: Literal["auto", "skip", "keep"] = "auto"
    sheet: int | str | None = None
    instance: int | str | None = None


class Cell(NamedTuple):
    """A length in the file, still as text, with the unit that its row or its heading gives."""

    line: int
    text: str
    unit: str | None = None


class Row(NamedTuple):
    width: Cell
    demand: str = "1"
    label: str = ""
    material: str = ""
    multipliers: Sequence[str] = ()


@dataclass
class CutList:
    """A file's content, before its numbers are read.

    Attributes:
        notes: how the file was read, as the parts of one line.
        rolls, kerfs: the cells for each material, and under None those that hold for all materials.
        mark: the decimal mark that the file's format implies, if any.
        guessed: neither headings nor keys say which column is which.
    """

    notes: list[str]
    rows: list[Row] = field(default_factory=list)
    rolls: dict[str | None, list[Cell]] = field(default_factory=dict)
    kerfs: dict[str | None, list[Cell]] = field(default_factory=dict)
    mark: str | None = None
    guessed: bool = False
    skipped: list[dict[str, str]] = field(default_factory=list)

    def skip(self, line: int, why: str) -> None:
        self.skipped.append({"what": f"line {line}", "why": why})
