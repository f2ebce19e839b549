"""A decomposition under the decisions of one node of the tree.

A decision on a block's variable is a bound in pricing. One on a master variable is an extra row. So is one on identical
blocks, which limits a sum over them or, once the sums are whole, a count.
"""

import math
from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numba import njit

from colonnade.cg.arrays import BoolArray, FloatArray, IntArray
from colonnade.cg.bounds import block_bound
from colonnade.cg.columns import Columns
from colonnade.cg.integer.uses import owners
from colonnade.cg.problem import TOLERANCE, Effort, Infeasible, Pricing
from colonnade.cg.rows import AT_LEAST, AT_MOST, EXACTLY, Rows
from colonnade.cg.tree.protocol import INTEGRALITY, Candidate, Constraint
from colonnade.problems.knapsack import best_distinct
from colonnade.problems.mip.blocks import MASTER
from colonnade.problems.mip.boxes import Boxes, Count, Path, inside
from colonnade.problems.mip.points import Points
from colonnade.problems.mip.program import Bounds
from colonnade.problems.mip.reformulation import Reformulation, patterns

_NOISE = 1e-9
"""A reduced cost within this share of its terms counts as zero, where a variable has no bound to multiply it by."""


class Fixed(NamedTuple):
    """The key of many bounds at once: the bytes of a table with a line (variable, lower, upper) for each."""

    table: bytes

    @classmethod
    def between(cls, old: Bounds, new: Bounds) -> list[Constraint]:
        changed = np.flatnonzero((old[0] != new[0]) | (old[1] != new[1]))
        table = np.column_stack((changed, new[0][changed], new[1][changed]))
        return [Constraint(cls(table.tobytes()), EXACTLY, 0)] if len(changed) else []


def bounds_under(master: Reformulation, constraints: Sequence[Constraint]) -> Bounds:
    """Returns the bounds that follow from the constraints and all rows. Raises Infeasible if they contradict."""
    lower, upper = master.bounds[0].copy(), master.bounds[1].copy()
    for constraint in constraints:
        if isinstance(key := constraint.key, Fixed):
            variables, least, most = np.frombuffer(key.table).reshape(-1, 3).T
            own = variables.astype(np.int64)
            lower[own], upper[own] = np.maximum(lower[own], least), np.minimum(upper[own], most)
        elif not isinstance(key, int) or master.is_sum[key]:
            continue
        elif constraint.sense == AT_LEAST:
            lower[key] = max(lower[key], constraint.bound)
        else:
            upper[key] = min(upper[key], constraint.bound)
    if (implied := master.program.implied((lower, upper))) is None:
        raise Infeasible("the rows contradict the bounds")
    return master.program.integer_part(implied)


