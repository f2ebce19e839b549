"""A wide and varied pool of patterns, read from one dynamic-programming table.

Each width in turn starts a pattern, and the table completes it in the best way. Ties go to the widths
that the pool has used least, and a width that is in several patterns already is left out of the rest.
Widths descend throughout.
"""

from typing import NamedTuple

import numpy as np
from numba import njit

from colonnade.cg import clock
from colonnade.cg.arrays import FloatArray, IntArray
from colonnade.cg.columns import Columns
from colonnade.problems.knapsack import TABLE_CELLS, Knapsack, Patterns, allow_item, best_distinct, k_best

_PATTERNS_PER_WIDTH = 6
_WORK = 2.0
"""While the pool is small, new tables leave out the used-up widths. All tables hold about this many times n widths."""
_TABLE_OVERHEAD = 20
"""The fixed cost of building a table, counted in widths."""
_FAILURES = 20
"""A table is given up after this many widths in a row have led to no pattern."""
_DETOURS = 2
"""How often a pattern may fall short of the table's value, because the best width to go on with is used up."""
_NOISE = 1e-11


class Completions(NamedTuple):
    """The dynamic-programming table that completes a pattern from its first piece.

    Attributes:
        values, after: `values[after[i], c]` is the most value that can follow a piece of item i within the room c.
        best: for each item, the value of the best pattern that starts with it.
        useful: the items that can follow the first piece of such a pattern.
    """

    values: FloatArray
    after: IntArray
    best: FloatArray
    useful: IntArray


