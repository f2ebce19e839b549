"""The sender: a process that copies a job's journal to MLflow.

It is a process, not a thread, so that MLflow never holds the interpreter while a solve is timed, and so that it
can outlive the job. Delivering an entry twice changes nothing, so progress is noted after delivery, and never past
an entry that has not arrived: the sender of a resumed job begins again there.
"""

import hashlib
import json
import math
import os
import re
import select
import shutil
import signal
import sys
import time
from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from functools import partial
from pathlib import Path
from typing import Any

from colonnade.addresses import shown
from colonnade.output import locked, write_atomically
from colonnade.tracking.failures import Failure
from colonnade.tracking.journal import Entry, read_journal
from colonnade.tracking.runs import Point, Runs
from colonnade.tracking.spool import JOB_KEY, PATIENCE_MINUTES, Spool
from colonnade.tracking.store import store_uri

_PAUSE_SECONDS = 3.0
_LOCK_SECONDS = 60.0
_BATCH = 1000


class Sender:
    """Sends a journal's records to MLflow, in their order. Files have a queue of their own, so they delay no metric.

    Args:
        tell: is called with a message for each new kind of trouble.

    Attributes:
        refusals: what MLflow has refused. It is offered again at the job's end, so that it does not block the rest.
    """

    def __init__(self, folder: Path, uri: str, tell: Callable[[str], None] = lambda message: None) -> None:
        self.refusals: list[str] = []
        self._denied = False
        self._spool, self._uri, self._tell = Spool(folder), uri, tell
        self._told: set[str] = set()
        self._openings: dict[str, Entry] = {}
        self._experiments: list[str] = []
        self._running: set[str] = set()
        self._read_up_to = 0
        self._begin("")

    def _begin(self, target: str) -> None:
        """Starts from the beginning of the journal, for a new store or experiment."""
        self._target = target
        self._runs: Runs | None = None
        self._sent_up_to = 0
        self._first_refused = math.inf
        self._files: dict[int, Entry] = {}  # by offset
        self._blocked: set[tuple[str, str]] = set()
        self._next_upload = 0.0
        self._may_retry = True

    @property
    def holds_refused(self) -> bool:
        return self._denied or bool(self._blocked) or self._first_refused < math.inf

    def deliver(self, ended_attempt: str | None = None) -> str | None:
        """Sends what is new. Returns the cause if something must wait for an outage to end, else None.

        Args:
            ended_attempt: the id of an attempt (one start or resume of the job) whose process has ended. The runs
                that it left running are marked as killed.
        """
        self._denied = False
        if not self._spool.journal.exists():  # the user has deleted the job's folder
            return None
        try:
            with locked(self._spool.lock, _LOCK_SECONDS):
                return self._deliver(ended_attempt)
        except Exception as error:
            failure, mlflow = Failure.of(error), f"MLflow at {shown(self._uri)}"
        if failure.kind == "outage":
            self._tell_once(f"{mlflow} is unreachable. The job goes on, and its records will follow", failure.cause)
            return failure.cause
        self._denied = True
        self._tell_once(f"{mlflow} takes no records. The job goes on, and keeps them", failure.cause)
        return None

    def _deliver(self, ended_attempt: str | None) -> str | None:
        self._read()
        if not (self._openings and self._spool.deliverable()):
            return None
        first, experiment = self._experiments[0], self._experiments[-1]
        target = shown(self._uri) + ("" if experiment == first else f" {experiment}")
        if (target := hashlib.sha256(target.encode(errors="backslashreplace")).hexdigest()) != self._target:
            self._begin(target)
        runs = self._runs = self._runs or Runs(self._uri, experiment, self._openings)
        delivered = self._delivered()  # the sender of an earlier start may still be at work too
        if ended_attempt is not None and self._may_retry:  # the cause of a refusal may have been mended
            self._sent_up_to = int(min(self._sent_up_to, self._first_refused))
            self._first_refused, self._blocked, self._may_retry = math.inf, set(), False
        self._files = {start: entry for start, entry in self._files.items() if start >= delivered}
        self._sent_up_to = max(self._sent_up_to, delivered)
        try:
            self._send_records(runs)
            if self._openings[JOB_KEY]["attempt"] == ended_attempt:
                for key in sorted(self._running):
                    self._try("the end of a run", math.inf, partial(runs.set_status, key, "KILLED"))
                self._try("to delete an empty run", math.inf, runs.drop_duplicates)
            is_due = ended_attempt is not None or time.monotonic() >= self._next_upload
            return self._send_files(runs) if is_due else None
        finally:
            if (offset := min(self._sent_up_to, self._first_refused, *self._files)) != delivered:
                write_atomically(self._spool.progress, json.dumps({self._target: offset}))

    def _read(self) -> None:
        for entry, _, end in self._entries(self._read_up_to, self._spool.deliverable()):
            self._read_up_to = end
            if entry["kind"] == "open":
                self._openings[entry["run"]] = entry
                self._experiments += [entry["experiment"]] if entry["run"] == JOB_KEY else []
                self._running.add(entry["run"])
            elif entry["kind"] == "end":
                self._running.discard(entry["run"])

    def _entries(self, start: int, limit: float) -> Iterator[tuple[Entry, int, int]]:
        for entry, end in read_journal(self._spool.journal, start):
            if end > limit:
                return
            yield entry, start, end
            start = end

    def _delivered(self) -> int:
        with suppress(OSError, ValueError):
            return int(json.loads(self._spool.progress.read_text()).get(self._target, 0))
        return 0

    def _send_records(self, runs: Runs) -> None:
        points: dict[str, list[Point]] = defaultdict(list)

        def send_points(up_to: int) -> None:
            for key, own in points.items():
                for first in range(0, len(own), _BATCH):
                    self._try_all("metrics", partial(runs.log_points, key), own[first : first + _BATCH])
            points.clear()
            self._sent_up_to = up_to

        for entry, start, end in self._entries(self._sent_up_to, self._read_up_to):
            kind, key = entry["kind"], entry["run"]
            if kind == "metrics":
                points[key] += [(name, value, entry["time"], step) for name, value, step in entry["points"]]
                continue
            send_points(start)
            if kind == "open":
                self._try("a run", start, partial(runs.set_status, key, "RUNNING"))
                self._try_all("parameters", partial(runs.log_params, key), list(entry["params"].items()))
            elif kind == "tags":
                self._try_all("tags", partial(runs.log_tags, key), list(entry["tags"].items()))
            elif kind == "end":
                self._try("the end of a run", start, partial(runs.set_status, key, entry["status"], entry["time"]))
            else:
                self._files[start] = entry
            self._sent_up_to = end
        send_points(max(self._sent_up_to, self._read_up_to))

    def _try(self, what: str, offset: float, send: Callable[[], None]) -> None:
        try:
            send()
        except Exception as error:
            self._refused(what, self._as_refusal(error))
            self._first_refused = min(self._first_refused, offset)

    def _try_all(self, what: str, send: Callable[[Sequence[Any]], None], items: Sequence[tuple[Any, ...]]) -> None:
        """Sends a batch. If MLflow refuses it, each name is sent alone, so that only the faulty one is left out."""
        try:
            if items:
                send(items)
        except Exception as error:
            self._as_refusal(error)
            for name in dict.fromkeys(item[0] for item in items):
                own = [item for item in items if item[0] == name]
                self._try(f"a run's {what}", self._sent_up_to, partial(send, own))

    def _as_refusal(self, error: Exception) -> Failure:
        """Returns the failure if it concerns only this call. Otherwise it raises the error again."""
        if (failure := Failure.of(error)).kind in ("outage", "full") or self._runs is None:
            raise error
        if failure.kind == "denial":
            self._runs.probe()
        return failure

    def _send_files(self, runs: Runs) -> str | None:
        """Uploads the waiting files. A refused one stays, with the later ones of its run, which may depend on it."""
        for start, entry in sorted(self._files.items()):
            kind, key, started = entry["kind"], entry["run"], time.monotonic()
            if self._blocked & {(key, "artifact"), (key, kind)}:
                continue
            try:
                if kind == "model":
                    runs.register(key, entry["artifact"], entry["model"], entry["alias"])
                elif (parcel := self._spool.folder / entry["parcel"]).is_dir():
                    runs.upload(key, parcel)
                    shutil.rmtree(parcel, ignore_errors=True)
                del self._files[start]
            except Exception as error:
                if (failure := Failure.of(error)).kind == "outage":
                    self._tell_once("MLflow takes no files for now. Metrics go on, and files follow", failure.cause)
                    self._next_upload = started + 4 * (time.monotonic() - started)
                    return failure.cause
                if failure.kind == "full":
                    raise
                self._blocked.add((key, kind))
                self._refused("a run's files" if kind == "artifact" else "to register a policy", failure)
        return None

    def _refused(self, what: str, failure: Failure) -> None:
        if self._tell_once(f"MLflow refused {what}. All else goes on", failure.cause):
            self.refusals.append(f"{what}: {failure.cause}")

    def _tell_once(self, news: str, cause: str) -> bool:
        kind = news + re.sub(r"\w*\d\w*", "", cause)  # less the ids of runs
        if is_new := kind not in self._told:
            self._told.add(kind)
            self._tell(f"{news}. The cause: {cause}")
        return is_new


