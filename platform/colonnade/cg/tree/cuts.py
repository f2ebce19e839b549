"""Separators, which decide the families of valid inequalities that the tree adds."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Protocol

from colonnade.cg.abilities import offers
from colonnade.cg.arrays import FloatArray
from colonnade.cg.columns import Columns
from colonnade.cg.problem import Problem
from colonnade.cg.tree.protocol import Constraint, HasBranching, HasCuts, NodeProblem
from colonnade.errors import require, require_choice
from colonnade.settings import Settings


class Separator(Protocol):
    """Finds cuts. The problem must understand their keys, since it prices under them."""

    def families(self, node: NodeProblem) -> Sequence[str]:
        """Returns the names of the families to separate at this node, cheapest first."""
        ...

    def separate(
        self, family: str, node: NodeProblem, columns: Columns, values: FloatArray, deadline: float
    ) -> Sequence[Constraint]:
        """Returns cuts that this LP solution violates and that every integer solution obeys."""
        ...


@dataclass(frozen=True)
class ProblemCuts(Settings, section="cuts"):
    """Separates the problem's own cuts.

    Attributes:
        only: the families to use; None for all that the problem has.
    """

    only: Sequence[str] | None = None

    def accept(self, problem: Problem) -> None:
        for family in self.only or ():
            root = problem.under(()) if offers(problem, HasBranching) else None
            known = root.cut_families if offers(root, HasCuts) else ()
            require(known, f"cuts.only: the problem {problem.name} has no cuts")
            require_choice("each of cuts.only", family, known)

    def families(self, node: NodeProblem) -> Sequence[str]:
        known = node.cut_families if offers(node, HasCuts) else ()
        return [family for family in known if self.only is None or family in self.only]

    def separate(
        self, family: str, node: NodeProblem, columns: Columns, values: FloatArray, deadline: float
    ) -> Sequence[Constraint]:
        assert offers(node, HasCuts)
        return node.separate(family, columns, values, deadline)
