"""The Dantzig-Wolfe master of a model, and the way between its columns and the model's variables.

The master's rows are the model's own, the links of copied variables, the bounds of the master variables, and a
convexity row for each block. A master variable is measured from its value nearest to 0, and has a column for each way
in which it can move. If there is only one, the row of its bound is a convexity row too.
"""

import math
from collections.abc import Iterator
from dataclasses import replace

import numpy as np
from scipy.sparse import csr_matrix, vstack

from colonnade.cg.arrays import FloatArray, IntArray
from colonnade.cg.columns import Columns
from colonnade.cg.rows import AT_LEAST, AT_MOST, EXACTLY, Rows
from colonnade.cg.tree.protocol import INTEGRALITY
from colonnade.problems.linear.model import Model
from colonnade.problems.mip.blocks import MASTER, find_blocks, separated
from colonnade.problems.mip.points import Points
from colonnade.problems.mip.program import Bounds, Program


class Reformulation:
    """The master of a model in which each row belongs to a block or to the master.

    Attributes:
        program: the model with the copies of its linking variables.
        owners: the block of each variable.
        originals: for each variable, the model's variable that it is or copies.
        bounds: those of `program`, with what each block implies for its integer variables.
        is_sum: marks the variables of identical blocks, of which the master knows only the sums.
        origin: the point at which no column is in use.
        sources: for each of the first rows of the master, the row of `program` that it is one side of.
        units: for each variable, the column of one unit of it.
        variable_columns: the columns of the master variables.
        first_convexity: the row of block 0.
    """

    def __init__(self, model: Model, row_blocks: IntArray) -> None:
        self.compact = Program.of(model)
        row_blocks = np.where(np.diff(self.compact.matrix.indptr) > 0, row_blocks, MASTER)
        self.program, owners, self.originals = separated(self.compact, row_blocks)
        program, size = self.program, len(model.names)
        row_blocks = np.r_[row_blocks, np.full(len(owners) - size, MASTER)]
        self.blocks = find_blocks(program, row_blocks, owners)
        self.owners, self.bounds = owners, (program.lower.copy(), program.upper.copy())
        for number, block in enumerate(self.blocks):
            self.owners[block.variables] = number
            self.bounds[0][block.variables], self.bounds[1][block.variables] = block.program.bounds

        self.is_sum = np.array([block.copies > 1 for block in self.blocks] + [False])[self.owners]

        lower, upper, in_master = program.lower, program.upper, self.owners == MASTER
        self.origin = np.where(in_master, np.zeros(len(owners)).clip(lower, upper), 0.0)
        reaches = np.where(in_master, [upper - self.origin, self.origin - lower], 0.0)  # upwards and downwards
        ways, boxed = np.nonzero((reaches > 0) & np.isfinite(reaches))
        links = (f"copy {n + 1} of {model.names[j]}" for n, j in enumerate(self.originals[size:].tolist()))
        names = [*model.row_names, *links]
        sides = [*_sides(program, np.flatnonzero(row_blocks == MASTER))]
        self.sources = np.array([row for row, _, _ in sides], np.int64)
        self.first_convexity = len(sides) + len(boxed)
        linking = program.matrix[self.sources]
        self.rows = Rows(
            np.r_[
                np.array([side for _, _, side in sides]) - linking @ self.origin,
                reaches[ways, boxed],
                [block.copies for block in self.blocks],
            ],
            np.r_[
                [sense for _, sense, _ in sides],
                np.full(len(boxed), AT_MOST),
                [AT_MOST if block.may_rest else EXACTLY for block in self.blocks],
            ],
            [
                *(names[row] for row, _, _ in sides),
                *(
                    f"the {('upper', 'lower')[way]} bound of {model.names[j]}"
                    for way, j in zip(ways, boxed, strict=True)
                ),
                *(f"the block of {names[block.rows[0].min()]}" for block in self.blocks),
            ],
            len(sides) + np.flatnonzero(np.r_[reaches[1 - ways, boxed] <= 0, np.ones(len(self.blocks))]),
        )
        limits = csr_matrix((1.0 - 2 * ways, (np.arange(len(boxed)), boxed)), (len(boxed), len(owners)))
        units = vstack((linking, limits), "csc").sorted_indices()
        self.units = Columns(program.costs, units.indptr.astype(np.int64), units.indices.astype(np.int32), units.data)
        self.variable_columns = self.columns(
            [(MASTER, False, j, 1.0 - 2 * way) for way, j in np.argwhere(reaches > 0)[..., None]]
        )

    def columns(self, vectors: list[tuple[int, bool, IntArray, FloatArray]]) -> Columns:
        """Returns the master's columns for what `Points.gather` takes."""
        return Points.gather(vectors).columns(self.units, self.first_convexity)

    def scaled(self, block: int, ray: FloatArray) -> FloatArray:
        """Returns a multiple of a ray whose column is not tiny, so that the loop's tolerance cannot hide its gain."""
        units = self.units.take(self.blocks[block].variables[0])
        sizes = replace(units, values=np.abs(units.values)).activities(np.abs(ray), self.first_convexity)
        return ray * math.ceil(1 / (sizes.max(initial=float(np.abs(units.costs) @ np.abs(ray))) or 1.0))

    def block_bounds(self, bounds: Bounds) -> list[Bounds]:
        return [(bounds[0][block.variables[0]], bounds[1][block.variables[0]]) for block in self.blocks]

    def sums(self, points: Points, amounts: FloatArray | IntArray) -> FloatArray:
        """Returns the variables' values. The first of several identical blocks holds the sums over all of them."""
        return self.origin + np.bincount(points.variables, points.values * amounts[points.owners], len(self.origin))

    def values(self, columns: Columns, amounts: FloatArray | IntArray) -> FloatArray:
        """Returns the values of the model's variables at a solution of the master.

        Among identical blocks, the points with the same integer values fill as many copies as their amounts allow.
        """
        points = Points.of(columns)
        values = self.sums(points, amounts)
        for number, block in enumerate(self.blocks):
            if block.copies > 1:
                own = points.blocks == number
                vectors, weights, is_point = points.dense(block.variables[0])[own], amounts[own], points.is_point[own]
                copies = [
                    weights[is_point][members] @ vectors[is_point][members] / weight
                    for members, weight in patterns(
                        vectors[is_point][:, block.program.integer], weights[is_point], block.copies
                    )
                    for _ in range(math.floor(weight + 10 * INTEGRALITY))
                ][: block.copies]
                values[block.variables] = 0.0
                values[block.variables[: len(copies)]] = np.reshape(copies, (-1, vectors.shape[1]))
                values[block.variables[0]] += weights[~is_point] @ vectors[~is_point]
        return values[: len(self.compact.costs)]

    def solution(self, values: FloatArray) -> tuple[Columns, IntArray]:
        """Undoes `values` for an integer solution. It leaves out the continuous master variables, which plans refit."""
        program = self.program
        moves = np.where(program.integer, values[self.originals].round(), values[self.originals]) - self.origin
        vectors = [
            (number, True, block.variables[0], moves[own])
            for number, block in enumerate(self.blocks)
            for own in block.variables
            if moves[own].any() or not block.may_rest
        ]
        counted = np.flatnonzero((self.owners == MASTER) & program.integer & (moves != 0))
        counts = np.r_[np.ones(len(vectors)), np.abs(moves[counted])].astype(np.int64)
        return self.columns([*vectors, *((MASTER, False, j, np.sign(moves[j])) for j in counted[:, None])]), counts


def patterns(whole: FloatArray, weights: FloatArray | IntArray, copies: int) -> list[tuple[IntArray, float]]:
    """Groups points by their integer values. Returns the members and the weight of each group.

    The weight that the points leave of `copies` goes to the group of the point 0, which may have no member.
    """
    groups: dict[bytes, list[int]] = {bytes(8 * whole.shape[1]): []}
    for at, line in enumerate(whole + 0.0):
        groups.setdefault(line.tobytes(), []).append(at)
    members: list[IntArray] = [np.array(own, np.int64) for own in groups.values()]
    totals = [float(weights[own].sum()) for own in members]
    totals[0] += max(copies - sum(totals), 0.0)
    return list(zip(members[::-1], totals[::-1], strict=True))


def _sides(program: Program, rows: IntArray) -> Iterator[tuple[int, int, float]]:
    """Yields each row's number, sense and right-hand side. A range has two."""
    for row, lower, upper in zip(rows.tolist(), program.row_lower[rows], program.row_upper[rows], strict=True):
        if lower == upper:
            yield row, EXACTLY, lower
        else:
            yield from (
                (row, sense, side) for sense, side in ((AT_LEAST, lower), (AT_MOST, upper)) if math.isfinite(side)
            )
