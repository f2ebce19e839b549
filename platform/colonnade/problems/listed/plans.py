"""Making, checking and drawing the plans of set partitioning and set covering."""

import math
from collections import Counter
from itertools import pairwise
from typing import TYPE_CHECKING

import numpy as np

from colonnade.cg.problem import InvalidPlan, Plan
from colonnade.problems.listed.instance import Instance

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_MOST_LABELS = 40


def make_plan(instance: Instance, positions: list[int]) -> Plan:
    """Lists the columns at these positions, under the instance's labels."""
    positions = sorted(positions)
    costs = [int(cost) if cost.is_integer() else cost for cost in instance.columns.costs[positions].tolist()]
    records = [
        {"column": instance.column_labels[j], "cost": cost, "rows": rows}
        for j, cost, rows in zip(positions, costs, _rows_of(instance, positions), strict=True)
    ]
    return Plan("columns", records)


def check_plan(instance: Instance, plan: Plan, covering: bool) -> float:
    """Returns the cost. Raises InvalidPlan unless the columns are the file's and cover each row as they must."""
    positions = _positions(instance, plan)
    for record, rows in zip(plan.records, _rows_of(instance, positions), strict=True):
        if list(record["rows"]) != rows and Counter(record["rows"]) != Counter(rows):
            raise InvalidPlan(f"column {record['column']} has the rows {rows}, not {record['rows']}")
    covers = np.bincount(instance.columns.take(positions).rows, minlength=instance.row_count)
    for row in np.flatnonzero(covers == 0 if covering else covers != 1)[:1].tolist():
        raise InvalidPlan(f"row {instance.row_labels[row]} is covered {covers[row]} times")
    if len(set(positions)) < len(positions):
        raise InvalidPlan("a column is chosen twice")
    return math.fsum(instance.columns.costs[positions])


def draw_plan(instance: Instance, plan: Plan, axes: "Axes") -> None:
    columns = instance.columns
    positions = sorted(_positions(instance, plan), key=lambda j: columns.entries(j)[0][0])
    size = max(1.5, min(7.0, 300 / instance.row_count))
    for line, j in enumerate(positions):
        rows = columns.entries(j)[0] + 1
        axes.plot(rows, [line] * len(rows), "s-", color=f"C{line % 10}", markersize=size, linewidth=size / 6)
    step = math.ceil(len(positions) / _MOST_LABELS)
    labels = [f"{instance.column_labels[j]} ({columns.costs[j]:.12g})" for j in positions[::step]]
    axes.set_yticks(range(0, len(positions), step), labels, size=6, parse_math=False)
    axes.set(xlim=(0, instance.row_count + 1), ylim=(len(positions), -1), xlabel="row", ylabel="column (cost)")
    axes.locator_params(axis="x", integer=True)


def _rows_of(instance: Instance, positions: list[int]) -> list[list[int | str]]:
    """Lists the labels of the rows of each of these columns."""
    chosen = instance.columns.take(positions)
    labels = [instance.row_labels[row] for row in chosen.rows.tolist()]
    return [labels[start:end] for start, end in pairwise(chosen.starts.tolist())]


def _positions(instance: Instance, plan: Plan) -> list[int]:
    positions = []
    for record in plan.records:
        if (j := instance.position(record["column"])) is None:
            raise InvalidPlan(f"there is no column {record['column']}")
        positions.append(j)
    return positions
