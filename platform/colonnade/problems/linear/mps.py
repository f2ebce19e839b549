"""Checking an MPS file, and rewriting it so that HiGHS reads what its writer meant.

HiGHS misses a sense that is in PuLP's comment or on the line of OBJSENSE, ignores OBJNAME and whatever follows ENDATA,
merges alternative sets of right-hand sides or bounds, and reads the number 1,5 as 1.
"""

import io
import re

from colonnade.cg.objective import Sense
from colonnade.problems.text import is_number, lines, quoted
from colonnade.source import Source

_FIRST_ROW = re.compile(r"^[ \t]*ROWS[ \t]*\n(?:[ \t]*(?:\*.*|N[ \t].*)?\n)*+[ \t]*([EGL]?)", re.MULTILINE)
_PULP_MAXIMISES = re.compile(r"\*SENSE:MAX", re.IGNORECASE)
_INFINITY = re.compile(r"[+-]?inf(inity)?", re.IGNORECASE)
_SECTIONS = ("ROWS", "COLUMNS", "RHS", "RANGES", "BOUNDS", "ENDATA")
_RESERVED = ("NAME", "OBJSENSE", "QSECTION", "QCMATRIX", "CSECTION")
"""HiGHS takes a line that begins with one of these for the start of a section."""
_BOUNDS_WITH_VALUE = ("UP", "LO", "FX", "UI", "LI", "SC")
_BOUNDS_WITHOUT_VALUE = ("BV", "FR", "MI", "PL")
_SET = "~~set"
"""The name for every set of right-hand sides or bounds. HiGHS misreads a set that has the name of a row or variable."""


def opens_with_equation(source: Source) -> bool | None:
    """Tells whether the first constraint is an equation. Returns None if this is no MPS file."""
    first = _FIRST_ROW.search(source.head().text())
    return None if first is None else first[1] == "E"


def rewritten(source: Source) -> "Rewriter":
    """Returns the text for HiGHS, with what that text leaves out.

    Raises:
        InputError: the file is malformed or cut short, or has a section that is not supported.
    """
    writer = Rewriter()
    for number, fields in lines(source):
        try:
            writer.add(fields)
        except ValueError as fault:
            raise source.error(str(fault), number) from None
    if writer.section != "ENDATA":
        raise source.error("the MPS model has no ENDATA, so it may be cut short")
    return writer


