"""Journals: append-only files with one JSON object on each line. A crash can damage only the last line."""

import json
import os
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from colonnade.output import CHANGING, writing_to

Entry = dict[str, Any]


class Journal:
    """A journal that is open for writing. An entry has reached the operating system when `append` returns."""

    def __init__(self, path: Path) -> None:
        self._path, self._file = path, path.open("a+b", buffering=0)
        self._write(b"")  # an entry that lacked only its line end is now whole, and readers must see it

    def append(self, entry: Entry) -> None:
        self._write(json.dumps(entry, separators=(",", ":")).encode() + b"\n")

    def close(self) -> None:
        self._file.close()

    def _write(self, line: bytes) -> None:
        """Writes at the start of a line, even if a crash or a full disk has cut the last line short."""
        with CHANGING, writing_to(self._path):
            size = self._file.seek(0, os.SEEK_END)
            if size and os.pread(self._file.fileno(), 1, size - 1) != b"\n":
                line = b"\n" + line
            while line:
                line = line[self._file.write(line) :]


def read_journal(path: Path, offset: int = 0) -> Iterator[tuple[Entry, int]]:
    """Yields each complete entry from a byte offset on, with the offset of the next entry."""
    if not path.exists():
        return
    with path.open("rb") as file:
        file.seek(offset)
        for line in file:
            if not line.endswith(b"\n"):
                return
            offset += len(line)
            try:
                yield json.loads(line), offset
            except ValueError:
                continue
