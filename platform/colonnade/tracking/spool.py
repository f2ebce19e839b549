"""OUT/.tracking: what a job has logged, and how much of it MLflow has received."""

import math
import shutil
import uuid
from pathlib import Path

from colonnade.output import write_atomically

JOB_KEY = "job"
"""The key of the job's own run. A child's key is `job/KEY`."""

PATIENCE_MINUTES = 30
"""How long after the job's end the sender waits for an unreachable MLflow."""


class Spool:
    def __init__(self, job_folder: Path) -> None:
        self.folder = job_folder / ".tracking"
        self.journal = self.folder / "journal.jsonl"
        self.progress = self.folder / "delivered.json"
        self.lock = self.folder / "sender.lock"
        self.log = self.folder / "sender.log"
        self.stored = self.folder / "stored.local"

    def note_stored(self, sizes: dict[str, int]) -> None:
        """MLflow gets only the part of the journal that is safe in the job's object store, if it has one.

        So it never holds a record that a resume on another machine would not know of, and would write again.
        """
        write_atomically(self.stored, str(sizes.get(f"{self.folder.name}/{self.journal.name}", 0)))

    def deliverable(self) -> float:
        """The offset in the journal up to which MLflow may have it."""
        try:
            return int(self.stored.read_text())
        except FileNotFoundError:
            return math.inf

    def pack(self, path: Path, name: str) -> str:
        """Copies a file or folder into a new parcel, which is laid out like the run's artifacts."""
        parcel = f"parcel-{uuid.uuid4().hex}"
        target = self.folder / parcel / name
        target.parent.mkdir(parents=True)
        if path.is_dir():
            shutil.copytree(path, target)
        else:
            shutil.copyfile(path, target)
        return parcel
