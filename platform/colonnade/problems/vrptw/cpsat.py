"""The elementary shortest path as a CP-SAT circuit, for small instances."""

import math
from dataclasses import dataclass

import numpy as np
from ortools.sat.python import cp_model

from colonnade.cg.arrays import FloatArray, IntArray
from colonnade.cg.problem import Effort, Pricing
from colonnade.problems.cpsat import k_minima
from colonnade.problems.vrptw.network import Network, Route


@dataclass(frozen=True)
class CpSatPricer:
    """Prices routes with CP-SAT.

    The model rounds times and loads in a route's favour. A route that is feasible only because of that rounding is
    excluded, and the model is solved again.
    """

    network: Network

    def price(self, duals: FloatArray, k: int, effort: Effort) -> Pricing:
        network = self.network
        arcs = np.argwhere(np.isfinite(network.lengths))
        weights = network.reduced_lengths(duals)[arcs[:, 0], arcs[:, 1]]
        banned: list[IntArray] = []
        while True:
            model, used = self._model(arcs)
            for assignment in banned:
                model.add_bool_or([~used[arc] for arc in np.flatnonzero(assignment)])
            minima = k_minima(model, used, weights, k, effort.deadline)
            routes = [_route(arcs[assignment > 0]) for assignment in minima.assignments]
            late = [minima.assignments[j] for j, route in enumerate(routes) if not network.feasible(route)]
            if not late:
                break
            banned += late
        # A route and its reverse can be one column.
        distinct = dict(zip(network.columns(routes).keys(), routes, strict=True))
        return Pricing(network.columns(list(distinct.values())), minima.exact, network.bound(duals, minima.floor))

    def _model(self, arcs: IntArray) -> tuple[cp_model.CpModel, list[cp_model.IntVar]]:
        network, (ready, due, travel, _) = self.network, self.network.forward
        model = cp_model.CpModel()
        used = [model.new_bool_var("") for _ in arcs]
        skipped = [model.new_bool_var("") for _ in ready[1:]]
        loops = [(node, node, literal) for node, literal in enumerate(skipped, start=1)]
        model.add_circuit([(*arc, literal) for arc, literal in zip(arcs.tolist(), used, strict=True)] + loops)
        model.add_exactly_one(literal for literal, tail in zip(used, arcs[:, 0], strict=True) if tail == 0)

        scale = _scale(network.capacity)
        loads = np.floor(network.instance.demands[1:] * scale).astype(np.int64).tolist()
        left_behind = cp_model.LinearExpr.weighted_sum(skipped, loads)
        model.add(sum(loads) - left_behind <= math.ceil(network.capacity * scale))

        ready, due = ready - ready[0], due - ready[0]
        scale = _scale(max(np.abs(ready).max(), np.abs(due).max()))
        windows = [(math.floor(a * scale), math.ceil(max(a, b) * scale)) for a, b in zip(ready, due, strict=True)]
        starts = [model.new_int_var(first, last, "") for first, last in windows]
        for (tail, head), literal in zip(arcs.tolist(), used, strict=True):
            leaves, arrives = starts[tail] if tail else windows[0][0], starts[head]
            model.add(arrives >= leaves + math.floor(travel[tail, head] * scale)).only_enforce_if(literal)
        return model, used


def _scale(largest: float) -> float:
    """Returns the power of ten that gives the largest value about seven digits."""
    return 10.0 ** (7 - math.ceil(math.log10(largest or 1.0)))


def _route(arcs: IntArray) -> Route:
    following = dict(arcs.tolist())
    route = [following[0]]
    while following[route[-1]]:
        route.append(following[route[-1]])
    return tuple(route)
