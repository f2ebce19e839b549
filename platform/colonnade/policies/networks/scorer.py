"""The bipartite network that gives each candidate a score: a Q-value for dqn and ffcg, a logit for imitation."""

from collections.abc import Sequence
from typing import NamedTuple

import torch
from torch import Tensor, nn

from colonnade.policies.actions import Picks
from colonnade.policies.compiled.scaling import min_max_scaled
from colonnade.policies.features import Features
from colonnade.policies.features.graph import Graph
from colonnade.policies.features.kernels import LEAST_SPREAD
from colonnade.policies.networks.batch import Batch
from colonnade.policies.networks.encoder import perceptron, pooled, zero_readout


class Scores(NamedTuple):
    """A score in two parts: a `value` for each graph, and `gains` with the shape [graph, position]."""

    value: Tensor
    gains: Tensor


class Scorer(nn.Module):
    """Passes messages from columns to rows and back, then reads each candidate out."""

    def __init__(
        self, encoder: nn.Module, features: Features, width: int, depth: int, *, min_max: bool, context: bool
    ) -> None:
        super().__init__()
        self.encoder, self._min_max, self._context = encoder, min_max, context
        of_round = len(features.globals) * context
        of_candidate = (len(features.columns) + 3 * len(features.pairs) + 1) * context
        self.gain = nn.Sequential(perceptron(width + of_round + of_candidate, width, depth), zero_readout(width))
        self.value = nn.Sequential(perceptron(2 * width + of_round, width, depth), nn.Linear(width, 1))

    @property
    def device(self) -> torch.device:
        return next(self.value.parameters()).device

    def batch(self, graphs: Sequence[Graph], pool_size: int) -> Batch:
        return Batch([*map(min_max_scaled, graphs)] if self._min_max else graphs, pool_size, self.device)

    def forward(self, batch: Batch, picked: Tensor | None = None) -> Scores:
        """Scores the candidates. `picked` is [graph, position], and flags those chosen so far in this round."""
        if picked is None:
            picked = torch.zeros_like(batch.offered)
        # FFCG's status: 1 for a candidate, 0 once it is chosen, -1 in the master.
        status = batch.to_slots.transposed(2.0 - picked.float().reshape(-1, 1)) - 1.0
        own, rows, _ = pooled(self.encoder, batch, torch.cat((batch.columns, status), 1))
        summary = [rows, batch.pool_means(own)]
        parts = [own]
        if self._context:
            summary.append(batch.globals)
            parts += [batch.globals[:, None].expand(-1, own.shape[1], -1), _context(batch, picked)]
        gains = self.gain(torch.cat(parts, 2)).squeeze(2)
        return Scores(self.value(torch.cat(summary, 1)).squeeze(1), gains)

    def pick_in_turn(self, batch: Batch, allowed: Tensor, picks: Picks, epsilon: float = 0.0) -> Tensor:
        """Picks candidates one at a time, as in Algorithm 1 of FFCG.

        The Q-value of STOP is the value alone, so it wins once no gain is above -margin. It is allowed after the least
        number of picks. With probability `epsilon`, a turn takes a random allowed action.

        The result is [graph, position], and holds the turn in which each candidate was picked, from 1, or else 0.
        """
        turns = torch.zeros_like(allowed, dtype=torch.long)
        going = allowed.any(1)
        for turn in range(1, allowed.shape[1] + 1):
            on_offer = nn.functional.pad(allowed & (turns == 0), (0, 1), value=turn > picks.least)
            if turn == 1 and picks.best_first:
                on_offer[:, 1:] = False
            going = going & on_offer[:, :-1].any(1)
            if not going.any():
                break
            gains = nn.functional.pad(self(batch, turns > 0).gains, (0, 1), value=-picks.margin)
            choice = best_allowed(gains, on_offer, epsilon)
            going = going & (choice < allowed.shape[1])
            turns[going, choice[going]] = turn
        return turns


def best_allowed(scores: Tensor, allowed: Tensor, epsilon: float = 0.0) -> Tensor:
    """Returns each line's allowed position of highest score, or with probability `epsilon` a random one."""
    if epsilon:
        exploring = torch.rand(len(scores), 1, device=scores.device) < epsilon
        scores = torch.where(exploring, torch.rand_like(scores), scores)
    return scores.masked_fill(~allowed, -torch.inf).argmax(1)


def _context(batch: Batch, picked: Tensor) -> Tensor:
    """Returns the features that compare a candidate with its pool and with the picks so far."""
    own = batch.to_slots(batch.columns).unflatten(0, batch.offered.shape)
    own = own - batch.pool_means(own)[:, None]
    own = own / (batch.pool_means(own.square())[:, None].sqrt() + LEAST_SPREAD)
    among_pool = batch.pairs.sum(2) / batch.offered.sum(1)[:, None, None]
    count = picked.sum(1)[:, None, None]
    among_picks = (batch.pairs * picked[:, None, :, None]).sum(2) / count.clamp(min=1)
    nearest = batch.pairs.masked_fill(~picked[:, None, :, None], 1.0).amin(2)
    return torch.cat((own, among_pool, among_picks, nearest, (count / 5).expand(-1, own.shape[1], -1)), 2)
