"""The random actions and the loss of `trainer=gnn`.

At each turn it goes on with the chance sigmoid(best score / temperature), if it may stop, and then draws a candidate
from the softmax of the scores over the temperature. The deployed policy makes the likeliest choice of both.
"""

from collections.abc import Sequence
from typing import Any

import numpy as np
import torch
from torch import Tensor
from torch.nn import functional

from colonnade.cg.arrays import IntArray
from colonnade.policies.compact import CompactPolicy, PickInputs, Rule
from colonnade.policies.compiled.compact import MASTER_FEATURES, PICK_FEATURES
from colonnade.policies.compiled.networks import CompiledPicker
from colonnade.policies.folder import WeightReader, Weights
from colonnade.policies.networks.eager import EagerPicker
from colonnade.policies.networks.picker import PickerOutput
from colonnade.training.environment import Observation
from colonnade.training.gnn.environment import RoundGraph
from colonnade.training.gnn.pretraining import forecast_loss
from colonnade.training.rllib.module import LOSS, Fragment
from colonnade.training.rllib.ppo import Decision, PpoModule

_CHOICES_AT_ONCE = 2**19
"""Graphs go through the network in groups with about so many turns times candidates, which bounds the padding."""


def turn_log_probabilities(
    inputs: Sequence[PickInputs],
    picks: Sequence[IntArray],
    linear: Tensor,
    output: PickerOutput,
    rule: Rule,
    temperature: float,
) -> tuple[Tensor, Tensor]:
    """Returns the log probability of each turn's pick or stop (0 where there was no choice), and each entropy."""
    graphs, size = output.corrections.shape
    contexts, made = np.ones((graphs, rule.k, 3), np.float32), np.zeros((graphs, rule.k), np.float32)
    chosen, going_on = np.zeros(made.shape, np.int64), np.zeros_like(made)
    features = np.zeros((graphs, rule.k, size, len(PICK_FEATURES)), np.float32)
    closed = np.ones((graphs, rule.k, size), np.bool_)
    contexts[:, :, 2] = 2 * np.arange(rule.k) / rule.k - 1
    for at, (own, taken) in enumerate(zip(inputs, picks, strict=True)):
        if not rule.takes_all(count := len(own.pool)):
            turns = min(len(taken) + rule.stops, rule.k, count)
            features[at, :turns, :count], closed[at, :turns, :count] = (
                own.pick_features(taken, turns),
                ~own.open(taken, turns),
            )
            contexts[at, :, 1], made[at, : len(taken)], chosen[at, : len(taken)] = own.lateness, 1.0, taken
            going_on[at, 1:turns] = rule.stops * (2 * made[at, 1:turns] - 1)

    def there(array: np.ndarray) -> Tensor:
        return torch.as_tensor(array, device=linear.device)

    of_master, of_picks = (there(contexts) @ linear).tensor_split([len(MASTER_FEATURES)], 2)
    scores = of_master @ output.standard_features.mT + output.corrections[:, None]
    scores = scores + (there(features) @ of_picks[..., None])[..., 0]
    logits = (scores / temperature).masked_fill(there(closed), -1e9)
    chances, picked, signs = logits.log_softmax(2), there(made), there(going_on)
    found = chances.gather(2, there(chosen)[..., None])[..., 0] * picked
    found = found + functional.logsigmoid(signs * logits.amax(2)) * signs.abs()
    return found, -((chances.exp() * chances).sum(2) * picked).sum(1) / picked.sum(1).clamp(min=1)


class PickerModule(PpoModule):
    """An action lists the picks. Their probabilities and the values are computed once the run's end is known."""

    settings: Any
    whole_episodes = True

    def setup(self) -> None:
        super().setup()
        self.rule = Rule(**self.policy.actions)

    def load(self, weights: Weights) -> None:
        super().load(weights)
        self._linear = CompactPolicy(weights["linear"].astype(np.float64), self.rule)

    def in_numba(self, reader: WeightReader) -> CompiledPicker:
        assert self.policy.features is not None
        return CompiledPicker(self.settings.network, self.policy.features, reader)

    def explore(self, observations: Sequence[Observation], rng: np.random.Generator) -> list[tuple[Any, Any]]:
        return [(self._picks(each["graph"], rng), None) for each in observations]

    def samples(self, fragments: Sequence[Fragment]) -> list[Decision]:
        decisions = []
        for fragment in fragments:
            graphs = [each["graph"] for each in fragment.observations]
            chances, _, values, _ = self._judged(graphs, [*fragment.actions, np.zeros(1, np.int64)])
            decisions += self.decisions(fragment, list(chances.numpy()), values.tolist())
        return decisions

    def losses(self, samples: Sequence[Decision]) -> dict[str, Tensor]:
        *judged, errors = self._judged([each.graph for each in samples], [each.action for each in samples])
        losses = self.ppo_losses(samples, *judged) | {"forecast_loss": errors.sum()}
        return losses | {LOSS: losses[LOSS] + self.settings.forecast * losses["forecast_loss"]}

    def _picks(self, graph: RoundGraph, rng: np.random.Generator) -> IntArray:
        if self.rule.takes_all(graph.candidates):
            return np.arange(graph.candidates)
        corrections = (self.compiled or EagerPicker(self.network)).corrections(graph, graph.inputs)
        return self._linear.pick(graph.inputs, corrections, rng, self.settings.temperature)

    def _judged(self, graphs: Sequence[RoundGraph], picks: Sequence[IntArray]) -> list[Tensor]:
        """Returns the log probabilities, the entropies, the values, and each group's part of the forecast's loss."""
        network, counts, found = self.network, [graph.candidates for graph in graphs], []
        size = max(_CHOICES_AT_ONCE // (self.rule.k * max(counts)), 1)
        for part in (slice(first, first + size) for first in range(0, len(graphs), size)):
            own, inputs = graphs[part], [graph.inputs for graph in graphs[part]]
            output = network(own, inputs)
            turns = turn_log_probabilities(
                inputs, picks[part], network.linear, output, self.rule, self.settings.temperature
            )
            error = forecast_loss(output, own) * sum(counts[part]) / sum(counts)
            found.append((*turns, network.values(output, self.stacked(own, "hindsight")), error[None]))
        return [*map(torch.cat, zip(*found, strict=True))]
