"""An open node of the tree, and what it inherits from its parent."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace

import numpy as np

from colonnade.cg.arrays import FloatArray
from colonnade.cg.columns import Columns
from colonnade.cg.rows import Rows
from colonnade.cg.tree.protocol import Candidate, Constraint


@dataclass(frozen=True, eq=False, slots=True)
class WarmStart:
    """The columns and duals of an earlier LP, from which a node's LP starts.

    Attributes:
        columns: the columns that it used, as columns of the problem.
        duals: for the problem's rows.
        extra_duals: for its extra rows, by name.
    """

    columns: Columns
    duals: FloatArray
    extra_duals: Mapping[str, float] = field(default_factory=dict)

    def duals_for(self, rows: Rows) -> FloatArray:
        extra = [self.extra_duals.get(rows.names[row], 0.0) for row in range(len(self.duals), len(rows))]
        return rows.project(np.append(self.duals, extra))


@dataclass(frozen=True, eq=False, slots=True)
class Node:
    """A node of the tree, which stands for the solutions that obey its constraints.

    Attributes:
        bound: no solution of the node costs less.
        constraints: its decisions, fixings and cuts, oldest first.
        cuts: those constraints that may be dropped again.
        origin: the candidate that its parent branched on, the decision taken, and the parent's LP value.
    """

    bound: float
    start: WarmStart
    constraints: tuple[Constraint, ...] = ()
    cuts: frozenset[Constraint] = frozenset()
    depth: int = 0
    origin: tuple[Candidate, Constraint, float] | None = None

    def with_fixings(self, fixings: Iterable[Constraint]) -> "Node":
        return replace(self, constraints=(*self.constraints, *fixings))

    def with_cuts(self, cuts: Iterable[Constraint]) -> "Node":
        new = [cut for cut in dict.fromkeys(cuts) if cut not in self.cuts]
        return replace(self, constraints=(*self.constraints, *new), cuts=self.cuts.union(new))

    def without_cuts(self, constraints: Iterable[Constraint]) -> "Node":
        if not (dropped := self.cuts.intersection(constraints)):
            return self
        kept = tuple(constraint for constraint in self.constraints if constraint not in dropped)
        return replace(self, constraints=kept, cuts=self.cuts - dropped)

    def child(self, candidate: Candidate, decision: Constraint, value: float) -> "Node":
        return replace(
            self, constraints=(*self.constraints, decision), depth=self.depth + 1, origin=(candidate, decision, value)
        )
