"""Reads adjacency lists, in which each line has a vertex and then its neighbours."""

import re
from collections.abc import Iterator
from itertools import islice

from colonnade.problems.gcp import edge_rows, vertices
from colonnade.problems.gcp.listing import Listing
from colonnade.problems.text import Line, quoted
from colonnade.source import Source

_LIST = re.compile(r"([^:]+?)(?::|->)([^:]*)")
_CLEAR_LIST = re.compile(r"(?:[^:,;\t]+:(?!\S)|\d+:)[^:]*")
"""A line that can only be a list. Without a space after the colon, "room:12" may be a name."""


def recognises(source: Source) -> bool:
    """Returns whether the first lines are each a vertex, a colon and a list, and some vertex is also a neighbour."""
    head = source.head()
    if not all(map(_CLEAR_LIST.fullmatch, _first_lines(head))):
        return False
    rows = [line.fields for line in islice(_rows_with_colons(head), 5000) if line.fields]
    return not {fields[0] for fields in rows}.isdisjoint(name for fields in rows for name in fields[1:])


def read(source: Source, header: bool | None) -> Listing:
    """Reads the lists. A colon or an arrow may follow each vertex. `header` skips the first line."""
    with_colons = any(map(_LIST.fullmatch, _first_lines(source.head())[bool(header) :]))
    rows = _rows_with_colons(source) if with_colons else edge_rows.rows(source)
    skipped = {f"line {line.number}": "it is the header" for line in islice(rows, int(bool(header)))}
    alone: list[str] = []

    def edges() -> Iterator[Line]:
        for at, (number, fields) in enumerate(rows):
            if not fields or any(re.search(r"[()\[\]{}]", name) for name in fields):
                raise source.error("expected a vertex and its neighbours, with nothing else", number)
            if at == 0 and header is None and not with_colons and not fields[0].isdigit():
                cause = f"the first line, {quoted(' '.join(fields))}, may hold headings"
                raise source.error(f"{cause}: add problem.header=true or problem.header=false", number)
            alone.extend(fields if len(fields) == 1 else ())
            neighbours = (name.strip() for field in fields[1:] for name in re.split("[,;]", field))
            yield from (Line(number, [fields[0], name]) for name in neighbours)

    ends = vertices.ends_of(source, edges())
    ends = vertices.Ends(list(dict.fromkeys(ends.names + alone)), ends.edges)
    if name := vertices.compound_name(set(ends.names)):
        raise source.error(f"{quoted(name)} may be one vertex or several: separate all vertices in the same way")
    return Listing("a list of neighbours for each vertex", *vertices.labelled(source, ends), skipped)


def _first_lines(head: Source) -> list[str]:
    return [text for _, text in islice(edge_rows.statements(head), edge_rows.TITLE_ROWS)]


def _rows_with_colons(source: Source) -> Iterator[Line]:
    """Yields each line as its vertex and its neighbours, and with no fields if it is no such list."""
    has_commas = any(re.search("[,;]", text) for _, text in edge_rows.statements(source))
    for number, text in edge_rows.statements(source):
        if (match := _LIST.fullmatch(text)) is None:
            yield Line(number, [])
            continue
        vertex, rest = match.groups()
        rest = re.sub(r"^\s*[\[{](.*)[\]}],?\s*$", r"\1", rest)
        separator = "[,;]" if has_commas or " " in vertex.strip() else r"\s"
        names = (name.strip().strip("'\"") for name in (vertex, *re.split(separator, rest)))
        yield Line(number, [name for name in names if name])
