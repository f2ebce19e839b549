"""Scaling a graph's features, in the same way for torch and for the compiled networks."""

from colonnade.policies.compiled import layers
from colonnade.policies.features.graph import Graph


def standardised(graph: Graph) -> Graph:
    """Late in a run, duals and reduced costs differ too little for a network to tell them apart as they are."""
    rows, columns = layers.standardise(graph.rows.copy()), layers.standardise(graph.columns.copy())
    return Graph(rows, columns, graph.edges, graph.pairs, graph.globals, graph.coefficients)
