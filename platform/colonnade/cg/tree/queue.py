"""The queue of open nodes."""

import heapq
import math
from itertools import count

from colonnade.cg.tree.node import Node


class OpenNodes:
    """A queue that returns the node of least bound first, and among equal bounds the deepest and newest.

    Once `capacity` nodes wait, new ones go on a stack that is emptied first. That is depth-first search, so
    the open nodes never exceed the capacity by more than the depth of the tree.
    """

    def __init__(self, capacity: int) -> None:
        self._capacity = capacity
        self._heap: list[tuple[float, int, int, Node]] = []
        self._stack: list[Node] = []
        self._tickets = count()

    def __len__(self) -> int:
        return len(self._heap) + len(self._stack)

    @property
    def least_bound(self) -> float:
        return min([self._heap[0][0] if self._heap else math.inf, *(node.bound for node in self._stack)])

    def push(self, node: Node, urgent: bool = False) -> None:
        """Adds a node. An urgent one comes next, whatever its bound."""
        if urgent or len(self._heap) >= self._capacity:
            self._stack.append(node)
        else:
            heapq.heappush(self._heap, (node.bound, -node.depth, -next(self._tickets), node))

    def pop(self) -> Node:
        return self._stack.pop() if self._stack else heapq.heappop(self._heap)[-1]
