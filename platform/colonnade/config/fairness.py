"""Which policy each learned method runs, and what could make a comparison mislead."""

from collections.abc import Iterator
from contextlib import suppress
from itertools import combinations
from typing import Any

from colonnade.config.methods import MethodConfig
from colonnade.config.seeds import unlike_seeds
from colonnade.config.splits import file_digest
from colonnade.errors import InputError
from colonnade.evaluation.worker import Instance, NamedMethod
from colonnade.policies.folder import Policy
from colonnade.selectors.learned import Learned
from colonnade.source import Source
from colonnade.tracking.registry import policy_digest

Policies = tuple[Policy | None, Policy | None]
"""That of a method's selector, and that of its branching rule."""


def policy_of(method: MethodConfig, built: NamedMethod, problem: str) -> Policy | None:
    """The given or shipped policy, if the method has one."""
    if built.large is not None and method.with_policy is not method.settings:
        built = built.large[1]
    if isinstance(selector := built.method.selector, Learned):
        return selector.policy_for(problem)
    if (folder := method.with_policy["selector"].get("policy")) is not None:
        with suppress(InputError):  # a user's selector may have a format of its own
            return Policy.read(str(folder))
    return None


def branching_policy_of(built: NamedMethod, problem: str) -> Policy | None:
    rules = [each.method.branching for each in (built, *(built.large or ())[1:])]
    return next((rule.policy_for(problem) for rule in rules if isinstance(rule, Learned)), None)


def recorded(method: MethodConfig, seeds: list[int], policies: list[Policies]) -> dict[str, Any]:
    """The method's settings, with its policies' digests and the most columns that it takes a round."""

    def digest(part: int) -> dict[str, Any]:
        digests = [policy_digest(policy) for own in policies if (policy := own[part])]
        return {"digest": digests if seeds else digests[0]}

    policy, branching = policies[0]
    settings = method.settings | ({"seeds": seeds} if seeds else {})
    settings |= {"branching_policy": digest(1)} if branching else {}
    if policy is None:
        return settings
    k = method.with_policy["selector"].get("k") or policy.actions.get("k")
    return settings | {"policy": digest(0) | ({"k": k} if k else {})}


def cautions(
    methods: list[MethodConfig], policies: dict[str, list[Policies]], instances: list[Instance]
) -> Iterator[str]:
    """Each method comes with its policies, once for each of its seeds."""
    digests = [file_digest(instance.source) for instance in instances if isinstance(instance.source, Source)]
    for method in methods:
        every = [each for own in policies[method.name] for each in own if each]
        met = {str(file) for each in every for file in each.training.get("files") or ()}
        if seen := sum(digest in met for digest in digests):
            yield f"{method.name} was trained or validated on {seen} of these instances, so this is NO TEST of it."
        policy = policies[method.name][0][0]
        own, asked = policy and policy.actions.get("k"), method.settings["preset"]["k"]
        if own not in (None, asked) and method.with_policy["selector"].get("k") is None:
            yield f"{method.name} takes up to {own} columns a round, as it was trained to; preset.k is {asked}."
        for of_part in zip(*policies[method.name], strict=True):
            if all(of_part) and len({each.origin for each in of_part}) > 1:
                yield from unlike_seeds(method.name, of_part)
    configured = [method for method in methods if method.name != "all" and method.selector is None]
    for one, other in combinations(configured, 2):
        if one.settings == other.settings:
            yield f"{one.name} and {other.name} have the same settings."
