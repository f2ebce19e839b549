"""Passes of labelling at given reduced costs, and the routes that they find."""

import math
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from colonnade.cg import clock
from colonnade.cg.arrays import BoolArray, FloatArray, IntArray
from colonnade.problems.vrptw import joins, labelling
from colonnade.problems.vrptw.completions import Completions, first_completions
from colonnade.problems.vrptw.labelling import Rules
from colonnade.problems.vrptw.labels import BUCKETS, LABEL, Neighbourhoods, Penalties, Records
from colonnade.problems.vrptw.network import Graph, Network, Route, split_tour

MAX_LABELS = 3 * 2**20
"""Of one pass, at 48 bytes each."""

_ROUTES_READ = 5_000
_RIVAL_CELLS = 2**19
_SPARE_VISITS = 100
_ROWS_BETWEEN_CLOCKS = 256
_NO_LABELS = np.empty(0, LABEL)
_UNSORTED = np.empty((0, 0), np.int64)
_NO_ARCS = np.empty((0, 0), np.bool_)


@dataclass
class PricingRelaxation:
    """A relaxation of the pricing problem. It only ever gets tighter.

    Attributes:
        loads: the demands, or zeros while the capacity is ignored.
    """

    neighbourhoods: Neighbourhoods
    loads: FloatArray


class Paths(NamedTuple):
    """Paths from depot to depot that a pass found, cheapest first. They need not be columns.

    Attributes:
        ends, partners: the label of each, and the label among `others` that it joins, or 0.
    """

    costs: FloatArray
    labels: Records
    ends: IntArray
    others: Records
    partners: IntArray
    backward: bool

    def take(self, chosen: IntArray | BoolArray | slice) -> "Paths":
        return self._replace(costs=self.costs[chosen], ends=self.ends[chosen], partners=self.partners[chosen])

    def tour(self) -> IntArray:
        """Returns the paths as a giant tour, each against the direction of the pass."""
        tour: IntArray = joins.tour_of(self.labels, self.ends, self.others, self.partners)
        return tour

    def routes(self) -> list[Route]:
        return split_tour(self.tour()) if self.backward else split_tour(self.tour()[::-1])[::-1]


class Pass(NamedTuple):
    labels: Records
    status: int
    backward: bool


