"""The branching rule that a trained policy drives: `branching=learned`."""

from dataclasses import replace
from functools import partial

from colonnade.cg.tree.state import BranchingState
from colonnade.policies.branching.ranker import KIND, Ranker
from colonnade.policies.folder import Policy
from colonnade.selectors.learned import Learned, PolicySource
from colonnade.settings import Count, validate


class LearnedBranching(Learned[Ranker]):
    """Ranks the candidates with a network that imitates strong branching, and probes only the best few.

    Args:
        candidates, probes: replace the policy's own numbers of candidates to rank and to probe.
    """

    kind = KIND

    def __init__(
        self, policy: PolicySource = None, candidates: int | None = None, probes: int | None = None, trust: bool = False
    ) -> None:
        validate("branching.candidates", candidates, Count | None)
        validate("branching.probes", probes, Count | None)
        self.candidates, self.probes = candidates, probes
        super().__init__(policy, trust=trust)

    def choose(self, state: BranchingState) -> int:
        return self._built(state.problem).choose(state)

    def _build(self, policy: Policy) -> Ranker:
        ranker = Ranker.of(policy)
        own = ranker.stages
        stages = replace(own, candidates=self.candidates or own.candidates, probes=self.probes or own.probes)
        return replace(ranker, stages=stages)

    def _untrained(self, policy: Policy, seed: int) -> Policy:
        from colonnade.policies.branching.network import BranchingNetwork
        from colonnade.policies.networks.eager import with_starting_weights

        return with_starting_weights(partial(BranchingNetwork, Ranker.of(policy).width), policy, seed)
