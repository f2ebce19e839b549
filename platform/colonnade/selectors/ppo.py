"""The selector that a policy trained by PPO drives."""

from dataclasses import replace
from typing import Protocol

import numpy as np

from colonnade.cg.arrays import IntArray
from colonnade.cg.state import State
from colonnade.policies.actions import Subsets
from colonnade.policies.compiled.networks import CompiledActor
from colonnade.policies.features import Features, Graph
from colonnade.policies.folder import Policy, WeightReader
from colonnade.policies.shapes import Architecture
from colonnade.selectors.learned import Learned, described


class _Actor(Protocol):
    def best(self, graph: Graph) -> IntArray: ...


class Ppo(Learned[tuple[Features, Subsets, _Actor]]):
    """Takes the subset of k candidates that a graph network, trained by PPO, rates highest.

    It chooses as many columns as in training, and of a longer pool than in training it sees the best.
    """

    kind = "ppo"

    def choose(self, state: State) -> IntArray:
        features, subsets, actor = self._built(state.problem)
        if len(state.pool) <= subsets.k:
            return np.arange(len(state.pool))
        if len(state.pool) > subsets.pool_size:
            best = np.arange(subsets.pool_size)
            state = replace(state, pool=state.pool.take(best), pool_reduced_costs=state.pool_reduced_costs[best])
        return actor.best(features.observe(state))

    def _build(self, policy: Policy) -> tuple[Features, Subsets, _Actor]:
        features, shape, subsets = described(policy, Architecture, Subsets)
        if shape.stock:
            return features, subsets, CompiledActor(shape, features, subsets, WeightReader(policy))
        from colonnade.policies.networks.eager import EagerActor, load_network

        return features, subsets, EagerActor(load_network(lambda: shape.build(features, subsets), policy))

    def _untrained(self, policy: Policy, seed: int) -> Policy:
        from colonnade.policies.networks.eager import with_starting_weights

        features, shape, subsets = described(policy, Architecture, Subsets)
        return with_starting_weights(lambda: shape.build(features, subsets), policy, seed)
