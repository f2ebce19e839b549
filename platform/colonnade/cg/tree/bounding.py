"""The bounding of one node: column generation, then reduced-cost fixing and cuts while they raise the bound."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from colonnade.cg import clock
from colonnade.cg.abilities import check_node_members, offers
from colonnade.cg.arrays import FloatArray
from colonnade.cg.bounds import rounding_error
from colonnade.cg.columns import Columns
from colonnade.cg.integer.finish import safe_bound
from colonnade.cg.integer.incumbent import Incumbent
from colonnade.cg.integer.uses import SLACK, satisfies
from colonnade.cg.loop import ColumnGeneration
from colonnade.cg.master import ZERO, MasterSolution, SolverError
from colonnade.cg.method import Run
from colonnade.cg.parts import Stabilizer
from colonnade.cg.problem import Effort, Infeasible
from colonnade.cg.result import Status
from colonnade.cg.tree.cuts import Separator
from colonnade.cg.tree.node import Node, WarmStart
from colonnade.cg.tree.pool import SharedPool
from colonnade.cg.tree.protocol import Constraint, HasAscent, HasExtraRows, HasFixing, HasRounding
from colonnade.cg.tree.relaxation import Relaxation

_POOL_COLUMNS, _POOL_COLUMNS_PER_ROW = 3000, 10
_LEAST_CUT_GAIN = 0.02
"""A round of cuts is useful if it closes this share of the gap."""
_ROOT_PATIENCE, _PATIENCE = 3, 2
"""After this many rounds that are not useful, the next family of cuts is tried."""
_UNSTABILIZED_ROUNDS = 30
"""Once an LP needs more rounds after cuts of the last family, it and all such LPs after it use the stabiliser."""
_REFIXING_GAP = 0.85
"""Fixing is tried again at a node once its gap has shrunk to this share."""


@dataclass(frozen=True, eq=False)
class SolvedLp:
    """A feasible solution of a node's LP, at which more pricing could not raise the node's rounded bound."""

    relaxation: Relaxation
    columns: Columns
    solution: MasterSolution

    @cached_property
    def support(self) -> tuple[Columns, FloatArray]:
        """The columns in use, and their values."""
        used = self.solution.values > ZERO
        return self.columns.take(used), self.solution.values[used]


class Bounding:
    """Solves nodes with the parts of a method. Every solution that it comes across goes to `best`."""

    def __init__(
        self, run: Run, best: Incumbent, cuts: Separator | None, deadline: float, stabilized: bool = True
    ) -> None:
        self._stabilizer = run.method.stabilizer if stabilized else None
        self._run, self._best, self._cuts, self._deadline = run, best, cuts, deadline
        self._checked = self._tails_off = False
        self.pool = SharedPool(_POOL_COLUMNS + _POOL_COLUMNS_PER_ROW * len(run.problem.rows))

    def bound(self, node: Node) -> tuple[Node, SolvedLp | None]:
        """Returns the node with its new bound, cuts and fixings, and its last LP.

        There is no LP if the node is cut off or infeasible, if time has run out, or if a solver has failed.
        """
        node, lp = self._solve(node)
        fixed_at, stage, idle_rounds = math.inf, 0, 0
        unused: set[Constraint] = set()
        while lp is not None:
            gap, before = self._gap(lp), node
            # A cut that goes after one round without a dual is often found again in the next.
            previously, unused = unused, set(_slack_rows(lp))
            node = node.without_cuts(unused & previously)
            if gap < _REFIXING_GAP * fixed_at and math.isfinite(self._best.objective):
                node, fixed_at = node.with_fixings(self._fixings(lp)), gap
            stage, cuts = self._separate(lp, stage, before.cuts)
            if not cuts and (fixed_at != gap or self._still_feasible(node, lp)):
                return node.without_cuts(unused), lp
            value = lp.solution.objective
            # After new cuts a stabiliser usually costs more rounds than it saves. But the last family gains little at a
            # time, and on long columns the duals then swing around a point that has hardly moved.
            last = bool(cuts) and stage == len(self._families(lp.relaxation)) - 1
            stabilized = not cuts or (last and self._tails_off)
            node, lp = self._solve(node.with_cuts(cuts), stabilized, _UNSTABILIZED_ROUNDS if last else None)
            idle_rounds += lp is not None and lp.solution.objective - value < _LEAST_CUT_GAIN * gap
            if idle_rounds == (_PATIENCE if node.depth else _ROOT_PATIENCE):
                stage, idle_rounds = stage + 1, 0
        return node, lp

    def _gap(self, lp: SolvedLp) -> float:
        value = lp.solution.objective
        return min(self._best.objective - value, math.inf if self._best.objective < math.inf else 0.05 * abs(value))

    def _fixings(self, lp: SolvedLp) -> list[Constraint]:
        problem = lp.relaxation.node_problem
        if not offers(problem, HasFixing):
            return []
        return list(problem.fix(lp.solution.duals, self._best.cutoff, self._deadline))

    def _still_feasible(self, node: Node, lp: SolvedLp) -> bool:
        """Returns whether the LP's solution obeys the node's latest fixings."""
        if not offers(lp.relaxation.node_problem, HasFixing):
            return True
        try:
            tightened = Relaxation(self._run.problem, node, Columns.empty())
        except Infeasible:
            return False
        used, values = lp.support
        admitted = tightened.admitted(lp.relaxation.original(used))
        return len(admitted) == len(used) and satisfies(tightened.rows, admitted, values)

    def _families(self, relaxation: Relaxation) -> Sequence[str]:
        return () if self._cuts is None else self._cuts.families(relaxation.node_problem)

    def _separate(self, lp: SolvedLp, stage: int, present: frozenset[Constraint]) -> tuple[int, list[Constraint]]:
        """Returns new cuts of the families up to `stage`, which moves on while they find none."""
        if self._cuts is None:
            return stage, []
        problem, cuts = lp.relaxation.node_problem, []
        families = self._cuts.families(problem)
        for place, family in enumerate(families if stage < len(families) else ()):
            found = self._cuts.separate(family, problem, *lp.support, self._deadline)
            cuts += [cut for cut in found if cut not in present]
            if cuts and place >= stage:
                return place, cuts
        return (stage if cuts else len(families)), cuts

    def _solve(self, node: Node, stabilized: bool = True, patience: int | None = None) -> tuple[Node, SolvedLp | None]:
        """Solves the node's LP. If it is not `stabilized`, the stabiliser takes over after `patience` rounds."""
        method, best = self._run.method, self._best
        stabilizer = self._stabilizer if stabilized else None
        if not best.could_improve((node := self._ascend(node)).bound):
            return node, None
        try:
            relaxation = Relaxation(self._run.problem, node, self.pool.columns, pool_first=stabilizer is None)
            if not self._checked:
                check_node_members(self._run.problem, relaxation.node_problem)
                self._checked = True
            # The parent's duals may cut the node off before any LP is built.
            effort = Effort(False, self._deadline, self._run.master.tolerance)
            first_pricing = relaxation.node_problem.price(relaxation.dual_guess(), method.pool_size, effort)
        except Infeasible:
            return replace(node, bound=math.inf), None
        except SolverError:
            return node, None
        first_bound = first_pricing.lower_bound - rounding_error(relaxation.rows, relaxation.dual_guess())
        node = replace(node, bound=max(node.bound, best.rounded(first_bound)))
        if not best.could_improve(node.bound) or (seconds := self._deadline - clock.now()) <= 0:
            return node, None
        try:
            rounds = patience if stabilizer is not self._stabilizer else None
            run = self._generate(relaxation, stabilizer, node.bound, seconds, rounds)
        except SolverError:
            return node, None
        self.pool.add(relaxation.original(run.master.columns))
        node = replace(node, bound=max(node.bound, best.rounded(safe_bound(run, best))))
        if run.finished and run.result().status == Status.ITERATION_LIMIT:
            self._tails_off = True
            return self._solve(node)
        solved = not run.finished or run.result().status == Status.OPTIMAL
        if not solved or run.solution is None or len(run.solution.values) != len(run.master.columns):
            return node, None
        lp = SolvedLp(relaxation, run.master.columns, run.solution)
        if best.could_improve(node.bound):
            self._offer_roundings(lp)
        if not best.could_improve(node.bound):
            return node, None
        return replace(node, start=self._warm_start(lp, run)), lp

    def _ascend(self, node: Node) -> Node:
        """Returns the node with the bound, fixings and start that the problem's `ascend` gives, if it has one."""
        problem, best = self._run.problem, self._best
        if not offers(problem, HasAscent):
            return node
        ascent = problem.ascend(node.constraints, node.start.duals, best.cutoff, self._deadline)
        if ascent.solution is not None:
            best.offer(*ascent.solution)
        start = WarmStart(node.start.columns + ascent.columns, ascent.duals, ascent.extra_duals)
        return replace(
            node.with_fixings(ascent.fixings), start=start, bound=max(node.bound, best.rounded(ascent.bound))
        )

    def _generate(
        self, relaxation: Relaxation, stabilizer: Stabilizer | None, bound: float, seconds: float, rounds: int | None
    ) -> ColumnGeneration:
        """Runs the loop until it ends, or until its value has fallen to the node's rounded bound.

        With cuts it runs to the end, since they are chosen and dropped by the optimal solution.
        """
        method, best = self._run.method, self._best
        cutting = bool(self._families(relaxation))
        run = ColumnGeneration(
            relaxation,
            pool_size=method.pool_size,
            stabilizer=stabilizer,
            elimination=method.elimination,
            time_limit=None if seconds == math.inf else seconds,
            iteration_limit=rounds,
            cutoff=best.cutoff,
            closed_gap=1e-12,  # finer than the incumbent's tolerance, or a whole solution might not close its node
        )
        while not run.finished:
            solution, reached = run.state.solution, max(bound, best.rounded(run.lower_bound))
            if not cutting and solution.feasible and best.rounded(solution.objective) <= reached:
                break
            run.add(self._run.selector.choose(run.state))
        return run

    def _offer_roundings(self, lp: SolvedLp) -> None:
        (used, values), problem = lp.support, lp.relaxation.node_problem
        # Rounding up always serves a cover. Without a plan to cut it off, a search could raise its counts for ever.
        counts, originals = np.ceil(values - SLACK).astype(np.int64), lp.relaxation.original(used)
        if originals.costs @ counts < self._best.objective and satisfies(self._run.problem.rows, originals, counts):
            self._best.offer(originals, counts)
        if offers(problem, HasRounding) and (found := problem.rounded(used, values)) is not None:
            self._best.offer(*found)

    def _warm_start(self, lp: SolvedLp, run: ColumnGeneration) -> WarmStart:
        own, rows = len(self._run.problem.rows), lp.relaxation.rows
        closed = run.progress.priced_bound >= lp.solution.objective - self._best.tolerance(lp.solution.objective)
        duals = run.progress.best_duals if closed and run.progress.best_duals is not None else lp.solution.duals
        used = lp.relaxation.original(lp.support[0])
        self.pool.add(used)
        return WarmStart(used, duals[:own], dict(zip(rows.names[own:], duals[own:].tolist(), strict=True)))


def _slack_rows(lp: SolvedLp) -> list[Constraint]:
    problem = lp.relaxation.node_problem
    if not offers(problem, HasExtraRows):
        return []
    duals = lp.solution.duals[len(lp.relaxation.root.rows) :]
    return [cut for cut, dual in zip(problem.row_constraints, duals, strict=True) if abs(dual) < lp.solution.tolerance]
