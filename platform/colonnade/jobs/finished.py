"""What an evaluation or a sweep returns."""

from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any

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
