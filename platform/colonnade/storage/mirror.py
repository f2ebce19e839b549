"""A job's output folder in an object store. The job works in a local copy, and a thread uploads the changes.

A local job folder can be resumed from any moment. So that a stored one can too, each set of changes is stored in one
step: first as the single file `.pending.zip`, and only then under the files' own names. A resume that finds
`.pending.zip` applies it. Once the job has ended, the store holds a plain job folder.
"""

import hashlib
import io
import json
import os
import queue
import shutil
import socket
import threading
import time
import uuid
import zipfile
from collections.abc import Callable, Collection, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

from colonnade.cache import cache_folder
from colonnade.errors import ColonnadeError, InputError, notice, require
from colonnade.output import CHANGING, Output, output_folder, require_usable, sole_use
from colonnade.settings import validate
from colonnade.storage.store import (
    PATIENCE_SECONDS,
    Store,
    StoreError,
    below,
    in_parallel,
    is_remote,
    patiently,
    write_below,
)

FORMAT = 1
PENDING, WRITER = ".pending.zip", ".writer.json"

_PAUSE_SECONDS = 3.0
_LONGEST_PAUSE_SECONDS = 30.0
_SILENCE_SECONDS = 12.0
"""A writer that has not renewed `.writer.json` for so long has lost its machine or its network."""
_UNSTORED = (".partial", ".lock", ".local")

Version = tuple[int, int, int]
"""A file's size, inode and time of change."""


@contextmanager
def open_output(out: object, command: str, resume: bool = False) -> Iterator[Output]:
    """Opens the job's folder for this process alone. `out` is a path, an address, or None for a new folder.

    Raises:
        ColonnadeError: it is in use, or it holds something and `resume` is false, or there is nothing to resume.
    """
    if not is_remote(out):
        folder = output_folder(out, command, resume)
        with sole_use(folder, folder):
            yield Output(folder)
        return
    validate("resume", resume, bool)
    mirror = Mirror(Store(str(out)), command)
    with sole_use(mirror.folder.parent, out):
        mirror.fetch(resume)
        try:
            yield mirror
        except KeyboardInterrupt:
            mirror.leave(seconds=1)
            raise
        finally:
            mirror.close()