class Node:
    """The master and its pricer under some bounds and extra rows.

    Args:
        constraints: the decisions. Those that are no extra rows must be in `bounds`.
    """

    def __init__(self, master: Reformulation, bounds: Bounds, constraints: Sequence[Constraint] = ()) -> None:
        self._master, self.bounds = master, bounds
        latest = {
            (each.key, each.sense): each
            for each in constraints
            if isinstance(each.key, Count)
            or (isinstance(each.key, int) and (master.owners[each.key] == MASTER or master.is_sum[each.key]))
        }
        self.row_constraints = list(latest.values())
        # A variable that cannot be 0 keeps its block from resting.
        self._busy = (master.owners != MASTER) & master.program.integer & ((bounds[0] > 0) | (bounds[1] < 0))
        for block in master.blocks:
            self._busy[block.variables[1:]] = False
        self._busy_counts = np.bincount(master.owners[self._busy], minlength=len(master.blocks))
        own, extra = master.rows, self.row_constraints
        senses = own.senses.copy()
        senses[master.first_convexity :][self._busy_counts > 0] = EXACTLY
        self.rows = Rows(
            np.r_[
                own.rhs, [each.bound - (master.origin[each.key] if isinstance(each.key, int) else 0) for each in extra]
            ],
            np.r_[senses, [each.sense for each in extra]],
            [*own.names, *(f"{each.key} {'≤' if each.sense == AT_MOST else '≥'}" for each in extra)],
            own.convexity,
        )

    def allows(self, columns: Columns) -> BoolArray:
        return _allowed(Points.of(columns), self._master.program.integer, *self.bounds, self._busy, self._busy_counts)

    def extend(self, columns: Columns) -> Columns:
        if not self.row_constraints or not len(columns):
            return columns
        points, size = Points.of(columns), len(self._master.rows)
        lines = []
        for key in (each.key for each in self.row_constraints):
            if isinstance(key, Count):
                values = points.dense(self._master.blocks[key.block].variables[0])
                lines.append(points.is_point & (points.blocks == key.block) & inside(values, key.path))
            else:
                lines.append(points.dense(np.array([key]))[:, 0])
        extra = Columns.from_dense(columns.costs, np.transpose(lines))
        places = np.repeat(columns.starts[1:], np.diff(extra.starts))
        rows = np.insert(columns.rows, places, size + extra.rows)
        values = np.insert(columns.values, places, extra.values)
        return Columns(columns.costs, columns.starts + extra.starts, rows, values, columns.tags)

    def price(self, duals: FloatArray, k: int, effort: Effort) -> Pricing:
        """Asks each block's oracle for its share of the k columns. Raises Infeasible if a block has no point."""
        master, first, given = self._master, self._master.first_convexity, duals
        units = master.units
        if effort.farkas:
            units, duals = replace(units, costs=np.zeros(len(units))), duals / (np.abs(duals).max() or 1.0)
            effort = replace(effort, tolerance=TOLERANCE)
        objective = units.reduced_costs(duals)
        for row, each in enumerate(self.row_constraints, len(master.rows)):
            if isinstance(each.key, int):
                objective[each.key] -= duals[row]
        share, exact = -(-k // max(len(master.blocks), 1)), True
        found: list[tuple[float, int, bool, FloatArray]] = []
        floors = np.full(len(self.rows), math.inf)
        for number, (block, leaves) in enumerate(zip(master.blocks, self._leaves, strict=True)):
            own, row = objective[block.variables[0]], first + number
            for bounds, extra_rows in leaves:
                points, floor, complete, ray = block.oracle.solve(own, bounds, share, effort)
                earned = duals[row] + sum(duals[extra] for extra in extra_rows)
                floors[row], exact = min(floors[row], floor - earned), exact and complete
                found += [
                    (value - earned, number, True, point)
                    for value, point in zip((points @ own).tolist(), points, strict=True)
                ]
                if ray is not None:
                    ray = master.scaled(number, ray)
                    found.append((float(ray @ own), number, False, ray))
            if floors[row] == math.inf:
                raise Infeasible(f"{self.rows.names[row]} has no solution")
        found.sort(key=lambda each: each[0])
        columns = master.columns([(n, is_point, master.blocks[n].variables[0], x) for _, n, is_point, x in found[:k]])
        best = best_distinct(self.extend(columns) + self._variable_columns, given, k)
        return Pricing(best, exact, -math.inf if effort.farkas else self._bound(duals, floors))

    def branching_candidates(self, columns: Columns, values: FloatArray) -> list[Candidate]:
        master, points = self._master, Points.of(columns)
        sums, candidates = master.sums(points, values), []
        distances = np.abs(sums - sums.round()) * master.program.integer
        for number, block in enumerate(master.blocks):
            if block.copies > 1 and distances[block.variables[0]].max() <= INTEGRALITY:
                own = points.is_point & (points.blocks == number)
                whole = points.dense(block.variables[0])[own] * block.program.integer
                groups = patterns(whole, values[own], block.copies)
                lines = np.array([whole[members[:1]].sum(axis=0) for members, _ in groups])
                boxes = self._boxes(number).fractional(lines, np.array([weight for _, weight in groups]))
                candidates += [Candidate(Count(number, path), count) for path, count in boxes]
        fractional = distances > INTEGRALITY
        if not candidates and not fractional.any():  # beside a huge coefficient, even a nearly whole value matters
            within = (sums > self.bounds[0]) & (sums < self.bounds[1])
            fractional = (distances > 1e-3 * INTEGRALITY) & within & ~master.is_sum
        return candidates + [Candidate(j, float(sums[j])) for j in np.flatnonzero(fractional).tolist()]

    def integer_solution(self, columns: Columns, values: FloatArray) -> tuple[Columns, IntArray]:
        return self._master.solution(self._master.values(columns, values))

    def _counts(self, block: int) -> dict[int, Path]:
        """Returns the extra rows that count copies of this block, each with its box."""
        keys = enumerate((each.key for each in self.row_constraints), len(self._master.rows))
        return {row: key.path for row, key in keys if isinstance(key, Count) and key.block == block}

    def _boxes(self, block: int) -> Boxes:
        return Boxes(self._counts(block).values())

    @cached_property
    def _leaves(self) -> list[list[tuple[Bounds, list[int]]]]:
        """For each block, the bounds of each box to search, and the extra rows that count its points."""
        leaves = []
        for number, bounds in enumerate(self._master.block_bounds(self.bounds)):
            counts = self._counts(number)
            boxes = self._boxes(number).leaves(bounds) if (bounds[0] <= bounds[1]).all() else ()
            leaves.append(
                [(own, [row for row, box in counts.items() if path[: len(box)] == box]) for path, own in boxes]
            )
        return leaves

    @cached_property
    def _variable_columns(self) -> Columns:
        return self.extend(self._master.variable_columns)

    def _bound(self, duals: FloatArray, floors: FloatArray) -> float:
        """Returns the Lagrangian bound, given a floor for the convexity row of each block."""
        own, rows = self._variable_columns, self.rows
        if len(own):
            reduced_costs, column_of = own.reduced_costs(duals), owners(own)
            limited = rows.is_convexity[own.rows]
            floors[own.rows[limited]] = reduced_costs[column_of[limited]]
            reduced_costs[column_of[limited]] = 0.0
            sizes = np.abs(own.costs) + np.bincount(column_of, np.abs(duals[own.rows] * own.values), len(own))
            if (reduced_costs < -_NOISE * sizes).any():
                return -math.inf
        return block_bound(rows, duals, floors[rows.convexity])


@njit(cache=True)
def _allowed(
    points: Points, integer: BoolArray, lower: FloatArray, upper: FloatArray, busy: BoolArray, busy_counts: IntArray
) -> BoolArray:
    """A point must have a value for each busy variable of its block, and a ray must not run into a bound."""
    allowed = np.ones(len(points.blocks), np.bool_)
    for i, block in enumerate(points.blocks):
        if block != MASTER:
            lacking = busy_counts[block] * points.is_point[i]
            for at in range(points.starts[i], points.starts[i + 1]):
                j = points.variables[at]
                value = points.values[at] * (1.0 if points.is_point[i] else np.inf)
                lacking -= busy[j] and points.is_point[i]
                allowed[i] &= not integer[j] or lower[j] <= value <= upper[j]
            allowed[i] &= lacking == 0
    return allowed