class Rewriter:
    """Takes the lines of a file one by one, and raises ValueError for a faulty one.

    Attributes:
        other_objectives: the free rows, which are left out since they are not the objective.
        integers: the variables with a bound of type LI or UI. HiGHS refuses large ones, so it gets LO and UP.
    """

    def __init__(self) -> None:
        self.text, self.section = io.StringIO(), ""
        self.other_objectives: dict[str, None] = {}
        self.sense: Sense | None = None
        self.integers: set[str] = set()
        self._variables: set[str] = set()
        self._objective: str | None = None
        self._has_objective = False
        self._awaited = ""  # OBJSENSE or OBJNAME, while its value has not come
        self._set_names: dict[str, str] = {}

    def add(self, fields: list[str]) -> None:
        word = fields[0].upper()
        if word.startswith("*"):
            if _PULP_MAXIMISES.match("".join(fields)):
                self._set_sense("max")
        elif self.section == "ENDATA":
            raise ValueError("the file goes on after ENDATA")
        elif self._awaited:
            self._describe_objective(" ".join(fields))
        elif word in ("OBJSENSE", "OBJNAME") and len(fields) <= 2:
            self._awaited = word
            if len(fields) == 2:
                self._describe_objective(fields[1])
        elif word in _SECTIONS and len(fields) == 1:
            if word == "COLUMNS" and self._objective and not self._has_objective:
                raise ValueError(f"OBJNAME names {quoted(self._objective)}, which is no row of type N")
            self.section = word
            self.text.write(f"{word}\n")
        elif word == "NAME" and not self.section:
            self.text.write("NAME\n")
        elif len(fields) == 1 or not self.section:
            raise ValueError(f"the section {quoted(fields[0])} is not supported")
        elif kept := self._checked(fields):
            self.text.write(f" {' '.join(kept)}\n")

    def _describe_objective(self, value: str) -> None:
        if self._awaited == "OBJNAME":
            if self.section:
                raise ValueError("OBJNAME must come before ROWS")
            self._objective = value
        elif value.upper().startswith(("MIN", "MAX")):
            self._set_sense("max" if value.upper().startswith("MAX") else "min")
        else:
            raise ValueError(f"OBJSENSE must be MIN or MAX, not {quoted(value)}")
        self._awaited = ""

    def _set_sense(self, sense: Sense) -> None:
        if self.sense not in (None, sense):
            raise ValueError("the file says both to minimise and to maximise")
        self.sense = sense

    def _checked(self, fields: list[str]) -> list[str]:
        """Returns the fields of a data line that HiGHS should see."""
        if fields[0].upper() in _RESERVED:
            raise ValueError(f"{quoted(fields[0])} is a section that is not supported here, and cannot be a name")
        if self.section == "ROWS":
            return self._row(fields)
        if self.section == "BOUNDS":
            return self._bound(fields)
        return fields if fields[1] == "'MARKER'" else self._entries(fields)

    def _row(self, fields: list[str]) -> list[str]:
        if len(fields) != 2 or fields[0] not in ("N", "E", "G", "L"):
            raise ValueError(f"expected N, E, G or L and a name without spaces, not {quoted(' '.join(fields))}")
        if fields[0] != "N":
            return fields
        if not self._has_objective and self._objective in (None, fields[1]):
            self._has_objective = True
            return fields
        self.other_objectives[fields[1]] = None
        return []

    def _entries(self, fields: list[str]) -> list[str]:
        """A line has a name, which RHS and RANGES may leave out, and one or two pairs of a row and a number."""
        first = len(fields) % 2
        if len(fields) > 5 or (self.section == "COLUMNS" and not first):
            raise ValueError(f"expected a name and one or two pairs of a row and a number: {quoted(' '.join(fields))}")
        name = fields[0] if self.section == "COLUMNS" else self._set(fields[:first])
        self._variables.add(name)
        kept = []
        for at in range(first, len(fields), 2):
            if not is_number(fields[at + 1]):
                raise ValueError(f"expected a number, not {quoted(fields[at + 1])}")
            if fields[at] not in self.other_objectives:
                kept += fields[at : at + 2]
        return [name, *kept] if kept else []

    def _bound(self, fields: list[str]) -> list[str]:
        """A line has a type, the name of its set if there is one, a variable, and a value if the type needs one."""
        has_value = fields[0] in _BOUNDS_WITH_VALUE
        if len(fields) > 4 or not (has_value or fields[0] in _BOUNDS_WITHOUT_VALUE):
            raise ValueError(f"expected a bound, not {quoted(' '.join(fields))}")
        if has_value and not (is_number(fields[-1]) or _INFINITY.fullmatch(fields[-1])):
            raise ValueError(f"expected a number, not {quoted(fields[-1])}")
        has_set = len(fields) == 4 or (
            len(fields) == 3 and not has_value and (fields[1] not in self._variables or not is_number(fields[2]))
        )
        if fields[0] in ("LI", "UI"):
            fields[0] = "LO" if fields[0] == "LI" else "UP"
            self.integers.add(fields[-2])
        return [fields[0], self._set(fields[1 : 1 + has_set]), *fields[1 + has_set :]]

    def _set(self, names: list[str]) -> str:
        """Returns `_SET`, unless the line names another set than the section's earlier lines."""
        for name in names:
            if (first := self._set_names.setdefault(self.section, name)) != name:
                raise ValueError(f"{self.section} has two sets, {quoted(first)} and {quoted(name)}: keep one of them")
        return _SET
