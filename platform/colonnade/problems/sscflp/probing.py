"""Bounding and tightening a node with subgradient runs, which are far cheaper than its degenerate LP."""

import math
from collections.abc import Hashable, Iterator, Sequence

import numpy as np

from colonnade.cg import clock
from colonnade.cg.arrays import FloatArray
from colonnade.cg.columns import Columns
from colonnade.cg.rows import AT_LEAST, AT_MOST
from colonnade.cg.tree.protocol import Ascent, Candidate, Constraint
from colonnade.problems.sscflp import subtree
from colonnade.problems.sscflp.decisions import COUNT, Decisions
from colonnade.problems.sscflp.instance import Instance
from colonnade.problems.sscflp.lagrangian import SubgradientRun, SubgradientSettings

_NODE = SubgradientSettings(patience=12, steps=400, memory=40)
_PROBE = SubgradientSettings(patience=4, steps=40)
_ROUNDS = 8
_PAIRS_PROBED = 12
_ROUNDING = 1e-12
"""The share of a bound that rounding errors may amount to."""


def ascend(
    instance: Instance, constraints: Sequence[Constraint], duals: FloatArray, cutoff: float, deadline: float, nodes: int
) -> Ascent:
    """Bounds the node, fixes by reduced costs and probes, while probing succeeds. Then it searches `nodes` nodes.

    A probe is a short subgradient run under one more decision. If it passes the cutoff, the opposite decision holds.
    """
    decisions, fixings, n = Decisions(instance, constraints), list[Constraint](), instance.customers
    start, bound, rounds = np.maximum(duals[:n], 0.0), -math.inf, _ROUNDS if cutoff < math.inf else 0
    target = cutoff + _ROUNDING * (abs(cutoff) + start.sum())
    while decisions.contradiction() is None:
        run = SubgradientRun(decisions, start, target, _NODE, deadline)
        start, bound = run.duals, max(bound, run.bound)
        if run.bound >= target:
            break
        if rounds == 0 or clock.now() > deadline:
            below, found = subtree.explore(decisions, start, target, nodes, deadline)
            if found is None and below >= target:
                break
            return _ascent(run, _safe(max(bound, below), start), fixings, found)
        fixings += (cheap := run.fixings(target))
        decisions, rounds, known = decisions.with_(*cheap), rounds - 1, len(fixings)
        for trial, opposite in _trials(run):
            if decisions.contradiction() is not None or clock.now() > deadline:
                break
            if decisions.implies(opposite):
                continue
            tried = decisions.with_(trial)
            if (
                tried.contradiction() is not None
                or SubgradientRun(tried, start, target, _PROBE, deadline).bound >= target
            ):
                fixings.append(opposite)
                decisions = decisions.with_(opposite)
        rounds *= len(fixings) > known
    return Ascent(math.inf, [], Columns.empty(), duals, {})


def _safe(bound: float, duals: FloatArray) -> float:
    return bound - _ROUNDING * (abs(bound) + float(duals.sum()))


def _trials(run: SubgradientRun) -> Iterator[tuple[Constraint, Constraint]]:
    """Yields the decisions that the run's last steps went against, each with its opposite."""
    opened, shares = run.shares()
    count = round(opened.sum())
    for value in (count - 1.5, count + 1.5, count - 0.5, count + 0.5):
        down, up = Candidate(COUNT, value).children()
        yield (down, up) if value < count else (up, down)
    clearest_first = np.argsort(-np.abs(run.margins[0])).tolist()
    quantities: list[tuple[Hashable, float]] = [(("open", f), opened[f]) for f in clearest_first]
    if np.all(run.decisions.opened | (opened == 0)):
        distances = np.minimum(shares, 1 - shares).ravel()
        fractional = np.argsort(-distances, kind="stable")[: min(_PAIRS_PROBED, np.count_nonzero(distances))]
        quantities += [(("serves", *divmod(at, shares.shape[1])), shares.flat[at]) for at in fractional.tolist()]
    for key, share in quantities:
        down, up = Constraint(key, AT_MOST, 0), Constraint(key, AT_LEAST, 1)
        if share > 0:
            yield down, up
        if share < 1:
            yield up, down


def _ascent(run: SubgradientRun, bound: float, fixings: list[Constraint], found: Columns | None) -> Ascent:
    decisions, (margins, price) = run.decisions, run.margins
    duals = np.append(run.duals, np.where(decisions.opened, margins, np.minimum(margins, 0.0)))
    binding = [name for name, limit in decisions.limits.items() if limit.sense * price > 0]
    extra_duals = dict.fromkeys(binding, price / decisions.instance.typical_load)
    solution = None if found is None else (found, np.ones(len(found), np.int64))
    return Ascent(bound, fixings, run.columns(), duals, extra_duals, solution)
