"""Graph colouring from a graph in memory."""

from collections.abc import Hashable, Iterable, Mapping
from functools import partial
from typing import Any

import numpy as np

from colonnade.cg.arrays import IntArray
from colonnade.errors import ConfigError, notice, require
from colonnade.problems.arguments import is_missing, to_array
from colonnade.problems.gcp import names
from colonnade.problems.gcp.instance import MAX_EDGES, MAX_VERTICES, Graph
from colonnade.problems.gcp.problem import GraphColouring
from colonnade.problems.gcp.settings import GraphColouringType
from colonnade.problems.in_memory import configure


def colouring(graph: Any, vertices: Iterable[Hashable] = (), **settings: Any) -> GraphColouring:
    """Builds the problem of colouring a graph with the fewest colours. The plan names each vertex by its label.

        problem = colonnade.colouring([("Algebra", "Biology"), ("Biology", "Chemistry")])

    An edge may be repeated, in either direction. Labels such as 1 and "1", and in a DataFrame also "Ann" and
    "ANN", are refused until `similar_names` is "merge" or "keep".

    Args:
        graph: a NetworkX graph, or its edges as pairs of labels in a list, an array or a DataFrame. It may also be
            a SciPy sparse adjacency matrix, PyG's `Data` or its `edge_index` tensor. The vertices of a matrix or a
            `Data` count from 0, and their loops are ignored.
        vertices: more vertices, such as those that have no edge.
        **settings: the `problem.*` keys, such as `pool="diverse"`.

    Raises:
        ConfigError: an edge is not a pair of two different labels, a label is missing or in doubt, the graph is
            empty or past a size limit, or a setting is wrong.
    """
    require(np.iterable(vertices) and not isinstance(vertices, str | bytes), "vertices must be a list of labels")
    graph = graph.to_pandas() if hasattr(graph, "to_pandas") else graph
    nodes, edges = _nodes_and_edges(graph)
    places: dict[Hashable, int] = {}
    try:
        for label in (*nodes, *(to_array("vertices", vertices) if hasattr(vertices, "shape") else vertices)):
            places.setdefault(_label(label), len(places))
        pairs = _numbered(edges, places)
    except TypeError as error:
        raise ConfigError(f"the edges must be pairs of hashable labels: {error}") from None
    built = _graph(pairs, list(places))
    if settings.get("similar_names") is None and not hasattr(graph, "adj"):
        for first, second in names.similar_pairs(built.labels):
            # A table's text may have been typed by hand, as a file's is. A program's own strings are exact.
            is_exact = type(first) is type(second) and not hasattr(graph, "iloc")
            require(is_exact, names.doubt(first, second).replace("problem.", ""))
    return configure("colouring", partial(_problem, built), settings, GraphColouringType())


def _problem(graph: Graph, settings: GraphColouringType) -> GraphColouring:
    for key in ("header", "layout"):
        require(getattr(settings, key) is None, f"problem.{key} applies only to a graph that is read from a file")
    if settings.similar_names == "merge":
        graph = _graph(*names.merged(graph.edges(), graph.labels))
    return GraphColouring(graph, settings)


def _numbered(edges: Any, places: dict[Hashable, int]) -> IntArray:
    """Returns the edges as pairs of positions in `places`, to which it adds new labels in the order of their use."""
    if isinstance(edges, np.ndarray) and edges.dtype.kind in "iu" and edges.ndim == 2:
        labels, firsts = np.unique(edges, return_index=True)
        for label in labels[np.argsort(firsts)].tolist():
            places.setdefault(label, len(places))
        return np.array([places[label] for label in labels.tolist()], np.int64)[np.searchsorted(labels, edges)]
    listed = edges.tolist() if isinstance(edges, np.ndarray) and edges.dtype.kind != "M" else edges
    ends = (places.setdefault(label, len(places)) for edge in listed for label in _ends(edge))
    return np.fromiter(ends, np.int64).reshape(-1, 2)


