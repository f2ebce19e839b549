"""The network that `trainer=branching` trains."""

from collections.abc import Sequence

import numpy as np
import torch
from torch import Tensor, nn
from torch_geometric.nn import SAGEConv

from colonnade.policies.branching.graph import COLUMN_FEATURES, DECISION_FEATURES, BranchingGraph
from colonnade.policies.folder import Weights


class BranchingNetwork(nn.Module):
    """Passes messages from the decisions to the columns and back, and scores a candidate from its two decisions."""

    def __init__(self, width: int) -> None:
        super().__init__()
        self.decisions, self.columns = nn.Linear(len(DECISION_FEATURES), width), nn.Linear(len(COLUMN_FEATURES), width)
        self.to_columns, self.to_decisions = SAGEConv(width, width), SAGEConv(width, width)
        self.pairs, self.readout = nn.Linear(2 * width, width), nn.Linear(width, 1, bias=False)

    def forward(self, graphs: Sequence[BranchingGraph]) -> Tensor:
        """Returns the scores of the candidates of all the graphs, in order."""
        decisions = self.decisions(_joined([graph.decisions for graph in graphs])).relu()
        columns = self.columns(_joined([graph.columns for graph in graphs])).relu()
        sizes = np.array([graph.edges.shape for graph in graphs])
        starts = sizes.cumsum(axis=0) - sizes
        edges = _joined([np.argwhere(graph.edges) + start for graph, start in zip(graphs, starts, strict=True)]).T
        columns = columns + self.to_columns((decisions, columns), edges).relu()
        decisions = decisions + self.to_decisions((columns, decisions), edges.flip(0)).relu()
        scores: Tensor = self.readout(self.pairs(decisions.reshape(len(decisions) // 2, -1)).relu())
        return scores[:, 0]

    def weights(self) -> Weights:
        """Returns a copy of the weights, for `Ranker`."""
        return {name: values.numpy().copy() for name, values in self.state_dict().items()}


def _joined(tables: list[np.ndarray]) -> Tensor:
    return torch.from_numpy(np.concatenate(tables))
