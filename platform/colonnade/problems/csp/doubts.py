"""Refusing a cut list that can be read in two ways, with the key that settles it."""

import math
import re
from collections.abc import Iterable
from contextlib import suppress
from fractions import Fraction

from colonnade.problems.csp.contents import QUANTITY
from colonnade.problems.csp.headings import VAGUE, WEIGHT, Role, words_of
from colonnade.problems.csp.layout import Layout
from colonnade.problems.units import measure, unit_named

_NUMBERING = frozenset(("#", "no", "nr", "number", "row", "line", "index", "piece"))
_HINTS = frozenset(("cut", "overall", "finished", "total", "span", "run"))
_SETTLE = "add problem.material_columns=[{0}] to cut its values from separate stock, or problem.ignore_columns=[{0}]"


def refuse(layout: Layout, width: int, demand: int | None, materials: list[str]) -> None:
    """Raises InputError if a column that is not used could change the answer."""
    _refuse_rival_lengths(layout, width, materials)
    if demand is not None and layout.options.width_column is None:
        _refuse_unknown_lengths(layout, width, demand, materials)
    _refuse_rules(layout, materials)
    if demand is None and layout.options.demand_column is None:
        _refuse_unknown_quantities(layout)


def _refuse_rival_lengths(layout: Layout, width: int, materials: list[str]) -> None:
    chosen = layout.headings[width]
    for place in layout.having(Role.WIDTH):
        other = layout.headings[place]
        tied = other.rank == chosen.rank and (other.words == chosen.words or not layout.varies(width, materials))
        tied |= "length" in other.words and "width" in chosen.words and not layout.varies(width, materials)
        if place != width and (tied or (other.rank < WEIGHT and layout.varies(place, materials))):
            raise layout.error(
                f"more than one column could be the width to cut, {layout.named(sorted([width, place]))}: add "
                "problem.width_column=NAME, and problem.material_columns=[NAME] if the other tells stock apart"
            )


def _refuse_unknown_lengths(layout: Layout, width: int, demand: int, materials: list[str]) -> None:
    """Only a weak choice is questioned: a column that never varies, or "Size" or "Weight" beside a hint of length."""
    varies = layout.varies(width, materials)
    if varies and layout.headings[width].rank < VAGUE:
        return
    longest = max(_amounts(set(layout.values(width))), default=math.inf)
    for place in layout.having(Role.OTHER):
        words = set(layout.headings[place].words)
        if words & _NUMBERING or (varies and not layout.units[place] and not words & _HINTS):
            continue
        others = _amounts(set(layout.values(place)))
        if len(others) > 1 and min(others) > longest and not _is_product(layout, place, width, demand):
            raise layout.error(
                f"more than one column could be the width to cut, {layout.named(sorted([width, place]))}: "
                "add problem.width_column=NAME"
            )


def _is_product(layout: Layout, place: int, width: int, demand: int) -> bool:
    numbers = _amounts(layout.lines[0].fields[each] for each in (place, width, demand))
    return len(numbers) == 3 and numbers[0] == numbers[1] * numbers[2]


def _refuse_rules(layout: Layout, materials: list[str]) -> None:
    for place in layout.having(Role.SWITCH):
        raise layout.error(
            f"the column {layout.named([place])} may say which rows are enabled or disabled: "
            f"name it Enabled or Disabled, or add problem.ignore_columns=[{place + 1}]"
        )
    for place in layout.having(Role.PROPERTY):
        if layout.varies(place, materials):
            cause = f"the column {layout.named([place])} varies, and may tell materials apart or disable rows"
            raise layout.error(f"{cause}: {_SETTLE.format(place + 1)}")
    for place in layout.having(Role.SUPPLY, Role.ALLOWANCE, Role.PROGRESS):
        if any(re.match(r"[0.,]*[1-9]", value) for value in layout.values(place)):
            raise layout.error(
                f"the column {layout.named([place])} looks like {layout.roles[place].value}, which is not "
                f"modelled: add problem.ignore_columns=[{place + 1}] to solve without it"
            )


def _refuse_unknown_quantities(layout: Layout) -> None:
    for place in layout.having(Role.OTHER):
        values = layout.values(place)
        whole = [int(count[1]) for value in values if (count := QUANTITY.fullmatch(value))]
        counting = len(whole) > 2 and whole == list(range(whole[0], whole[0] + len(whole)))
        numbered = counting and _NUMBERING.issuperset(words_of(layout.texts[place]))
        if 2 * len(whole) > len(values) and not numbered:
            raise layout.error(
                f"the column {layout.named([place])} may hold quantities: add problem.demand_column={place + 1}, "
                "or problem.demand_column=none if each row is one piece"
            )


def refuse_stock_row(layout: Layout, width: int, label: int | None) -> None:
    """A part may be named "Stock", but hardly the longest one."""
    for number, cells in layout.lines if label is not None and len(layout.lines) > 1 else ():
        if re.fullmatch(r"(raw|stock)( bars?| length| material)?s?", cells[label or 0], re.I):
            if _amounts([cells[width]]) == [max(_amounts(layout.values(width)), default=0)]:
                cause = "this row may be the stock or an order"
                raise layout.source.error(f"{cause}: delete it and add problem.capacity, or rename it", number)
            return


def require_one_kind_of_unit(layout: Layout, width: int, roll: int | None) -> None:
    """Units other than those of length cannot be converted."""
    units = {layout.units[place] or layout.headings[place].note for place in (width, roll) if place is not None} - {""}
    if len(units) > 1 and not all(map(unit_named, units)):
        raise layout.error(f"the widths and the roll need one unit, not {' and '.join(sorted(units))}")


def _amounts(texts: Iterable[str]) -> list[Fraction | int]:
    """The numbers among the texts, without regard to their units."""
    amounts = []
    for text in texts:
        with suppress(ValueError):
            amounts.append(measure(text.replace(",", ".")).amount)
    return amounts
