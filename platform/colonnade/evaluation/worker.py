"""Solves one instance with several methods. An error in a run becomes that run's status."""

import gc
import math
import signal
import threading
import time
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass, replace
from typing import Any

from numba.core.compiler_lock import global_compiler_lock

from colonnade.cg import clock
from colonnade.cg.abilities import offers
from colonnade.cg.arrays import FloatArray
from colonnade.cg.method import Method
from colonnade.cg.oracles import Decision, Oracle, final_duals
from colonnade.cg.problem import HasReading, Problem, ProblemType
from colonnade.errors import ColonnadeError, InputError
from colonnade.problems.in_memory import InMemory, build
from colonnade.source import Source

RunRecord = dict[str, Any]
"""A run as plain data: the fields of results.csv, and by round its `objectives`, `round_seconds` and `added`."""

UNTRAINED = "_untrained"
"""The ending that names a learned method with the weights that its training begins with."""

_WARM_UP_ROUNDS = 3
_WARM_UP_SECONDS = 1.0
_READING_SECONDS = 120.0


@dataclass(frozen=True)
class Instance:
    """An instance of an evaluation. `index` is its position in the data."""

    index: int
    name: str
    group: str
    source: Source | InMemory


@dataclass(frozen=True)
class NamedMethod:
    """A method with all that a worker needs to run it.

    Attributes:
        problem_type: None if the problems are the user's own objects.
        hang_limit: the seconds after which a run is stopped as hung, or None for no limit.
        large: a number of rows, and the method to use for instances of at least that size.
        one_of: the method and the seed, if it is one seed of a method whose policy was trained from several.
        oracle: what the final duals decide, if the method is told them by an earlier run that is not measured.
    """

    name: str
    problem_type: ProblemType | None
    method: Method
    seed: int
    hang_limit: float | None
    large: "tuple[int, NamedMethod] | None" = None
    one_of: tuple[str, int] | None = None
    oracle: Decision | None = None

    @property
    def most_seconds(self) -> float:
        """The time that the hang limit allows for one instance. An oracle's two runs each have the limit."""
        return (self.hang_limit or math.inf) * (2 if self.oracle else 1)

    def load(self, source: Source | InMemory) -> "tuple[NamedMethod, Problem]":
        """Returns the method for the instance's size, and a fresh problem under that method's settings."""
        problem = build(source, self.problem_type)
        if self.large is None or len(problem.rows) < self.large[0]:
            return self, problem
        large = self.large[1]
        return large, problem if large.problem_type == self.problem_type else build(source, large.problem_type)


class _Hung(BaseException):
    """Stops a run that has passed its hang limit. It is no Exception, so that the run cannot catch it by accident."""


