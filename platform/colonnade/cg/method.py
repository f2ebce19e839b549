"""A method holds everything that decides how an instance is solved, and a run applies it to one instance."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, Literal, Protocol

import numpy as np

from colonnade.cg import clock
from colonnade.cg.abilities import Ability, check_members, check_problem_members, objective_of, offers
from colonnade.cg.loop import ColumnGeneration
from colonnade.cg.outcome import IntegerSolution, Interrupted, Outcome, TreeStatus
from colonnade.cg.parts import Elimination, HasAccept, Seeded, Selector, Stabilizer
from colonnade.cg.problem import HasCpSatPricer, Infeasible, Pricer, Problem
from colonnade.cg.result import Result, Status
from colonnade.cg.state import State
from colonnade.cg.ties import RandomTies
from colonnade.cg.tree.cuts import Separator
from colonnade.errors import ConfigError
from colonnade.interrupts import CatchInterrupt
from colonnade.settings import Count, Natural, Positive, Settings

Watcher = Callable[[State | Result | TreeStatus], None]
"""A function that is called with each round of the LP, with its result before a finish, and after each node."""


class IntegerFinish(Protocol):
    """Turns a finished run into an integer solution. It may have `lp_seconds`, a time limit for the LP before it."""

    def finish(self, run: "Run", deadline: float) -> IntegerSolution | None:
        """Returns the best integer solution that it finds by the deadline, in the master's costs; or None."""
        ...


class BranchingRule(Protocol):
    """Picks what a node of a tree branches on."""

    def choose(self, state: Any) -> int:
        """Returns a position in `state.candidates` of a `BranchingState`."""
        ...


OPTIONAL_PARTS: dict[str, Ability] = {
    "stabilizer": Stabilizer,
    "elimination": Elimination,
    "integer": IntegerFinish,
    "branching": BranchingRule,
    "cuts": Separator,
}
"""The optional parts of a method, and the protocol of each."""


@dataclass(frozen=True)
class Method(Settings):
    """The parts and limits of a run. It is picklable, and `solve`, `evaluate` and training all start from it.

    Any part may have `accept(problem)`, which raises ConfigError for a problem that the part cannot serve.

    Attributes:
        branching: the rule of a tree (see `tree.branching`); None for strong branching.
        cuts: the separator of a tree (see `tree.cuts`); None for no cuts.
        ties: candidates of equal reduced cost come in the pricer's order, or in one drawn from the run's seed.
    """

    selector: Selector
    pool_size: Count = 10
    pricer: Literal["native", "cpsat"] = "native"
    stabilizer: Stabilizer | None = None
    elimination: Elimination | None = None
    integer: IntegerFinish | None = None
    time_limit: Positive | None = None
    iteration_limit: Natural | None = None
    early_stop: bool = False
    branching: Any = None
    cuts: Any = None
    ties: Literal["first", "random"] = "first"

    def __post_init__(self) -> None:
        super().__post_init__()
        check_members(self.selector, "the selector", Selector, (HasAccept, Seeded))
        for key, protocol in OPTIONAL_PARTS.items():
            if (part := getattr(self, key)) is not None:
                check_members(part, key, protocol, (HasAccept,))

    def accept(self, problem: Problem) -> None:
        """Raises ConfigError if a part cannot serve the problem."""
        check_problem_members(problem)
        if self.pricer == "cpsat" and not offers(problem, HasCpSatPricer):
            raise ConfigError(f"pricer=cpsat: the problem {problem.name} has no CP-SAT pricer")
        for part in (self.selector, *(getattr(self, key) for key in OPTIONAL_PARTS)):
            if offers(part, HasAccept):
                part.accept(problem)

    def for_problem(self, problem: Problem) -> "Method":
        """Returns the method that solves this problem. A subclass may choose its settings by the problem."""
        return self

    def start(self, problem: Problem, seed: int = 0, watch: Watcher | None = None) -> "Run":
        """Returns a run at its first round, for the caller to step."""
        run = self._prepare(problem, seed, watch)
        run.begin()
        return run

    def run(self, problem: Problem, seed: int = 0, watch: Watcher | None = None) -> "Run":
        """Returns a run that this method's selector and integer finish have taken to its end.

        `run.result()` is the LP's result, and `run.outcome()` adds the integer solution.
        """
        run = self.start(problem, seed, watch)
        run.solve_lp()
        run.outcome()
        return run

    def solve(self, problem: Problem, seed: int = 0, watch: Watcher | None = None) -> Outcome:
        """Returns `run(...).outcome()`, but an interrupt of the LP also leaves the best result so far.

        Raises:
            Interrupted: Ctrl-C ended the work. It is a KeyboardInterrupt that holds the outcome so far.
        """
        run = self._prepare(problem, seed, watch)
        with CatchInterrupt() as interrupt:
            run.begin()
            run.solve_lp()
        if interrupt.caught:
            run.stop()
        return run.outcome()

    def _prepare(self, problem: Problem, seed: int, watch: Watcher | None) -> "Run":
        method = self.for_problem(problem)
        method.accept(problem)
        return Run(method, problem, seed, watch)


