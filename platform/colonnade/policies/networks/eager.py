"""Running a trained network in torch, one round at a time. A network that holds a user's code needs this."""

from collections.abc import Callable
from dataclasses import replace
from typing import TypeVar

import numpy as np
import torch
from torch import nn

from colonnade.cg.arrays import BoolArray, IntArray
from colonnade.policies.actions import Picks
from colonnade.policies.compact import PickInputs
from colonnade.policies.features import Graph
from colonnade.policies.features.kernels import Matrix
from colonnade.policies.folder import Policy, WeightReader
from colonnade.policies.networks.actor_critic import ActorCritic
from colonnade.policies.networks.picker import Picker
from colonnade.policies.networks.scorer import Scorer

Network = TypeVar("Network", bound=nn.Module)


def load_network(build: Callable[[], Network], policy: Policy) -> Network:
    """Builds the network and loads the policy's weights. Raises InputError if they do not fit it."""
    torch.set_num_threads(1)
    with torch.random.fork_rng(devices=[]):  # a validation must not change the training's random numbers
        network = build()
    reader = WeightReader(policy)
    for name, tensor in network.state_dict().items():
        reader.take(name, *tensor.shape)
    reader.finish()
    network.load_state_dict({name: torch.tensor(values) for name, values in policy.weights.items()})
    return network.eval().requires_grad_(False)


def with_starting_weights(build: Callable[[], nn.Module], policy: Policy, seed: int) -> Policy:
    """Returns the policy with the weights of a newly built network."""
    with torch.random.fork_rng(devices=[]):
        torch.manual_seed(seed)
        weights = {name: np.array(values.numpy()) for name, values in build().state_dict().items()}
    return replace(policy, weights=weights, training={})


class EagerActor:
    def __init__(self, network: ActorCritic) -> None:
        self._network = network

    def best(self, graph: Graph) -> IntArray:
        logits = self._network.logits(self._network.embed([graph]))
        return self._network.subsets.members[int(logits.argmax())]


class EagerScorer:
    def __init__(self, network: Scorer) -> None:
        self._network = network

    def gains(self, graph: Graph) -> Matrix:
        return self._network(self._network.batch([graph], graph.candidates)).gains[0].numpy()

    def pick_in_turn(self, graph: Graph, allowed: BoolArray, picks: Picks) -> IntArray:
        batch = self._network.batch([graph], graph.candidates)
        return np.flatnonzero(self._network.pick_in_turn(batch, torch.as_tensor(allowed)[None], picks)[0].numpy())


class EagerPicker:
    def __init__(self, network: Picker) -> None:
        self._network = network

    def corrections(self, graph: Graph, inputs: PickInputs) -> Matrix:
        return self._network([graph], [inputs]).corrections[0].numpy()