def diverse_patterns(knapsack: Knapsack, values: FloatArray, k: int, deadline: float) -> Patterns:
    """Finds the best pattern, and up to k - 1 others that are worth at least the roll's cost."""
    widths, limits, capacity, cost = knapsack
    bounded = bool(np.any((limits < capacity // widths) & (limits > 0) & (values >= 0)))
    limits = np.where(values < 0, 0, limits)
    uses = np.zeros(len(widths), np.int64)
    pool, ceiling = Columns.empty(), np.inf
    work = 0
    while work < _WORK * len(widths):
        left = np.where(uses < _PATTERNS_PER_WIDTH, limits, 0)
        if bounded:
            table = Completions(*_bounded_table(widths, values, left, capacity, TABLE_CELLS, deadline))
        else:
            table = Completions(*_unbounded_table(widths, values, left, capacity, deadline))
        if len(table.values) == 0:
            break
        order = np.argsort(-table.best, kind="stable")
        if work == 0:
            ceiling = max(float(table.best[order[0]]), 0.0)
        least = cost * (1 - _NOISE) if work else min(cost, ceiling) * (1 - _NOISE)
        firsts = order[table.best[order] >= least]
        starts, rows, copies = _patterns(
            widths, values, left, capacity, *table, bounded, firsts, least, uses, _PATTERNS_PER_WIDTH, k - len(pool)
        )
        pool += Columns(np.full(len(starts) - 1, cost), starts, rows, copies)
        work += len(table.useful) + _TABLE_OVERHEAD
        if len(pool) >= min(k, len(widths) // 2) or len(firsts) < 2 * len(starts) or ceiling <= cost:
            break
    if ceiling == np.inf:
        return Patterns(pool, ceiling, False)
    if ceiling <= cost or cost - pool.reduced_costs(values).min(initial=np.inf) >= ceiling * (1 - 10 * _NOISE):
        return Patterns(best_distinct(pool, values, k), ceiling, True)
    # The table was too large to keep whole, and what was kept led past the best pattern.
    best, _, finished = k_best(widths, values, limits, capacity, 1, deadline, TABLE_CELLS)
    return Patterns(best_distinct(Columns.from_dense(cost, best) + pool, values, k), ceiling, finished)


@njit(cache=True)
def _unbounded_table(
    widths: IntArray, values: FloatArray, limits: IntArray, capacity: int, deadline: float
) -> tuple[FloatArray, IntArray, FloatArray, IntArray]:
    """Builds the table for unbounded patterns. It has one row, and skips each item that narrower ones dominate."""
    n = len(widths)
    table, after, best = np.zeros((1, capacity + 1)), np.zeros(n, np.int64), np.full(n, -1.0)
    row, scratch = table[0], np.empty(capacity + 1)
    useful, count = np.empty(n, np.int64), 0
    for item in range(n - 1, -1, -1):
        if limits[item] > 0 and values[item] >= row[widths[item]] * (1 - _NOISE):
            count += 1
            useful[n - count] = item
            if values[item] > row[widths[item]]:
                allow_item(row, scratch, widths[item], values[item], capacity // widths[item])
                if capacity > 100_000 and clock.now() > deadline:
                    return table[:0], after, best, useful
    for item in range(n):
        if limits[item] > 0:
            best[item] = values[item] + row[capacity - widths[item]]
    return table, after, best, useful[n - count :]


@njit(cache=True)
def _bounded_table(
    widths: IntArray, values: FloatArray, limits: IntArray, capacity: int, cells: int, deadline: float
) -> tuple[FloatArray, IntArray, FloatArray, IntArray]:
    """Builds the table for bounded patterns.

    A pattern starts with its widest piece, so only narrower items follow one, in no more than the room it leaves.
    Past `cells`, neighbouring items share a row, which then overstates what can follow. `best` stays exact.
    """
    n = len(widths)
    changes = 0
    for item in range(n):
        changes += limits[item] > 0 and values[item] > 0 and 2 * widths[item] <= capacity
    stride = changes * (capacity + 1) // cells + 1
    table, after, best = np.empty((changes // stride + 2, capacity + 1)), np.zeros(n, np.int64), np.full(n, -1.0)
    table[0] = 0.0
    scratch = np.empty(capacity + 1)
    useful, count = np.empty(n, np.int64), 0
    top, changes = 0, 0
    for item in range(n - 1, -1, -1):
        width, after[item] = widths[item], top
        if limits[item] == 0:
            continue
        count += 1
        useful[n - count] = item
        for copies in range(1, limits[item] + 1):
            best[item] = max(best[item], copies * values[item] + table[top, capacity - copies * width])
        if values[item] > 0 and 2 * width <= capacity:
            size = capacity - width + 1
            if changes % stride == 0:
                top += 1
                for c in range(size):
                    table[top, c] = table[top - 1, c]
            changes += 1
            allow_item(table[top, :size], scratch, width, values[item], min(limits[item], (size - 1) // width))
            if capacity > 10_000 and changes % 16 == 0 and clock.now() > deadline:
                return table[:0], after, best, useful
    return table, after, best, useful[n - count :]


@njit(cache=True)
def _best_copies(row: FloatArray, width: int, value: float, most: int, room: int) -> tuple[int, float]:
    """Finds the number of copies, from 1 to `most`, that is best together with what follows. Returns its value too."""
    count, best = 0, -1.0
    for copies in range(min(most, room // width), 0, -1):
        total = copies * value + row[room - copies * width]
        if total > best * (1 + _NOISE):
            count, best = copies, total
    return count, best


@njit(cache=True)
def _most_copies(row: FloatArray, width: int, value: float, room: int) -> int:
    """Finds the most copies that are as good as one. The row allows this item too, so more are never better."""
    enough = (value + row[room - width]) * (1 - _NOISE)
    low, high = 1, room // width
    while low < high:
        middle = (low + high + 1) // 2
        if middle * value + row[room - middle * width] >= enough:
            low = middle
        else:
            high = middle - 1
    return low


@njit(cache=True)
def _patterns(
    widths: IntArray,
    values: FloatArray,
    limits: IntArray,
    capacity: int,
    table: FloatArray,
    after: IntArray,
    best: FloatArray,
    useful: IntArray,
    bounded: bool,
    firsts: IntArray,
    least: float,
    uses: IntArray,
    share: int,
    k: int,
) -> tuple[IntArray, IntArray, FloatArray]:
    """Builds up to k patterns worth at least `least`, in compressed sparse form, and counts their items in `uses`."""
    n = len(widths)
    starts, rows, copies = [0], [np.int32(0)][:0], [0.0][:0]
    counts = np.zeros(n, np.int64)
    failures = 0
    for first in firsts:
        if uses[first] >= share or len(starts) > k or failures > _FAILURES:
            continue
        item, room, value, place = first, capacity, 0.0, 0
        promised, detours = best[first], 0
        while item >= 0:
            if bounded:
                count = _best_copies(table[after[item]], widths[item], values[item], limits[item], room)[0]
            else:
                count = _most_copies(table[0], widths[item], values[item], room)
            counts[item] += count
            room, value = room - count * widths[item], value + count * values[item]
            while place < len(useful) and (widths[useful[place]] > room or (bounded and useful[place] <= item)):
                place += 1
            item, gain = -1, 0.0
            for other in useful[place:]:
                if uses[other] < share:
                    total = values[other] + table[after[other], room - widths[other]]
                    if bounded and limits[other] > 1:
                        total = _best_copies(table[after[other]], widths[other], values[other], limits[other], room)[1]
                    tie = total >= gain * (1 - _NOISE) and (item < 0 or uses[other] < uses[item])
                    if tie or total > gain * (1 + _NOISE):
                        item, gain = other, total
            detours += value + gain < promised * (1 - _NOISE)
            promised = value + gain
            if promised < least or detours > _DETOURS:
                break
        for item in range(n):
            if counts[item] > 0 and value >= least:
                rows.append(np.int32(item))
                copies.append(float(counts[item]))
                uses[item] += 1
            counts[item] = 0
        failures += 1
        if value >= least:
            starts.append(len(rows))
            failures = 0
    return np.array(starts), np.array(rows), np.array(copies)
