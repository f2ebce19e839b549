"""Ending the processes that a node has started, with all their descendants."""

import time
from collections.abc import Iterable
from contextlib import suppress

import psutil

_KILL_SECONDS = 5.0
"""A killed process is gone at once, unless it is blocked in a call to a file system."""


def end_processes(pids: Iterable[int], grace: float = 0) -> None:
    """Kills these children of this process and their descendants. With `grace`, SIGTERM comes that much earlier."""
    processes = []
    for pid in pids:
        with suppress(psutil.NoSuchProcess):
            processes += [child := psutil.Process(pid), *child.children(recursive=True)]
    steps = [(psutil.Process.terminate, grace)] if grace else []
    for end, seconds in [*steps, (psutil.Process.kill, _KILL_SECONDS)]:
        for process in processes:
            with suppress(psutil.Error):
                end(process)
        deadline = time.monotonic() + seconds
        while (processes := list(filter(_is_running, processes))) and time.monotonic() < deadline:
            time.sleep(0.01)


def _is_running(process: psutil.Process) -> bool:
    try:
        return process.is_running() and process.status() != psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return False
