"""The base of every part that a trained policy drives. With a built-in network it needs neither torch nor Ray."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from copy import copy
from pathlib import Path
from typing import Any, ClassVar, Generic, Self, TypeVar

from colonnade.cg.method import Method
from colonnade.cg.problem import Problem
from colonnade.errors import ConfigError, InputError, require
from colonnade.policies.features import Features
from colonnade.policies.folder import DESCRIPTION, Policy, parse_settings
from colonnade.policies.kinds import LEARNED_GROUPS, PARTS, Part
from colonnade.policies.shapes import Shape
from colonnade.settings import PathText, validate

SHIPPED = Path(__file__).resolve().parents[1] / "policies" / "shipped"
"""Holds the policies that come with Colonnade. Each has the name of the experiment that trains it."""

WITHDRAWN = (
    *("compact_crew", "compact_gcp", "compact_scp", "compact_sscflp", "compact_gcp_lookahead", "gnn_csp"),
    *("compact_crew_fast", "compact_spp_fast", "compact_sscflp_fast", "compact_vrptw_fast"),
    *("compact_gcp_wide", "compact_scp_wide", "compact_spp_wide"),
)
"""The policies that only release 0.1 had. A stored job that ran one must not go on with another."""

T = TypeVar("T")
Network = TypeVar("Network", bound=Shape)
PolicySource = Policy | PathText | Path | None


class Learned(ABC, Generic[T]):
    """A part that runs the given policy, or else the shipped one for each problem. It pickles with its weights.

    A new kind of part needs a line in `policies.kinds.PARTS`, and a subclass with `kind`, `_build` and `_untrained`.

    Args:
        trust: let the policy import the users' classes that it names.

    Raises:
        ColonnadeError: the policy is damaged or of another kind, or names a class and is not trusted.
    """

    kind: ClassVar[str]

    def __init__(self, policy: PolicySource = None, *, trust: bool = False) -> None:
        validate(f"{self.part.group}.trust", trust, bool)
        self._trust = trust
        self._untrained_seed: int | None = None
        self._ready: dict[str, tuple[Policy, T]] = {}
        self.policy: Policy | None = None
        if policy not in (None, ""):
            self._hold(policy if isinstance(policy, Policy) else Policy.read(str(policy)))

    def __repr__(self) -> str:
        return f"{type(self).__name__}({'the shipped policies' if self.policy is None else self.policy.origin})"

    @property
    def part(self) -> Part:
        return PARTS[self.kind]

    def accept(self, problem: Problem) -> None:
        if features := self.policy_for(problem.name).features:
            features.accept(problem)

    def policy_for(self, problem: str) -> Policy:
        """Returns the policy that runs on this kind of problem. Raises ConfigError if there is none."""
        return self._find(problem)[0]

    def untrained(self, seed: int = 0) -> Self:
        """Returns this part with the weights that a training from this seed begins with, without a warm start."""
        fresh = copy(self)
        fresh._untrained_seed, fresh._ready = seed, {}
        if self.policy is not None:
            fresh._hold(self.policy)
        return fresh

    @abstractmethod
    def _build(self, policy: Policy) -> T:
        """Returns what the part needs of the policy in order to act."""

    @abstractmethod
    def _untrained(self, policy: Policy, seed: int) -> Policy:
        """Returns the policy with the same features, network and actions, and with starting weights."""

    def _shipped(self, problem: str) -> Policy:
        return read_shipped(f"{self.kind}_{problem}", self._how_to_train(problem))

    def _how_to_train(self, problem: str) -> str:
        train = f"`colonnade train trainer={self.kind} problem={problem} out=FOLDER`"
        return f"train one with {train}, then add {self.part.group}.policy=FOLDER/policy"

    def _built(self, problem: Problem) -> T:
        return self._find(problem.name)[1]

    def _find(self, problem: str) -> tuple[Policy, T]:
        if problem not in self._ready:
            if own := self.policy:
                cause = f"{own.origin} was trained on {own.problem}, and this is a {problem} instance"
                raise ConfigError(f"{cause}: {self._how_to_train(problem)}")
            self._ready[problem] = self._prepare(self._shipped(problem))
        return self._ready[problem]

    def _hold(self, policy: Policy) -> None:
        self._ready[policy.problem] = self._prepare(policy)
        self.policy = self.policy_for(policy.problem)

    def _prepare(self, policy: Policy) -> tuple[Policy, T]:
        group, option = self.part
        require(
            policy.kind == self.kind,
            f"{policy.origin} holds a {policy.kind} policy, and {group}={option} needs a {self.kind} one",
        )
        require(
            self._trust or not policy.imports,
            f"{policy.origin} would import and run {', '.join(policy.imports)}: "
            f"if you trust that code and the policy's author, add {group}.trust=true",
        )
        if self._untrained_seed is not None:
            policy = self._untrained(policy, self._untrained_seed)
        return policy, self._build(policy)


def read_shipped(name: str, advice: str) -> Policy:
    """Returns the shipped policy of that name. Raises ConfigError, with the advice, if there is none."""
    require(
        name not in WITHDRAWN,
        f"the policy {name} no longer comes with Colonnade: {advice}. "
        f"To go on with a job that used it, take its folder from colonnade/policies/shipped of release 0.1",
    )
    require((SHIPPED / name).is_dir(), f"no policy {name} comes with Colonnade: {advice}")
    return Policy.read(SHIPPED / name)


def learned_parts(method: Method) -> dict[str, Learned[Any]]:
    """Returns the parts of the method that a policy drives, by their config group."""
    return {group: part for group in LEARNED_GROUPS if isinstance(part := getattr(method, group), Learned)}


def described(policy: Policy, network: type[Network], actions: Callable[..., T]) -> tuple[Features, Network, T]:
    """Returns a graph network's features, shape and actions. Raises InputError if one of them is damaged."""
    file = f"{policy.origin}/{DESCRIPTION}"
    if policy.features is None:
        raise InputError(file, "'features' is empty")
    shape = parse_settings(network.from_description, policy.network, file, "network")
    return policy.features, shape, parse_settings(actions, policy.actions, file, "actions")
