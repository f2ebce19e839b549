"""Finishing a small subtree with subgradient bounds in place of LPs.

Where capacities are tight, one LP takes as long as hundreds of these nodes.
"""

import heapq
import math
from itertools import count

import numpy as np

from colonnade.cg import clock
from colonnade.cg.arrays import FloatArray
from colonnade.cg.columns import Columns
from colonnade.cg.tree.protocol import Candidate
from colonnade.problems.sscflp import heuristics
from colonnade.problems.sscflp.decisions import COUNT, Decisions
from colonnade.problems.sscflp.lagrangian import SubgradientRun, SubgradientSettings

_SETTINGS = SubgradientSettings(patience=5, steps=60, memory=30)
_HELD_PAIRS = 50_000_000
"""Each open node holds a flag for every pair of a facility and a customer, so large instances get fewer nodes."""
_FRACTIONAL = 0.1
"""A mean over the last steps that is this far from a whole number counts as fractional."""


def explore(
    decisions: Decisions, duals: FloatArray, target: float, nodes: int, deadline: float
) -> tuple[float, Columns | None]:
    """Searches at most so many nodes, least bound first, for solutions that cost less than the target.

    Returns:
        A bound on the solutions that cost less than the target, and the best of them that it found.
    """
    instance, best = decisions.instance, None
    serials, nodes = count(0, -1), min(nodes, _HELD_PAIRS // instance.costs.size)
    heap = [(-math.inf, next(serials), decisions, duals)]
    while heap and nodes > 0 and clock.now() < deadline:
        bound, _, decisions, duals = heapq.heappop(heap)
        if bound >= target or decisions.contradiction() is not None:
            continue
        nodes -= 1
        run = SubgradientRun(decisions, duals, target, _SETTINGS, deadline)
        if (bound := max(bound, run.bound)) >= target:
            continue
        opened, shares = run.shares()
        # If every customer is forced, these shares are the node's only solution, and rounding returns no worse.
        found = heuristics.rounded_columns(instance, opened, shares, heuristics.SHORT)
        if found is not None and (cost := math.fsum(found.costs)) < target:
            best, target = found, cost - 0.99 * instance.cost_step
        if bound >= target or np.array_equal(decisions.allowed, decisions.forced):
            continue
        decisions = decisions.with_(*run.fixings(target))
        candidate = _candidate(decisions, opened, shares)
        for child in [decisions] if candidate is None else map(decisions.with_, candidate.children()):
            heapq.heappush(heap, (bound, next(serials), child, run.duals))
    return min(target, heap[0][0] if heap else math.inf), best


def _candidate(decisions: Decisions, opened: FloatArray, shares: FloatArray) -> Candidate | None:
    """Chooses what to branch on: the count, else a facility, else a large customer. None if all are forced."""
    total, optional = float(opened.sum()), decisions.allowed & ~decisions.forced
    if not optional.any():
        return None
    if abs(total - round(total)) > _FRACTIONAL and decisions.fewest < total < decisions.most:
        return Candidate(COUNT, total)
    distances = np.minimum(opened, 1 - opened) * (optional.any(axis=1) & ~decisions.opened)
    if distances[f := int(distances.argmax())] > 0:
        return Candidate(("open", f), float(opened[f]))
    shares = np.clip(shares, 1e-3, 1 - 1e-3)
    distances = np.minimum(shares, 1 - shares) * (decisions.instance.demands + 1) * optional
    f, u = divmod(int(distances.argmax()), shares.shape[1])
    return Candidate(("serves", f, u), float(shares[f, u]))
