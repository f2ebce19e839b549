"""Reads McKay's graph6 and sparse6 formats: a graph on one line, six bits in each character."""

import re

import numpy as np

from colonnade.cg.arrays import IntArray
from colonnade.problems.gcp.instance import MAX_EDGES, MAX_VERTICES
from colonnade.problems.gcp.listing import Listing
from colonnade.source import HEAD_BYTES, Source

_GRAPH = re.compile(r"(?:>>(?:graph|sparse)6<<)?(:?)(~~[?-~]{6}|~[?-~]{3}|[?-}])([?-~]*)")
"""The mark of sparse6, the number of vertices, and the edges."""
_MOST_SPARSE_CHARACTERS = 3_000_000


def recognises(source: Source) -> bool:
    """Returns whether the file has the characters of these formats, and their header, suffix or exact length."""
    words = source.head().text().split()
    graphs = [_GRAPH.fullmatch(word) for word in words[:3]]
    if words and words[0].startswith((">>graph6<<", ">>sparse6<<")):
        return True
    if not graphs or graphs[0] is None or not all(graphs):
        return False
    sparse, order, body = graphs[0].groups()
    is_cut = len(source.data) > HEAD_BYTES and len(words) == 1
    named = source.name.lower().removesuffix(".gz").endswith((".g6", ".s6", ".graph6", ".sparse6"))
    return bool(sparse) or is_cut or named or len(body) == _length(_number(order))


def read(source: Source) -> Listing:
    """Reads one graph. Its vertices count from 0, as in nauty and NetworkX."""
    first, *others = re.sub(r"6<<\s+", "6<<", source.text(), count=1).split(maxsplit=1)
    if others:
        raise source.error("the file holds more than one graph: put each in a file of its own, for data=FOLDER", 2)
    if (graph := _GRAPH.fullmatch(first)) is None:
        raise source.error("a graph in graph6 or sparse6 form has only the characters from '?' to '~'", 1)
    sparse, order, body = graph[1], _number(graph[2]), graph[3]
    if not 1 <= order <= MAX_VERTICES:
        raise source.error(f"the graph has {order:,} vertices, and the limits are 1 and {MAX_VERTICES:,}", 1)
    edges = _sparse_edges(source, "".join(graph.groups())) if sparse else _edges(source, order, body)
    return Listing(f"{'sparse6' if sparse else 'graph6'}, with vertices counted from 0", edges, range(order))


def _number(characters: str) -> int:
    digits = characters[{1: 0, 4: 1, 8: 2}[len(characters)] :]
    return sum((ord(digit) - 63) << 6 * place for place, digit in enumerate(reversed(digits)))


def _length(order: int) -> int:
    return -(order * (order - 1) // -12)


def _edges(source: Source, order: int, body: str) -> IntArray:
    """Decodes graph6, whose bits stand for the pairs (0, 1), (0, 2), (1, 2), (0, 3) and so on.

    NetworkX's reader visits every pair in Python, which is too slow for the 200 million pairs at the size limit.
    """
    if len(body) != _length(order):
        raise source.error(f"{order:,} vertices take {_length(order):,} characters in graph6, not {len(body):,}", 1)
    sixes = (np.frombuffer(body.encode(), np.uint8) - 63).astype(np.uint8)
    if np.bitwise_count(sixes).sum() > MAX_EDGES:
        raise source.error(f"the graph is past the limit of {MAX_EDGES:,} edges", 1)
    filled = np.flatnonzero(sixes)
    characters, bits = np.nonzero(np.unpackbits(sixes[filled, None], axis=1)[:, 2:])
    pairs, firsts = 6 * filled[characters] + bits, np.arange(order + 1) * np.arange(-1, order) // 2
    if np.any(pairs >= firsts[-1]):
        raise source.error("the last character has bits beyond the last pair of vertices: the file is damaged", 1)
    later = np.searchsorted(firsts, pairs, side="right") - 1
    return np.column_stack((pairs - firsts[later], later))


def _sparse_edges(source: Source, line: str) -> IntArray:
    import networkx

    if len(line) > _MOST_SPARSE_CHARACTERS:
        raise source.error(f"the graph is past the limit of {_MOST_SPARSE_CHARACTERS:,} characters for sparse6", 1)
    return np.array(list(networkx.from_sparse6_bytes(line.encode()).edges()), np.int64).reshape(-1, 2)
