"""A node of the tree against the list of all routes and all plans."""

import math
from itertools import pairwise

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from colonnade.cg.master import Master
from colonnade.cg.problem import Effort, Infeasible
from colonnade.cg.rows import AT_LEAST, AT_MOST
from colonnade.cg.tree.protocol import Constraint
from colonnade.problems.vrptw import node as nodes
from colonnade.problems.vrptw import pricing, reduction
from colonnade.problems.vrptw.cuts import Cycle, Entries, SubsetRow
from colonnade.problems.vrptw.node import Arc
from tests.cg.tree.proofs import METHODS, check_proof
from tests.problems.vrptw import samples
from tests.problems.vrptw.case import all_columns, as_columns
from tests.problems.vrptw.samples import awkward, load
from tests.truth import optimum

KINDS = st.sampled_from(samples.KINDS)
SEEDS = st.integers(0, 10**6)


def coefficient(key, route):
    arcs = list(pairwise((0, *route, 0)))
    if isinstance(key, Arc):
        return sum(set(arc) == set(key) for arc in arcs)
    if isinstance(key, Entries):
        return sum(tail not in key.customers and head in key.customers for tail, head in arcs)
    marks = "".join("x" if v in key.customers else "" if key.memory is None or v in key.memory else " " for v in route)
    return sum(len(run) // 2 for run in marks.split())


def random_node(problem, rng, ng):
    """With decisions, and with rows that need not be valid, which pricing cannot tell."""

    def some(size):
        return tuple(sorted((1 + rng.permutation(problem.instance.customers)[:size]).tolist()))

    triples = [some(3) for _ in range(6)]
    return problem.under(
        [
            Constraint(Arc(*some(2)), AT_MOST, 0),
            Constraint(Arc(*some(2)), AT_LEAST, 1),
            *(Constraint(Cycle(customer, tuple(stops)), AT_MOST, 0) for customer, *stops in (some(2), some(4)) * ng),
            *(Constraint(Entries(some(size)), AT_LEAST, 1) for size in (3, 4)),
            *(Constraint(SubsetRow(own, tuple({*own, *some(3)})), AT_MOST, 1) for own in triples),
        ]
    )


def columns_of(node, everything):
    return node.extend(everything.take(np.flatnonzero(node.allows(everything))))


@settings(max_examples=25)
@given(KINDS, SEEDS, st.booleans(), st.booleans())
def test_pricing_under_constraints_finds_the_best_allowed_route(monkeypatch, kind, seed, forgetful, ng):
    monkeypatch.setattr(pricing, "_DIVERSE_NEIGHBOURS", 1 if forgetful else 13)
    monkeypatch.setattr(nodes, "_NEIGHBOURS", 3)
    monkeypatch.setattr(pricing, "_JOINED_BEAMS", ())
    problem, rng = load(awkward(kind, seed)), np.random.default_rng(seed)
    node = random_node(problem, rng, ng)
    allowed, size = columns_of(node, all_columns(problem, 3 if ng else None)), len(problem.rows)
    expected = [[coefficient(row.key, route) for row in node.row_constraints] for route in allowed.tags or ()]
    assert allowed.dense(len(node.rows))[:, size:].tolist() == expected
    for _ in range(4):
        duals = rng.uniform(0, 1, len(node.rows)) * samples.mean_distance(problem)
        duals *= np.where(node.rows.senses == 0, 2, node.rows.senses)
        answer = node.price(duals, 5, Effort())
        assert answer.exact
        assert set(answer.columns.tags or ()) <= set(allowed.tags or ())
        best = allowed.reduced_costs(duals).min(initial=0)
        assert answer.columns.reduced_costs(duals)[:1].min(initial=0) == pytest.approx(best, abs=1e-6)


def test_a_node_has_elementary_routes_or_else_forbids_only_the_cycles_that_it_is_told_to(monkeypatch):
    problem = load(awkward("no windows", 0), relaxation="ng", neighbours=1)
    routes = all_columns(problem, 1)
    assert problem.under([]).allows(routes).tolist() == [len(set(route)) == len(route) for route in routes.tags]
    monkeypatch.setattr(nodes, "_NEIGHBOURS", 1)
    returning = next(route for route in routes.tags if len(route) == 3 and route[0] == route[2])
    cycle = Cycle(returning[0], returning[1:2])
    expected = [returning not in zip(route, route[1:], route[2:], strict=False) for route in routes.tags]
    assert problem.under([Constraint(cycle, AT_MOST, 0)]).allows(routes).tolist() == expected
    with pytest.raises(Infeasible):
        problem.under([Constraint(cycle, AT_LEAST, 1)])


def test_routes_that_turn_back_are_branched_on_although_their_flows_are_whole(monkeypatch):
    monkeypatch.setattr(nodes, "_NEIGHBOURS", 1)
    problem = load(awkward("no windows", 0, n=4))
    columns = as_columns(problem.instance, [(1, 2, 3, 2, 1), (4, 3, 4)])
    candidates = problem.under([]).branching_candidates(columns, np.array([0.5, 0.5]))
    assert {each.key for each in candidates} == {Cycle(2, (3,)), Cycle(1, (2, 3)), Cycle(4, (3,))}


def test_a_node_whose_elementary_search_is_slow_turns_to_ng_routes(monkeypatch):
    for module, name, value in (
        (pricing, "_TRIAL_LABELS", 1),
        (pricing, "_WIDE_BEAM_LABELS", 1),
        (nodes, "_NEIGHBOURS", 1),
    ):
        monkeypatch.setattr(module, name, value)
    problem = load(awkward("no windows", 0))
    node, routes, duals = problem.under([]), all_columns(problem, 1), np.append(np.full(7, 200.0), 0)
    answer = node.price(duals, 5, Effort())
    assert answer.exact and node.allows(routes).all()
    assert answer.columns.reduced_costs(duals)[0] == pytest.approx(routes.reduced_costs(duals).min())
    assert answer.columns.values.max() > 1


@settings(max_examples=12)
@given(KINDS, SEEDS, st.integers(1, 3), st.sampled_from(METHODS))
def test_a_tree_that_turns_to_routes_with_cycles_proves_the_optimum(monkeypatch, kind, seed, neighbours, method):
    monkeypatch.setattr(pricing, "_TRIAL_LABELS", 1)
    monkeypatch.setattr(pricing, "_WIDE_BEAM_LABELS", 1)
    monkeypatch.setattr(nodes, "_NEIGHBOURS", neighbours)
    problem = load(awkward(kind, seed), rounding="exact", pool="diverse")
    everything = all_columns(problem)
    check_proof(problem, optimum(problem.under([]).rows, everything, integer=True) if len(everything) else None, method)


def fractional_roots(kinds, seeds):
    """Instances whose LP has something to branch on, with all their routes and their optimum."""
    for kind in kinds:
        for seed in seeds:
            problem = load(awkward(kind, seed))
            everything, root = all_columns(problem), problem.under([])
            relaxed = optimum(root.rows, everything)
            if relaxed is not None and (best := optimum(root.rows, everything, integer=True) or 0) > relaxed + 1e-6:
                yield problem, everything, best


def solved(node, everything):
    master = Master(node.rows)
    master.add(columns_of(node, everything))
    solution = master.solve()
    used = np.flatnonzero(solution.values > 1e-9)
    return solution, master.columns.take(used), solution.values[used]


def whole_optimum(node, everything):
    columns = columns_of(node, everything)
    value = optimum(node.rows, columns, integer=True) if len(columns) else None
    return math.inf if value is None else value


@pytest.mark.parametrize("listing", [True, False])
def test_cuts_fixing_and_branching_cut_off_the_lp_solution_and_keep_the_optimum(monkeypatch, listing):
    if not listing:
        monkeypatch.setattr(reduction, "_MOST_ROUTES", -1)
    cut, ruled_out = set(), 0
    for problem, everything, best in fractional_roots(samples.KINDS, range(10 * listing, 10 * listing + 3)):
        root = problem.under([])
        _, columns, values = solved(root, everything)
        for candidate in root.branching_candidates(columns, values)[:1]:
            children = [problem.under([decision]) for decision in candidate.children()]
            assert min(whole_optimum(child, everything) for child in children) == pytest.approx(best)
        constraints = []
        for family in root.cut_families:
            found = root.separate(family, columns, values, math.inf)
            for row in found:
                total = values @ [coefficient(row.key, route) for route in columns.tags]
                assert row.sense * (row.bound - total) > 0.01
                cut.add(family)
            constraints += found[:2]
        node = problem.under(constraints)
        node = problem.under([*constraints, *node.fix(solved(node, everything)[0].duals, best, math.inf)])
        assert whole_optimum(node, everything) == pytest.approx(best)
        ruled_out += np.count_nonzero(~node.allows(everything)) > len(everything) / 2
    assert cut == {"capacity", "subset-row"}
    assert ruled_out >= 2