class Run(ColumnGeneration):
    """Column generation with the parts of a method, followed by its integer finish. `Method.start` makes one.

    Attributes:
        seed: of a random selector and of random ties.
        selector: the method's, seeded for this run.
        tree: the status of the branch-and-price search, once there is one.
        best_so_far: returns the best integer solution. A finish sets it, so that an interrupt cannot lose its work.
    """

    def __init__(self, method: Method, problem: Problem, seed: int = 0, watch: Watcher | None = None) -> None:
        self.method, self.seed, self._watcher = method, seed, watch
        self.selector = method.selector.seeded(seed) if offers(method.selector, Seeded) else method.selector
        self.tree: TreeStatus | None = None
        self.best_so_far: Callable[[], IntegerSolution | None] = lambda: None
        self._stopped = False
        self._outcome: Outcome | None = None
        pricer: Pricer = problem
        if method.pricer == "cpsat" and offers(problem, HasCpSatPricer):
            pricer = problem.cpsat_pricer()
        if method.ties == "random":
            pricer = RandomTies(pricer, np.random.default_rng([seed, 1]))  # not the stream of a random selector
        limits = method.time_limit, getattr(method.integer, "lp_seconds", None)
        super().__init__(
            problem,
            pool_size=method.pool_size,
            pricer=pricer,
            stabilizer=method.stabilizer,
            elimination=method.elimination,
            time_limit=min(filter(None, limits), default=None),
            iteration_limit=method.iteration_limit,
            early_stop=method.early_stop,
            begin=False,
        )

    def solve_lp(self) -> None:
        """Runs the loop to its end with the method's selector."""
        while not self.finished:
            self.watch(self.state)
            self.add(self.selector.choose(self.state))

    def stop(self) -> None:
        """Ends the LP after an interrupt, which may have left the master half changed. The bounds stay valid."""
        self._stopped = True
        if not self.finished:
            self._finish(Status.INTERRUPTED)

    def watch(self, status: State | Result | TreeStatus) -> None:
        if isinstance(status, TreeStatus):
            self.tree = status = status.stated(objective_of(self.problem))
        if self._watcher is not None:
            self._watcher(status)

    def outcome(self) -> Outcome:
        """Returns the LP's result and the integer solution. The first call runs the finish, in the time that is left.

        Raises:
            RuntimeError: the LP has not finished.
            Interrupted: Ctrl-C ended the work. It is a KeyboardInterrupt that holds the outcome so far.
        """
        if self._outcome is None:
            result, finish = self.result(), self.method.integer
            if finish is None or result.status.has_no_optimum:
                self._outcome = Outcome(result, reason=result.reason)
            else:
                self._outcome = self._integer_outcome(finish)
            if self._stopped:
                raise Interrupted(self._outcome)
        return self._outcome

    def _integer_outcome(self, finish: IntegerFinish) -> Outcome:
        result, limit = self.result(), self.method.time_limit
        self.watch(result)
        started, solution, reason = clock.now(), None, None
        deadline = started if self._stopped else math.inf if limit is None else started + limit - result.seconds
        with clock.interruptible() as interrupt:
            if self._stopped:
                interrupt.trigger()
            try:
                solution = finish.finish(self, deadline)
            except Infeasible as cause:
                reason = str(cause)
        if interrupt.caught:
            self._stopped, solution = True, solution or self.best_so_far()
        solution = solution and solution.stated(objective_of(self.problem))
        return Outcome(result, solution, clock.now() - started, reason, self.tree)
