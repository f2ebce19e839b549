"""Screening: one quick test of all the arcs of a label, which leaves the few that need a closer look.

A node's bar is the cost of a label there that remembers nothing, and is no later than any label still to come.
It dominates every new label that is no cheaper and no lighter. So there is one bar for each level of load.
The load is counted before the node's own demand, so that all the arcs of a label are tested at the same level.
"""

import numpy as np
from numba.cpython.unsafe.numbers import trailing_zeros

from colonnade.cg.arrays import FloatArray, IntArray
from colonnade.problems.vrptw.labels import inner_kernel
from colonnade.problems.vrptw.network import Graph

LEVELS = 64
"""The equal parts into which the capacity is divided."""


@inner_kernel
def level_of(load: float, density: float) -> int:
    return min(int(load * density), LEVELS)


@inner_kernel
def lower_bars(bars: FloatArray, node: int, cost: float, load: float, density: float) -> None:
    """Lowers a node's bars to this cost, at the levels that hold only loads of at least this one."""
    level, last = level_of(load, density) + (load > 0), LEVELS if density else 0
    while level <= last and cost < bars[level, node]:
        bars[level, node] = cost
        level += 1


@inner_kernel
def screened(
    bars: FloatArray,
    level: int,
    graph: Graph,
    costs: FloatArray,
    completions: FloatArray,
    node: int,
    time: float,
    cost: float,
    halfway: float,
    threshold: float,
    flags: IntArray,
    targets: IntArray,
) -> int:
    """Lists the customers that a label reaches in time and below their bars, and returns how many they are.

    Past halfway, their best completions must also end below the threshold. `flags` has a byte for each node.
    The first loop has no branch, so that the compiler uses vector instructions.
    """
    ready, due, travel, _ = graph
    passed = flags.view(np.uint8)
    for to in range(len(due)):
        new_cost, arrival = cost + costs[node, to], time + travel[node, to]
        promising = ((arrival <= halfway) & (ready[to] <= halfway)) | (new_cost + completions[to] < threshold)
        passed[to] = (new_cost < bars[level, to]) & (arrival <= due[to]) & promising
    passed[0] = count = 0
    for word in range(len(flags)):
        bits = flags[word]
        while bits:
            targets[count] = 8 * word + (trailing_zeros(bits) >> 3)
            bits, count = bits & (bits - 1), count + 1
    return count
