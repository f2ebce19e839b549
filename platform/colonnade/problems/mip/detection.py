"""Finding the blocks of a model that comes without a decomposition.

Rows fall into classes by name and by shape. Each union of a few classes is tried as the master, and the connected
components of the other rows are the blocks.
"""

import re
from collections.abc import Iterator
from itertools import combinations

import numpy as np
from scipy.sparse import coo_matrix
from scipy.sparse.csgraph import connected_components

from colonnade.cg.arrays import BoolArray, IntArray
from colonnade.problems.linear.model import Model
from colonnade.problems.mip.blocks import MASTER

_MOST_CLASSES, _MOST_IN_MASTER = 9, 4
_WORK = 3e7
"""The coefficients times the masters tried for each kind of class. A large model gets fewer tries."""
_MOST_LONG_ROWS = 0.2
"""A master of the longest rows, whatever their classes, may hold this share of all rows."""
_LARGEST_BLOCK, _LEAST_IN_BLOCKS = 0.8, 0.5
"""Shares of the variables."""
_WEAK = 0.1
"""The worth of a variable in a block whose LP is plainly integer, so that it cannot raise the bound."""


def detect(model: Model) -> IntArray:
    """Returns the block of each row. Raises ValueError if no master leaves useful blocks."""
    tried, best, best_score, tightens = set(), None, 0.0, _tightening_rows(model)
    for master in _masters(model):
        if (key := np.packbits(master).tobytes()) not in tried:
            tried.add(key)
            score, row_blocks = _scored(model, master, tightens)
            if score > best_score:
                best, best_score = row_blocks, score
    if best is None:
        raise ValueError(
            "the model has no useful block structure: no class of constraints splits the others into blocks. "
            "If you know of blocks, give them with problem.blocks=FILE.dec"
        )
    return best


def components(rows: IntArray, columns: IntArray, row_count: int, column_count: int) -> IntArray:
    """Numbers the rows from 0, so that rows which are joined by these entries get the same number."""
    size = row_count + column_count
    graph = coo_matrix((np.ones(len(rows), np.bool_), (rows, row_count + columns)), (size, size))
    return np.unique(connected_components(graph, directed=False)[1][:row_count], return_inverse=True)[1]


def _masters(model: Model) -> Iterator[BoolArray]:
    lengths = np.bincount(model.rows, minlength=len(model.row_names))
    tries = max(int(_WORK / (len(model.rows) + len(lengths) + 1)), _MOST_CLASSES)
    yield np.zeros(len(lengths), np.bool_)
    for classes in _classes(model, lengths):
        entries = np.bincount(classes, lengths)
        largest = np.argsort(-entries, kind="stable")[:_MOST_CLASSES]
        unions = [own for size in range(1, _MOST_IN_MASTER + 1) for own in combinations(largest, size)]
        for union in unions[:tries]:
            yield np.isin(classes, union)
        for one in largest:
            yield classes != one
    for least in np.unique(lengths)[::-1][:tries]:
        if (lengths >= least).mean() <= _MOST_LONG_ROWS:
            yield lengths >= least


def _classes(model: Model, lengths: IntArray) -> Iterator[IntArray]:
    """Yields a class for each row: by its name without indices, by its shape, and by its shape and length."""
    stems = [re.sub(r"[(\[].*|\d+", "", name) for name in model.row_names]
    yield np.unique(stems, return_inverse=True)[1]
    yield np.unique([stem.partition("_")[0] for stem in stems], return_inverse=True)[1]
    marks = (
        model.values != 1,
        np.abs(model.values) != 1,
        model.is_integer[model.columns],
        ~model.is_integer[model.columns],
    )
    lower, upper = model.row_lower, model.row_upper
    shape = [np.isfinite(lower), np.isfinite(upper), *(_any_in_row(model, mark) for mark in marks)]
    for table in (shape, [*shape, (lower == 1) | (upper == 1)], [*shape, lengths]):
        yield np.unique(np.column_stack(table), axis=0, return_inverse=True)[1].ravel()


def _any_in_row(model: Model, marks: BoolArray) -> BoolArray:
    return np.bincount(model.rows[marks], minlength=len(model.row_names)) > 0


def _tightening_rows(model: Model) -> BoolArray:
    """Marks the rows with an integer variable and a coefficient that is not ±1."""
    return _any_in_row(model, np.abs(model.values) != 1) & _any_in_row(model, model.is_integer[model.columns])


def _scored(model: Model, master: BoolArray, tightens: BoolArray) -> tuple[float, IntArray]:
    """Returns a score, which is 0 for a useless decomposition, and the block of each row.

    The score grows with the variables in blocks that can raise the bound, and falls with large blocks and
    a large master.
    """
    inside, size = ~master[model.rows], len(model.names)
    blocks = components(model.rows[inside], model.columns[inside], len(master), size)
    owners = np.full(size, MASTER)
    owners[model.columns[inside]] = blocks[model.rows[inside]]
    counts = np.bincount(owners[owners != MASTER], minlength=len(master))
    shares = np.where(counts > 1, counts / size, 0.0)
    row_blocks = np.where(shares[blocks] > 0, blocks, MASTER)
    if np.count_nonzero(shares) < 2 or shares.max() > _LARGEST_BLOCK or shares.sum() < _LEAST_IN_BLOCKS:
        return 0.0, row_blocks
    strong = np.bincount(blocks, tightens, len(master)) > 0
    several = np.bincount(blocks, minlength=len(master)) > 1
    worth = shares @ np.where(strong, 1.0, np.where(several, 2 * _WEAK, _WEAK))
    return float(worth * np.sqrt(1 - shares.max()) * (1 - 0.75 * (row_blocks == MASTER).mean())), row_blocks
