"""Reads the DIMACS graph formats, text and binary."""

import re
from array import array
from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from colonnade.cg.arrays import IntArray
from colonnade.problems.gcp.instance import MAX_EDGES, MAX_VERTICES
from colonnade.problems.gcp.listing import Listing
from colonnade.problems.text import Line, lines, quoted, whole
from colonnade.source import Source

_FORMATS = ("edge", "edges", "col")
_GEOMETRY = ("the geometry ('d', 'v' and 'x' lines)", "the 'e' lines list every edge")
_SKIPPED = {"n": ("the vertex weights ('n' lines)", "each vertex gets one colour"), **dict.fromkeys("dvx", _GEOMETRY)}
"""The kinds of line that do not change a colouring, each with its name and the reason."""
_OPENING = re.compile(r"p (edges?|col)\b.*|p \w+ \d+ \d+|e \d+ \d+", re.IGNORECASE)
# The binary form opens with its preamble's length, on a line of its own.
_BINARY = re.compile(rb" *(\d{1,7}) *\r?\n(?=[cp]\s)")


class _Header(NamedTuple):
    line: int
    vertices: int
    edges: int


def recognises(source: Source) -> bool:
    if _BINARY.match(source.data):
        return True
    head = source.head()
    first = next(_statements(head), None)
    if first is None:  # long comments, or an edge list whose vertices all start with c
        return any(len(line.fields) != 2 for line in lines(head) if line.fields[0] in ("c", "C"))
    return _OPENING.fullmatch(" ".join(first.fields)) is not None


def read(source: Source) -> Listing:
    """Reads the text or the binary form. Vertices count from 1."""
    binary = _BINARY.match(source.data)
    return _read_binary(source, binary) if binary else _read_text(source)


def _statements(source: Source) -> Iterator[Line]:
    """Yields the lines that are not comments."""
    return (line for line in lines(source) if line.fields[0][0] not in "cC")


def _read_header(source: Source, statements: Iterator[Line]) -> _Header:
    first = next(statements, None)
    if first is None:
        raise source.error("the file ends before the line 'p edge VERTICES EDGES'")
    number, fields = first
    if len(fields) != 4 or fields[0].lower() != "p" or fields[1].lower() not in _FORMATS:
        raise source.error(f"expected 'p edge VERTICES EDGES', not {quoted(' '.join(fields))}", number)
    return _Header(
        number,
        whole(source, fields[2], number, "the number of vertices", least=1, most=MAX_VERTICES),
        whole(source, fields[3], number, "the number of edges", most=MAX_EDGES),
    )


def _read_text(source: Source) -> Listing:
    statements = _statements(source)
    header = _read_header(source, statements)
    plainly_written = {str(vertex): vertex for vertex in range(1, header.vertices + 1)}
    ends, kinds, number = array("q"), set(), header.line
    for number, fields in statements:
        kind = fields[0].lower()
        if kind == "p":
            if _read_header(source, iter([Line(number, fields)]))[1:] != header[1:]:
                raise source.error(f"this header contradicts the one on line {header.line}", number)
            continue
        if kind in _SKIPPED:
            kinds.add(kind)
            continue
        if kind != "e" or len(fields) != 3:
            raise source.error(f"expected an edge 'e U V', not {quoted(' '.join(fields))}", number)
        for field in fields[1:]:
            ends.append(plainly_written.get(field) or _vertex(source, field, number, header))
    if "x" in kinds and not ends:
        raise source.error("the 'x' lines define the edges by distances: list the edges as 'e' lines")
    edges = np.array(ends, dtype=np.int64).reshape(-1, 2) - 1
    form = "DIMACS text" + ", with a header that counts each edge twice" * _counts_twice(source, header, edges, number)
    skipped = dict(_SKIPPED[kind] for kind in sorted(kinds))
    return Listing(form, edges, range(1, header.vertices + 1), skipped)


def _vertex(source: Source, field: str, line: int, header: _Header) -> int:
    vertex = whole(source, field, line, "a vertex")
    if not 1 <= vertex <= header.vertices:
        raise source.error(f"there is no vertex {vertex}: line {header.line} declares 1 to {header.vertices}", line)
    return vertex


def _counts_twice(source: Source, header: _Header, edges: IntArray, last_line: int) -> bool:
    """Returns whether the header counts each edge twice although it is listed once.

    Raises:
        InputError: the header counts neither that, nor the edge lines, nor the distinct edges.
    """
    if len(edges) == header.edges:
        return False
    distinct = len(np.unique(np.sort(edges) @ [header.vertices, 1]))
    declared = f"{header.edges} that line {header.line} declares"
    if len(edges) < header.edges and not 2 * len(edges) == 2 * distinct == header.edges:
        raise source.error(f"the file ends after {len(edges)} edges of the {declared}", last_line)
    if len(edges) > header.edges != distinct:
        raise source.error(f"the file lists {len(edges)} edges, more than the {declared}", last_line)
    return len(edges) < header.edges


def _read_binary(source: Source, opening: re.Match[bytes]) -> Listing:
    """Reads the binary form, in which row v of the adjacency matrix has bits 0 to v, padded to whole bytes."""
    start = opening.end() + int(opening[1])
    if start > len(source.data):
        raise source.error(f"the file ends within the preamble of {int(opening[1])} bytes", 1)
    header = _read_header(source, _statements(replace(source, data=b"\n" + source.data[opening.end() : start])))
    matrix = np.frombuffer(source.data, np.uint8, offset=start)
    row_ends = np.cumsum(np.arange(header.vertices) // 8 + 1)
    if len(matrix) != row_ends[-1]:
        cause = f"the binary matrix of {header.vertices} vertices takes {row_ends[-1]} bytes, not {len(matrix)}"
        raise source.error(f"{cause}: the file is cut short or was changed as text", header.line)
    # Published files count an edge once or twice. The length has shown that nothing is missing.
    count = int(np.bitwise_count(matrix).sum())
    if header.edges not in (count, 2 * count):
        raise source.error(f"the binary matrix holds {count} edges, not the {header.edges} declared", header.line)
    earlier = [np.flatnonzero(np.unpackbits(row)) for row in np.split(matrix, row_ends[:-1])]
    tails, heads = np.repeat(np.arange(header.vertices), list(map(len, earlier))), np.concatenate(earlier)
    if np.any(heads > tails):
        raise source.error("the binary matrix has bits above its diagonal: the file is damaged", header.line)
    return Listing("DIMACS binary", np.column_stack((tails, heads)), range(1, header.vertices + 1))
