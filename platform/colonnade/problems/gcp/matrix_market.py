"""Reads a graph from its adjacency matrix in MatrixMarket form, through SciPy."""

import io
import re

import numpy as np

from colonnade.problems.gcp.instance import MAX_EDGES, MAX_VERTICES
from colonnade.problems.gcp.listing import Listing
from colonnade.problems.text import quoted
from colonnade.source import Source

_BANNER = re.compile(r"\s*%%?MatrixMarket\s", re.IGNORECASE)
"""The Network Repository's files have one percent sign."""
_REAL = r"-?(?:\d++\.?\d*+|\.\d++)(?:[eE][+-]?\d{1,3})?"
_VALUES = {"pattern": [], "integer": [r"-?\d++"], "unsigned-integer": [r"\d++"], "complex": [_REAL, _REAL]}


def recognises(source: Source) -> bool:
    return _BANNER.match(source.head().text()) is not None


def read(source: Source) -> Listing:
    """Reads each entry that is off the diagonal and not zero as an edge, on either side of the diagonal."""
    from scipy.io import mminfo, mmread
    from scipy.sparse import coo_array

    # SciPy takes neither plus signs nor comments among the entries.
    text = _BANNER.sub("%%MatrixMarket ", source.text().replace("\xa0", " "), 1)
    text = re.sub(r"(?<=\s)\+(?=[\d.])|(?<=\n)[ \t]*%.*", "", text) + "\n"
    content = text.encode()
    try:
        order, width, entries, layout, field, symmetry = mminfo(io.BytesIO(content))
        _check_size(source, order, width, entries)
        count = _count_entries(source, text, layout, field)
        # SciPy does not notice that a symmetric array is cut short.
        triangle = order * (order + (-1 if symmetry == "skew-symmetric" else 1)) // 2
        if layout == "array" and symmetry != "general" and count != triangle:
            raise ValueError(f"it has {count:,} entries, not {triangle:,}")
        matrix = coo_array(mmread(io.BytesIO(content), spmatrix=False))
    except (ValueError, OverflowError) as error:
        raise source.error(f"the matrix is malformed: {error}") from None
    edges, skipped = np.column_stack((matrix.row, matrix.col)).astype(np.int64), {}
    is_edge = edges[:, 0] != edges[:, 1]
    if not is_edge.all():
        skipped["the diagonal"] = "a vertex is not its own neighbour"
    if np.any(matrix.data[is_edge] == 0):
        skipped["the entries whose value is 0"] = "they are not edges"
    form = "a MatrixMarket adjacency matrix, each entry other than 0 an undirected edge"
    return Listing(form, edges[is_edge & (matrix.data != 0)], range(1, order + 1), skipped)


def _check_size(source: Source, order: int, width: int, entries: int) -> None:
    """Refuses a size before SciPy allocates it."""
    if order != width:
        raise source.error(f"an adjacency matrix is square, and this one is {order:,} by {width:,}")
    if not 1 <= order <= MAX_VERTICES:
        raise source.error(f"the graph has {order:,} vertices, and the limits are 1 and {MAX_VERTICES:,}")
    if entries > 2 * MAX_EDGES:
        raise source.error(f"{entries:,} entries are past the limit of {MAX_EDGES:,} edges")


def _count_entries(source: Source, text: str, layout: str, field: str) -> int:
    """Counts the entries, and refuses text at the end of one. SciPy would read the value 0,5 as 0."""
    sizes = re.search(r"\n[ \t]*\S.*", text)
    assert sizes is not None
    entry = r"[ \t]+".join([r"\d++"] * 2 * (layout == "coordinate") + _VALUES.get(field, [_REAL]))
    if wrong := re.compile(rf"\n(?![ \t]*+(?:{entry})?[ \t]*+(?:\n|\Z))(.*)", re.ASCII).search(text, sizes.end()):
        line = text.count("\n", 0, wrong.end()) + 1
        raise source.error(f"expected an entry of a {field} matrix, not {quoted(wrong[1])}", line)
    return re.subn(r"\n[ \t]*+\S.*", "", text[sizes.end() :])[1]