def _graph(edges: IntArray, labels: list[Hashable]) -> Graph:
    _check_size(len(labels), len(edges) // 2)  # each edge may be listed in both directions
    for vertex in edges[edges[:, 0] == edges[:, 1], 0].tolist():
        raise ConfigError(f"vertex {labels[vertex]!r} is joined to itself, which no colouring could satisfy")
    graph = Graph.from_edges(len(labels), edges, labels)
    _check_size(graph.order, graph.size)
    return graph


def _check_size(order: int, size: int) -> None:
    require(1 <= order <= MAX_VERTICES, f"a graph has 1 to {MAX_VERTICES:,} vertices, not {order:,}")
    require(size <= MAX_EDGES, f"the graph is past the limit of {MAX_EDGES:,} edges")


def _nodes_and_edges(graph: Any) -> tuple[Iterable[Any], Iterable[Any]]:
    """Returns the vertices that a graph names apart from its edges, and its edges."""
    if hasattr(graph, "tocoo"):
        require(graph.shape == (graph.shape[0],) * 2, f"an adjacency matrix is square, not {graph.shape}")
        _check_size(graph.shape[0], 0)
        require(
            not np.isnan(graph.tocoo().data).any(), "the adjacency matrix holds NaN, which may or may not be an edge"
        )
        return range(graph.shape[0]), _without_loops(np.column_stack(graph.nonzero()))
    if hasattr(graph, "shape"):
        return (), _rows(graph)
    if hasattr(graph, "num_nodes"):
        return _from_pyg(graph)
    if hasattr(graph, "adj"):
        return graph.nodes, graph.edges()
    require(
        not isinstance(graph, str | bytes | dict), f"the edges must be pairs of labels, not a {type(graph).__name__}"
    )
    return (), graph


def _rows(table: Any) -> Iterable[Any]:
    """Returns the edges in an array, a tensor or a DataFrame."""
    array = to_array("graph", table)
    if hasattr(table, "detach") and array.ndim == 2 and len(array) == 2:
        require(
            array.shape != (2, 2) or array[0, 1] == array[1, 0],
            "a tensor of 2 by 2 may have an edge in each row or in each column: pass a list of pairs",
        )
        array = array.T
    require(
        array.ndim == 1 or array.shape[1:] == (2,),
        f"the edges must be pairs of labels, one in each row, but their shape is {array.shape}. Select the two "
        "columns of the ends, transpose an edge index, or pass an adjacency matrix as scipy.sparse.csr_array(matrix)",
    )
    require(array.dtype != bool, "the edges must be pairs of labels, not booleans")
    return array


def _from_pyg(data: Any) -> tuple[range, IntArray]:
    one_graph = getattr(data, "num_graphs", 1) == 1 and getattr(data, "edge_index", None) is not None
    require(one_graph, f"this {type(data).__name__} is not one graph with an edge_index")
    index = to_array("edge_index", data.edge_index)
    require(index.ndim == 2 and len(index) == 2, f"an edge_index has two rows, but its shape is {index.shape}")
    order = data.num_nodes
    _check_size(order, index.shape[1] // 2)
    require(np.all((index >= 0) & (index < order)), f"edge_index names a vertex outside 0 to {order - 1}")
    return range(order), _without_loops(index.T)


def _without_loops(arcs: IntArray) -> IntArray:
    loops = arcs[:, 0] == arcs[:, 1]
    if loops.any():
        notice("colouring: ignoring the loops: no colouring could satisfy a loop")
    return arcs[~loops]


def _ends(edge: Any) -> list[Hashable]:
    ends = [] if isinstance(edge, str | bytes | Mapping) else list(map(_label, edge))
    if len(ends) != 2:
        raise ConfigError(f"an edge is a pair of labels, not {edge!r}")
    return ends


def _label(label: Any) -> Any:
    """Returns Python's own value for a scalar of NumPy or torch, whose tensors would each count as a new vertex."""
    if type(label) in (int, str):
        return label
    if hasattr(label, "shape"):
        require(label.shape == (), f"a vertex's label is a single value, not {label!r}")
        if not isinstance(label, np.datetime64):  # its `item` may be a count of nanoseconds
            label = None if np.ma.is_masked(label) else label.item()
    require(not is_missing(label), f"a vertex needs a label, and {label} marks a missing value")
    return label
