"""The actions and the loss of `trainer=ffcg`."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import torch
from torch import Tensor
from torch.nn import functional

from colonnade.cg.arrays import BoolArray, IntArray
from colonnade.policies.features import Graph
from colonnade.policies.networks.batch import Batch
from colonnade.training.ffcg.reward import StillImproving
from colonnade.training.replay.buffer import Transition
from colonnade.training.replay.module import ScoringModule


class FfcgModule(ScoringModule):
    """A Q-network in units of β. The Q of STOP is the value, and that of a column is the value plus its gain.

    Every action's target is its credit, 0 for STOP, plus γ max Q(s′, ·). That last term is the same for all,
    so the value is fitted to it and the gains to the credits.
    """

    def setup(self) -> None:
        super().setup()
        self._free = replace(self.picks, least=1, best_first=False)  # so that it learns about every choice

    def pick(self, graph: Graph, allowed: BoolArray, rng: np.random.Generator) -> IntArray:
        return self.compiled.pick_in_turn(graph, allowed, self._free, rng, self.settings.epsilon)

    def act(self, batch: Batch, allowed: Tensor) -> Tensor:
        return self.network.pick_in_turn(batch, allowed, self._free, self.settings.epsilon)

    def loss(self, rounds: Sequence[Transition]) -> Tensor:
        graphs, credits = self._graphs(rounds), self.stacked(rounds, "credits") / self.settings.reward.beta
        if isinstance(self.settings.reward, StillImproving):
            picked = graphs.offered & (credits == 0)
        else:  # each round is replayed as it stood after a random number of its picks
            turns = self.stacked(rounds, "turns")
            done = (torch.rand(len(turns), device=turns.device) * (turns.amax(1) + 1)).long()
            picked = (turns > 0) & (turns <= done[:, None])
        value, gains = self.network(graphs, picked)
        on_offer = self.stacked(rounds, "allowed") & ~picked
        errors = functional.huber_loss(gains, credits, reduction="none", delta=2.0)
        loss = (errors * on_offer).sum() / on_offer.sum().clamp(min=1)
        return loss + functional.huber_loss(value, self.future(rounds))

    @torch.no_grad()
    def future(self, rounds: Sequence[Transition]) -> Tensor:
        """Returns γ max Q(s′, ·) by the target network, or 0 where the run has ended."""
        going_on = ~self.stacked(rounds, "terminal")
        if not self.settings.gamma:
            return torch.zeros_like(going_on, dtype=torch.float32)
        value, gains = self.target(self._graphs(rounds, "next_graph"))
        best = value + gains.masked_fill(~self.stacked(rounds, "next_allowed"), -torch.inf).amax(1)
        return self.settings.gamma * best * going_on
