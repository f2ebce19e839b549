"""The network of `gnn`: the compact policy's linear rule, and a graph network that corrects its scores."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import torch
from torch import Tensor, nn

from colonnade.policies.compact import SHAPE, PickInputs
from colonnade.policies.compiled.compact import MASTER_FEATURES
from colonnade.policies.compiled.scaling import standardised
from colonnade.policies.features import Features, Graph
from colonnade.policies.networks.batch import Batch
from colonnade.policies.networks.encoder import perceptron, pooled, zero_readout

HINDSIGHT = 2
"""How many numbers the critic gets about a round once its run has ended. See `RoundGraph.hindsight`."""


class PickerOutput(NamedTuple):
    """The outputs of the graph network for a batch of rounds.

    Attributes:
        corrections: [graph, position]: what the graph network adds to the linear rule's score.
        forecasts: [graph, position]: how far below its pool's mean a reduced cost will end, in standard deviations.
        summaries: [graph, feature], for the critic.
        standard_features: [graph, position, feature], those that the linear rule weighs.
        offered: [graph, position] whether the pool has a candidate there.
    """

    corrections: Tensor
    forecasts: Tensor
    summaries: Tensor
    standard_features: Tensor
    offered: Tensor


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
        batch = Batch(graphs, max(graph.candidates for graph in graphs), self.linear.device)
        own, rows, _ = pooled(self.encoder, batch)
        table = np.zeros((*batch.offered.shape, len(MASTER_FEATURES)), np.float32)
        for line, each in zip(table, inputs, strict=True):
            line[: len(each.pool)] = each.standard_features()
        standard = batch.tensor(table)
        hidden = self.head(torch.cat((own, standard, batch.globals[:, None].expand(-1, own.shape[1], -1)), 2))
        forecasts = self.forecast(hidden).squeeze(2)
        corrections = self.correction(hidden).squeeze(2) + self.forecast_weight * forecasts.detach()
        summaries = torch.cat((rows, batch.pool_means(own), batch.globals), 1)
        return PickerOutput(corrections, forecasts, summaries, standard, batch.offered)

    def values(self, output: PickerOutput, hindsight: Tensor) -> Tensor:
        """Returns the critic's value of each graph."""
        return self.critic(torch.cat((output.summaries, hindsight), 1)).squeeze(1)
