"""The settings of the evolution strategy. See conf/trainer/compact.yaml for their meaning."""

from abc import ABC, abstractmethod
from dataclasses import dataclass

from colonnade.cg.loop import ColumnGeneration
from colonnade.policies.compact import CompactPolicy, Rule
from colonnade.settings import Count, Positive, Settings
from colonnade.training.algorithm import Task


@dataclass(frozen=True, kw_only=True)
class SearchSettings(Settings, ABC, section="trainer"):
    lr: Positive = 0.04
    anneal: bool = True
    sigma: Positive = 0.2
    instances: Count = 16
    pairs: Count = 2

    @abstractmethod
    def rule(self, task: Task) -> Rule: ...

    @abstractmethod
    def cost(self, run: ColumnGeneration, policy: CompactPolicy) -> float:
        """Takes the run to its end, and returns what the search minimises."""

    @abstractmethod
    def excess(self, cost: float, other: float) -> float:
        """Returns how much greater one cost is than the other, as a share."""
