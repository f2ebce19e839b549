"""The linear rule that `trainer=compact` and `trainer=gnn` start from."""

from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

from colonnade.cg.arrays import FloatArray
from colonnade.errors import notice
from colonnade.policies.compact import CompactPolicy, Rule, first_weights
from colonnade.policies.folder import Policy
from colonnade.policies.seen import Seen
from colonnade.selectors.compact import Compact
from colonnade.selectors.learned import SHIPPED, WITHDRAWN, read_shipped
from colonnade.settings import Natural, PathText
from colonnade.training.algorithm import Task


@dataclass(frozen=True, kw_only=True)
class LinearStart:
    """The settings of the linear rule. See conf/trainer/compact.yaml for their meaning."""

    stops: bool = False
    guess: bool = True
    lookahead: Natural = 0
    start_from: PathText | None = None

    def rule(self, task: Task) -> Rule:
        return Rule(task.k, self.stops, self.guess, self.lookahead)

    @property
    def first_weights(self) -> FloatArray:
        if self._earlier is None:
            return first_weights(self.stops, self.lookahead)
        return CompactPolicy.of(self._earlier).weights

    @property
    def inherited(self) -> Seen:
        return Seen() if self._earlier is None else self._earlier.seen

    @cached_property
    def _earlier(self) -> Policy | None:
        """The policy to continue from. `check` reads it, so that it travels to a node that lacks the folder."""
        if (name := self.start_from) is None:
            return None
        is_shipped = name in (folder.name for folder in SHIPPED.iterdir())
        if is_shipped or (name in WITHDRAWN and not Path(name).exists()):
            policy = Compact(read_shipped(name, "remove trainer.start_from, or name another policy")).policy
        else:
            policy = Compact(name).policy
        if policy and bool(steps := CompactPolicy.of(policy).rule.lookahead) != bool(self.lookahead):
            notice(f"{name} was trained with trainer.lookahead={steps}: one feature changes its meaning")
        return policy
