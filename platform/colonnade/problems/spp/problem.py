"""The set-partitioning master: one equality for each row."""

from colonnade.cg.arrays import IntArray
from colonnade.cg.columns import Columns
from colonnade.cg.rows import EXACTLY
from colonnade.problems.listed.listing import as_solution
from colonnade.problems.listed.problem import ListedProblem


class SetPartitioning(ListedProblem):
    """Set partitioning on one instance."""

    name = "spp"
    sense = EXACTLY

    def incumbent(self) -> tuple[Columns, IntArray] | None:
        return as_solution(self.rows, self._listing.greedy())
