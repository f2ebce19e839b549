"""Refusing a cut list if a column that is not understood could change the answer."""

import math
import re

import numpy as np

from colonnade.problems.csp.columns import Column, OrderTable, spelling
from colonnade.problems.csp.headings import DEMAND_ROLES

YES = re.compile(r"true|t|yes|y|1(\.0+)?|x|on|✓|✔|☑|enabled|active|included?|open|ja|j|wahr|oui|vrai|s[iíì]|да", re.I)
NO = re.compile(r"false|f|no|n|0(\.0+)?|-|off|✗|disabled|inactive|excluded?|cancell?ed|nein|falsch|non|faux|нет", re.I)
_SETTLED_ROLES = ("material", "multiplier", "kerf", "unit", "enabled", "disabled", "remark", "reference", "weight")
_STOCK_NAME = re.compile(
    r"\d[\d./]{0,9}(?: ?[x×] ?\d[\d./]{0,9})+|\b(?:ipe|he[abm]|up[ne]|[rsc]hs|dn|ø) ?\d+|\bs[2-4]\d[05]|"
    r"\b(?:oak|pine|ash|beech|birch|maple|walnut|spruce|steel|stainless|alumini?um|brass|copper|pvc)\b",
    re.I,
)


def refuse_unknown_columns(table: OrderTable) -> None:
    """Raises InputError for the first column in doubt, with each key that would use it and the key that ignores it."""
    unused = [c for c in table.columns if not c.named and c.role not in _SETTLED_ROLES and any(table.cells(c))]
    unused = [c for c in unused if c not in (table.lengths, table.demands) and not _is_product(table, c)]
    factors = [column for column in unused if column.role in DEMAND_ROLES or _may_count(table, column)]
    if len(factors) > 1 and np.prod([*map(table.numbers, factors)], axis=0).tolist() == table.numbers(table.demands):
        unused = [column for column in unused if column not in factors]  # the quantity includes them already
    if doubts := [(column, uses) for column in unused if (uses := _uses(table, column))]:
        (column, uses), *others = doubts
        cause = f"{column} is not understood, and could change the answer"
        if _may_be_length(table, column):
            cause = f"more than one column could be the width to cut, {table.lengths} and {column}"
        advice = ", or ".join([*uses, f"{table.adding('ignore_columns', column)} to leave {column} out"])
        also = ", ".join(f"{other} (column {other.place + 1})" for other, _ in others[:20])
        cause += f": add {advice}" + (f". Also in doubt: {also}" if others else "")
        raise table.source.error(cause, table.header.number or None)


def _uses(table: OrderTable, column: Column) -> list[str]:
    """Returns each way in which the column may be meant, as a key with its condition."""
    uses, position, cells = [], column.place + 1, table.cells(column)
    if column.role == "stock":
        advice = [
            f"problem.width_column={position} to cut {column}",
            "problem.stocks=[A,B] to choose among its lengths",
        ]
        return advice if not table.options.stocks and table.varies(cell or None for cell in cells) else []
    if _may_be_length(table, column):
        uses.append(f"problem.width_column={position} to cut {column}")
    if _may_count(table, column):
        if table.demands:
            uses.append(f"{table.adding('multiplier_columns', column)} if it multiplies {table.demands}")
        if not any(np.less(table.numbers(column), table.numbers(table.demands))) or not table.demands:
            uses.append(f"problem.demand_column={position} if it is the whole number of pieces")
    if _may_be_material(table, column):
        key = table.adding("material_columns", column)
        uses.append(f"{key} if each value needs its own stock (if some share one, add a column Material)")
    is_yes_or_no = all(YES.fullmatch(cell) or NO.fullmatch(cell) for cell in cells if cell)
    if column.role == "unknown" and is_yes_or_no and len({bool(YES.fullmatch(cell)) for cell in cells}) > 1:
        uses.append("the heading Enabled or Disabled if it switches rows on and off")
    if _may_be_setting(table, column):
        uses.append("problem.kerf or problem.capacity too if it gives one of them")
    if uses and column is table.labels:
        uses.append(f"problem.label_column={position} if it only names the pieces")
    return uses


