"""The identity of an instance: a digest of its content as a problem.

It does not depend on the file's format, on names, on the order of rows and columns, or on the preset. Policies store
the identities of their training instances, so no release may change how one is computed.
"""

import hashlib
import zlib
from collections.abc import Sequence
from fractions import Fraction
from functools import singledispatch

import numpy as np
from numpy.typing import ArrayLike, NDArray

from colonnade.cg import clock
from colonnade.cg.problem import Effort, Problem
from colonnade.cg.rows import AT_MOST
from colonnade.problems.crew.problem import CrewScheduling
from colonnade.problems.csp.problem import CuttingStock
from colonnade.problems.gcp.problem import GraphColouring
from colonnade.problems.listed.problem import ListedProblem
from colonnade.problems.mip.problem import Decomposition
from colonnade.problems.sscflp.problem import FacilityLocation
from colonnade.problems.vrptw.problem import VehicleRouting

Hashes = NDArray[np.uint64]

_MOST_REFINEMENTS = 8
_DUAL_SCALES = (0.3, 1.0, 10.0, 1e2, 1e3, 1e5)
_PROBE_COLUMNS, _PROBE_SECONDS = 10, 10.0
_ROUND_DISTANCES_FROM = 20


@singledispatch
def identity(problem: Problem) -> str:
    """Returns 16 hexadecimal digits, which are equal for two forms of one instance.

    A user's own problem shows only its rows and its pricer. So it is known by its right-hand sides, and by its best
    columns at a few fixed duals. Each dual follows from its row's name, so named rows may come in any order.
    """
    rows, best = problem.rows, []
    for place, scale in enumerate(_DUAL_SCALES):
        draws = _mixed(np.array([zlib.crc32(f"{place} {name}".encode(errors="replace")) for name in rows.names]))
        duals = scale * (draws / 2.0**64) * np.where(rows.senses == AT_MOST, -0.1, 1.0)
        columns = problem.price(
            duals, _PROBE_COLUMNS, Effort(exact=False, deadline=clock.now() + _PROBE_SECONDS)
        ).columns
        best.append([f"{value:.9g}" for value in (*columns.costs[:1], *np.sort(columns.reduced_costs(duals)))])
    return _digest([sorted(zip(rows.senses.tolist(), rows.rhs.tolist(), strict=True)), best])


@identity.register
def _cutting_stock(problem: CuttingStock) -> str:
    """Widths count as shares of the roll, so the unit of length does not matter."""
    materials = [
        sorted(
            (str(Fraction(one.exact_length(width), one.roll)), int(demand))
            for width, demand in zip(one.widths, one.demands, strict=True)
        )
        for one in problem.instances
    ]
    return _digest(sorted(materials))


@identity.register
def _colouring(problem: GraphColouring) -> str:
    graph = problem.graph
    by_name = sorted(range(graph.order), key=lambda vertex: (len(name := str(graph.labels[vertex])), name))
    place = np.argsort(by_name)
    return _graph_digest([np.zeros(graph.order)], np.repeat(place, np.diff(graph.starts)), place[graph.neighbours], 1)


@identity.register
def _routing(problem: VehicleRouting) -> str:
    """File formats round distances in different ways, so long ones count as whole numbers. The fleet is left out."""
    instance = problem.instance
    count = len(instance.demands)
    tails, heads = np.nonzero(~np.eye(count, dtype=bool))
    distances = instance.distances[tails, heads]
    if distances.max(where=np.isfinite(distances), initial=0) >= _ROUND_DISTANCES_FROM:
        distances = np.floor(distances + 0.5 + 1e-6)
    capacity_at_depot = np.r_[instance.capacity, np.zeros(count - 1)]
    nodes = [capacity_at_depot, instance.demands, instance.ready, instance.due, instance.service]
    return _graph_digest(nodes, tails, heads, distances)


@identity.register
def _facility_location(problem: FacilityLocation) -> str:
    instance = problem.instance
    facilities, customers = instance.costs.shape
    fixed_costs = np.r_[instance.fixed_costs, np.full(customers, -np.inf)]
    amounts = np.r_[np.array(instance.stated_capacities, float), instance.demands * float(instance.unit)]
    tails, heads = np.indices(instance.costs.shape).reshape(2, -1)
    return _graph_digest([fixed_costs, amounts], tails, facilities + heads, instance.costs.ravel())


@identity.register
def _listed(problem: ListedProblem) -> str:
    columns = problem.instance.columns
    costs = np.r_[columns.costs, np.full(len(problem.rows), -np.inf)]
    tails = np.repeat(np.arange(len(columns)), np.diff(columns.starts))
    return _graph_digest([costs], tails, len(columns) + columns.rows, 1)


@identity.register
def _mip(problem: Decomposition) -> str:
    """Only the model counts, whatever its blocks."""
    model, program = problem.model, problem.master.compact
    nothing = np.full(len(model.row_names), -np.inf)
    limits = np.r_[program.lower, program.row_lower], np.r_[program.upper, program.row_upper]
    nodes = [np.r_[program.costs, nothing], np.r_[program.integer, nothing], *limits]
    return _graph_digest(nodes, model.columns, len(model.names) + model.rows, model.values)


@identity.register
def _crew(problem: CrewScheduling) -> str:
    """Only the timetable counts, since the connections follow from the rules on layovers."""
    instance = problem.instance
    return _digest(sorted(zip(instance.departures.tolist(), instance.arrivals.tolist(), strict=True)))


def _graph_digest(attributes: Sequence[ArrayLike], tails: NDArray, heads: NDArray, weights: ArrayLike) -> str:
    """Returns the digest of a directed graph with numbers on its nodes and arcs.

    The nodes are numbered by colour refinement (the Weisfeiler-Leman test), and the arcs are hashed under that
    numbering. So different graphs get different digests, even regular ones. Nodes that the refinement cannot tell
    apart keep their order, so a very symmetric graph whose nodes were shuffled may go unrecognised.
    """
    nodes = _hashed(attributes[0])
    for values in attributes[1:]:
        nodes = _mixed(nodes) + _hashed(values)
    arcs, colours, classes = _hashed(weights), nodes, 0
    for _ in range(_MOST_REFINEMENTS):
        before, classes = classes, len(np.unique(colours))
        if classes in (before, len(nodes)):
            break
        refined = _mixed(colours)
        np.add.at(refined, tails, _mixed(colours[heads] + arcs))
        np.add.at(refined, heads, _mixed(colours[tails] - arcs))
        colours = refined
    order = np.argsort(colours, kind="stable")
    numbers = np.argsort(order).astype(np.uint64)
    arc_sum = _mixed(_mixed(_mixed(numbers)[tails] + numbers[heads]) + arcs).sum()
    return _digest([nodes[order].tolist(), int(arc_sum)])


def _hashed(values: ArrayLike) -> Hashes:
    """Hashes numbers at single precision, so that the last digits of a format do not matter."""
    with np.errstate(over="ignore"):
        return _mixed((np.atleast_1d(values).astype(np.float32) + np.float32(0)).view(np.uint32))


def _mixed(values: NDArray) -> Hashes:
    """Applies the SplitMix64 hash to each whole number."""
    bits = values.astype(np.uint64) + np.uint64(0x9E3779B97F4A7C15)
    bits = (bits ^ (bits >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    bits = (bits ^ (bits >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return bits ^ (bits >> np.uint64(31))


def _digest(content: object) -> str:
    return hashlib.sha256(repr(content).encode()).hexdigest()[:16]
