"""The selector that a compact policy drives."""

from dataclasses import replace

from colonnade.cg.arrays import FloatArray, IntArray
from colonnade.cg.state import State
from colonnade.errors import notice
from colonnade.policies.compact import KIND, CompactPolicy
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

    def __init__(self, policy: PolicySource = None, k: int | None = None, preset: str = "paper") -> None:
        validate("selector.k", k, Count | None)
        self.k, self.preset = k, preset
        super().__init__(policy)

    def choose(self, state: State) -> IntArray:
        return self._built(state.problem).choose(state)

    def _shipped_names(self, problem: str) -> list[str]:
        loops = _NEAREST_LOOPS.get(self.preset, [self.preset])
        return [*(f"{self.kind}_{problem}_{loop}" for loop in loops), *super()._shipped_names(problem)]

    def _build(self, policy: Policy) -> CompactPolicy:
        built = CompactPolicy.of(policy)
        return built if self.k is None else replace(built, rule=replace(built.rule, k=self.k))


def stored_weights(policy: str, lookahead: int = 0) -> FloatArray:
    """The weights of a compact policy: a shipped one by its name, such as compact_csp, or any by its folder.

    `lookahead` is that of the rule that will use them.
    """
    shipped = policy in (folder.name for folder in SHIPPED.iterdir())
    stored = Compact(SHIPPED / policy if shipped else policy).policy
    assert stored is not None
    found = CompactPolicy.of(stored)
    if bool(found.rule.lookahead) != bool(lookahead):
        notice(f"{policy} was trained with trainer.lookahead={found.rule.lookahead}: one feature changes its meaning")
    return found.weights