def _may_be_length(table: OrderTable, column: Column) -> bool:
    """Whether the column is a second length, or has unknown numbers that are as great as the lengths."""
    if table.lengths.named or not table.is_numeric(column) or table.numbers(column) == table.numbers(table.lengths):
        return False
    if column.role == "size":  # one width for each material is no rival of lengths that vary
        return table.varies(table.cells(column)) or not table.varies(table.cells(table.lengths))
    is_greater = not any(np.less(table.numbers(column), table.numbers(table.lengths)))
    is_measure = bool(column.meanings & {"length", "measure"}) and "weight" not in column.meanings
    return column.role in ("length", "unknown") and (is_measure or is_greater)


def _may_count(table: OrderTable, column: Column) -> bool:
    """Whether the column holds whole numbers that do not merely number the rows."""
    if (
        column.role not in ("unknown", "label", "code", "number", *DEMAND_ROLES)
        or table.options.demand_column == "none"
    ):
        return False
    numbers = [number for number in table.numbers(column) if not math.isnan(number)]
    if not table.is_numeric(column) or not all(map(float.is_integer, numbers)) or not any(numbers):
        return False
    if set(numbers) == {1} and "quantity" not in column.meanings:
        return False
    if column.role in DEMAND_ROLES:  # a key chooses between two plain quantities
        return not (table.options.demand_column and column.meanings <= {"quantity", "total"})
    is_first, is_distinct = not any(table.header.fields[: column.place]), len(set(numbers)) == len(numbers)
    if column.role in ("label", "code"):  # "Piece" or "Item" may count pieces, but not beside a quantity
        return not table.demands and not (is_first and is_distinct)
    if column.role == "number" and table.demands:
        return not (is_distinct and (is_first or numbers == sorted(numbers)))
    return not (is_first and numbers in (list(range(len(numbers))), list(range(1, len(numbers) + 1))))


def _may_be_material(table: OrderTable, column: Column) -> bool:
    """Whether the column names different kinds of stock, or its values group the rows of one material."""
    cells, values = table.cells(column), [spelling(cell) for cell in table.cells(column)]
    if column.role in ("length", *DEMAND_ROLES) or not table.varies(values):
        return False
    if column.meanings & {"material", "size", "stock", "property", "weight"}:
        return True
    if table.varies(spelling(" ".join(_STOCK_NAME.findall(cell[:200]))) or None for cell in cells):
        return True
    if column.role == "label":  # a plain word such as "Rail" names pieces of many lengths, but a code may name stock
        values = [spelling(cell) if re.search(r"\d|[A-Z]{2}", cell) else "" for cell in cells]
    if column.role in ("label", "code") or column is table.labels:  # a piece may be listed twice
        values = [value for value, _ in set(zip(values, table.cells(table.lengths), strict=True)) if value]
    elif not values[0]:  # blanks below a first value may repeat it
        values = list(filter(None, values))
    return len(set(values)) < len(values)


def _may_be_setting(table: OrderTable, column: Column) -> bool:
    """Whether the column holds a single number other than 0 and 1, or is a note in the margin."""
    values = set(table.cells(column))
    is_constant = table.is_numeric(column) and len(values - {""}) == 1 and not values & {"0", "1"}
    return column.role == "unknown" and (is_constant or (not column.title and "" in values))


def _is_product(table: OrderTable, column: Column) -> bool:
    """Whether the column is a total length, or the number of pieces times a length, a price or a weight."""
    if "total" in column.meanings and column.meanings & {"length", "size", "measure"}:
        return True
    multipliers = table.having("multiplier")
    counts = np.prod([table.numbers(each) for each in (table.demands, *multipliers)], axis=0)
    factors = [table.numbers(factor) for factor in (table.lengths, *table.having("remark", "weight"))]
    factors += [table.numbers(None)] if multipliers or "total" in column.meanings else []
    return any(np.allclose(table.numbers(column), counts * factor) for factor in factors)
