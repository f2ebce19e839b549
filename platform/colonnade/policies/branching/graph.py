"""A node of the tree as a graph of decisions and columns. It uses only the branching protocol, so it names no problem.

Each candidate has two decisions, down and then up. A decision is joined to the columns in use that it bars. If it bars
none, it is joined to those in the row of its child that the node's solution violates most.
"""

from collections.abc import Sequence
from contextlib import suppress
from typing import NamedTuple

import numpy as np

from colonnade.cg.arrays import BoolArray, FloatArray, IntArray
from colonnade.cg.columns import Columns
from colonnade.cg.master import ZERO
from colonnade.cg.problem import Infeasible
from colonnade.cg.rows import EXACTLY
from colonnade.cg.tree.protocol import Constraint
from colonnade.cg.tree.state import BranchingState

_REACHES = {"near": 0.1, "middle": 0.5, "far": 2.5}
"""Three scales of reduced cost, in multiples of the median. Below its scale, a column counts as easy to bring in."""

DECISION_FEATURES = (
    *("is_up", "distance", "value", "depth", "pseudocost", "observations"),
    *("is_row", "is_infeasible", "violation", "used_share", "unused_share", "cost", "common_rows", "common_duals"),
    *(f"{reach}_{name}" for reach in _REACHES for name in ("stiffness", "repair_cost")),
)
COLUMN_FEATURES = ("value", "fractionality", "cost", "size", "duals", "overlap")

_MOST_ROWS = 400
_UNUSED_PER_ROW = 3
_TINY = 1e-9


class BranchingGraph(NamedTuple):
    """A node of the tree, as a bipartite graph of branching decisions and columns.

    Attributes:
        decisions: the `DECISION_FEATURES`. Lines 2i and 2i + 1 belong to candidate i.
        columns: the `COLUMN_FEATURES` of the columns in use.
        edges: for each decision and column, whether they are joined.
    """

    decisions: np.ndarray
    columns: np.ndarray
    edges: BoolArray


def observe(state: BranchingState, positions: Sequence[int]) -> BranchingGraph:
    """Returns the graph of these candidates, in this order. It solves no LP, and does not change the state."""
    lp = _LocalLp(state)
    candidates = [state.candidates[position] for position in positions]
    pairs = [(candidate, decision) for candidate in candidates for decision in candidate.children()]
    quantities, violations, is_row, is_infeasible = map(np.array, zip(*(lp.effect(d) for _, d in pairs), strict=True))
    edges, unused = np.hsplit(quantities != 0, [lp.used])
    values, costs, holds = lp.values[: lp.used], np.abs(lp.columns.costs[: lp.used]), lp.matrix[: lp.used] != 0
    duals, counts = _relative(np.abs(lp.duals)), edges.sum(axis=1)
    common = (edges.astype(np.float64) @ holds == counts[:, None]) & (counts > 0)[:, None]
    decisions = [
        np.tile([0, 1], len(candidates)),
        [abs(candidate.value - decision.bound) for candidate, decision in pairs],
        np.log1p([abs(candidate.value) for candidate, _ in pairs]),
        np.full(len(pairs), np.log1p(state.node.depth)),
        _log_relative(np.ravel([state.pseudocosts.estimate(candidate) for candidate in candidates])),
        np.log1p([state.pseudocosts.observations(candidate) for candidate, _ in pairs]),
        is_row,
        is_infeasible,
        np.log1p(violations),
        _log_relative(counts),
        _log_relative(unused.sum(axis=1)),
        edges @ (values * _relative(costs)) / (edges @ values + _TINY),
        np.log1p(common.sum(axis=1)),
        common @ duals / np.maximum(common.sum(axis=1), 1),
        *(_log_relative(each) for reach in _REACHES.values() for each in lp.repairs(quantities, violations, reach)),
    ]
    sizes = np.maximum(holds.sum(axis=1), 1)
    columns = [
        np.log1p(values),
        np.abs(values - np.round(values)),
        _relative(costs),
        _relative(sizes),
        holds @ duals / sizes,
        np.log1p(holds @ holds.sum(axis=0) / sizes),
    ]
    return BranchingGraph(_table(decisions), _table(columns), edges)


