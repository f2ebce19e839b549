"""The pricer on graphs too large for the contract's brute force, against an enumeration with Python's own sets."""

import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.optimize import milp

from colonnade.cg import clock
from colonnade.cg.loop import ColumnGeneration
from colonnade.cg.problem import Effort
from colonnade.problems.gcp import Graph, GraphColouring, pricing
from colonnade.problems.gcp.problem import Options
from colonnade.selectors.heuristics import All


def random_graph(order, density, seed):
    return Graph.from_edges(
        order, np.argwhere(np.triu(np.random.default_rng(seed).random((order, order)) < density, 1))
    )


def enumerate_maximal(graph, allowed):
    """Grows every independent set in ascending order, and keeps those that nothing can join."""
    closed = [{v, *graph.around(v).tolist()} for v in range(graph.order)]

    def grow(members, free):
        if members and not free:
            yield members
        for v in free:
            if not members or v > members[-1]:
                yield from grow((*members, v), free - closed[v])

    return set(grow((), set(np.flatnonzero(allowed).tolist())))


def as_sets(columns):
    return [tuple(columns.entries(j)[0].tolist()) for j in range(len(columns))]


SHAPES = st.sampled_from([(1, 0), (9, 0), (16, 0.15), (30, 0.5), (63, 0.7), (64, 0.8), (65, 0.75), (130, 0.9), (70, 1)])


@given(SHAPES, st.integers(0, 999), st.sampled_from([1, 10, 200]), st.booleans())
def test_search_returns_the_k_heaviest_maximal_sets(shape, seed, k, tied):
    graph, rng = random_graph(*shape, seed), np.random.default_rng(seed)
    duals = rng.integers(0, 3, graph.order) / 3 if tied else rng.uniform(-0.1, 1, graph.order)
    maximal = enumerate_maximal(graph, duals >= 0)
    answer = pricing.search(graph, duals, k, math.inf)
    found = as_sets(answer.columns)
    assert answer.exact
    assert len(set(found) & maximal) == len(found)
    heaviest = sorted((duals[list(members)].sum() for members in maximal), reverse=True)[:k]
    assert [duals[list(members)].sum() for members in found] == pytest.approx(heaviest)


def heaviest_by_highs(graph, weights):
    edges = graph.edges()
    matrix = np.eye(graph.order)[edges].sum(axis=1)
    answer = milp(-weights, constraints=(matrix, 0, 1), integrality=1, bounds=(0, 1), options={"mip_rel_gap": 0})
    return -answer.fun


@given(st.sampled_from([(12, 0.2), (40, 0.08), (45, 0.15), (64, 0.05), (70, 0.07)]), st.integers(0, 999), st.booleans())
def test_branch_and_reduce_finds_the_heaviest_set_just_if_it_improves(shape, seed, tied):
    graph, rng = random_graph(*shape, seed), np.random.default_rng(seed)
    weights = rng.integers(0, 3, graph.order) * 1.0 if tied else rng.uniform(-0.1, 1, graph.order) * graph.degrees
    weights[0] = 1.0
    best = heaviest_by_highs(graph, weights)
    for scale in (0.999, 1.001, 3):
        duals = weights * scale / best
        answer = pricing.search_sparse(graph, duals, math.inf)
        assert answer.exact
        assert 1 - answer.columns.reduced_costs(duals) == pytest.approx([scale] * (scale > 1))
        assert answer.lower_bound == pytest.approx(np.maximum(duals, 0).sum() / max(scale, 1))
        assert not answer.columns.dense(graph.order)[:, graph.edges()].all(axis=2).any()


@pytest.fixture
def walks_only(monkeypatch):
    monkeypatch.setattr(pricing, "_TRIAL_WORK", 0)


@pytest.mark.parametrize("seed", range(5))
def test_walks_find_distinct_improving_maximal_sets_and_the_best_one(walks_only, seed):
    graph, rng = random_graph(30, 0.4, seed), np.random.default_rng(seed)
    duals = rng.uniform(-0.1, 0.6, 30) * (rng.random(30) < 0.8)
    maximal = enumerate_maximal(graph, duals >= 0)
    answer = GraphColouring(graph, Options(heuristic=True)).price(duals, 30, Effort(exact=False))
    weights = 1 - answer.columns.reduced_costs(duals)
    assert not answer.exact
    assert len(set(as_sets(answer.columns)) & maximal) == len(weights)
    assert np.all(weights > 1) and np.all(np.diff(weights) <= 1e-12)
    assert weights[0] == pytest.approx(max(duals[list(members)].sum() for members in maximal))


@pytest.mark.parametrize("seed", range(3))
def test_walks_change_the_path_but_not_the_lp(walks_only, seed):
    graph = random_graph(40, 0.3, seed)
    exact, walked = (
        ColumnGeneration(GraphColouring(graph, Options(heuristic=flag))).solve(All()) for flag in (False, True)
    )
    assert walked.lp_objective == pytest.approx(exact.lp_objective)
    assert [line.upper_bound for line in walked.trace] != [line.upper_bound for line in exact.trace]


def test_the_deadline_ends_a_hopeless_search_with_a_valid_bound():
    """The graph has five planted colours, so its LP is at most 5."""
    edges = random_graph(600, 0.03, 0).edges()
    problem = GraphColouring(Graph.from_edges(600, edges[edges[:, 0] % 5 != edges[:, 1] % 5]))
    answer = problem.price(np.full(600, 0.1), 3, Effort(deadline=clock.now() + 0.2))
    assert not answer.exact
    assert 1 < answer.lower_bound <= 5


def test_the_wide_pool_holds_distinct_maximal_sets_of_which_some_do_not_improve():
    graph = random_graph(70, 0.15, 0)
    run, idle = ColumnGeneration(GraphColouring(graph, Options(heuristic=True, wide_above=10)), pool_size=200), 0
    adjacent = np.zeros((70, 70))
    adjacent[tuple(graph.edges().T)] = 1
    while not run.finished:
        members = run.state.pool.dense(70)
        assert np.array_equal(members @ (adjacent + adjacent.T) == 0, members > 0)
        assert len(np.unique(members, axis=0)) == len(members) <= 200
        idle += np.count_nonzero(run.state.pool_reduced_costs > 0.01)
        run.add(np.arange(min(len(members), 40)))
    assert idle > 200
    duals = run.solution.duals  # they prove the value, since no set weighs more than 1
    assert duals.sum() == pytest.approx(run.result().lp_objective)
    assert pricing.search(graph, duals, 1, math.inf).columns.reduced_costs(duals)[0] > -1e-6


def test_a_dense_graph_a_node_and_the_exact_pool_get_no_wide_pool():
    duals = np.random.default_rng(0).uniform(0, 1, 70)
    dense, sparse = (
        GraphColouring(random_graph(70, p, 0), Options(pool="diverse", wide_above=10)) for p in (0.6, 0.15)
    )
    sizes = [len(pricer.price(duals, 200, Effort()).columns) for pricer in (dense, sparse.under([]), sparse)]
    assert 0 < max(sizes[:2]) <= 10 < sizes[2]
    assert GraphColouring(sparse.graph, Options(wide_above=10)).price(duals, 200, Effort()).exact
    small = GraphColouring(random_graph(12, 0.5, 0), Options(wide_above=2))
    assert len(small.cpsat_pricer().price(duals[:12], 200, Effort()).columns) == 2
