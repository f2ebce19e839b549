"""The scorer as an RLlib module. A subclass defines its actions and its loss."""

from collections.abc import Sequence
from copy import deepcopy
from typing import Any, Self

import numpy as np
import torch
from torch import Tensor

from colonnade.cg.arrays import BoolArray, IntArray
from colonnade.policies.actions import Picks
from colonnade.policies.compiled.networks import CompiledScorer
from colonnade.policies.features import Graph
from colonnade.policies.folder import WeightReader
from colonnade.policies.networks.batch import Batch
from colonnade.training.environment import Observation
from colonnade.training.replay.buffer import Transition, transitions
from colonnade.training.rllib.module import LOSS, Fragment, Module


class ScoringModule(Module):
    """Holds the `network`, and a `target` one update behind it. An action is each candidate's turn, or 0."""

    def setup(self) -> None:
        super().setup()
        self.picks = Picks(**self.policy.actions)
        self.target = deepcopy(self.network).requires_grad_(False).eval()

    def train(self, mode: bool = True) -> Self:
        """Leaves the target in eval mode, so that dropout or batch statistics do not change the targets."""
        super().train(mode)
        self.target.eval()
        return self

    def after_update(self) -> None:
        self.target.load_state_dict(self.network.state_dict())

    def in_numba(self, reader: WeightReader) -> CompiledScorer:
        assert self.policy.features is not None
        return CompiledScorer(self.settings.network, self.policy.features, reader)

    def explore(self, observations: Sequence[Observation], rng: np.random.Generator) -> list[tuple[Any, Any]]:
        graphs, allowed = (
            [each["graph"] for each in observations],
            np.array([each["action_mask"] > 0 for each in observations]),
        )
        if self.compiled:
            turns = np.zeros(allowed.shape, np.int64)
            for graph, own, line in zip(graphs, allowed, turns, strict=True):
                picks = self.pick(graph, own[: graph.candidates], rng)
                line[picks] = 1 + np.arange(len(picks))
        else:
            turns = self.act(self.network.batch(graphs, self.picks.pool_size), torch.as_tensor(allowed)).numpy()
        return [(line, None) for line in turns]

    def pick(self, graph: Graph, allowed: BoolArray, rng: np.random.Generator) -> IntArray:
        """Returns the positions that the compiled network picks, in their order."""
        raise NotImplementedError

    def act(self, batch: Batch, allowed: Tensor) -> Tensor:
        """Picks in the same way in torch. Returns the turns, with the shape [graph, position]."""
        raise NotImplementedError

    def samples(self, fragments: Sequence[Fragment]) -> list[Transition]:
        return [
            step
            for own in fragments
            for step in transitions(own.observations, own.actions, own.rewards, own.terminated)
        ]

    def losses(self, samples: Sequence[Transition]) -> dict[str, Tensor]:
        return {LOSS: self.loss(samples)}

    def loss(self, rounds: Sequence[Transition]) -> Tensor:
        raise NotImplementedError

    def _graphs(self, rounds: Sequence[Transition], name: str = "graph") -> Batch:
        return self.network.batch([getattr(each, name) for each in rounds], self.picks.pool_size)
