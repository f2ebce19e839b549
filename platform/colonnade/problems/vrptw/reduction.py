"""Ruling out the arcs and routes whose reduced cost is too high for any plan better than the incumbent."""

import math
from dataclasses import dataclass, field

import numpy as np

from colonnade.cg.arrays import BoolArray, IntArray
from colonnade.problems.vrptw import joins
from colonnade.problems.vrptw.completions import Completions
from colonnade.problems.vrptw.enumeration import enumerate_routes
from colonnade.problems.vrptw.labelling import FINISHED
from colonnade.problems.vrptw.labels import MEMORY_BITS, Neighbourhoods
from colonnade.problems.vrptw.network import Network
from colonnade.problems.vrptw.passes import Labeller, PricingRelaxation
from colonnade.problems.vrptw.routes import Routes
from colonnade.problems.vrptw.warm_start import WarmStart

_RETRY = 0.85
"""A search that ran out of room is tried again once the gap has shrunk to this share."""
_FIXING_ROOM = 20, 30_000, 400_000
_LISTING_ROOM = 100, 100_000, 1_000_000
"""The room for labels: as a multiple of those that pricing needed, and then its least and its greatest value."""
_LISTABLE_LABELS = 35_000
"""With more labels than this within the gap, the paths are too many to list."""
_MOST_ROUTES = 100_000


@dataclass
class SearchHistory:
    """What earlier searches of one tree have shown. It affects the speed of later ones, but not their answers.

    Attributes:
        neighbourhoods: grown as far as elementary routes have needed; None once the tree prices ng-routes instead.
        pricing: what the pricer keeps between calls.
        fixing_gap, listing_gap: the gaps above which these searches are not worth trying.
    """

    neighbourhoods: Neighbourhoods | None
    pricing: WarmStart = field(default_factory=WarmStart)
    fixing_gap: float = math.inf
    listing_gap: float = math.inf

    def relaxation(self, network: Network) -> PricingRelaxation:
        return PricingRelaxation(
            self.neighbourhoods or network.neighbourhoods(MEMORY_BITS), self.pricing.loads(network)
        )

    def room(self, factor: int, least: int, most: int) -> int:
        return min(max(factor * self.pricing.labels, least), most)


@dataclass(frozen=True, eq=False)
class Reduction:
    """The key of a constraint that allows only these arcs and, if there is a list, only the routes on it.

    Attributes:
        gap: the reduced cost from which routes were ruled out.
    """

    arcs: BoolArray
    routes: Routes | None
    gap: float
    history: SearchHistory


def reduced(labeller: Labeller, history: SearchHistory, gap: float, required: IntArray) -> Reduction | None:
    """Returns the arcs, and if they are few the routes, with a reduced cost below the gap.

    None if that takes too long.
    """
    if gap > history.fixing_gap:
        return None
    network, room = labeller.network, history.room(*_FIXING_ROOM)
    relaxed = history.relaxation(network)
    useful = np.zeros(labeller.costs[0].shape, np.bool_)
    done, _ = labeller.sweep_from_both_ends(relaxed, gap, room)
    if done.status == FINISHED:
        bounds = labeller.completions(done)
        done = labeller.sweep(True, relaxed, bounds, useful, threshold=gap, halfway=-math.inf, most_labels=room)
    if done.status != FINISHED:
        history.fixing_gap = _RETRY * gap
        return None
    useful[done.labels["node"][labeller.closing_costs(done) < gap], 0] = True
    routes = None
    if gap <= history.listing_gap and len(done.labels) <= _LISTABLE_LABELS:
        routes = _listed(labeller, history, labeller.completions(done), gap, required)
        if routes is None:
            history.listing_gap = _RETRY * gap
    return Reduction(useful.T | (useful & network.symmetric), routes, gap, history)


def _listed(
    labeller: Labeller, history: SearchHistory, bounds: Completions, gap: float, required: IntArray
) -> Routes | None:
    network, costs = labeller.network, labeller.costs[0]
    keys = costs + bounds.table[:, 0]
    keys[:, 0] = -np.inf
    labels, lengths = enumerate_routes(
        network.forward,
        network.instance.demands,
        network.capacity,
        network.lengths,
        costs,
        np.argsort(keys, axis=1),
        required,
        history.relaxation(network).neighbourhoods,
        labeller.penalties,
        bounds,
        gap,
        history.room(*_LISTING_ROOM),
        labeller.deadline,
    )
    ends = labels["parent"][(labels["node"] == 0) & np.isfinite(lengths)][1:].astype(np.int64)
    if len(labels) == 0 or len(ends) > _MOST_ROUTES:
        return None
    return Routes(joins.tour_of(labels, ends, labels, np.zeros_like(ends))[::-1])
