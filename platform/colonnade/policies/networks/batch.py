"""Joining many graphs into one disjoint graph of tensors."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import torch
from torch import Tensor
from torch_geometric.data import HeteroData

from colonnade.policies.features.graph import Graph

COLUMN_IN_ROW, ROW_HAS_COLUMN = ("column", "in", "row"), ("row", "has", "column")


@dataclass(frozen=True, eq=False)
class Batch:
    """Several graphs as one. Rows and columns are numbered through all of them, and pools are padded to one length.

    Attributes:
        row_graph, column_graph: the graph of each row and column.
        is_candidate: for each column.
        offered: [graph, position] whether the pool has a candidate there.
        pairs: [graph, position, position, feature]; 0 beyond the pool.
    """

    rows: Tensor
    columns: Tensor
    edges: Tensor
    coefficients: Tensor
    globals: Tensor
    row_graph: Tensor
    column_graph: Tensor
    is_candidate: Tensor
    offered: Tensor
    pairs: Tensor

    @classmethod
    def of(cls, graphs: Sequence[Graph], pool_size: int, device: torch.device | None = None) -> "Batch":
        sizes = [(len(graph.columns), len(graph.rows), graph.edges.shape[1], graph.candidates) for graph in graphs]
        columns, rows, edges, candidates = np.array(sizes).T
        firsts = np.stack((columns.cumsum() - columns, rows.cumsum() - rows))
        pairs = np.zeros((len(graphs), pool_size, pool_size, graphs[0].pairs.shape[-1]), np.float32)
        for table, graph in zip(pairs, graphs, strict=True):
            table[: graph.candidates, : graph.candidates] = graph.pairs
        numbers = np.arange(len(graphs))
        arrays = {
            "rows": np.concatenate([graph.rows for graph in graphs]),
            "columns": np.concatenate([graph.columns for graph in graphs]),
            "edges": np.concatenate([graph.edges for graph in graphs], axis=1) + firsts.repeat(edges, axis=1),
            "coefficients": np.concatenate([_coefficients(graph) for graph in graphs])[:, None],
            "globals": np.stack([graph.globals for graph in graphs]),
            "row_graph": numbers.repeat(rows),
            "column_graph": numbers.repeat(columns),
            "is_candidate": np.arange(columns.sum()) >= (columns.cumsum() - candidates).repeat(columns),
            "offered": np.arange(pool_size) < candidates[:, None],
            "pairs": pairs,
        }
        return cls(**{name: torch.as_tensor(array, device=device) for name, array in arrays.items()})

    def __len__(self) -> int:
        return len(self.globals)

    def hetero_data(self) -> HeteroData:
        """Returns the graph in the form that an encoder gets."""
        graph = HeteroData()
        graph["row"].update({"x": self.rows, "batch": self.row_graph})
        graph["column"].update({"x": self.columns, "batch": self.column_graph, "is_candidate": self.is_candidate})
        graph[COLUMN_IN_ROW].update({"edge_index": self.edges, "edge_attr": self.coefficients})
        graph[ROW_HAS_COLUMN].update({"edge_index": self.edges.flip(0), "edge_attr": self.coefficients})
        return graph

    def padded(self, by_candidate: Tensor) -> Tensor:
        """Reshapes [candidate, feature] to [graph, position, feature], with zeros beyond each pool."""
        table = by_candidate.new_zeros(*self.offered.shape, by_candidate.shape[-1])
        table[self.offered] = by_candidate
        return table


def _coefficients(graph: Graph) -> np.ndarray:
    """Returns NaN for old demonstrations that lack them. Only the built-in encoder, which reads none, gets these."""
    return np.full(graph.edges.shape[1], np.nan, np.float32) if graph.coefficients is None else graph.coefficients
