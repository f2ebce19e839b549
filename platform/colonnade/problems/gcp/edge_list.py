"""Reads edge lists: two vertices on each line, as numbers or names, perhaps under headings or a line of counts."""

import re
from collections.abc import Iterable, Iterator
from itertools import chain, islice

import numpy as np

from colonnade.problems.gcp import edge_rows
from colonnade.problems.gcp.instance import MAX_EDGES, MAX_VERTICES
from colonnade.problems.gcp.listing import Listing
from colonnade.problems.gcp.vertices import Ends, compound_name, ends_of, joined, labelled, no_edge
from colonnade.problems.text import Line, is_number, quoted
from colonnade.source import HEAD_BYTES, Source

_SWITCH = re.compile(r"(?:is)?(?:enabled|disabled|(?:in)?active|include|exclude|ignore|conflict|adjacent)[ds]?")
_VERTEX = re.compile(r"(?:vertex|node|exam|course|target|neighbou?r)s?[\dc]?|[vn]\d")
_SUFFIXES = (".edges", ".edgelist", ".el")
_SETTLE = "add problem.header=true if it is a header, or problem.header=false if it is an edge"


def recognises(source: Source) -> bool:
    """Returns whether the file has the headings or the suffix of an edge list, or two columns that look like a graph.

    Two columns alone are not enough, since a cut list has them too.
    """
    head = list(islice(edge_rows.rows(source.head()), 5000))
    rows = [line.fields for line in head[: len(head) - (len(source.data) > HEAD_BYTES)]]
    if edge_rows.find_headings(head[:-1]) is not None:
        return True
    edges = [fields for fields in rows[1:] if len(fields) > 1]
    widths = set(map(len, edges))
    if widths not in ({2}, {3}) or len(rows[0]) > 3 or (widths == {3} and not all(is_number(e[2]) for e in edges)):
        return False
    if source.name.lower().removesuffix(".gz").endswith(_SUFFIXES):
        return True
    tails, heads = ({fields[end] for fields in edges} for end in (0, 1))
    names = tails | heads
    if not all(map(is_number, names)):
        return not any(map(is_number, names)) and (4 * len(tails & heads) >= len(names) or len(names) < len(edges))
    if not all(map(is_number, rows[0])) or len(rows[1]) == 1 or not all(float(n).is_integer() for n in names):
        return False
    if widths == {3} and (len(heads) == 1 or any(fields[0] == fields[1] for fields in edges)):
        return False  # columns of a partitioning model, or costs
    if source.name.lower().endswith(".csv") and "0" not in names and 4 * len(tails) > 3 * len(edges):
        return False  # a list of widths and demands, in which few widths repeat
    is_numbered = max(map(float, names)) <= len(names) + 2
    return is_numbered or (4 * len(tails & heads) >= len(names) and len(edges) > 2)


def read(source: Source, header: bool | None) -> Listing:
    """Reads the edges. `header` says whether the first line is a header, or is None if the file must show it."""
    if max(source.data.count(b"\n"), source.data.count(b"\r")) > MAX_EDGES + 1:
        raise source.error(f"the file is past the limit of {MAX_EDGES:,} lines for an edge list")
    rows = edge_rows.rows(source)
    head = list(islice(rows, edge_rows.TITLE_ROWS))
    if not head:
        raise source.error("the file lists no edge")
    if header is not False and (at := edge_rows.find_headings(head)) is not None:
        listing = _read_table(source, head[at], chain(head[at + 1 :], rows))
        listing.skipped.update({f"line {line.number}": "it stands above the headings" for line in head[:at]})
        return listing
    first, rows = head[0], chain(head[1:], rows)
    second = next(rows, None)
    width = len((second or first).fields)
    if width not in (2, 3) and not (width == 1 and second is None):
        raise no_edge(source, second or first)
    ends = ends_of(source, _of_width(source, chain([second] if second else [], rows), width))
    skipped = {"the third column": "weights do not change a colouring"} if width == 3 else {}
    if _is_header(source, first, ends, width) if header is None else header:
        form = f"an edge list under the header {quoted(' '.join(first.fields))}"
        return Listing(form, *labelled(source, ends, first), skipped)
    ends = joined(ends_of(source, _of_width(source, [first], max(width, 2))), ends)
    return Listing("an edge list without a header", *labelled(source, ends), skipped)


