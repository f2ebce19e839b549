"""Jobs and runs, as the code of a job sees them. Every call appends to a journal, and none waits for MLflow."""

import json
import os
import time
import uuid
from collections.abc import Collection, Iterable, Iterator, Mapping
from contextlib import ExitStack, contextmanager, suppress
from contextvars import ContextVar
from pathlib import Path
from typing import Any, Literal

import yaml

from colonnade.errors import ColonnadeError, notice, require
from colonnade.output import DISK_FULL, Output, contents, resume_command, write_atomically
from colonnade.storage import is_remote
from colonnade.storage.mirror import open_output
from colonnade.tracking.delivery import Delivery
from colonnade.tracking.journal import Entry, Journal, read_journal
from colonnade.tracking.record import JobRecord, Recipe, changes, commit, settings, user
from colonnade.tracking.spool import JOB_KEY, Spool
from colonnade.tracking.store import sqlite_file, store_uri
from colonnade.version import __version__

Ending = Literal["FINISHED", "FAILED", "KILLED"]

VERSION_TAG = "colonnade.version"

_STORE_SECONDS, _EXIT_SECONDS = 0.7, 1.0
"""How long an interrupted job waits for its object store, and for the store and MLflow together."""
_OF_ONE_START = ("out", "resume", "cluster")
_ALWAYS_FREE = (*_OF_ONE_START, "workers")
_NOT_PARAMETERS = ("out", "resume", "fingerprint")
_outer_resume: ContextVar[str | None] = ContextVar("outer_resume", default=None)
"""While a job runs, its resume command. A job that runs as a stage of it is resumed by that command too."""


