"""Completion bounds: the labels of one direction bound the cost of finishing a path of the other."""

from typing import NamedTuple

import numpy as np
from numba import njit

from colonnade.cg.arrays import FloatArray, IntArray
from colonnade.problems.vrptw.labels import BUCKETS, Records, bucket_of, inner_kernel, penalty


class Completions(NamedTuple):
    """The labels of a pass in the other direction, which bound the cost of finishing a route.

    Attributes:
        labels: by node, then by cost.
        starts: starts[v, b] is the first of those that can leave v in time bucket b or later. The labels
            of v end at starts[v, BUCKETS].
        table: the costs of those first labels; infinite where there is none.
        density: the buckets in a unit of time at each node.
    """

    labels: Records
    starts: IntArray
    table: FloatArray
    density: FloatArray


@inner_kernel
def join_penalty(prices: FloatArray, node: int, own: int, state: int, other_state: int) -> float:
    """Returns the subset-row penalty for joining two paths at a node.

    A cut charges if at least two of the three parts (the two paths and the node) have an odd count.
    """
    return penalty(prices, node, (state & other_state) | (own & (state | other_state)))


@inner_kernel
def completion(
    others: Records,
    first: int,
    end: int,
    time: float,
    room: float,
    memory: int,
    state: int,
    own: int,
    prices: FloatArray,
    budget: float,
) -> int:
    """Finds the first label of the other direction that can join a label for less than the budget; else -1."""
    for at in range(first, end):
        other = others[at]
        if other.cost >= budget:
            break
        if (other.time + time <= 0) & (other.load <= room) & (other.memory & memory == 0):  # noqa: SIM102 (a cheap test first)
            if other.cost + join_penalty(prices, np.int64(other.node), own, state, other.state) < budget:
                return at
    return -1


@njit(cache=True)
def first_completions(labels: Records, ends: IntArray, ready: FloatArray, density: FloatArray) -> IntArray:
    """Computes `Completions.starts` for a pass whose windows open at `ready`, from the other direction's labels."""
    starts = np.empty((len(ready), BUCKETS + 1), np.int64)
    for node in range(len(ready)):
        starts[node].fill(ends[node])
    for at in range(len(labels) - 1, -1, -1):
        label = labels[at]
        starts[label.node, bucket_of(-label.time, ready[label.node], density[label.node])] = at
    for node in range(len(ready)):
        for bucket in range(BUCKETS - 2, -1, -1):
            starts[node, bucket] = min(starts[node, bucket], starts[node, bucket + 1])
    return starts
