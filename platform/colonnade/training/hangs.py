"""Stopping a training when a call of the user's own code does not return."""

import faulthandler
import signal
import sys
import threading
import time
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass
from traceback import walk_stack
from types import FrameType

from colonnade.errors import ColonnadeError
from colonnade.settings import Positive, Settings


class Hung(BaseException):
    """Interrupts the call. It is no Exception, so that the user's code does not swallow it."""


@dataclass(frozen=True)
class HangWatch(Settings):
    """A limit on the seconds of one call of a user's reward, features, encoder, problem or other part.

    Colonnade's own code has no such limit, since a large LP may really take long.

    Attributes:
        modules: the top-level modules that hold the user's code.
    """

    hang_limit: Positive | None = 60.0
    modules: frozenset[str] = frozenset()

    @contextmanager
    def watching(self) -> Iterator[None]:
        """Raises ColonnadeError, naming the function and the line, if a call inside exceeds the limit.

        Python cannot interrupt native code. A call that is stuck there has its stack printed on standard error.
        """
        if self.hang_limit is None or not self.modules or threading.current_thread() is not threading.main_thread():
            yield
            return
        watcher = _Watcher(self.hang_limit, self.modules)
        with ExitStack() as stack:
            stack.callback(signal.signal, signal.SIGALRM, signal.signal(signal.SIGALRM, watcher.interrupt))
            watcher.start()
            stack.callback(watcher.stop)
            try:
                yield
            except Hung as hung:
                raise ColonnadeError(str(hung)) from None


class _Watcher(threading.Thread):
    """Looks at the main thread's stack from time to time, and signals it if one call stays there for too long."""

    def __init__(self, limit: float, modules: frozenset[str]) -> None:
        super().__init__(daemon=True)
        self._limit, self._modules, self._main, self._done = limit, modules, threading.get_ident(), threading.Event()
        self._callers = {frame for frame, _ in walk_stack(sys._getframe())}
        self._call: FrameType | None = None
        self._postpone_dump()

    def run(self) -> None:
        since = time.monotonic()
        while not self._done.wait(min(self._limit / 4, 1.0)):
            call = self._own_call(sys._current_frames()[self._main])
            if call is None or call is not self._call:
                self._call, since = call, time.monotonic()
            if time.monotonic() - since <= self._limit:
                self._postpone_dump()
            else:
                signal.pthread_kill(self._main, signal.SIGALRM)

    def stop(self) -> None:
        self._done.set()
        self.join()
        faulthandler.cancel_dump_traceback_later()

    def interrupt(self, _: int, frame: FrameType | None) -> None:
        if (call := self._own_call(frame)) is not None and call is self._call:
            raise Hung(
                f"{call.f_code.co_qualname} has not returned for {self._limit:g} s, and is at line {call.f_lineno} of "
                f"{call.f_code.co_filename}: mend it, or raise hang_limit if it needs longer"
            )

    def _own_call(self, innermost: FrameType | None) -> FrameType | None:
        """Returns the outermost frame of the user's code. It is None while numba compiles, which may take long."""
        frames = [frame for frame, _ in walk_stack(innermost) if frame not in self._callers]
        packages = [str(frame.f_globals.get("__name__")).partition(".")[0] for frame in frames]
        own = [frame for frame, package in zip(frames, packages, strict=True) if package in self._modules]
        return own[-1] if own and "numba" not in packages else None

    def _postpone_dump(self) -> None:
        """Native code may keep this thread from running. Only faulthandler's timer still works then."""
        faulthandler.dump_traceback_later(min(self._limit + 60, 1e6), file=2)