def _report(**news: object) -> None:
    with suppress(BrokenPipeError):
        os.write(sys.stdout.fileno(), json.dumps(news).encode() + b"\n")


def _end_input(*_: object) -> None:
    """Starts the last delivery now. Slurm and `colonnade node` send SIGTERM to a whole job, and then kill it."""
    os.dup2(os.open(os.devnull, os.O_RDONLY), sys.stdin.fileno())


def main(folder: Path, attempt: str) -> None:
    """Delivers until standard input ends, reports on standard output, and then waits out an outage."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # stopping a Ray job interrupts all its descendants
    signal.signal(signal.SIGTERM, _end_input)
    os.environ["MLFLOW_HTTP_REQUEST_MAX_RETRIES"] = "0"  # a request that MLflow repeats unseen could make a second run
    sender = Sender(folder, store_uri(), lambda message: _report(notice=message))
    while not select.select([sys.stdin], [], [], 0)[0]:
        _report(outage=sender.deliver())
        select.select([sys.stdin], [], [], _PAUSE_SECONDS)
    outage = sender.deliver(attempt)
    _report(outage=outage, refused=sender.holds_refused)
    signal.signal(signal.SIGTERM, signal.SIG_DFL)
    give_up = time.monotonic() + 60 * PATIENCE_MINUTES
    while outage is not None and time.monotonic() < give_up:
        time.sleep(_PAUSE_SECONDS)
        outage = sender.deliver(attempt)


if __name__ == "__main__":
    main(Path(sys.argv[1]), sys.argv[2])
    os._exit(0)  # the job is waiting, and unloading MLflow takes half a second
