"""The selectors that score each candidate: dqn, ffcg and imitation."""

from dataclasses import replace
from typing import Protocol

import numpy as np

from colonnade.cg.arrays import BoolArray, IntArray
from colonnade.cg.state import State
from colonnade.policies.actions import Picks
from colonnade.policies.compiled.networks import CompiledScorer
from colonnade.policies.features import Features, Graph
from colonnade.policies.features.kernels import Matrix
from colonnade.policies.folder import Policy, WeightReader
from colonnade.policies.shapes import ScorerShape
from colonnade.selectors.learned import Learned, PolicySource, described
from colonnade.settings import Count, validate


class _Scorer(Protocol):
    def gains(self, graph: Graph) -> Matrix: ...

    def pick_in_turn(self, graph: Graph, allowed: BoolArray, picks: Picks) -> IntArray: ...


_Built = tuple[Features, Picks, _Scorer]


class _Scored(Learned[_Built]):
    """The base of the selectors that score each candidate, in a pool of any length."""

    def _build(self, policy: Policy) -> _Built:
        features, shape, picks = described(policy, ScorerShape, Picks)
        if shape.stock:
            return features, picks, CompiledScorer(shape, features, WeightReader(policy))
        from colonnade.policies.networks.eager import EagerScorer, load_network

        return features, picks, EagerScorer(load_network(lambda: shape.build(features), policy))

    def _untrained(self, policy: Policy, seed: int) -> Policy:
        from colonnade.policies.networks.eager import with_starting_weights

        features, shape, _ = described(policy, ScorerShape, Picks)
        return with_starting_weights(lambda: shape.build(features), policy, seed)

    def _ranked(self, state: State) -> tuple[IntArray, Matrix]:
        """Returns the allowed candidates, highest score first, and their scores."""
        features, picks, scorer = self._built(state.problem)
        allowed = np.flatnonzero(picks.allowed(state))
        gains = scorer.gains(features.observe(state))[allowed]
        order = np.argsort(-gains, kind="stable")
        return allowed[order], gains[order]


class Dqn(_Scored):
    """Takes the k candidates to which a graph network, trained by Q-learning, gives the highest value."""

    kind = "dqn"

    def __init__(self, policy: PolicySource = None, k: int = 1, trust: bool = False) -> None:
        validate("selector.k", k, Count)
        super().__init__(policy, trust=trust)
        self.k = k

    def choose(self, state: State) -> IntArray:
        return self._ranked(state)[0][: self.k]


class Imitation(_Scored):
    """Takes the k candidates that a graph network expects the MILP expert to take.

    With no k, it takes all that are classed as taken. Like the expert, it always takes one that improves the master.
    """

    kind = "imitation"

    def __init__(self, policy: PolicySource = None, k: int | None = None, trust: bool = False) -> None:
        validate("selector.k", k, Count | None)
        super().__init__(policy, trust=trust)
        self.k = k

    def choose(self, state: State) -> IntArray:
        ranked, logits = self._ranked(state)
        leader = np.argmax(state.pool_reduced_costs[ranked] < -state.tolerance)
        others = np.delete(ranked, leader)
        others = others[np.delete(logits, leader) > 0] if self.k is None else others[: self.k - 1]
        return np.concatenate(([ranked[leader]], others))


class Ffcg(_Scored):
    """Picks one candidate at a time with a graph network, until stopping has the highest value.

    Args:
        margin: replaces the policy's own, which is how far below STOP a column may score and still be taken.
    """

    kind = "ffcg"

    def __init__(self, policy: PolicySource = None, margin: float | None = None, trust: bool = False) -> None:
        validate("selector.margin", margin, float | None)
        self._margin = margin
        super().__init__(policy, trust=trust)

    def choose(self, state: State) -> IntArray:
        features, picks, scorer = self._built(state.problem)
        return np.sort(scorer.pick_in_turn(features.observe(state), picks.allowed(state), picks))

    def _build(self, policy: Policy) -> _Built:
        features, picks, scorer = super()._build(policy)
        return features, picks if self._margin is None else replace(picks, margin=self._margin), scorer
