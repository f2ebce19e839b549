"""Cheapest duties on the trip graph. A duty weighs the sum of its trips' weights and its arcs' costs.

The limit on a duty depends only on its first and last trip. So one backward sweep finds, for every
trip, the lightest way to go on from it and end by each horizon, and the searches read their answers off that.
"""

import heapq
from typing import NamedTuple

import numpy as np
from numba import njit
from numba.cpython.unsafe.numbers import trailing_zeros

from colonnade.cg import clock
from colonnade.cg.arrays import BoolArray, FloatArray, IntArray
from colonnade.problems.crew.instance import Network

_STOP = -1
_ARCS_BETWEEN_CLOCKS = 100_000
_SPREAD_LAYERS, _DIVERSE_LAYERS = 4, 12


class Fronts(NamedTuple):
    """The Pareto fronts of end time and weight, for the chains that start at each trip.

    Trip v has the entries from `ends[v + 1]` to `ends[v]`. The lightest chain from v that ends by `horizons[at]` weighs
    `weights[at]`. The horizons rise and the weights fall.
    """

    ends: IntArray
    horizons: IntArray
    weights: FloatArray


@njit(cache=True)
def sweep(network: Network, weights: FloatArray, deadline: float) -> tuple[Fronts, bool]:
    """Computes the fronts, and tells whether they were finished by the deadline. It skips trips of infinite weight."""
    n, count = len(weights), network.opens[-1] + 1
    ends, horizons, totals = np.zeros(n + 1, np.int64), np.empty(4 * count, np.int64), np.empty(4 * count)
    lightest, touched = np.full(count, np.inf), np.zeros(count // 64 + 1, np.int64)
    v = n - 1
    while v >= 0:
        if ends[v + 1] + count > len(totals):
            horizons, totals = np.concatenate((horizons, horizons)), np.concatenate((totals, totals))
        v, clock_is_due = _sweep_on(network, weights, Fronts(ends, horizons, totals), v, lightest, touched)
        if clock_is_due and clock.now() >= deadline:
            break
    return Fronts(ends, horizons, totals), v < 0


@njit(cache=True)
def _sweep_on(
    network: Network, weights: FloatArray, fronts: Fronts, v: int, lightest: FloatArray, touched: IntArray
) -> tuple[int, bool]:
    """Continues from trip v until it needs more room or should read the clock.

    It returns the next trip, and whether to read the clock.

    Between two trips `lightest` is infinite at every horizon. `touched` has a bit for each at which it is not.
    """
    starts, heads, costs, opens, closes = network
    ends, horizons, totals = fronts
    work = 0
    while v >= 0 and ends[v + 1] + len(lightest) <= len(totals) and work <= _ARCS_BETWEEN_CLOCKS:
        # A duty through v began no later than v, so it must end by v's own horizon.
        first, last, size = closes[v], opens[v], ends[v + 1]
        if first <= last and weights[v] < np.inf:
            lightest[first] = 0.0
            touched[first >> 6] |= 1 << (first & 63)
            for arc in range(starts[v], starts[v + 1]):
                for at in range(ends[heads[arc] + 1], ends[heads[arc]]):
                    horizon = horizons[at]
                    if horizon > last:
                        break
                    if costs[arc] + totals[at] < lightest[horizon]:
                        lightest[horizon] = costs[arc] + totals[at]
                        touched[horizon >> 6] |= 1 << (horizon & 63)
            record = np.inf
            for word in range(first >> 6, (last >> 6) + 1):
                while touched[word]:
                    horizon = 64 * word + trailing_zeros(touched[word])
                    touched[word] &= touched[word] - 1
                    if lightest[horizon] < record:
                        record = lightest[horizon]
                        horizons[size], totals[size] = horizon, weights[v] + record
                        size += 1
                    lightest[horizon] = np.inf
        ends[v] = size
        work += 1 + starts[v + 1] - starts[v] + max(last - first, 0)
        v -= 1
    return v, work > _ARCS_BETWEEN_CLOCKS


@njit(cache=True, inline="always")
def _onward(fronts: Fronts, v: int, horizon: int) -> float:
    """Returns the weight of the lightest chain from v that ends by the horizon; infinite if there is none."""
    low, high = fronts.ends[v + 1], fronts.ends[v]
    while low < high:
        middle = (low + high) // 2
        if fronts.horizons[middle] <= horizon:
            low = middle + 1
        else:
            high = middle
    return fronts.weights[low - 1] if low > fronts.ends[v + 1] else np.inf


@njit(cache=True)
def lightest_from(fronts: Fronts) -> FloatArray:
    """Returns, for each trip, the weight of the lightest duty that begins with it."""
    weights = np.empty(len(fronts.ends) - 1)
    for v in range(len(weights)):
        weights[v] = fronts.weights[fronts.ends[v] - 1] if fronts.ends[v] > fronts.ends[v + 1] else np.inf
    return weights


@njit(cache=True)
def lightest_duties(network: Network, fronts: Fronts, firsts: IntArray) -> tuple[IntArray, IntArray]:
    """Returns the lightest duty that begins with each of `firsts`, as starts and trips."""
    nothing = np.zeros(len(network.opens), np.bool_)
    starts, trips = np.zeros(len(firsts) + 1, np.int64), [0][:0]
    for duty in range(len(firsts)):
        v = firsts[duty]
        while v != _STOP:
            trips.append(v)
            arc = _best_arc(network, fronts, v, network.opens[firsts[duty]], nothing)
            v = _STOP if arc == _STOP else network.heads[arc]
        starts[duty + 1] = len(trips)
    return starts, np.array(trips)


@njit(cache=True)
def _best_arc(network: Network, fronts: Fronts, v: int, horizon: int, barred: BoolArray) -> int:
    """Returns the arc to an unbarred trip with the lightest completion; _STOP if ending here is as good."""
    best, least = _STOP, 0.0
    for arc in range(network.starts[v], network.starts[v + 1]):
        u = network.heads[arc]
        # A front's last weight is its least, which rules out most arcs. An empty front loses either way.
        if not barred[u] and network.costs[arc] + fronts.weights[fronts.ends[u] - 1] < least:
            rest = network.costs[arc] + _onward(fronts, u, horizon)
            if rest < least:
                best, least = arc, rest
    return best


@njit(cache=True)
def k_lightest(
    network: Network, fronts: Fronts, weights: FloatArray, firsts: IntArray, k: int, ceiling: float
) -> tuple[IntArray, IntArray]:
    """Returns the k lightest duties that begin with one of `firsts`, as starts and trips.

    None is heavier than `ceiling`.

    A heap entry is a prefix of a duty found earlier and one step that departs from that duty, keyed by
    its lightest completion. The entries partition the duties not yet found, so each pop yields the next.
    """
    nothing = np.zeros(len(weights), np.bool_)
    # (weight, where the prefix begins and ends in `trips`, the next trip, the weight up to that trip)
    heap = [(_onward(fronts, v, network.opens[v]), 0, 0, v, 0.0) for v in firsts]
    heapq.heapify(heap)
    starts, trips = [0], [0][:0]
    while heap and len(starts) <= k and heap[0][0] < np.inf:
        _, first, end, v, weight = heapq.heappop(heap)
        for at in range(first, end):
            trips.append(trips[at])
        while v != _STOP:
            trips.append(v)
            weight += weights[v]
            horizon = network.opens[trips[starts[-1]]]
            best = _best_arc(network, fronts, v, horizon, nothing)
            for arc in range(network.starts[v], network.starts[v + 1]):
                u, so_far = np.int64(network.heads[arc]), weight + network.costs[arc]
                if arc != best and so_far + _onward(fronts, u, horizon) < ceiling:
                    heapq.heappush(heap, (so_far + _onward(fronts, u, horizon), starts[-1], len(trips), u, so_far))
            if best == _STOP:
                break
            if weight < ceiling:
                heapq.heappush(heap, (weight, starts[-1], len(trips), _STOP, weight))
            v, weight = network.heads[best], weight + network.costs[best]
        starts.append(len(trips))
    return np.array(starts), np.array(trips)


@njit(cache=True)
def disjoint(
    network: Network, fronts: Fronts, weights: FloatArray, firsts: IntArray, taken: BoolArray, k: int, ceiling: float
) -> tuple[IntArray, IntArray]:
    """Finds up to k disjoint duties lighter than `ceiling`, from each of `firsts` in turn. It adds to `taken`.

    The fronts know nothing of the trips that are taken, so only the first duty is sure to be the lightest.
    """
    starts, trips = np.zeros(len(weights) + 1, np.int64), np.empty(len(weights), np.int64)
    count = 0
    for first in firsts:
        if count == k:
            break
        if taken[first]:
            continue
        v, end, weight, least, best_end = first, starts[count], 0.0, ceiling, starts[count]
        while True:
            trips[end], end, weight = v, end + 1, weight + weights[v]
            if weight < least:
                least, best_end = weight, end
            arc = _best_arc(network, fronts, v, network.opens[first], taken)
            if arc == _STOP:
                break
            v, weight = network.heads[arc], weight + network.costs[arc]
        if best_end > starts[count]:
            for at in range(starts[count], best_end):
                taken[trips[at]] = True
            count += 1
            starts[count] = best_end
    return starts[: count + 1], trips[: starts[count]]


def layers(
    network: Network, fronts: Fronts, weights: FloatArray, firsts: IntArray, k: int, ceiling: float, diverse: bool
) -> tuple[IntArray, IntArray]:
    """Finds up to k duties by several calls of `disjoint`. Unless `diverse`, no two begin with the same trip."""
    sizes, found, taken = [], [], np.zeros(len(weights), np.bool_)
    for layer in range(_DIVERSE_LAYERS if diverse else _SPREAD_LAYERS):
        starts, trips = disjoint(network, fronts, weights, firsts, taken, k, ceiling)
        sizes.append(starts[1:] - starts[:-1])
        found.append(trips)
        if (k := k - len(sizes[-1])) == 0:
            break
        taken[:] = False
        taken[trips[starts[:-1]]] = True
        firsts = np.concatenate((firsts[~taken[firsts]], firsts[taken[firsts] & diverse]))
        taken[:] = False
        taken[trips[layer % 3 :: 3]] = diverse
    return np.append(0, np.concatenate(sizes).cumsum()), np.concatenate(found)
