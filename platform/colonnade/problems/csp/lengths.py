"""Bringing the lengths of a cut list and of the user's keys to one unit."""

from itertools import chain

from colonnade.errors import ConfigError, require
from colonnade.problems.csp.instance import Length
from colonnade.problems.csp.options import Cell, CutList, ReadingOptions
from colonnade.problems.numerals import decimal_mark, has_tail, plain
from colonnade.problems.text import quoted
from colonnade.problems.units import MILLIMETRES, Measure, measure
from colonnade.source import Source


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

    A bare number is in the unit of its row or heading, or else in `problem.unit`. Failing those, see `_unclear`.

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
        stated = _units(pieces | rolls | kerfs)
        smallest = min(_units(pieces) or _units(rolls), key=MILLIMETRES.__getitem__, default=None)
        self.unit = options.unit or smallest
        self._is_converted = bool(stated - {self.unit})
        written = {unit for unit in (*stated, self.unit, *(cell.unit for cell in chain(*cells.values()))) if unit}
        if len(written) > 1 and not written <= MILLIMETRES.keys():
            raise source.error(f"the units {' and '.join(sorted(written))} are not converted: write all in one unit")
        if stated and not options.unit and (unclear := _unclear(pieces, rolls, kerfs)):
            raise source.error(
                f"the length {plain(max(unclear))} has no unit, while other pieces, the stock or the kerf are in "
                f"{' and '.join(sorted(stated))}: write its unit after it, or add problem.unit=UNIT for all the "
                "numbers without one"
            )

    def of_cell(self, cell: Cell) -> Length:
        return self._value(self._read[cell[1:]])

    def of_key(self, value: object) -> Length | None:
        return None if value is None else self._value(measure(str(value)))

    def notes(self) -> list[str]:
        unit = f"{'converted to' if self._is_converted else 'in'} {self.unit}" if self.unit else "no unit stated"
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

    def _value(self, length: Measure) -> Length:
        value = length.converted(self.unit) if length.units and self.unit else length.amount
        return value.numerator if value.denominator == 1 else value


def _units(lengths: set[Measure]) -> set[str]:
    return {unit for length in lengths for unit in length.units}


def _unclear(pieces: set[Measure], rolls: set[Measure], kerfs: set[Measure]) -> list[Length]:
    """Returns the bare numbers that cannot take the unit of the others.

    A roll and a kerf are in millimetres if all the pieces are. Otherwise the pieces and the roll share one unit only
    if the roll is less than ten times the longest piece, so that it would be too short in the next smaller unit.
    """
    own, units = _units(pieces), _units(pieces) or _units(rolls)
    longest = max(piece.amount for piece in pieces)
    are_alike = len(units) == 1 and all(roll.amount < 10 * longest for roll in rolls)
    unclear = [*pieces] if own or not are_alike else []
    unclear += rolls if own != {"mm"} and not are_alike else []
    unclear += kerfs if units != {"mm"} else []
    return [length.amount for length in unclear if length.amount and not length.units]
