"""A linear model with blocks, as a problem."""

import math
from collections.abc import Callable, Sequence
from copy import copy
from dataclasses import replace
from functools import cached_property, partial

import numpy as np

from colonnade.cg import clock
from colonnade.cg.arrays import BoolArray, FloatArray, IntArray
from colonnade.cg.columns import Columns
from colonnade.cg.master import SolverError
from colonnade.cg.objective import Objective
from colonnade.cg.problem import Effort, Infeasible, Plan, Pricing, Reading, RowGraph
from colonnade.cg.tree.protocol import INTEGRALITY, Ascent, Constraint
from colonnade.problems.in_memory import Configurable
from colonnade.problems.linear.model import Model
from colonnade.problems.mip import dec, features, plans
from colonnade.problems.mip.blocks import general_oracle
from colonnade.problems.mip.node import Fixed, Node, bounds_under
from colonnade.problems.mip.points import Points
from colonnade.problems.mip.reformulation import Reformulation
from colonnade.problems.mip.solvers import LpSolution, Scip, solve_lp
from colonnade.problems.mip.subtree import Subtree, is_searchable

_STARTING_COLUMNS_PER_BLOCK = 3
_NEARBY_NODES = 200
_SUBTREE_NODES, _SUBTREE_SHARE = 100.0, 0.3
"""The limits of the search without an LP: its nodes, except at the root, and its share of the time that is left."""


