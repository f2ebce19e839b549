"""Encoders, which embed the rows and columns of a master: the built-in one, and the loading of a user's own."""

from collections.abc import Mapping
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np
import torch
from torch import Tensor, nn
from torch.nn import functional
from torch_geometric.data import HeteroData
from torch_geometric.nn import GINConv

from colonnade.errors import ConfigError, require
from colonnade.policies.features import Graph
from colonnade.policies.networks.batch import COLUMN_IN_ROW, ROW_HAS_COLUMN, Batch
from colonnade.policies.reference import Reference


def perceptron(inputs: int, width: int, layers: int) -> nn.Sequential:
    """Returns linear layers of one width, each followed by a leaky ReLU."""
    sizes = pairwise([inputs, *[width] * layers])
    return nn.Sequential(*(part for size in sizes for part in (nn.Linear(*size), nn.LeakyReLU())))


def zero_readout(inputs: int) -> nn.Linear:
    """Returns a last layer that starts at zero, so that an untrained policy rates all choices alike."""
    layer = nn.Linear(inputs, 1, bias=False)
    nn.init.zeros_(layer.weight)
    return layer


class _Convolution(GINConv):
    """A GIN layer whose messages are multiplied by the weights of their edges, if the graph has any."""

    def along(self, edges: Any, sources: Tensor, targets: Tensor) -> Tensor:
        if "edge_weight" not in edges:
            return self((sources, targets), edges.edge_index)
        messages = sources[edges.edge_index[0]] * edges.edge_weight[:, None]
        return self.nn(targets.index_add(0, edges.edge_index[1], messages))


def _convolution(width: int) -> GINConv:
    # A sum over neighbours grows with the master; the norm keeps it in range on instances larger than in training.
    layers = nn.Linear(width, width), nn.LayerNorm(width), nn.ReLU(inplace=True), nn.Linear(width, width)
    return _Convolution(nn.Sequential(*layers))


class Pooled(NamedTuple):
    """The embeddings that the networks' heads read.

    Attributes:
        candidates: [graph, position, unit]. The lines beyond a pool mean nothing.
        rows: [graph, unit], the mean over the rows.
        master: [graph, unit], the mean over the master's columns, if it was asked for.
    """

    candidates: Tensor
    rows: Tensor
    master: Tensor | None


class Encoder(nn.Module):
    """A graph isomorphism network. Each layer updates the rows, then the columns, both as residuals."""

    def __init__(self, row_features: int, column_features: int, width: int, layers: int = 1) -> None:
        super().__init__()
        self.rows, self.columns = nn.Linear(row_features, width), nn.Linear(column_features, width)
        self.to_rows = nn.ModuleList(_convolution(width) for _ in range(layers))
        self.to_columns = nn.ModuleList(_convolution(width) for _ in range(layers))

    def forward(self, graph: HeteroData) -> dict[str, Tensor]:
        rows, columns = self.rows(graph["row"].x), self.columns(graph["column"].x)
        layers: list[tuple[Any, Any]] = [*zip(self.to_rows, self.to_columns, strict=True)]
        for to_rows, to_columns in layers:
            rows = rows + to_rows.along(graph[COLUMN_IN_ROW], columns, rows)
            columns = columns + to_columns.along(graph[ROW_HAS_COLUMN], rows, columns)
        return {"row": rows, "column": columns}

    def pooled(self, batch: Batch, features: Tensor, master: bool) -> Pooled:
        """Returns what pooling the output of `forward` would give, with less arithmetic."""
        to_rows: list[Any] = [layer.nn for layer in self.to_rows]
        to_columns: list[Any] = [layer.nn for layer in self.to_columns]
        # All is linear up to the first norm, so the few features are summed, and not their wide embeddings.
        of_rows, of_columns = (functional.pad(each, (0, 1), value=1.0) for each in (batch.rows, features))
        embed_row, embed_column = (
            torch.cat((each.weight, each.bias[:, None]), 1) for each in (self.rows, self.columns)
        )
        first, summed = to_rows[0], torch.cat((of_rows, batch.to_rows(of_columns)), 1)
        hidden = functional.linear(summed, first[0].weight @ torch.cat((embed_row, embed_column), 1), first[0].bias)
        rows, columns = first[1:](hidden).add_(self.rows(batch.rows)), self.columns(features)

        for layer, (first, second) in enumerate(zip(to_columns, to_rows[1:], strict=False)):
            if layer == 0:  # there are fewer rows than columns, so the weights meet them before the sum
                hidden = batch.to_rows.transposed(functional.linear(rows, first[0].weight, None))
                hidden = hidden.add_(functional.linear(of_columns, first[0].weight @ embed_column, first[0].bias))
            else:
                hidden = first[0](batch.to_rows.transposed(rows).add_(columns))
            columns = first[1:](hidden).add_(columns)
            rows = second(batch.to_rows(columns).add_(rows)).add_(rows)

        # The last layer runs only on the columns that are read, and its linear end comes after the mean.
        hidden_of, end = to_columns[-1][:-1], to_columns[-1][-1]
        own, mean = batch.to_slots(columns), None
        if master:
            hidden = hidden_of(batch.to_rows.transposed(rows).add_(columns))
            shown = batch.master_means(features.new_ones(len(features), 1))
            mean = batch.master_means(columns) + shown * end(batch.master_means(hidden))
            hidden = batch.to_slots(hidden)
        else:
            hidden = hidden_of(own + batch.rows_to_slots(rows))
        return Pooled((own + end(hidden)).unflatten(0, batch.offered.shape), batch.row_means(rows), mean)


