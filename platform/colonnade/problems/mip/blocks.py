"""From the block of each row to the blocks themselves: linking variables are copied, and identical blocks merged."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.sparse import csr_matrix, vstack

from colonnade.cg.arrays import IntArray
from colonnade.problems.mip.oracles.cpsat import CpSat
from colonnade.problems.mip.oracles.knapsack import Knapsack
from colonnade.problems.mip.oracles.lots import Lots
from colonnade.problems.mip.oracles.protocol import Oracle
from colonnade.problems.mip.oracles.scip import General
from colonnade.problems.mip.program import Program

MASTER = -1
"""The block of a master row or a master variable."""


@dataclass(frozen=True, eq=False)
class Block:
    """A subproblem, which stands for one or several identical blocks of the model.

    Attributes:
        program: its rows. The integer variables have the bounds that these rows imply.
        variables, rows: their numbers in the model, with a line for each copy. Columns use the first line.
        bounded: its rows and bounds are known to limit every variable.
    """

    program: Program
    variables: IntArray
    rows: IntArray
    bounded: bool
    oracle: Oracle

    @property
    def copies(self) -> int:
        return len(self.variables)

    @cached_property
    def may_rest(self) -> bool:
        """Whether 0 is a point. Then it needs no column, and the convexity row is an inequality."""
        own = self.program
        return bool((np.r_[own.lower, own.row_lower] <= 0).all() and (np.r_[own.upper, own.row_upper] >= 0).all())


def separated(program: Program, row_blocks: IntArray) -> tuple[Program, IntArray, IntArray]:
    """Gives a linking variable a copy in each further block, and a master row that keeps the copy equal to it.

    Returns:
        The program with these variables and rows appended, the block of each variable, and its original.
    """
    entries, size = program.matrix.tocoo(), len(program.costs)
    inside = row_blocks[entries.row] != MASTER
    count = int(row_blocks.max()) + 1
    pairs, pair_of = np.unique(
        entries.col[inside] * np.int64(count) + row_blocks[entries.row[inside]], return_inverse=True
    )
    variables, blocks = np.divmod(pairs, max(count, 1))
    is_copy = np.diff(variables, prepend=-1) == 0
    numbers = np.where(is_copy, size + is_copy.cumsum() - 1, variables)
    originals, copies = np.r_[np.arange(size), variables[is_copy]], int(is_copy.sum())
    owners, columns = np.full(size + copies, MASTER), entries.col.copy()
    owners[numbers], columns[inside] = blocks, numbers[pair_of]

    ends = np.tile(np.arange(copies), 2), np.r_[variables[is_copy], numbers[is_copy]]
    links = csr_matrix((np.repeat([1.0, -1.0], copies), ends), (copies, size + copies))
    matrix = vstack(
        (csr_matrix((entries.data, (entries.row, columns)), (len(row_blocks), size + copies)), links), "csr"
    )
    costs, row_lower, row_upper = (
        np.r_[each, np.zeros(copies)] for each in (program.costs, program.row_lower, program.row_upper)
    )
    lower, upper, integer = program.lower[originals], program.upper[originals], program.integer[originals]
    return Program(costs, lower, upper, integer, matrix, row_lower, row_upper), owners, originals


def find_blocks(program: Program, row_blocks: IntArray, owners: IntArray) -> list[Block]:
    """Returns the blocks of a program without linking variables. Identical ones are merged.

    A block whose integer variables have no bounds stays apart, since a ray does not say which copy it moves.
    """
    linking = program.matrix[row_blocks == MASTER].tocsc()
    found: dict[object, list[tuple[Program, IntArray, IntArray, bool]]] = {}
    for rows, variables in zip(_members(row_blocks), _members(owners), strict=True):
        own = program.part(rows, variables)
        implied = own.implied(own.bounds) or own.bounds
        own, limited = own.within(own.integer_part(implied)), np.isfinite(implied[0]) & np.isfinite(implied[1])
        shape, row_order, order = _canonical(own, _lines(linking, variables))
        key = shape if limited[own.integer].all() else len(found)
        found.setdefault(key, []).append(
            (own.part(row_order, order), variables[order], rows[row_order], bool(limited.all()))
        )
    blocks = []
    for alike in found.values():
        programs, variables_of, rows_of, bounded = zip(*alike, strict=True)
        oracle = _oracle(programs[0], bounded[0])
        blocks.append(Block(programs[0], np.array(variables_of), np.array(rows_of), bounded[0], oracle))
    return blocks


def _members(blocks: IntArray) -> Iterator[IntArray]:
    """Yields the positions of each block that has any, in order."""
    order = np.argsort(blocks, kind="stable")
    parts = np.split(order, np.flatnonzero(np.diff(blocks[order])) + 1)
    return (part for part in parts if blocks[part[0]] != MASTER)


def _lines(matrix: csr_matrix, which: IntArray) -> list[tuple[bytes, bytes]]:
    """Returns the positions and values in these rows of a CSR matrix, or in these columns of a CSC matrix."""
    spans = (slice(start, end) for start, end in zip(matrix.indptr[which], matrix.indptr[which + 1], strict=True))
    return [(matrix.indices[span].tobytes(), matrix.data[span].tobytes()) for span in spans]


def _canonical(block: Program, master_columns: list[tuple[bytes, bytes]]) -> tuple[object, IntArray, IntArray]:
    """Sorts a block's variables and rows by their content. Returns all of that content, and the two orders.

    Equal content means identical blocks. Ties keep the model's order, so some identical blocks may go unnoticed.
    """
    sums = np.asarray(block.matrix.sum(axis=0))[0]
    numbers = np.column_stack((block.costs, block.lower, block.upper, block.integer, sums)).tolist()
    variables = [(column, *line) for column, line in zip(master_columns, numbers, strict=True)]
    order = np.array(sorted(range(len(variables)), key=variables.__getitem__))
    entries = _lines(block.matrix[:, order].sorted_indices(), np.arange(len(block.row_lower)))
    rows = list(zip(entries, block.row_lower.tolist(), block.row_upper.tolist(), strict=True))
    row_order = np.array(sorted(range(len(rows)), key=rows.__getitem__))
    return (tuple(sorted(variables)), tuple(sorted(rows))), row_order, order


def general_oracle(block: Program, bounded: bool) -> Oracle:
    """Returns CP-SAT where it can take the block, and else SCIP."""
    scip = General(block, bounded)
    return (_is_whole(block, bounded) and CpSat.of(block, scip)) or scip


def _oracle(block: Program, bounded: bool) -> Oracle:
    kernel = Knapsack.of(block) if _is_whole(block, bounded) else Lots.of(block, General(block, bounded))
    return kernel or general_oracle(block, bounded)


def _is_whole(block: Program, bounded: bool) -> bool:
    return bool(bounded and block.integer.all() and (block.lower <= block.upper).all())