class Decomposition(Configurable):
    """A model and the block of each of its rows. A column is a point or a ray of a block, or a master variable.

    Attributes:
        master: the reformulation, with the `blocks`.
    """

    name = "mip"

    def __init__(self, model: Model, row_blocks: IntArray, lagrangian_search: bool = False) -> None:
        self.model, self.row_blocks = model, row_blocks
        self.master = master = Reformulation(model, row_blocks)
        self.rows, self.reading = master.rows, Reading("")
        shift = float(model.costs @ master.origin[: len(model.names)])
        self.stated_objective = Objective(model.sense, model.constant + shift)
        self.objective_step = plans.objective_step(master.compact)
        self._root, self._lagrangian_search = Node(master, master.bounds), lagrangian_search

    def __repr__(self) -> str:
        return f"<Decomposition: {self.reading.summary}>"

    def as_dec(self) -> str:
        """Returns the decomposition as the text of a `.dec` file."""
        return dec.text(self.model.row_names, self.row_blocks)

    def initial_columns(self) -> Columns:
        for j in np.flatnonzero(self.master.compact.lower > self.master.compact.upper)[:1]:
            raise Infeasible(f"no value of {self.model.names[j]} lies within its bounds")
        return self.master.variable_columns + self._start[1]

    def price(self, duals: FloatArray, k: int, effort: Effort) -> Pricing:
        return self._root.price(duals, k, effort)

    def cpsat_pricer(self) -> Node:
        """Returns the pricer that gives every block to CP-SAT or SCIP."""
        master = copy(self.master)
        master.blocks = [replace(own, oracle=general_oracle(own.program, own.bounded)) for own in master.blocks]
        return Node(master, master.bounds)

    def dual_guess(self) -> FloatArray:
        return self._start[0]

    def project(self, columns: Columns, duals: FloatArray) -> Columns:
        """A point's family holds the points that leave out some variables which no row of the block needs."""
        master, points = self.master, Points.of(columns)
        dropped = self._optional[points.variables] & (master.units.reduced_costs(duals)[points.variables] > 0)
        kept = np.flatnonzero(~(dropped & points.is_point[points.owners]))
        smaller = Points(*points[:2], np.searchsorted(kept, points.starts), points.variables[kept], points.values[kept])
        return smaller.columns(master.units, master.first_convexity)

    def row_scales(self) -> FloatArray:
        return features.row_scales(self.master)

    def row_graph(self, duals: FloatArray) -> RowGraph:
        return features.row_graph(self.master, self._compact_lp)

    def under(self, constraints: Sequence[Constraint]) -> Node:
        return Node(self.master, bounds_under(self.master, constraints), constraints)

    @property
    def ascend(self) -> Callable[[Sequence[Constraint], FloatArray, float, float], Ascent] | None:
        """The search without an LP, if the settings ask for it and the model suits it."""
        return None if self._subtree is None else partial(self._ascend, self._subtree)

    def plan(self, columns: Columns, counts: IntArray) -> Plan:
        return plans.make_plan(self.model, self.master.compact, self.master.values(columns, counts))

    def check(self, plan: Plan) -> float:
        return plans.check_plan(self.model, self.master.compact, plan)

    @property
    def search_near(self) -> Callable[[Columns, FloatArray, Plan | None], tuple[Columns, IntArray] | None] | None:
        """The search by SCIP. Identical blocks make that slow, and dives serve them better."""
        return None if self.master.is_sum.any() else self._search_near

    def _search_near(self, columns: Columns, values: FloatArray, best: Plan | None) -> tuple[Columns, IntArray] | None:
        """Fixes the integer variables that are whole in the LP and equal in the best plan, and gives SCIP the rest."""
        program, point = self.master.compact, self.master.values(columns, values)
        known = point.round() if best is None else plans.values_of(self.model, best)
        fixed = program.integer & (len(columns) > 0) & (np.abs(point - known) < INTEGRALITY)
        bounds = np.where(fixed, known, program.lower), np.where(fixed, known, program.upper)
        hint = None if best is None else known
        try:
            points = Scip(program).search(program.costs, bounds, 1, clock.deadline(), _NEARBY_NODES, hint).points
        except SolverError:
            return None
        return self.master.solution(points[0]) if len(points) and not len(program.violated_rows(points[0])) else None

    def _ascend(
        self, subtree: Subtree, constraints: Sequence[Constraint], duals: FloatArray, cutoff: float, deadline: float
    ) -> Ascent:
        try:
            bounds = bounds_under(self.master, constraints)
        except Infeasible:
            return Ascent(math.inf, (), Columns.empty(), duals, {})
        nodes, now = _SUBTREE_NODES if constraints else math.inf, clock.now()
        found = subtree.search(bounds, duals, cutoff, nodes, now + _SUBTREE_SHARE * (deadline - now))
        solution = None if found.point is None else self.master.solution(found.point)
        return Ascent(found.bound, Fixed.between(bounds, found.bounds), Columns.empty(), duals, {}, solution)

    @cached_property
    def _optional(self) -> BoolArray:
        """Marks the variables that can fall to 0 without breaking a row of their block."""
        marks = np.zeros(len(self.master.units), np.bool_)
        for block in self.master.blocks:
            own = block.program
            needed = (own.matrix > 0).T @ np.isfinite(own.row_lower) | (own.matrix < 0).T @ np.isfinite(own.row_upper)
            marks[block.variables[0]] = (own.lower == 0) & ~needed
        return marks

    @cached_property
    def _subtree(self) -> Subtree | None:
        wanted = self._lagrangian_search and is_searchable(self.master)
        return Subtree(self.master, self.objective_step) if wanted else None

    @cached_property
    def _compact_lp(self) -> LpSolution | None:
        return solve_lp(self.master.program, clock.deadline())

    @cached_property
    def _start(self) -> tuple[FloatArray, Columns]:
        """The duals of the compact LP, with the best columns at them. A convexity row's dual makes its best cost 0."""
        master, duals = self.master, np.zeros(len(self.rows))
        if self._compact_lp is not None:
            duals[: len(master.sources)] = self._compact_lp.duals[master.sources]
        duals = self.rows.project(duals)
        wanted = _STARTING_COLUMNS_PER_BLOCK * len(master.blocks) + len(master.variable_columns)
        columns = self.price(duals, wanted, Effort(False, clock.deadline())).columns
        least = np.full(len(duals), np.inf)
        np.minimum.at(least, columns.rows, np.repeat(columns.reduced_costs(duals), np.diff(columns.starts)))
        return self.rows.project(np.where(self.rows.is_convexity & np.isfinite(least), least, duals)), columns
