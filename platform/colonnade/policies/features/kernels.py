"""The features that every problem has. Each kernel writes them in the order of the names above it.

Costs and duals are in units of the graph's mean column cost, and whatever has no bound is squashed
by a signed logarithm, so that values stay near 1 on any problem and at any size.
"""

import math

import numpy as np
from numba import njit
from numpy.typing import NDArray

from colonnade.cg.arrays import BoolArray, FloatArray, IntArray
from colonnade.cg.columns import Arrays

Matrix = NDArray[np.float32]

LEAST_SPREAD = 0.02
"""Added to a feature's standard deviation before dividing by it."""
_TINY = 1e-9


@njit(cache=True)
def _squash(x: float) -> float:
    return math.copysign(math.log1p(abs(x)), x)


ROW_FEATURES = (
    *("dual", "connectivity", "rhs", "slack"),
    *("basic_connectivity", "pool_share", "zero_dual", "sense", "convexity"),
)


@njit(cache=True)
def row_features(
    duals: FloatArray, rhs: FloatArray, senses: IntArray, convexity: BoolArray, uses: FloatArray, candidates: int
) -> Matrix:
    """Returns the ROW_FEATURES of each row. `uses` comes from `row_uses`."""
    features = np.empty((len(rhs), len(ROW_FEATURES)), np.float32)
    for i in range(len(rhs)):
        in_master, in_basis, in_pool, activity = uses[i]
        features[i] = (
            _squash(duals[i]),
            _squash(in_master + in_pool),
            _squash(rhs[i]),
            _squash(activity - rhs[i]),
            _squash(in_basis),
            in_pool / candidates,
            1.0 * (abs(duals[i]) < _TINY),
            1.0 * senses[i],
            1.0 * convexity[i],
        )
    return features


@njit(cache=True)
def row_uses(
    starts: IntArray,
    rows: IntArray,
    values: FloatArray,
    amounts: FloatArray,
    basic: BoolArray,
    pool_rows: IntArray,
    crowding: IntArray,
) -> FloatArray:
    """Returns, for each row, how many master, basic and candidate columns touch it, and its left-hand side."""
    uses = np.zeros((len(crowding), 4))
    for row in range(len(crowding)):
        uses[row, 0] = crowding[row]
    for j in range(len(amounts)):
        if basic[j]:
            for at in range(starts[j], starts[j + 1]):
                uses[rows[at], 1] += 1
                uses[rows[at], 3] += values[at] * amounts[j]
    for row in pool_rows:
        uses[row, 2] += 1
    return uses


HISTORY_FEATURES = (
    *("reduced_cost", "value", "left_basis", "entered_basis", "rounds_in_basis", "rounds_out_of_basis", "candidate"),
    *("relative_reduced_cost", "improving", "rank"),
)


@njit(cache=True)
def history_features(
    shown: IntArray,
    reduced_costs: FloatArray,
    amounts: FloatArray,
    rounds: IntArray,
    basic_rounds: IntArray,
    basic: BoolArray,
    was_basic: BoolArray,
) -> Matrix:
    """Returns the HISTORY_FEATURES of the `shown` master columns and the candidates. `reduced_costs` covers both."""
    features = np.empty((len(reduced_costs), len(HISTORY_FEATURES)), np.float32)
    best = max(-reduced_costs[len(shown) :].min(), _TINY)
    for place, reduced in enumerate(reduced_costs):
        relative = min(reduced / best, 2.0)
        if place < len(shown):
            j = shown[place]
            features[place] = (
                _squash(reduced),
                _squash(amounts[j]),
                1.0 * (was_basic[j] and not basic[j]),
                1.0 * (basic[j] and not was_basic[j]),
                _squash(1.0 * basic_rounds[j]),
                _squash(1.0 * (rounds[j] - basic_rounds[j])),
                0.0,
                relative,
                0.0,
                0.0,
            )
        else:
            rank = (place - len(shown)) / (len(reduced_costs) - len(shown))
            features[place] = (_squash(reduced), 0.0, 0.0, 0.0, 0.0, 0.0, 1.0, relative, 1.0 * (reduced < -_TINY), rank)
    return features


