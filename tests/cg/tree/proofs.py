"""Holding the tree to HiGHS's optimum over every column. benchmarks/proofs.py runs this on many more instances."""

import math
from importlib import import_module
from pathlib import Path

from colonnade.cg.abilities import offers
from colonnade.cg.elimination.age import Age
from colonnade.cg.integer.incumbent import Incumbent
from colonnade.cg.method import Method
from colonnade.cg.stabilizers import Boxstep, Smoothing
from colonnade.cg.tree.branching import Fractional, Pseudocost, Strong
from colonnade.cg.tree.cuts import ProblemCuts
from colonnade.cg.tree.protocol import HasBranching
from colonnade.cg.tree.search import Tree
from colonnade.selectors.heuristics import All, Diverse, Greedy
from tests.examples.case import TIGHT_ASSIGNMENT
from tests.truth import optimum

METHODS = [
    Method(All(), 20, branching=Strong(4), cuts=ProblemCuts()),
    Method(Greedy(3), 5, stabilizer=Smoothing(0.5), branching=Fractional()),
    Method(Diverse(5), 10, elimination=Age(1, 1.0), branching=Pseudocost(), cuts=ProblemCuts()),
    Method(All(), 10, stabilizer=Boxstep(), branching=Strong(4)),
]


def branching_cases():
    """A case.py lists as `BRANCHING_CASES` the instances whose LP tends to leave a gap; else its `CASES` serve."""
    files = sorted((Path(__file__).parents[2] / "problems").glob("*/case.py"))
    modules = [import_module(f"tests.problems.{file.parent.name}.case") for file in files]
    cases = [case for module in modules for case in getattr(module, "BRANCHING_CASES", module.CASES)]
    return [case for case in [*cases, TIGHT_ASSIGNMENT] if offers(case.problem(0), HasBranching)]


def check_proof(problem, truth, method, open_nodes=1000):
    """Searches with no dive and no incumbent, so that the tree alone must find the optimum. Returns its nodes."""
    run = method.run(problem)
    if run.result().status == "infeasible":
        assert truth is None
        return 0
    best = Incumbent(problem, run.master.tolerance)
    tree, slack = Tree(run, best, open_nodes=open_nodes), 1e-6 * max(1.0, abs(truth or 0.0))
    while (state := tree.advance()) is not None:
        assert truth is None or tree.lower_bound <= truth + slack, f"the bound {tree.lower_bound} passes {truth}"
        assert tree.nodes < 20_000, "the search does not end"
        tree.branch(method.branching.choose(state))
    if truth is None:
        assert best.solution() is None and tree.lower_bound == math.inf
    else:
        assert best.proven, f"no proof: {best.bound} to {best.objective}, truth {truth}"
        assert abs(best.objective - truth) <= slack, f"proved {best.objective}, truth {truth}"
    return tree.nodes


def check_instance(case, seed):
    """The nodes of each method. All but the first are tried only where the first has had something to do."""
    problem = case.problem(seed)
    truth = optimum(problem.rows, case.all_columns(problem), integer=True)
    first = METHODS[1 + 2 * (seed % 2)]
    nodes = [check_proof(problem, truth, first)]
    if nodes[0] > 1:
        nodes += [
            check_proof(problem, truth, method, 1 + 999 * (seed % 3)) for method in METHODS if method is not first
        ]
    return nodes
