"""The control for learned branching."""

from dataclasses import dataclass

from colonnade.cg.tree.branching import by_pseudocosts
from colonnade.policies.branching.graph import DECISION_FEATURES, observe


@dataclass(frozen=True)
class Stiffness:
    """A branching rule that ranks the network's candidates by one of its input features, and learns nothing."""

    candidates: int = 24

    def choose(self, state):
        shortlist = by_pseudocosts(state)[: self.candidates]
        values = observe(state, shortlist).decisions[:, DECISION_FEATURES.index("middle_stiffness")]
        return shortlist[values.reshape(-1, 2).sum(axis=1).argmax()]
