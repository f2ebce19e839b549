"""Files that only grow, one JSON object a line. A crash can tear the last line and no other."""

import json
import os
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from colonnade.output import CHANGING

Entry = dict[str, Any]


class Journal:
    """The writing end. An entry has left the process when `append` returns."""

    def __init__(self, path: Path) -> None:
        self._file = path.open("a+b")
        if self._file.tell() > 0:
            self._file.seek(-1, os.SEEK_END)
            if self._file.read(1) != b"\n":
                self._file.write(b"\n")
                self._file.flush()  # an entry that lacked only this is now whole, and readers must see it

    def append(self, entry: Entry) -> None:
        line = json.dumps(entry, separators=(",", ":")).encode() + b"\n"
        with CHANGING:
            self._file.write(line)
            self._file.flush()

    def close(self) -> None:
        self._file.close()


def read_journal(path: Path, offset: int = 0) -> Iterator[tuple[Entry, int]]:
    """The whole entries from a byte offset on, each with the offset of the next."""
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
