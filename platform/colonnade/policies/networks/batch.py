"""Joining many graphs into one disjoint graph of tensors."""

from collections.abc import Sequence
from functools import cached_property

import numpy as np
import torch
from torch import Tensor
from torch_geometric.data import HeteroData

from colonnade.cg.arrays import IntArray
from colonnade.policies.features.graph import Graph
from colonnade.policies.networks.sums import Sums

COLUMN_IN_ROW, ROW_HAS_COLUMN = ("column", "in", "row"), ("row", "has", "column")


class Batch:
    """Several graphs as one. Rows and columns are numbered through all of them, and pools are padded to one length.

    A tensor is made, and copied to the device, only when a network asks for it. Each position of each padded pool is
    called a slot.

    Attributes:
        sizes: the number of candidates in each pool.
        offered: [graph, position] whether the pool has a candidate there.
    """

    def __init__(self, graphs: Sequence[Graph], pool_size: int, device: torch.device | None = None) -> None:
        self.graphs, self.device = graphs, device
        counts = [(len(graph.columns), len(graph.rows), graph.edges.shape[1], graph.candidates) for graph in graphs]
        columns, rows, edges, self.sizes = np.array(counts).T
        firsts = np.stack((columns.cumsum() - columns, rows.cumsum() - rows))
        self._edges = np.concatenate([graph.edges for graph in graphs], axis=1) + firsts.repeat(edges, axis=1)
        self._weights = np.concatenate([*map(_weights, graphs)]) if any(g.weights is not None for g in graphs) else None
        self._row_graph, self._column_graph = (np.arange(len(graphs)).repeat(each) for each in (rows, columns))
        # A column's position in its pool is negative for the master's columns.
        self._position = np.arange(columns.sum()) - (columns.cumsum() - self.sizes).repeat(columns)
        self._slot = self._column_graph * pool_size + self._position
        self.rows = self.tensor(np.concatenate([graph.rows for graph in graphs]))
        self.columns = self.tensor(np.concatenate([graph.columns for graph in graphs]))
        self.offered = self.tensor(np.arange(pool_size) < self.sizes[:, None])

    def __len__(self) -> int:
        return len(self.graphs)

    def tensor(self, array: np.ndarray) -> Tensor:
        """Copies an array to the batch's device."""
        return torch.as_tensor(array, device=self.device)

    @cached_property
    def globals(self) -> Tensor:
        return self.tensor(np.array([graph.globals for graph in self.graphs]))

    @cached_property
    def pairs(self) -> Tensor:
        """[graph, position, position, feature]; 0 beyond the pool."""
        size = self.offered.shape[1]
        pairs = np.zeros((len(self), size, size, self.graphs[0].pairs.shape[-1]), np.float32)
        for table, graph in zip(pairs, self.graphs, strict=True):
            table[: graph.candidates, : graph.candidates] = graph.pairs
        return self.tensor(pairs)

    @cached_property
    def to_rows(self) -> Sums:
        """Sums the columns of each row."""
        return Sums.of(self._edges[1], self._edges[0], (len(self.rows), len(self.columns)), self.device, self._weights)

    @cached_property
    def rows_to_slots(self) -> Sums:
        """Sums the rows of each slot's candidate."""
        offered = self._position[self._edges[0]] >= 0
        (column, row), weights = self._edges[:, offered], None if self._weights is None else self._weights[offered]
        return Sums.of(self._slot[column], row, (self.offered.numel(), len(self.rows)), self.device, weights)

    @cached_property
    def to_slots(self) -> Sums:
        """Takes the line of each slot's candidate from a table of all columns, and zeros beyond each pool."""
        candidates = np.flatnonzero(self._position >= 0)
        return Sums.of(self._slot[candidates], candidates, (self.offered.numel(), len(self.columns)), self.device)

    def row_means(self, table: Tensor) -> Tensor:
        """Averages a table of all rows within each graph."""
        sums, counts = self._of_rows
        return sums(table) / counts

    def master_means(self, table: Tensor) -> Tensor:
        """Averages a table of all columns over each graph's master. A graph that shows none of it gets zeros."""
        sums, counts = self._of_master
        return sums(table) / counts

    def pool_means(self, table: Tensor) -> Tensor:
        """Averages a table of the shape [graph, position, feature] over each pool."""
        return (table * self.offered[..., None]).sum(1) / self.offered.sum(1, keepdim=True)

    @cached_property
    def _of_rows(self) -> tuple[Sums, Tensor]:
        return self._by_graph(self._row_graph, np.arange(len(self.rows)))

    @cached_property
    def _of_master(self) -> tuple[Sums, Tensor]:
        return self._by_graph(self._column_graph, np.flatnonzero(self._position < 0))

    def _by_graph(self, graph: IntArray, lines: IntArray) -> tuple[Sums, Tensor]:
        """Returns the map that sums these lines within each graph, and their numbers."""
        counts = np.bincount(graph[lines], minlength=len(self)).clip(min=1).astype(np.float32)
        return Sums.of(graph[lines], lines, (len(self), len(graph)), self.device), self.tensor(counts[:, None])

    def hetero_data(self, columns: Tensor | None = None) -> HeteroData:
        """Returns the graph in the form that an encoder gets. `columns` replaces the features of the columns."""
        graph, of_rows, of_columns, edges, coefficients = HeteroData(), *self._structure
        graph["row"].update({"x": self.rows, **of_rows})
        graph["column"].update({"x": self.columns if columns is None else columns, **of_columns})
        graph[COLUMN_IN_ROW].update({"edge_index": edges, "edge_attr": coefficients})
        graph[ROW_HAS_COLUMN].update({"edge_index": edges.flip(0), "edge_attr": coefficients})
        if self._weights is not None:
            graph[COLUMN_IN_ROW].edge_weight = graph[ROW_HAS_COLUMN].edge_weight = self._edge_weights
        return graph

    @cached_property
    def _edge_weights(self) -> Tensor:
        assert self._weights is not None
        return self.tensor(self._weights)

    @cached_property
    def _structure(self) -> tuple[dict[str, Tensor], dict[str, Tensor], Tensor, Tensor]:
        of_columns = {"batch": self.tensor(self._column_graph), "is_candidate": self.tensor(self._position >= 0)}
        coefficients = self.tensor(np.concatenate([*map(_coefficients, self.graphs)])[:, None])
        return {"batch": self.tensor(self._row_graph)}, of_columns, self.tensor(self._edges), coefficients


def _weights(graph: Graph) -> np.ndarray:
    return np.ones(graph.edges.shape[1], np.float32) if graph.weights is None else graph.weights


def _coefficients(graph: Graph) -> np.ndarray:
    """Returns NaN for old demonstrations that lack them. Only the built-in encoder, which reads none, gets these."""
    return np.full(graph.edges.shape[1], np.nan, np.float32) if graph.coefficients is None else graph.coefficients
