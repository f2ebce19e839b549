"""An instance of set partitioning or set covering: a list of 0/1 columns with costs."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from colonnade.cg.arrays import FloatArray, IntArray
from colonnade.cg.columns import Columns
from colonnade.cg.problem import Reading

MAX_ROWS = 1_000_000
MAX_COLUMNS = 20_000_000
MAX_NUMBERS = 150_000_000
MAX_COST = 1e12

_MOST_DECIMALS = 4

Labels = Sequence[int | str]


@dataclass(frozen=True, eq=False)
class Instance:
    """The columns of an instance, in the order of the file. Every coefficient is 1, and no column is empty.

    Attributes:
        row_labels, column_labels: what plans and messages call them. By default they count from 1.
    """

    row_count: int
    columns: Columns
    row_labels: Labels = ()
    column_labels: Labels = ()
    reading: Reading | None = None

    def __post_init__(self) -> None:
        object.__setattr__(self, "row_labels", self.row_labels or range(1, self.row_count + 1))
        object.__setattr__(self, "column_labels", self.column_labels or range(1, len(self.columns) + 1))

    def position(self, label: int | str) -> int | None:
        """Finds the position of the column with this label, or None if there is none."""
        if isinstance(self.column_labels, range):
            return self.column_labels.index(label) if isinstance(label, int) and label in self.column_labels else None
        return self._positions.get(label)

    @cached_property
    def _positions(self) -> dict[int | str, int]:
        return {label: j for j, label in enumerate(self.column_labels)}


def from_entries(
    costs: FloatArray, rows: IntArray, columns: IntArray, row_labels: Labels, column_labels: Labels, summary: str | None
) -> Instance:
    """Builds the instance with a 1 at each of these distinct places, without the columns that cover no row.

    Raises:
        ValueError: a size or a cost is past its limit, or no column covers anything.
    """
    if len(row_labels) > MAX_ROWS or len(costs) > MAX_COLUMNS:
        raise ValueError(f"the instance is past the limits of {MAX_ROWS:,} rows and {MAX_COLUMNS:,} columns")
    if len(rows) == 0:
        raise ValueError("no column covers any row")
    for j in np.flatnonzero(~(np.abs(costs) <= MAX_COST))[:1].tolist():
        raise ValueError(f"column {column_labels[j]} costs {costs[j]:g}, but the limit is ±{MAX_COST:g}")
    sizes = np.bincount(columns, minlength=len(costs))
    for j in np.flatnonzero((sizes == 0) & (costs < 0))[:1].tolist():
        raise ValueError(f"column {column_labels[j]} has a negative cost and covers no row")
    empty = np.flatnonzero(sizes == 0).tolist()
    skipped = tuple({"what": f"column {column_labels[j]}", "why": "it covers no row"} for j in empty)
    if empty:
        column_labels = [column_labels[j] for j in np.flatnonzero(sizes).tolist()]
        summary = summary and f"{summary}; skipped the columns that cover no row ({len(empty):,})"
    starts = np.concatenate(([0], sizes[sizes > 0].cumsum()))
    listed = Columns(costs[sizes > 0], starts, rows[np.lexsort((rows, columns))].astype(np.int32), np.ones(len(rows)))
    return Instance(len(row_labels), listed, row_labels, column_labels, Reading(summary, skipped) if summary else None)


def common_step(costs: FloatArray) -> float:
    """Finds the largest decimal number of which every cost is a multiple, or 0 if they have too many digits."""
    for decimals in range(_MOST_DECIMALS + 1):
        scaled = np.round(costs * 10**decimals)
        if np.array_equal(scaled / 10**decimals, costs):
            return float(np.gcd.reduce(scaled.astype(np.int64))) / 10**decimals
    return 0.0
