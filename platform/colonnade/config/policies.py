"""From a stored policy to the keys that run it."""

import re

from hydra.core.override_parser.types import Quote, QuotedString

from colonnade.errors import InputError, require
from colonnade.policies.folder import Policy
from colonnade.policies.kinds import Part
from colonnade.storage import below, subfolders

_PLAIN_TEXT = re.compile(r"(?!(true|false|null|inf|nan)$)[a-z/][\w/.:@-]*", re.ASCII | re.IGNORECASE)


def part_of(reference: str) -> Part:
    """Returns the group and option that run a policy. It imports neither torch nor any class that the policy names.

    Args:
        reference: a policy folder, a training's folder, a folder of seeds, or `models:/NAME@ALIAS`.

    Raises:
        ColonnadeError: no policy is there, or it is damaged or of an unknown kind.
    """
    if reference.startswith("models:/"):
        from colonnade.tracking.registry import resolve_policy

        reference = resolve_policy(reference)
    try:
        return Policy.read(reference).part
    except InputError:
        seeds = [name for name in subfolders(below(reference, "seeds")) if name.isdecimal()]
        if not seeds:
            raise
    return Policy.read(below(reference, f"seeds/{seeds[0]}")).part


def option_for(group: str, reference: str) -> str:
    """Returns the group's option that runs the policy. Raises ConfigError if the policy is another kind of part."""
    part = part_of(reference)
    require(part.group == group, f"{reference} holds a {part.group} policy: give it as {part.group}.policy")
    return part.option


def keys_to_use(policy: Policy, place: str) -> list[str]:
    """Returns the keys that run the policy, which is stored at `place`."""
    group, option = policy.part
    tree = ["integer=branch"] if group == "branching" else []
    trust = [f"{group}.trust=true"] if policy.imports else []
    return [*tree, f"{group}={option}", *trust, f"{group}.policy={as_text(place)}"]


def as_text(value: object) -> str:
    """Writes plain data as the value of a key, so that Hydra reads the same data back."""
    if isinstance(value, dict):
        return "{" + ",".join(f"{key}:{as_text(item)}" for key, item in value.items()) + "}"
    if isinstance(value, list):
        return "[" + ",".join(map(as_text, value)) + "]"
    if not isinstance(value, str):
        return "null" if value is None else str(value).lower()
    if _PLAIN_TEXT.fullmatch(value):
        return value
    return QuotedString(value.replace("${", r"\${"), Quote.double).with_quotes()
