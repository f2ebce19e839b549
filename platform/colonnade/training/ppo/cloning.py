"""A warm start for the actor, by behaviour cloning of an expert's decisions."""

from collections.abc import Sequence

import numpy as np
import torch

from colonnade.cg.arrays import BoolArray
from colonnade.policies.actions import MASKED, Subsets
from colonnade.policies.demonstrations import Demonstration
from colonnade.policies.networks.actor_critic import ActorCritic


def closest_subsets(subsets: Subsets, taken: BoolArray) -> BoolArray:
    """Returns which of the allowed subsets hold the most of the candidates that the expert took."""
    held = np.pad(taken, (0, subsets.pool_size - len(taken)))[subsets.members].sum(1)
    offered = subsets.mask(len(taken))
    return offered & (held == held[offered].max())


def clone(
    network: ActorCritic, *, decisions: Sequence[Demonstration], epochs: int, minibatch: int, lr: float, seed: int
) -> None:
    """Maximises the likelihood of choosing any one of the closest subsets."""
    optimizer, rng = torch.optim.Adam(network.parameters(), lr), np.random.default_rng(seed)
    unwanted = ~np.array([closest_subsets(network.subsets, taken) for _, taken in decisions])
    for _ in range(epochs):
        for part in np.array_split(rng.permutation(len(decisions)), -(-len(decisions) // minibatch)):
            logits = network.logits(network.embed([decisions[at][0] for at in part]))
            wanted = logits.masked_fill(torch.as_tensor(unwanted[part], device=logits.device), MASKED)
            loss = (logits.logsumexp(1) - wanted.logsumexp(1)).mean()
            optimizer.zero_grad()
            loss.backward()
            optimizer.step()
