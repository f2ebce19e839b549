"""The actions and the loss of `trainer=dqn`."""

from collections.abc import Sequence

import numpy as np
import torch
from torch import Tensor
from torch.nn import functional

from colonnade.cg.arrays import BoolArray, IntArray
from colonnade.policies.features import Graph
from colonnade.policies.networks.batch import Batch
from colonnade.policies.networks.scorer import best_allowed
from colonnade.training.replay.buffer import Transition
from colonnade.training.replay.module import ScoringModule


class DqnModule(ScoringModule):
    """A dueling Q-network: Q is the value plus a candidate's gain, less the mean gain of the allowed candidates."""

    def pick(self, graph: Graph, allowed: BoolArray, rng: np.random.Generator) -> IntArray:
        gains = rng.random(len(allowed)) if rng.random() < self.settings.epsilon else self.compiled.gains(graph)
        return np.where(allowed, gains, -np.inf).argmax(0, keepdims=True)

    def act(self, batch: Batch, allowed: Tensor) -> Tensor:
        best = best_allowed(self.network(batch).gains, allowed, self.settings.epsilon)
        return functional.one_hot(best, allowed.shape[1])

    def loss(self, rounds: Sequence[Transition]) -> Tensor:
        allowed = self.stacked(rounds, "allowed")
        value, gains = self.network(self._graphs(rounds))
        gains = _centred(gains, allowed)
        taken = value + (gains * self.stacked(rounds, "turns")).sum(1)
        loss = functional.huber_loss(taken, self.targets(rounds))
        if self.settings.look_ahead:
            # Each round counts alike, whether the objective falls by much or by little.
            credits = _centred(self.stacked(rounds, "credits"), allowed)
            credits = credits / (credits.abs() * allowed).amax(1, keepdim=True).clamp(min=1e-9)
            loss = loss + self.settings.look_ahead * ((gains - credits).square() * allowed).sum() / allowed.sum()
        return loss

    @torch.no_grad()
    def targets(self, rounds: Sequence[Transition]) -> Tensor:
        """Returns r + γ max Q(s′, ·) by the target network, or r alone where the run has ended."""
        allowed = self.stacked(rounds, "next_allowed")
        value, gains = self.target(self._graphs(rounds, "next_graph"))
        best = value + _centred(gains, allowed).masked_fill(~allowed, -torch.inf).amax(1)
        return self.stacked(rounds, "reward") + self.settings.gamma * best * ~self.stacked(rounds, "terminal")


def _centred(table: Tensor, among: Tensor) -> Tensor:
    return table - (table * among).sum(1, keepdim=True) / among.sum(1, keepdim=True)
