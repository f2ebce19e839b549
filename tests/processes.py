"""Running commands as real processes. Only those started here are ever ended, by their ids."""

import os
import socket
import subprocess
import sys
import time
from contextlib import ExitStack, suppress
from pathlib import Path

import psutil

from colonnade.tracking.store import NO_TELEMETRY

PATIENCE = 300
"""Seconds. A quiet machine needs a tenth of it."""
COLONNADE = [sys.executable, "-m", "colonnade"]
TINY = ["data=csp_easy", "trainer.batch=64", "trainer.minibatch=64", "trainer.environments=4", "validation.count=2"]


def free_ports(count):
    with ExitStack() as stack:
        return [stack.enter_context(socket.create_server(("127.0.0.1", 0))).getsockname()[1] for _ in range(count)]


def environment(**variables):
    """This process's, less whatever could point a test at a cluster or a store of the user's."""
    own = {name: value for name, value in os.environ.items() if not name.startswith(("RAY_", "MLFLOW_", "PG", "AWS_"))}
    path = os.pathsep.join([str(Path(sys.executable).parent), own["PATH"]])
    modules = os.pathsep.join(filter(None, [variables.pop("PYTHONPATH", None), own.get("PYTHONPATH")]))
    return own | NO_TELEMETRY | {"PATH": path, "PYTHONPATH": modules} | variables


class Process:
    """A command in the background, with its output in a file."""

    def __init__(self, command, log, **options):
        self.log = Path(log)
        with self.log.open("w") as file:
            self.popen = subprocess.Popen(
                list(map(str, command)), stdout=file, stderr=subprocess.STDOUT, start_new_session=True, **options
            )

    @property
    def output(self):
        return self.log.read_text()

    def descendants(self):
        try:
            return psutil.Process(self.popen.pid).children(recursive=True)
        except psutil.NoSuchProcess:
            return []

    def titled(self, word):
        """Its descendants with the word in their command line, where Ray puts the class of an actor."""
        found = []
        for process in self.descendants():
            with suppress(psutil.Error):
                if word in " ".join(process.cmdline()[:1]):
                    found.append(process)
        return found

    def listening(self):
        """The addresses that it and its descendants listen on."""
        addresses = set()
        for process in [psutil.Process(self.popen.pid), *self.descendants()]:
            with suppress(psutil.Error):
                addresses |= {c.laddr.ip for c in process.net_connections() if c.status == psutil.CONN_LISTEN}
        return {address.removeprefix("::ffff:") for address in addresses}

    def wait_until(self, condition, pause=0.1):
        deadline = time.monotonic() + PATIENCE
        while not (result := condition()):
            assert self.popen.poll() is None, f"it ended too soon:\n{self.output}"
            assert time.monotonic() < deadline, f"it took too long:\n{self.output}"
            time.sleep(pause)
        return result

    def wait_for(self, text):
        self.wait_until(lambda: text in self.output)

    def finish(self):
        return self.popen.wait(PATIENCE)

    def __enter__(self):
        return self

    def __exit__(self, *_):
        if self.popen.poll() is None:
            descendants = self.descendants()
            self.popen.terminate()
            with suppress(subprocess.TimeoutExpired):
                self.popen.wait(30)
            self.popen.kill()
            self.popen.wait()
            for process in descendants:
                with suppress(psutil.Error):
                    process.kill()


def survivors(processes, seconds=90):
    """Those that are still running after that long."""
    deadline = time.monotonic() + seconds
    while (left := list(filter(_is_alive, processes))) and time.monotonic() < deadline:
        time.sleep(0.2)
    return left


def _is_alive(process):
    try:
        return process.is_running() and process.status() != psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return False
