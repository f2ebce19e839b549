"""Dominance: discarding a label because another one at its node is at least as good.

The rivals of a node are settled labels. The leader of a time bucket is a waiting one, which allows an earlier test.
"""

import numpy as np

from colonnade.cg.arrays import FloatArray
from colonnade.problems.vrptw.labels import BUCKETS, Records, inner_kernel, penalty

RIVAL = np.dtype([("cost", "f8"), ("load", "f8"), ("memory", "i8"), ("state", "i8")], align=True)
LEADER = np.dtype([("time", "f8"), ("cost", "f8"), ("load", "f8")], align=True)


@inner_kernel
def rounded(load: float, grain: float) -> float:
    return float(grain * np.floor(load / grain)) if grain else load


@inner_kernel
def dominated(
    fronts: Records,
    node: int,
    count: int,
    cost: float,
    load: float,
    barred: int,
    state: int,
    prices: FloatArray,
    lossy: bool,
) -> bool:
    """Tells whether a rival has no more load, no more barred customers and no more cost. Rivals ascend in cost.

    A cut that is odd for the rival alone can charge it once more than this label, whatever follows.
    """
    for at in range(count):
        rival = fronts[node, at]
        if rival.cost > cost:
            return False
        if (rival.load <= load) & (rival.memory & ~barred == 0):  # noqa: SIM102 (the first test is far cheaper)
            if rival.cost + penalty(prices, node, rival.state & ~state) <= cost:
                return True
    return lossy and count == fronts.shape[1]


@inner_kernel
def enter(fronts: Records, node: int, count: int, cost: float, load: float, memory: int, state: int) -> int:
    """Makes a label a rival in place of those it dominates, and returns the new count.

    A full front loses its most expensive rival. That weakens dominance, but can lose no route.
    """
    place = 0
    while place < count and fronts[node, place].cost < cost:
        place += 1
    kept = place
    for at in range(place, count):
        rival = fronts[node, at]
        if rival.load < load or memory & ~rival.memory != 0 or state & ~rival.state != 0:
            fronts[node, kept] = rival
            kept += 1
    kept = min(kept + 1, fronts.shape[1])
    for at in range(kept - 1, place, -1):
        fronts[node, at] = fronts[node, at - 1]
    if place < kept:
        rival = fronts[node, place]
        rival.cost, rival.load, rival.memory, rival.state = cost, load, memory, state
    return kept


@inner_kernel
def beaten_by_leader(leaders: Records, node: int, bucket: int, time: float, cost: float, load: float) -> bool:
    """Tells whether a leader dominates a label. Buckets count from 1 here, so that each has one before it."""
    own, before = leaders[node, bucket], leaders[node, bucket - 1]
    return bool(
        (before.cost <= cost) & (before.load <= load) | (own.cost <= cost) & (own.load <= load) & (own.time <= time)
    )


@inner_kernel
def lead(leaders: Records, node: int, bucket: int, time: float, cost: float, load: float) -> None:
    """Makes a label with an empty memory the leader of its bucket and of later ones, where it is the cheapest."""
    while bucket <= BUCKETS and cost < leaders[node, bucket].cost:
        leader = leaders[node, bucket]
        leader.time, leader.cost, leader.load = time, cost, load
        bucket += 1
