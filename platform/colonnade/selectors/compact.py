"""The selector that a compact policy drives."""

from dataclasses import replace

from colonnade.cg.arrays import IntArray
from colonnade.cg.state import State
from colonnade.policies.compact import KIND, CompactPolicy, Rule, first_weights
from colonnade.policies.folder import Policy
from colonnade.selectors.learned import SHIPPED, WITHDRAWN, Learned, PolicySource, read_shipped
from colonnade.settings import Count, validate

_VARIANTS = ("fast", "wide", "lookahead")
_VARIANTS_FOR = {
    "fast": ("fast", "wide"),
    "tuned": ("wide", "fast"),
    "wide": ("wide", "fast"),
    "lookahead": ("lookahead",),
}
"""For each value of `selector.preset`, the variants of a shipped policy that suit it, best first."""


class Compact(Learned[CompactPolicy]):
    """Picks columns one at a time by a learned linear rule, from a pool of any length.

    Args:
        k: replaces the policy's own limit on the columns of a round.
        preset: chooses among a problem's shipped policies. It is the name of a preset, or "wide" for the policy
            that was trained on diverse pools, or "lookahead" for the one that sees that rule's estimate.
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
        plain = f"{self.kind}_{problem}"
        variants = {variant: f"{plain}_{variant}" for variant in _VARIANTS} | {"paper": plain}
        shipped = {variant: name for variant, name in variants.items() if (SHIPPED / name).is_dir()}
        wanted = [variants[variant] for variant in _VARIANTS_FOR.get(self.preset, ())]
        name = next((name for name in wanted if name in WITHDRAWN or name in shipped.values()), plain)
        if self._untrained_seed is not None and name not in shipped.values():
            return CompactPolicy(first_weights(stops=False), Rule()).stored(problem)
        others = "".join(f"add selector.preset={variant} to run {each}, or " for variant, each in shipped.items())
        return read_shipped(name, others + self._how_to_train(problem))

    def _untrained(self, policy: Policy, seed: int) -> Policy:
        rule = CompactPolicy.of(policy).rule
        return CompactPolicy(first_weights(rule.stops, rule.lookahead), rule).stored(policy.problem)

    def _build(self, policy: Policy) -> CompactPolicy:
        built = CompactPolicy.of(policy)
        return built if self.k is None else replace(built, rule=replace(built.rule, k=self.k))
