"""The columns of a cut list, with the roles that keys and headings give them."""

import re
import unicodedata
from collections.abc import Hashable, Iterable
from dataclasses import dataclass
from itertools import islice

from colonnade.errors import did_you_mean
from colonnade.problems.csp.header import places
from colonnade.problems.csp.headings import DEMAND_ROLES, LENGTH_ROLES, heading
from colonnade.problems.csp.options import DECIMAL_MARKS, ColumnName, CutList, ReadingOptions
from colonnade.problems.text import Line, quoted
from colonnade.problems.units import bare_count, is_length, magnitude, unit_named
from colonnade.source import Source

_ROLE_OF_KEY = {"material_columns": "material", "multiplier_columns": "multiplier", "ignore_columns": "remark"}


def spelling(name: str) -> str:
    """Returns the same text for names that differ only in case, spacing or the form of their letters."""
    return "".join(unicodedata.normalize("NFKC", name).casefold().replace("×", "x").split()).rstrip(".")


@dataclass(eq=False)
class Column:
    """A column at `place`, counted from 0. If a key has `named` it, its heading and its cells decide nothing."""

    place: int
    title: str
    role: str
    meanings: frozenset[str]
    unit: str | None
    named: bool = False

    def __str__(self) -> str:
        return quoted(self.title) if self.title else f"column {self.place + 1}"


class OrderTable:
    """The columns of a cut list, and the rows that may still be orders. What is read goes into `result`."""

    def __init__(self, source: Source, header: Line, rows: list[Line], options: ReadingOptions, result: CutList):
        self.source, self.header, self.options, self.result = source, header, options, result
        self.rows = [Line(number, cells + [""] * (len(header.fields) - len(cells))) for number, cells in rows]
        self.columns = [Column(place, title, *heading(title)) for place, title in enumerate(header.fields)]
        for column in self.columns:
            column.role = self._checked_role(column)
        for key, role in _ROLE_OF_KEY.items():
            for name in getattr(options, key):
                self._claim(key, name, role)

        lengths = sorted(self.having(*LENGTH_ROLES), key=lambda column: not self.is_numeric(column))
        if not (chosen := self._choose("width_column", "length", lengths)):
            raise source.error("no column holds the lengths to cut: add problem.width_column=NAME")
        self.lengths = chosen
        demands = sorted(self.having(*DEMAND_ROLES), key=lambda column: "total" not in column.meanings)
        self.demands = self._choose("demand_column", "quantity", demands)
        labels = self.having("label") + sorted(self.having("code"), key=self.is_numeric)
        labels += [column for column in self.columns[:2] if column.role == "unknown" and not self.is_numeric(column)]
        self.labels = self._choose("label_column", "label", [column for column in labels if any(self.cells(column))])

    def having(self, *roles: str) -> list[Column]:
        return [column for role in roles for column in self.columns if column.role == role]

    def cells(self, column: Column | None, default: str = "") -> list[str]:
        return [cells[column.place] if column else default for _, cells in self.rows]

    def numbers(self, column: Column | None) -> list[float]:
        """Returns the number in each row, or NaN. Without a column, each is 1."""
        cells, mark = self.cells(column, "1"), DECIMAL_MARKS[self.options.decimal] or self.result.mark
        read = {cell: magnitude(bare_count(cell), mark) for cell in set(cells)}
        return [read[cell] for cell in cells]

    def is_numeric(self, column: Column) -> bool:
        """Whether at least half of the first thousand filled cells are numbers."""
        filled = [bare_count(cell) for cell in islice(filter(None, self.cells(column)), 1000)]
        return 2 * sum(map(is_length, filled)) >= len(filled) > 0

    def materials(self) -> list[tuple[str, ...]]:
        columns = self.having("material")
        return [tuple(spelling(cells[column.place]) for column in columns) for _, cells in self.rows]

    def varies(self, values: Iterable[Hashable]) -> bool:
        """Whether two rows of one material have different values. A value of None is left out."""
        pairs = {pair for pair in zip(self.materials(), values, strict=True) if pair[1] is not None}
        return len(pairs) > len({material for material, _ in pairs})

    def drop(self, reasons: dict[int, str]) -> None:
        """Drops the rows with these line numbers, and records why."""
        self.rows = [row for row in self.rows if row.number not in reasons]
        for number, why in reasons.items():
            self.result.skip(number, why)

    def adding(self, key: str, column: Column) -> str:
        """Writes a key with one more column. It repeats the user's columns, which a second key would replace."""
        listed = {self._find(key, name).place + 1 for name in getattr(self.options, key)} | {column.place + 1}
        return f"problem.{key}=[{','.join(map(str, sorted(listed)))}]"

    def ignoring(self, *lines: int) -> str:
        return f"problem.ignore_lines=[{','.join(map(str, sorted({*self.options.ignore_lines, *lines})))}]"

    def _checked_role(self, column: Column) -> str:
        """Returns the heading's role, unless the cells contradict it."""
        values, is_numeric = set(self.cells(column)) - {"", column.title}, self.is_numeric(column)
        if not values:
            return column.role if column.role in ("length", "quantity") else "empty"
        if (column.meanings & {"unit", "count"} or not column.title) and all(map(unit_named, values)):
            return "unit"
        if column.role in ("size", "stock") and all(re.search(r"\d ?[x×] ?\d", value, re.I) for value in values):
            return "material"  # a cross-section, such as 2x4
        needs_numbers = column.role in ("size", "stock", "count", "amount")
        return (
            "unknown" if (needs_numbers and not is_numeric) or (column.role == "unit" and is_numeric) else column.role
        )

    def _find(self, key: str, name: ColumnName) -> Column:
        found = places(self.header.fields, name)
        if len(found) != 1:
            missing = f"there is no column {name}{did_you_mean(name, self.header.fields)}"
            cause = f"several columns are named {name}, so give its position from 1" if found else missing
            raise self.source.error(f"problem.{key}: {cause}", self.header.number or None)
        return self.columns[found[0]]

    def _claim(self, key: str, name: ColumnName, role: str) -> Column:
        column = self._find(key, name)
        if not column.named:
            column.role, column.named = role, True
        elif role not in (column.role, "label"):  # any column may give the labels too
            raise self.source.error(f"problem.{key} names {column}, and so does another key")
        return column

    def _choose(self, key: str, role: str, candidates: list[Column]) -> Column | None:
        """Returns the column that the key names, or else the first candidate. `doubts` looks at the others."""
        name = getattr(self.options, key)
        if name is None:
            return next((column for column in candidates if not column.named), None)
        return None if name == "none" else self._claim(key, name, role)
