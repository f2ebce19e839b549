"""The compact policy's features and its picks, in numba. No feature depends on the kind of problem or on a unit."""

import math

import numpy as np
from numba import njit

from colonnade.cg.arrays import BoolArray, FloatArray, IntArray
from colonnade.policies.features.kernels import Matrix

Pool = tuple[FloatArray, IntArray, IntArray, FloatArray]
"""The costs, starts, rows and values of the candidates."""
Overlaps = tuple[FloatArray, FloatArray, FloatArray, BoolArray, BoolArray, FloatArray, tuple[IntArray, ...], float]
"""How each candidate overlaps with the picks so far, and the arrays that are needed to update that."""

_TINY = 1e-9

MASTER_FEATURES = (
    *("gain", "improving", "rank", "steepness"),
    *("recent_reduced_cost", "mean_reduced_cost", "bound_reduced_cost", "guessed_reduced_cost"),
    *("length", "coefficient_sum", "cost", "greatest_dual", "greatest_mean_dual", "dual_swing", "zero_duals"),
    *("crowding", "least_crowding", "basic_crowding", "contention", "room", "demand", "slack"),
)
"""The features that compare a candidate with the master. Each is standardised within the pool."""

PICK_FEATURES = (
    *("covered", "covered_dual", "covered_excess", "disjoint", "cover_depth", "new_rows"),
    *("likeness", "gain_left", "still_improving", "same_subproblem", "one"),
)
"""The features that compare it with the picks so far. The last is a constant, which only decides when to stop."""

CONTEXTS = ("always", "lateness", "turn")
"""A feature's weight is a linear function of these: a constant, the run's `lateness`, and the number of the pick."""

_MASTER, _PICK = len(MASTER_FEATURES), len(PICK_FEATURES)


@njit(cache=True)
def master_features(
    pool: Pool,
    reduced_costs: FloatArray,
    duals: FloatArray,
    averages: FloatArray,
    best_duals: FloatArray,
    guess: FloatArray,
    rhs: FloatArray,
    convexity: BoolArray,
    uses: FloatArray,
    unit: float,
    signed: bool,
) -> FloatArray:
    """Returns the MASTER_FEATURES of each candidate, not yet standardised. See also `kernels.shape_features`."""
    costs, starts, rows, values = pool
    count = len(costs)
    best = max(-reduced_costs.min(), _TINY)
    features = np.empty((count, _MASTER))
    for j in range(count):
        recent = mean = bound = guessed = costs[j]
        length = total = squares = greatest = greatest_mean = swing = zeros = 0.0
        crowding = basic = contention = demand = slack = 0.0
        least_crowding = room = math.inf
        for at in range(starts[j], starts[j + 1]):
            row, value = rows[at], values[at]
            recent -= averages[0, row] * value
            mean -= averages[1, row] * value
            bound -= best_duals[row] * value
            guessed -= guess[row] * value
            if convexity[row] or value == 0:
                continue
            length += 1
            total += abs(value)
            squares += value * value
            greatest, greatest_mean = max(greatest, duals[row]), max(greatest_mean, averages[1, row])
            swing += abs(value * (duals[row] - averages[1, row]))
            zeros += abs(duals[row]) < _TINY * unit
            crowding += uses[row, 0]
            least_crowding = min(least_crowding, uses[row, 0])
            basic += uses[row, 1]
            contention += uses[row, 2]
            if not signed or rhs[row] * value > 0:
                room = min(room, abs(rhs[row] / value))
            demand += abs(rhs[row])
            slack += abs(uses[row, 3] - rhs[row]) > 1e-6
        if length == 0:
            length, squares, least_crowding, room = 1.0, 1.0, 0.0, 0.0
        gain = max(-reduced_costs[j] / best, -2.0)
        line = features[j]
        line[0], line[1], line[2], line[3] = (
            gain,
            reduced_costs[j] < -_TINY * unit,
            j / count,
            gain / math.sqrt(squares),
        )
        line[4], line[5], line[6], line[7] = 5 * recent / unit, 5 * mean / unit, 5 * bound / unit, 5 * guessed / unit
        line[8], line[9], line[10] = math.log(length), math.log1p(total), costs[j] / unit
        line[11], line[12], line[13], line[14] = greatest / unit, greatest_mean / unit, swing / unit, zeros / length
        line[15], line[16], line[17] = math.log1p(crowding / length), math.log1p(least_crowding), basic / length
        line[18], line[19], line[20] = (
            contention / (length * count),
            math.log1p(room) if room < math.inf else -1.0,
            math.log1p(demand / length),
        )
        line[21] = slack / length
    return features


