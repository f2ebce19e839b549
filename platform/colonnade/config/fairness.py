"""Finds the policies that a method runs, and warns of settings that could make a comparison misleading."""

from collections.abc import Iterator
from contextlib import suppress
from itertools import combinations
from typing import Any

from colonnade.config.methods import MethodConfig
from colonnade.config.seeds import seed_warnings
from colonnade.errors import InputError
from colonnade.evaluation.worker import NamedMethod
from colonnade.policies.folder import Policy
from colonnade.policies.kinds import LEARNED_GROUPS
from colonnade.selectors.learned import learned_parts
from colonnade.tracking.registry import policy_digest

Policies = dict[str, list[Policy]]
"""A method's policies by config group. A group has two if the preset has other settings for large instances."""


def policies_of(method: MethodConfig, built: NamedMethod, problem: str) -> Policies:
    """Returns the given or shipped policies that the method runs on this kind of problem."""
    found: Policies = {}
    for settings, named in zip(method.sizes, [built, *(built.large or ())[1:]], strict=True):
        parts = learned_parts(named.method)
        for group in LEARNED_GROUPS:
            if group in parts:
                found.setdefault(group, []).append(parts[group].policy_for(problem))
            elif (folder := settings[group].get("policy")) is not None:
                with suppress(InputError):  # a user's own part may have a format of its own
                    found[group] = [*found.get(group, ()), Policy.read(str(folder))]
    return found


def record_key(group: str) -> str:
    """Returns the key under which a method's record holds the digest of that group's policy."""
    return "policy" if group == "selector" else f"{group}_policy"


def recorded(method: MethodConfig, seeds: list[int], policies: list[Policies]) -> dict[str, Any]:
    """Returns the method's settings, with its seeds, its policies' digests and its policy's k."""
    settings: dict[str, Any] = method.settings | ({"seeds": seeds} if seeds else {})
    for group in policies[0]:
        digests = [policy_digest(own[group][0]) for own in policies]
        settings[record_key(group)] = {"digest": digests if seeds else digests[0]}
    if "selector" in policies[0] and (k := _given_k(method) or policies[0]["selector"][0].actions.get("k")):
        settings["policy"]["k"] = k
    return settings


def fairness_warnings(methods: list[MethodConfig], policies: dict[str, list[Policies]]) -> Iterator[str]:
    """Yields the warnings for the report. `policies` has those of each method, once for each of its seeds."""
    for method in methods:
        by_seed = policies[method.name]
        if "selector" in by_seed[0] and _given_k(method) is None:
            own, asked = by_seed[0]["selector"][0].actions.get("k"), method.settings["preset"]["k"]
            if own not in (None, asked):
                yield f"{method.name} takes up to {own} columns a round, as it was trained to; preset.k is {asked}."
        for group in by_seed[0]:
            if len({each[group][0].origin for each in by_seed}) > 1:
                yield from seed_warnings(method.name, [each[group][0] for each in by_seed])
    for one, other in combinations([method for method in methods if method.selector is None], 2):
        if one.settings == other.settings:
            yield f"{one.name} and {other.name} have the same settings."


def _given_k(method: MethodConfig) -> int | None:
    selectors = [settings["selector"] for settings in method.sizes]
    return next((each for each in selectors if "policy" in each), selectors[0]).get("k")
