"""The branch-and-bound search, which advances one branching at a time."""

import math
import numbers

import numpy as np

from colonnade.cg import clock
from colonnade.cg.abilities import offers
from colonnade.cg.integer.finish import last_duals
from colonnade.cg.integer.incumbent import Incumbent
from colonnade.cg.method import Run
from colonnade.cg.outcome import TreeStatus
from colonnade.cg.result import Status
from colonnade.cg.tree.bounding import Bounding, SolvedLp
from colonnade.cg.tree.node import Node, WarmStart
from colonnade.cg.tree.protocol import HasIntegerSolution
from colonnade.cg.tree.pseudocosts import Pseudocosts
from colonnade.cg.tree.queue import OpenNodes
from colonnade.cg.tree.state import BranchingState

_PLAINLY_FRACTIONAL = 1e-3
_PLUNGING_GAP = 0.5
"""The search stays with a child while its bound lies in this lower share of the gap."""


class Tree:
    """Branch-cut-and-price from a finished run. Plans and the bound go to `best`.

        while (state := tree.advance()) is not None:
            tree.branch(rule.choose(state))

    Attributes:
        nodes: how many have been solved.
        pool: the columns that they share.
        fault: why a node could be neither closed nor branched on, if the problem is to blame.
    """

    def __init__(
        self, run: Run, best: Incumbent, deadline: float = math.inf, open_nodes: int = 20_000, stabilized: bool = True
    ) -> None:
        self.nodes = 0
        self.fault: str | None = None
        self._run, self._best, self._deadline = run, best, deadline
        self._bounding = Bounding(run, best, run.method.cuts, deadline, stabilized)
        self.pool = self._bounding.pool
        self._pseudocosts = Pseudocosts()
        self._state: BranchingState | None = None
        self._unsettled = math.inf
        """The least bound of the nodes that could be neither closed nor branched on."""
        columns, solution = run.master.columns, run.solution
        self.pool.add(columns)
        if solution is not None and len(solution.values) == len(columns):
            columns = columns.take(solution.values > 0)
        self._open = OpenNodes(open_nodes)
        # The duals of an unfinished master can be far from the optimal ones.
        duals = None if run.result().status == Status.OPTIMAL else run.progress.best_duals
        self._open.push(Node(best.bound, WarmStart(columns, last_duals(run) if duals is None else duals)))

    @property
    def lower_bound(self) -> float:
        """No solution costs less. It is infinite once the tree has shown that there is none."""
        pending = math.inf if self._state is None else self._state.node.bound
        return min(self._open.least_bound, pending, self._unsettled, self._best.objective)

    def advance(self) -> BranchingState | None:
        """Solves nodes until one must be branched on. Returns None once the search has ended."""
        while self._state is None and self._open and not self._best.proven and clock.now() < self._deadline:
            node = self._open.pop()
            if self._best.could_improve(node.bound):
                self._state = self._solve(node)
            self._report()
        return self._state

    def branch(self, position: int) -> None:
        """Branches on one of the candidates of the state that `advance` returned."""
        state, best = self._state, self._best
        if state is None:
            raise RuntimeError("there is no node to branch on")
        if isinstance(position, bool) or not isinstance(position, numbers.Integral):
            raise ValueError(f"a branching rule must return a position in state.candidates, not {position!r:.60}")
        if not 0 <= position < len(state.candidates):
            raise IndexError("no candidate at that position")
        candidate, least = state.candidates[position], self.lower_bound
        down, up = (state.node.child(candidate, each, state.solution.objective) for each in candidate.children())
        self._open.push(down)
        self._open.push(up, urgent=up.bound - least <= _PLUNGING_GAP * (best.objective - best.step - least))
        self._state = None

    def _solve(self, node: Node) -> BranchingState | None:
        self.nodes += 1
        node, lp = self._bounding.bound(node)
        if node.origin is not None:
            candidate, decision, value = node.origin
            reached = min(node.bound, self._best.objective) if lp is None else lp.solution.objective
            self._pseudocosts.record(candidate, decision, reached - value)
        state = None if lp is None else self._branching_state(node, lp)
        if state is None and self._best.could_improve(node.bound):
            self._unsettled = min(self._unsettled, node.bound)
        return state

    def _branching_state(self, node: Node, lp: SolvedLp) -> BranchingState | None:
        problem = lp.relaxation.node_problem
        candidates = problem.branching_candidates(*lp.support)
        if not candidates:
            values = lp.support[1]
            if offers(problem, HasIntegerSolution):
                self._best.offer(*problem.integer_solution(*lp.support))
            elif np.abs(values - values.round()).max(initial=0.0) > _PLAINLY_FRACTIONAL:
                self.fault = (
                    f"the LP solution at a node of {lp.relaxation.name} is fractional, and branching_candidates "
                    "returns nothing. If continuous variables are the cause, give what `under` returns the method "
                    "integer_solution(columns, values), which makes one solution of the fractional columns"
                )
            return None
        priority = max(candidate.priority for candidate in candidates)
        return BranchingState(
            candidates=[candidate for candidate in candidates if candidate.priority == priority],
            problem=lp.relaxation,
            columns=lp.columns,
            solution=lp.solution,
            node=node,
            objective=self._best.objective,
            pseudocosts=self._pseudocosts,
            deadline=self._deadline,
        )

    def _report(self) -> None:
        if (bound := self.lower_bound) < math.inf:
            self._best.raise_bound(bound)
        self._run.watch(TreeStatus(self.nodes, len(self._open), self._best.objective, self._best.bound))
