"""The user's cache folder, which holds fetched policies, local copies of stored jobs and compiled kernels."""

import os
import tempfile
from pathlib import Path


def cache_folder(name: str) -> Path:
    """Returns Colonnade's cache folder of that name. It may not exist yet."""
    return _user_cache() / "colonnade" / name


def ensure_writable_cache() -> None:
    """Moves the caches of Colonnade, numba and matplotlib to the temporary folder if the user's cannot be written.

    In a read-only install numba has no other place for its cache, and would raise at import.
    """
    try:
        _user_cache().mkdir(parents=True, exist_ok=True)
        if os.access(_user_cache(), os.W_OK):
            return
    except (OSError, RuntimeError):  # RuntimeError: the user has no home folder
        pass
    folder = Path(tempfile.gettempdir(), f"colonnade-cache-{os.getuid()}")
    folder.mkdir(mode=0o700, exist_ok=True)
    status = folder.lstat()
    if status.st_uid != os.getuid() or status.st_mode & 0o077:  # numba would run code that another user put there
        folder = Path(tempfile.mkdtemp(prefix="colonnade-cache-"))
    os.environ["XDG_CACHE_HOME"] = str(folder)
    os.environ.setdefault("MPLCONFIGDIR", str(folder / "matplotlib"))


def _user_cache() -> Path:
    return Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache").absolute()
