"""The selectors that score each candidate: dqn, ffcg, imitation and scores."""

from dataclasses import replace
from typing import Any, Protocol, TypeVar

import numpy as np

from colonnade.cg.arrays import BoolArray, IntArray
from colonnade.cg.state import State
from colonnade.policies.actions import Highest, Picks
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


Actions = TypeVar("Actions", Picks, Highest)


class _Scoring(Learned[tuple[Features, Actions, _Scorer]]):
    """The base of the selectors that score each candidate, in a pool of any length."""

    _actions: type[Actions]

    def _build(self, policy: Policy) -> tuple[Features, Actions, _Scorer]:
        features, shape, actions = described(policy, ScorerShape, self._actions)
        if shape.stock:
            return features, actions, CompiledScorer(shape, features, WeightReader(policy))
        from colonnade.policies.networks.eager import EagerScorer, load_network

        return features, actions, EagerScorer(load_network(lambda: shape.build(features), policy))

    def _untrained(self, policy: Policy, seed: int) -> Policy:
        from colonnade.policies.networks.eager import with_starting_weights

        features, shape, _ = described(policy, ScorerShape, self._actions)
        return with_starting_weights(lambda: shape.build(features), policy, seed)


class Scores(_Scoring[Highest]):
    """Takes the k candidates to which a graph network gives the highest scores. A user's own trainer trains it."""

    kind, _actions = "scores", Highest

    @classmethod
    def stored(cls, problem: str, features: Features, shape: ScorerShape, k: int, network: Any) -> Policy:
        """Returns a policy with a copy of the weights of the network, which `shape.build(features)` has made."""
        weights = {name: np.array(values.cpu().numpy()) for name, values in network.state_dict().items()}
        return Policy(cls.kind, problem, features, shape.described(), {"k": k}, weights)

    def choose(self, state: State) -> IntArray:
        features, highest, scorer = self._built(state.problem)
        return highest.chosen(scorer.gains(features.observe(state)))

    def _how_to_train(self, problem: str) -> str:
        return "train one with a trainer of your own (see docs/extending.md), then add selector.policy=FOLDER/policy"


class _Scored(_Scoring[Picks]):
    _actions = Picks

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

    def _build(self, policy: Policy) -> tuple[Features, Picks, _Scorer]:
        features, picks, scorer = super()._build(policy)
        return features, picks if self._margin is None else replace(picks, margin=self._margin), scorer
