"""The job's side of tracking. Every call appends to a journal on disk, and none waits for MLflow."""

import json
import os
import time
import uuid
from collections.abc import Callable, Collection, Iterator, Mapping
from contextlib import ExitStack, contextmanager
from dataclasses import replace
from pathlib import Path
from typing import Any, Literal

import yaml

from colonnade.errors import ColonnadeError, notice, require
from colonnade.output import Output, write_atomically
from colonnade.storage import is_remote
from colonnade.storage.mirror import open_output
from colonnade.tracking.delivery import Delivery
from colonnade.tracking.journal import Entry, Journal, read_journal
from colonnade.tracking.record import FILE_NAME, JobRecord, commit, settings
from colonnade.tracking.spool import JOB_KEY, Spool
from colonnade.tracking.store import sqlite_file, store_uri

Ending = Literal["FINISHED", "FAILED", "KILLED"]
Upgrade = Callable[[str, dict[str, Any], dict[str, Any]], dict[str, Any]]
"""From a command, a job's stored config and today's, to the stored one as this release would have written it."""

_ALWAYS_FREE = ("out", "resume", "workers", "cluster")
_NOT_PARAMETERS = ("out", "resume", "fingerprint")


class Run:
    """One MLflow run: a job's own, or a child of it."""

    def __init__(self, job: "Job", key: str) -> None:
        self._job, self._key = job, key

    def log(self, metrics: Mapping[str, float], step: int | None = None) -> None:
        """Adds a point to each metric, unless it has reached that step already, as after a resume.

        Without a step the values are a summary, and only one that has changed is logged again.
        """
        with self._job.timing():
            self._job.output.check()
            points = []
            for name, value in metrics.items():
                last_step, last_value = self._job.latest.get((self._key, name), (-1, None))
                if (step > last_step) if step is not None else (repr(float(value)) != repr(last_value)):
                    points.append([name, float(value), last_step + 1 if step is None else int(step)])
            if points:
                self._write("metrics", points=points)

    def tag(self, tags: Mapping[str, object]) -> None:
        with self._job.timing():
            self._write("tags", tags={name: str(value) for name, value in tags.items()})

    def artifact(self, path: Path, name: str | None = None) -> None:
        """Logs a file or folder as it is now, under its own name or another, such as `checkpoints/last`."""
        with self._job.timing():
            self._write("artifact", parcel=self._job.spool.pack(path, name or path.name))

    def register(self, artifact: str, model: str, alias: str) -> None:
        """Makes a logged folder a version of a registered model. `registry.register_policy` is the way in."""
        with self._job.timing():
            self._write("model", artifact=artifact, model=model, alias=alias)

    def end(self, status: Ending = "FINISHED") -> None:
        with self._job.timing():
            self._write("end", status=status)

    def _write(self, kind: str, **content: Any) -> None:
        self._job.write({"kind": kind, "run": self._key, "time": time.time_ns() // 10**6, **content})

    def _open(self, name: str, params: Mapping[str, Any], **content: Any) -> None:
        # MLflow's parameters cannot change, so only a run's first opening gives them.
        fresh = {} if self._key in self._job.opened else params
        self._write("open", name=name, params={key: _as_text(value) for key, value in fresh.items()}, **content)


class Job(Run):
    """A command at work in its output folder, and its MLflow run.

    Attributes:
        folder: where it writes. If `out` is in an object store, this is a local copy, and `output.place` names `out`.
        resumed: the folder held this job already.
        seconds: the time that the job has spent in tracking calls.
    """

    def __init__(self, output: Output, resumed: bool, store: str) -> None:
        super().__init__(self, JOB_KEY)
        self.output, self.folder, self.resumed, self.store = output, output.folder, resumed, store
        self.seconds = 0.0
        self.spool = Spool(self.folder)
        self.spool.folder.mkdir(exist_ok=True)
        self.latest: dict[tuple[str, str], tuple[int, float]] = {}
        self.opened: set[str] = set()
        self._journal = Journal(self.spool.journal)
        for entry, _ in read_journal(self.spool.journal):
            self._remember(entry)

    def child(self, key: str, name: str, params: Mapping[str, Any] | None = None) -> Run:
        """The child run of that key, set running: the same run however often it is asked for, resumes included."""
        with self.timing():
            run = Run(self, f"{JOB_KEY}/{key}")
            run._open(name, settings(dict(params or {})))
        return run

    @contextmanager
    def timing(self) -> Iterator[None]:
        started = time.perf_counter()
        yield
        self.seconds += time.perf_counter() - started

    def write(self, entry: Entry) -> None:
        self._journal.append(entry)
        self._remember(entry)

    def _remember(self, entry: Entry) -> None:
        self.opened.add(entry["run"])
        for name, value, step in entry.get("points", ()):
            self.latest[entry["run"], name] = step, value


@contextmanager
def open_job(
    command: str,
    config: dict[str, Any],
    *,
    name: str | None = None,
    may_change: Collection[str] = (),
    upgrade: Upgrade | None = None,
) -> Iterator[Job]:
    """Makes the folder `out` and the job's run, or with `resume` continues both.

    The run ends as FINISHED; as FAILED after an exception; as KILLED after Ctrl-C or the death of the process.

    Args:
        name: the run's name; by default the folder's.
        may_change: the dotted keys that a resume may change, besides `workers` and `cluster`.
        upgrade: is applied to the stored config before a resume compares it with `config`.

    Raises:
        ColonnadeError: the folder is taken or in use, or holds another job than the one to resume.
    """
    started = time.perf_counter()
    store_uri()  # a bad address must not leave a folder behind
    with ExitStack() as stack:
        output = stack.enter_context(open_output(config.get("out"), command, config.get("resume", False)))
        folder, out = output.folder, output.place()
        resumed = any(not path.name.startswith(f".{FILE_NAME}") for path in folder.iterdir())
        record = JobRecord.read(folder) if resumed else _new_record(command, config, folder)
        require(record.command == command, f"{out} holds a job of `colonnade {record.command}`, not of {command}")
        if resumed and upgrade is not None:
            record = replace(record, config=upgrade(command, record.config, config))
        changes = record.changes(config, (*_ALWAYS_FREE, *may_change))

        # On another machine, a stored job finds no SQLite file of its own.
        began_on = sqlite_file(record.store or "")
        elsewhere = resumed and is_remote(out) and began_on is not None and not began_on.exists()
        job = Job(output, resumed, store_uri(None if elsewhere else record.store))
        stack.callback(job._journal.close)
        if is_remote(out):
            job.spool.note_stored({})
        else:
            job.spool.stored.unlink(missing_ok=True)
        attempt = uuid.uuid4().hex
        experiment = os.environ.get("MLFLOW_EXPERIMENT_NAME") or command
        params = {key: value for key, value in settings(config).items() if key.partition(".")[0] not in _NOT_PARAMETERS}
        job._open(name or folder.name, params, job=record.id, attempt=attempt, experiment=experiment)
        tags = {"mlflow.source.name": f"colonnade {command}", "mlflow.source.git.commit": record.commit, "out": out}
        tags |= {f"resumed.{key}": _as_text(value) for key, value in changes.items() if key in params}
        if commit() != record.commit:
            tags["resumed.commit"] = commit()
        job.tag({key: value for key, value in tags.items() if value is not None})
        write_atomically(folder / "config.yaml", yaml.safe_dump(json.loads(json.dumps(config)), sort_keys=False))
        job.artifact(folder / "config.yaml")

        output.start(job.spool.note_stored)
        sender = _start_sender(job, attempt)
        job.seconds = time.perf_counter() - started
        status: Ending = "FAILED"
        try:
            yield job
            status = "FINISHED"
        except KeyboardInterrupt:
            status = "KILLED"
            raise
        finally:
            job.end(status)
            try:
                output.flush(patient=status == "FINISHED")
            except ColonnadeError as error:
                if status == "FINISHED":
                    raise
                notice(str(error))  # the error that ended the job comes first
            finally:
                with job.timing():
                    _await_delivery(job, sender)


def _new_record(command: str, config: dict[str, Any], folder: Path) -> JobRecord:
    store = store_uri()
    record = JobRecord(command, uuid.uuid4().hex, commit(), store if sqlite_file(store) else None, config)
    record.write(folder)
    return record


def _start_sender(job: Job, attempt: str) -> Delivery:
    return Delivery(job.folder, job.store, attempt)


def _await_delivery(job: Job, delivery: Delivery) -> None:
    delivery.finish(job.output.place())


def _as_text(value: object) -> str:
    return value if isinstance(value, str) else json.dumps(value, ensure_ascii=False)
