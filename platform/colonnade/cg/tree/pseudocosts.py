"""Pseudocosts, which record how much branching on each quantity has raised the LP's value."""

import math
from collections.abc import Hashable

from colonnade.cg.rows import AT_LEAST
from colonnade.cg.tree.protocol import Candidate, Constraint


class Pseudocosts:
    """The mean rise of the LP's value per unit of change in a quantity, downwards and upwards."""

    def __init__(self) -> None:
        self._records: dict[tuple[Hashable, int], tuple[float, int]] = {}
        self._overall: dict[int, tuple[float, int]] = {}

    def record(self, candidate: Candidate, decision: Constraint, gain: float) -> None:
        if math.isfinite(gain):
            rate = max(gain, 0.0) / max(abs(candidate.value - decision.bound), 1e-6)
            total, times = self._records.get((candidate.key, decision.sense), (0.0, 0))
            self._records[candidate.key, decision.sense] = total + rate, times + 1
            total, times = self._overall.get(decision.sense, (0.0, 0))
            self._overall[decision.sense] = total + rate, times + 1

    def observations(self, candidate: Candidate) -> int:
        """Returns how often the less tried of its two decisions has been observed."""
        return min(self._records.get((candidate.key, sense), (0.0, 0))[1] for sense in (-AT_LEAST, AT_LEAST))

    def estimate(self, candidate: Candidate) -> tuple[float, float]:
        """Returns the expected gains of its two children. A quantity without a history counts as an average one."""
        down, up = (
            self._rate(candidate, each.sense) * abs(candidate.value - each.bound) for each in candidate.children()
        )
        return down, up

    def _rate(self, candidate: Candidate, sense: int) -> float:
        total, times = self._records.get((candidate.key, sense)) or self._overall.get(sense) or (1.0, 1)
        return total / times
