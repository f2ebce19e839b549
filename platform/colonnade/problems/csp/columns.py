"""The columns of a cut list, with the roles that keys, headings and cells give them."""

import re
import unicodedata
from collections.abc import Hashable, Iterable
from dataclasses import dataclass
from itertools import islice

from colonnade.errors import InputError, did_you_mean
from colonnade.problems.csp.header import places
from colonnade.problems.csp.headings import LENGTH_ROLES, NO, PIECES, YES, Role, bare_count, heading
from colonnade.problems.csp.options import DECIMAL_MARKS, ColumnName, CutList, ReadingOptions
from colonnade.problems.text import Line, quoted
from colonnade.problems.units import is_length, magnitude, unit_named
from colonnade.source import Source


def spelling(name: str) -> str:
    """Returns the same text for names that differ only in case, spacing or the form of their letters."""
    return "".join(unicodedata.normalize("NFKC", name).casefold().replace("×", "x").split()).rstrip(".")


@dataclass(eq=False)
class Column:
    """A column at `place`, counted from 0. If a key has `named` it, its heading and its cells decide nothing."""

    place: int
    title: str
    role: Role
    meanings: frozenset[str]
    unit: str | None
    named: bool = False

    def __str__(self) -> str:
        return quoted(self.title) if self.title else f"column {self.place + 1}"


class OrderTable:
    """The columns of a cut list, and the rows that may still be orders. What is read goes into `result`."""

    def __init__(self, source: Source, header: Line, rows: list[Line], options: ReadingOptions, result: CutList):
        self.source, self.header, self.rows, self.options, self.result = source, header, rows, options, result
        self.columns = [Column(place, title, *heading(title)) for place, title in enumerate(header.fields)]
        roles = {
            "material_columns": Role.MATERIAL,
            "multiplier_columns": Role.MULTIPLIER,
            "ignore_columns": Role.REMARK,
        }
        for key, role in roles.items():
            for name in getattr(options, key):
                self._claim(key, name, role)

        candidates = [column for column in self.having(*LENGTH_ROLES) if any(self.cells(column)) or not rows]
        lengths = self._choose("width_column", Role.LENGTH, sorted(candidates, key=self._rank_as_length))
        if lengths is None:
            raise self.error("no column holds the lengths to cut: add problem.width_column=NAME")
        self.lengths = lengths
        # A vague heading, such as "Nombre" or "Required", needs numbers below it.
        candidates = [c for c in self.having(Role.DEMAND) if "quantity" in c.meanings or not self._is_text(c)]
        candidates.sort(key=lambda c: ("total" not in c.meanings, "quantity" not in c.meanings, len(c.meanings)))
        self.demands = self._choose("demand_column", Role.DEMAND, candidates)
        candidates = self.having(Role.LABEL) + sorted(self.having(Role.CODE), key=self.is_numeric)
        candidates += [c for c in self.columns[:2] if c.role in (Role.UNKNOWN, Role.DEMAND) and self._is_text(c)]
        self.labels = self._choose("label_column", Role.LABEL, [c for c in candidates if any(self.cells(c))])

    def error(self, cause: str) -> InputError:
        return self.source.error(cause, self.header.number or None)

    def having(self, *roles: Role) -> list[Column]:
        return [column for column in self.columns if column.role in roles]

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
        columns = self.having(Role.MATERIAL)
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

    def check_roles(self) -> None:
        """Corrects the roles that the cells contradict. Call it when totals and remarks are gone."""
        others = [c for c in self.columns if not c.named and c not in (self.lengths, self.demands)]
        for column in others:
            column.role = self._role_by_cells(column, set(self.cells(column)) - {""})
        for column in (c for c in others if c.role in (Role.BAR, Role.ROLL)):
            # The stock has one length for each material, while a raw length follows the piece.
            cells = [cell or None for cell in self.cells(column)]
            is_shared = column.role == Role.ROLL or len(set(cells) - {None}) < len(set(self.cells(self.lengths)))
            column.role = Role.ROLL if is_shared and (self.options.stocks or not self.varies(cells)) else Role.BAR

    def _role_by_cells(self, column: Column, values: set[str]) -> Role:
        role = column.role
        if not values or (role == Role.UNIT and all(re.fullmatch(rf"({PIECES})\.?", v, re.I) for v in values)):
            return Role.REMARK
        if (role in (Role.UNKNOWN, Role.DEMAND) or "unit" in column.meanings) and all(map(unit_named, values)):
            return Role.UNIT
        if role in (Role.ENABLED, Role.DISABLED) and not any(YES.fullmatch(v) or NO.fullmatch(v) for v in values):
            return Role.PROPERTY
        if role in (Role.SIZE, Role.ROLL) and not self.is_numeric(column):  # a cross-section, such as 2x4
            return Role.MATERIAL if all(re.search(r"\d", value) for value in values) else Role.PROPERTY
        expects_numbers = role in (Role.LENGTH, Role.BAR, Role.DEMAND)
        return (
            Role.UNKNOWN
            if (expects_numbers or role == Role.UNIT) and expects_numbers != self.is_numeric(column)
            else role
        )

    def _is_text(self, column: Column) -> bool:
        return not self.is_numeric(column) and not any(map(unit_named, set(self.cells(column)) - {"M"}))

    def _rank_as_length(self, column: Column) -> tuple[bool, int, bool, int]:
        variety = len(set(self.cells(column)))
        return not self.is_numeric(column), LENGTH_ROLES.index(column.role), "cut" not in column.meanings, -variety

    def _find(self, key: str, name: ColumnName) -> Column:
        found = places(self.header.fields, name)
        if len(found) > 1:
            raise self.error(f"problem.{key}: several columns are named {name}, so give its position from 1")
        if not found:
            raise self.error(f"problem.{key}: there is no column {name}{did_you_mean(name, self.header.fields)}")
        return self.columns[found[0]]

    def _claim(self, key: str, name: ColumnName, role: Role) -> Column:
        column = self._find(key, name)
        if not column.named:
            column.role, column.named = role, True
        elif role not in (column.role, Role.LABEL):  # any column may give the labels too
            raise self.error(f"problem.{key} names {column}, and so does another key")
        return column

    def _choose(self, key: str, role: Role, candidates: list[Column]) -> Column | None:
        """Returns the column that the key names, or else the first candidate. `doubts` looks at the others."""
        name = getattr(self.options, key)
        if name is None:
            return next((column for column in candidates if not column.named), None)
        return None if name == "none" else self._claim(key, name, role)
