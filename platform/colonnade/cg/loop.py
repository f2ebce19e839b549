"""The column generation loop, which advances one round at a time."""

import math
from contextlib import suppress
from functools import partial

import numpy as np

from colonnade.cg import clock
from colonnade.cg.abilities import objective_of, offers
from colonnade.cg.arrays import FloatArray, Positions, as_positions
from colonnade.cg.candidates import Candidates, new_candidates
from colonnade.cg.elimination.guard import guarded
from colonnade.cg.feasibility import PhaseOne
from colonnade.cg.master import SLOW_TO_LOAD, InfeasibleMaster, Master, MasterSolution, OutOfTime, UnboundedMaster
from colonnade.cg.parts import EarlyStop, Elimination, HasOpening, Selector, Stabilizer
from colonnade.cg.problem import Effort, HasExchangeColumns, Infeasible, Pricer, Pricing, Problem
from colonnade.cg.progress import Progress
from colonnade.cg.result import Result, Round, Status
from colonnade.cg.stabilization import Stabilization
from colonnade.cg.state import History, State
from colonnade.settings import Count, Natural, Positive, validate

_GRACE_SECONDS = 0.3
_ROUNDING_ERROR = 1e-10
"""As a share of the duals. It matters in phase one, whose duals are far larger than the costs."""
_ARTIFICIAL_PRICE = 10.0
"""In units of the most expensive column so far. If that is too cheap, the run goes on with phase one."""


class _CutOff(Exception):
    """The lower bound has reached the cutoff."""


