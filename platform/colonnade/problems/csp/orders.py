"""From the text of a cut list and the user's keys to instances: numbers, units, stock and kerf."""

import re
from collections import Counter, defaultdict
from collections.abc import Sequence
from contextlib import suppress
from fractions import Fraction
from itertools import chain

from colonnade.cg.problem import Reading
from colonnade.errors import ConfigError, require
from colonnade.problems.csp.contents import PIECES
from colonnade.problems.csp.instance import MAX_DEMAND, MAX_STOCKS, MAX_WIDTHS, Instance, Length, Order, Stock
from colonnade.problems.csp.options import Cell, CutList, ReadingOptions, Row
from colonnade.problems.numerals import Stored, decimal_mark, exact, plain, ungrouped
from colonnade.problems.text import is_number, quoted, whole
from colonnade.problems.units import MILLIMETRES, Measure, measure
from colonnade.source import Source

MAX_MATERIALS = 1000
_WIDEST_KERF, _LONGEST_BAR = 15, 20_000
"""In millimetres. They only tell which unit a number without one may be in."""


def key_length(key: str, value: object) -> Measure:
    """The length that a key gives. Raises ConfigError if it is none."""
    try:
        length = measure(str(value))
    except ValueError as error:
        raise ConfigError(f"{key} must be {error}, not {value!r}") from None
    require(
        length.amount > 0 or (length.amount == 0 and key == "problem.kerf"), f"{key} must be positive, not {value!r}"
    )
    return length


def check_stocks(options: ReadingOptions) -> None:
    """Raises ConfigError unless the kerf, the stocks and their costs go together."""
    stocks, costs = options.stocks, options.stock_costs
    require(stocks is None or 1 <= len(stocks) <= MAX_STOCKS, f"problem.stocks must hold 1 to {MAX_STOCKS} lengths")
    require(
        costs is None or len(costs) == len(stocks or ()),
        "problem.stock_costs needs one cost for each of problem.stocks",
    )
    for stock in stocks or ():
        key_length("problem.stocks", stock)
    key_length("problem.kerf", options.kerf or 0)


def priced(lengths: Sequence[Length], costs: Sequence[float] | None) -> list[Stock]:
    """Each roll costs its length, unless costs are given. Of two rolls of one length, only the cheaper is kept."""
    prices = lengths if costs is None else [exact(str(cost), ".") for cost in costs]
    cheapest = dict(sorted(zip(lengths, prices, strict=True), reverse=True))
    return [Stock(*stock) for stock in cheapest.items()]


def instances_of(
    source: Source, cut_list: CutList, options: ReadingOptions, capacity: object, decimal: str | None
) -> tuple[list[Instance], Reading]:
    """One instance for each material. `capacity` is the roll's length where the file gives none.

    Raises:
        InputError: a number is malformed, a unit is in doubt, the file contradicts a key, or a piece is too long.
    """
    if not cut_list.rows:
        raise source.error("there are no pieces to cut")
    lengths = _Lengths(source, cut_list, options, capacity, decimal)
    rows: defaultdict[str, list[Row]] = defaultdict(list)
    for row in cut_list.rows:
        rows[row.material].append(row)
    if len(rows) > MAX_MATERIALS:
        raise source.error(f"{len(rows):,} materials are past the limit of {MAX_MATERIALS:,}")
    instances = []
    for material, own in rows.items():
        roll, kerf = lengths.roll(material), lengths.kerf(material)
        longest = max(roll).length if isinstance(roll, list) else roll
        orders = [
            Order(lengths.piece(row.width, longest), _demand(source, row, lengths.mark), row.label) for row in own
        ]
        if cut_list.guessed and all(50 * order.width < min(longest, 5 * order.demand) for order in orders):
            raise source.error(
                "the table has no headings, and its first column looks like the quantities: add "
                "problem.width_column=2 problem.demand_column=1, or problem.width_column=1 problem.demand_column=2"
            )
        for row, order in zip(own, orders, strict=True):
            if order.demand == 0:
                cut_list.skip(row.width.line, "quantity 0")
        try:
            if any(order.demand for order in orders):
                instances.append(Instance.from_orders(roll, orders, kerf, material))
        except ValueError as error:
            raise source.error(str(error)) from None
    if not 0 < sum(len(instance.widths) for instance in instances) <= MAX_WIDTHS:
        raise source.error(
            f"the widths are past the limit of {MAX_WIDTHS:,}" if instances else "there are no pieces to cut"
        )
    return instances, Reading(
        "; ".join(cut_list.notes + lengths.notes() + _facts(instances, cut_list)), tuple(cut_list.skipped)
    )


