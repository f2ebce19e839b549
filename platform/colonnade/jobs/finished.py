"""What an evaluation or a sweep returns, and the command that resumes one."""

import shlex
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any

from colonnade.config.composition import Composition
from colonnade.config.overrides import key_of, quote_paths

if TYPE_CHECKING:
    from pandas import DataFrame


@dataclass(frozen=True)
class Finished:
    """A job's folder, and the rows of its main CSV file before they are escaped for spreadsheets."""

    folder: Path
    rows: list[dict[str, Any]]

    def frame(self) -> "DataFrame":
        """Returns the rows, with NaN for an empty cell and the folder in `attrs`."""
        import pandas

        nan = float("nan")
        frame = pandas.DataFrame(
            [{key: nan if cell is None else cell for key, cell in row.items()} for row in self.rows]
        )
        frame.attrs["folder"] = str(self.folder)
        return frame


def resume_command(job: Composition, place: str) -> str:
    """Returns the shell command that continues the job in `place`."""
    folders = [entry.path for entry in job.loader.get_search_path().get_path() if entry.provider == "command-line"]
    flags = [f"--config-dir={folder.removeprefix('file://')}" for folder in folders]
    keys = [key for key in job.keys if key_of(key) not in ("out", "resume")]
    return shlex.join(["colonnade", job.command, *flags, *keys, "resume=true", *quote_paths([f"out={place}"])])
