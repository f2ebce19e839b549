"""Handling of Ctrl-C and SIGTERM."""

import signal
import threading
from collections.abc import Callable
from types import FrameType

_SIGNALS = (signal.SIGINT, signal.SIGTERM)
_GRACE_SECONDS = 0.6
_REPEAT_SECONDS = 0.2
_RETRY_SECONDS = 0.02
_CALLBACKS = {"__del__", "_raw_object_cache_notify", "_raw_object_cache_getbuffer"}
"""Python prints and then drops an exception that is raised in one of these. LLVM calls the last two for numba."""
_OWN_METHODS = {"CatchInterrupt.__enter__", "CatchInterrupt.__exit__"}
"""An exception in one of these would leave the handlers installed, and the signal would repeat for ever."""


def raise_on_signals() -> None:
    """Makes SIGTERM raise KeyboardInterrupt as Ctrl-C does, and keeps both from being lost while numba compiles."""
    for number in _SIGNALS:
        signal.signal(number, _raise_interrupt)  # also in a shell's background job, which starts with SIGINT ignored


def _raise_interrupt(number: int, frame: FrameType | None) -> None:
    if _may_raise(frame):
        raise KeyboardInterrupt
    threading.Timer(_RETRY_SECONDS, _signal_main_thread, [number]).start()


def _may_raise(frame: FrameType | None) -> bool:
    while frame and frame.f_code.co_name not in _CALLBACKS and frame.f_code.co_qualname not in _OWN_METHODS:
        frame = frame.f_back
    return frame is None


def _signal_main_thread(number: int) -> None:
    signal.pthread_kill(threading.main_thread().ident or 0, number)


class CatchInterrupt:
    """A context that an interrupt ends early and without an exception, so that the caller can report what it has.

    KeyboardInterrupt is raised inside, and raised again every 0.2 s until the block has ended. The context takes
    over only those signals that would have raised KeyboardInterrupt, and only in the main thread.

    Args:
        hurry: is called with True to ask the work to end by itself, and with False when the block has ended. If it is
            given, the work gets 0.6 s before the first exception.

    Attributes:
        caught: whether there was an interrupt.
    """

    def __init__(self, hurry: Callable[[bool], None] | None = None) -> None:
        self.caught = False
        self._hurry = hurry
        self._left = threading.Event()
        self._repeater: threading.Thread | None = None

    def __enter__(self) -> "CatchInterrupt":
        signals = _SIGNALS if threading.current_thread() is threading.main_thread() else ()
        raising = (signal.default_int_handler, _raise_interrupt)
        self._handlers = {number: handler for number in signals if (handler := signal.getsignal(number)) in raising}
        for number in self._handlers:
            signal.signal(number, self._handle)
        return self

    def __exit__(self, kind: type[BaseException] | None, *_: object) -> bool:
        self._left.set()
        if self._repeater is not None:
            self._repeater.join()
        if self.caught and self._hurry is not None:
            self._hurry(False)
        for number, handler in self._handlers.items():
            signal.signal(number, handler)
        self.caught |= kind is not None and issubclass(kind, KeyboardInterrupt)
        return self.caught  # a library may have turned the interrupt into an error of its own

    def trigger(self) -> None:
        """Acts as if the first signal had come, but raises nothing yet."""
        self.caught = True
        if self._hurry is not None:
            self._hurry(True)
        if self._handlers:
            repeater = threading.Thread(target=self._repeat, args=[min(self._handlers)], daemon=True)
            repeater.start()
            self._repeater = repeater

    def _handle(self, number: int, frame: FrameType | None) -> None:
        if self._left.is_set():
            self.caught = True
            return
        if not self.caught:
            self.trigger()
            if self._hurry is not None:
                return
        if _may_raise(frame):
            raise KeyboardInterrupt

    def _repeat(self, number: int) -> None:
        delay = _REPEAT_SECONDS if self._hurry is None else _GRACE_SECONDS
        while not self._left.wait(delay):
            _signal_main_thread(number)
            delay = _REPEAT_SECONDS
