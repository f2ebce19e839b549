"""What the network sees of a run: a graph whose nodes are the master's rows.

The edges are those of the problem's `row_graph`. Without one, rows are neighbours if they share good columns.
"""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numba import njit

from colonnade.cg.abilities import offers
from colonnade.cg.arrays import FloatArray, IntArray
from colonnade.cg.columns import Columns
from colonnade.cg.lagrangian import Lagrangian
from colonnade.cg.master import Master, MasterSolution
from colonnade.cg.problem import HasDualGuess, HasRowGraph, Problem, RowGraph
from colonnade.cg.state import State, Usage
from colonnade.errors import require
from colonnade.policies.features import Features, Graph
from colonnade.policies.features.kernels import Matrix
from colonnade.policies.features.own import stacked
from colonnade.settings import Positive, validate

OUTPUTS = ("shift", "stretch", "log_error")
"""The network predicts a row's dual as centre + unit · (shift + stretch · lever). Only ratios of errors matter."""

_CANDIDATES, _GOOD_COLUMNS_PER_ROW, _NEIGHBOURS = 20, 3, 10
_LONGEST_LEVER = 4.0
_TEMPERATURE = 0.5
"""A column counts e times less for each so many units by which its reduced cost exceeds the least one."""


class Moment(NamedTuple):
    """A point in a run at which the duals can be predicted.

    Attributes:
        round: counted from 1. Round 0 comes before the first LP and the first pricing call.
        solution: of the master; None in round 0.
        centre, widths: the stability centre, and each row's factor on the width of the box.
        guess: the run's first centre.
    """

    problem: Problem
    master: Master
    round: int
    solution: MasterSolution | None
    centre: FloatArray
    widths: FloatArray
    guess: FloatArray
    memo: dict


class Names(NamedTuple):
    """The features of the rows and of the edges."""

    rows: tuple[str, ...]
    edges: tuple[str, ...]


@dataclass(frozen=True, eq=False)
class DualGraph:
    """The input of one prediction.

    Attributes:
        rows, edge_features: a line for each row and each edge, squashed by asinh.
        edges: the source (first line) and the target (second line) of each edge.
        unit: the size of a typical dual, unless the problem's graph names another.
        master: the graph of rows and columns, which only a user's encoder needs.
    """

    rows: Matrix
    edges: IntArray
    edge_features: Matrix
    names: Names
    centre: FloatArray
    unit: float
    master: Graph | None

    @property
    def lever(self) -> FloatArray:
        """The centre in units, within limits. It lets the network scale a dual."""
        return np.clip(self.centre / self.unit, -_LONGEST_LEVER, _LONGEST_LEVER)


