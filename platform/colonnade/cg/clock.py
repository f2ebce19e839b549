"""The clock behind every time and deadline. It stands still while numba compiles or loads a kernel."""

import ctypes
import math
import signal
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar

import llvmlite.binding
from numba import types
from numba.core import event
from numba.extending import overload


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


_PAST_ALL_DEADLINES = 1e12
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
    """Seconds since an arbitrary moment. Numba kernels may call it too, at about a microsecond a call."""
    return time.perf_counter() - _compilation.seconds + _jump


@contextmanager
def interruptible() -> Iterator[threading.Event]:
    """Inside, a first Ctrl-C sets the event and makes every deadline pass, so that the work ends in good order."""
    global _jump
    interrupted = threading.Event()

    def interrupt(*_: object) -> None:
        global _jump
        _jump = _PAST_ALL_DEADLINES
        interrupted.set()
        signal.signal(signal.SIGINT, signal.default_int_handler)

    ours = threading.current_thread() is threading.main_thread()
    ours = ours and signal.getsignal(signal.SIGINT) is signal.default_int_handler
    if ours:
        signal.signal(signal.SIGINT, interrupt)
    try:
        yield interrupted
    finally:
        if ours:
            signal.signal(signal.SIGINT, signal.default_int_handler)
            _jump = 0.0


_deadline = ContextVar("deadline", default=math.inf)


def deadline() -> float:
    """The `now()` at which a problem's heuristics should stop and return what they have."""
    return _deadline.get()


class until:
    """Sets `deadline()` for the calls inside, unless it is earlier already. A class is quicker than a generator."""

    def __init__(self, moment: float) -> None:
        self._moment = moment

    def __enter__(self) -> None:
        self._token = _deadline.set(min(self._moment, _deadline.get()))

    def __exit__(self, *_: object) -> None:
        _deadline.reset(self._token)


# Kernels reach the clock through a named symbol: a raw address would keep them out of numba's cache.
_callback = ctypes.CFUNCTYPE(ctypes.c_double)(now)
llvmlite.binding.add_symbol("colonnade_now", ctypes.cast(_callback, ctypes.c_void_p).value)
_symbol = types.ExternalFunction("colonnade_now", types.float64())


@overload(now)
def _now_in_kernels() -> Callable[[], float]:
    return lambda: _symbol()
