"""The finishes `integer=branch` and `integer=auto`."""

import math
from dataclasses import dataclass

from colonnade.cg import clock
from colonnade.cg.abilities import offers
from colonnade.cg.integer.dive import Dive
from colonnade.cg.integer.exact import Exact, lists_columns
from colonnade.cg.integer.finish import last_duals, search_near
from colonnade.cg.integer.fixing import solve_with_fixing
from colonnade.cg.integer.incumbent import Incumbent
from colonnade.cg.integer.search import DiveSearch
from colonnade.cg.method import Run
from colonnade.cg.outcome import IntegerSolution, TreeStatus
from colonnade.cg.problem import HasNearbySearch, HasPlans, Infeasible, Problem
from colonnade.cg.tree.branching import Strong
from colonnade.cg.tree.protocol import HasBranching
from colonnade.cg.tree.search import Tree
from colonnade.errors import notice, require
from colonnade.settings import Count, Positive, Share

_HEURISTIC_SPACING = 4
"""The heuristics run after the root, and again whenever the number of nodes has grown by this factor."""
_HEURISTIC_SHARE = 0.15
_CPSAT_EFFORT = 0.05
"""In CP-SAT's deterministic seconds, times the square root of the number of nodes."""


@dataclass(frozen=True, kw_only=True)
class Branch(Dive):
    """Branch-cut-and-price, which proves the integer optimum if time allows.

    Attributes:
        dives: the most descents before the tree, and again each time the heuristics run within it.
        diving_share: the most of the time that the descents before the tree may take. With 0 there are
            no dives at all, and no CP-SAT.
        open_nodes: beyond this many waiting nodes the search goes depth first, which bounds its memory.
        lp_seconds: the tree takes over from an LP that is not solved by then; None to wait for the LP.
        stabilized: the nodes' LPs use the method's stabiliser.
    """

    dives: Count = 2
    diving_share: Share = 0.2
    open_nodes: Count = 20_000
    lp_seconds: Positive | None = None
    stabilized: bool = True

    def accept(self, problem: Problem) -> None:
        super().accept(problem)
        require(
            offers(problem, HasBranching),
            f"integer=branch: the problem {problem.name} has no method `under` to branch with: use integer=dive",
        )

    def finish(self, run: Run, deadline: float = math.inf) -> IntegerSolution | None:
        solution = super().finish(run, deadline)
        if solution is not None and solution.proven and run.tree is None:
            run.watch(TreeStatus(1, 0, solution.objective, solution.bound))
        return solution

    def _search(self, run: Run, best: Incumbent, deadline: float) -> None:
        dives = DiveSearch(run, best, _after(self.diving_share, deadline))
        if not (dives_wait := offers(run.problem, HasNearbySearch)):  # that search is quicker, and runs after the root
            dives.explore(self.dives)
        if best.proven:
            return
        tree = Tree(run, best, deadline, self.open_nodes, self.stabilized)
        rule, due = run.method.branching or Strong(), 1
        tree.pool.add(dives.pool.columns + best.columns)
        while (state := tree.advance()) is not None:
            tree.branch(rule.choose(state))
            if tree.nodes >= due and self.diving_share:
                effort, until = _CPSAT_EFFORT * math.sqrt(tree.nodes), _after(_HEURISTIC_SHARE, deadline)
                if not search_near(run, best, state.columns, state.solution, until):
                    rows, columns = run.problem.rows, tree.pool.columns
                    solve_with_fixing(best, rows, columns, last_duals(run), until, self.workers, effort)
                if tree.nodes > 1 or dives_wait:
                    dives.deadline = until
                    dives.explore(self.dives)
                due = _HEURISTIC_SPACING * tree.nodes
        if tree.fault is not None and not best.proven:
            require(best.objective < math.inf, f"there is no plan: {tree.fault}. integer=none stops at the LP")
            notice(f"the plan cannot be proven optimal: {tree.fault}")
        if tree.lower_bound == math.inf:
            raise Infeasible("branching has shown that no integer combination of the columns satisfies all rows")


@dataclass(frozen=True, kw_only=True)
class Auto(Dive):
    """Solves exactly where the columns are listed; else dives, and branches if that leaves a gap."""

    stabilized: bool = True

    def accept(self, problem: Problem) -> None:
        """Accepts every problem. One without plans gets no finish."""

    def finish(self, run: Run, deadline: float = math.inf) -> IntegerSolution | None:
        seconds, workers = self.default_seconds, self.workers
        problem = run.problem
        if not offers(run.problem, HasPlans):
            return None
        if lists_columns(problem) is not None:
            return Exact(default_seconds=seconds, workers=workers).finish(run, deadline)
        if not offers(problem, HasBranching):
            return super().finish(run, deadline)
        return Branch(**vars(self), diving_share=0.5).finish(run, deadline)


def _after(share: float, deadline: float) -> float:
    """Returns the moment at which this share of the time that is left will have passed."""
    now = clock.now()
    return now + share * (deadline - now) if share else now
