"""A trained policy that moves the box of a run, and the rule that lets it."""

import math
from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import asdict, dataclass, field, replace
from typing import Any, Protocol

import numpy as np

from colonnade.cg import clock
from colonnade.cg.arrays import FloatArray
from colonnade.cg.master import MasterSolution
from colonnade.cg.problem import Pricing, Problem
from colonnade.cg.stabilizers.boxstep import BoxRule, Boxstep
from colonnade.errors import ConfigError, did_you_mean, require
from colonnade.policies.duals.inputs import DualGraph, Moment, Names, observe
from colonnade.policies.features import Features
from colonnade.policies.features.kernels import Matrix
from colonnade.settings import Count, Natural, Settings, Share

KIND = "duals"

_FARTHEST = 10.0
"""A dual moves by at most its own size and this many units."""
_WIDEST = 8.0
"""The most by which a row's predicted error differs from the mean one, as a factor."""


@dataclass(frozen=True)
class Steering(Settings, section="trainer"):
    """How a policy uses the box. See conf/trainer/duals.yaml.

    Attributes:
        unlearned: the settings of the boxstep that the policy was trained beside.
        box: those that differ when the network guides it.
    """

    rounds: Sequence[Natural]
    row_widths: Share = 0.25
    unlearned: Mapping[str, Any] = field(default_factory=dict)
    box: Mapping[str, Any] = field(default_factory=dict)
    most_rows: Count | None = None

    def __post_init__(self) -> None:
        super().__post_init__()
        require(self.rounds, "trainer.rounds must list at least one round")
        require(isinstance(self.box, Mapping), "trainer.box must hold keys of stabilizer=boxstep")
        known = asdict(self.plain_box)
        for key in self.box:
            require(key in known, f"trainer.box.{key} is no key of stabilizer=boxstep{did_you_mean(key, known)}")
        replace(self.plain_box, **self.box)

    @property
    def plain_box(self) -> Boxstep:
        return Boxstep(**self.unlearned)

    @property
    def guided_box(self) -> Boxstep:
        return Boxstep(**{**self.unlearned, **self.box})


class Network(Protocol):
    def outputs(self, graph: DualGraph) -> Matrix: ...


class Watcher(Protocol):
    """Something that looks at a run in some of its rounds, and may move the box."""

    @property
    def rounds(self) -> Collection[int]: ...

    def see(self, moment: Moment, rule: BoxRule) -> None: ...


@dataclass(frozen=True)
class Guide:
    """A network with the features that it was trained on."""

    network: Network
    features: Features
    names: Names
    steering: Steering
    has_encoder: bool

    @property
    def rounds(self) -> Collection[int]:
        return self.steering.rounds

    def see(self, moment: Moment, rule: BoxRule) -> None:
        """Moves the box to the predicted duals. A prediction that is all zero or not finite leaves it as it is.

        Raises:
            ConfigError: the problem gives other features than in training.
        """
        if len(moment.centre) > (self.steering.most_rows or math.inf) or clock.now() >= moment.master.deadline:
            return
        graph = observe(moment, self.features, self.has_encoder)
        if graph.names != self.names:
            differing = sorted({*graph.names.rows, *graph.names.edges} ^ {*self.names.rows, *self.names.edges})
            raise ConfigError(f"the policy was trained on other features ({', '.join(differing) or 'their order'})")
        outputs = self.network.outputs(graph).astype(np.float64)
        if not (outputs.any() and np.isfinite(outputs).all()):
            return
        (shift, stretch, log_error), linking = outputs.T, rule.lagrangian.linking
        reach = np.abs(graph.centre) + _FARTHEST * graph.unit
        change = np.clip(graph.unit * (shift + stretch * graph.lever), -reach, reach) * linking
        errors = np.exp(log_error.clip(-20, 20))
        errors = np.clip(errors / (errors @ linking / max(linking.sum(), 1) or 1.0), 1 / _WIDEST, _WIDEST)
        rule.move_to(graph.centre + change, errors**self.steering.row_widths, errors)


class WatchedRule:
    """A boxstep rule that shows itself to the watchers, once in each of their rounds.

    Round 1 is the first in which the master has a column. Without starting columns it stands in for round 0.
    """

    def __init__(self, rule: BoxRule, problem: Problem, watchers: Sequence[Watcher]) -> None:
        self.rule, self._problem, self._watchers = rule, problem, watchers
        self._guess, self._memo = rule.centre, dict[str, Any]()
        self._round, self._shown = 1, -1

    def warm_up(self, price: Callable[[FloatArray], Pricing]) -> None:
        if len(self.rule.master.columns):
            self._show(0, None)
        self.rule.warm_up(price)

    def prepare_master(self) -> None:
        self.rule.prepare_master()

    def choose_duals(self, solution: MasterSolution) -> FloatArray:
        if self._shown < self._round and len(self.rule.master.columns):
            self._show(self._round, solution)
        return self.rule.choose_duals(solution)

    def observe(self, duals: FloatArray, pricing: Pricing, improving: bool) -> bool:
        self._round += improving and self._shown > 0
        return self.rule.observe(duals, pricing, improving)

    def _show(self, number: int, solution: MasterSolution | None) -> None:
        rule, due, self._shown = self.rule, range(self._shown + 1, number + 1), number
        for watcher in self._watchers:
            if any(each in watcher.rounds for each in due):
                box = rule.centre, rule.widths, self._guess
                watcher.see(Moment(self._problem, rule.master, number, solution, *box, self._memo), rule)
