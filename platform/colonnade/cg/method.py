"""A method: everything that decides how an instance is solved."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, Literal, Protocol, runtime_checkable

import numpy as np

from colonnade.cg import clock
from colonnade.cg.abilities import check_abilities, offers, require_methods
from colonnade.cg.loop import ColumnGeneration
from colonnade.cg.outcome import IntegerSolution, Interrupted, Outcome, TreeStatus
from colonnade.cg.parts import Elimination, Selector, Stabilizer
from colonnade.cg.problem import HasCpSatPricer, Infeasible, Pricer, Problem
from colonnade.cg.result import Status
from colonnade.cg.state import State
from colonnade.cg.ties import RandomTies
from colonnade.errors import ConfigError
from colonnade.settings import Count, Natural, Positive, Settings

OPTIONAL_PARTS = {
    "stabilizer": "start",
    "elimination": "start",
    "integer": "finish",
    "branching": "choose",
    "cuts": "separate",
}
"""The optional parts, and the method that each must have."""

Watcher = Callable[[State | TreeStatus], None]
"""Is shown each round of the LP, and then each node of a tree."""


class IntegerFinish(Protocol):
    def finish(self, run: "Run", deadline: float) -> IntegerSolution | None:
        """The best integer solution it finds from a finished run by the deadline; None if it finds none."""
        ...


@runtime_checkable
class Seeded(Protocol):
    """A selector that draws random numbers."""

    def seeded(self, seed: int) -> Selector:
        """A selector with a fresh stream, so that a run does not depend on the runs before it."""
        ...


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
        require_methods(self.selector, "the selector", ("choose",), ("accept", "seeded"))
        for key, method in OPTIONAL_PARTS.items():
            if (part := getattr(self, key)) is not None:
                require_methods(part, key, (method,), ("accept",))

    def accept(self, problem: Problem) -> None:
        """Raises ConfigError if a part cannot serve the problem."""
        check_abilities(problem)
        if self.pricer == "cpsat" and not isinstance(problem, HasCpSatPricer):
            raise ConfigError(f"pricer=cpsat: the problem {problem.name} has no CP-SAT pricer")
        for part in (self.selector, *(getattr(self, key) for key in OPTIONAL_PARTS)):
            if part is not None and hasattr(part, "accept"):
                part.accept(problem)

    def start(self, problem: Problem, seed: int = 0, watch: Watcher | None = None) -> "Run":
        """A run at its first round, for the caller to step."""
        self.accept(problem)
        return Run(self, problem, seed, watch)

    def run(self, problem: Problem, seed: int = 0, watch: Watcher | None = None) -> "Run":
        """A run taken to its end by this method's selector and its integer finish.

        `run.result()` is the LP's result, and `run.outcome()` adds the integer solution.
        """
        run = self.start(problem, seed, watch)
        while not run.finished:
            run.watch(run.state)
            run.add(run.selector.choose(run.state))
        run.outcome()
        return run


class Run(ColumnGeneration):
    """Column generation under a method, which also knows how to go on to an integer solution.

    Attributes:
        seed: of a random selector and of random ties.
        selector: the method's, seeded for this run.
        tree: where a branch-and-price search stands, once there is one.
    """

    def __init__(self, method: Method, problem: Problem, seed: int = 0, watch: Watcher | None = None) -> None:
        self.method, self.seed, self._watcher = method, seed, watch
        self.selector = method.selector.seeded(seed) if offers(method.selector, Seeded) else method.selector
        self.tree: TreeStatus | None = None
        self._outcome: Outcome | None = None
        pricer: Pricer = problem
        if method.pricer == "cpsat" and isinstance(problem, HasCpSatPricer):
            pricer = problem.cpsat_pricer()
        if method.ties == "random":
            pricer = RandomTies(pricer, np.random.default_rng([seed, 1]))  # not the stream of a random selector
        super().__init__(
            problem,
            pool_size=method.pool_size,
            pricer=pricer,
            stabilizer=method.stabilizer,
            elimination=method.elimination,
            time_limit=method.time_limit,
            iteration_limit=method.iteration_limit,
            early_stop=method.early_stop,
        )

    def watch(self, status: State | TreeStatus) -> None:
        if isinstance(status, TreeStatus):
            self.tree = status
        if self._watcher is not None:
            self._watcher(status)

    def outcome(self) -> Outcome:
        """The LP's result and the integer solution. The first call runs the finish, in what is left of the time limit.

        Raises:
            RuntimeError: the LP has not finished.
            Interrupted: Ctrl-C ended the finish. It is a KeyboardInterrupt that holds the outcome so far.
        """
        result, finish, limit = self.result(), self.method.integer, self.method.time_limit
        if self._outcome is not None:
            return self._outcome
        if finish is None or result.status == Status.INFEASIBLE:
            return Outcome(result, reason=result.reason)
        started, solution, reason = clock.now(), None, None
        with clock.interruptible() as interrupted:
            try:
                solution = finish.finish(self, math.inf if limit is None else started + limit - result.seconds)
            except Infeasible as cause:
                reason = str(cause)
        self._outcome = Outcome(result, solution, clock.now() - started, reason, self.tree)
        if interrupted.is_set():
            raise Interrupted(self._outcome)
        return self._outcome
