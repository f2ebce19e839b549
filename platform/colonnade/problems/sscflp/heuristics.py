"""Heuristic integer solutions: a greedy start, a Lagrangian heuristic, and rounding."""

import math

import numpy as np

from colonnade.cg import clock
from colonnade.cg.arrays import FloatArray, IntArray
from colonnade.cg.columns import Columns
from colonnade.cg.rows import AT_LEAST
from colonnade.cg.tree.protocol import Constraint
from colonnade.problems.sscflp import search
from colonnade.problems.sscflp.decisions import COUNT, Decisions
from colonnade.problems.sscflp.instance import Instance
from colonnade.problems.sscflp.lagrangian import SubgradientRun, SubgradientSettings
from colonnade.problems.sscflp.pricing import make_columns

_SETTINGS = SubgradientSettings(patience=12, steps=400, memory=40)
SHORT, _LONG = 8, 150
"""The rounds of local search for screening an assignment, and for improving one of the best."""
_FINALISTS = 3
_WORK = 2_000_000
"""Large instances get fewer rounds: one search, or all the screening together, sweep about this many pairs."""


def greedy_columns(instance: Instance) -> Columns:
    """Gives each customer to the cheapest facility with room. A facility that still overflows is left out."""
    return _columns(instance, _greedy(instance))


def _greedy(instance: Instance) -> IntArray:
    return search.assign(instance.costs, instance.demands, instance.capacities)


def first_run(instance: Instance, start: FloatArray) -> SubgradientRun:
    """Runs the subgradient method without any decision, except that enough facilities open to hold the demand."""
    enough = Constraint(COUNT, AT_LEAST, _enough(instance, np.argsort(-instance.capacities)))
    return SubgradientRun(Decisions(instance, [enough]), start, math.inf, _SETTINGS, clock.deadline())


def lagrangian_columns(run: SubgradientRun) -> Columns | None:
    """Finds the best assignment to the sets of facilities that the run's last steps chose, or None if none fits.

    After the deadline it settles for the greedy assignment, if that fits.
    """
    instance = run.decisions.instance
    if clock.now() >= clock.deadline():
        greedy = greedy_columns(instance)
        if np.count_nonzero(greedy.rows < instance.customers) == instance.customers:
            return greedy
    opened, shares = run.shares()
    starts = {served.any(axis=1).tobytes(): served for served in run.served}
    trials = [_rounded(instance, opened, shares), _greedy(instance)]
    for served in list(starts.values())[: _WORK // (SHORT * instance.costs.size)]:
        trials.append(_rounded(instance, served.any(axis=1) + 1e-3 * opened / len(opened), served + 0.1 * shares))
    ranked = sorted(trials, key=lambda owners: _improve(instance, owners, SHORT))[:_FINALISTS]
    cost, owners = min(((_improve(instance, owners, _LONG), owners) for owners in ranked), key=lambda pair: pair[0])
    return _columns(instance, owners) if cost < math.inf else None


def rounded_columns(instance: Instance, opened: FloatArray, shares: FloatArray, rounds: int = _LONG) -> Columns | None:
    """Finds an assignment near an LP solution by rounding and local search, or returns None."""
    owners = _rounded(instance, opened, shares)
    return _columns(instance, owners) if _improve(instance, owners, rounds) < math.inf else None


def _rounded(instance: Instance, opened: FloatArray, shares: FloatArray) -> IntArray:
    """Opens the facilities that are most open, and gives each customer to the one with its largest share."""
    ranking = np.argsort(-opened, kind="stable")
    chosen = ranking[: max(_enough(instance, ranking), round(opened.sum()))]
    preference = shares[chosen] - 1e-3 * instance.costs[chosen] / (instance.costs.max() or 1.0)
    return chosen[preference.argmax(axis=0)]


def _enough(instance: Instance, ranking: IntArray) -> int:
    """Counts how many of these facilities, from the first on, are needed to hold the total demand."""
    return 1 + int(np.searchsorted(np.cumsum(instance.capacities[ranking]), instance.demands.sum()))


def _improve(instance: Instance, owners: IntArray, rounds: int) -> float:
    costs, demands = instance.costs, instance.demands
    price = 0.1 * float(costs.mean() or instance.fixed_costs.mean() or 1.0) / max(float(demands.mean()), 1.0)
    rounds = min(rounds, 1 + _WORK // costs.size)
    return search.improve(
        instance.fixed_costs, costs, demands, instance.capacities, owners, price, rounds, clock.deadline()
    )


def _columns(instance: Instance, owners: IntArray) -> Columns:
    used = np.unique(owners)
    used = used[np.bincount(owners, instance.demands)[used] <= instance.capacities[used]]
    return make_columns(instance, used, owners == used[:, None])