def _facts(instances: list[Instance], cut_list: CutList) -> list[str]:
    def listed(values: set[Length]) -> str:
        return ", ".join(f"{plain(value):.10g}" for value in sorted(values, reverse=True))

    facts = [f"{len(instances)} materials"] if len(instances) > 1 else []
    rolls = listed({stock.length for instance in instances for _, stock in instance.choices})
    facts.append(f"rolls of {rolls}{' at the least cost' if instances[0].stocks else ''}")
    kerfs = {instance.kerf for instance in instances}
    facts.append(f"kerf {listed(kerfs)}" if any(kerfs) else "no kerf")
    if reasons := Counter(record["why"] for record in cut_list.skipped):
        facts.append("skipped " + ", ".join(f"{count} ({why})" for why, count in reasons.items()))
    return facts


def _demand(source: Source, row: Row, mark: str | None) -> int:
    text = row.demand
    if not (text.isascii() and text.isdigit()):
        mark = "." if isinstance(text, Stored) else mark
        text = re.sub(rf"^[x×] ?|(?<=\d) ?({PIECES})\.?$", "", text, flags=re.IGNORECASE)
        text = ungrouped(re.sub(r",0{1,2}$", "", text), mark)
        if len(text) > 8:
            with suppress(ValueError):
                count = exact(text, mark)
                text = str(count) if count.denominator == 1 else text
    return whole(source, text, row.width.line, "the demand", most=MAX_DEMAND)


