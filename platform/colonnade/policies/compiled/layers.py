"""The networks' layers for one graph, in numba. Each must compute what its torch counterpart does.

All arrays are float32. A weight matrix is [input, output], so that the innermost loops run over outputs and vectorise.
"""

import math

import numpy as np
from numba import njit

from colonnade.cg.arrays import BoolArray, IntArray
from colonnade.policies.features.kernels import LEAST_SPREAD, Matrix

LINEAR, LEAKY = 1.0, 0.01
"""The slopes below zero that make `dense` linear, or a leaky ReLU."""

FAST = {"reassoc", "contract", "nsz"}
_ZERO = np.float32(0)


@njit(cache=True, fastmath=FAST)
def dense(inputs: Matrix, weights: Matrix, bias: Matrix, slope: float) -> Matrix:
    """Applies a linear layer and a leaky ReLU. A pass takes four inputs of two lines, which saves loads and stores."""
    (size, width), count, below = weights.shape, len(inputs), np.float32(slope)
    outputs, one, two = np.empty((count, width), np.float32), np.empty(width, np.float32), np.empty(width, np.float32)
    for n in range(0, count, 2):
        m = min(n + 1, count - 1)
        for o in range(width):
            one[o] = two[o] = bias[o]
        for i in range(0, size - 3, 4):
            a, b, c, d = inputs[n, i], inputs[n, i + 1], inputs[n, i + 2], inputs[n, i + 3]
            e, f, g, h = inputs[m, i], inputs[m, i + 1], inputs[m, i + 2], inputs[m, i + 3]
            for o in range(width):
                p, q, r, s = weights[i, o], weights[i + 1, o], weights[i + 2, o], weights[i + 3, o]
                one[o] += a * p + b * q + c * r + d * s
                two[o] += e * p + f * q + g * r + h * s
        for i in range(size - size % 4, size):
            a, e = inputs[n, i], inputs[m, i]
            for o in range(width):
                one[o] += a * weights[i, o]
                two[o] += e * weights[i, o]
        for o in range(width):
            outputs[m, o] = max(two[o], below * two[o])
        for o in range(width):
            outputs[n, o] = max(one[o], below * one[o])
    return outputs


@njit(cache=True, fastmath=FAST)
def convolve(
    own: Matrix,
    others: Matrix,
    targets: IntArray,
    sources: IntArray,
    factors: Matrix | None,
    first: int,
    layer: tuple[Matrix, ...],
) -> Matrix:
    """Applies a residual GIN layer to the nodes from `first` on. Edge e sends `others[sources[e]]` to `targets[e]`."""
    weights, bias, scale, shift, last_weights, last_bias = layer
    sums, width = own[first:].copy(), own.shape[1]
    for edge in range(len(targets)):
        target, source = targets[edge] - first, sources[edge]
        if target >= 0:
            factor = np.float32(1) if factors is None else factors[edge]
            for o in range(width):
                sums[target, o] += factor * others[source, o]
    hidden = dense(sums, weights, bias, LINEAR)
    for n in range(len(hidden)):
        mean = variance = _ZERO
        for o in range(width):
            mean += hidden[n, o]
        mean /= np.float32(width)
        for o in range(width):
            variance += (hidden[n, o] - mean) * (hidden[n, o] - mean)
        factor = np.float32(1 / math.sqrt(variance / width + 1e-5))
        for o in range(width):
            hidden[n, o] = max((hidden[n, o] - mean) * factor * scale[o] + shift[o], _ZERO)
    outputs = dense(hidden, last_weights, last_bias, LINEAR)
    for n in range(len(outputs)):
        for o in range(width):
            outputs[n, o] += own[first + n, o]
    return outputs


@njit(cache=True, fastmath=FAST)
def attend(nodes: Matrix, pairs: Matrix, layer: tuple[Matrix, ...]) -> Matrix:
    """Applies a residual one-head GAT layer with an ELU to the complete graph. `on_edge` includes the edge layer."""
    weights, on_source, on_target, on_edge, bias = layer
    count, width = nodes.shape
    values = dense(nodes, weights, np.zeros(width, np.float32), LINEAR)
    as_source, as_target = np.zeros(count, np.float32), np.zeros(count, np.float32)
    for n in range(count):
        for o in range(width):
            as_source[n] += values[n, o] * on_source[o]
            as_target[n] += values[n, o] * on_target[o]
    shares = np.empty((count, count), np.float32)
    for target in range(count):
        greatest, total = -math.inf, 0.0
        for source in range(count):
            score = as_source[source] + as_target[target]
            for feature in range(len(on_edge)):
                score += pairs[source, target, feature] * on_edge[feature]
            shares[target, source] = max(score, 0.2 * score)
            greatest = max(greatest, shares[target, source])
        for source in range(count):
            shares[target, source] = math.exp(shares[target, source] - greatest)
            total += shares[target, source]
        for source in range(count):
            shares[target, source] /= total
    outputs = dense(shares, values, bias, LINEAR)
    for n in range(count):
        for o in range(width):
            heard = outputs[n, o]
            outputs[n, o] = nodes[n, o] + (heard if heard > 0 else math.expm1(heard))
    return outputs


@njit(cache=True, fastmath=FAST)
def standardise(table: Matrix) -> Matrix:
    """Subtracts each feature's mean and divides by its standard deviation, in place."""
    count, size = table.shape
    means, spreads = np.zeros(size), np.zeros(size)
    for n in range(count):
        for i in range(size):
            means[i] += table[n, i] / count
    for n in range(count):
        for i in range(size):
            spreads[i] += (table[n, i] - means[i]) ** 2
    for i in range(size):
        spreads[i] = 1 / (math.sqrt(spreads[i] / count) + LEAST_SPREAD)
    for n in range(count):
        for i in range(size):
            table[n, i] = (table[n, i] - means[i]) * spreads[i]
    return table


@njit(cache=True)
def min_max(table: Matrix) -> Matrix:
    """Returns the table with each feature scaled to [0, 1]."""
    scaled = np.empty_like(table)
    for i in range(table.shape[1]):
        least = table[:, i].min()
        span = max(table[:, i].max() - least, np.float32(1e-6))
        for n in range(len(table)):
            scaled[n, i] = (table[n, i] - least) / span
    return scaled


@njit(cache=True, fastmath=FAST)
def joined_means(tables: tuple[Matrix, ...]) -> Matrix:
    """Returns one line with the mean of each feature of each table. An empty table gives zeros."""
    line, first = np.zeros((1, sum([table.shape[1] for table in tables])), np.float32), 0
    for table in tables:
        own, share = line[0, first:], np.float32(1 / max(len(table), 1))
        for n in range(len(table)):
            for i in range(table.shape[1]):
                own[i] += share * table[n, i]
        first += table.shape[1]
    return line


@njit(cache=True)
def pick_context(pairs: Matrix, picked: BoolArray) -> Matrix:
    """Returns each candidate's mean pair features with the pool and the picks, the least with a pick, and the turn."""
    count, _, size = pairs.shape
    picks = picked.sum()
    context = np.zeros((count, 3 * size + 1), np.float32)
    for a in range(count):
        context[a, -1] = picks / 5
        for i in range(size):
            least = math.inf if picks == count else 1.0
            for b in range(count):
                context[a, i] += pairs[a, b, i] / count
                if picked[b]:
                    context[a, size + i] += pairs[a, b, i] / picks
                    least = min(least, pairs[a, b, i])
            context[a, 2 * size + i] = least
    return context
