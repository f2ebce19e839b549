"""The columns that the nodes of a tree share."""

from collections.abc import Hashable

from colonnade.cg.columns import Columns


class SharedPool:
    """A set of distinct columns of the problem. When it is full, the least recently used ones are dropped."""

    def __init__(self, capacity: int) -> None:
        self.columns = Columns.empty()
        self._capacity = capacity
        self._positions: dict[Hashable, int] = {}
        """The position of each column, in the order of their last use."""

    def add(self, columns: Columns) -> None:
        """Appends the new ones, and counts all as just used."""
        new: list[int] = []
        for j, key in enumerate(zip(columns.keys(), columns.tags or [None] * len(columns), strict=True)):
            position = self._positions.pop(key, None)
            if position is None:
                position = len(self.columns) + len(new)
                new.append(j)
            self._positions[key] = position
        if new:
            self.columns += columns.take(new)
        if len(self.columns) > self._capacity:
            kept = list(self._positions.items())[-(3 * self._capacity // 4) :]
            self.columns = self.columns.take([position for _, position in kept])
            self._positions = {key: position for position, (key, _) in enumerate(kept)}
