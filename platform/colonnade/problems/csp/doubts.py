"""Refusing a cut list if a column or a row that is not understood could change the answer.

Such a column is judged by its cells. It may be a material if its values group the rows, a quantity or a multiplier if
it holds whole numbers that do not merely number the rows, and the true length if its numbers are close to the lengths.
"""

import math
import re
from itertools import pairwise

import numpy as np

from colonnade.problems.csp.columns import Column, OrderTable, spelling
from colonnade.problems.csp.headings import NO, USED_ROLES, YES, Role, heading
from colonnade.problems.units import is_length

_STOCK_NAME = re.compile(
    r"\d[\d./]{0,9}(?: ?[x×] ?\d[\d./]{0,9})+|\b(?:ipe|he[abm]|up[ne]|[rsc]hs|dn|ø) ?\d+|\bs[2-4]\d[05]|"
    r"\b(?:oak|pine|ash|beech|birch|maple|walnut|spruce|steel|stainless|alumini?um|brass|copper|pvc)\b",
    re.I,
)
"""Names such as 40x40 or IPE 200, which raise a doubt even in a label, and even if no value is repeated."""


def refuse_unknown_rows(table: OrderTable) -> None:
    """Raises InputError for a row without numbers, such as a group's title, and for one that may give the stock."""
    lengths = table.numbers(table.lengths)
    longest = max(lengths, default=0)
    for (number, cells), label, length in zip(table.rows, table.cells(table.labels), lengths, strict=True):
        role = heading(label).role
        if math.isnan(length) and not any(map(is_length, cells)) and not cells[table.lengths.place].startswith("="):
            cause = "this row has no numbers. If it names the material of the rows below, put that in a column"
        elif table.options.totals != "keep" and (role == Role.KERF or (role == Role.ROLL and length == longest)):
            cause = "this row may be the stock, the kerf or an order. If it is an order, rename it"
        else:
            continue
        raise table.source.error(f"{cause}. To leave it out, add {table.ignoring(number)}", number)


def refuse_unknown_columns(table: OrderTable) -> None:
    """Raises InputError for the first column in doubt, with each key that would use it and the key that ignores it."""
    unused = [c for c in table.columns if not c.named and c.role not in USED_ROLES and any(table.cells(c))]
    unused = [column for column in unused if column not in (table.lengths, table.demands)]
    factors = _factors_of_demand(table, unused)
    unused = [column for column in unused if column not in factors]
    doubts = [(column, uses) for column in unused if (uses := _uses(table, column)) or _may_measure(table, column)]
    doubts = [(column, uses) for column, uses in doubts if not _is_product(table, column)]
    if doubts:
        (column, uses), *others = doubts
        cause = f"{column} is not understood, and could change the answer"
        if _may_be_length(table, column):
            cause = f"more than one column could be the width to cut, {table.lengths} and {column}"
        advice = ", or ".join([*uses, f"{table.adding('ignore_columns', column)} to leave {column} out"])
        also = ", ".join(f"{other} (column {other.place + 1})" for other, _ in others[:20])
        raise table.error(f"{cause}: add {advice}" + (f". Also in doubt: {also}" if others else ""))


def _factors_of_demand(table: OrderTable, columns: list[Column]) -> list[Column]:
    """Finds the counts that the demand includes already, as a bar schedule's total includes the number of members."""
    counts = [column for column in columns if column.role == Role.DEMAND or _may_count(table, column)]
    factors = [column for column in counts if _divides(table, column, table.demands)]
    if len(factors) > 1 and np.prod([*map(table.numbers, factors)], axis=0).tolist() == table.numbers(table.demands):
        return factors
    is_total = table.demands and "total" in table.demands.meanings
    return [column for column in factors if is_total and column.meanings & {"quantity", "number"}]


def _uses(table: OrderTable, column: Column) -> list[str]:
    """Returns each way in which the column may be meant, as a key with its condition."""
    uses, position, values = [], column.place + 1, set(table.cells(column))
    if _may_be_length(table, column):
        uses.append(f"problem.width_column={position} to cut {column}")
        if "stock" in column.meanings:
            uses.append("problem.stocks=[A,B] to choose among its lengths of stock")
    if _may_count(table, column):
        may_be_total = not table.demands or _divides(table, table.demands, column)
        if table.demands and not (may_be_total and "total" in column.meanings):
            uses.append(f"{table.adding('multiplier_columns', column)} if it multiplies the quantities")
        if may_be_total:
            uses.append(f"problem.demand_column={position} if it is the whole number of pieces")
    is_switch = all(YES.fullmatch(value) or NO.fullmatch(value) for value in values if value)
    if column.role == Role.UNKNOWN and is_switch and table.varies(table.cells(column)):
        uses.append("the heading Enabled or Disabled if it switches rows on and off")
    names = [spelling(" ".join(_STOCK_NAME.findall(cell[:200]))) or None for cell in table.cells(column)]
    names_stock = 2 * names.count(None) <= len(names) and table.varies(names)
    if names_stock and len(set(names)) < len(set(map(spelling, values))):  # "Stud 2x4" and "Plate 2x4" share stock
        uses.append(f"a column Material for the stock that it names, with problem.label_column={position}")
    elif names_stock or _groups_rows(table, column, is_in_doubt=bool(uses)):
        uses.append(f"{table.adding('material_columns', column)} if its values need separate stock")
        if column is table.labels:
            uses.append(f"problem.label_column={position} if they only name the pieces")
    return uses


