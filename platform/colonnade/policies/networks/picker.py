"""The network of `gnn`: the compact policy's linear rule, and a graph network that corrects its scores."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import torch
from torch import Tensor, nn
from torch_geometric.utils import scatter

from colonnade.policies.compact import SHAPE, PickInputs
from colonnade.policies.compiled.compact import MASTER_FEATURES
from colonnade.policies.compiled.scaling import standardised
from colonnade.policies.features import Features, Graph
from colonnade.policies.networks.batch import Batch
from colonnade.policies.networks.encoder import encode, perceptron, zero_readout

HINDSIGHT = 2
"""How many numbers the critic gets about a round once its run has ended. See `RoundGraph.hindsight`."""


class PickerOutput(NamedTuple):
    """The outputs of the graph network for a batch of rounds.

    Attributes:
        corrections: [candidate], over all graphs: what the graph network adds to the linear rule's score.
        forecasts: [candidate]: how far below its pool's mean its reduced cost will end, in standard deviations.
        summaries: [graph, feature], for the critic.
    """

    corrections: Tensor
    forecasts: Tensor
    summaries: Tensor


class Picker(nn.Module):
    """A linear rule with a graph network that corrects its scores, and a critic.

    The readouts start at zero, so at first it picks as the compact policy with the weights `linear` does.
    """

    def __init__(
        self, encoder: nn.Module, features: Features, width: int, depth: int, standardise: bool = False
    ) -> None:
        super().__init__()
        self.encoder, of_round = encoder, len(features.globals)
        self._standardise = standardise
        self.linear = nn.Parameter(torch.zeros(SHAPE))
        self.head = perceptron(width + len(MASTER_FEATURES) + of_round, width, depth)
        self.correction, self.forecast = zero_readout(width), zero_readout(width)
        self.forecast_weight = nn.Parameter(torch.full((1,), 0.5))
        self.critic = nn.Sequential(perceptron(2 * width + of_round + HINDSIGHT, 32, 2), nn.Linear(32, 1))

    def forward(self, graphs: Sequence[Graph], inputs: Sequence[PickInputs]) -> PickerOutput:
        graphs = [*map(standardised, graphs)] if self._standardise else graphs
        batch = Batch.of(graphs, max(graph.candidates for graph in graphs), self.linear.device)
        rows, columns = encode(self.encoder, batch)
        own, graph = columns[batch.is_candidate], batch.column_graph[batch.is_candidate]
        against_master = own.new_tensor(np.concatenate([each.standard_features() for each in inputs]))
        hidden = self.head(torch.cat((own, against_master, batch.globals[graph]), 1))
        forecasts = self.forecast(hidden).squeeze(1)
        corrections = self.correction(hidden).squeeze(1) + self.forecast_weight * forecasts.detach()
        means = (scatter(*each, dim_size=len(batch), reduce="mean") for each in ((rows, batch.row_graph), (own, graph)))
        return PickerOutput(corrections, forecasts, torch.cat((*means, batch.globals), 1))

    def values(self, output: PickerOutput, hindsight: Tensor) -> Tensor:
        """Returns the critic's value of each graph."""
        return self.critic(torch.cat((output.summaries, hindsight), 1)).squeeze(1)