class Run:
    """One MLflow run: a job's own, or a child of it. Its `status` is None until it ends."""

    def __init__(self, job: "Job", key: str) -> None:
        self._job, self._key = job, key
        self.status: Ending | None = None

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
        self.status = status

    def _write(self, kind: str, **content: Any) -> None:
        self._job.write({"kind": kind, "run": self._key, "time": time.time_ns() // 10**6, **content})

    def _open(self, name: str, params: Mapping[str, Any], **content: Any) -> None:
        # MLflow's parameters cannot change, so only a run's first opening gives them.
        is_new = self._key not in self._job.opened
        texts = {key: _as_text(value) for key, value in params.items()} if is_new else {}
        self._write("open", name=name, params=texts, user=user(), **content)
        if self._job.versions.get(self._key) != __version__:
            self._write("tags", tags={VERSION_TAG if is_new else f"resumed.{VERSION_TAG}": __version__})


class Job(Run):
    """A running command, with its output folder and its MLflow run.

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
        self.versions: dict[str, str] = {}
        self._journal = Journal(self.spool.journal)
        for entry, _ in read_journal(self.spool.journal):
            self._remember(entry)

    def child(self, key: str, name: str, params: Mapping[str, Any] | None = None) -> Run:
        """Starts or continues the child run of that key. A key always gives the same run, also after a resume."""
        with self.timing():
            run = Run(self, f"{JOB_KEY}/{key}")
            run._open(name, settings(dict(params or {})))
        return run

    def rank(self, keys: Iterable[str]) -> None:
        """Logs the metric `rank` for the child runs of these keys, given best first. `colonnade ui` sorts by it."""
        for place, key in enumerate(keys, start=1):
            Run(self, f"{JOB_KEY}/{key}").log({"rank": place})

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
        if version := entry.get("tags", {}).get(VERSION_TAG):
            self.versions[entry["run"]] = version
        for name, value, step in entry.get("points", ()):
            self.latest[entry["run"], name] = step, value


@contextmanager
def open_job(
    command: str,
    config: dict[str, Any],
    *,
    name: str | None = None,
    may_change: Collection[str] = (),
    recipe: Recipe | None = None,
    began: dict[str, Any] | None = None,
    trust: bool = False,
) -> Iterator[Job]:
    """Makes the folder `out` and the job's run, or with `resume` continues both.

    The run ends as FINISHED; as FAILED after an exception; as KILLED after Ctrl-C or the death of the process.
    After Ctrl-C, this prints the command that resumes the job.

    Args:
        name: the run's name; by default the folder's.
        may_change: the dotted keys that a resume may change, besides `workers` and `cluster`.
        recipe: what a new job stores beside its config.
        began: the stored config in the present format, which a resume compares with `config`.
        trust: the command that resumes the job needs `trust=true`.

    Raises:
        ColonnadeError: the folder is taken or in use, or holds another job than the one to resume; or its disk is
            full.
    """
    started = time.perf_counter()
    store_uri()  # a bad address must not leave a folder behind
    with ExitStack() as stack:
        output = stack.enter_context(open_output(config.get("out"), command, config.get("resume", False)))
        folder, out = output.folder, output.place()
        resumed = any(contents(folder))
        record = JobRecord.read(folder) if resumed else _new_record(command, config, recipe or Recipe(), folder)
        require(record.command == command, f"{out} holds a job of `colonnade {record.command}`, not of {command}")
        changed = changes(began or record.config, config, (*_ALWAYS_FREE, *may_change)) if resumed else {}
        if kept := {key: value for key, value in changed.items() if key.partition(".")[0] not in _OF_ONE_START}:
            record.with_settings(kept).write(folder)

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
        tags |= {f"resumed.{key}": _as_text(value) for key, value in changed.items() if key in params}
        if commit() != record.commit:
            tags["resumed.commit"] = commit()
        job.tag({key: value for key, value in tags.items() if value is not None})
        write_atomically(folder / "config.yaml", yaml.safe_dump(json.loads(json.dumps(config)), sort_keys=False))
        job.artifact(folder / "config.yaml")

        output.resume = _outer_resume.get() or resume_command(command, out) + " trust=true" * trust
        with _delivering(job, attempt, output.resume), ExitStack() as running:
            running.callback(_outer_resume.reset, _outer_resume.set(output.resume))
            job.seconds = time.perf_counter() - started
            yield job


@contextmanager
def _delivering(job: Job, attempt: str, resume: str) -> Iterator[None]:
    """Sends the job's files to its store and its records to MLflow, during the block and at its end."""
    job.output.start(job.spool.note_stored)
    delivery = _start_sender(job, attempt)
    try:
        try:
            yield
        except (Exception, SystemExit) as error:
            if not _is_disk_full(error):
                try:
                    _finish(job, delivery, "FAILED", resume)
                except (ColonnadeError, OSError) as second:  # the error that ended the job is the one to raise
                    notice(str(second))
            raise
        _finish(job, delivery, "FINISHED", resume)
    except KeyboardInterrupt:
        if _abort(job, delivery, "KILLED"):
            notice("Some records have not reached MLflow yet. A resume sends them.")
        if _outer_resume.get() is None:
            notice(f"To resume the job, run: {resume}")
        raise
    except OSError as error:
        if not _is_disk_full(error):
            raise
        _abort(job, delivery, "FAILED")
        place = error.filename or job.folder
        raise ColonnadeError(f"the disk of {place} is full. Free some space, and then run: {resume}") from None


def _finish(job: Job, delivery: Delivery, status: Ending, resume: str) -> None:
    """Ends the job's run, and waits for its store and for MLflow."""
    job.end(status)
    try:
        job.output.flush(patient=status == "FINISHED")
    except ColonnadeError:
        _await_delivery(job, delivery, resume)
        raise
    _await_delivery(job, delivery, resume)


def _abort(job: Job, delivery: Delivery, status: Ending) -> bool:
    """Ends the job's run and its sender within a second. Returns whether records are left for a resume to send."""
    deadline = time.monotonic() + _EXIT_SECONDS
    if job.status is None:
        with suppress(OSError):  # the sender marks a run that has no end as killed
            job.end(status)
    job.output.leave(_STORE_SECONDS)
    return _await_delivery(job, delivery, None, deadline)


def _is_disk_full(error: BaseException) -> bool:
    return isinstance(error, OSError) and error.errno in DISK_FULL


def _new_record(command: str, config: dict[str, Any], recipe: Recipe, folder: Path) -> JobRecord:
    store = store_uri()
    record = JobRecord(command, uuid.uuid4().hex, commit(), store if sqlite_file(store) else None, config, recipe)
    record.write(folder)
    return record


def _start_sender(job: Job, attempt: str) -> Delivery:
    return Delivery(job.folder, job.store, attempt)


def _await_delivery(job: Job, delivery: Delivery, resume: str | None, deadline: float = 0) -> bool:
    """Waits for the sender to finish, or without `resume` stops it at the deadline. See `Delivery`."""
    with job.timing():
        if resume is None:
            return delivery.stop(deadline - time.monotonic())
        delivery.finish(resume)
    return False


def _as_text(value: object) -> str:
    return value if isinstance(value, str) else json.dumps(value, ensure_ascii=False)
