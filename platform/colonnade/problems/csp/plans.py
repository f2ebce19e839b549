"""Making, checking and drawing cutting plans."""

from collections import Counter, deque
from collections.abc import Iterator, Sequence
from fractions import Fraction
from itertools import groupby, pairwise
from typing import TYPE_CHECKING, Any

import numpy as np

from colonnade.cg.arrays import IntArray
from colonnade.cg.columns import Columns
from colonnade.cg.problem import InvalidPlan, Plan
from colonnade.errors import printable
from colonnade.problems.csp.instance import Instance, Length
from colonnade.problems.numerals import plain

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_MOST_DRAWN = 60

_Pieces = tuple[tuple[int, str, int], ...]
"""The pieces of one roll, as (row, label, copies)."""


def make_plan(instances: Sequence[Instance], columns: Columns, counts: IntArray) -> Plan:
    """Lists the patterns, each on the cheapest roll that holds it, leaving uncut whatever exceeds the demand."""
    owners = [instance for instance in instances for _ in instance.widths]
    units = np.concatenate([instance.widths for instance in instances]).tolist()
    exact = [owner.exact_length(size) for owner, size in zip(owners, units, strict=True)]
    shown = list(map(plain, exact))
    waiting = [deque(map(list, asked.items())) for instance in instances for asked in _asked(instance)]
    rolls: Counter[_Pieces] = Counter()
    entries = list(zip(columns.rows.tolist(), columns.values.astype(int).tolist(), strict=True))
    for (start, end), count in zip(pairwise(columns.starts.tolist()), counts.tolist(), strict=True):
        for pieces, times in _cut(entries[start:end], count, waiting):
            rolls[pieces] += times
    labelled = any(instance.labels for instance in instances)
    records = []
    for pieces, times in sorted(rolls.items(), key=_widest_first):
        instance = owners[pieces[0][0]]
        used: Length = 0
        size, lengths, labels = 0, [], []
        for row, label, copies in pieces:
            size, used = size + units[row] * copies, used + exact[row] * copies
            lengths += [shown[row]] * copies
            labels += [label] * (copies if labelled else 0)
        stock = instance.cheapest(size)
        record: dict[str, Any] = {"material": instance.material} if instance.material else {}
        record["rolls"] = times
        if instance.stocks or instance.material:
            record["stock"] = plain(stock.length)
        record |= {"pieces": lengths, "waste": plain(stock.length - used)}
        records.append(record | {"labels": labels} if labelled else record)
    return Plan("patterns", records)


def _widest_first(entry: tuple[_Pieces, int]) -> list[tuple[int, str, bool, int]]:
    """Sorts rolls as their lists of single pieces would sort, without writing those out."""
    *first, (row, label, copies) = entry[0]
    return [*((row, label, True, -copies) for row, label, copies in first), (row, label, False, copies)]


def _asked(instance: Instance) -> Sequence[dict[str, int]]:
    return instance.labels or [{"": demand} for demand in instance.demands.tolist()]


def _cut(pattern: list[tuple[int, int]], count: int, waiting: list[deque[list[Any]]]) -> Iterator[tuple[_Pieces, int]]:
    """Cuts a pattern up to `count` times, as runs of equal rolls. `waiting` holds each row's [label, pieces left]."""
    while count > 0 and (wanted := {row: copies for row, copies in pattern if waiting[row]}):
        times = max(1, min(count, *(waiting[row][0][1] // copies for row, copies in wanted.items())))
        pieces = []
        for row, copies in wanted.items():
            while copies > 0 and waiting[row]:
                order = waiting[row][0]
                taken = min(copies, order[1])
                pieces.append((row, order[0], taken))
                copies, order[1] = copies - taken, order[1] - taken * times
                if order[1] == 0:
                    waiting[row].popleft()
        count -= times
        yield tuple(pieces), times


def check_plan(instances: Sequence[Instance], plan: Plan) -> float:
    """Returns the cost of the rolls. Raises InvalidPlan unless every pattern fits and every order is met exactly."""
    materials = {instance.material: instance for instance in instances}
    stocks = {(one.material, plain(stock.length)): stock for one in instances for _, stock in reversed(one.choices)}
    exact: dict[tuple[str, float], Length] = {}
    wanted: Counter[tuple[str, float, str]] = Counter()
    for instance in instances:
        for units, asked in zip(instance.widths.tolist(), _asked(instance), strict=True):
            width = instance.exact_length(units)
            exact[instance.material, plain(width)] = width
            for label, demand in asked.items():
                wanted[instance.material, plain(width), label] += demand
    made: Counter[tuple[str, float, str]] = Counter()
    cost: Length = 0
    for record in plan.records:
        rolls, pieces, material = record["rolls"], record["pieces"], record.get("material", "")
        if rolls < 1 or rolls != int(rolls):
            raise InvalidPlan(f"a pattern is cut {rolls} times")
        if material not in materials:
            raise InvalidPlan(f"no order is of the material {material!r}")
        instance = materials[material]
        named = record.get("stock", plain(instance.roll))
        if (stock := stocks.get((material, named))) is None:
            raise InvalidPlan(f"there is no roll of length {named}")
        labels = record.get("labels", [""] * len(pieces))
        if len(labels) != len(pieces):
            raise InvalidPlan(f"the pattern {pieces} has {len(labels)} labels")
        used = (len(pieces) - 1) * instance.kerf
        for (piece, label), run in groupby(zip(pieces, labels, strict=True)):
            copies = len(list(run))
            used += (exact.get((material, piece)) or Fraction(str(piece))) * copies
            made[material, piece, label] += rolls * copies
        if used > stock.length:
            raise InvalidPlan(f"the pattern {pieces} is longer than the roll")
        cost += int(rolls) * stock.cost
    for order in {**made, **wanted}:
        if made[order] != wanted[order]:
            name = " ".join(filter(None, (order[0], f"width {order[1]}", order[2] and f"({order[2]})")))
            raise InvalidPlan(f"{name} is cut {made[order]} times, not {wanted[order]}")
    return float(cost)


def draw_plan(instances: Sequence[Instance], plan: Plan, axes: "Axes") -> None:
    shown = sorted(plan.records, key=lambda record: -record["rolls"])[:_MOST_DRAWN]
    shown.sort(key=lambda record: record.get("material", ""))
    longest = float(max(instance.roll for instance in instances))
    kerfs = {instance.material: float(instance.kerf) for instance in instances}
    widths = [instance.length(width) for instance in instances for width in instance.widths]
    colours = {width: f"C{row % 10}" for row, width in enumerate(widths)}
    for line, record in enumerate(shown):
        axes.barh(line, record.get("stock", longest), color="0.9")
        start = 0.0
        for piece, label in zip(record["pieces"], record.get("labels", [""] * len(record["pieces"])), strict=True):
            axes.barh(line, piece, left=start, color=colours[piece], edgecolor="white")
            if piece > longest / 25:
                text = f"{printable(label)[: int(100 * piece / longest)]} {piece:.10g}".strip()
                axes.text(start + piece / 2, line, text, ha="center", va="center", c="white", size=6, parse_math=False)
            start += piece + kerfs[record.get("material", "")]
    names = [f"{printable(record.get('material', ''))[:30]} {record['rolls']} ×".strip() for record in shown]
    axes.set_yticks(range(len(shown)), names, size=6, parse_math=False)
    axes.set(xlim=(0, longest), ylim=(len(shown) - 0.5, -0.5), xlabel="length (waste in grey)")
    if len(shown) < len(plan.records):
        axes.set_ylabel(f"the {len(shown)} most used of {len(plan.records)} patterns")