class Mirror(Output):
    """The local copy of a stored job folder, with the thread that uploads its changes.

    The stored file `.writer.json` names the one process that may write. That process renews it before each upload.
    """

    def __init__(self, store: Store, command: str) -> None:
        name = store.root.rpartition("/")[2]
        identity = hashlib.sha256(f"{store.server} {store.root}".encode()).hexdigest()[:12]
        super().__init__(cache_folder("jobs") / identity / name)
        self.folder.mkdir(parents=True, exist_ok=True)
        self._store, self._id, self._id_file = store, uuid.uuid4().hex, self.folder.parent / ".writer"
        self._command = command
        self._stored: dict[str, Version | None] = {}  # None: the store may hold any version, or none
        self._on_stored: Callable[[dict[str, int]], None] = lambda sizes: None
        self._thread = threading.Thread(target=self._follow, daemon=True)
        self._stop = threading.Event()
        self._requests: queue.SimpleQueue[threading.Event | None] = queue.SimpleQueue()
        self._successor: str | None = None
        self._active = self._failing = self._ended = self._left = False

    def place(self, name: str = "") -> str:
        return below(self._store.address, name) if name else self._store.address

    def fetch(self, resume: bool) -> None:
        """Brings the local copy up to date. It changes nothing in the store."""
        sizes = self._store.sizes()
        require_usable(self.place(), self._command, resume, exists=bool(sizes), filled=bool(sizes.keys() - {WRITER}))
        writer = self._writer()
        if writer and not writer["ended"]:
            if not self._id_file.is_file() or self._id_file.read_text() != writer["id"]:
                self._require_silent(writer)
                sizes = self._store.sizes()
            elif resume and self._is_ahead(sizes):
                return
        self._id_file.unlink(missing_ok=True)
        shutil.rmtree(self.folder)
        self.folder.mkdir()
        self._store.download(sizes.keys() - {PENDING, WRITER}, self.folder)
        self._stored = dict(_versions(self.folder))
        if pending := self._store.read(PENDING):
            self._apply(pending)

    def start(self, on_stored: Callable[[dict[str, int]], None] | None = None) -> None:
        self._on_stored = on_stored or self._on_stored
        self._sign()
        self._id_file.write_text(self._id)
        self._active = True
        self._thread.start()

    def check(self) -> None:
        if self._successor is not None:
            raise ColonnadeError(f"the job in {self.place()} has been resumed on {self._successor}, so it stops here")

    def save(self) -> None:
        if not self._failing:
            self._requests.put(done := threading.Event())
            done.wait(_SILENCE_SECONDS)

    def flush(self, patient: bool) -> None:
        self._halt()
        try:
            patiently(self._upload, PATIENCE_SECONDS if patient else 0)
        except StoreError as error:
            advice = f"To store them, run there: {self.resume}" if self.resume else "Copy them yourself"
            place = f"{self.folder} on {socket.gethostname()}"
            raise ColonnadeError(f"{error}. The job's files are in {place}. {advice}") from None
        self._active = True

    def leave(self, seconds: float) -> None:
        closing = threading.Thread(target=self.close, daemon=True)  # a request to the store cannot be interrupted
        closing.start()
        closing.join(seconds)
        if self._id_file.exists() and not (self._ended or self._left):
            notice(f"The job's newest files may be only in {self.folder}. A resume on this machine stores them.")
        self._left = True

    def close(self) -> None:
        """Stores what is left and marks the job as ended. Without that mark, a resume only takes longer to start."""
        if self._active:
            self._halt()
            with suppress(ColonnadeError, OSError):
                self._upload()
                self._sign(ended=True)
                self._ended = True

    def _halt(self) -> None:
        self._active = False
        self._stop.set()
        self._requests.put(None)
        self._thread.join()

    def _upload(self) -> None:
        self._renew()
        self._send()

    def _follow(self) -> None:
        next_send, request = 0.0, None
        while not self._stop.is_set():
            try:
                self._renew()
                if (started := time.monotonic()) >= next_send or request:
                    self._send()
                    # A store cannot append, so a journal that grows is sent whole, and more rarely.
                    next_send = started + min(10 * (time.monotonic() - started), _LONGEST_PAUSE_SECONDS)
                self._failing = False
            except (ColonnadeError, OSError) as error:
                if self._successor is not None or self._left:
                    self._stop.set()
                elif not self._failing:
                    notice(f"The job goes on in {self.folder}, and its files will follow, but {error}")
                self._failing = True
            if request:
                request.set()
            request = None
            with suppress(queue.Empty):
                request = self._requests.get(timeout=_PAUSE_SECONDS)

    def _send(self) -> None:
        with CHANGING:
            self._require_open()
            versions = dict(_versions(self.folder))
            if versions == self._stored:
                return
            changed = [name for name, version in versions.items() if self._stored.get(name) != version]
            gone = self._stored.keys() - versions.keys()
            deleted = sorted({_outermost(name, versions) for name in gone})
            pending = _pack(self.folder, changed, deleted)
        self._stored |= dict.fromkeys([*changed, *gone])
        self._store.write(PENDING, pending)
        self._on_stored({name: size for name, (size, _, _) in versions.items()})
        with zipfile.ZipFile(io.BytesIO(pending)) as archive:
            in_parallel(lambda name: self._store.write(name, archive.read(name)), archive.namelist()[1:])
        in_parallel(self._store.delete, deleted)
        self._store.delete(PENDING)
        self._stored = dict(versions)

    def _apply(self, pending: bytes) -> None:
        try:
            with zipfile.ZipFile(io.BytesIO(pending)) as archive:
                deleted = json.loads(archive.read(PENDING))["deleted"]
                for name in [name for name in self._stored if _is_among(name, deleted)]:
                    (self.folder / name).unlink()
                for name in archive.namelist()[1:]:
                    write_below(self.folder, name, archive.read(name))
                    self._stored[name] = None
        except (zipfile.BadZipFile, ValueError, KeyError, TypeError) as error:
            raise InputError(self.place(PENDING), f"the job's last changes are damaged ({error})") from None

    def _is_ahead(self, sizes: dict[str, int]) -> bool:
        """Returns whether the local copy holds all that it has stored. A power cut can shorten a journal."""
        local = dict(_versions(self.folder))
        journals = [name for name in sizes if name.endswith(".jsonl")]
        return bool(local) and all(name in local and local[name][0] >= sizes[name] for name in journals)

    def _writer(self) -> dict[str, Any] | None:
        if (content := self._store.read(WRITER)) is None:
            return None
        try:
            writer = json.loads(content)
            if (version := writer["format"]) > FORMAT:
                cause = f"is in format {version}, and this Colonnade reads up to {FORMAT}: upgrade Colonnade"
                raise InputError(self.place(WRITER), cause)
            return {key: writer[key] for key in ("id", "host", "time", "ended")}
        except (ValueError, KeyError, TypeError) as error:
            raise InputError(self.place(WRITER), f"is damaged ({error!r}): delete it if no job runs there") from None

    def _require_open(self) -> None:
        """Stops an upload that outlives `leave`, since a resume may be using the local copy by then."""
        require(not self._left, "the job has been interrupted")

    def _sign(self, ended: bool = False) -> None:
        self._require_open()
        writer = {"format": FORMAT, "id": self._id, "host": socket.gethostname(), "time": time.time_ns()}
        self._store.write(WRITER, json.dumps(writer | {"ended": ended}).encode())

    def _renew(self) -> None:
        if (writer := self._writer()) and writer["id"] != self._id:
            self._successor = str(writer["host"])
            self._on_stored({})
        self.check()
        self._sign()

    def _require_silent(self, writer: dict[str, Any]) -> None:
        """Raises ConfigError if the writer renews its file. The time in the file is no help: clocks may differ."""
        notice(f"The job has not ended on {writer['host']}. Making sure that it no longer runs there.")
        deadline = time.monotonic() + _SILENCE_SECONDS
        while time.monotonic() < deadline:
            time.sleep(_PAUSE_SECONDS / 3)
            now = self._writer()
            if now is None or now["ended"]:
                return
            require(now == writer, f"the job in {self.place()} is still running, on {now['host']}")