SHAPE_FEATURES = ("connectivity", "cost", "coefficient_sum", "room", "crowding", "least_crowding", "contention")


@njit(cache=True)
def shape_features(
    costs: FloatArray,
    starts: IntArray,
    rows: IntArray,
    values: FloatArray,
    rhs: FloatArray,
    convexity: BoolArray,
    uses: FloatArray,
    candidates: int,
    signed: bool,
) -> Matrix:
    """Returns the SHAPE_FEATURES of each column. Only `connectivity` counts convexity rows.

    A column's room is the amount at which it fills one of its rows. A row's crowding is the number of master
    columns in it, and its contention the share of the candidates. If `signed`, a coefficient fills a row only if it
    has the sign of the right-hand side, and a column that fills none has the room -1.
    """
    features = np.empty((len(costs), len(SHAPE_FEATURES)), np.float32)
    for j in range(len(costs)):
        count, total, crowding, contention = 0, 0.0, 0.0, 0.0
        room = least_crowding = math.inf
        for at in range(starts[j], starts[j + 1]):
            row = rows[at]
            if convexity[row] or values[at] == 0:
                continue
            count += 1
            total += values[at]
            if not signed or rhs[row] * values[at] > 0:
                room = min(room, abs(rhs[row] / values[at]))
            crowding += uses[row, 0]
            least_crowding = min(least_crowding, uses[row, 0])
            contention += uses[row, 2] / candidates
        if count == 0:
            count, room, least_crowding = 1, 0.0, 0.0
        features[j] = (
            _squash(1.0 * (starts[j + 1] - starts[j])),
            _squash(costs[j]),
            _squash(total),
            _squash(room if room < math.inf else -1.0),
            _squash(crowding / count),
            _squash(least_crowding),
            contention / count,
        )
    return features


TREND_FEATURES = ("recent_reduced_cost", "mean_reduced_cost", "bound_reduced_cost")


@njit(cache=True)
def trend_features(
    costs: FloatArray,
    starts: IntArray,
    rows: IntArray,
    values: FloatArray,
    averages: FloatArray,
    best_duals: FloatArray,
    unit: float,
) -> Matrix:
    """Returns the reduced costs at the duals' two moving averages, and at the duals of the best bound."""
    features = np.empty((len(costs), len(TREND_FEATURES)), np.float32)
    for j in range(len(costs)):
        recent = mean = bound = costs[j]
        for at in range(starts[j], starts[j + 1]):
            recent -= averages[0, rows[at]] * values[at]
            mean -= averages[1, rows[at]] * values[at]
            bound -= best_duals[rows[at]] * values[at]
        features[j] = _squash(5 * recent / unit), _squash(5 * mean / unit), _squash(5 * bound / unit)
    return features


@njit(cache=True)
def greatest(starts: IntArray, rows: IntArray, row_values: FloatArray) -> FloatArray:
    """Returns, for each column, the greatest value among its rows, or 0 if it has no row."""
    found = np.zeros(len(starts) - 1)
    for j in range(len(found)):
        for at in range(starts[j], starts[j + 1]):
            if at == starts[j] or row_values[rows[at]] > found[j]:
                found[j] = row_values[rows[at]]
    return found


PAIR_FEATURES = ("cosine_distance", "jaccard_distance", "disjoint", "shared_dual")


@njit(cache=True)
def pair_features(
    starts: IntArray, rows: IntArray, values: FloatArray, duals: FloatArray, convexity: BoolArray
) -> Matrix:
    """Returns the PAIR_FEATURES of each two columns. Convexity rows do not count, since a block's columns share one."""
    n = len(starts) - 1
    products, common, shared_dual = np.zeros((n, n)), np.zeros((n, n)), np.zeros((n, n))
    spread = np.zeros(len(duals))  # column a, dense; all zero between two columns
    for a in range(n):
        for at in range(starts[a], starts[a + 1]):
            spread[rows[at]] = 0.0 if convexity[rows[at]] else values[at]
        for b in range(n):
            for at in range(starts[b], starts[b + 1]):
                row = rows[at]
                if spread[row] != 0:
                    products[a, b] += spread[row] * values[at]
                    common[a, b] += 1
                    shared_dual[a, b] += duals[row] * min(spread[row], values[at])
        for at in range(starts[a], starts[a + 1]):
            spread[rows[at]] = 0.0

    features = np.empty((n, n, len(PAIR_FEATURES)), np.float32)
    for a in range(n):
        for b in range(n):
            features[a, b] = (
                1.0 - products[a, b] / max(math.sqrt(products[a, a] * products[b, b]), _TINY),
                1.0 - common[a, b] / max(common[a, a] + common[b, b] - common[a, b], 1.0),
                1.0 * (common[a, b] == 0),
                _squash(shared_dual[a, b]),
            )
    return features


