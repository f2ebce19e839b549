"""Routing under the constraints of one node of the tree.

Whatever the root's relaxation, a node visits each customer exactly once. So an integer solution has no route with a
cycle, and is a plan of the same cost. Any set of routes that holds the elementary ones gives valid bounds. A tree
prices just those until that proves too slow, and from then on ng-routes whose neighbourhoods grow with its constraints.
"""

import math
from collections import defaultdict
from collections.abc import Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np

from colonnade.cg.arrays import BoolArray, FloatArray, IntArray
from colonnade.cg.bounds import block_bound
from colonnade.cg.columns import Columns
from colonnade.cg.problem import Effort, Infeasible, Pricing
from colonnade.cg.rows import AT_MOST, EXACTLY, Rows
from colonnade.cg.tree.protocol import INTEGRALITY, Candidate, Constraint
from colonnade.problems.vrptw import cuts, paths, ruin
from colonnade.problems.vrptw.cuts import Cycle, Entries, SubsetRow, SubsetRows
from colonnade.problems.vrptw.network import Network, Route, giant_tour, routes_of
from colonnade.problems.vrptw.passes import Labeller
from colonnade.problems.vrptw.pricing import RouteSearch, first_relaxation
from colonnade.problems.vrptw.reduction import Reduction, SearchHistory, reduced
from colonnade.problems.vrptw.routes import Routes

_NEIGHBOURS = 8
"""The size of the ng-neighbourhoods before any cycle is forbidden."""
_AFFORDABLE_LABELS = 60_000
"""No more cycle or subset-row cuts are added once a pass of pricing needs this many labels."""
_SUBSET_ROWS_PER_ROUND = 0.5
"""The most new cuts per customer."""
_ROUNDING_ROUNDS, _ROUNDING_HEAT = (8, 80), (0.03, 0.15)
_ROUNDING_STOPS = 8, 20
"""From routes of the one length to those of the other, the search after an LP gets longer and hotter."""
_WORTH_FIXING = 0.8
"""A reduction is renewed once the gap or the list has shrunk to this share."""


class Arc(NamedTuple):
    """The key of a branching decision on the flow from one customer to another.

    Where routes can be reversed at no cost, the flow counts both directions.
    """

    tail: int
    head: int


