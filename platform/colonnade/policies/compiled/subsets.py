"""The summaries and scores of the subsets of a pool, in numba. Subsets run along the last axis, so loops vectorise."""

import math

import numpy as np
from numba import njit

from colonnade.cg.arrays import BoolArray, IntArray
from colonnade.policies.actions import CLIP, MASKED
from colonnade.policies.compiled.layers import FAST, LINEAR, dense
from colonnade.policies.features import Features
from colonnade.policies.features.kernels import LEAST_SPREAD, Matrix

_ZERO = np.float32(0)


def summary_size(features: Features) -> int:
    """Returns the number of features in the summary of a subset."""
    return len(features.columns) + len(features.pairs) + len(features.rows) + 1


@njit(cache=True, fastmath=FAST)
def totals(
    members: IntArray, incidence: Matrix, columns: Matrix, pairs: Matrix, rows: Matrix, edges: IntArray
) -> Matrix:
    """Sums the features of each subset's columns, pairs and covered rows, and counts those rows: [feature, subset]."""
    count, subsets = len(pairs), len(members)
    first, nothing = len(columns) - count, np.zeros(subsets, np.float32)
    by_column = dense(columns[first:].T.copy(), incidence[:count], nothing, LINEAR)

    by_pair = np.zeros((pairs.shape[2], subsets), np.float32)
    for i in range(pairs.shape[2]):
        for subset in range(subsets):
            total = _ZERO
            for place in range(1, members.shape[1]):
                later = members[subset, place]
                if later < count:
                    for earlier in range(place):
                        total += pairs[members[subset, earlier], later, i]
            by_pair[i, subset] = total

    # Only the rows that some candidate touches take part. `line` numbers them.
    line, touched = np.full(len(rows), -1), 0
    for edge in range(edges.shape[1]):
        if edges[0, edge] >= first and line[edges[1, edge]] < 0:
            line[edges[1, edge]] = touched
            touched += 1
    covered, of_rows = np.zeros((touched, subsets), np.float32), np.ones((rows.shape[1] + 1, touched), np.float32)
    for edge in range(edges.shape[1]):
        position, row = edges[0, edge] - first, edges[1, edge]
        if position >= 0:
            at = line[row]
            for i in range(rows.shape[1]):
                of_rows[i, at] = rows[row, i]
            for subset in range(subsets):
                covered[at, subset] = max(covered[at, subset], incidence[position, subset])
    return np.concatenate((by_column, by_pair, dense(of_rows, covered, nothing, LINEAR)))


@njit(cache=True, fastmath=FAST)
def write_summary(
    out: Matrix,
    graph: int,
    members: IntArray,
    incidence: Matrix,
    allowed: BoolArray,
    columns: Matrix,
    pairs: Matrix,
    rows: Matrix,
    edges: IntArray,
) -> None:
    """Fills `out[:, graph]` with the `totals`, standardised among the allowed subsets: only differences matter."""
    table = totals(members, incidence, columns, pairs, rows, edges)
    weights = allowed.astype(np.float32) / np.float32(allowed.sum())
    for i in range(len(table)):
        mean = variance = _ZERO
        for subset in range(len(weights)):
            mean += weights[subset] * table[i, subset]
        for subset in range(len(weights)):
            variance += weights[subset] * (table[i, subset] - mean) * (table[i, subset] - mean)
        factor = np.float32(1 / (math.sqrt(variance) + LEAST_SPREAD))
        for subset in range(len(weights)):
            out[i, graph, subset] = (table[i, subset] - mean) * factor


@njit(cache=True, fastmath=FAST)
def read_subsets(
    candidates: Matrix, incidence: Matrix, summaries: Matrix, weights: Matrix, readout: Matrix, allowed: BoolArray
) -> Matrix:
    """Returns each subset's score, or MASKED. Its candidates and its summary make the units of a ReLU layer.

    The last line of `weights` leads from the summary straight to the score.
    """
    count, width = candidates.shape
    joined = np.zeros((width + 1, count + len(summaries)), np.float32)
    joined[:width, :count], joined[:, count:] = candidates.T, weights
    nothing = np.zeros(incidence.shape[1], np.float32)
    hidden = dense(joined, np.concatenate((incidence[:count], summaries)), nothing, LINEAR)
    scores = hidden[width].copy()
    for unit in range(width):
        for subset in range(len(scores)):
            scores[subset] += max(hidden[unit, subset], _ZERO) * readout[unit]
    return np.where(allowed, scores, np.float32(MASKED))


@njit(cache=True)
def clipped(scores: Matrix) -> Matrix:
    """Returns the logits, which lie between -CLIP and CLIP unless they are MASKED."""
    bound = np.float32(CLIP)
    return np.where(scores == np.float32(MASKED), scores, bound * np.tanh(scores / bound))


@njit(cache=True)
def draw(logits: Matrix, share: float) -> tuple[int, float]:
    """Returns the subset at this share, above 0, of the softmax's cumulated probabilities, and its log probability."""
    sums = np.exp(logits.astype(np.float64)).cumsum()  # the logits are clipped, so nothing overflows
    subset = np.searchsorted(sums, share * sums[-1])
    return subset, logits[subset] - math.log(sums[-1])
