"""Output folders and files. Nothing is overwritten silently, and no reader sees half a file."""

import fcntl
import math
import os
import shutil
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from itertools import count
from pathlib import Path
from typing import Any

from colonnade.errors import ConfigError, require
from colonnade.settings import validate
from colonnade.source import user_path

CHANGING = threading.Lock()
"""Held to replace a file or to append to a journal. Whoever holds it sees a job's folder as a crash could leave it."""


class Output:
    """Where a job writes. This is a folder on disk, and `storage.mirror.Mirror` is one in an object store."""

    def __init__(self, folder: Path) -> None:
        self.folder = folder

    def place(self, name: str = "") -> str:
        """Where the user finds the folder, or a file in it."""
        return str(self.folder / name)

    def start(self, on_stored: Callable[[dict[str, int]], None] | None = None) -> None:
        """From now on a store gets what is written. `on_stored` hears the size of each file that is safe there."""

    def check(self) -> None:
        """Raises ColonnadeError if another machine has taken the job over."""

    def save(self) -> None:
        """Has what is written stored now. It does not wait for a store that is down."""

    def flush(self, patient: bool) -> None:
        """Returns once all is stored. Raises ColonnadeError if it cannot be."""


def output_folder(out: object, command: str, resume: bool = False) -> Path:
    """The job's folder, as an absolute path: `out`, or a new one under outputs/.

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
        require_usable(out, command, resume, exists=folder.is_dir(), filled=folder.is_dir() and any(folder.iterdir()))
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise ConfigError(f"cannot make the output folder {out or 'outputs'}: {error.strerror}") from None
    return folder


def require_usable(out: object, command: str, resume: bool, *, exists: bool, filled: bool) -> None:
    require(exists or not resume, f"resume=true, but there is no job in {out}")
    advice = "" if command == "generate" else ", or continue that job with resume=true"
    require(resume or not filled, f"the output folder {out} is not empty: choose another with out=FOLDER{advice}")


@contextmanager
def sole_use(folder: Path, out: object) -> Iterator[None]:
    """The system lifts the lock when the process dies, however it dies."""
    descriptor = os.open(folder, os.O_RDONLY)
    try:
        try:
            fcntl.flock(descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except BlockingIOError:
            raise ConfigError(f"the job in {out} is still running") from None
        except OSError:
            pass  # some network file systems cannot lock a folder
        yield
    finally:
        os.close(descriptor)


def cache_folder(name: str) -> Path:
    return Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache").absolute() / "colonnade" / name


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
    with partial.open("wb") as file:
        file.write(content.encode() if isinstance(content, str) else content)
        file.flush()
        os.fsync(file.fileno())
    with suppress(OSError):
        shutil.copymode(path, partial)
    with CHANGING:
        partial.replace(path)


def plain_data(value: Any) -> Any:
    """Python's own types for NumPy's, and None for a number that is not finite."""
    if hasattr(value, "tolist"):
        value = value.tolist()
    if isinstance(value, dict):
        return {key: plain_data(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [plain_data(item) for item in value]
    return None if isinstance(value, float) and not math.isfinite(value) else value
