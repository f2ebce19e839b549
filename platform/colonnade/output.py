"""Output folders and files. Nothing is overwritten silently, and no reader sees half a file."""

import errno
import math
import os
import shlex
import shutil
import threading
import time
import warnings
from collections.abc import Callable, Iterator, Mapping
from contextlib import ExitStack, contextmanager, suppress
from itertools import count
from pathlib import Path
from typing import Any

from colonnade.errors import ConfigError, require
from colonnade.settings import validate
from colonnade.source import user_path

CHANGING = threading.Lock()
"""Is held while a file is replaced or a journal grows. Its holder sees a job's folder in a state that can resume."""

DISK_FULL = (errno.ENOSPC, errno.EDQUOT)

_LOCK_FILE = ".colonnade.lock"


class Output:
    """A job's output folder on disk. The subclass `storage.mirror.Mirror` is one in an object store.

    Attributes:
        resume: the shell command that continues the job, if there is one.
    """

    def __init__(self, folder: Path) -> None:
        self.folder = folder
        self.resume: str | None = None

    def place(self, name: str = "") -> str:
        """Returns the path or address at which the user finds the folder, or a file in it."""
        return str(self.folder / name)

    def start(self, on_stored: Callable[[dict[str, int]], None] | None = None) -> None:
        """Starts copying changes to the store. `on_stored` is called with the sizes of the files that are stored."""

    def check(self) -> None:
        """Raises ColonnadeError if another machine has taken the job over."""

    def save(self) -> None:
        """Stores the changes now, unless the store is down."""

    def flush(self, patient: bool) -> None:
        """Stores all that is left, or raises ColonnadeError. If `patient`, it waits for a store that is down."""

    def leave(self, seconds: float) -> None:
        """Stores as much as it can in the given time, and then stops. An interrupted job calls it."""


def resume_command(command: str, out: object) -> str:
    """Returns the shell command that continues the job in `out`."""
    return f"colonnade {command} resume=true out={shlex.quote(str(out))}"


def contents(folder: Path) -> list[Path]:
    """Returns what an output folder holds, apart from lock files and the remains of interrupted writes."""
    return [path for path in folder.iterdir() if not (path.name == _LOCK_FILE or path.match(".*.partial"))]


def output_folder(out: object, command: str, resume: bool = False) -> Path:
    """Makes the job's folder, which is `out` or a new one under outputs/, and returns its absolute path.

    Raises:
        ConfigError: it holds something and `resume` is false, or there is nothing to resume.
    """
    validate("resume", resume, bool)
    try:
        if out is None:
            if resume:
                raise ConfigError("resume=true needs out=FOLDER, the folder of the job to continue")
            return _new_folder(Path("outputs").resolve() / f"{command}-{time.strftime('%Y%m%d-%H%M%S')}")
        folder = user_path(out).resolve()
        require_usable(out, command, resume, exists=folder.is_dir(), filled=folder.is_dir() and any(contents(folder)))
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise ConfigError(f"cannot make the output folder {out or 'outputs'}: {error.strerror}") from None
    return folder


def require_usable(out: object, command: str, resume: bool, *, exists: bool, filled: bool) -> None:
    require(exists or not resume, f"resume=true, but there is no job in {out}")
    advice = "" if command == "generate" else ", or continue that job with resume=true"
    require(resume or not filled, f"the output folder {out} is not empty: choose another with out=FOLDER{advice}")


@contextmanager
def locked(path: Path, seconds: float) -> Iterator[None]:
    """Holds a lock file for the block, and then deletes it. The lock of a process that has died counts as free.

    Raises:
        TimeoutError: another process still holds it after so many seconds.
    """
    from filelock import FileLock

    with ExitStack() as stack:
        try:
            with warnings.catch_warnings(action="ignore"):  # filelock warns on a file system without flock
                stack.enter_context(FileLock(path, timeout=seconds))
        except OSError as error:
            if error.errno not in (errno.ENOLCK, errno.EOPNOTSUPP):  # a network file system that has no locks at all
                raise
        stack.callback(path.unlink, missing_ok=True)
        yield


@contextmanager
def sole_use(folder: Path, out: object) -> Iterator[None]:
    """Locks a job's folder for the block. Raises ConfigError if another job has locked it."""
    lock = folder / _LOCK_FILE
    with ExitStack() as stack:
        try:
            stack.enter_context(locked(lock, seconds=0.2))
        except TimeoutError:
            raise ConfigError(f"the job in {out} is still running. If its machine has died, delete {lock}") from None
        yield


@contextmanager
def writing_to(path: Path) -> Iterator[None]:
    """Adds the path to an OSError in the block. Python names no file when a write fails, as on a full disk."""
    try:
        yield
    except OSError as error:
        error.filename, error.filename2 = str(path), None
        raise


def _new_folder(stem: Path) -> Path:
    for attempt in count(1):
        folder = stem if attempt == 1 else stem.with_name(f"{stem.name}-{attempt}")
        try:
            folder.mkdir(parents=True)
            break
        except FileExistsError:
            continue
    return folder


def write_atomically(path: Path, content: str | bytes) -> None:
    """Replaces the file in one step, so that a crash leaves the old content or the new."""
    partial = path.with_name(f".{path.name}.{os.getpid()}.partial")
    try:
        with writing_to(path), partial.open("wb") as file:
            file.write(content.encode() if isinstance(content, str) else content)
            file.flush()
            os.fsync(file.fileno())
        with suppress(OSError):
            shutil.copymode(path, partial)
        with CHANGING:
            partial.replace(path)
    except BaseException:
        with suppress(OSError):
            partial.unlink()
        raise


def plain_data(value: Any) -> Any:
    """Converts NumPy's types to Python's, and a number that is not finite to None."""
    if hasattr(value, "tolist"):
        value = value.tolist()
    if isinstance(value, dict):
        return {key: plain_data(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [plain_data(item) for item in value]
    return None if isinstance(value, float) and not math.isfinite(value) else value


def read_folder(folder: Path) -> dict[str, bytes]:
    """Returns the content of each file below the folder, by its relative name."""
    return {path.relative_to(folder).as_posix(): path.read_bytes() for path in folder.rglob("*") if path.is_file()}


def write_folder(folder: Path, files: Mapping[str, bytes]) -> None:
    """Writes each file atomically, in order. A name may have folders in it."""
    for name, content in files.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        write_atomically(folder / name, content)
