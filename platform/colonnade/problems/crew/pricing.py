"""Pricing on the trip graph, with no list of duties."""

import math
from dataclasses import dataclass

import numpy as np

from colonnade.cg import clock
from colonnade.cg.arrays import FloatArray, IntArray
from colonnade.cg.columns import Columns
from colonnade.cg.problem import Effort, Pricing
from colonnade.cg.rows import Rows
from colonnade.problems.crew import paths
from colonnade.problems.crew.contraction import Contraction
from colonnade.problems.crew.duties import Duties, distinct
from colonnade.problems.listed.listing import Pool, partition_bound


@dataclass(frozen=True, eq=False)
class GraphPricer:
    """Prices duties by one sweep over the trip graph.

    Unless `pool` is "best" or an exact answer is asked for, it offers layers of disjoint improving duties.

    With "diverse" there are more layers, and each steers clear of a third of the trips that the last one used.

    Attributes:
        contraction: the graph of a node of the tree, which takes the place of the whole graph.
        bound: a bound that is known beforehand.
    """

    rows: Rows
    duties: Duties
    pool: Pool
    contraction: Contraction | None = None
    bound: float = -math.inf

    def price(self, duals: FloatArray, k: int, effort: Effort) -> Pricing:
        network = (self.contraction or self.duties).network
        weights, fixed = split_duals(self.duties, duals)
        weights = self.contraction.weights(weights) if self.contraction else weights
        fronts, finished = paths.sweep(network, weights, effort.deadline)
        if not finished:
            return Pricing(Columns.empty(), False, self.bound)
        lightest = paths.lightest_from(fronts)
        order = np.argsort(lightest, kind="stable")
        floor = fixed + float(lightest[order[0]])
        columns = Columns.empty()
        if not effort.exact and self.pool != "best":
            firsts = order[fixed + lightest[order] < -effort.tolerance]
            layers = paths.layers(
                network, fronts, weights, firsts, k, -fixed - effort.tolerance, self.pool == "diverse"
            )
            columns = distinct(self._columns(*layers))
        if len(columns) == 0:
            # Each first trip has a duty of its own, so no later one, nor anything heavier, is among the k best.
            ceiling = float(lightest[order[k - 1]]) if k <= len(order) else math.inf
            columns = self._columns(*paths.k_lightest(network, fronts, weights, order[:k], k, ceiling))
        columns = columns.take(np.argsort(columns.reduced_costs(duals), kind="stable"))
        return Pricing(columns, True, max(self.bound, partition_bound(self.rows, duals, floor, self.duties.least_cost)))

    def _columns(self, starts: IntArray, nodes: IntArray) -> Columns:
        return self.duties.columns(*(self.contraction.expanded(starts, nodes) if self.contraction else (starts, nodes)))

    def greedy(self) -> Columns | None:
        """Repeatedly takes a duty with the most free trips, as in Ihara's Algorithm 3; None if time runs out."""
        network = self.duties.network
        weights, columns = np.full(len(network.opens), -1.0), Columns.empty()
        while clock.now() < clock.deadline():
            fronts, _ = paths.sweep(network, weights, math.inf)
            lightest = paths.lightest_from(fronts)
            if (least := lightest.min()) == math.inf:
                return columns
            firsts = np.flatnonzero(lightest == least)
            starts, trips = paths.disjoint(
                network, fronts, weights, firsts, np.isinf(weights), len(firsts), least + 0.5
            )
            columns += self.duties.columns(starts, trips)
            weights[trips] = math.inf
        return None


def split_duals(duties: Duties, duals: FloatArray) -> tuple[FloatArray, float]:
    """Returns the weight of each trip, and the part of the reduced cost that all duties share."""
    count = len(duties.network.opens)
    return -duals[:count], duties.least_cost - float(duals[count:].sum())