class Worker:
    """Runs methods on instances. It is a plain object, or a Ray actor."""

    def __init__(self, methods: Sequence[NamedMethod]) -> None:
        self._methods = {method.name: method for method in methods}
        self._warm: set[int] = set()
        self._earlier: tuple[tuple[object, ...], FloatArray | None] = (), None

    def ready(self) -> None:
        """Does nothing. The driver calls it to learn when the actor has started."""

    def solve(self, instance: Instance, names: Sequence[str], seconds: float | None = None) -> dict[str, RunRecord]:
        """Runs the named methods. They take turns at going first, so that none always finds the caches cold.

        Args:
            seconds: a time limit in place of the methods' own.
        """
        first, self._earlier = instance.index % len(names), ((), None)
        turns = (*names[first:], *names[:first])
        return {name: self._attempt(self._methods[name], instance.source, seconds) for name in turns}

    def _attempt(self, named: NamedMethod, source: Source | InMemory, seconds: float | None) -> RunRecord:
        try:
            # Each run has a problem of its own, so that none profits from what another has left in it.
            named, problem = _load(named, source)
            oracle = None
            if named.oracle:
                duals = self._final_duals(named, problem)
                oracle = None if duals is None else Oracle(named.oracle, duals)
                named, problem = _load(named, source)
            if id(named) not in self._warm:
                self._warm_up(named, problem, oracle)
                named, problem = _load(named, source)
            return _run(named, replace(named.method, time_limit=seconds) if seconds else named.method, problem, oracle)
        except _Hung as cause:
            return failure("hung", str(cause))
        except InputError as error:
            return failure("unreadable", str(error))
        except ColonnadeError as error:
            return failure("failed", str(error))
        except (Exception, SystemExit) as error:
            return failure("failed", f"{type(error).__name__}: {error}")

    def _final_duals(self, named: NamedMethod, problem: Problem) -> FloatArray | None:
        """Makes an oracle's earlier run, unless another oracle of the same method has made it for this instance."""
        if (settings := (named.problem_type, named.method, named.seed)) != self._earlier[0]:
            with _watchdog(named.hang_limit, "the oracle's earlier run was still going"):
                self._earlier = settings, final_duals(named.method, problem, named.seed)
        return self._earlier[1]

    def _warm_up(self, named: NamedMethod, problem: Problem, oracle: Oracle | None) -> None:
        """Runs a few untimed rounds, so that imports and first calls are not measured."""
        limit = min(_WARM_UP_SECONDS, named.method.time_limit or _WARM_UP_SECONDS)
        brief = replace(named.method, iteration_limit=_WARM_UP_ROUNDS, time_limit=limit)
        with suppress(Exception):  # the timed run will report the error
            if _run(named, brief, problem, oracle)["status"] != "infeasible":
                self._warm.add(id(named))
                gc.freeze()  # so that no timed run pays for collecting the objects that torch has imported


def seed_name(method: str, seed: int) -> str:
    """Returns the name under which the runs of one seed of a method are stored."""
    return f"{method} (seed {seed})"


def failure(status: str, cause: str) -> RunRecord:
    return {"status": status, "note": _valid_text(cause)}


def _valid_text(text: str) -> str:
    """Escapes the bytes of a file name that are not UTF-8."""
    return text.encode(errors="backslashreplace").decode()


def _load(named: NamedMethod, source: Source | InMemory) -> tuple[NamedMethod, Problem]:
    with _watchdog(named.hang_limit and named.hang_limit + _READING_SECONDS):
        return named.load(source)


def _run(named: NamedMethod, method: Method, problem: Problem, oracle: Oracle | None) -> RunRecord:
    started = time.process_time()
    with _watchdog(named.hang_limit):
        run = oracle.run(method, problem, named.seed) if oracle else method.run(problem, named.seed)
        outcome = run.outcome()
    result, fields = outcome.result, outcome.fields()
    del fields["solution"]
    fields["note"] = fields.pop("infeasible_reason")
    reading = problem.reading if offers(problem, HasReading) else None
    return fields | {
        "cpu_seconds": time.process_time() - started,
        "read_as": reading and _valid_text(reading.summary),
        "skipped": reading and len(reading.skipped),
        "master_seconds": result.master_seconds,
        "pricing_seconds": result.pricing_seconds,
        "selection_seconds": result.selection_seconds,
        "objectives": [float(line.upper_bound if result.sense == "min" else line.lower_bound) for line in result.trace],
        "round_seconds": [
            round(line.master_seconds + line.pricing_seconds + line.selection_seconds, 7) for line in result.trace
        ],
        "added": [int(line.columns_added) for line in result.trace[:-1]],
    }


@contextmanager
def _watchdog(seconds: float | None, cause: str = "still running") -> Iterator[None]:
    """Raises _Hung in Python code that is still running after so long. Compilation does not count."""
    if seconds is None or threading.current_thread() is not threading.main_thread():
        yield
        return
    deadline = clock.now() + seconds

    def check(*_: object) -> None:
        if not global_compiler_lock.is_locked() and clock.now() >= deadline:
            raise _Hung(f"{cause} after {seconds:g} s")

    previous = signal.signal(signal.SIGALRM, check)
    signal.setitimer(signal.ITIMER_REAL, min(seconds, 1e8), 0.25)
    try:
        yield
    finally:
        signal.setitimer(signal.ITIMER_REAL, 0)
        signal.signal(signal.SIGALRM, previous)
