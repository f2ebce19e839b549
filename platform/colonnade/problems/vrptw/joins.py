"""Turning labels into routes: a label returns to the depot, or joins a label from the other direction."""

import numpy as np
from numba import njit

from colonnade.cg.arrays import FloatArray, IntArray
from colonnade.problems.vrptw.completions import Completions, completion, join_penalty
from colonnade.problems.vrptw.labels import BUCKETS, Penalties, Records, bucket_of, penalty
from colonnade.problems.vrptw.network import Graph

_TRIES, _PARTNERS = 8, 128
"""A label reads at most so many partners, and tests so many of those for a shared customer."""


@njit(cache=True)
def closing_costs(labels: Records, graph: Graph, costs: FloatArray, penalties: Penalties) -> FloatArray:
    """Returns the cost of each label once it is back at the depot; infinite if it cannot return."""
    totals = np.empty(len(labels))
    for at in range(len(labels)):
        label = labels[at]
        node = np.int64(label.node)
        totals[at] = label.cost + costs[node, 0] + penalty(penalties.prices, node, label.state & penalties.own[node])
        if label.time + graph.travel[node, 0] > graph.due[0]:
            totals[at] = np.inf
    return totals


@njit(cache=True)
def _crosses(labels: Records, end: int, marks: IntArray, mark: int) -> bool:
    """Tells whether a label's path has a marked customer before its last one."""
    end = labels[end].parent
    while end > 0 and marks[labels[end].node] != mark:
        end = labels[end].parent
    return end > 0


@njit(cache=True)
def best_joins(
    labels: Records,
    ready: FloatArray,
    completions: Completions,
    penalties: Penalties,
    demands: FloatArray,
    capacity: float,
    threshold: float,
    elementary: bool,
) -> tuple[FloatArray, IntArray, IntArray]:
    """Returns, for each arc that some label ends in, the cost of a good join below the threshold, and its two labels.

    The cost is infinite where there is none. With `elementary`, the two paths share only their last customer.
    """
    others, starts, _, density = completions
    nodes, prices = len(demands), penalties.prices
    slots, marks = np.zeros((nodes, nodes), np.int32), np.zeros(nodes, np.int64)
    totals, ends, partners = np.empty(len(labels)), np.empty(len(labels), np.int64), np.empty(len(labels), np.int64)
    count = 0
    for at in range(1, len(labels)):
        label = labels[at]
        tail, node = labels[label.parent].node, np.int64(label.node)
        if slots[tail, node] == 0:
            totals[count] = np.inf
            slots[tail, node] = count = count + 1
        slot, own, room = slots[tail, node] - 1, penalties.own[node], capacity - label.load + demands[node]
        first, end = starts[node, bucket_of(label.time, ready[node], density[node])], starts[node, BUCKETS]
        budget, end = min(threshold, totals[slot]) - label.cost, min(end, first + _PARTNERS)
        for attempt in range(_TRIES):
            other = completion(others, first, end, label.time, room, label.memory, label.state, own, prices, budget)
            if other < 0:
                break
            earlier = at if elementary and attempt == 0 else 0
            while earlier > 0:
                marks[labels[earlier].node] = at
                earlier = labels[earlier].parent
            if not (elementary and _crosses(others, other, marks, at)):
                rest = others[other].cost + join_penalty(prices, node, own, label.state, others[other].state)
                totals[slot], ends[slot], partners[slot] = label.cost + rest, at, other
                break
            first = other + 1
    return totals[:count], ends[:count], partners[:count]


@njit(cache=True)
def tour_of(labels: Records, ends: IntArray, others: Records, partners: IntArray) -> IntArray:
    """Returns the paths of these labels as a giant tour, each with its first customer last.

    A path with a partner among the other labels goes on along that one's path. A partner of 0 is none.
    """
    size = 1
    for j in range(len(ends)):
        size += labels[ends[j]].visits + (others[partners[j]].visits if partners[j] else 1)
    tour, at = np.zeros(size, np.int64), 1
    for j in range(len(ends)):
        if partners[j]:
            other, beyond = others[partners[j]].parent, others[partners[j]].visits - 1
            for step in range(beyond):
                tour[at + beyond - 1 - step], other = others[other].node, others[other].parent
            at += beyond
        end = ends[j]
        while end > 0:
            tour[at], end, at = labels[end].node, labels[end].parent, at + 1
        at += 1
    return tour
