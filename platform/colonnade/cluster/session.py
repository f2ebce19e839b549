"""The folder in which one Ray keeps its sockets, its logs and its copies of submitted files."""

import os
import shutil
import tempfile
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path

from colonnade.errors import ColonnadeError, notice

_SHORT_FOLDER = "/tmp"
_LONGEST_PATH = 27
"""A socket's path may have 107 bytes, and Ray adds up to 80 to its folder's."""
_LEAST_FREE_BYTES = 2**20


@contextmanager
def session_folder() -> Iterator[str]:
    """Yields a new folder for Ray, under RAY_TMPDIR or /tmp. It is deleted afterwards, unless Ray has crashed.

    Ray opens its folder to every user, so the folder lies inside a private one. If its path is too long for a
    socket, Ray gets a short link to it.

    Raises:
        ColonnadeError: its disk is full.
    """
    base = Path(os.environ.get("RAY_TMPDIR") or _SHORT_FOLDER).absolute()
    base.mkdir(parents=True, exist_ok=True)
    _require_space(base)
    with ExitStack() as links, ExitStack() as files:
        folder = path = _private_folder(base, files) / "r"
        folder.mkdir()
        if len(bytes(folder)) > _LONGEST_PATH:
            path = _private_folder(Path(_SHORT_FOLDER), links) / "r"
            path.symlink_to(folder)
        try:
            yield str(path)
        except Exception as error:
            if isinstance(error, ColonnadeError) or getattr(error, "filename", None):  # it is no fault of Ray's
                raise
            _require_space(base)
            files.pop_all()
            notice(f"Ray's logs are in {folder}")
            raise


def _private_folder(base: Path, stack: ExitStack) -> Path:
    folder = tempfile.mkdtemp(prefix="colonnade-", dir=base)
    stack.callback(shutil.rmtree, folder, ignore_errors=True)
    return Path(folder)


def _require_space(base: Path) -> None:
    """On a full disk Ray's processes die with errors that do not name the cause."""
    if shutil.disk_usage(base).free < _LEAST_FREE_BYTES:
        raise ColonnadeError(f"the disk of {base}, where Ray works, is full: free some space, or set RAY_TMPDIR")