def observe(moment: Moment, features: Features, with_master: bool) -> DualGraph:
    """Returns the graph of a moment whose master has a column. Raises ConfigError if a feature is at fault."""
    problem, columns, centre = moment.problem, moment.master.columns, moment.centre
    lagrangian, size = Lagrangian(problem.rows), len(centre)
    margins, blocks = lagrangian.margins(columns, centre)
    floors = np.append(np.minimum(lagrangian.floors_of(margins, blocks), 0.0), 0.0)  # the last is for block -1
    own = _row_graph(problem, centre)
    unit = (own and own.unit) or _unit(problem, columns, centre, lagrangian.linking)
    excesses = (margins - floors[blocks]) / unit
    order = np.argsort(excesses, kind="stable")
    state = _state(moment, columns.take(order[:_CANDIDATES]))
    graph, solution = features.observe(state), state.solution

    good = np.union1d(order[: _GOOD_COLUMNS_PER_ROW * size], np.flatnonzero(solution.values))
    weights = np.stack((np.exp((excesses.min() - excesses[good]) / _TEMPERATURE), solution.values[good]), axis=1)
    shown = columns.take(good)
    totals, least = _row_totals(shown.starts, shown.rows, weights, margins[good] / unit, size)
    edges, shares = _shared_columns(shown, weights, totals, own)

    by_row = {
        "centre": centre / unit,
        "moved": (centre - moment.guess) / unit,
        "master_dual": (solution.duals - centre) / unit,
        "width": np.log(moment.widths),
        "least_margin": least[:, 0],
        "least_margin_per_entry": least[:, 1],
        "coverage": totals[:, 0] / (totals[:, 0] @ lagrangian.linking / size or 1.0),
        "good_columns": np.log1p(totals[:, 0]),
        "column_size": np.log1p(totals[:, 2] / np.maximum(totals[:, 0], 1e-9)),
        "fractionality": totals[:, 1] - totals[:, 3],
        "round": np.full(size, math.log1p(moment.round)),
    }
    by_edge = {"good_share": shares[:, 0], "used_share": shares[:, 1]}
    if own is not None:
        by_row |= {f"graph.{name}": values for name, values in own.row_features.items()}
        by_edge |= {f"graph.{name}": values for name, values in own.edge_features.items()}
    rows, links = stacked(by_row, size, "row"), stacked(by_edge, edges.shape[1], "edge")
    tables = rows.values, graph.rows, _column_means(graph.columns, graph.edges, size), np.tile(graph.globals, (size, 1))
    names = *rows.names, *features.rows, *(f"columns.{name}" for name in features.columns), *features.globals
    squashed, edge_features = (np.ascontiguousarray(np.arcsinh(each)) for each in (np.hstack(tables), links.values))
    return DualGraph(
        squashed, edges, edge_features, Names(names, links.names), centre, unit, graph if with_master else None
    )


def _unit(problem: Problem, columns: Columns, centre: FloatArray, linking: FloatArray) -> float:
    """Returns the mean size of the centre's duals if they began as a guess, and else the cost of a coefficient."""
    guessed = np.abs(centre) @ linking / max(linking.sum(), 1) if offers(problem, HasDualGuess) else 0.0
    return float(guessed or np.abs(columns.costs).sum() / (np.abs(columns.values).sum() or 1.0) or 1.0)


def _state(moment: Moment, best: Columns) -> State:
    """Returns the moment as a round. Its `best_duals` are the centre, and its pool holds the best columns there."""
    master, centre, solution = moment.master, moment.centre, moment.solution
    if solution is None:
        value, unused = float(master.rows.rhs @ centre), np.zeros(len(master.columns))
        solution = MasterSolution(value, unused, master.columns.reduced_costs(centre), centre, feasible=False)
    return State(
        problem=moment.problem,
        iteration=moment.round,
        columns=master.columns,
        solution=solution,
        usage=Usage.empty().after(solution.values),
        pool=best,
        pool_reduced_costs=best.reduced_costs(solution.duals),
        first_objective=solution.objective,
        lower_bound=-math.inf,
        deadline=master.deadline,
        columns_per_row=master.columns_per_row,
        dual_averages=np.stack((solution.duals, moment.guess)),
        best_duals=centre,
        memo=moment.memo,
    )


def _row_graph(problem: Problem, centre: FloatArray) -> RowGraph | None:
    if not offers(problem, HasRowGraph):
        return None
    graph = problem.row_graph(centre)
    require(isinstance(graph, RowGraph), f"row_graph must return a RowGraph, not {type(graph).__name__}")
    edges = np.asarray(graph.edges)
    usable = edges.ndim == 2 and len(edges) == 2 and edges.dtype.kind in "iu"
    require(
        usable and bool(((edges >= 0) & (edges < len(centre))).all()),
        f"the edges of row_graph must be two lines of row numbers from 0 to {len(centre) - 1}",
    )
    validate("the unit of row_graph", graph.unit, Positive | None)
    return graph


