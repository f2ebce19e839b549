"""A round of column generation as a bipartite graph of any size."""

import numpy as np

from colonnade.cg.arrays import IntArray
from colonnade.policies.features.kernels import Matrix


class Graph:
    """The input of a policy. `Features` names the last axis of each array. Treat the arrays as read-only.

    It is no tuple or dataclass, so that Gymnasium and RLlib pass it along whole, and it is equal by value,
    as RLlib requires when it joins the parts of an episode.

    Attributes:
        rows: one line for each row of the master.
        columns: one line for each master column shown, then one for each candidate, best first.
        edges: the column (first line) and row (second line) of each nonzero coefficient, column by column.
        pairs: a square table over the candidates.
        globals: the features of the instance and the round as a whole.
        coefficients: one for each edge. Demonstrations from the first release lack them.
        weights: the factor on each edge's messages in the built-in encoder; None for 1. A problem with `row_scales`
            has its coefficients here, squashed.
    """

    __slots__ = ("coefficients", "columns", "edges", "globals", "pairs", "rows", "weights")

    def __init__(
        self,
        rows: Matrix,
        columns: Matrix,
        edges: IntArray,
        pairs: Matrix,
        globals: Matrix,
        coefficients: Matrix | None = None,
        weights: Matrix | None = None,
    ) -> None:
        self.rows, self.columns, self.edges, self.pairs = rows, columns, edges, pairs
        self.globals, self.coefficients, self.weights = globals, coefficients, weights

    @property
    def candidates(self) -> int:
        return len(self.pairs)

    def __deepcopy__(self, memo: dict[int, object]) -> "Graph":
        """Returns the graph itself, since it never changes and Gymnasium copies every observation."""
        return self

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Graph) and all(
            np.array_equal(getattr(self, name), getattr(other, name)) for name in Graph.__slots__
        )

    def __repr__(self) -> str:
        return f"Graph({len(self.rows)} rows, {len(self.columns)} columns, {self.candidates} of them candidates)"
