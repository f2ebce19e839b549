"""Nodes under random pair decisions, against all the independent sets of a tiny graph."""

import numpy as np
import pytest
from hypothesis import given, settings

from colonnade.cg.master import Master
from colonnade.cg.problem import Effort, Infeasible
from colonnade.cg.rows import AT_LEAST, AT_MOST
from colonnade.cg.tree.protocol import Constraint
from colonnade.problems.gcp import Graph, GraphColouring
from colonnade.problems.gcp.problem import Options
from tests.cg.listed import seeds
from tests.problems.gcp.case import independent_sets


@settings(max_examples=20)
@given(seeds)
def test_a_dive_of_decisions_prices_exactly_and_each_child_cuts_off_the_lp_solution(seed):
    rng = np.random.default_rng(seed)
    edges = np.argwhere(np.triu(rng.random((12, 12)) < 0.15, 1)).tolist() + [(v, (v + 1) % 5) for v in range(5)]
    problem = GraphColouring(Graph.from_edges(12, edges), Options(pool=("best", "diverse")[seed % 2]))
    everything, decisions = independent_sets(problem), []
    members, obeying = everything.dense(12), np.ones(len(everything), bool)
    while True:
        node = problem.under(decisions)
        assert np.array_equal(node.allows(everything), obeying)
        allowed, duals = everything.take(np.flatnonzero(obeying)), rng.uniform(0, 1, 12)
        pricing = node.price(duals, 5, Effort())
        assert set(pricing.columns.keys()) <= set(allowed.keys())
        assert pricing.columns.reduced_costs(duals).min(initial=0) == pytest.approx(
            allowed.reduced_costs(duals).min(initial=0)
        )
        master = Master(node.rows)
        master.add(allowed)
        solution = master.solve()
        assert pricing.lower_bound <= solution.objective + 1e-9
        used = np.flatnonzero(solution.values > 1e-9)
        candidates = node.branching_candidates(allowed.take(used), solution.values[used])
        if not candidates:
            assert solution.values == pytest.approx(np.round(solution.values))
            return
        children = candidates[rng.integers(len(candidates))].children()
        for child in children:
            assert not problem.under([*decisions, child]).allows(allowed.take(used)).all()
        decisions.append(child := children[rng.integers(2)])
        obeying &= members[:, list(child.key)].sum(axis=1) != (1 if child.sense == AT_LEAST else 2)


@pytest.mark.parametrize("last", [Constraint((1, 3), AT_LEAST, 1), Constraint((0, 2), AT_MOST, 0)])
def test_contradictory_decisions_are_infeasible(last):
    problem = GraphColouring(Graph.from_edges(4, [(0, 3)]))
    with pytest.raises(Infeasible):
        problem.under([Constraint((0, 1), AT_LEAST, 1), Constraint((1, 2), AT_LEAST, 1), last])
