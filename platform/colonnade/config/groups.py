"""Composing the options of a command's groups, with a preset's choices for the groups that the user leaves open."""

from collections.abc import Collection, Mapping, Sequence
from copy import deepcopy
from functools import lru_cache
from pathlib import Path
from typing import Any, NamedTuple

from colonnade.config.building import PARTS
from colonnade.config.keys import key_of, typed_text
from colonnade.config.loading import Config, ConfigFiles
from colonnade.config.presets import Preset, is_file, resolve_preset
from colonnade.errors import require, require_choice


class Groups(NamedTuple):
    """A config before the user's values, with its interpolations as text, and the choices that gave it."""

    template: Config
    choices: dict[str, str]
    preset: Preset


def compose_groups(
    command: str, keys: Sequence[str], files: ConfigFiles, policies: Mapping[str, str | None] | None = None
) -> Groups:
    """Composes the command's config from keys that choose options.

    Args:
        policies: the policy that the user gave each group. It says which option runs it.
    """
    implied = tuple(_options_for(policies or {}, set(map(key_of, keys))).items())
    compose = _compose.__wrapped__ if is_file(typed_text(keys, "preset") or "") else _compose
    return deepcopy(compose(command, tuple(keys), implied, files.own, files.own_content()))


@lru_cache(maxsize=256)  # composing takes longer than a small solve
def _compose(
    command: str, keys: tuple[str, ...], implied: tuple[tuple[str, str], ...], config_dir: Path | None, _content: bytes
) -> Groups:
    files = ConfigFiles(config_dir)
    for key in keys:
        if key_of(key) != "preset" and not key.startswith("~"):
            require_choice(key_of(key), typed_text([key], key_of(key)), files.options(key_of(key)))
    # Hydra knows the presets in conf/preset. The others are files, or stand only in a problem's presets.
    name = typed_text(keys, "preset")
    for_hydra = [key for key in keys if key_of(key) != "preset"]
    for_hydra += [f"preset={name}"] if name in files.options("preset") else []
    choices, chosen = files.choices(command, for_hydra)
    if "preset" not in choices:
        require(name is None, f"preset is no key of {command}")
        return Groups(*files.load(command, for_hydra, {}), Preset())

    name = name or choices["preset"]
    preset = resolve_preset(name, choices["problem"], choices["size"], files)
    wanted = _options_for({part: preset.values.get(f"{part}.policy") for part in PARTS}, chosen) | preset.choices
    for group, option in implied:  # the preset's own option stays if it runs such policies too, as dqn_m does
        own, needed = (files.option(group, each).get("_target_") for each in ((choices | wanted)[group], option))
        if own != needed:
            wanted[group] = option
    filled = {group: option for group, option in wanted.items() if group not in chosen}
    for_hydra += [f"{group}={option}" for group, option in filled.items()]
    template, choices = files.load(command, for_hydra, preset.config(choices | filled))
    return Groups(template, choices | {"preset": name}, preset)


def _options_for(policies: Mapping[str, Any], chosen: Collection[str]) -> dict[str, str]:
    """The option that runs each group's policy, for the groups that have a policy and are not chosen."""
    given = {group: str(policy) for group, policy in policies.items() if policy and group not in chosen}
    if not given:
        return {}
    from colonnade.config.policies import option_for  # a solve without a policy saves this import

    return {group: option_for(group, policy) for group, policy in given.items()}
