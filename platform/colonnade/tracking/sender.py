"""The process that carries a job's journal to MLflow.

It is a process, not a thread, so that MLflow never holds the interpreter while a solve is timed, and so that it
can outlive the job. Delivering an entry twice changes nothing, so progress is noted after delivery.
"""

import fcntl
import hashlib
import json
import os
import re
import select
import shutil
import signal
import sys
import time
from collections import defaultdict
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from itertools import takewhile
from pathlib import Path
from typing import Any

from colonnade.output import write_atomically
from colonnade.tracking.journal import Entry, read_journal
from colonnade.tracking.spool import JOB_KEY, PATIENCE_MINUTES, Spool
from colonnade.tracking.store import artifact_folder, mlflow_client, shown, store_uri

KEY_TAG = "mlflow.colonnade.key"
"""Runs are found by this tag. The UI hides tags that begin with `mlflow.`."""

_PAUSE_SECONDS = 3.0
_BATCH = 1000
_LONGEST_VALUE = 6000
_FINAL_ERRORS = ("INVALID_PARAMETER_VALUE", "RESOURCE_DOES_NOT_EXIST", "INVALID_STATE")


class Sender:
    """Attributes:
    refusals: what MLflow has turned down for good. It is skipped, or it would hold up all the rest.
    """

    def __init__(self, folder: Path, uri: str) -> None:
        self.refusals: list[str] = []
        self._spool, self._uri = Spool(folder), uri
        self._store = hashlib.sha256(uri.encode()).hexdigest()
        self._client: Any = None
        self._run_ids: dict[str, str] = {}
        self._openings: dict[str, Entry] = {}
        self._running: set[str] = set()
        self._read_up_to = 0

    def deliver(self, ended_attempt: str | None = None) -> str | None:
        """Sends what is new. Returns why MLflow is unreachable, or None if all has arrived.

        Args:
            ended_attempt: the start of the job whose process is over. What it left running is marked as killed.
        """
        try:
            self._client = self._client or mlflow_client(self._uri)
            with self._spool.lock.open("w") as lock:
                fcntl.flock(lock, fcntl.LOCK_EX)
                self._send_new_entries()
                if self._spool.deliverable() and self._openings[JOB_KEY]["attempt"] == ended_attempt:
                    for key in sorted(self._running):
                        with self._skipping_refusal("the end of a run"):
                            self._client.set_terminated(self._run_id(key), "KILLED")
        except Exception as error:  # the network, the database and the artifact store each have their own
            cause = _cause(error)
            with suppress(OSError):
                self._spool.outage.write_text(cause)
            return cause
        self._spool.outage.unlink(missing_ok=True)
        return None

    def _send_new_entries(self) -> None:
        delivered = self._delivered()
        points: dict[str, list[tuple[str, float, int, int]]] = defaultdict(list)
        end, limit = delivered, self._spool.deliverable()
        entries = read_journal(self._spool.journal, min(delivered, self._read_up_to))
        for entry, end in takewhile(lambda found: found[1] <= limit, entries):
            self._follow(entry, end)
            if end <= delivered:
                continue
            if entry["kind"] == "metrics":
                points[entry["run"]] += [(_name(name), y, entry["time"], x) for name, y, x in entry["points"]]
                continue
            self._send_points(points)
            with self._skipping_refusal(f"a run's {entry['kind']}"):
                getattr(self, f"_send_{entry['kind']}")(self._run_id(entry["run"]), entry)
            self._note_delivered(end)
            if entry["kind"] == "artifact":
                shutil.rmtree(self._spool.folder / entry["parcel"], ignore_errors=True)
        if points:
            self._send_points(points)
            self._note_delivered(end)

    def _follow(self, entry: Entry, end: int) -> None:
        self._read_up_to = end
        if entry["kind"] == "open":
            self._openings[entry["run"]] = entry
            self._running.add(entry["run"])
        elif entry["kind"] == "end":
            self._running.discard(entry["run"])

    def _delivered(self) -> int:
        """Another store than last time gets the journal from its start."""
        with suppress(OSError, ValueError):
            return int(json.loads(self._spool.progress.read_text()).get(self._store, 0))
        return 0

    def _note_delivered(self, offset: int) -> None:
        write_atomically(self._spool.progress, json.dumps({self._store: offset}))

    @contextmanager
    def _skipping_refusal(self, what: str) -> Iterator[None]:
        try:
            yield
        except Exception as error:
            if getattr(error, "error_code", None) not in _FINAL_ERRORS:
                raise
            if (refusal := f"{what}: {_cause(error)}") not in self.refusals:
                self.refusals.append(refusal)

    def _run_id(self, key: str) -> str:
        if key not in self._run_ids:
            job, opening = self._openings[JOB_KEY], self._openings[key]
            tags = {KEY_TAG: hashlib.sha256(f"{job['job']}/{key}".encode()).hexdigest()[:32]}
            if key != JOB_KEY:
                tags["mlflow.parentRunId"] = self._run_id(JOB_KEY)
            experiment = self._experiment_id(job["experiment"])
            found = self._client.search_runs([experiment], f"tags.`{KEY_TAG}` = '{tags[KEY_TAG]}'", max_results=1)
            run = found[0] if found else self._client.create_run(experiment, opening["time"], tags, opening["name"])
            self._run_ids[key] = run.info.run_id
        return self._run_ids[key]

    def _experiment_id(self, name: str) -> str:
        experiment = self._client.get_experiment_by_name(name)
        if experiment is None:
            folder = artifact_folder(self._uri)
            # Tells the UI that the experiment holds training runs, not language-model traces.
            tags = {"mlflow.experimentKind": "custom_model_development"}
            with self._unless_it_exists():
                self._client.create_experiment(name, folder and (folder / _name(name)).as_uri(), tags)
            experiment = self._client.get_experiment_by_name(name)
        if experiment.lifecycle_stage == "deleted":
            self._client.restore_experiment(experiment.experiment_id)
        return str(experiment.experiment_id)

    @contextmanager
    def _unless_it_exists(self) -> Iterator[None]:
        try:
            yield
        except Exception as error:
            if getattr(error, "error_code", None) != "RESOURCE_ALREADY_EXISTS":
                raise

    def _send_points(self, points: dict[str, list[tuple[str, float, int, int]]]) -> None:
        from mlflow.entities import Metric

        for key, own in points.items():
            for start in range(0, len(own), _BATCH):
                with self._skipping_refusal("a run's metrics"):
                    self._client.log_batch(self._run_id(key), [Metric(*each) for each in own[start : start + _BATCH]])
        points.clear()

    def _send_open(self, run_id: str, entry: Entry) -> None:
        from mlflow.entities import Param

        self._client.update_run(run_id, status="RUNNING")
        if params := [Param(_name(key), value[:_LONGEST_VALUE]) for key, value in entry["params"].items()]:
            self._client.log_batch(run_id, params=params)

    def _send_tags(self, run_id: str, entry: Entry) -> None:
        from mlflow.entities import RunTag

        tags = [RunTag(_name(key), value[:_LONGEST_VALUE]) for key, value in entry["tags"].items()]
        self._client.log_batch(run_id, tags=tags)

    def _send_artifact(self, run_id: str, entry: Entry) -> None:
        parcel = self._spool.folder / entry["parcel"]
        if parcel.is_dir():
            self._client.log_artifacts(run_id, str(parcel))

    def _send_model(self, run_id: str, entry: Entry) -> None:
        model = entry["model"]
        with self._unless_it_exists():
            self._client.create_registered_model(model)
        source = f"{self._client.get_run(run_id).info.artifact_uri}/{entry['artifact']}"
        versions = self._client.search_model_versions(f"run_id = '{run_id}'")
        version = next((each for each in versions if (each.name, each.source) == (model, source)), None)
        version = version or self._client.create_model_version(model, source, run_id)
        self._client.set_registered_model_alias(model, entry["alias"], version.version)

    def _send_end(self, run_id: str, entry: Entry) -> None:
        self._client.set_terminated(run_id, entry["status"], entry["time"])