class _Lengths:
    """The lengths of a file and of the keys, in one unit.

    A bare number is in the unit of its row or heading, or else in `problem.unit`. Failing those it is
    in the unit of the pieces, if they have only one and the number is of a likely size for it.
    """

    def __init__(
        self, source: Source, cut_list: CutList, options: ReadingOptions, capacity: object, decimal: str | None
    ) -> None:
        self._source, self._options, self._cut_list = source, options, cut_list
        widths = [row.width for row in cut_list.rows]
        others = {"the roll's length": cut_list.rolls, "the kerf": cut_list.kerfs}
        cells = chain((cell for _, cell in cut_list.rolls), widths, (cell for _, cell in cut_list.kerfs))
        self.mark = decimal or decimal_mark(source, (cell[:2] for cell in cells), cut_list.mark)
        self._read: dict[tuple[str, str | None], Measure] = {}
        self._inferred: dict[Length, str] = {}
        self._tails = 0
        pieces = {self._measure(cell, "the width") for cell in widths}
        self._capacity = None if capacity is None else key_length("problem.capacity", capacity)
        self._kerf = None if options.kerf is None else key_length("problem.kerf", options.kerf)
        self._stocks = [key_length("problem.stocks", stock) for stock in options.stocks or ()]
        rolls, kerfs = ([self._measure(cell, what) for _, cell in found] for what, found in others.items())
        rolls += filter(None, [self._capacity, *self._stocks])
        kerfs += filter(None, [self._kerf])
        # A kerf in millimetres says little about the unit of the pieces.
        self._units = _units(pieces) or _units(rolls) or _units(kerfs)
        self._unit = options.unit or (self._units[0] if self._units else None)
        self._converted = bool({*_units(pieces), *_units(rolls), *_units(kerfs)} - {self._unit})
        if self._unit is not None and options.unit is None:
            self._require_clear_units(pieces, rolls, kerfs)

    def _measure(self, cell: Cell, what: str) -> Measure:
        if (known := self._read.get(cell[1:])) is not None and known.amount:
            return known
        try:
            length = measure(cell.text, self.mark)
        except ValueError as error:
            raise self._source.error(f"{what} must be {error}, not {quoted(cell.text)}", cell.line) from None
        if length.amount < 0 or (length.amount == 0 and what != "the kerf"):
            raise self._source.error(f"{what} must be positive, not {cell.text}", cell.line)
        if length.amount > 10**30:
            raise self._source.error(f"{what} is far too large: {cell.text}", cell.line)
        digits = re.match(r"\d*[.,]\d{6,}([eE][+-]?\d+)?", cell.text)
        self._tails += bool(
            digits and is_number(text := digits[0].replace(",", ".")) and Fraction(text) != length.amount
        )
        self._read[cell[1:]] = length if length.units or not cell.unit else Measure(length.amount, (cell.unit,))
        return self._read[cell[1:]]

    def _require_clear_units(self, pieces: set[Measure], rolls: list[Measure], kerfs: list[Measure]) -> None:
        bare = [length.amount for length in pieces if not length.units]
        stated = [self._value(length) for length in pieces if length.units]
        longest, scale = max(map(self._value, pieces)), MILLIMETRES[str(self._unit)]
        if stated:
            doubts = [n for n in bare if len(self._units) > 1 or not min(stated) / 8 < n < max(stated) * 8]
        elif _units(rolls):
            doubts = [] if any(longest <= self._value(roll) < 100 * longest for roll in rolls) else bare
        else:
            doubts = bare if 50 * max(map(self._value, kerfs)) > longest else []
        doubts += [kerf.amount for kerf in kerfs if not kerf.units and scale > 1 and kerf.amount * scale > _WIDEST_KERF]
        for amount in {roll.amount for roll in rolls if not roll.units}:
            # Both in millimetres. A roll holds the longest piece, and is either of a common length or not far longer.
            sizes, piece = {unit: amount * MILLIMETRES[unit] for unit in self._units}, longest * scale
            likely = [
                unit for unit, size in sizes.items() if piece <= size and (size <= _LONGEST_BAR or size <= 5 * piece)
            ]
            if len(sizes) > 1 and len(likely) == 1:
                self._inferred[amount] = likely[0]
            elif len(sizes) > 1 or (scale > MILLIMETRES["dm"] and amount > 100 * longest):
                doubts.append(amount)
            elif scale > 1 and not likely and piece <= amount <= _LONGEST_BAR and amount >= 20 * longest:
                doubts.append(amount)  # 6000 beside pieces in cm is more likely millimetres
        if doubts:
            raise self._source.error(
                f"the length {plain(max(doubts))} has no unit, while others are in {' and '.join(self._units)}: "
                "write its unit after it, or add problem.unit=UNIT for all the numbers without one"
            )

    def _value(self, length: Measure) -> Length:
        if self._inferred and not length.units and length.amount in self._inferred:
            length = Measure(length.amount, (self._inferred[length.amount],))
        value = length.converted(self._unit) if length.units and self._unit else length.amount
        return value.numerator if value.denominator == 1 else value

    def _agreed(
        self, cells: list[tuple[str | None, Cell]], material: str, key: str, given: Measure | None
    ) -> Length | None:
        """The one value that the file and the key give for a material. If its own rows have none, any row's holds."""
        own = [cell for owner, cell in cells if owner in (None, material)]
        value = None if given is None else self._value(given)
        what = "the kerf" if key == "kerf" else "the roll's length"
        for cell in own or ([cell for _, cell in cells] if given is None else []):
            length = self._value(self._read[cell[1:]])
            if value is not None and length != value:
                other = "an earlier line" if given is None else f"problem.{key}"
                hint = ". To choose among several lengths, add problem.stocks=[A,B]" if key == "capacity" else ""
                raise self._source.error(f"{what} is {plain(length)}, but {other} says {plain(value)}{hint}", cell.line)
            value = length
        return value

    def kerf(self, material: str) -> Length:
        return self._agreed(self._cut_list.kerfs, material, "kerf", self._kerf) or 0

    def roll(self, material: str) -> Length | list[Stock]:
        if self._stocks:
            lengths = [self._value(stock) for stock in self._stocks]
            for owner, cell in self._cut_list.rolls:
                if owner in (None, material) and (length := self._value(self._read[cell[1:]])) not in lengths:
                    raise self._source.error(
                        f"the roll's length of {plain(length)} is not in problem.stocks", cell.line
                    )
            return priced(lengths, self._options.stock_costs)
        roll = self._agreed(self._cut_list.rolls, material, "capacity", self._capacity)
        if roll is None:
            raise self._source.error(
                "the table gives no roll length: add problem.capacity=LENGTH or a column named roll"
            )
        return roll

    def piece(self, cell: Cell, roll: Length) -> Length:
        width = self._value(self._read[cell[1:]])
        if width > roll:
            cause = f"the piece of width {plain(width)} is longer than the roll of {plain(roll)}"
            hint = f" (both in {self._unit}; a key may name its own unit, as in 6m)" if self._unit else ""
            raise self._source.error(cause + hint, cell.line)
        return width

    def notes(self) -> list[str]:
        unit = f"{'converted to' if self._converted else 'in'} {self._unit}" if self._unit else "no unit stated"
        rounding = f"floating-point tails rounded off {self._tails} lengths" if self._tails else "no rounding"
        unit += "".join(f", taking {plain(amount)} as {name}" for amount, name in self._inferred.items())
        return [unit, *(["decimal comma"] if self.mark == "," else []), rounding]


def _units(lengths: set[Measure] | list[Measure]) -> list[str]:
    """Those in use, the smallest first."""
    return sorted({unit for length in lengths for unit in length.units}, key=MILLIMETRES.__getitem__)
