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
from colonnade.problems.vrptw.dominance import LEADER, RIVAL, beaten_by_leader, dominated, enter, lead, rounded
from colonnade.problems.vrptw.labels import (
    BUCKETS,
    LABEL,
    MEMORY_BITS,
    Neighbourhoods,
    Penalties,
    Records,
    bucket_of,
    carried,
    penalty,
    unpack,
)
from colonnade.problems.vrptw.network import Graph
from colonnade.problems.vrptw.screening import LEVELS, level_of, lower_bars, screened
from colonnade.problems.vrptw.waiting import begin_day, doubled, drop_first, make_way, more_links, postpone

FINISHED, OUT_OF_TIME, OUT_OF_ROOM, RUNAWAY = range(4)
_ARCS_BETWEEN_CLOCKS = 2**16


class Rules(NamedTuple):
    """The settings of one pass.

    Attributes:
        threshold: drop the labels that the completions cannot bring to an end below this cost.
        halfway: the completions are known only for labels later than this. Earlier ones are all kept.
        quick: screen the arcs, compare new labels with waiting ones, and divide the queue into days. That finds the
            same costs, but settles ties in another order.
        rivals: how many labels of a node are kept for dominance.
        lossy: a label more expensive than that many rivals is dropped, which makes the pass a heuristic.
        grain: dominance rounds loads down to multiples of this, unless it is 0. Only for a heuristic.
        width: how many arcs a label tries, unless the pass is quick.
        elementary: no customer is visited twice, remembered or not. Only for a heuristic.
        most_visits: a longer path is caught in a cycle. It ends the pass with RUNAWAY, and is the last label.
        most_labels: the room for settled labels, and as much again for waiting ones.
    """

    capacity: float
    threshold: float
    halfway: float
    quick: bool
    rivals: int
    lossy: bool
    grain: float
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
    A quick pass does not need it.
    If `useful` is a matrix and not empty, the pass marks in it each arc that some label can complete by.

    Invariant of a pass that is not lossy: for each start of each route that costs less than the
    threshold, some settled label at the same node dominates it. So the rest of the route can
    follow that label too, at no greater cost in all.
    """
    ready, due, travel, last_chance = graph
    members, sizes, places = neighbourhoods
    cuts, cut_places, prices, own = penalties
    others, starts, table, density = completions
    nodes, threshold, halfway, lossy, quick = len(ready), rules.threshold, rules.halfway, rules.lossy, rules.quick
    fronts, counts = np.empty((nodes, rules.rivals), RIVAL), np.zeros(nodes, np.int64)
    barred_for, recalled = np.zeros(nodes, np.int64), np.empty(MEMORY_BITS + 1, np.int64)
    odd = np.empty(MEMORY_BITS, np.int64)
    leaders: Records = np.empty((nodes * quick, BUCKETS + 1), LEADER)
    for leader in leaders.flat:
        leader.cost = np.inf
    bars, best = np.empty((LEVELS + 2, nodes * quick)), np.empty(nodes)
    flags, targets = np.zeros((nodes + 7) // 8, np.int64), np.empty(nodes, np.int64)
    bars.fill(np.inf)
    levels, grain = 0.0, rules.grain
    for other in range(nodes):
        best[other] = table[other, 0]
        levels = LEVELS / rules.capacity if demands[other] > 0 else levels

    size = 16 * nodes
    labels, heap, later = np.empty(size, LABEL), np.empty(size, LABEL), np.empty(size * quick, LABEL)
    links, days = more_links(targets[:0], len(later)), np.zeros(size * quick + 1, np.int64)
    days_per_time = (len(days) - 1) / (due[0] - ready[0]) if due[0] > ready[0] else 0.0
    root = heap[0]
    root.time, root.cost, root.load, root.memory, root.parent, root.node, root.visits = ready[0], 0, 0, 0, -1, 0, 0
    root.state = 0
    settled, waiting, in_heap, today, work = 0, 1, 1, 0, 0
    while waiting > 0:
        # Arrays grow in a loop of their own, since numba counts references in any loop that may replace them.
        if settled == len(labels):
            labels = doubled(labels, settled)
        if waiting + nodes >= len(heap):
            heap = doubled(heap, in_heap)
            if quick:
                later, links = doubled(later, len(later)), more_links(links, 2 * len(links))
        while waiting > 0 and settled < len(labels) and waiting + nodes < len(heap):
            work += nodes
            if work > _ARCS_BETWEEN_CLOCKS:
                if clock.now() > rules.deadline:
                    return labels[:settled], OUT_OF_TIME
                work = 0
            if max(settled, waiting) >= rules.most_labels:
                return labels[:settled], OUT_OF_ROOM
            while in_heap == 0:
                today += 1
                in_heap = begin_day(heap, later, links, days[today]) if days[today] else 0
            labels[settled] = heap[0]
            waiting, in_heap = waiting - 1, in_heap - 1
            drop_first(heap, in_heap)
            label = labels[settled]
            node, time, cost, load, state = np.int64(label.node), label.time, label.cost, label.load, label.state

            # A customer that can no longer be reached in time is barred anyway, so the memory drops it.
            gone = 0
            for bit in range(sizes[node]):
                gone |= int(time > last_chance[node, members[node, bit]]) << bit
            memory = label.memory = label.memory & ~gone
            weight = rounded(load, grain)
            if dominated(fronts, node, counts[node], cost, weight, memory | gone, state, prices, lossy):
                continue
            if quick and node > 0 and memory == 0:
                before = rounded(labels[label.parent].load, grain)
                lower_bars(bars, node, cost + penalty(prices, node, state), before, levels)
            if node > 0 and time > halfway:
                first, end = starts[node, bucket_of(time, ready[node], density[node])], starts[node, BUCKETS]
                room = rules.capacity - load + demands[node]
                if completion(others, first, end, time, room, memory, state, own[node], prices, threshold - cost) < 0:
                    continue
            counts[node] = enter(fronts, node, counts[node], cost, weight, memory, state)
            if quick and lossy and counts[node] == rules.rivals:
                lower_bars(bars, node, fronts[node, rules.rivals - 1].cost, 0.0, levels)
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

            if quick:
                # A survey must see every arc, so it reads the last bars, which are never lowered.
                level = LEVELS + 1 if len(useful) else level_of(load, levels)
                count = screened(bars, level, graph, costs, best, node, time, cost, halfway, threshold, flags, targets)
            else:
                count = successors.shape[1]
            tried = 0
            for at in range(count):
                to = targets[at] if quick else successors[node, at]
                new_cost = cost + costs[node, to]
                least, limit = (new_cost + best[to], threshold) if time > halfway else (new_cost, np.inf)
                if not quick and (tried == rules.width or least >= limit):
                    break
                new_time, new_load = max(ready[to], time + travel[node, to]), load + demands[to]
                if (new_time > due[to]) | (new_load > rules.capacity) | (barred_for[to] == settled):
                    continue
                tried += 1
                bucket = bucket_of(new_time, ready[to], density[to])
                if new_time > halfway and new_cost + table[to, bucket] >= threshold:
                    continue
                surveyed, new_weight = len(useful) > 0 and not useful[node, to], rounded(new_load, grain)
                if quick and not surveyed and beaten_by_leader(leaders, to, bucket + 1, new_time, new_cost, new_weight):
                    continue
                new_memory, new_state = carried(places, to, recalled, held), carried(cut_places, to, odd, odd_cuts)
                if surveyed:
                    first, end = starts[to, bucket], starts[to, BUCKETS]
                    room, most = rules.capacity - load, threshold - new_cost
                    found = completion(others, first, end, new_time, room, new_memory, new_state, own[to], prices, most)
                    useful[node, to] = found >= 0
                if dominated(fronts, to, counts[to], new_cost, new_weight, new_memory, new_state, prices, lossy):
                    continue
                if quick and new_memory == 0:
                    charged = new_cost + penalty(prices, to, new_state)
                    lead(leaders, to, bucket + 1, new_time, charged, new_weight)
                    if new_time == ready[to]:
                        lower_bars(bars, to, charged, weight, levels)
                day = min(int((new_time - ready[0]) * days_per_time), len(days) - 1)
                if day > today:
                    new = later[postpone(links, days, day)]
                else:
                    new = heap[make_way(heap, in_heap, new_time, new_cost)]
                    in_heap += 1
                new.time, new.cost, new.load, new.memory = new_time, new_cost, new_load, new_memory
                new.state, new.parent, new.node, new.visits = new_state, settled - 1, to, label.visits + 1
                waiting += 1
    return labels[:settled], FINISHED
