"""Bringing the lengths of a cut list and of the user's keys to one unit."""

from collections.abc import Iterable
from fractions import Fraction
from itertools import chain

from colonnade.errors import ConfigError, require
from colonnade.problems.csp.instance import Length
from colonnade.problems.csp.options import Cell, CutList, ReadingOptions
from colonnade.problems.numerals import decimal_mark, has_tail, plain
from colonnade.problems.text import quoted
from colonnade.problems.units import MILLIMETRES, Measure, measure
from colonnade.source import Source

_WIDEST_KERF, _LONGEST_BAR = 15, 20_000
"""In millimetres. They only tell which unit a number without one may be in."""


def key_length(key: str, value: object) -> Measure:
    """Reads the length that a key gives. Raises ConfigError if it is not one."""
    try:
        length = measure(str(value))
    except ValueError as error:
        raise ConfigError(f"{key} must be {error}, not {value!r}") from None
    require(length.amount > 0 or (length.amount, key) == (0, "problem.kerf"), f"{key} must be positive, not {value!r}")
    return length


class Lengths:
    """The lengths of a file and of the keys, in one unit.

    A bare number is in the unit of its row or heading, or else in `problem.unit`. Failing those it is in the unit of
    the pieces, if it has a likely size in that unit.

    Raises:
        InputError: a length is malformed, or its unit is in doubt.
    """

    def __init__(
        self, source: Source, cut_list: CutList, options: ReadingOptions, capacity: object, decimal: str | None
    ) -> None:
        self._source = source
        cells = {
            "the roll's length": list(chain(*cut_list.rolls.values())),
            "the width": [row.width for row in cut_list.rows],
            "the kerf": list(chain(*cut_list.kerfs.values())),
        }
        self.mark = decimal or decimal_mark(source, (cell[:2] for cell in chain(*cells.values())), cut_list.mark)
        self._read: dict[tuple[str, str | None], Measure] = {}
        rolls, pieces, kerfs = ({self._measure(cell, what) for cell in found} for what, found in cells.items())
        rolls |= {key_length("a roll", roll) for roll in (capacity, *(options.stocks or ())) if roll is not None}
        kerfs |= {key_length("problem.kerf", options.kerf or 0)}
        # A kerf in millimetres says little about the unit of the pieces.
        units = _units(pieces) or _units(rolls) or _units(kerfs)
        self.unit = options.unit or (units[0] if units else None)
        self._is_converted = bool({*_units(pieces | rolls | kerfs)} - {self.unit})
        written = {self.unit, *_units(pieces | rolls | kerfs), *(cell.unit for cell in chain(*cells.values()))} - {None}
        if len(written) > 1 and not written <= MILLIMETRES.keys():
            raise source.error(f"the units {' and '.join(sorted(map(str, written)))} are not converted: use one unit")
        self._inferred: dict[Length, str] = {}
        if self.unit and not options.unit and (doubts := self._unclear(units, pieces, rolls, kerfs)):
            raise source.error(
                f"the length {plain(max(doubts))} has no unit, while others are in {' and '.join(units)}: "
                "write its unit after it, or add problem.unit=UNIT for all the numbers without one"
            )

    def of_cell(self, cell: Cell) -> Length:
        return self._value(self._read[cell[1:]])

    def of_key(self, value: object) -> Length | None:
        return None if value is None else self._value(measure(str(value)))

    def notes(self) -> list[str]:
        unit = f"{'converted to' if self._is_converted else 'in'} {self.unit}" if self.unit else "no unit stated"
        unit += "".join(f", taking {plain(amount)} as {name}" for amount, name in self._inferred.items())
        tails = sum(has_tail(text) for text, _ in self._read)
        rounding = f"floating-point tails rounded off {tails} lengths" if tails else "no rounding"
        return [unit, *(["decimal comma"] if self.mark == "," else []), rounding]

    def _measure(self, cell: Cell, what: str) -> Measure:
        try:
            length = self._read.get(cell[1:]) or measure(cell.text, self.mark)
        except ValueError as error:
            raise self._source.error(f"{what} must be {error}, not {quoted(cell.text)}", cell.line) from None
        if not 0 <= length.amount <= 10**30 or (length.amount == 0 and what != "the kerf"):
            raise self._source.error(f"{what} must be positive and at most 1e30, not {cell.text}", cell.line)
        if not length.units and cell.unit in MILLIMETRES:
            length = Measure(length.amount, (cell.unit,))
        return self._read.setdefault(cell[1:], length)

    def _unclear(
        self, units: list[str], pieces: set[Measure], rolls: set[Measure], kerfs: set[Measure]
    ) -> list[Length]:
        """Returns the bare numbers that have an unlikely size. A roll takes its unit if exactly one is likely."""
        bare = [length.amount for length in pieces if not length.units]
        stated = [self._value(length) for length in pieces if length.units]
        longest, scale = max(map(self._value, pieces)), MILLIMETRES[units[0]]
        if stated:
            least, most = min(stated) / 8, max(stated) * 8
            doubts = [amount for amount in bare if len(units) > 1 or not least < amount < most]
        elif _units(rolls):
            doubts = [] if any(longest <= self._value(roll) < 100 * longest for roll in rolls) else bare
        else:
            doubts = bare if 50 * max(map(self._value, kerfs)) > longest else []
        doubts += [kerf.amount for kerf in kerfs if not kerf.units and scale > 1 and kerf.amount * scale > _WIDEST_KERF]
        piece = longest * scale  # in millimetres
        longest_roll = max(Fraction(_LONGEST_BAR), 5 * piece)
        for amount in (roll.amount for roll in rolls if not roll.units):
            likely = [unit for unit in units if piece <= amount * MILLIMETRES[unit] <= longest_roll]
            may_be_mm = scale > 1 and not likely and max(piece, 20 * longest) <= amount <= _LONGEST_BAR
            if len(units) > 1 and len(likely) == 1:
                self._inferred[amount] = likely[0]
            elif len(units) > 1 or may_be_mm or (scale > MILLIMETRES["dm"] and amount > 100 * longest):
                doubts.append(amount)
        return doubts

    def _value(self, length: Measure) -> Length:
        if self._inferred and not length.units and length.amount in self._inferred:
            length = Measure(length.amount, (self._inferred[length.amount],))
        value = length.converted(self.unit) if length.units and self.unit else length.amount
        return value.numerator if value.denominator == 1 else value


def _units(lengths: Iterable[Measure]) -> list[str]:
    """Lists the units in use, the smallest first."""
    return sorted({unit for length in lengths for unit in length.units}, key=MILLIMETRES.__getitem__)