def encode(encoder: nn.Module, batch: Batch, features: Tensor | None = None) -> tuple[Tensor, Tensor]:
    """Returns the embeddings of the rows and of the columns. `features` replaces those of the batch's columns."""
    embeddings = encoder(batch.hetero_data(features))
    return embeddings["row"], embeddings["column"]


def pooled(encoder: nn.Module, batch: Batch, features: Tensor | None = None, master: bool = False) -> Pooled:
    """Encodes the batch, and pools the embeddings. `features` replaces those of the batch's columns."""
    if type(encoder) is Encoder:
        return encoder.pooled(batch, batch.columns if features is None else features, master)
    rows, columns = encode(encoder, batch, features)
    candidates = batch.to_slots(columns).unflatten(0, batch.offered.shape)
    return Pooled(candidates, batch.row_means(rows), batch.master_means(columns) if master else None)


def own_encoder(reference: Reference, row_features: int, column_features: int, width: int) -> nn.Module:
    """Builds a user's encoder and runs it once, which also gives lazy layers their sizes.

    Raises:
        ConfigError: it does not keep to the interface.
    """
    name = f"the encoder {reference.name}"
    encoder = reference.build(row_features=row_features, column_features=column_features, width=width)
    require(isinstance(encoder, nn.Module), f"{name} must be a torch.nn.Module")
    rows, columns = np.ones((2, row_features), np.float32), np.ones((3, column_features), np.float32)
    edges, nothing = np.array([[0, 1, 2, 2], [0, 1, 0, 1]]), np.zeros((1, 1, 0), np.float32)
    graph = Graph(rows, columns, edges, nothing, nothing[0, 0], np.ones(4, np.float32))
    try:
        with torch.no_grad():
            output = encoder.eval()(Batch([graph], 1).hetero_data())
    except Exception as error:
        raise ConfigError(f"{name} fails on a small graph: {type(error).__name__}: {error}") from error
    for kind, count in (("row", len(rows)), ("column", len(columns))):
        found = output.get(kind) if isinstance(output, Mapping) else None
        shape = list(found.shape) if isinstance(found, Tensor) else "no such tensor"
        require(
            shape == [count, width],
            f'{name} must return a dict whose "{kind}" is [{kind}s, width], here {[count, width]}, and gave {shape}',
        )
    return encoder.train()
