"""The stabiliser that a trained policy guides: `stabilizer=learned`."""

from collections.abc import Sequence
from dataclasses import asdict, replace
from functools import partial
from typing import Any

from colonnade.cg.master import Master
from colonnade.cg.parts import DualRule
from colonnade.cg.problem import Problem
from colonnade.cg.stabilizers import Boxstep
from colonnade.cg.tree.relaxation import Relaxation
from colonnade.errors import InputError
from colonnade.policies.duals.compiled import CompiledNetwork
from colonnade.policies.duals.guide import KIND, Guide, Network, Steering, WatchedRule, Watcher
from colonnade.policies.duals.inputs import Names
from colonnade.policies.features import Features
from colonnade.policies.folder import DESCRIPTION, Policy, WeightReader, Weights, parse_settings
from colonnade.policies.shapes import DualShape
from colonnade.selectors.learned import Learned, PolicySource, described
from colonnade.settings import validate


class LearnedDuals(Learned[Guide]):
    """Boxstep, with a centre and a width for each row that a network predicts. The LP's value never depends on them.

    A node of a tree starts from its parent's duals, so there the box is the unlearned one.

    Args:
        width, ascent, schedule, search: as in `Boxstep`. None keeps the value that the policy has stored.
    """

    kind = KIND

    def __init__(
        self,
        policy: PolicySource = None,
        trust: bool = False,
        *,
        width: float | None = None,
        ascent: float | None = None,
        schedule: str | None = None,
        search: float | None = None,
    ) -> None:
        given: dict[str, Any] = {"width": width, "ascent": ascent, "schedule": schedule, "search": search}
        self._box = {key: value for key, value in given.items() if value is not None}
        Boxstep(**self._box)
        super().__init__(policy, trust=trust)

    def accept(self, problem: Problem) -> None:
        super().accept(problem)
        self.steering(problem.name).guided_box.accept(problem)

    def steering(self, problem: str) -> Steering:
        """Returns how the policy for this kind of problem uses the box."""
        return self._find(problem)[1].steering

    def start(self, problem: Problem, master: Master, watchers: Sequence[Watcher] = ()) -> DualRule:
        guide = self._built(problem)
        if isinstance(problem, Relaxation):
            return guide.steering.plain_box.start(problem, master)
        return WatchedRule(guide.steering.guided_box.start(problem, master), problem, [*watchers, guide])

    def _build(self, policy: Policy) -> Guide:
        features, shape, names, steering = _parts(policy)
        steering = replace(steering, unlearned={**steering.unlearned, **self._box}, box={**steering.box, **self._box})
        network: Network
        if shape.stock:
            network = CompiledNetwork(shape, names, WeightReader(policy))
        else:
            from colonnade.policies.duals.network import DualNetwork
            from colonnade.policies.networks.eager import load_network

            network = load_network(partial(DualNetwork, shape, features, names), policy)
        return Guide(network, features, names, steering, shape.encoder is not None)

    def _untrained(self, policy: Policy, seed: int) -> Policy:
        from colonnade.policies.duals.network import DualNetwork
        from colonnade.policies.networks.eager import with_starting_weights

        features, shape, names, steering = _parts(policy)
        unchanged = replace(policy, actions=asdict(replace(steering, box={})))
        return with_starting_weights(partial(DualNetwork, shape, features, names), unchanged, seed)


def stored(
    problem: str, features: Features, shape: DualShape, names: Names, steering: Steering, weights: Weights
) -> Policy:
    """Returns a network as a policy."""
    return Policy(KIND, problem, features, shape.described() | {"inputs": names._asdict()}, asdict(steering), weights)


def _parts(policy: Policy) -> tuple[Features, DualShape, Names, Steering]:
    """Undoes `stored`. Raises InputError if the description is damaged."""
    file, network = f"{policy.origin}/{DESCRIPTION}", dict(policy.network)
    if not isinstance(inputs := network.pop("inputs", None), dict):
        raise InputError(file, "'network' does not name its inputs")
    features, shape, steering = described(replace(policy, network=network), DualShape, Steering)
    return features, shape, parse_settings(_names, inputs, file, "network"), steering


def _names(rows: Sequence[str], edges: Sequence[str]) -> Names:
    validate("inputs", [rows, edges], list[list[str]])
    return Names(tuple(rows), tuple(edges))
