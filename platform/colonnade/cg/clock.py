"""The clock behind every time and deadline. It stands still while numba compiles or loads a kernel."""

import math
import time
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor, wait
from contextlib import contextmanager
from contextvars import ContextVar
from typing import Any, TypeVar

from llvmlite import ir
from numba import types
from numba.core import cgutils, event
from numba.extending import intrinsic, overload

from colonnade.interrupts import CatchInterrupt

_PAST_ALL_DEADLINES = 1e12
_Answer = TypeVar("_Answer")


class _Compilation(event.Listener):
    """Adds up the time spent under numba's compiler lock, which is re-entrant."""

    def __init__(self) -> None:
        self.seconds = 0.0
        self._depth = 0
        self._since = 0.0

    def on_start(self, _: object) -> None:
        if self._depth == 0:
            self._since = time.perf_counter()
        self._depth += 1

    def on_end(self, _: object) -> None:
        self._depth -= 1
        if self._depth == 0:
            self.seconds += time.perf_counter() - self._since


_jump = 0.0
_compilation = _Compilation()
event.register("numba:compiler_lock", _compilation)


@contextmanager
def paused() -> Iterator[None]:
    """Stops the clock for other start-up work, such as a slow import."""
    _compilation.on_start(None)
    try:
        yield
    finally:
        _compilation.on_end(None)


def now() -> float:
    """Returns the seconds since an arbitrary moment.

    Numba kernels may call it too, at about a microsecond a call. Ctrl-C can end a kernel only at such a call, so a
    kernel that may run long should make one regularly, even if it has no deadline.
    """
    return time.perf_counter() - _compilation.seconds + _jump


def interruptible() -> CatchInterrupt:
    """Returns a context in which an interrupt makes every finite deadline pass, so the work ends as at a time limit.

    Work that still goes on is ended by KeyboardInterrupt, which does not leave the block.
    """
    return CatchInterrupt(hurry=_pass_deadlines)


def _pass_deadlines(passed: bool) -> None:
    global _jump
    _jump = _PAST_ALL_DEADLINES if passed else 0.0


def solve_in_thread(solve: Callable[[], _Answer], stop: Callable[[], object], deadline: float = math.inf) -> _Answer:
    """Calls a native solver so that Ctrl-C and the deadline can stop it, and returns its answer.

    Python handles a signal only while its main thread runs Python code, so that thread waits for another.

    Args:
        solve: runs the solver, which must release the GIL, as those of OR-Tools do.
        stop: asks the solver to return soon.
    """
    with ThreadPoolExecutor(1) as threads:
        try:
            answer = threads.submit(solve)
        except KeyboardInterrupt:  # it came while the thread was starting
            stop()
            raise
        try:
            while not answer.done() and now() < deadline:
                wait([answer], timeout=0.05)
        finally:
            while not answer.done():
                stop()
                wait([answer], timeout=0.02)
    return answer.result()


_deadline = ContextVar("deadline", default=math.inf)


def deadline() -> float:
    """Returns the `now()` at which a problem's heuristics should stop and return what they have."""
    return _deadline.get()


class until:
    """Sets `deadline()` for the calls inside, unless it is earlier already. A class is quicker than a generator."""

    def __init__(self, moment: float) -> None:
        self._moment = moment

    def __enter__(self) -> None:
        self._token = _deadline.set(min(self._moment, _deadline.get()))

    def __exit__(self, *_: object) -> None:
        _deadline.reset(self._token)


@intrinsic
def _call_now(_: Any) -> Any:
    """Calls Python's `now` from a kernel. An exception that a signal handler raises there ends the kernel.

    A ctypes callback would drop that exception. The function is looked up by name, since an address would keep the
    kernel out of numba's cache.
    """

    def generate(context: Any, builder: Any, *_: Any) -> Any:
        python = context.get_python_api(builder)
        gil = python.gil_ensure()
        signature = ir.FunctionType(python.pyobj, [python.cstring])
        find_module = cgutils.get_or_insert_function(builder.module, signature, "PyImport_AddModule")
        module = builder.call(find_module, [context.insert_const_string(builder.module, __name__)])
        answer = python.call_method(module, "now")
        with cgutils.if_unlikely(builder, cgutils.is_null(builder, answer)):
            python.gil_release(gil)
            context.call_conv.return_exc(builder)
        seconds = python.float_as_double(answer)
        python.decref(answer)
        python.gil_release(gil)
        return seconds

    return types.float64(), generate


@overload(now)
def _now_in_kernels() -> Callable[[], float]:
    return lambda: _call_now()