GLOBAL_FEATURES = ("rows", "iteration", "columns", "basic_columns", "objective", "gap", "best_reduced_cost")


@njit(cache=True)
def global_features(rows: int, basic: BoolArray, progress: tuple[float, ...], best_gain: float) -> Matrix:
    """Returns the GLOBAL_FEATURES. `progress` holds the round, the master's value, its first value and the bound."""
    rows, (iteration, objective, first_objective, lower_bound) = max(rows, 1), progress
    gap = min(abs(objective - lower_bound) / (abs(objective) or 1.0), 1.0)
    return np.array(
        (
            math.log10(rows) - 1.5,
            math.log1p(5 * iteration / rows),
            math.log1p(len(basic) / rows),
            basic.sum() / rows,
            math.tanh(objective / (abs(first_objective) or 1.0)),
            _magnitude(gap),
            _magnitude(best_gain),
        ),
        np.float32,
    )


@njit(cache=True)
def _magnitude(x: float) -> float:
    """Returns a logarithm that is 1 at 1, 0 at 0.1 and -1 at 0.01, and is never below -3."""
    return 1 + math.log10(max(x, 1e-4))


@njit(cache=True)
def common_features(
    columns: Arrays,
    shown: IntArray,
    reduced_costs: tuple[FloatArray, FloatArray],
    amounts: FloatArray,
    usage: tuple[IntArray, IntArray, BoolArray, BoolArray],
    rows: tuple[FloatArray, IntArray, BoolArray],
    duals: tuple[FloatArray, FloatArray, FloatArray],
    uses: FloatArray,
    progress: tuple[float, ...],
    with_pairs: bool,
    signed: bool,
) -> tuple[Matrix, Matrix, Matrix, Matrix, IntArray, Matrix]:
    """Returns the features of the rows, columns, pairs and round, the edges and their coefficients, in one call.

    Args:
        columns: the `shown` columns of the master, followed by the candidates.
        reduced_costs: of all the master's columns, and of the candidates.
        rows: the right-hand sides, the senses, and which are convexity rows.
        duals: the master's, their moving averages, and those of the best bound.
    """
    (costs, starts, row_of, values), (rhs, senses, convexity) = columns, rows
    unit, candidates = np.abs(costs).mean() or 1.0, len(reduced_costs[1])
    scaled, reduced = duals[0] / unit, np.concatenate((reduced_costs[0][shown], reduced_costs[1])) / unit
    by_column = np.hstack(
        (
            history_features(shown, reduced, amounts, *usage),
            shape_features(costs / unit, starts, row_of, values, rhs, convexity, uses, candidates, signed),
            trend_features(costs, starts, row_of, values, duals[1], duals[2], unit),
        )
    )
    by_pair = np.empty((candidates, candidates, 0), np.float32)
    if with_pairs:
        by_pair = pair_features(starts[len(shown) :], row_of, values, scaled, convexity)
    edges = np.empty((2, len(row_of)), np.int32)
    for j in range(len(costs)):
        for at in range(starts[j], starts[j + 1]):
            edges[0, at], edges[1, at] = j, row_of[at]
    by_row = row_features(scaled, rhs, senses, convexity, uses, candidates)
    of_round = global_features(len(rhs), usage[2], progress, -reduced[len(shown) :].min())
    return by_row, by_column, by_pair, of_round, edges, values.astype(np.float32)
