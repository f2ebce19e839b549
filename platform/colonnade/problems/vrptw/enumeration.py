"""Route enumeration: listing the elementary routes within the gap, so that pricing only has to read the list.

After Baldacci, Christofides and Mingozzi, "An exact algorithm for the vehicle routing problem based on the
set partitioning formulation with additional cuts".
"""

import numpy as np
from numba import njit

from colonnade.cg import clock
from colonnade.cg.arrays import FloatArray, IntArray
from colonnade.problems.vrptw.completions import Completions, completion
from colonnade.problems.vrptw.labels import (
    BUCKETS,
    LABEL,
    MEMORY_BITS,
    Neighbourhoods,
    Penalties,
    Records,
    bucket_of,
    carried,
    inner_kernel,
    penalty,
    unpack,
)
from colonnade.problems.vrptw.network import Graph


@inner_kernel
def _has(visited: IntArray, label: int, node: int) -> int:
    return int(visited[label, node >> 6] >> (node & 63) & 1)


@inner_kernel
def _admitted(
    labels: Records, lengths: FloatArray, visited: IntArray, heads: IntArray, chain: IntArray, new: int
) -> bool:
    """Enters a label in the hash table, unless one with the same node and customers is no later and no longer.

    Labels that it beats in the same way get an infinite length, which ends them.
    """
    code = np.int64(labels[new].node)
    for word in range(visited.shape[1]):
        code = (code ^ visited[new, word] ^ (code >> 31)) * 0x5851F42D4C957F2D
    slot = ((code ^ (code >> 32)) * 0x2545F4914F6CDD1D >> 20) % len(heads)
    other = heads[slot]
    while other:
        same = labels[other].node == labels[new].node
        for word in range(visited.shape[1]):
            same &= visited[other, word] == visited[new, word]
        if same and lengths[other] <= lengths[new] and labels[other].time <= labels[new].time:
            return False
        if same and lengths[new] <= lengths[other] and labels[new].time <= labels[other].time:
            lengths[other] = np.inf
        other = chain[other]
    chain[new], heads[slot] = heads[slot], new
    return True


@njit(cache=True)
def enumerate_routes(
    graph: Graph,
    demands: FloatArray,
    capacity: float,
    distances: FloatArray,
    costs: FloatArray,
    successors: IntArray,
    required: IntArray,
    neighbourhoods: Neighbourhoods,
    penalties: Penalties,
    completions: Completions,
    gap: float,
    room: int,
    deadline: float,
) -> tuple[Records, FloatArray]:
    """Returns all paths in order of their number of visits, and their lengths; none if room or time ran out.

    A path that is back at the depot, with a finite length, is a route of the list. `successors` is as for
    `sweep`, but has the depot first. `required[u]` has the customers that must be next to u, or zeros.

    A plan within the gap has only routes within the gap. A path gives way only to one that could replace it
    in any plan and is no longer, so the list holds the routes of some best plan within the gap.
    """
    ready, due, travel, _ = graph
    members, sizes, _ = neighbourhoods
    cuts, places, prices, own = penalties
    others, starts, table, density = completions
    words = (len(ready) + 63) >> 6
    labels, lengths, visited = np.empty(room, LABEL), np.empty(room), np.zeros((room, words), np.int64)
    heads, chain, odd = np.zeros(2 * room + 1, np.int32), np.empty(room, np.int32), np.empty(MEMORY_BITS, np.int64)
    root = labels[0]
    root.time, root.cost, root.load, root.state, root.parent, root.node, root.visits = ready[0], 0, 0, 0, 0, 0, 0
    lengths[0], at, count = 0.0, -1, 1
    while at + 1 < count:
        at += 1
        label = labels[at]
        node, before = np.int64(label.node), labels[label.parent].node
        if count + len(ready) > room or (at % 1024 == 0 and clock.now() > deadline):
            return labels[:0], lengths[:0]
        if lengths[at] == np.inf or (node == 0 and at > 0):
            continue
        cost = label.cost + penalty(prices, node, label.state & own[node])
        odd_cuts = unpack(cuts, node, label.state ^ own[node], odd)
        for rank in range(len(ready)):
            to = successors[node, rank]
            new_cost, time = cost + costs[node, to], max(ready[to], label.time + travel[node, to])
            if to > 0 and new_cost + table[to, 0] >= gap:
                break
            allowed = time <= due[to] and label.load + demands[to] <= capacity and not _has(visited, at, to)
            for side in range(2):
                neighbour = required[node, side]
                allowed &= (neighbour == 0) | (neighbour == before) | (neighbour == to)
            if not allowed:
                continue
            bucket = bucket_of(time, ready[to], density[to])
            if new_cost + (table[to, bucket] if to else 0.0) >= gap:
                continue
            state, memory = carried(places, to, odd, odd_cuts), 0
            for bit in range(sizes[to]):
                memory |= _has(visited, at, members[to, bit]) << bit
            first, end, free = starts[to, bucket], starts[to, BUCKETS], capacity - label.load
            if to and completion(others, first, end, time, free, memory, state, own[to], prices, gap - new_cost) < 0:
                continue
            new = labels[count]
            new.time, new.cost, new.load, new.state = time if to else 0.0, new_cost, label.load + demands[to], state
            new.parent, new.node, new.visits = at, to, label.visits + 1
            lengths[count] = lengths[at] + distances[node, to]
            for word in range(words):
                visited[count, word] = visited[at, word]
            visited[count, to >> 6] |= np.int64(to > 0) << (to & 63)
            count += _admitted(labels, lengths, visited, heads, chain, count)
    return labels[:count], lengths[:count]
