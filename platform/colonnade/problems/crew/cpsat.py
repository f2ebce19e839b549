"""The cheapest duty as one unit of flow through the trip graph, in CP-SAT."""

import numpy as np
from ortools.sat.python import cp_model

from colonnade.cg.arrays import FloatArray
from colonnade.cg.problem import Effort, Pricing
from colonnade.cg.rows import Rows
from colonnade.errors import require
from colonnade.problems.cpsat import k_minima
from colonnade.problems.crew.duties import Duties
from colonnade.problems.crew.instance import Instance
from colonnade.problems.crew.pricing import split_duals
from colonnade.problems.listed.listing import partition_bound

MAX_SIZE = 100_000
"""Trips and connections together."""


class CpSatPricer:
    def __init__(self, instance: Instance, rows: Rows, duties: Duties) -> None:
        size = len(instance.trips) + len(duties.network.heads)
        require(size <= MAX_SIZE, f"pricer=cpsat takes at most {MAX_SIZE:,} trips and connections, not {size:,}")
        self._instance, self._rows, self._duties = instance, rows, duties

    def price(self, duals: FloatArray, k: int, effort: Effort) -> Pricing:
        instance, network = self._instance, self._duties.network
        count = len(instance.trips)
        model = cp_model.CpModel()
        served, first, last = ([model.new_bool_var("") for _ in range(count)] for _ in range(3))
        arcs = [model.new_bool_var("") for _ in range(len(network.heads))]
        entering: list[list[cp_model.IntVar]] = [[begins] for begins in first]
        for arc, head in zip(arcs, network.heads.tolist(), strict=True):
            entering[head].append(arc)
        for trip in range(count):
            model.add_exactly_one([~served[trip], *entering[trip]])
            model.add_exactly_one([~served[trip], last[trip], *arcs[network.starts[trip] : network.starts[trip + 1]]])
        model.add_exactly_one(first)
        total = cp_model.LinearExpr.weighted_sum
        model.add(
            total(last, instance.arrivals.tolist()) - total(first, instance.departures.tolist()) <= instance.longest
        )

        weights, fixed = split_duals(self._duties, duals)
        # The trips decide the arcs, so only arcs with a cost need be known to the search.
        costly = np.flatnonzero(network.costs)
        variables = served + [arcs[arc] for arc in costly]
        minima = k_minima(model, variables, np.concatenate((weights, network.costs[costly])), k, effort.deadline)
        chosen = minima.assignments[:, :count]
        columns = self._duties.columns(np.concatenate(([0], chosen.sum(axis=1).cumsum())), np.nonzero(chosen)[1])
        bound = partition_bound(self._rows, duals, fixed + minima.floor, self._duties.least_cost)
        return Pricing(columns, minima.exact, bound)