@njit(cache=True)
def _mean_and_factor(features: FloatArray, i: int) -> tuple[float, float]:
    """Returns the mean and the factor that standardise feature i within the pool."""
    count, mean, variance = len(features), 0.0, 0.0
    for j in range(count):
        mean += features[j, i]
    mean /= count
    for j in range(count):
        variance += (features[j, i] - mean) ** 2
    return mean, 1 / (math.sqrt(variance / count) + 0.05)


@njit(cache=True)
def standard_features(features: FloatArray) -> Matrix:
    standard = np.empty(features.shape, np.float32)
    for i in range(_MASTER):
        mean, factor = _mean_and_factor(features, i)
        for j in range(len(features)):
            standard[j, i] = factor * (features[j, i] - mean)
    return standard


@njit(cache=True)
def master_scores(features: FloatArray, weights: FloatArray, lateness: float) -> FloatArray:
    """Returns two numbers for each candidate: its score before any pick, and what each unit of `turn` adds."""
    count = len(features)
    scores = np.zeros((count, 2))
    for i in range(_MASTER):
        mean, factor = _mean_and_factor(features, i)
        steady, by_turn = factor * (weights[0, i] + lateness * weights[1, i]), factor * weights[2, i]
        for j in range(count):
            scores[j, 0] += steady * (features[j, i] - mean)
            scores[j, 1] += by_turn * (features[j, i] - mean)
    return scores


# The entries of a candidate's line of the overlaps: first its constants, then sums over its rows that the picks change.
_ROWS, _DUAL, _EXCESS, _NORM, _COVERED, _COVERED_DUAL, _COVERED_EXCESS, _DEPTH, _LIKENESS, _GAIN, _SAME = range(11)


@njit(cache=True, inline="always")
def _pick_terms(line: FloatArray, weights: FloatArray) -> tuple[float, ...]:
    """Returns the PICK_FEATURES, each scaled to a spread of about 1, times their weights."""
    rows, covered = max(line[_ROWS], 1.0), line[_COVERED]
    return (
        weights[0] * 3 * covered / rows,
        weights[1] * 3 * line[_COVERED_DUAL] / line[_DUAL],
        weights[2] * 3 * line[_COVERED_EXCESS] / line[_EXCESS],
        weights[3] * 2 * (covered == 0),
        weights[4] * 3 * line[_DEPTH] / (rows + line[_DEPTH]),
        weights[5] * 2 * math.sqrt(rows - covered),
        weights[6] * 3 * line[_LIKENESS],
        weights[7] * 2 * max(line[_GAIN], -2.0),
        weights[8] * 2 * (line[_GAIN] > 1e-6),
        weights[9] * 2 * line[_SAME],
        weights[10] * 4,
    )


@njit(cache=True)
def _by_row(starts: IntArray, rows: IntArray, row_count: int) -> tuple[IntArray, IntArray, IntArray]:
    """Transposes the pool. Returns where each row's entries start, their candidates, and their places in `rows`."""
    ends = np.zeros(row_count + 2, np.int64)
    for row in rows:
        ends[row + 2] += 1
    for row in range(row_count):
        ends[row + 2] += ends[row + 1]
    owners, places = np.empty(len(rows), np.int64), np.empty(len(rows), np.int64)
    for j in range(len(starts) - 1):
        for at in range(starts[j], starts[j + 1]):
            slot = ends[rows[at] + 1]
            owners[slot], places[slot] = j, at
            ends[rows[at] + 1] += 1
    return ends, owners, places


@njit(cache=True)
def start_overlaps(
    pool: Pool, reduced_costs: FloatArray, duals: FloatArray, mean_duals: FloatArray, convexity: BoolArray, unit: float
) -> Overlaps:
    """Returns the overlaps before the first pick."""
    _, starts, rows, values = pool
    count, best = len(reduced_costs), max(-reduced_costs.min(), _TINY)
    sizes, excesses = np.empty(len(duals)), np.empty(len(duals))
    for row in range(len(duals)):
        sizes[row], excesses[row] = abs(duals[row]) + 1e-3 * unit, max(duals[row] - mean_duals[row], 0.0)
    lines = np.zeros((count, _SAME + 1))
    for j in range(count):
        line = lines[j]
        line[_DUAL] = line[_EXCESS] = _TINY * unit
        line[_GAIN] = -reduced_costs[j] / best
        for at in range(starts[j], starts[j + 1]):
            if not convexity[rows[at]]:
                line[_ROWS] += 1
                line[_DUAL] += sizes[rows[at]] * abs(values[at])
                line[_EXCESS] += excesses[rows[at]] * abs(values[at])
                line[_NORM] += values[at] ** 2
        line[_NORM] = 1 / math.sqrt(line[_NORM] + _TINY)
    covered = np.zeros(len(duals), np.bool_)
    return lines, sizes, excesses, convexity, covered, np.zeros(count), _by_row(starts, rows, len(duals)), unit