def _read_table(source: Source, headings: Line, rows: Iterator[Line]) -> Listing:
    columns = edge_rows.headed_columns(headings.fields)
    assert columns is not None
    tail, head = (headings.fields[at] for at in columns)
    others = {at: name for at, name in enumerate(headings.fields) if at not in columns}
    for name in filter(lambda name: _SWITCH.fullmatch(edge_rows.plain(name)), others.values()):
        cause = f"the column {quoted(name)} may switch edges off: keep only the true edges, and delete the column"
        raise source.error(cause, headings.number)
    weights = [at for at, name in others.items() if edge_rows.plain(name) == "weight"]

    def checked(line: Line) -> Line:
        if not max(columns) < len(line.fields) <= len(headings.fields):
            raise no_edge(source, line)
        for at in weights:
            _refuse_zero(source, line, at)
        return line

    ends = ends_of(source, map(checked, rows), columns)
    if tail in ends.names or head in ends.names:
        # In "u v" or "n1 n2" the headings may be vertices. If they come again, they are.
        if others:
            raise source.error(f"the headings {quoted(tail)} and {quoted(head)} come again further down")
        ends = joined(ends_of(source, [headings]), ends)
        return Listing("an edge list without a header", *labelled(source, ends))
    skipped = {f"the column {quoted(name)}": "it does not change a colouring" for name in others.values() if name}
    return Listing(f"an edge list in the columns {quoted(tail)} and {quoted(head)}", *labelled(source, ends), skipped)


def _refuse_zero(source: Source, line: Line, at: int) -> None:
    if at < len(line.fields) and is_number(line.fields[at]) and float(line.fields[at]) == 0:
        raise source.error("a weight of 0 may mean that there is no edge: delete the line or the weights", line.number)


def _of_width(source: Source, lines: Iterable[Line], width: int) -> Iterator[Line]:
    for line in lines:
        if len(line.fields) != width or (width == 3 and not is_number(line.fields[2])):
            raise no_edge(source, line)
        _refuse_zero(source, line, 2)
        yield line


def _is_header(source: Source, first: Line, rest: Ends, width: int) -> bool:
    """Returns whether the first line holds headings, or counts of the vertices and edges.

    Raises:
        InputError: it could also be an edge.
    """
    fields, is_numeric = first.fields, bool(rest.names) and all(map(is_number, rest.names))
    doubt = source.error(f"the first line, {quoted(' '.join(fields))}, is ambiguous: {_SETTLE}", first.number)
    if not any(map(is_number, fields[:2])):
        if len(fields) > width and set(rest.names).issuperset(fields[1:]):
            raise no_edge(source, first)
        if rest.names and not is_numeric and len(fields) == width and not set(fields[:2]) & set(rest.names):
            raise doubt
        return is_numeric or (bool(rest.names) and len(fields) != width)
    if not is_numeric or not all(field.isascii() and field.isdigit() and len(field) < 16 for field in fields):
        return False
    if len(fields) != width:
        return True
    order, size, highest = int(fields[0]), int(fields[-1]), max(map(float, rest.names))
    could_be_vertex = size <= highest + 1 and fields[0] != fields[1]
    if highest <= order and len(rest.edges) in (size, 2 * size) and not could_be_vertex:
        return True
    # With the right count of vertices and too few edges, this may be the header of a file that was cut short.
    if highest <= order and (len(rest.edges) == size or (order <= highest + 1 and size > highest + 2)):
        raise doubt
    return False


def sign_of_neighbours(source: Source, listing: Listing) -> str | None:
    """Returns what suggests that a file which was read as edges lists several neighbours on a line, if anything."""
    names = set(map(str, listing.labels))
    if name := compound_name(names):
        return f"{quoted(name)} may be a name, or part of a list of neighbours"
    # A vertex has one line in an adjacency list, so a longer file is an edge list.
    rows = list(islice(edge_rows.rows(source), min(len(names), MAX_VERTICES) + edge_rows.TITLE_ROWS + 1))
    if (at := edge_rows.find_headings(rows)) is not None:
        ends = edge_rows.headed_columns(rows[at].fields) or ()
        others = (name for column, name in enumerate(rows[at].fields) if column not in ends)
        doubts = (name for name in others if _VERTEX.fullmatch(edge_rows.plain(name)))
        return next((f"the column {quoted(name)} may hold more vertices" for name in doubts), None)
    triples = [line.fields for line in rows if len(line.fields) == 3 and is_number(line.fields[2])]
    if len(triples) < 2 or not len(triples) == len({fields[0] for fields in triples}) >= len(rows) - 1:
        return None
    could_be_vertex = [third in names and third not in (first, second) for first, second, third in triples]
    is_constant = len({fields[2] for fields in triples}) == 1 and not all(could_be_vertex)
    return (
        "the third column may hold weights or more neighbours"
        if np.mean(could_be_vertex) > 0.5 and not is_constant
        else None
    )
