"""Splits the lines of an edge list into fields, and finds its headings."""

import csv
import re
import unicodedata
from collections.abc import Iterator, Sequence

from colonnade.problems.text import Line, quoted
from colonnade.source import Source

TITLE_ROWS = 5
"""The number of rows at the top of a file that may hold the headings."""

_LONGEST_LINE = 130_000
"""This holds a list of all vertices, and is below the csv module's limit for one field."""
_END = r"(?:vertex|node|id|name|exam|course|[vn])"
_TAIL = re.compile(rf"{_END}?(?:source|src|from|tail|start|origin|von|u|i){_END}?|{_END}+[1a]")
_HEAD = re.compile(rf"{_END}?(?:target|dst|dest|destination|to|head|end|nach|v|j){_END}?|{_END}+[2b]")
_ATTRIBUTES = re.compile(r"(?<=\S)\s++\{.{0,1000}\}$")
"""The attributes that NetworkX writes after each edge."""
_FIELD_BREAK = re.compile(r"\s++(?:(?:--|->|-)\s++)?")
_PAIR = re.compile(r"[(\[{] *([^\s,]+) *, *([^\s,]+?) *[)\]}],?|(\d+)-(\d+)|(\w+)(?: +| *-- *)(\w+) *;")
"""An edge written as (1, 2), as 1-2, or with a closing semicolon."""
_COUNTER = re.compile(r"|#|id|no|nr|index|edge(id)?")
_COMMENT = re.compile(r"%|//|```|sep=.$|#(?!(?:N/A|[A-Z/0]+[!?])[\t;,])")
"""The start of a comment. A spreadsheet's error value, such as #REF!, is not one."""


def statements(source: Source) -> Iterator[tuple[int, str]]:
    """Yields the number and the text of each line that is neither blank nor a comment."""
    text = unicodedata.normalize("NFC", source.text())
    for number, match in enumerate(re.finditer(r"([^\n]*)(?:\n|\Z)", text), start=1):
        line = match[1].strip(" ")
        if line.strip(" \t,;") and not _COMMENT.match(line):
            yield number, line.partition(" #")[0]


def rows(source: Source) -> Iterator[Line]:
    """Yields the fields of each statement. The first line with a separator decides it for the whole file."""
    separator = None
    for number, line in statements(source):
        if len(line) > _LONGEST_LINE:
            raise source.error(f"expected an edge, not {quoted(line)}", number)
        line = _ATTRIBUTES.sub("", line) if line.endswith("}") else line
        if separator != ";" and (pair := _PAIR.fullmatch(line)):
            yield Line(number, [name.strip("'\"") for name in pair.groups() if name])
            continue
        if not separator:
            separator = next((mark for mark in "\t;,|" if mark in line.strip()), None)
        if separator and separator in line:
            if line.count('"') % 2:
                raise source.error("a quotation mark is not closed on its line", number)
            fields = next(csv.reader([line], delimiter=separator, skipinitialspace=True))
            fields = [field.strip() for field in fields]
            while fields and not fields[-1]:
                fields.pop()
        else:
            fields = _FIELD_BREAK.split(line.strip())
        yield Line(number, fields)


def plain(heading: str) -> str:
    """Returns a heading in lower case, with only its letters and digits."""
    return re.sub(r"[\W_]", "", heading.lower())


def headed_columns(fields: list[str]) -> tuple[int, int] | None:
    """Returns the two columns whose headings name the ends of an edge, if there are such."""
    if any(len(name) > 100 for name in fields):
        return None
    tails, heads = ([at for at, name in enumerate(fields) if end.fullmatch(plain(name))] for end in (_TAIL, _HEAD))
    if len(tails) == len(heads) == 1 and tails != heads:
        return tails[0], heads[0]
    # In "id,a,b" the first column numbers the edges, and the other two are named alike.
    numbered = len(fields) == 3 and _COUNTER.fullmatch(plain(fields[0])) and fields[1][:-1] == fields[2][:-1]
    return (1, 2) if numbered and fields[1][:1].isalpha() else None


def find_headings(head: Sequence[Line]) -> int | None:
    """Returns the position of the row that holds the headings, if any.

    Below the first row they must be whole words, because a line such as "u v" may be an edge.
    """
    for at, line in enumerate(head[:TITLE_ROWS]):
        columns = headed_columns(line.fields)
        if columns and (at == 0 or plain(line.fields[columns[0]]).startswith(("source", "from"))):
            return at
    return None
