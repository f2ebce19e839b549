"""The selector that a graph network for wide pools drives."""

from dataclasses import replace
from typing import Protocol

import numpy as np

from colonnade.cg.arrays import IntArray
from colonnade.cg.state import State
from colonnade.policies.compact import SHAPE, CompactPolicy, PickInputs, Rule, first_weights
from colonnade.policies.compiled.networks import CompiledPicker
from colonnade.policies.features import Features, Graph
from colonnade.policies.features.kernels import Matrix
from colonnade.policies.folder import Policy, WeightReader
from colonnade.policies.shapes import PickerShape
from colonnade.selectors.learned import Learned, PolicySource, described
from colonnade.settings import Count, validate


class _Picker(Protocol):
    def corrections(self, graph: Graph, inputs: PickInputs) -> Matrix: ...


_Built = tuple[Features, CompactPolicy, _Picker]


class Gnn(Learned[_Built]):
    """Picks up to k candidates in turn from a pool of any size, with a graph network trained to save work.

    Args:
        k: replaces the policy's own limit on the columns of a round.
    """

    kind = "gnn"

    def __init__(self, policy: PolicySource = None, k: int | None = None, trust: bool = False) -> None:
        validate("selector.k", k, Count | None)
        self.k = k
        super().__init__(policy, trust=trust)

    def choose(self, state: State) -> IntArray:
        features, linear, picker = self._built(state.problem)
        if linear.rule.takes_all(len(state.pool)):
            return np.arange(len(state.pool))
        inputs = PickInputs.of(state, linear.rule.guess, linear.rule.lookahead)
        return linear.pick(inputs, picker.corrections(features.observe(state), inputs))

    def _build(self, policy: Policy) -> _Built:
        features, shape, rule = described(policy, PickerShape, Rule)
        weights = WeightReader(policy).take("linear", *SHAPE).astype(np.float64)
        linear = CompactPolicy(weights, replace(rule, k=self.k or rule.k))
        if shape.stock:
            return features, linear, CompiledPicker(shape, features, WeightReader(policy))
        from colonnade.policies.networks.eager import EagerPicker, load_network

        return features, linear, EagerPicker(load_network(lambda: shape.build(features), policy))

    def _untrained(self, policy: Policy, seed: int) -> Policy:
        from colonnade.policies.networks.eager import with_starting_weights

        features, shape, rule = described(policy, PickerShape, Rule)
        fresh = with_starting_weights(lambda: shape.build(features), policy, seed)
        linear = first_weights(rule.stops, rule.lookahead).astype(np.float32)
        return replace(fresh, weights=fresh.weights | {"linear": linear})
