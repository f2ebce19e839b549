"""Lets OR-Tools load after a highspy release that brings a shared HiGHS library of the same name as its own."""

import ctypes
import sys
from importlib.util import find_spec
from pathlib import Path

_LIBRARY = "libhighs.so.1"


def avoid_highs_clash() -> None:
    """Loads OR-Tools' own HiGHS library if such a highspy has been imported. Call it before OR-Tools is imported.

    The loader would hand OR-Tools the copy that it already holds, which is of another version. Global symbols
    come before those of that copy, so OR-Tools binds to its own. highspy was bound at its import and keeps its own.
    """
    highspy = getattr(sys.modules.get("highspy"), "__file__", None)
    if highspy and Path(highspy).with_name(_LIBRARY).exists() and (ortools := find_spec("ortools")):
        own = Path(ortools.origin or "").with_name(".libs") / _LIBRARY
        if own.exists():
            ctypes.CDLL(str(own), ctypes.RTLD_GLOBAL)
