"""A warm start for the actor, by behaviour cloning of an expert's decisions."""

from collections.abc import Callable, Sequence

import numpy as np
import torch

from colonnade.cg.arrays import BoolArray
from colonnade.policies.actions import Subsets
from colonnade.policies.demonstrations import Demonstration
from colonnade.policies.folder import Weights
from colonnade.policies.networks.actor_critic import MASKED, ActorCritic
from colonnade.training.checkpoint import tensors


def closest_subsets(subsets: Subsets, taken: BoolArray) -> BoolArray:
    """Returns which of the allowed subsets hold the most of the candidates that the expert took."""
    held = np.pad(taken, (0, subsets.pool_size - len(taken)))[subsets.members].sum(1)
    offered = subsets.mask(len(taken))
    return offered & (held == held[offered].max())


def clone(
    build: Callable[[], ActorCritic],
    decisions: Sequence[Demonstration],
    weights: Weights,
    *,
    epochs: int,
    minibatch: int,
    lr: float,
    seed: int,
) -> Weights:
    """Maximises the likelihood of choosing any one of the closest subsets."""
    network = build()
    network.load_state_dict(tensors(weights))
    optimizer, rng = torch.optim.Adam(network.parameters(), lr), np.random.default_rng(seed)
    wanted = torch.as_tensor(np.array([closest_subsets(network.subsets, taken) for _, taken in decisions]))
    for _ in range(epochs):
        for part in np.array_split(rng.permutation(len(decisions)), -(-len(decisions) // minibatch)):
            logits = network.logits(network.embed([decisions[at][0] for at in part]))
            loss = (logits.logsumexp(1) - logits.masked_fill(~wanted[part], MASKED).logsumexp(1)).mean()
            optimizer.zero_grad()
            loss.backward()
            optimizer.step()
    return {name: tensor.numpy() for name, tensor in network.state_dict().items()}
