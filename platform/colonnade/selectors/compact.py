"""The selector that a compact policy drives."""

from dataclasses import replace

from colonnade.cg.arrays import IntArray
from colonnade.cg.state import State
from colonnade.policies.compact import KIND, CompactPolicy, first_weights
from colonnade.policies.folder import Policy
from colonnade.selectors.learned import SHIPPED, Learned, PolicySource
from colonnade.settings import Count, validate

_NEAREST_LOOPS = {"fast": ["fast", "wide"], "tuned": ["wide", "fast"], "wide": ["wide", "fast"]}


class Compact(Learned[CompactPolicy]):
    """Picks columns one at a time by a learned linear rule, from a pool of any length.

    Args:
        k: replaces the policy's own limit on the columns of a round.
        preset: with no policy, the shipped one that was trained in the loop nearest to this preset's is taken.
            "wide" names those that were trained on diverse pools.
    """

    kind = KIND

    def __init__(
        self, policy: PolicySource = None, k: int | None = None, preset: str = "paper", trust: bool = False
    ) -> None:
        validate("selector.k", k, Count | None)
        self.k, self.preset = k, preset
        super().__init__(policy, trust=trust)

    def choose(self, state: State) -> IntArray:
        return self._built(state.problem).choose(state)

    def _shipped(self, problem: str) -> Policy:
        names = [f"{self.kind}_{problem}_{loop}" for loop in _NEAREST_LOOPS.get(self.preset, [self.preset])]
        name = next((name for name in names if (SHIPPED / name).is_dir()), f"{self.kind}_{problem}")
        return self._read_shipped(name, problem)

    def _untrained(self, policy: Policy, seed: int) -> Policy:
        rule = CompactPolicy.of(policy).rule
        return CompactPolicy(first_weights(rule.stops, rule.lookahead), rule).stored(policy.problem)

    def _build(self, policy: Policy) -> CompactPolicy:
        built = CompactPolicy.of(policy)
        return built if self.k is None else replace(built, rule=replace(built.rule, k=self.k))
