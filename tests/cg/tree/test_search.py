"""The tree's limits, its parts, and what it does with a problem that breaks the protocol."""

import math
import os
import signal
from dataclasses import replace
from functools import cache

import numpy as np
import pytest

import colonnade
from colonnade import Columns, ConfigError
from colonnade.cg import clock
from colonnade.cg.elimination.cge import GenerationAndElimination
from colonnade.cg.integer import Dive
from colonnade.cg.integer.incumbent import Incumbent
from colonnade.cg.method import Method
from colonnade.cg.outcome import Interrupted, TreeStatus
from colonnade.cg.rows import AT_LEAST
from colonnade.cg.stabilizers import Boxstep, Family
from colonnade.cg.tree import bounding
from colonnade.cg.tree.branching import Fractional, Strong
from colonnade.cg.tree.cuts import ProblemCuts
from colonnade.cg.tree.finish import Auto, Branch
from colonnade.cg.tree.node import Node, WarmStart
from colonnade.cg.tree.pool import SharedPool
from colonnade.cg.tree.search import Tree
from colonnade.selectors.heuristics import All
from examples.assignment import Assignment
from tests.cg.integer.listed import odd_cycle
from tests.cg.tree.proofs import branching_cases, check_proof
from tests.truth import optimum

METHOD = Method(All(), integer=Branch(diving_share=0), branching=Fractional())


@cache
def with_a_gap(label, least_nodes=3):
    """The first instance whose optimum lies above its rounded LP and needs so many nodes, and that optimum."""
    case = next(case for case in branching_cases() if case.label.startswith(label))
    for seed in range(300):
        problem = case.problem(seed)
        run = Method(All()).run(problem)
        truth = optimum(problem.rows, case.all_columns(problem), integer=True)
        gap = truth is not None and Incumbent(problem).rounded(run.lower_bound) < truth - 1e-4
        if gap and check_proof(problem, truth, replace(METHOD, integer=None)) >= least_nodes:
            return problem, truth
    pytest.fail("no instance leaves a gap")


def test_branch_and_auto_prove_what_a_dive_cannot():
    problem, truth = with_a_gap("gap")
    assert not Method(All(), integer=Dive()).run(problem).outcome().solution.proven
    for finish in (Branch(), Auto()):
        fields = Method(All(), integer=finish).run(problem).outcome().fields()
        assert (fields["integer_objective"], fields["integer_proven"], fields["integer_gap"]) == (truth, True, 0)
        assert fields["nodes"] > 1 and fields["lp_objective"] < truth - 1


@pytest.mark.parametrize("stop", ["clock", "Ctrl-C"])
def test_a_search_that_is_stopped_keeps_its_plan_and_a_valid_bound(stop, monkeypatch):
    problem, truth = with_a_gap("gap")

    def watch(status):
        if isinstance(status, TreeStatus) and stop == "clock":
            monkeypatch.setattr(clock, "now", lambda: 1e15)
        elif isinstance(status, TreeStatus):
            os.kill(os.getpid(), signal.SIGINT)

    try:
        outcome = replace(METHOD, integer=Branch()).run(problem, watch=watch).outcome()
        assert stop == "clock"
    except Interrupted as interrupt:
        outcome = interrupt.outcome
        assert stop == "Ctrl-C" and outcome.integer_seconds < 1e6
    solution = outcome.solution
    assert outcome.tree.nodes == 1 and not solution.proven
    assert solution.bound < truth <= solution.objective == problem.check(solution.plan)
    assert signal.getsignal(signal.SIGINT) is signal.default_int_handler


def test_open_nodes_stay_within_the_limit_and_the_depth():
    problem, truth = with_a_gap("gap", 7)
    run, best = Method(All()).run(problem), Incumbent(problem)
    tree, deepest = Tree(run, best, open_nodes=1), 0
    while (state := tree.advance()) is not None:
        deepest = max(deepest, state.node.depth)
        assert run.tree.open_nodes <= 1 + deepest
        tree.branch(0)
    assert best.proven and best.objective == truth


