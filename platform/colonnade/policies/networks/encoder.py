"""Encoders, which embed the rows and columns of a master: the built-in one, and the loading of a user's own."""

from collections.abc import Mapping
from itertools import pairwise

import numpy as np
import torch
from torch import Tensor, nn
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


def _convolution(width: int) -> GINConv:
    # A sum over neighbours grows with the master; the norm keeps it in range on instances larger than in training.
    return GINConv(nn.Sequential(nn.Linear(width, width), nn.LayerNorm(width), nn.ReLU(), nn.Linear(width, width)))


class Encoder(nn.Module):
    """A graph isomorphism network. Each layer updates the rows, then the columns, both as residuals."""

    def __init__(self, row_features: int, column_features: int, width: int, layers: int = 1) -> None:
        super().__init__()
        self.rows, self.columns = nn.Linear(row_features, width), nn.Linear(column_features, width)
        self.to_rows = nn.ModuleList(_convolution(width) for _ in range(layers))
        self.to_columns = nn.ModuleList(_convolution(width) for _ in range(layers))

    def forward(self, graph: HeteroData) -> dict[str, Tensor]:
        rows, columns = self.rows(graph["row"].x), self.columns(graph["column"].x)
        for to_rows, to_columns in zip(self.to_rows, self.to_columns, strict=True):
            rows = rows + to_rows((columns, rows), graph[COLUMN_IN_ROW].edge_index)
            columns = columns + to_columns((rows, columns), graph[ROW_HAS_COLUMN].edge_index)
        return {"row": rows, "column": columns}


def encode(encoder: nn.Module, batch: Batch) -> tuple[Tensor, Tensor]:
    """Returns the embeddings of the rows and of the columns."""
    embeddings = encoder(batch.hetero_data())
    return embeddings["row"], embeddings["column"]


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
            output = encoder.eval()(Batch.of([graph], 1).hetero_data())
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
