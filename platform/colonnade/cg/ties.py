"""`ties=random`: candidates of equal reduced cost come in random order."""

from dataclasses import dataclass, replace

import numpy as np

from colonnade.cg.arrays import FloatArray
from colonnade.cg.problem import Effort, Pricer, Pricing

_EQUAL = 0.01
"""Reduced costs within this share of the master's tolerance differ only by rounding."""


@dataclass(frozen=True)
class RandomTies:
    """A pricer that shuffles those columns of another pricer that have equal reduced costs."""

    pricer: Pricer
    rng: np.random.Generator

    def price(self, duals: FloatArray, k: int, effort: Effort) -> Pricing:
        pricing = self.pricer.price(duals, k, effort)
        reduced_costs = pricing.columns.reduced_costs(duals)
        ascending = np.argsort(reduced_costs)
        steps = np.diff(reduced_costs[ascending], prepend=-np.inf) > _EQUAL * effort.tolerance
        order = np.empty_like(ascending)
        order[ascending] = ascending[np.lexsort((self.rng.random(len(ascending)), steps.cumsum()))]
        return replace(pricing, columns=pricing.columns.take(order))
