"""Printing to the terminal. Users' text is never read as markup or as control codes."""

from collections.abc import Iterable, Sequence

from rich.box import SIMPLE_HEAD
from rich.console import Console
from rich.progress import BarColumn, MofNCompleteColumn, Progress, TextColumn, TimeElapsedColumn
from rich.table import Table

from colonnade.errors import printable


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


def progress_bar() -> Progress:
    """Returns a bar on standard error, shown only on a terminal."""
    console = _console(stderr=True)
    columns = TextColumn("{task.description}", markup=False), BarColumn(), MofNCompleteColumn(), TimeElapsedColumn()
    return Progress(*columns, console=console, transient=True, disable=not console.is_terminal)
