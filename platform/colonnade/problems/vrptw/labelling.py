"""One pass of label setting for the resource-constrained shortest path, in one direction.

Labels are settled in order of time, so a settled label is never later than one still to come, and
dominance need only compare cost, load, memory and state.
"""

from typing import NamedTuple

import numpy as np
from numba import njit

from colonnade.cg import clock
from colonnade.cg.arrays import BoolArray, FloatArray, IntArray
from colonnade.problems.vrptw.completions import Completions, completion
from colonnade.problems.vrptw.dominance import LEADER, RIVAL, beaten_by_leader, dominated, enter, lead
from colonnade.problems.vrptw.labels import (
    BUCKETS,
    LABEL,
    MEMORY_BITS,
    Neighbourhoods,
    Penalties,
    Records,
    bucket_of,
    carried,
    doubled,
    drop_first,
    make_way,
    penalty,
    unpack,
)
from colonnade.problems.vrptw.network import Graph

FINISHED, OUT_OF_TIME, OUT_OF_ROOM, RUNAWAY = range(4)
_ARCS_BETWEEN_CLOCKS = 2**16


class Rules(NamedTuple):
    """The settings of one pass.

    Attributes:
        threshold: drop the labels that the completions cannot bring to an end below this cost.
        halfway: the completions are known only for labels later than this. Earlier ones are all kept.
        buckets: also compare a new label with the waiting ones that lead its time bucket and the one before.
        rivals: how many labels of a node are kept for dominance.
        lossy: a label more expensive than that many rivals is dropped, which makes the pass a heuristic.
        width: how many arcs a label tries.
        elementary: no customer is visited twice, remembered or not. Only for a heuristic.
        most_visits: a longer path is caught in a cycle. It ends the pass with RUNAWAY, and is the last label.
        most_labels: the room for settled labels, and as much again for waiting ones.
    """

    capacity: float
    threshold: float
    halfway: float
    buckets: bool
    rivals: int
    lossy: bool
    width: int
    elementary: bool
    most_visits: int
    most_labels: int
    deadline: float


@njit(cache=True)
def sweep(
    graph: Graph,
    demands: FloatArray,
    costs: FloatArray,
    successors: IntArray,
    neighbourhoods: Neighbourhoods,
    penalties: Penalties,
    completions: Completions,
    rules: Rules,
    useful: BoolArray,
) -> tuple[Records, int]:
    """Runs one pass, and returns the settled labels (the depot's first) and the status.

    `successors[u]` lists the customers in ascending order of the arc's cost plus their best completion.
    If `useful` is a matrix and not empty, the pass marks in it each arc that some label can complete by.

    Invariant of a pass that is not lossy: for each start of each route that costs less than the
    threshold, some settled label at the same node dominates it. So the rest of the route can
    follow that label too, at no greater cost in all.
    """
    ready, due, travel, last_chance = graph
    members, sizes, places = neighbourhoods
    cuts, cut_places, prices, own = penalties
    others, starts, table, density = completions
    nodes, threshold, halfway, lossy = len(ready), rules.threshold, rules.halfway, rules.lossy
    fronts, counts = np.empty((nodes, rules.rivals), RIVAL), np.zeros(nodes, np.int64)
    barred_for, recalled = np.zeros(nodes, np.int64), np.empty(MEMORY_BITS + 1, np.int64)
    odd = np.empty(MEMORY_BITS, np.int64)
    leaders: Records = np.empty((nodes * rules.buckets, BUCKETS + 1), LEADER)
    for leader in leaders.flat:
        leader.cost = np.inf
    labels, heap = np.empty(16 * nodes, LABEL), np.empty(16 * nodes, LABEL)
    root = heap[0]
    root.time, root.cost, root.load, root.memory, root.parent, root.node, root.visits = ready[0], 0, 0, 0, -1, 0, 0
    root.state = 0
    settled, waiting, work = 0, 1, 0
    while waiting > 0:
        work += nodes
        if work > _ARCS_BETWEEN_CLOCKS:
            if clock.now() > rules.deadline:
                return labels[:settled], OUT_OF_TIME
            work = 0
        if max(settled, waiting) >= rules.most_labels:
            return labels[:settled], OUT_OF_ROOM
        if settled == len(labels):
            labels = doubled(labels)
        if waiting + nodes > len(heap):
            heap = doubled(heap)
        labels[settled] = heap[0]
        waiting -= 1
        drop_first(heap, waiting)
        label = labels[settled]
        node, time, cost, load, state = np.int64(label.node), label.time, label.cost, label.load, label.state

        # A customer that can no longer be reached in time is barred anyway, so the memory drops it.
        gone = 0
        for bit in range(sizes[node]):
            gone |= int(time > last_chance[node, members[node, bit]]) << bit
        memory = label.memory = label.memory & ~gone
        if dominated(fronts, node, counts[node], cost, load, memory | gone, state, prices, lossy):
            continue
        if node > 0 and time > halfway:
            first, end = starts[node, bucket_of(time, ready[node], density[node])], starts[node, BUCKETS]
            room = rules.capacity - load + demands[node]
            if completion(others, first, end, time, room, memory, state, own[node], prices, threshold - cost) < 0:
                continue
        counts[node] = enter(fronts, node, counts[node], cost, load, memory, state)
        settled += 1
        if label.visits > rules.most_visits:
            return labels[:settled], RUNAWAY

        cost += penalty(prices, node, state & own[node])
        odd_cuts = unpack(cuts, node, state ^ own[node], odd)
        held = unpack(members, node, memory, recalled) + 1
        recalled[held - 1] = node
        for at in range(held):
            barred_for[recalled[at]] = settled
        earlier = label.parent if rules.elementary else 0
        while earlier > 0:
            barred_for[labels[earlier].node] = settled
            earlier = labels[earlier].parent

        tried = 0
        for rank in range(successors.shape[1]):
            to = successors[node, rank]
            new_cost = cost + costs[node, to]
            least = new_cost + table[to, 0] if time > halfway else new_cost
            if tried == rules.width or least >= (threshold if time > halfway else np.inf):
                break
            new_time, new_load = max(ready[to], time + travel[node, to]), load + demands[to]
            if new_time > due[to] or new_load > rules.capacity or barred_for[to] == settled:
                continue
            tried += 1
            bucket = bucket_of(new_time, ready[to], density[to])
            if new_time > halfway and new_cost + table[to, bucket] >= threshold:
                continue
            surveyed = len(useful) > 0 and not useful[node, to]
            if (
                rules.buckets
                and not surveyed
                and beaten_by_leader(leaders, to, bucket + 1, new_time, new_cost, new_load)
            ):
                continue
            new_memory, new_state = carried(places, to, recalled, held), carried(cut_places, to, odd, odd_cuts)
            if surveyed:
                first, end = starts[to, bucket], starts[to, BUCKETS]
                room, budget = rules.capacity - load, threshold - new_cost
                found = completion(others, first, end, new_time, room, new_memory, new_state, own[to], prices, budget)
                useful[node, to] = found >= 0
            if dominated(fronts, to, counts[to], new_cost, new_load, new_memory, new_state, prices, lossy):
                continue
            if rules.buckets and new_memory == 0:
                lead(leaders, to, bucket + 1, new_time, new_cost + penalty(prices, to, new_state), new_load)
            new = heap[make_way(heap, waiting, new_time, new_cost)]
            new.time, new.cost, new.load, new.memory = new_time, new_cost, new_load, new_memory
            new.state, new.parent, new.node, new.visits = new_state, settled - 1, to, label.visits + 1
            waiting += 1
    return labels[:settled], FINISHED
