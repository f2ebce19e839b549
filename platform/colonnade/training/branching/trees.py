"""Branch-and-price trees for training. They depend on no clock, so an instance always gives the same tree."""

import math
from dataclasses import replace
from typing import Any

import numpy as np

from colonnade.cg import clock
from colonnade.cg.abilities import offers
from colonnade.cg.integer.finish import first_incumbent
from colonnade.cg.integer.incumbent import Incumbent
from colonnade.cg.integer.search import DiveSearch
from colonnade.cg.method import Method
from colonnade.cg.problem import HasPlans, Infeasible, Problem
from colonnade.cg.tree.protocol import Constraint, HasBranching
from colonnade.cg.tree.relaxation import Relaxation
from colonnade.cg.tree.search import Tree
from colonnade.cg.tree.state import BranchingState
from colonnade.errors import ConfigError, require
from colonnade.training.curricula import Instances

_DIVES = 2


def require_branching(problem: Problem) -> None:
    require(
        offers(problem, HasBranching) and offers(problem, HasPlans),
        f"the problem {problem.name} has no tree: that needs `under`, `objective_step`, `plan` and `check`",
    )


class Search:
    """An instance's tree, as under `integer=branch` but without CP-SAT and later dives.

    Only the method's own time limit, if it has one, makes it depend on the clock.

    Args:
        heuristics: start from the best plan of the problem's heuristic and of two dives.

    Attributes:
        best: the best plan and bound.
    """

    def __init__(self, method: Method, problem: Any, seed: int = 0, heuristics: bool = True) -> None:
        require_branching(problem)
        deadline = clock.now() + (method.time_limit or math.inf)
        run = replace(method, integer=None).run(problem, seed)
        self._tree: Tree | None = None
        self._pool_first = run.method.stabilizer is None
        if run.result().status.has_no_optimum:
            self.best = Incumbent(problem, run.master.tolerance)
            return
        self.best = best = first_incumbent(run, deadline, rounding=False, heuristic=heuristics)
        dives = DiveSearch(run, best, deadline)
        if heuristics and not best.proven:
            dives.explore(_DIVES)
        self._tree = Tree(run, best, deadline)
        self._tree.pool.add(dives.pool.columns)

    @property
    def nodes(self) -> int:
        return max(self._tree.nodes, 1) if self._tree else 1

    @property
    def proven(self) -> bool:
        """Whether the optimum is known, or that there is no solution."""
        return self._tree is None or self.best.proven or self._tree.lower_bound == math.inf

    def advance(self, node_limit: int | None = None) -> BranchingState | None:
        """Returns the next node that has several candidates, or None once the search has ended or met the limit."""
        while self._tree and (state := self._tree.advance()) is not None and self.nodes < (node_limit or math.inf):
            if len(state.candidates) > 1:
                return state
            self._tree.branch(0)
        return None

    def branch(self, position: int) -> None:
        assert self._tree is not None
        self._tree.branch(position)

    def child(self, state: BranchingState, decision: Constraint) -> Relaxation | None:
        """Returns a child's LP as the tree would start it, or None if it is plainly infeasible."""
        assert self._tree is not None
        node, pool = state.node.with_fixings([decision]), self._tree.pool.columns
        try:
            return Relaxation(state.problem.root, node, pool, pool_first=self._pool_first)
        except Infeasible:
            return None


def start_search(
    method: Method, instances: Instances, rng: np.random.Generator, node_limit: int | None, draws: int = 200
) -> Search:
    """Returns a search at its first choice. Raises ConfigError if every instance drawn ends before that."""
    for _ in range(draws):
        search = Search(method, instances.draw(rng))
        if search.advance(node_limit) is not None:
            return search
    which = f"each of {draws} instances drawn" if draws > 1 else "the instance"
    raise ConfigError(f"nothing to learn from: the tree of {which} ends before its first choice between candidates")
