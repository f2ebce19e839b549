"""Starting patterns and first-fit decreasing. Each pattern is cut from the cheapest roll that holds it."""

import numpy as np
from numba import njit

from colonnade.cg.arrays import IntArray
from colonnade.cg.columns import Columns
from colonnade.problems.csp.instance import Instance


def single_widths(instance: Instance, copies: IntArray) -> Columns:
    """Returns one pattern for each width, with this many copies of it and nothing else."""
    return _priced(instance, np.arange(len(copies) + 1), np.arange(len(copies)), copies)


def first_fit_decreasing(instance: Instance) -> tuple[Columns, IntArray]:
    """Returns patterns that meet the demand exactly, and how often to cut each. Large demands take no longer."""
    starts, rows, copies, repeats = _pack(instance.widths, instance.demands, instance.capacity)
    return _priced(instance, starts, rows, copies), repeats


def _priced(instance: Instance, starts: IntArray, rows: IntArray, copies: IntArray) -> Columns:
    sizes = np.add.reduceat(instance.widths[rows] * copies, starts[:-1])
    costs = np.empty(len(sizes))
    for capacity, stock in reversed(instance.choices):
        costs[sizes <= capacity] = float(stock.cost)
    return Columns(costs, starts, rows.astype(np.int32), copies.astype(np.float64))


@njit(cache=True)
def _next_left(skips: IntArray, item: int) -> int:
    """Finds the first item from this one on that has pieces left. `skips` points past the items that have none."""
    while skips[item] != item:
        skips[item] = skips[skips[item]]
        item = skips[item]
    return item


@njit(cache=True)
def _pack(widths: IntArray, demands: IntArray, capacity: int) -> tuple[IntArray, IntArray, IntArray, IntArray]:
    """Fills a roll with the widest pieces that fit, and repeats that pattern as often as the demands allow."""
    n, left, negated = len(widths), demands.copy(), -widths
    skips = np.arange(n + 1)
    starts, rows, copies, repeats = [0], [0][:0], [0][:0], [0][:0]
    while _next_left(skips, 0) < n:
        item = _next_left(skips, 0)
        room, times = capacity, left[item]
        while item < n:
            count = min(left[item], room // widths[item])
            rows.append(item)
            copies.append(count)
            room -= count * widths[item]
            times = min(times, left[item] // count)
            item = _next_left(skips, max(item + 1, int(np.searchsorted(negated, -room))))
        for at in range(starts[-1], len(rows)):
            left[rows[at]] -= times * copies[at]
            if left[rows[at]] == 0:
                skips[rows[at]] += 1
        starts.append(len(rows))
        repeats.append(times)
    return np.array(starts), np.array(rows), np.array(copies), np.array(repeats)
