"""An instance is known by its content, in any format, order and preset."""

from dataclasses import replace

import networkx as nx
import numpy as np
import pytest

import colonnade
from colonnade import Source
from colonnade.config.identity import identity
from colonnade.config.splits import source_identity
from colonnade.problems.crew import CrewSchedulingType
from tests.examples.case import ASSIGNMENT
from tests.problems.cases import all_cases


@pytest.mark.parametrize("case", [*all_cases(), ASSIGNMENT], ids=str)
def test_an_identity_is_repeatable_and_tells_instances_apart(case):
    assert identity(case.problem(0)) == identity(case.problem(0))
    assert len({identity(case.problem(seed)) for seed in range(6)}) == 6


def built(kind, shuffle, change=0):
    """One instance of each kind, with its rows and columns in the order that `shuffle` gives."""
    draws = np.arange(1, 200) ** 3 % 89 + 1
    draws[3] += change
    rows, columns = shuffle(7), shuffle(9)
    if kind == "csp":
        return colonnade.cutting_stock(draws[:7][rows], draws[7:14][rows], 100)
    if kind == "gcp":
        edges = np.array([(0, 1), (1, 2), (2, 3), (3, 4), (4, 5), (2, 6), (1, 6), (0, 3 + change)])
        return colonnade.colouring(rows[edges][shuffle(8)].tolist())
    if kind == "vrptw":
        nodes = np.r_[0, 1 + rows]
        return colonnade.routing(np.r_[0, np.ones(7)], 3, coordinates=draws[:16].reshape(8, 2)[nodes])
    if kind == "sscflp":
        costs = draws[:63].reshape(7, 9)[rows][:, columns]
        return colonnade.facility_location(draws[70:77][rows], costs, draws[80:89][columns], 300)
    matrix = (draws[:63].reshape(7, 9) % 2) | np.eye(7, 9, dtype=int) | np.eye(7, 9, 2, dtype=int)
    return colonnade.set_covering(np.ones(9), matrix[rows][:, columns])


@pytest.mark.parametrize(
    ("kind", "stored"),
    [
        ("csp", "9d8ec565312019bf"),
        ("gcp", "aa344e7d1399baf1"),
        ("vrptw", "d74c72ffd2d901bd"),
        ("sscflp", "5fd7497d84bd1299"),
        ("scp", "780ad23a2c4c1b49"),
    ],
)
def test_the_order_of_rows_and_columns_does_not_matter_and_stored_identities_stay_valid(kind, stored):
    shuffled = {identity(built(kind, np.random.default_rng(seed).permutation)) for seed in range(5)}
    assert shuffled == {identity(built(kind, np.arange))} == {stored}
    assert identity(built(kind, np.arange, change=1)) != stored


def test_regular_graphs_share_an_identity_only_if_they_are_isomorphic():
    graphs = [nx.random_regular_graph(3, 16, seed=seed) for seed in range(12)]
    found = [identity(colonnade.colouring(graph)) for graph in graphs]
    assert not any(
        found[i] == found[j] and not nx.is_isomorphic(graphs[i], graphs[j]) for i in range(12) for j in range(i)
    )
    assert identity(colonnade.colouring(list(graphs[0].edges)[::-1])) == found[0]


def test_units_and_the_rounding_of_distances_do_not_matter():
    metres, millimetres = ([0.45, 0.36], [3, 5], 1), ([450, 360], [3, 5], 1000)
    assert identity(colonnade.cutting_stock(*metres)) == identity(colonnade.cutting_stock(*millimetres))
    points = np.random.default_rng(0).integers(100, size=(9, 2))
    exact = np.linalg.norm(points[:, None] - points, axis=2)
    forms = [{"coordinates": points}, {"distances": exact.round()}, {"distances": np.floor(10 * exact) / 10}]
    assert len({identity(colonnade.routing(range(9), 20, **form)) for form in forms}) == 1


def test_the_start_the_pool_and_a_reduction_do_not_matter():
    edges = [(0, 1), (1, 2), (2, 0), (2, 3), (3, 4)]
    assert identity(colonnade.colouring(edges)) == identity(colonnade.colouring(edges, reduce=True, start="dsatur"))
    kind = CrewSchedulingType()
    feed = Source("feed.zip", kind.generate(np.random.default_rng(0)))
    assert source_identity(feed, kind) == source_identity(feed, replace(kind, start="first_come", crews=40))
