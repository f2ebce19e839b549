"""The pool of all columns that the dives have generated."""

import numpy as np

from colonnade.cg.arrays import IntArray
from colonnade.cg.columns import ColumnKey, Columns


class Pool:
    """A set of distinct columns, each with a number that never changes."""

    def __init__(self) -> None:
        self.columns = Columns.empty()
        self._numbers: dict[ColumnKey, int] = {}

    def add(self, columns: Columns) -> IntArray:
        """Returns the number of each column, whether it is new or not."""
        numbers, new = [], []
        for position, key in enumerate(columns.keys()):
            if key not in self._numbers:
                self._numbers[key] = len(self._numbers)
                new.append(position)
            numbers.append(self._numbers[key])
        if new:
            self.columns += columns.take(new)
        return np.array(numbers, dtype=np.int64)
