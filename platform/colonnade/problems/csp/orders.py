"""Turning a cut list and the user's keys into one instance for each material."""

import re
from collections import Counter, defaultdict
from contextlib import suppress
from itertools import chain

from colonnade.cg.problem import Reading
from colonnade.problems.csp.instance import MAX_DEMAND, MAX_WIDTHS, Instance, Length, Order, Stock
from colonnade.problems.csp.lengths import Lengths
from colonnade.problems.csp.options import Cell, CutList, ReadingOptions, Row
from colonnade.problems.numerals import Stored, exact, plain, ungrouped
from colonnade.problems.text import whole
from colonnade.problems.units import bare_count
from colonnade.source import Source

MAX_MATERIALS = 1000


def instances_of(
    source: Source, cut_list: CutList, options: ReadingOptions, capacity: object, decimal: str | None
) -> tuple[list[Instance], Reading]:
    """Builds one instance for each material. `capacity` is the roll's length where the file gives none.

    Raises:
        InputError: a number is malformed, a unit is in doubt, the file contradicts a key, or a piece is too long.
    """
    rows: defaultdict[str, list[Row]] = defaultdict(list)
    for row in cut_list.rows:
        rows[row.material].append(row)
    if not 0 < len(rows) <= MAX_MATERIALS:
        cause = f"{len(rows):,} materials are past the limit of {MAX_MATERIALS:,}"
        raise source.error(cause if rows else "there are no pieces to cut")
    lengths, instances = Lengths(source, cut_list, options, capacity, decimal), []
    stocks = _stocks(source, lengths, cut_list, options)
    for material, own in rows.items():
        kerf = _agreed(source, lengths, cut_list.kerfs, material, "kerf", options.kerf) or 0
        if stocks:
            longest = max(stocks).length
        elif not (longest := _agreed(source, lengths, cut_list.rolls, material, "capacity", capacity) or 0):
            raise source.error("the table gives no roll length: add problem.capacity=LENGTH or a column named roll")
        orders = [_order(source, lengths, row, longest, options.multiplier) for row in own]
        if cut_list.guessed and all(order.width < order.demand <= longest for order in orders):
            raise source.error(
                "the table has no headings, and its first column may be the quantities: add "
                "problem.width_column=2 problem.demand_column=1, or problem.width_column=1 problem.demand_column=2"
            )
        for row in (row for row, order in zip(own, orders, strict=True) if order.demand == 0):
            cut_list.skip(row.width.line, "quantity 0")
        try:
            if any(order.demand for order in orders):
                instances.append(Instance.from_orders(stocks or longest, orders, kerf, material))
        except ValueError as error:
            raise source.error(str(error)) from None
    if not 0 < sum(len(instance.widths) for instance in instances) <= MAX_WIDTHS:
        cause = f"the widths are past the limit of {MAX_WIDTHS:,}"
        raise source.error(cause if instances else "there are no pieces to cut")
    notes = cut_list.notes + lengths.notes() + _facts(instances, cut_list)
    notes += [f"quantities times {options.multiplier}"] if options.multiplier > 1 else []
    return instances, Reading("; ".join(notes), tuple(cut_list.skipped))


def _agreed(
    source: Source, lengths: Lengths, cells: dict[str | None, list[Cell]], material: str, key: str, given: object
) -> Length | None:
    """Returns the one value that the file and the key give for a material. If its rows have none, any row's holds."""
    value = lengths.of_key(given)
    for cell in cells.get(None, []) + cells.get(material, []) or chain(*(cells.values() if given is None else ())):
        length = lengths.of_cell(cell)
        if value not in (None, length):
            what = "kerf" if key == "kerf" else "roll's length"
            other = "an earlier line" if given is None else f"problem.{key}"
            hint = ". To choose among several lengths, add problem.stocks=[A,B]" * (key == "capacity")
            raise source.error(f"the {what} is {plain(length)}, but {other} says {plain(value or 0)}{hint}", cell.line)
        value = length
    return value


def _stocks(source: Source, lengths: Lengths, cut_list: CutList, options: ReadingOptions) -> list[Stock]:
    """Prices `problem.stocks`, by length unless costs are given. Of two rolls of one length, the cheaper is kept."""
    stocks = [lengths.of_key(stock) or 0 for stock in options.stocks or ()]
    for cell in chain(*cut_list.rolls.values()):
        if stocks and (length := lengths.of_cell(cell)) not in stocks:
            raise source.error(f"the roll's length of {plain(length)} is not in problem.stocks", cell.line)
    costs = [exact(str(cost), ".") for cost in options.stock_costs or ()] or stocks
    return [Stock(*stock) for stock in dict(sorted(zip(stocks, costs, strict=True), reverse=True)).items()]


def _order(source: Source, lengths: Lengths, row: Row, roll: Length, multiplier: int) -> Order:
    width, line = lengths.of_cell(row.width), row.width.line
    if width > roll:
        hint = f" (both in {lengths.unit}; a key may name its own unit, as in 6m)" if lengths.unit else ""
        raise source.error(f"the piece of width {plain(width)} is longer than the roll of {plain(roll)}{hint}", line)
    demand = multiplier * whole(
        source, _digits(row.demand, lengths.mark), line, "the demand", most=MAX_DEMAND // multiplier
    )
    for text in row.multipliers:
        demand *= whole(source, _digits(text, lengths.mark), line, "the multiplier", most=MAX_DEMAND // max(demand, 1))
    return Order(width, demand, row.label)


def _digits(text: str, mark: str | None) -> str:
    """Removes a word, thousands separators and a floating-point tail from a quantity."""
    if text.isdigit():
        return text
    mark = "." if isinstance(text, Stored) else mark
    text = ungrouped(re.sub(r",0{1,2}$", "", bare_count(text)), mark)
    with suppress(ValueError):
        if len(text) > 8 and exact(text, mark).denominator == 1:
            return str(exact(text, mark))
    return text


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
