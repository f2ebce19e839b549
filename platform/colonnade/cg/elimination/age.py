"""Elimination by age, which drops the columns that have long been out of use."""

import math
from dataclasses import dataclass

import numpy as np

from colonnade.cg.arrays import IntArray
from colonnade.cg.problem import Problem
from colonnade.cg.state import State
from colonnade.settings import Count, Positive, Settings


@dataclass(frozen=True)
class Age(Settings, section="elimination"):
    """Drops columns that have been out of use for `rounds` rounds, highest reduced cost first.

    Only columns of positive reduced cost go. They are not basic, so the basis stays optimal.

    Attributes:
        keep: the master never shrinks below this many columns per row.
    """

    rounds: Count = 5
    keep: Positive = 2.0

    def start(self, problem: Problem) -> "Age":
        return self

    def stale(self, state: State) -> IntArray:
        surplus = len(state.columns) - math.ceil(self.keep * len(state.problem.rows))
        if surplus <= 0:
            return np.empty(0, np.int64)
        reduced_costs = state.solution.reduced_costs
        idle = np.flatnonzero((state.usage.idle_rounds >= self.rounds) & (reduced_costs > state.tolerance))
        return idle[np.argsort(-reduced_costs[idle], kind="stable")[:surplus]]
