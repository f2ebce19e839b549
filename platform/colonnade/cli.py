"""The `colonnade` command. Each subcommand imports only what it needs."""

import errno
import gc
import io
import logging
import os
import re
import sys
from collections import Counter
from collections.abc import Sequence
from importlib import import_module

from colonnade.errors import ColonnadeError, did_you_mean, printable
from colonnade.interrupts import raise_on_signals
from colonnade.version import __version__

_JOB_COMMANDS = {
    "train": "train a column selector on Ray",
    "evaluate": "compare methods on a set of instances",
    "sweep": "tune settings with Ray Tune",
    "study": "find out whether learning pays on your instances",
    "reproduce": "run a paper's experiment, and compare the figures",
    "generate": "write random instances as files",
}
_PLAIN_COMMANDS = {
    "solve": "solve one instance",
    "submit": "send a job to a Ray cluster",
    "jobs": "list, follow, stop and resume the jobs of a Ray cluster",
    "node": "start a node of a Ray cluster",
    "ui": "open the MLflow UI on the store that jobs write to",
}
_DISK_FULL = {
    errno.ENOSPC: "the disk is full: free some space, or write to another disk",
    errno.EDQUOT: "your disk quota is used up: free some space, or write to another disk",
}


class _Note(logging.Formatter):
    def format(self, record: logging.LogRecord) -> str:
        return f"note: {printable(record.getMessage())}"


class _FewOfAKind(logging.Filter):
    """Shows only three notices of a kind. A job on a thousand files would otherwise print one for each."""

    def __init__(self) -> None:
        super().__init__()
        self._seen: Counter[str] = Counter()

    def filter(self, record: logging.LogRecord) -> bool:
        kind = re.sub(r"\d+", "", record.getMessage().partition(": ")[2] or record.getMessage())
        self._seen[kind] += 1
        if self._seen[kind] == 3:
            record.msg, record.args = f"{record.getMessage()} (further notes like this are not shown)", ()
        return self._seen[kind] <= 3


def _usage() -> str:
    commands = {"solve": "", **_JOB_COMMANDS, **_PLAIN_COMMANDS}
    listing = "\n".join(f"  {name:<11}{purpose}" for name, purpose in commands.items())
    return (
        "usage: colonnade COMMAND [key=value ...]\n\n"
        f"Learning-accelerated column generation.\n\n{listing}\n\n"
        "colonnade COMMAND --help describes a command and its keys."
    )


def _report(error: OSError) -> int:
    """Prints one line for the error, unless the reader of the output has gone. Returns the exit code."""
    if error.errno == errno.EPIPE:
        return 141
    place = "" if error.filename is None else f"{printable(error.filename)}: "
    print(f"error: {place}{_DISK_FULL.get(error.errno or 0, error.strerror)}", file=sys.stderr)
    return 2


def _dispatch(command: str = "--help", *rest: str) -> int:
    if command in ("-h", "--help", "--version"):
        print(f"colonnade {__version__}" if command == "--version" else _usage())
        return 0
    if command in _JOB_COMMANDS:
        import_module("colonnade.commands.app").run_app(command, list(rest))
        return 0
    if command in _PLAIN_COMMANDS:
        return int(import_module(f"colonnade.commands.{command}").main(list(rest)) or 0)
    hint = did_you_mean(command, _JOB_COMMANDS | _PLAIN_COMMANDS)
    print(f"error: unknown command {command!r}{hint}\n\n{_usage()}", file=sys.stderr)
    return 2


def main(arguments: Sequence[str] | None = None) -> int:
    """Runs a command. Returns 0, or 2 for bad input or configuration, or 130 after Ctrl-C or SIGTERM."""
    handler = logging.StreamHandler()
    handler.setFormatter(_Note())
    handler.addFilter(_FewOfAKind())
    logger = logging.getLogger("colonnade")
    logger.addHandler(handler)
    try:
        return _dispatch(*(sys.argv[1:] if arguments is None else arguments))
    except ColonnadeError as error:
        print(f"error: {printable(error)}", file=sys.stderr)
        return 2
    except OSError as error:
        if error.filename is None and error.errno not in (errno.EPIPE, *_DISK_FULL):
            raise
        return _report(error)
    except KeyboardInterrupt:
        print("interrupted", file=sys.stderr)
        return 130
    finally:
        logger.removeHandler(handler)


def run() -> None:
    """Runs the command as a process of its own, and exits."""
    # Imports make a million long-lived objects. Scanning them, then and at exit, would slow down a small solve.
    gc.set_threshold(50_000)
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")  # a file's name need not be valid text
    raise_on_signals()
    status = main()
    try:
        sys.stdout.flush()
    except OSError as error:  # Python would try again at exit, and print a traceback
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        status = status or _report(error)
    if status == 130:
        sys.stderr.flush()
        os._exit(status)  # the work is saved, and a normal exit would wait for threads and unload large libraries
    gc.freeze()
    sys.exit(status)