class ColumnGeneration:
    """One run of column generation on one instance.

    Each round solves the restricted master, chooses the duals, prices, tests optimality, and stops with
    a pool of candidates in `state`. `add` takes the chosen columns and moves to the next round. The time in
    between counts as selection. The rounds of phase one work in the same way.

        run = ColumnGeneration(problem, pool_size=10)
        while not run.finished:
            run.add(selector.choose(run.state))
        result = run.result()

    Args:
        pool_size: the most candidates in a round.
        pricer: prices in place of the problem's own `price`.
        time_limit: in seconds.
        early_stop: end, short of the optimum, once progress tails off.
        cutoff: end as soon as the lower bound reaches this value.
        closed_gap: the LP counts as solved once the bounds differ by at most this share.
        begin: go on to the first round at once. Otherwise that waits for `begin()`.

    Attributes:
        master: the restricted master.

    Raises:
        ConfigError: a setting is out of range, or a part refuses this problem.
    """

    def __init__(
        self,
        problem: Problem,
        *,
        pool_size: int = 10,
        pricer: Pricer | None = None,
        stabilizer: Stabilizer | None = None,
        elimination: Elimination | None = None,
        time_limit: float | None = None,
        iteration_limit: int | None = None,
        early_stop: bool = False,
        cutoff: float = math.inf,
        closed_gap: float = 1e-9,
        begin: bool = True,
    ) -> None:
        validate("pool_size", pool_size, Count)
        if time_limit is not None:
            validate("time_limit", time_limit, Positive)
        if iteration_limit is not None:
            validate("iteration_limit", iteration_limit, Natural)
        self.problem, self.pricer, self.pool_size = problem, problem if pricer is None else pricer, pool_size
        self._stabilizer = stabilizer
        self.progress = Progress(time_limit, closed_gap)
        self.master = Master(problem.rows, self.progress.deadline)
        self._iteration_limit, self._early_stop, self._cutoff = iteration_limit, early_stop, cutoff
        self._history = History(problem)
        self._pricer_memo: dict[object, object] = {}
        self._stabilization: Stabilization | None = None
        self._phase_one: PhaseOne | None = None
        self._state: State | None = None
        self._result: Result | None = None

        self.eliminator = rule = None if elimination is None else elimination.start(problem)
        self._stale = None if rule is None else guarded(rule)
        self._opening = rule.opening(self.master, self.progress, pool_size) if offers(rule, HasOpening) else iter(())
        if begin:
            self.begin()

    def __repr__(self) -> str:
        stage = self._result.status.value if self._result else f"round {len(self.trace)}"
        return f"<ColumnGeneration on {self.problem.name}: {stage}, LP in [{self.lower_bound:g}, {self.upper_bound:g}]>"

    @property
    def finished(self) -> bool:
        return self._result is not None

    @property
    def state(self) -> State:
        """The present round. Raises RuntimeError once the run has finished."""
        if self._state is None:
            raise RuntimeError("the run has finished, so there is nothing to choose")
        return self._state

    @property
    def solution(self) -> MasterSolution | None:
        """The master's latest solution. Once the run is optimal, it solves the LP over all columns."""
        return self.progress.solution

    @property
    def lower_bound(self) -> float:
        """The best valid bound on the LP so far."""
        return self.progress.lower_bound

    @property
    def upper_bound(self) -> float:
        """The best value of a feasible master so far."""
        return self.progress.upper_bound

    @property
    def trace(self) -> list[Round]:
        """The completed rounds."""
        return self.progress.trace

    def begin(self) -> None:
        """Adds the starting columns and moves to the first round, in a run that was made with `begin=False`."""
        self._advance(first=True)

    def add(self, chosen: Positions) -> None:
        """Adds candidates, given by their positions in the pool or by a boolean mask, and moves to the next round.

        Raises:
            ValueError: nothing was chosen, or the choice is neither positions nor a mask.
            IndexError: a position is outside the pool.
        """
        state = self.state
        positions = as_positions(chosen, len(state.pool))
        if len(positions) == 0:
            raise ValueError("choose at least one column")
        columns = state.pool.take(positions)
        selection_seconds = self.progress.lap()
        columns = self._candidates.entering(columns)
        if self._stale is not None and self._phase_one is None:
            stale = self._stale(state)
            self.master.remove(stale)
            self._history.forget(stale)
        self.progress.close_round(len(state.columns), len(state.pool), self.master.add(columns), selection_seconds)
        self._advance()

    def solve(self, selector: Selector) -> Result:
        """Runs to the end with one selector."""
        while not self.finished:
            self.add(selector.choose(self.state))
        return self.result()

    def result(self) -> Result:
        """Returns the result. Raises RuntimeError until the run has finished."""
        if self._result is None:
            raise RuntimeError("the run has not finished")
        return self._result

    def _round(self) -> Candidates | None:
        """Solves and prices until there is an improving column. Returns None if the LP is solved."""
        if self._stabilization is None:
            self.progress.check_deadline()
            self._stabilization = Stabilization(self._stabilizer, self.problem, self.master, self._price)
        stabilization, progress = self._stabilization, self.progress
        while True:
            if self._phase_one is not None:
                if (candidates := self._phase_one.candidates()) is not None:
                    progress.solved(candidates.solution)
                    if not self.trace:  # policies and rewards measure progress against the first state's value
                        progress.first_objective = candidates.solution.objective
                    return candidates
                self._phase_one = None
                self.master.clear_box()
            try:
                solution = self._solve_master(stabilization)
            except UnboundedMaster:
                if not self.master.boxed:
                    raise
                # A column of negative cost gains more than the artificial variables cost that make room for it.
                stabilization.suspend()
                self._begin_phase_one()
                continue
            if progress.gap_closed:
                return None
            duals = stabilization.choose_duals(solution)
            at_master_duals = duals is solution.duals or np.array_equal(duals, solution.duals)

            pricing = self._price(duals)
            candidates = new_candidates(pricing.columns, self.master, solution)
            if candidates is None and at_master_duals and not pricing.exact:
                pricing = self._price(duals, exact=True)
                candidates = new_candidates(pricing.columns, self.master, solution)

            if solution.objective == 0 and solution.feasible and self.master.fit_unit_to(pricing.columns):
                continue
            if candidates is None and at_master_duals and solution.feasible:
                progress.prove(solution)  # the duals are feasible for every column, and the master's value is theirs
            if progress.gap_closed:
                return None
            tries_again = stabilization.observe(duals, pricing, improving=candidates is not None)
            if candidates is not None:
                return candidates
            if at_master_duals and not tries_again:
                self._begin_phase_one()  # artificial variables are in use, and no column is cheaper than they are

    def _begin_phase_one(self) -> None:
        self._phase_one = PhaseOne(self.master, partial(self._price, scaled_up=True))

    def _solve_master(self, stabilization: Stabilization) -> MasterSolution:
        try:
            stabilization.prepare_master()
            solution = self.master.solve()
        except InfeasibleMaster:
            self.master.add_artificials(_ARTIFICIAL_PRICE * self.master.greatest_cost)
            stabilization.prepare_master()
            solution = self.master.solve()
        return self.progress.solved(solution)

    def _price(self, duals: FloatArray, exact: bool = False, scaled_up: bool = False) -> Pricing:
        deadline = self.progress.deadline
        effort = Effort(exact, deadline, self.master.tolerance, self._pricer_memo, scaled_up)
        error = _ROUNDING_ERROR * float(np.abs(duals) @ (1 + np.abs(self.problem.rows.rhs))) if scaled_up else 0.0
        pricing = self.progress.priced(duals, lambda: self.pricer.price(duals, self.pool_size, effort), error)
        if self.lower_bound >= self._cutoff and self._cutoff < math.inf:
            raise _CutOff
        if exact and not pricing.exact:
            if deadline == math.inf:
                raise RuntimeError("the pricer was asked for an exact answer and gave a heuristic one")
            raise OutOfTime
        return pricing

    def _advance(self, first: bool = False) -> None:
        """Moves to the next choice, or to the end."""
        try:
            with clock.until(self.progress.deadline):
                if first:
                    self._add_starting_columns()
                candidates = next(self._opening, None) or self._round()
        except OutOfTime:
            self._finish(Status.OPTIMAL if self.progress.gap_closed else Status.TIME_LIMIT)
        except Infeasible as cause:
            self._finish(Status.INFEASIBLE, str(cause))
        except UnboundedMaster:
            self._finish(Status.UNBOUNDED)
        except EarlyStop:
            self._finish(Status.EARLY_STOP)
        except _CutOff:
            self._finish(Status.CUTOFF)
        else:
            if candidates is None:
                self._finish(Status.OPTIMAL)
            elif len(self.trace) == self._iteration_limit:
                self._finish(Status.ITERATION_LIMIT)
            elif self._early_stop and self._tailing_off(candidates):
                self._finish(Status.EARLY_STOP)
            else:
                self._candidates, self._state = candidates, self._history.state(self.master, candidates, self.progress)
                self.progress.charge_master()

    def _add_starting_columns(self) -> None:
        self.master.add(self.problem.initial_columns())
        if offers(self.problem, HasExchangeColumns):
            self.progress.check_deadline()
            self.master.add(self.problem.exchange_columns())

    def _tailing_off(self, candidates: Candidates) -> bool:
        """Tests the rule in the code of Chi et al.: no candidate gains 1% of its cost, or ten rounds gained nothing."""
        if not candidates.solution.feasible:
            return False
        flat = len(self.trace) >= 10 and self.trace[-10].upper_bound - self.upper_bound <= candidates.solution.tolerance
        return flat or bool(np.all(candidates.reduced_costs > -0.01 * np.abs(candidates.pool.costs)))

    def _worth_a_last_solve(self) -> bool:
        if self.solution is None:  # the time ran out before the first solve, or within it
            return len(self.master.columns.rows) + len(self.master.rows) < SLOW_TO_LOAD
        return not self.solution.feasible

    def _finish(self, status: Status, reason: str | None = None) -> None:
        if status in (Status.TIME_LIMIT, Status.ITERATION_LIMIT) and self._worth_a_last_solve():
            # A boxed master's value is no upper bound. One quick solve without the box may give one.
            self.master.clear_box()
            self.master.deadline = clock.now() + _GRACE_SECONDS
            with suppress(OutOfTime, InfeasibleMaster, UnboundedMaster):
                self.progress.solved(self.master.solve())
        self._state = None
        self._result = self.progress.result(status, len(self.master.columns), reason, objective_of(self.problem))
