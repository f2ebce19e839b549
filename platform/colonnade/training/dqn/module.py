"""The actions and the loss of `trainer=dqn`."""

from collections.abc import Sequence

import torch
from torch import Tensor
from torch.nn import functional

from colonnade.policies.networks.batch import Batch
from colonnade.policies.networks.scorer import best_allowed
from colonnade.training.replay.buffer import Transition
from colonnade.training.replay.module import ScoringModule


class DqnModule(ScoringModule):
    """A dueling Q-network: Q is the value plus a candidate's gain, less the mean gain of the allowed candidates."""

    def act(self, batch: Batch, allowed: Tensor) -> Tensor:
        best = best_allowed(self.network(batch).gains, allowed, self.settings.epsilon)
        return functional.one_hot(best, allowed.shape[1])

    def loss(self, rounds: Sequence[Transition]) -> Tensor:
        allowed = self._stack(rounds, "allowed")
        value, gains = self.network(self._graphs(rounds))
        gains = _centred(gains, allowed)
        taken = value + gains[self._stack(rounds, "turns") > 0]
        loss = functional.huber_loss(taken, self.targets(rounds))
        if self.settings.look_ahead:
            # Each round counts alike, whether the objective falls by much or by little.
            credits = _centred(self._stack(rounds, "credits"), allowed)
            credits = credits / (credits.abs() * allowed).amax(1, keepdim=True).clamp(min=1e-9)
            loss = loss + self.settings.look_ahead * functional.mse_loss(gains[allowed], credits[allowed])
        return loss

    @torch.no_grad()
    def targets(self, rounds: Sequence[Transition]) -> Tensor:
        """Returns r + γ max Q(s′, ·) by the target network, or r alone where the run has ended."""
        allowed = self._stack(rounds, "next_allowed")
        value, gains = self.target(self._graphs(rounds, "next_graph"))
        best = value + _centred(gains, allowed).masked_fill(~allowed, -torch.inf).amax(1)
        return self._stack(rounds, "reward") + self.settings.gamma * best * ~self._stack(rounds, "terminal")


def _centred(table: Tensor, among: Tensor) -> Tensor:
    return table - (table * among).sum(1, keepdim=True) / among.sum(1, keepdim=True)
