"""The order of trips that take no time and leave at the same moment.

Connections must lead forwards in the list of trips. With no least layover, the times do not tell which of two such
trips can come first, so their connections decide.
"""

from dataclasses import replace
from itertools import groupby, pairwise

import numpy as np

from colonnade.errors import InputError
from colonnade.problems.crew.instance import clock_time
from colonnade.problems.crew.layovers import Layovers
from colonnade.problems.crew.trips import Trip
from colonnade.problems.text import quoted

_MOST_AT_ONCE = 200


def in_connection_order(layovers: Layovers) -> Layovers:
    """Reorders these trips so that no duty is lost by going forwards only.

    Raises:
        InputError: some of them form a cycle, and no one order serves every duty.
    """
    if layovers.shortest > 0:
        return layovers
    trips: list[Trip] = []
    for (departure, arrival), equal in groupby(layovers.trips, key=lambda trip: trip[:2]):
        group = list(equal)
        trips += _ordered(layovers, group) if departure == arrival and len(group) > 1 else group
    return replace(layovers, trips=trips)


def _ordered(layovers: Layovers, group: list[Trip]) -> list[Trip]:
    """Sorts the strongly connected components of the group topologically, and then each of them within itself."""
    from scipy.sparse.csgraph import shortest_path

    if len(group) > _MOST_AT_ONCE:
        raise _refusal(layovers, group, f"that is past the limit of {_MOST_AT_ONCE}")
    reaches = np.isfinite(shortest_path(np.array([[layovers.connects(a, b) for b in group] for a in group])))
    ancestors, components = reaches.sum(axis=0), (reaches & reaches.T).argmax(axis=0)
    ordered: list[Trip] = []
    for _, members in groupby(np.lexsort((components, ancestors)), key=components.__getitem__):
        component = [group[at] for at in members]
        ordered += component if len(component) == 1 else _ordered_cycle(layovers, component)
    return ordered


def _ordered_cycle(layovers: Layovers, cycle: list[Trip]) -> list[Trip]:
    """Finds an order into which any duty can put its trips of this cycle.

    That holds if each trip connects to all later ones, and has all their predecessors and none but their successors.
    """
    moment, inside = cycle[0].departure, set(cycle)
    near = [trip for trip in layovers.trips if trip.arrival >= moment - layovers.longest and trip not in inside]
    near = [trip for trip in near if trip.departure <= moment + layovers.longest]
    before = {trip: {other for other in near if layovers.connects(other, trip)} for trip in cycle}
    after = {trip: {other for other in near if layovers.connects(trip, other)} for trip in cycle}
    ordered = sorted(cycle, key=lambda trip: (-len(before[trip]), len(after[trip])))
    nested = all(before[a] >= before[b] and after[a] <= after[b] for a, b in pairwise(ordered))
    if not nested or not all(layovers.connects(a, b) for at, a in enumerate(ordered) for b in ordered[at + 1 :]):
        raise _refusal(layovers, cycle, "they can follow each other in a circle")
    return ordered


def _refusal(layovers: Layovers, trips: list[Trip], reason: str) -> InputError:
    names = f"{len(trips):,} trips ({', '.join(quoted(trip.name) for trip in trips[:3])})"
    cause = f"{names} take no time at {clock_time(trips[0].departure)}, and {reason}"
    return InputError(layovers.path, f"{cause}: give them a running time, or set problem.min_layover above 0")