def _may_be_length(table: OrderTable, column: Column) -> bool:
    if (table.lengths.named and "stock" not in column.meanings) or not table.is_numeric(column):
        return False
    chosen, own = table.numbers(table.lengths), table.numbers(column)
    if column.role == Role.SIZE:  # one width for each material is no rival of lengths that vary
        is_sure = len(set(chosen)) > 1 or "cut" in table.lengths.meanings
        return not is_sure or "cut" in column.meanings or table.varies(cell or None for cell in table.cells(column))
    most = 2 if table.lengths.role in (Role.LENGTH, Role.BAR) else math.inf
    is_close = all(b / 2 <= a <= most * b for a, b in zip(own, chosen, strict=True))
    return own != chosen and (column.role in (Role.LENGTH, Role.BAR) or (column.role == Role.UNKNOWN and is_close))


def _may_count(table: OrderTable, column: Column) -> bool:
    if column.unit or "length" in column.meanings or not table.is_numeric(column):
        return False
    numbers = [number for number in table.numbers(column) if not math.isnan(number)]
    if not all(map(float.is_integer, numbers)) or max(numbers) <= 1 or table.options.demand_column == "none":
        return False
    if column.role in (Role.LABEL, Role.CODE):  # "Piece" or "Item" may count pieces, but not beside a quantity
        return not table.demands and numbers != sorted(numbers) and min(numbers) < 100
    if column.role == Role.DEMAND:  # a key chooses between two quantities
        return not (table.demands and table.demands.named and column.meanings & {"quantity", "total"})
    return column.role == Role.UNKNOWN and not _numbers_rows(table, column)


def _may_measure(table: OrderTable, column: Column) -> bool:
    """Whether the column may be a kerf, an allowance or a supply. Varied decimals, such as weights, are none."""
    is_unknown = column.role in (Role.UNKNOWN, Role.DEMAND) and table.is_numeric(column)
    if not is_unknown or not (numbers := {number for number in table.numbers(column) if number > 0}):
        return False
    is_measure = bool(column.unit or column.meanings & {"length", "size", "allowance", "stock"})
    is_measure = is_measure or ("quantity" in column.meanings and not (table.demands and table.demands.named))
    return (is_measure and "total" not in column.meanings) or (len(numbers) == 1 and not min(numbers).is_integer())


def _numbers_rows(table: OrderTable, column: Column) -> bool:
    """Whether the column merely numbers the rows. A few numbers may rise by chance, so they need more evidence."""
    numbers = table.numbers(column)
    steps, is_first = {b - a for a, b in pairwise(numbers)}, not any(table.header.fields[: column.place])
    if column.meanings <= {"number"} and table.demands and len(set(numbers)) == len(numbers):
        return is_first or all(step > 0 for step in steps)
    counts_up = steps in ({1}, {10}) and column.meanings <= {"?", "number"}
    return counts_up and (len(numbers) >= 5 or (is_first and (numbers[0] in (0, 1, 10) or numbers[0] > 100)))


def _groups_rows(table: OrderTable, column: Column, is_in_doubt: bool) -> bool:
    """Whether the column's values split the rows of one material. In a column that `is_in_doubt`, none need repeat."""
    if column.meanings & {"count", "total"}:
        return False
    values = [spelling(cell) for cell in table.cells(column)]
    if column.role not in (Role.PROPERTY, Role.SIZE, Role.CODE, Role.UNKNOWN) or not table.varies(values):
        return False
    if column.role == Role.CODE or column is table.labels:
        # A piece may be listed twice, but a name that stands beside two lengths may be the name of their stock.
        values = [value for value, _ in set(zip(values, table.cells(table.lengths), strict=True)) if value]
    elif not (values[0] and column.title):  # blanks below a first value may repeat it
        values = [value for value in values if value]
    return is_in_doubt or column.role in (Role.PROPERTY, Role.SIZE) or len(set(values)) < len(values)


def _is_product(table: OrderTable, column: Column) -> bool:
    """Whether the column is the number of pieces times the length, a price or a weight, or repeats that number."""
    multipliers = table.having(Role.MULTIPLIER)
    counts = np.prod([table.numbers(each) for each in (table.demands, *multipliers)], axis=0)
    factors = [table.lengths, *table.having(Role.REMARK, Role.WEIGHT)]
    if (multipliers or "total" in column.meanings) and np.allclose(table.numbers(column), counts):
        return True
    return any(np.allclose(table.numbers(column), counts * table.numbers(factor)) for factor in factors)


def _divides(table: OrderTable, factor: Column, multiple: Column | None) -> bool:
    return all(a and b % a == 0 for a, b in zip(table.numbers(factor), table.numbers(multiple), strict=True) if b)
