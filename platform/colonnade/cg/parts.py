"""The protocols of the loop's parts. A stabiliser or elimination rule holds settings, and is started for each run."""

from collections.abc import Callable, Iterator
from typing import Protocol

from colonnade.cg.arrays import FloatArray, Positions
from colonnade.cg.candidates import Candidates
from colonnade.cg.master import Master, MasterSolution
from colonnade.cg.problem import Pricing, Problem
from colonnade.cg.progress import Progress
from colonnade.cg.state import State


class Selector(Protocol):
    """Picks the columns that enter the master."""

    def choose(self, state: State) -> Positions:
        """Returns the positions in `state.pool` of at least one column to add, or a boolean mask."""
        ...


class Seeded(Protocol):
    """A selector that draws random numbers."""

    def seeded(self, seed: int) -> Selector:
        """Returns a selector with a new random stream, so that a run does not depend on the runs before it."""
        ...


class HasAccept(Protocol):
    """A part of any kind that cannot serve every problem."""

    def accept(self, problem: Problem) -> None:
        """Raises ConfigError, with the reason, if the part cannot serve the problem."""
        ...


class DualRule(Protocol):
    """The state of a stabiliser in one run. It may also have the methods of the next three protocols."""

    def choose_duals(self, solution: MasterSolution) -> FloatArray:
        """Returns the duals at which to price, one for each row. A dual of the wrong sign counts as zero."""
        ...


class HasObserve(Protocol):
    def observe(self, duals: FloatArray, pricing: Pricing, improving: bool) -> bool:
        """Is called after each pricing call.

        `improving` is false for a misprice, in which no new column improves the master. Returning true then asks
        for another try. Otherwise the loop prices at the master's own duals next.
        """
        ...


class HasPrepareMaster(Protocol):
    def prepare_master(self) -> None:
        """Is called before each solve of the master. It may set a box on the duals and append columns."""
        ...


class HasWarmUp(Protocol):
    def warm_up(self, price: Callable[[FloatArray], Pricing]) -> None:
        """Is called before the first round. Each `price(duals)` is a pricing call whose bound the run keeps."""
        ...


class Stabilizer(Protocol):
    """Keeps the duals from jumping between rounds."""

    def start(self, problem: Problem, master: Master) -> DualRule:
        """Returns the rule for one run. Raises ConfigError, with the reason, for a problem it cannot serve."""
        ...


class Eliminator(Protocol):
    """The state of an elimination rule in one run."""

    def stale(self, state: State) -> Positions:
        """Returns the positions in `state.columns` of the columns to drop after this round, or a boolean mask."""
        ...


class Elimination(Protocol):
    """Keeps the master small by dropping columns."""

    def start(self, problem: Problem) -> Eliminator:
        """Returns the rule for one run. Raises ConfigError, with the reason, for a problem it cannot serve."""
        ...


class HasOpening(Protocol):
    """An eliminator that finds the candidates of the first rounds itself. Ordinary rounds follow, up to the optimum."""

    def opening(self, master: Master, progress: Progress, pool_size: int) -> Iterator[Candidates]:
        """Yields the candidates of finitely many rounds, and leaves the master without a box or raises EarlyStop."""
        ...


class EarlyStop(Exception):
    """An opening ends the run, short of the optimum."""
