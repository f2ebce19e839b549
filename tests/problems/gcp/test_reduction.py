"""The core of a graph."""

import networkx as nx
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from colonnade.cg.method import Method
from colonnade.problems.gcp import colourings
from colonnade.problems.gcp.arrays import colouring
from colonnade.selectors.heuristics import All
from tests.problems.gcp.case import cliques_of_the_complement
from tests.truth import optimum


@settings(max_examples=12)
@given(st.integers(0, 9999), st.sampled_from([0.15, 0.3, 0.5]))
def test_the_core_has_the_lp_and_the_optimum_of_the_graph(seed, density):
    parts = [nx.gnp_random_graph(11, density, seed), nx.cycle_graph(5 + seed % 3), nx.path_graph(seed % 3)]
    whole, reduced = (colouring(nx.disjoint_union_all(parts), reduce=flag) for flag in (False, True))
    columns = cliques_of_the_complement(whole)
    lp, chromatic = optimum(whole.rows, columns), optimum(whole.rows, columns, integer=True)
    assert Method(All()).run(reduced).result().lp_objective == pytest.approx(lp)
    assert optimum(reduced.rows, cliques_of_the_complement(reduced), integer=True) == pytest.approx(chromatic)
    sets, counts = reduced.incumbent()
    assert chromatic - 1e-6 <= whole.check(reduced.plan(sets, counts)) <= len(sets)


def test_each_rule_removes_its_vertices():
    graph = nx.cycle_graph(7)
    graph.add_edges_from([("leaf", 3), ("twin", 4), ("twin", 6), *nx.cycle_graph("abcdef").edges])
    assert len(colouring(graph, reduce=True).rows) == 7


@given(st.integers(0, 9999), st.sampled_from([0.04, 0.1, 0.5, 0.9]))
def test_no_rule_applies_to_the_core_outside_its_clique(seed, density):
    problem = colouring(nx.gnp_random_graph(70, density, seed), reduce=True)
    core, clique = problem.core, colourings.clique(problem.graph).tolist()
    around = {core.labels[v]: set(core.around(v).tolist()) for v in range(core.order)}
    for v in around.keys() - clique:
        assert len(around[v]) >= len(clique)
        assert not any(around[v] <= around[u] for u in around if u != v)
