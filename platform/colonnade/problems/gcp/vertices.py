"""Numbers the vertices that the lines of an edge list or an adjacency list name."""

import re
from array import array
from collections.abc import Hashable, Iterable, Sequence
from decimal import Decimal
from typing import NamedTuple

import numpy as np

from colonnade.cg.arrays import IntArray
from colonnade.problems.gcp.instance import MAX_EDGES, MAX_VERTICES
from colonnade.problems.text import Line, is_number, quoted
from colonnade.source import Source

_MISSING = re.compile(r"#?[Nn]/[Aa]|NaN|nan|null|NULL|#[A-Z/0]+[!?]|[-?]")


class Ends(NamedTuple):
    """The distinct names in the order of their first use, and each edge as two positions among them."""

    names: list[str]
    edges: IntArray


def no_edge(source: Source, line: Line) -> Exception:
    """Returns the error for a line that is not an edge."""
    hint = "If each line is a vertex and its neighbours, add problem.layout=neighbours"
    return source.error(f"expected an edge, as two vertices, not {quoted(' '.join(line.fields))}. {hint}", line.number)


def ends_of(source: Source, lines: Iterable[Line], columns: tuple[int, int] = (0, 1)) -> Ends:
    """Reads one edge from these columns of each line."""
    places: dict[str, int] = {}
    ends = array("q")
    for line in lines:
        ends.extend(places.setdefault(line.fields[at], len(places)) for at in columns)
        if "" in places:
            raise no_edge(source, line)
        if len(places) > MAX_VERTICES or len(ends) > 4 * MAX_EDGES:
            limits = f"{MAX_VERTICES:,} vertices or {MAX_EDGES:,} edges"
            raise source.error(f"the graph is past the limit of {limits}", line.number)
    return Ends(list(places), np.array(ends, np.int64).reshape(-1, 2))


def joined(first: Ends, rest: Ends) -> Ends:
    places = {name: place for place, name in enumerate(dict.fromkeys(first.names + rest.names))}
    moved = np.array([places[name] for name in rest.names], np.int64)
    return Ends(list(places), np.vstack((first.edges, moved[rest.edges])))


def labelled(source: Source, ends: Ends, header: Line | None = None) -> tuple[IntArray, Sequence[Hashable]]:
    """Returns the edges and the vertices' labels. Whole numbers are sorted, and names keep the order of the file.

    A header that counts the vertices also adds those without an edge.
    """
    counts = header and all(map(is_number, header.fields)) and [float(field) for field in header.fields]
    if len(ends.names) > MAX_VERTICES:
        raise source.error(f"the graph is past the limit of {MAX_VERTICES:,} vertices")
    if not ends.names and not counts:
        raise source.error("the file lists no edge")
    if not all(map(is_number, ends.names)):
        _check_names(source, ends)
        return ends.edges, ends.names
    for name in filter(lambda name: Decimal(name) != int(Decimal(name)), ends.names):
        raise source.error(f"a vertex is a whole number or a name, not {name}")
    numbers = [int(Decimal(name)) for name in ends.names]
    known = sorted(set(numbers))
    if header and counts:
        start = 0 if known[:1] == [0] else 1
        if not max(1, len(known)) <= counts[0] <= MAX_VERTICES or not counts[0].is_integer():
            cause = f"the header declares {counts[0]:g} vertices, the edges have {len(known):,}"
            raise source.error(f"{cause}, and the limit is {MAX_VERTICES:,}", header.number)
        if len(counts) > 1 and len(ends.edges) not in (counts[-1], 2 * counts[-1]):
            raise source.error(f"the header declares {counts[-1]:g} edges, not {len(ends.edges):,}", header.number)
        if all(start <= number < start + counts[0] for number in known):
            known = list(range(start, start + int(counts[0])))
    places = {number: place for place, number in enumerate(known)}
    padded = {number: name for number, name in zip(numbers, ends.names, strict=True) if re.fullmatch(r"0\d+", name)}
    edges = np.array([places[number] for number in numbers], np.int64)[ends.edges]
    return edges, [padded.get(number, number) for number in known]


def compound_name(names: set[str]) -> str | None:
    """Returns a name that looks like several vertices, or like a vertex with the colon that opens its list."""
    for name in sorted(names):
        parts, words = re.split(r" *(?:[,;|:]|->) *", name.strip("[]{}")), name.split()
        if len(parts) > 1 and (name.endswith(":") or re.match(r"\d+: ", name) or not names.isdisjoint(parts)):
            return name
        if len(words) > 1 and names.issuperset(words):
            return name
    return None


def _check_names(source: Source, ends: Ends) -> None:
    """Refuses a mark for a missing value, and a word that occurs once among numbers."""
    words = [at for at, name in enumerate(ends.names) if not is_number(name)]
    uses = np.bincount(ends.edges.ravel(), minlength=len(ends.names))
    for at in words:
        if _MISSING.fullmatch(ends.names[at]) or (4 * len(words) < len(ends.names) and uses[at] <= 1):
            raise source.error(f"{quoted(ends.names[at])} is not a vertex like the others: mend or delete its line")
