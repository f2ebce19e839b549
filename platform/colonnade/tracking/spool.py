"""The folder OUT/.tracking, which holds what a job has logged and how much of it MLflow has received."""

import math
import shutil
import uuid
from pathlib import Path

from colonnade.output import write_atomically, writing_to

JOB_KEY = "job"
"""The key of the job's own run. A child's key is `job/KEY`."""

PATIENCE_MINUTES = 30
"""How long after the job's end the sender waits for an unreachable MLflow."""


class Spool:
    """The files of a job's OUT/.tracking."""

    def __init__(self, job_folder: Path) -> None:
        self.folder = job_folder / ".tracking"
        self.journal = self.folder / "journal.jsonl"
        self.progress = self.folder / "delivered.json"
        self.lock = self.folder / "delivery.lock"  # without flock, an earlier release's sender.lock would seem held
        self.log = self.folder / "sender.log"
        self.stored = self.folder / "stored.local"

    def note_stored(self, sizes: dict[str, int]) -> None:
        """Records how much of the journal has reached the job's object store. MLflow gets only that part.

        So MLflow never holds a record that a resume on another machine would not know of, and would write again.
        """
        write_atomically(self.stored, str(sizes.get(f"{self.folder.name}/{self.journal.name}", 0)))

    def deliverable(self) -> float:
        """Returns the offset up to which the journal may be sent to MLflow."""
        try:
            return int(self.stored.read_text())
        except FileNotFoundError:
            return math.inf

    def pack(self, path: Path, name: str) -> str:
        """Copies a file or folder into a new parcel, and returns the parcel's name.

        A parcel is a folder that waits to be uploaded, and is laid out like the run's artifacts.
        """
        parcel = f"parcel-{uuid.uuid4().hex}"
        # shutil.copytree would hide a full disk in a list of messages.
        for file in filter(Path.is_file, path.rglob("*")) if path.is_dir() else [path]:
            target = self.folder / parcel / name / file.relative_to(path)
            target.parent.mkdir(parents=True, exist_ok=True)
            with file.open("rb") as source, writing_to(target), target.open("wb") as copy:
                shutil.copyfileobj(source, copy)
        return parcel