class RoutingNode:
    """The routing problem at one node of the tree.

    Most decisions on arcs remove arcs from pricing, and those on cycles enlarge neighbourhoods. Every other
    constraint is an extra row.

    Args:
        network: one with elementary routes.
    """

    cut_families = ("capacity", "cycle", "subset-row")

    def __init__(self, network: Network, constraints: Sequence[Constraint]) -> None:
        self._network, self._nodes = network, len(network.rows)
        self._cycles: list[Cycle] = []
        self._arcs, fleet = np.isfinite(network.lengths), network.rows.rhs[-1]
        self._reduction: Reduction | None = None
        extra: dict[type, list[Constraint]] = {Arc: [], Entries: [], SubsetRow: []}
        for constraint in dict.fromkeys(constraints):
            key = constraint.key
            if isinstance(key, Reduction):
                self._reduction = key
                self._arcs &= key.arcs
            elif isinstance(key, Cycle):
                if constraint.sense != AT_MOST:
                    raise Infeasible("no plan visits a customer twice")
                self._cycles.append(key)
            elif isinstance(key, Arc) and (constraint.sense == AT_MOST or not network.symmetric):
                self._decide(key, used=constraint.sense != AT_MOST)
            elif isinstance(key, Entries) and constraint.sense == AT_MOST and len(key.customers) == self._nodes - 1:
                fleet = min(fleet, constraint.bound)
            else:
                extra[type(key)].append(constraint)
        self.row_constraints = [constraint for family in extra.values() for constraint in family]
        self._edges = [row.key for row in self.row_constraints if isinstance(row.key, Arc)]
        self._entries = [row.key for row in self.row_constraints if isinstance(row.key, Entries)]
        self._triples = [row.key for row in self.row_constraints if isinstance(row.key, SubsetRow)]
        self.rows = Rows(
            np.array([*network.rows.rhs[:-1], fleet, *(row.bound for row in self.row_constraints)]),
            np.array([*[EXACTLY] * (self._nodes - 1), AT_MOST, *(row.sense for row in self.row_constraints)]),
            [*network.rows.names, *(repr(row.key) for row in self.row_constraints)],
            network.rows.convexity,
        )
        self._list = self._reduction.routes if self._reduction else None
        self._last_floor = np.empty(0), -math.inf

    def _decide(self, arc: Arc, used: bool) -> None:
        tail, head = arc
        kept = used and self._arcs[tail, head]
        if used:
            self._arcs[tail], self._arcs[:, head] = False, False
        if used or self._network.symmetric:
            self._arcs[head, tail] = False
        self._arcs[tail, head] = kept

    @cached_property
    def _history(self) -> SearchHistory:
        if self._reduction:
            return self._reduction.history
        return SearchHistory(None if self._cycles else first_relaxation(self._network, diverse=True).neighbourhoods)

    @cached_property
    def _ng_network(self) -> Network:
        remembers = np.zeros_like(self._network.remembers)
        np.put_along_axis(remembers, self._network.nearest[:, :_NEIGHBOURS], 1, axis=1)
        for customer, stops in self._cycles:
            remembers[stops, customer] = 1
        return self._network.remembering(remembers)

    @property
    def _priced_network(self) -> Network:
        """The network whose columns the node allows at present."""
        return self._network if self._history.neighbourhoods else self._ng_network

    @cached_property
    def _sets(self) -> BoolArray:
        return cuts.membership([key.customers for key in self._entries], self._nodes)

    @cached_property
    def _subset_rows(self) -> SubsetRows:
        return SubsetRows.of(self._triples, self._nodes)

    def allows(self, columns: Columns) -> BoolArray:
        network, tour = self._priced_network, giant_tour(routes_of(columns))
        routes, allowed = Routes(tour), np.zeros(len(columns), np.bool_)
        allowed[paths.first_columns(tour, network.remembers, network.instance.demands, math.inf, len(columns))] = True
        allowed &= routes.sums(~self._arcs[routes.tails, routes.heads]) == 0
        if self._list is not None:
            symmetric = self._network.symmetric
            allowed &= np.isin(routes.fingerprints(symmetric), self._list.fingerprints(symmetric))
        return allowed

    def extend(self, columns: Columns) -> Columns:
        if not self.row_constraints or not len(columns):
            return columns
        routes = Routes.of(routes_of(columns))
        tails, heads = routes.tails, routes.heads
        ends = np.array(self._edges, np.int64).reshape(-1, 2).T
        on_edges = ((tails[:, None] == ends[0]) | (tails[:, None] == ends[1])) & (
            (tails + heads)[:, None] == ends.sum(axis=0)
        )
        counted = np.zeros((len(routes), len(self._triples)), np.int8)
        np.add.at(counted, self._subset_rows.hits(routes), 1)
        by_arc = np.hstack((on_edges, self._sets[heads] > self._sets[tails])).astype(np.int16)
        extra = Columns.from_dense(columns.costs, np.hstack((routes.sums(by_arc), counted)))
        owners = np.concatenate([np.repeat(np.arange(len(routes)), np.diff(part.starts)) for part in (columns, extra)])
        order = np.argsort(owners, kind="stable")
        rows, values = np.append(columns.rows, extra.rows + self._nodes), np.append(columns.values, extra.values)
        return Columns(columns.costs, columns.starts + extra.starts, rows[order], values[order], columns.tags)

    def price(self, duals: FloatArray, k: int, effort: Effort) -> Pricing:
        if self._list is None:
            search, exact = self._search(duals, k, effort)
            routes, floor = search.pool(), search.floor
        else:
            reduced_costs = self._listed_costs(self._list, duals)
            best = np.flatnonzero(reduced_costs < 0)
            routes = [self._list[j] for j in best[np.argsort(reduced_costs[best], kind="stable")[:k]].tolist()]
            exact, floor = True, float(reduced_costs.min(initial=0.0))
        self._last_floor = duals, floor
        bound = max(self._network.least_cost, block_bound(self.rows, duals, np.array([floor])))
        return Pricing(self.extend(self._network.columns([self._one_way(route) for route in routes])), exact, bound)

    def _search(self, duals: FloatArray, k: int, effort: Effort) -> tuple[RouteSearch, bool]:
        """Runs a search, and returns it and whether it proved the best column. It may turn the tree to ng-routes."""
        labeller, history = self._labeller(duals, effort.deadline), self._history
        prized, relaxed = 1 + np.flatnonzero(duals[: self._nodes - 1] > 0), history.relaxation(labeller.network)
        # Under subset-row cuts it is they that make a search slow, and ng-routes would only lose bound.
        persist = not labeller.network.elementary or bool(self._triples)
        search, exact = history.pricing.search(labeller, k, effort, prized, relaxed.neighbourhoods, persist)
        if persist or exact or (search.improving() and not effort.exact) or effort.seconds_left <= 0:
            return search, exact
        history.neighbourhoods = None
        return self._search(duals, k, effort)

    def _one_way(self, route: Route) -> Route:
        return min(route, route[::-1]) if self._network.symmetric else route

    def _prices(self, duals: FloatArray) -> tuple[FloatArray, SubsetRows, FloatArray]:
        """Returns the reduced cost of each arc, and the subset-row cuts that charge something, with their prices."""
        sizes = np.cumsum([self._nodes, len(self._edges), len(self._entries)])
        base, of_edges, of_sets, of_subsets = np.split(duals, sizes)
        costs = np.where(self._arcs, self._network.reduced_lengths(base), np.inf)
        for (tail, head), dual in zip(self._edges, of_edges, strict=True):
            costs[tail, head] -= dual
            costs[head, tail] -= dual
        if of_sets.any():
            # A route leaves a set as often as it enters it. Each bears half, which suits both directions of search.
            entering = ~self._sets @ (self._sets * of_sets).T
            costs -= (entering + entering.T) / 2
        return costs, self._subset_rows.where(of_subsets < 0), -of_subsets[of_subsets < 0]

    def _labeller(self, duals: FloatArray, deadline: float) -> Labeller:
        costs, charging, prices = self._prices(duals)
        return Labeller(
            self._priced_network, costs, deadline, True, charging.penalties(prices) if len(prices) else None
        )

    def _listed_costs(self, routes: Routes, duals: FloatArray) -> FloatArray:
        costs, charging, prices = self._prices(duals)
        payers, paid = charging.hits(routes)
        return np.asarray(
            routes.sums(costs[routes.tails, routes.heads]) + np.bincount(payers, prices[paid], len(routes))
        )

    def _flows(self, columns: Columns, values: FloatArray) -> FloatArray:
        routes, flows = Routes.of(routes_of(columns)), np.zeros(self._arcs.shape)
        np.add.at(flows, (routes.tails, routes.heads), routes.spread(values))
        return flows

    def branching_candidates(self, columns: Columns, values: FloatArray) -> Sequence[Candidate]:
        """Offers the number of vehicles while it is fractional, and then the fractional flows between customers.

        Once these flows are whole, each customer's neighbours are settled, and so is its route. Only where a flow
        counts both directions can a route still turn back, and then its cycle is offered.
        """
        flows = self._flows(columns, values)
        vehicles = float(values.sum())
        if abs(vehicles - round(vehicles)) > 100 * INTEGRALITY:
            return [Candidate(Entries(tuple(range(1, self._nodes))), vehicles)]
        flows = np.triu(flows + flows.T) if self._network.symmetric else flows
        arcs = 1 + np.argwhere((flows[1:, 1:] > INTEGRALITY) & (flows[1:, 1:] < 1 - INTEGRALITY))
        if len(arcs):
            return [Candidate(Arc(tail, head), float(flows[tail, head])) for tail, head in arcs.tolist()]
        found = cuts.cycles(routes_of(columns), values, self._ng_network.remembers)
        return [Candidate(cycle, min(flow, 0.5)) for cycle, flow in found.items() if flow > INTEGRALITY]

    def integer_solution(self, columns: Columns, values: FloatArray) -> tuple[Columns, IntArray]:
        """Returns the routes of a solution with whole flows. A route and its reverse may share a value of 1."""
        shares: dict[Route, float] = defaultdict(float)
        for route, value in zip(routes_of(columns), values.tolist(), strict=True):
            shares[self._one_way(route)] += value
        routes = [route for route, share in shares.items() if share > 0.5]
        return self._network.columns(routes), np.ones(len(routes), np.int64)

    def rounded(self, columns: Columns, values: FloatArray) -> tuple[Columns, IntArray] | None:
        """Runs a short ruin and recreate from the routes of greatest value that share no customer."""
        routes, served = routes_of(columns), set[int]()
        start = []
        for j in np.argsort(-values, kind="stable").tolist():
            if served.isdisjoint(routes[j]):
                start.append(tuple(dict.fromkeys(routes[j])))
                served.update(routes[j])
        # With a list of routes the gap is small already, and an LP is too quick for a long search.
        stops = self._nodes / values.sum() if self._list is None else 0
        rounds, heat = (np.interp(stops, _ROUNDING_STOPS, ends) for ends in (_ROUNDING_ROUNDS, _ROUNDING_HEAT))
        return ruin.solution(self._network, int(rounds), start, float(heat))

    def separate(self, family: str, columns: Columns, values: FloatArray, deadline: float) -> Sequence[Constraint]:
        if family == "capacity":
            return cuts.capacity_cuts(
                self._flows(columns, values), self._network.instance.demands, self._network.capacity
            )
        limited = self._list is None
        if limited and self._history.pricing.labels > _AFFORDABLE_LABELS:
            return ()
        if family == "cycle":
            found = cuts.cycles(routes_of(columns), values, self._ng_network.remembers)
            return [Constraint(cycle, AT_MOST, 0) for cycle in found]
        most = math.ceil(_SUBSET_ROWS_PER_ROUND * self._nodes)
        return cuts.subset_row_cuts(routes_of(columns), values, self._triples, self._nodes, most, limited)

    def fix(self, duals: FloatArray, cutoff: float, deadline: float) -> Sequence[Constraint]:
        """Rules out arcs and routes by their reduced costs.

        A plan costs at least duals · rhs plus its routes' reduced costs. So in a plan below the cutoff, no route's
        reduced cost exceeds the gap.
        """
        duals, previous = self.rows.project(duals), self._reduction
        if not np.array_equal(duals, self._last_floor[0]) or self._last_floor[1] == -math.inf:
            self.price(duals, 1, Effort(False, deadline))
        others = self.rows.rhs[self._nodes - 1] * min(self._last_floor[1], 0.0)
        error = 1e-9 * (min(self._network.typical_trip, 1.0) + np.abs(self.rows.rhs) @ np.abs(duals))
        gap = float(cutoff - self.rows.rhs @ duals - others + error)
        if not math.isfinite(gap):
            return ()
        reduction = None
        if self._list is not None:
            routes = self._list.where(self._listed_costs(self._list, duals) < gap)
            if len(routes) < _WORTH_FIXING * len(self._list):
                reduction = Reduction(self._arcs, routes, gap, self._history)
        elif previous is None or gap < _WORTH_FIXING * previous.gap:
            reduction = reduced(self._labeller(duals, deadline), self._history, gap, self._required())
            if previous is None:
                # A reduction that rules nothing out still passes the history on to the children.
                reduction = reduction or Reduction(self._arcs, None, gap, self._history)
        return [Constraint(reduction, AT_MOST, 0)] if reduction else ()

    def _required(self) -> IntArray:
        """Returns, for each customer, up to two that must be next to it. A node that requires a third has no plan."""
        required = np.zeros((self._nodes, 2), np.int64)
        for edge in self._edges:
            for one, other in (edge, edge[::-1]):
                required[one] = other, required[one, 0]
        return required
