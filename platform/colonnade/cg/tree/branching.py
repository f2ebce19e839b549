"""Branching rules. A rule is any object with `choose(state)`, which returns a position in `state.candidates`."""

from dataclasses import dataclass
from typing import Annotated

from colonnade.cg import clock
from colonnade.cg.tree.state import BranchingState
from colonnade.settings import Count, Range, Settings


@dataclass(frozen=True)
class Fractional(Settings, section="branching"):
    """Branches on the candidate whose fractional part is nearest to `target`."""

    target: Annotated[float, Range(above=0, most=1)] = 0.5

    def choose(self, state: BranchingState) -> int:
        distances = [round(abs(candidate.value % 1 - self.target), 6) for candidate in state.candidates]
        return distances.index(min(distances))


@dataclass(frozen=True)
class Pseudocost:
    """Branches on the candidate whose earlier branchings promise the greatest gains."""

    def choose(self, state: BranchingState) -> int:
        return by_pseudocosts(state)[0]


@dataclass(frozen=True)
class Strong(Settings, section="branching"):
    """Tries both children of several candidates on the master's columns, and branches on the one that gains most.

    Attributes:
        candidates: how many are tried, in the order of their pseudocosts.
    """

    candidates: Count = 16

    def choose(self, state: BranchingState) -> int:
        shortlist = by_pseudocosts(state)[: self.candidates]
        best, best_score = shortlist[0], 0.0
        for position in shortlist if len(shortlist) > 1 else ():
            if best_score >= 1 or clock.now() >= state.deadline:
                break
            if (score := state.score(state.probe(state.candidates[position]))) > best_score * (1 + 1e-6):
                best, best_score = position, score
        return best


def by_pseudocosts(state: BranchingState) -> list[int]:
    """Returns the candidates' positions, best score first. Ties go to the most fractional, then to the first."""

    def rank(position: int) -> tuple[float, float]:
        candidate = state.candidates[position]
        return -state.score(state.pseudocosts.estimate(candidate)), round(abs(candidate.value % 1 - 0.5), 6)

    return sorted(range(len(state.candidates)), key=rank)