def test_a_probe_is_the_childs_lp_over_the_masters_columns():
    problem, _ = with_a_gap("gap")
    tree = Tree(Method(All()).run(problem), Incumbent(problem))
    state, compared = tree.advance(), 0
    for candidate in state.candidates:
        for decision, gain in zip(candidate.children(), state.probe(candidate), strict=True):
            child = state.child(decision)
            lp = optimum(child.rows, child.admitted(state.columns))
            # Artificial variables can only make the probe cheaper.
            assert 0 <= gain <= (math.inf if lp is None else lp - state.solution.objective + 1e-6)
            compared += lp is not None and gain > 0.01 and gain == pytest.approx(lp - state.solution.objective)
    assert compared


def test_a_problem_that_offers_nothing_to_branch_on_gets_no_false_proof(monkeypatch):
    problem, truth = with_a_gap("gap")
    monkeypatch.setattr(Assignment, "branching_candidates", lambda *_: [])
    outcome = replace(METHOD, integer=Branch()).run(problem).outcome()
    assert outcome.reason is None and not outcome.solution.proven and outcome.solution.bound < truth


@pytest.mark.parametrize(
    ("label", "parts"),
    [
        ("sscflp", {"stabilizer": Family()}),
        ("sscflp", {"stabilizer": Family(wide=True)}),
        ("spp", {"selector": "compact"}),
        ("vrptw", {"selector": "dqn"}),
        ("spp", {"elimination": GenerationAndElimination()}),
    ],
    ids=["family", "wide family", "compact", "dqn", "cge"],
)
def test_the_parts_of_a_method_work_at_every_node(label, parts):
    problem, truth = with_a_gap(label, 2)
    if "selector" in parts:
        parts = {"selector": colonnade.method(f"selector={parts['selector']}").selector}
    assert check_proof(problem, truth, replace(Method(All(), branching=Strong()), **parts)) > 1


def test_the_pool_keeps_the_columns_used_last():
    pool, columns = SharedPool(8), Columns.from_dense(np.arange(9), np.ones((9, 1)))
    pool.add(columns.take(range(8)))
    pool.add(columns.take([0, 0, 8]))
    assert sorted(pool.columns.costs) == [0, 4, 5, 6, 7, 8]


def test_what_cannot_work_is_refused():
    problem, _ = with_a_gap("gap")
    with pytest.raises(ConfigError, match="no method `under`"):
        METHOD.accept(odd_cycle(AT_LEAST))
    with pytest.raises(ConfigError, match="has no cuts"):
        replace(METHOD, cuts=ProblemCuts(["capacity"])).accept(problem)
    tree = Tree(Method(All()).run(problem), Incumbent(problem))
    state = tree.advance()
    with pytest.raises(ValueError, match="position"):
        tree.branch(state.candidates[0])
    with pytest.raises(IndexError):
        tree.branch(-1)


def test_the_tree_takes_over_from_an_lp_that_has_used_its_seconds():
    problem, truth = with_a_gap("vrptw", 1)
    outcome = replace(METHOD, integer=Branch(diving_share=0, lp_seconds=1e-9)).solve(problem)
    assert outcome.result.status == "time_limit"
    assert outcome.solution.proven
    assert outcome.solution.objective == pytest.approx(truth)


def test_the_stabiliser_takes_over_from_an_lp_that_tails_off_after_cuts(monkeypatch):
    problem, truth = with_a_gap("vrptw")
    monkeypatch.setattr(bounding, "_UNSTABILIZED_ROUNDS", 0)
    monkeypatch.setattr(bounding, "_POOL_COLUMNS", 2)
    monkeypatch.setattr(bounding, "_POOL_COLUMNS_PER_ROW", 0)
    method = Method(All(), stabilizer=Boxstep(), cuts=ProblemCuts(["subset-row"]), branching=Fractional())
    run = method.run(problem)
    solver = bounding.Bounding(run, best := Incumbent(problem), method.cuts, math.inf)
    node, _ = solver.bound(Node(-math.inf, WarmStart(run.master.columns, run.solution.duals)))
    assert solver._tails_off
    assert run.lower_bound < node.bound <= truth + 1e-6 <= best.objective + 2e-6
