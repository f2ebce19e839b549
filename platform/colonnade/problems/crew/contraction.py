"""The trip graph without some connections, and with each chain of required connections merged into one node."""

import numpy as np

from colonnade.cg.arrays import FloatArray, IntArray
from colonnade.problems.crew.chains import as_duties
from colonnade.problems.crew.instance import NONE, Network


class Contraction:
    """A contracted trip graph. Its nodes keep the order of their first trips, so arcs still lead to later nodes.

    Args:
        after: the required follower of each trip, or NONE.
        forbidden: each connection from u to v that may not be used, as u · trips + v.
    """

    def __init__(self, network: Network, after: IntArray, forbidden: IntArray) -> None:
        count = len(after)
        self._starts, self._trips = as_duties(after)
        self._sizes = np.diff(self._starts)
        firsts, lasts = self._trips[self._starts[:-1]], self._trips[self._starts[1:] - 1]
        self._nodes = nodes = np.empty(count, np.int32)
        nodes[self._trips] = np.arange(len(firsts)).repeat(self._sizes)

        tails, heads = np.arange(count).repeat(np.diff(network.starts)), network.heads
        inner = after[tails] == heads
        self._costs = np.bincount(nodes[tails[inner]], network.costs[inner], len(firsts))
        usable = (after[tails] == NONE) & (firsts[nodes[heads]] == heads) & ~np.isin(tails * count + heads, forbidden)
        arcs = np.flatnonzero(usable)[np.argsort(nodes[tails[usable]], kind="stable")]
        starts = nodes[tails[arcs]].searchsorted(np.arange(len(firsts) + 1))
        self.network = Network(
            starts, nodes[heads[arcs]], network.costs[arcs], network.opens[firsts], network.closes[lasts]
        )

    def weights(self, trip_weights: FloatArray) -> FloatArray:
        return (self._costs + np.bincount(self._nodes, trip_weights)).astype(np.float64)

    def expanded(self, starts: IntArray, nodes: IntArray) -> tuple[IntArray, IntArray]:
        """Turns chains of nodes into chains of trips."""
        sizes = self._sizes[nodes]
        places = np.append(0, sizes.cumsum())
        return places[starts], self._trips[np.arange(places[-1]) + (self._starts[nodes] - places[:-1]).repeat(sizes)]
