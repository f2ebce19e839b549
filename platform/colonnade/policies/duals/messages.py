"""Passing messages along the edges between rows, in numba. On a CPU, training is twice as quick with these kernels.

An edge's message is the ReLU of the sum of three lines: its source's, its target's and its own. `ends` holds a row's
line as a source, followed by its line as a target. A row hears the mean of its messages, followed by their maximum.
"""

import numpy as np
from numba import njit

from colonnade.cg.arrays import IntArray
from colonnade.policies.features.kernels import Matrix

_ZERO, _TAKEN = np.float32(0), np.float32(np.inf)


@njit(cache=True)
def _shares(edges: IntArray, size: int) -> Matrix:
    """Returns one over the number of each row's messages."""
    counts = np.zeros(size, np.float32)
    for target in edges[1]:
        counts[target] += 1
    for row in range(size):
        counts[row] = 1 / max(counts[row], 1)
    return counts


@njit(cache=True)
def hear(ends: Matrix, links: Matrix, edges: IntArray) -> Matrix:
    """Returns what each row hears."""
    width = links.shape[1]
    heard, shares = np.zeros((len(ends), 2 * width), np.float32), _shares(edges, len(ends))
    for edge in range(len(links)):
        source, target = edges[0, edge], edges[1, edge]
        sent, own, link, share = ends[source], ends[target, width:], links[edge], shares[target]
        mean, most = heard[target], heard[target, width:]
        for o in range(width):
            message = max(sent[o] + own[o] + link[o], _ZERO)
            mean[o] += share * message
            most[o] = max(most[o], message)
    return heard


@njit(cache=True)
def hear_backward(ends: Matrix, links: Matrix, edges: IntArray, heard: Matrix, slope: Matrix) -> tuple[Matrix, Matrix]:
    """Returns the gradients of `ends` and `links`, given the result of `hear` and its gradient.

    Of several equal maxima, the first gets the gradient.
    """
    width, heard = links.shape[1], heard.copy()
    of_ends, of_links = np.zeros(ends.shape, np.float32), np.empty(links.shape, np.float32)
    shares = _shares(edges, len(ends))
    for edge in range(len(links)):
        source, target = edges[0, edge], edges[1, edge]
        sent, own, link, share = ends[source], ends[target, width:], links[edge], shares[target]
        of_mean, of_most, most, of_link = slope[target], slope[target, width:], heard[target, width:], of_links[edge]
        for o in range(width):
            message = sent[o] + own[o] + link[o]
            greatest = message >= most[o]
            of_link[o] = np.float32(message > 0) * (share * of_mean[o] + np.float32(greatest) * of_most[o])
            most[o] = _TAKEN if greatest else most[o]
        of_sent, of_own = of_ends[source], of_ends[target, width:]
        for o in range(width):
            of_sent[o] += of_link[o]
        for o in range(width):
            of_own[o] += of_link[o]
    return of_ends, of_links
