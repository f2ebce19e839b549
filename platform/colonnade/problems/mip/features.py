"""What policies see of a model, beyond the master: the scales of its rows, and the compact LP as a graph."""

import numpy as np

from colonnade.cg.arrays import FloatArray, IntArray
from colonnade.cg.integer.uses import owners
from colonnade.cg.problem import RowGraph
from colonnade.problems.mip.blocks import MASTER
from colonnade.problems.mip.reformulation import Reformulation
from colonnade.problems.mip.solvers import LpSolution

_NEIGHBOURS = 4


def row_scales(master: Reformulation) -> FloatArray:
    """Returns for each row its mean coefficient, or one block's share of its right-hand side if that is more."""
    units, rows = master.units, master.rows
    counts = np.bincount(units.rows, minlength=len(rows))
    means = np.bincount(units.rows, np.abs(units.values), len(rows)) / np.maximum(counts, 1)
    shares = np.abs(rows.rhs) / max(sum(block.copies for block in master.blocks), 1)
    return np.where(rows.is_convexity | (counts == 0), 1.0, np.maximum(means, shares))


def row_graph(master: Reformulation, lp: LpSolution | None) -> RowGraph:
    """Joins each linking row, in both directions, to the blocks of its variables of least reduced cost.

    The unit is the usual distance from a row's best variable to its second best. It is about as far as the duals of the
    compact LP are from the optimal ones.
    """
    program, units, size = master.program, master.units, len(master.rows)
    values, row_duals, reduced_costs = lp or (np.zeros(len(units)), np.zeros(len(program.row_lower)), program.costs)
    own_duals = row_duals.copy()
    own_duals[master.sources] = 0.0
    rents = -(program.matrix.T @ own_duals)
    loads = _loads(master, values)

    variables = owners(units)
    inside = master.owners[variables] != MASTER
    variables, rows, coefficients = variables[inside], units.rows[inside], units.values[inside]
    costs = reduced_costs[variables] / np.abs(coefficients)
    order = np.lexsort((-values[variables], costs, rows))
    ranks = np.arange(len(order)) - np.searchsorted(rows[order], rows[order])
    steps = np.diff(costs[order], prepend=0.0)[ranks == 1]
    scales = row_scales(master)
    unit = float(np.median(steps)) if len(steps) else 0.0
    unit = max(unit, 1e-3 * float(np.abs(row_duals[master.sources]).sum()) / size) or 1.0

    kept, ranks = order[ranks < _NEIGHBOURS], ranks[ranks < _NEIGHBOURS]
    variables, rows, coefficients = variables[kept], rows[kept], coefficients[kept]
    least = np.zeros(size)
    least[rows[ranks == 0]] = costs[kept][ranks == 0]
    by_edge = {
        "reduced_cost": (costs[kept] - least[rows]) / unit,
        "rank": ranks / _NEIGHBOURS,
        "coefficient": coefficients / scales[rows],
        "share": values[variables] * coefficients / scales[rows],
        "fractionality": np.abs(values - values.round())[variables] * program.integer[variables],
        "rent": rents[variables] / np.abs(coefficients) / unit,
        "load": loads[variables],
    }
    edges = np.stack((rows, master.first_convexity + master.owners[variables]))
    by_row = {"least_reduced_cost": least / unit}
    return RowGraph(
        np.hstack((edges, edges[::-1])), {name: np.tile(each, 2) for name, each in by_edge.items()}, by_row, unit
    )


def _loads(master: Reformulation, values: FloatArray) -> FloatArray:
    """Returns each variable's coefficients in its block, over the mean of those that the LP uses there."""
    inner: IntArray = np.setdiff1d(np.arange(len(master.program.row_lower)), master.sources)
    sizes = np.asarray(abs(master.program.matrix[inner]).sum(axis=0))[0]
    blocks, used = master.owners + 1, np.abs(values) + 1e-9
    means = np.bincount(blocks, sizes * used) / np.maximum(np.bincount(blocks, used), 1e-12)
    return sizes / np.maximum(means[blocks], 1e-12)