def _versions(folder: Path | str, above: str = "") -> Iterator[tuple[str, Version]]:
    with suppress(FileNotFoundError), os.scandir(folder) as entries:
        for entry in entries:
            if entry.is_dir():
                yield from _versions(entry.path, f"{above}{entry.name}/")
            elif not entry.name.endswith(_UNSTORED):
                with suppress(FileNotFoundError):
                    status = entry.stat()
                    yield above + entry.name, (status.st_size, status.st_ino, status.st_mtime_ns)


def _pack(folder: Path, changed: list[str], deleted: list[str]) -> bytes:
    """Returns a zip file whose first member lists what is deleted. The other members are the changed files."""
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w", strict_timestamps=False) as archive:
        archive.writestr(PENDING, json.dumps({"deleted": deleted}))
        for name in changed:
            with suppress(FileNotFoundError):  # a job deletes files without the lock, and only those it no longer needs
                archive.write(folder / name, name)
    return content.getvalue()


def _outermost(gone: str, kept: Collection[str]) -> str:
    """Returns the deleted file, or `FOLDER/` if its whole folder is gone. pyarrow would leave an empty object there."""
    folders = (gone[: end + 1] for end, sign in enumerate(gone) if sign == "/")
    return next((folder for folder in folders if not any(name.startswith(folder) for name in kept)), gone)


def _is_among(name: str, deleted: list[str]) -> bool:
    return any(name == each or (each.endswith("/") and name.startswith(each)) for each in deleted)