def _shared_columns(
    columns: Columns, weights: FloatArray, totals: FloatArray, own: RowGraph | None
) -> tuple[IntArray, FloatArray]:
    """Returns the edges, and for each the two weighted shares of its target's columns that hold its source too."""
    owners = np.repeat(np.arange(len(columns)), np.diff(columns.starts))[np.argsort(columns.rows, kind="stable")]
    firsts = np.append(0, np.cumsum(np.bincount(columns.rows, minlength=len(totals))))
    if own is None:
        edges = _closest_rows(columns.starts, columns.rows, firsts, owners, weights)
    else:
        edges = np.array(own.edges, np.int32, order="C")
    sums = _together(columns.starts, columns.rows, firsts, owners, weights, edges, np.argsort(edges[1], kind="stable"))
    return edges, sums / np.maximum(totals[edges[1], :2], 1e-9)


@njit(cache=True)
def _row_totals(
    starts: IntArray, rows: IntArray, weights: FloatArray, margins: FloatArray, size: int
) -> tuple[FloatArray, FloatArray]:
    """Returns four sums over each row's columns, and their least margin, in all and for each entry."""
    totals, least = np.zeros((size, 4)), np.full((size, 2), 5.0)
    for j in range(len(margins)):
        length = starts[j + 1] - starts[j]
        for row in rows[starts[j] : starts[j + 1]]:
            totals[row, 0] += weights[j, 0]
            totals[row, 1] += weights[j, 1]
            totals[row, 2] += weights[j, 0] * length
            totals[row, 3] += weights[j, 1] * min(weights[j, 1], 1.0)
            least[row, 0] = min(least[row, 0], margins[j])
            least[row, 1] = min(least[row, 1], margins[j] / length)
    return totals, least


@njit(cache=True)
def _weigh_partners(starts: IntArray, rows: IntArray, columns: IntArray, weights: FloatArray, sums: FloatArray) -> None:
    """Sets each row's sums to the weights of those of the columns that it is in."""
    sums.fill(0.0)
    for j in columns:
        for row in rows[starts[j] : starts[j + 1]]:
            sums[row, 0] += weights[j, 0]
            sums[row, 1] += weights[j, 1]


@njit(cache=True)
def _closest_rows(
    starts: IntArray, rows: IntArray, firsts: IntArray, owners: IntArray, weights: FloatArray
) -> IntArray:
    """Joins each row to those with which it shares the most weight. Row i is in `owners[firsts[i]:...]`."""
    size, count = len(firsts) - 1, 0
    edges, sums = np.empty((size * _NEIGHBOURS, 2), np.int32), np.empty((size, 2))
    for target in range(size):
        _weigh_partners(starts, rows, owners[firsts[target] : firsts[target + 1]], weights, sums)
        for _ in range(_NEIGHBOURS):
            source, most = -1, 0.0
            for row in range(size):
                if row != target and sums[row, 0] + sums[row, 1] > most:
                    source, most = row, sums[row, 0] + sums[row, 1]
            if source < 0:
                break
            edges[count, 0], edges[count, 1], sums[source, 0], sums[source, 1] = source, target, 0.0, 0.0
            count += 1
    return edges[:count].T.copy()


@njit(cache=True)
def _together(
    starts: IntArray,
    rows: IntArray,
    firsts: IntArray,
    owners: IntArray,
    weights: FloatArray,
    edges: IntArray,
    by_target: IntArray,
) -> FloatArray:
    """Returns, for each edge, the weights of the columns that hold both of its rows."""
    shared, sums, target = np.empty((edges.shape[1], 2)), np.empty((len(firsts) - 1, 2)), -1
    for edge in by_target:
        if edges[1, edge] != target:
            target = edges[1, edge]
            _weigh_partners(starts, rows, owners[firsts[target] : firsts[target + 1]], weights, sums)
        shared[edge, 0], shared[edge, 1] = sums[edges[0, edge], 0], sums[edges[0, edge], 1]
    return shared


@njit(cache=True)
def _column_means(features: Matrix, edges: IntArray, size: int) -> Matrix:
    """Returns the mean features of each row's columns."""
    means, counts = np.zeros((size, features.shape[1]), np.float32), np.zeros(size)
    for edge in range(edges.shape[1]):
        column, row = edges[0, edge], edges[1, edge]
        counts[row] += 1
        for i in range(features.shape[1]):
            means[row, i] += (features[column, i] - means[row, i]) / counts[row]
    return means
