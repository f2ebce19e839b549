"""Printing to the terminal. Users' text is never read as markup or as control codes."""

import os
import time
from collections.abc import Iterable, Sequence
from typing import Any

from rich.box import SIMPLE_HEAD
from rich.console import Console
from rich.progress import BarColumn, MofNCompleteColumn, Progress, TaskID, TextColumn, TimeElapsedColumn
from rich.table import Table

from colonnade.errors import printable

ORIGIN_VARIABLE = "COLONNADE_ORIGIN"
"""It is set in a submitted job."""
PROGRESS, WAITING = "[progress] ", "waits for"
_PROGRESS_SECONDS = 10


def _console(stderr: bool = False) -> Console:
    console = Console(stderr=stderr, markup=False, emoji=False, highlight=False)
    if not console.is_terminal:
        console.width = 200
    return console


def say(text: str) -> None:
    print(printable(text), flush=True)


def show_table(headings: Sequence[str], lines: Iterable[Sequence[object]], left: int = 1) -> None:
    """Prints a table. The first `left` columns are set flush left, the rest flush right."""
    table = Table(box=SIMPLE_HEAD, pad_edge=False)
    for place, heading in enumerate(headings):
        table.add_column(printable(heading), justify="left" if place < left else "right", overflow="fold")
    for line in lines:
        table.add_row(*map(printable, line))
    _console().print(table)


def tell_progress(text: str) -> None:
    """Writes a line into the log of a submitted job, for `colonnade jobs`. An idle job begins it with WAITING."""
    if ORIGIN_VARIABLE in os.environ:
        say(PROGRESS + text)


class _Bar(Progress):
    """A bar that also tells its progress from time to time."""

    _told = -float("inf")

    def add_task(self, *arguments: Any, **options: Any) -> TaskID:
        task = super().add_task(*arguments, **options)
        self._tell()
        return task

    def update(self, task_id: TaskID, **options: Any) -> None:
        super().update(task_id, **options)
        self._tell()

    def advance(self, task_id: TaskID, advance: float = 1) -> None:
        self.update(task_id, advance=advance)

    def _tell(self) -> None:
        if self.finished or time.monotonic() > self._told + _PROGRESS_SECONDS:
            self._told = time.monotonic()
            tell_progress(", ".join(f"{task.description} {task.percentage:.0f}%" for task in self.tasks))


def progress_bar() -> Progress:
    """Returns a bar on standard error, shown only on a terminal."""
    console = _console(stderr=True)
    columns = TextColumn("{task.description}", markup=False), BarColumn(), MofNCompleteColumn(), TimeElapsedColumn()
    return _Bar(*columns, console=console, transient=True, disable=not console.is_terminal)
