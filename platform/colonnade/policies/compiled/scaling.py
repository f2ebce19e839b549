"""Scaling a graph's features, in the same way for torch and for the compiled networks."""

from colonnade.policies.compiled import layers
from colonnade.policies.features.graph import Graph


def standardised(graph: Graph) -> Graph:
    """Standardises the features of the rows and columns. Late in a run, their raw values differ too little."""
    rows, columns = layers.standardise(graph.rows.copy()), layers.standardise(graph.columns.copy())
    return Graph(rows, columns, graph.edges, graph.pairs, graph.globals, graph.coefficients, graph.weights)


def min_max_scaled(graph: Graph) -> Graph:
    """Scales each feature of the rows and columns to [0, 1], as Chi et al. do."""
    rows, columns = layers.min_max(graph.rows), layers.min_max(graph.columns)
    return Graph(rows, columns, graph.edges, graph.pairs, graph.globals, graph.coefficients, graph.weights)