@njit(cache=True)
def _record_pick(chosen: int, pool: Pool, overlaps: Overlaps) -> None:
    """Updates the overlaps of the candidates that share a row with the chosen one.

    `gain_left` is a candidate's gain after the duals have moved just far enough to price each pick at 0, in
    proportion to their size: a guess at the next master's duals that takes no LP.
    """
    _, starts, rows, values = pool
    lines, sizes, excesses, convexity, covered, products, (row_starts, owners, places), unit = overlaps
    resistance = _TINY * unit
    for at in range(starts[chosen], starts[chosen + 1]):
        resistance += 0.0 if convexity[rows[at]] else sizes[rows[at]] * values[at] ** 2
    step = max(lines[chosen, _GAIN], 0.0) / resistance
    for at in range(starts[chosen], starts[chosen + 1]):
        row = rows[at]
        for slot in range(row_starts[row], row_starts[row + 1]):
            j, value = owners[slot], values[places[slot]]
            if convexity[row]:
                lines[j, _SAME] = 1.0
                continue
            if not covered[row]:
                lines[j, _COVERED] += 1
                lines[j, _COVERED_DUAL] += sizes[row] * abs(value)
                lines[j, _COVERED_EXCESS] += excesses[row] * abs(value)
            lines[j, _DEPTH] += 1
            lines[j, _GAIN] -= step * sizes[row] * values[at] * value
            products[j] += values[at] * value
        covered[row] = True
    for j in range(len(lines)):
        if products[j]:
            lines[j, _LIKENESS] = max(lines[j, _LIKENESS], products[j] * lines[j, _NORM] * lines[chosen, _NORM])
            products[j] = 0.0


@njit(cache=True, error_model="numpy")
def pick(
    pool: Pool,
    overlaps: Overlaps,
    improving: BoolArray,
    scores: FloatArray,
    weights: FloatArray,
    lateness: float,
    k: int,
    stops: bool,
    noise: FloatArray,
) -> IntArray:
    """Picks at most k candidates, each the best given those before it. The first is one of the `improving` ones.

    With `stops` it ends once no score is positive. `noise` is empty, or [turn, candidate and then stopping]:
    training adds it to the scores in order to explore.
    """
    lines, count, exploring = overlaps[0], len(improving), len(noise) > 0
    picked, picks, now = np.zeros(count, np.bool_), np.empty(min(k, count), np.int64), np.empty(_PICK)
    for made in range(len(picks)):
        turn = 2 * made / k - 1
        for i in range(_PICK):
            now[i] = weights[0, _MASTER + i] + lateness * weights[1, _MASTER + i] + turn * weights[2, _MASTER + i]
        chosen, highest, highest_with_noise = -1, -math.inf, -math.inf
        for j in range(count):
            if not picked[j] and (made > 0 or improving[j]):
                a, b, c, d, e, f, g, h, m, n, o = _pick_terms(lines[j], now)
                score = scores[j, 0] + turn * scores[j, 1] + (a + b + c + d + e + f + g + h + m + n + o)
                highest = max(highest, score)
                score += noise[made, j] if exploring else 0.0
                if chosen < 0 or score > highest_with_noise:
                    chosen, highest_with_noise = j, score
        if stops and made > 0 and highest + (noise[made, count] if exploring else 0.0) <= 0:
            return picks[:made]
        picks[made], picked[chosen] = chosen, True
        _record_pick(chosen, pool, overlaps)
    return picks


@njit(cache=True, error_model="numpy")
def pick_features(pool: Pool, overlaps: Overlaps, picks: IntArray, turns: int) -> Matrix:
    """Returns the table [turn, candidate, PICK_FEATURES] as it stood when these picks were made."""
    lines, ones = overlaps[0], np.ones(_PICK)
    features = np.empty((turns, len(lines), _PICK), np.float32)
    for turn in range(turns):
        if turn:
            _record_pick(picks[turn - 1], pool, overlaps)
        for j in range(len(lines)):
            for i, term in enumerate(_pick_terms(lines[j], ones)):
                features[turn, j, i] = term
    return features
