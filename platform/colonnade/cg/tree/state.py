"""The state of a node, which branching rules read."""

import math
from dataclasses import dataclass
from functools import cached_property

from colonnade.cg.columns import Columns
from colonnade.cg.master import MasterSolution
from colonnade.cg.problem import Infeasible
from colonnade.cg.tree.node import Node
from colonnade.cg.tree.probe import Probe
from colonnade.cg.tree.protocol import Candidate, Constraint
from colonnade.cg.tree.pseudocosts import Pseudocosts
from colonnade.cg.tree.relaxation import Relaxation


@dataclass(frozen=True, eq=False)
class BranchingState:
    """A node of the tree with its fractional LP solution, and the candidates that a rule can branch on.

    Attributes:
        candidates: what can be branched on. All have the same priority.
        problem: the node's LP, with the problem's `name` and features, and the node's `rows`.
        columns: the columns of its master.
        solution: the master's solution.
        node: its `depth`, `bound` and `constraints`.
        objective: the cost of the best plan so far; infinite while there is none.
        pseudocosts: what earlier branchings and probes in this tree have gained.
        deadline: the `clock.now()` at which the search ends.
    """

    candidates: list[Candidate]
    problem: Relaxation
    columns: Columns
    solution: MasterSolution
    node: Node
    objective: float
    pseudocosts: Pseudocosts
    deadline: float

    def __repr__(self) -> str:
        return f"<BranchingState at depth {self.node.depth}: {len(self.candidates)} candidates>"

    @property
    def gap(self) -> float:
        """The greatest gain that can matter: up to the best plan or, without one, the LP's own size."""
        value = self.solution.objective
        return max(self.objective - value if math.isfinite(self.objective) else abs(value), self.solution.tolerance)

    def child(self, decision: Constraint) -> Relaxation | None:
        """Returns the LP under one more decision, without columns; None if it is plainly infeasible."""
        try:
            return Relaxation(self.problem.root, self.node.with_fixings([decision]), Columns.empty())
        except Infeasible:
            return None

    def probe(self, candidate: Candidate) -> tuple[float, float]:
        """Returns how far each child's LP rises on this master's columns, at most `gap`. It updates `pseudocosts`."""
        gains = []
        for decision in candidate.children():
            child = self.child(decision)
            gains.append(self.gap if child is None else min(self._probe.gain(child), self.gap))
            self.pseudocosts.record(candidate, decision, gains[-1])
        return gains[0], gains[1]

    def score(self, gains: tuple[float, float]) -> float:
        """Scores two gains by Achterberg's product rule, each as a share of the gap."""
        down, up = (max(gain / self.gap, 1e-4) for gain in gains)
        return down * up

    @cached_property
    def _probe(self) -> Probe:
        return Probe(self.problem, self.columns, self.solution, self.deadline)