class _LocalLp:
    """The node's LP near its solution: the `used` columns, and after them the unused ones of least reduced cost."""

    def __init__(self, state: BranchingState) -> None:
        solution, rows = state.solution, state.problem.rows
        in_use = solution.values > ZERO
        ranking = np.lexsort((solution.reduced_costs, ~in_use))
        self._state, self.used = state, int(in_use.sum())
        near = ranking[: self.used + _UNUSED_PER_ROW * min(len(rows), _MOST_ROWS)]
        self.columns, self.values = state.columns.take(near), np.where(in_use, solution.values, 0.0)[near]
        self._originals = state.problem.original(self.columns)
        # A large master is cut down to the rows that hold the most of its fractional part.
        unsettled = self.columns.activities(np.abs(self.values - np.round(self.values)), len(rows))
        kept = np.argsort(-np.abs(unsettled), kind="stable")[:_MOST_ROWS]
        self.matrix, self.duals = _dense(self.columns, kept, len(rows)), solution.duals[kept]
        self._slacks = np.abs(self.columns.activities(self.values, len(rows)) - rows.rhs)[kept]
        self._has_slack = rows.senses[kept] != EXACTLY
        self._reduced_costs = np.maximum(solution.reduced_costs[near], 0.0)
        positive = self._reduced_costs[self._reduced_costs > solution.tolerance]
        self._typical = float(np.median(positive)) if len(positive) else state.gap

    def effect(self, decision: Constraint) -> tuple[FloatArray, float, bool, bool]:
        """Describes what a decision does to the LP's solution.

        Returns the coefficients of a linear quantity that the decision changes, by how much it must change, whether it
        is a row of the child, and whether the child is infeasible.
        """
        quantity = np.zeros(len(self.values))
        # These columns obey the node's other constraints, so the decision alone is asked, which is far cheaper.
        with suppress(Infeasible):
            barred = ~self._state.problem.root.under([decision]).allows(self._originals)
            if barred[: self.used].any():
                return barred.astype(np.float64), float(self.values @ barred), False, False
        if (child := self._state.child(decision)) is None:
            return quantity, 0.0, False, True
        allowed, columns, rows = child.node_problem.allows(self._originals), child.admitted(self._originals), child.rows
        activities = columns.activities(self.values[allowed], len(rows))
        violations = np.maximum(rows.lower - activities, activities - rows.upper)
        row = violations.argmax(keepdims=True)
        quantity[allowed] = _dense(columns, row, len(rows))[:, 0]
        return quantity, max(float(violations.max()), 0.0), True, False

    def repairs(self, quantities: FloatArray, violations: FloatArray, reach: float) -> tuple[FloatArray, FloatArray]:
        """Returns the length and the cost of the shortest step that changes each quantity enough and keeps the rows.

        Length is measured as in an affine scaling method: a variable moves easily if its value is large or its reduced
        cost small. With those weights W, the step for a quantity q is along W(q - Aᵀy), where AWAᵀy = AWq. So one
        linear system serves all the decisions, where strong branching needs an LP for each.
        """
        scale, slack_costs = reach * self._typical, np.abs(self.duals)
        weights = (self.values + 0.2 * scale / (scale + self._reduced_costs)) ** 2
        slack_weights = self._has_slack * (self._slacks + 0.2 * scale / (scale + slack_costs)) ** 2
        weighted = self.matrix.T * weights
        normal = weighted @ self.matrix + np.diag(slack_weights)
        normal += np.diag(1e-8 * normal.diagonal() + _TINY)  # rows may depend on each other
        prices = np.linalg.solve(normal, weighted @ quantities.T).T
        residuals = quantities - prices @ self.matrix.T
        freedom = residuals**2 @ weights + prices**2 @ slack_weights + 1e-6
        costs = np.abs(residuals) @ (weights * self._reduced_costs) + np.abs(prices) @ (slack_weights * slack_costs)
        return violations / np.sqrt(freedom), violations * costs / freedom


def _dense(columns: Columns, rows: IntArray, row_count: int) -> FloatArray:
    """Returns a dense matrix with a line for each column, which holds its coefficients in these rows."""
    places = np.full(row_count, len(rows))
    places[rows] = np.arange(len(rows))
    matrix = np.zeros((len(columns), len(rows) + 1))
    matrix[np.repeat(np.arange(len(columns)), np.diff(columns.starts)), places[columns.rows]] = columns.values
    return matrix[:, :-1]


def _relative(amounts: np.ndarray) -> FloatArray:
    """Divides the amounts by their mean, so that neither the unit of cost nor the size of the instance matters."""
    return np.asarray(amounts / (amounts.mean() or 1.0))


def _log_relative(amounts: np.ndarray) -> FloatArray:
    logarithms = np.log(_relative(amounts) + 0.01)
    return np.asarray(logarithms - logarithms.mean())


def _table(features: list) -> np.ndarray:
    return np.column_stack(features).clip(-10, 10).astype(np.float32)