def _name(text: str) -> str:
    """MLflow allows few signs in a key, and reads it as a path."""
    parts = re.sub(r"[^\w./: -]", "_", text)[:250].split("/")
    return "/".join(part if part.strip(".") and not part.startswith("..") else f"_{part}" for part in parts)


def _cause(error: Exception) -> str:
    text = shown(str(error).strip().partition("\n")[0]) or type(error).__name__
    reason = re.search(r"\[Errno -?\d+\] ([\w ]+)", text)
    return reason[1] if reason else text[:300]


def main(folder: Path, attempt: str) -> None:
    """Delivers until standard input ends, reports on standard output, and then waits out an outage."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # stopping a Ray job interrupts all its descendants
    sender = Sender(folder, store_uri())
    while not select.select([sys.stdin], [], [], 0)[0]:
        sender.deliver()
        select.select([sys.stdin], [], [], _PAUSE_SECONDS)
    outage = sender.deliver(attempt)
    with suppress(BrokenPipeError):
        os.write(sys.stdout.fileno(), json.dumps({"outage": outage, "refusals": sender.refusals}).encode() + b"\n")
    give_up = time.monotonic() + 60 * PATIENCE_MINUTES
    while outage is not None and time.monotonic() < give_up and Spool(folder).journal.exists():
        time.sleep(_PAUSE_SECONDS)
        outage = sender.deliver(attempt)


if __name__ == "__main__":
    main(Path(sys.argv[1]), sys.argv[2])
    os._exit(0)  # the job is waiting, and unloading MLflow takes half a second
