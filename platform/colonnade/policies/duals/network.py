"""The network that `trainer=duals` trains. `compiled.CompiledNetwork` computes the same without torch."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import torch
from torch import Tensor, nn
from torch_geometric.nn import MessagePassing, global_mean_pool

from colonnade.policies.duals import messages
from colonnade.policies.duals.inputs import OUTPUTS, DualGraph, Names
from colonnade.policies.features import Features
from colonnade.policies.features.kernels import LEAST_SPREAD, Matrix
from colonnade.policies.networks.batch import Batch
from colonnade.policies.networks.encoder import encode
from colonnade.policies.shapes import DualShape


class _Hear(torch.autograd.Function):
    """The kernels of `messages` as a differentiable function."""

    @staticmethod
    def forward(context: Any, ends: Tensor, links: Tensor, edges: Tensor) -> Tensor:
        heard = torch.from_numpy(messages.hear(ends.numpy(force=True), links.numpy(force=True), edges.numpy()))
        context.save_for_backward(ends, links, edges, heard)
        return heard

    @staticmethod
    def backward(context: Any, slope: Tensor) -> tuple[Tensor, Tensor, None]:
        arrays = (each.numpy(force=True) for each in (*context.saved_tensors, slope.contiguous()))
        of_ends, of_links = messages.hear_backward(*arrays)
        return torch.from_numpy(of_ends), torch.from_numpy(of_links), None


class RowLayer(MessagePassing):
    """A residual layer in which a row hears the mean and the maximum of its messages, and the mean of all rows."""

    def __init__(self, width: int, edge_width: int) -> None:
        super().__init__(aggr=["mean", "max"])
        self.ends, self.links = nn.Linear(width, 2 * width), nn.Linear(edge_width, width, bias=False)
        self.hidden, self.overall = nn.Linear(3 * width, width), nn.Linear(width, width, bias=False)
        self.change = nn.Linear(width, width)

    def forward(self, rows: Tensor, edges: Tensor, links: Tensor, graph_of: Tensor, fused: bool) -> Tensor:
        ends, links = self.ends(rows), self.links(links)
        if fused:
            heard = _Hear.apply(ends, links, edges)
        else:
            heard = self.propagate(edges.long(), x=ends.chunk(2, dim=1), links=links)
        overall = self.overall(global_mean_pool(rows, graph_of)).index_select(0, graph_of)
        return rows + self.change((self.hidden(torch.cat((rows, heard), dim=1)) + overall).relu())

    def message(self, x_j: Tensor, x_i: Tensor, links: Tensor) -> Tensor:
        return (x_j + x_i + links).relu()


class _Standardised(nn.Linear):
    """A linear layer whose inputs are first shifted and scaled by their statistics in the training data."""

    mean: Tensor
    scale: Tensor

    def __init__(self, inputs: int, outputs: int) -> None:
        super().__init__(inputs, outputs)
        self.register_buffer("mean", torch.zeros(inputs))
        self.register_buffer("scale", torch.ones(inputs))

    def measure(self, table: Matrix) -> None:
        if len(table):
            self.mean.copy_(torch.from_numpy(table.mean(axis=0, dtype=np.float64)))
            spreads = table.std(axis=0, dtype=np.float64)
            self.scale.copy_(torch.from_numpy((spreads > 1e-6) / (spreads + LEAST_SPREAD)))  # 0 for a constant

    def forward(self, table: Tensor) -> Tensor:
        weight = self.weight * self.scale
        return nn.functional.linear(table, weight, self.bias - weight @ self.mean)


class DualNetwork(nn.Module):
    """Gives the `OUTPUTS` of each row. They are all zero before training.

    Attributes:
        spread: the mean distance from the centre to the optimal duals in the training data. It scales the changes.
    """

    spread: Tensor

    def __init__(self, shape: DualShape, features: Features, names: Names) -> None:
        super().__init__()
        width = shape.width
        self.rows, self.edges = _Standardised(len(names.rows), width), _Standardised(len(names.edges), shape.edge_width)
        self.encoder = shape.encoder and shape.build_encoder(len(features.rows), len(features.columns))
        self.layers = nn.ModuleList(RowLayer(width, shape.edge_width) for _ in range(shape.row_layers))
        self.hidden, self.readout = nn.Linear(width, width), nn.Linear(width, len(OUTPUTS))
        nn.init.zeros_(self.readout.weight)
        nn.init.zeros_(self.readout.bias)
        self.register_buffer("spread", torch.ones(1))

    def measure(self, graphs: Sequence[DualGraph], spread: float) -> None:
        """Sets the scales of the inputs and the outputs."""
        self.spread.fill_(spread)
        self.rows.measure(np.concatenate([graph.rows for graph in graphs]))
        self.edges.measure(np.concatenate([graph.edge_features for graph in graphs]))

    def forward(self, graphs: Sequence[DualGraph], fused: bool = True) -> Tensor:
        """Returns a line for each row of all the graphs. With `fused`, a CPU passes the messages in numba."""
        device = self.readout.weight.device
        sizes = np.array([len(graph.rows) for graph in graphs], np.int32)
        firsts = sizes.cumsum(dtype=np.int32) - sizes
        arrays = (
            np.concatenate([graph.rows for graph in graphs]),
            np.concatenate([graph.edges + first for graph, first in zip(graphs, firsts, strict=True)], axis=1),
            np.concatenate([graph.edge_features for graph in graphs]),
            np.arange(len(graphs)).repeat(sizes),
        )
        table, edges, edge_features, graph_of = (torch.as_tensor(each, device=device) for each in arrays)
        rows, links = self.rows(table), self.edges(edge_features).relu()
        if isinstance(self.encoder, nn.Module):
            masters = [graph.master for graph in graphs if graph.master is not None]
            rows = rows + encode(self.encoder, Batch(masters, max(each.candidates for each in masters), device))[0]
        for layer in self.layers:
            rows = layer(rows, edges, links, graph_of, fused and device.type == "cpu")
        outputs = self.readout(self.hidden(rows).relu())
        return torch.cat((self.spread * outputs[:, :2], outputs[:, 2:]), dim=1)

    def outputs(self, graph: DualGraph) -> Matrix:
        with torch.no_grad():
            return self.forward([graph]).numpy()
