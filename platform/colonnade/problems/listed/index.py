"""A hash table that finds a 0/1 column in a list by its cost and rows."""

import numpy as np
from numba import njit

from colonnade.cg.arrays import BoolArray, FloatArray, IntArray
from colonnade.cg.columns import Columns

_Arrays = tuple[FloatArray, IntArray, IntArray]
_MULTIPLIER = np.uint64(0x9E3779B97F4A7C15)


class ColumnIndex:
    """The index of one list.

    Attributes:
        repeated: marks the columns that have the cost and rows of an earlier one.
    """

    def __init__(self, columns: Columns) -> None:
        self._listed = columns.costs, columns.starts, columns.rows
        self._slots = np.full(1 << (2 * len(columns)).bit_length(), -1, np.int32)
        self._hashes = _hashes(self._listed)
        self.repeated: BoolArray = _find(self._slots, self._listed, self._hashes, self._listed, self._hashes, True) >= 0

    def positions(self, columns: Columns) -> IntArray:
        """Finds where each of these columns first stands in the list. It gives -1 for one that is not listed."""
        wanted = columns.costs, columns.starts, columns.rows
        return _find(self._slots, self._listed, self._hashes, wanted, _hashes(wanted), False)


@njit(cache=True)
def _hashes(columns: _Arrays) -> IntArray:
    costs, starts, rows = columns
    hashes = np.empty(len(costs), np.uint32)
    for j in range(len(costs)):
        state = np.uint64(hash(costs[j])) * _MULTIPLIER
        for at in range(starts[j], starts[j + 1]):
            state = (state ^ np.uint64(rows[at])) * _MULTIPLIER + (state >> np.uint64(32))
        hashes[j] = (state * _MULTIPLIER) >> np.uint64(32)
    return hashes


@njit(cache=True)
def _find(
    slots: IntArray, listed: _Arrays, listed_hashes: IntArray, wanted: _Arrays, hashes: IntArray, insert: bool
) -> IntArray:
    """Looks up each wanted column by linear probing. With `insert`, one that is missing takes the free slot."""
    (costs, starts, rows), (own_costs, own_starts, own_rows) = listed, wanted
    found, mask = np.full(len(hashes), -1, np.int32), len(slots) - 1
    for j in range(len(hashes)):
        slot = hashes[j] & mask
        while found[j] < 0 and slots[slot] >= 0:
            i, slot = slots[slot], (slot + 1) & mask
            if listed_hashes[i] == hashes[j] and costs[i] == own_costs[j]:
                size = own_starts[j + 1] - own_starts[j]
                equal = starts[i + 1] - starts[i] == size
                for offset in range(size if equal else 0):
                    equal &= rows[starts[i] + offset] == own_rows[own_starts[j] + offset]
                found[j] = i if equal else -1
        if insert and found[j] < 0:
            slots[slot] = j
    return found
