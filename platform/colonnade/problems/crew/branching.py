"""Branching on follow-on pairs: the key (u, v) counts the duties in which trip v comes right after trip u.

Once all these counts are whole, each trip has at most one follower, and so the duties are whole too.
"""

from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property
from typing import Any

import numpy as np

from colonnade.cg.arrays import BoolArray, FloatArray, IntArray
from colonnade.cg.columns import Columns
from colonnade.cg.problem import Effort, Infeasible, Pricing
from colonnade.cg.rows import AT_MOST
from colonnade.cg.tree.protocol import Candidate, Constraint
from colonnade.problems.crew.contraction import Contraction
from colonnade.problems.crew.instance import NONE
from colonnade.problems.crew.pricing import GraphPricer
from colonnade.problems.listed.branching import fractional_pairs


class GraphNode:
    """The trip graph under the constraints of a node.

    Raises:
        Infeasible: a trip must have two followers or two predecessors, or a pair is both required and forbidden.
    """

    def __init__(self, pricer: GraphPricer, constraints: Sequence[Constraint]) -> None:
        self.rows, self._root = pricer.rows, pricer
        self._count = count = len(pricer.duties.network.opens)
        keys: list[Any] = [each.key for each in constraints]
        pairs = np.array([u * count + v for u, v in keys], dtype=np.int64)
        apart = np.array([each.sense == AT_MOST for each in constraints], dtype=np.bool_)
        self._forbidden, required = pairs[apart], np.unique(pairs[~apart])
        tails, heads = np.divmod(required, count)
        if min(len(set(tails)), len(set(heads))) < len(required) or np.isin(required, self._forbidden).any():
            raise Infeasible("the decisions on which trip follows which contradict each other")
        self._after, self._before = np.full((2, len(self.rows)), NONE)
        self._after[tails], self._before[heads] = heads, tails

    def price(self, duals: FloatArray, k: int, effort: Effort) -> Pricing:
        return self._pricer.price(duals, k, effort)

    def allows(self, columns: Columns) -> BoolArray:
        rows, after = columns.rows.astype(np.int64), self._followers(columns)
        before = np.roll(np.where(after == NONE, NONE, rows), 1)
        wrong = (after != NONE) & np.isin(rows * self._count + after, self._forbidden)
        for required, actual in ((self._after[rows], after), (self._before[rows], before)):
            wrong |= (required != NONE) & (required != actual)
        return np.diff(np.append(0, wrong.cumsum())[columns.starts]) == 0

    def branching_candidates(self, columns: Columns, values: FloatArray) -> Sequence[Candidate]:
        after = self._followers(columns)
        pairs, amounts = columns.rows.astype(np.int64) * self._count + after, values.repeat(np.diff(columns.starts))
        return fractional_pairs(pairs[after != NONE], amounts[after != NONE], self._count)

    @cached_property
    def _pricer(self) -> GraphPricer:
        contraction = Contraction(self._root.duties.network, self._after[: self._count], self._forbidden)
        return replace(self._root, contraction=contraction)

    def _followers(self, columns: Columns) -> IntArray:
        """Returns, for each entry, the next trip of its duty."""
        after = np.roll(columns.rows, -1).astype(np.int64)
        after[columns.starts[1:] - 1] = NONE
        after[after >= self._count] = NONE
        return after
