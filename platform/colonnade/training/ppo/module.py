"""The random actions and the loss of `trainer=ppo`."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import torch
from torch import Tensor

from colonnade.policies.compiled.networks import CompiledActor
from colonnade.policies.compiled.subsets import draw
from colonnade.policies.features import Graph
from colonnade.policies.folder import WeightReader
from colonnade.training.environment import Observation
from colonnade.training.rllib.module import Fragment
from colonnade.training.rllib.ppo import Decision, PpoModule

_CACHED_NUMBERS = 2**19
"""About the size of the embeddings up to which a CPU keeps its speed."""


class SubsetModule(PpoModule):
    """An action is the number of a subset, and a note holds its log probability and the critic's value."""

    settings: Any

    def in_numba(self, reader: WeightReader) -> CompiledActor:
        assert self.policy.features is not None
        return CompiledActor(self.settings.network, self.policy.features, self.network.subsets, reader)

    def explore(self, observations: Sequence[Observation], rng: np.random.Generator) -> list[tuple[Any, Any]]:
        choices = []
        for logits, value in self._outputs([each["graph"] for each in observations]):
            action, chance = draw(logits, 1 - rng.random())
            choices.append((action, ((chance,), value)))
        return choices

    def samples(self, fragments: Sequence[Fragment]) -> list[Decision]:
        ends = iter(self._outputs([each.observations[-1]["graph"] for each in fragments if not each.terminated]))
        decisions = []
        for fragment in fragments:
            chances, values = zip(*fragment.notes, strict=True)
            decisions += self.decisions(fragment, chances, [*values, 0.0 if fragment.terminated else next(ends)[1]])
        return decisions

    def losses(self, samples: Sequence[Decision]) -> dict[str, Tensor]:
        logits, values = self._in_torch([each.graph for each in samples])
        chances = logits.log_softmax(1)
        taken = chances.gather(1, self.stacked(samples, "action")[:, None])
        return self.ppo_losses(samples, taken, -(chances.exp() * chances).sum(1), values)

    def _outputs(self, graphs: Sequence[Graph]) -> list[tuple[np.ndarray, float]]:
        if self.compiled or not graphs:
            return [self.compiled.outputs(graph) for graph in graphs]
        logits, values = self._in_torch(graphs)
        return list(zip(logits.numpy(), values.tolist(), strict=True))

    def _in_torch(self, graphs: Sequence[Graph]) -> tuple[Tensor, Tensor]:
        """Returns the logits and the values. A user's encoder gets all graphs at once, since it may normalise them."""
        shape, network = self.settings.network, self.network
        numbers = shape.width * sum(len(graph.rows) + len(graph.columns) for graph in graphs)
        parts = max(round(numbers / _CACHED_NUMBERS), 1) if shape.stock and self.device.type == "cpu" else 1
        size = -(-len(graphs) // parts)
        embedded = (network.embed(graphs[first : first + size]) for first in range(0, len(graphs), size))
        logits, values = zip(*((network.logits(each), network.values(each)) for each in embedded), strict=True)
        return torch.cat(logits), torch.cat(values)