class Labeller:
    """Runs passes at these reduced arc costs and subset-row penalties. An arc of infinite cost is forbidden.

    Attributes:
        diverse: the search is for a diverse pool. The other pool must not change, and quick passes reorder ties.
        most_settled: the number of labels of the largest pass so far.
        settled: the labels of all exact passes so far: of those that ignored the capacity, and of the others.
    """

    def __init__(
        self, network: Network, costs: FloatArray, deadline: float, diverse: bool, penalties: Penalties | None = None
    ) -> None:
        nodes = len(costs)
        self.network, self.costs, self.deadline = network, (costs, costs.T.copy()), float(deadline)
        self.penalties = penalties or Penalties(
            np.empty((nodes, 0), np.int64), np.empty((nodes, 0), np.int8), np.empty((nodes, 0)), np.zeros(nodes, int)
        )
        self.diverse, self.most_settled, self.settled = diverse, 0, [0, 0]
        self._unknown = Completions(
            _NO_LABELS, np.zeros((nodes, BUCKETS + 1), np.int64), np.zeros((nodes, BUCKETS)), network.densities
        )
        self._rules = Rules(
            capacity=network.capacity,
            threshold=math.inf,
            halfway=math.inf,
            quick=diverse,
            rivals=min(16 * nodes + 1024, _RIVAL_CELLS // nodes),
            lossy=False,
            grain=0.0,
            width=nodes,
            elementary=False,
            most_visits=nodes + _SPARE_VISITS,
            most_labels=MAX_LABELS,
            deadline=self.deadline,
        )

    def sweep(
        self,
        backward: bool,
        relaxed: PricingRelaxation,
        completions: Completions | None = None,
        useful: BoolArray = _NO_ARCS,
        **changes: Any,
    ) -> Pass:
        """Runs one pass. It is exact and drops only dominated labels, unless `changes` set other `Rules`."""
        costs, bounds, rules = self.costs[backward], completions or self._unknown, self._rules._replace(**changes)
        successors = _UNSORTED if rules.quick else self._successors(costs, bounds)
        if successors is None:
            return Pass(_NO_LABELS, labelling.OUT_OF_TIME, backward)
        labels, status = labelling.sweep(
            self.graph(backward),
            relaxed.loads,
            costs,
            successors,
            relaxed.neighbourhoods,
            self.penalties,
            bounds,
            rules,
            useful,
        )
        self.most_settled = max(self.most_settled, len(labels))
        self.settled[relaxed.loads is self.network.instance.demands] += 0 if rules.lossy else len(labels)
        return Pass(labels, status, backward)

    def _successors(self, costs: FloatArray, bounds: Completions) -> IntArray | None:
        """Sorts the customers after each node by the arc's cost plus their best completion; None if time runs out."""
        successors = np.empty((len(costs), len(costs) - 1), np.int64)
        for first in range(0, len(costs), _ROWS_BETWEEN_CLOCKS):
            if clock.now() >= self.deadline:
                return None
            rows = slice(first, first + _ROWS_BETWEEN_CLOCKS)
            keys = costs[rows, 1:] + bounds.table[1:, 0]
            np.add(keys.argsort(axis=1), 1, out=successors[rows])
        return successors

    def sweep_from_both_ends(
        self, relaxed: PricingRelaxation, threshold: float, room: int, **changes: Any
    ) -> tuple[Pass, Completions | None]:
        """Runs a bidirectional search below the threshold, and returns the forward pass and its completions.

        A backward pass stops at the middle. Beyond the middle, a forward label is kept only if it joins one of those.
        """
        middle = self.network.middle
        half = self.sweep(True, relaxed, threshold=-math.inf, halfway=-middle, most_labels=room, **changes)
        if half.status != labelling.FINISHED:
            return half, None
        completions = self.completions(half)
        done = self.sweep(False, relaxed, completions, threshold=threshold, halfway=middle, most_labels=room, **changes)
        return done, completions

    def graph(self, backward: bool) -> Graph:
        return self.network.backward if backward else self.network.forward

    def completions(self, done: Pass) -> Completions:
        """Turns a pass into completion bounds for a pass in the other direction."""
        graph, order = self.graph(not done.backward), done.labels["cost"].argsort()
        order = order[done.labels["node"][order].argsort(kind="stable")]
        ordered, places = done.labels.take(order), np.empty(len(order), np.int32)
        places[order] = np.arange(len(order))
        ordered["parent"] = places[ordered["parent"]]
        ends = np.searchsorted(ordered["node"], np.arange(len(graph.ready)), side="right")
        starts = first_completions(ordered, ends, graph.ready, self.network.densities)
        costs = np.append(ordered["cost"], np.inf)[starts[:, :-1]]
        table = np.where(starts[:, :-1] < ends[:, None], costs, np.inf)
        return Completions(ordered, starts, table, self.network.densities)

    def closing_costs(self, done: Pass) -> FloatArray:
        graph, costs = self.graph(done.backward), self.costs[done.backward]
        totals: FloatArray = joins.closing_costs(done.labels, graph, costs, self.penalties)
        return totals

    def closed(self, done: Pass) -> Paths:
        """Returns the best of the paths that return to the depot from a label."""
        totals = self.closing_costs(done)
        ends = _cheapest(totals)
        return Paths(totals[ends], done.labels, ends, _NO_LABELS, np.zeros(len(ends), np.int64), done.backward)

    def joined(self, done: Pass, completions: Completions, loads: FloatArray, threshold: float) -> Paths:
        """Returns a good path below the threshold along each arc, and those that return to the depot from a label."""
        network, closings = self.network, self.closing_costs(done)
        totals, ends, partners = joins.best_joins(
            done.labels,
            self.graph(done.backward).ready,
            completions,
            self.penalties,
            loads,
            network.capacity,
            threshold,
            network.elementary,
        )
        home = np.flatnonzero(closings < threshold)
        totals, ends = np.append(totals, closings[home]), np.append(ends, home)
        partners = np.append(partners, np.zeros_like(home))
        return Paths(totals, done.labels, ends, completions.labels, partners, done.backward).take(_cheapest(totals))


def _cheapest(costs: FloatArray) -> IntArray:
    """Returns the positions of the least few thousand finite costs, in ascending order of cost."""
    places = (costs < math.inf).nonzero()[0]
    if len(places) > _ROUTES_READ:
        places = places[costs[places] <= np.partition(costs[places], _ROUTES_READ)[_ROUTES_READ]]
    return places[costs[places].argsort(kind="stable")]
