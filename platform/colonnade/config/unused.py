"""Finding the keys and files that nothing would read."""

import json
import re
from collections.abc import Iterator, Sequence
from typing import Any

from colonnade.config.building import PARTS
from colonnade.config.groups import compose_groups
from colonnade.config.keys import key_of
from colonnade.config.loading import CONFIG_FOLDER, Config, ConfigFiles
from colonnade.config.nodes import ABSENT, get, interpolations, key_names, merged, unknown_key
from colonnade.config.presets import Preset, is_file
from colonnade.errors import ConfigError

NO_TREE = "has no effect without a tree: add integer=branch"

OPEN_SECTIONS = ("define", "sweep.space", "validation.baselines")
"""Sections whose keys the user names."""
_DATASET = {"problem": None, "count": None, "parameters": None}
_ONLY_FOR_TRAINING = (
    *("train", "network", "encoder", "features", "own_features", "reward", "reward_weights", "curriculum"),
    *("resources", "tree_depth", "validation.baselines", "sweep.model"),
)
_WIDEST = ("evaluate", "sweep")
"""Between them these commands have every key."""


def require_known(key: str, command: str, config: Config, choices: dict[str, str], files: ConfigFiles) -> None:
    """Raises ConfigError if a key without a plus names no setting of the config."""
    name = key_of(key)
    part, _, setting = name.partition(".")
    for_methods = command == "evaluate" and part in PARTS  # each method takes the settings that its part has
    if key.startswith("+") or for_methods or get(config, name) is not ABSENT:
        return
    if part in PARTS and (others := [each for each in files.options(part) if setting in files.option(part, each)]):
        owner = f"{part}={choices.get(part, 'NAME')}, which has no such setting"
        raise ConfigError(f"{name} does not apply to {owner}. Add {part}=NAME for one that has: {', '.join(others)}")
    if any(name.startswith(f"{section}.") for section in OPEN_SECTIONS):
        raise ConfigError(f"{name} is a new key, so it needs a plus: +{key}")
    raise ConfigError(unknown_key(name, [*key_names(config), *choices]))


def notes_on(
    command: str, keys: Sequence[str], config: Config, choices: dict[str, str], preset: Preset, files: ConfigFiles
) -> tuple[str, ...]:
    """A note for each key or file that has no effect.

    Raises:
        ConfigError: the user has added a key that neither a command nor an interpolation reads.
    """
    notes = [*_unread_keys(command, keys, config, choices), *_hidden_files(choices, files)]
    if preset.is_empty and "preset" in map(key_of, keys) and choices["preset"] != "paper":
        notes.append(f"preset={choices['preset']} has no settings for this problem, so those of preset=paper apply")
    if files.own or is_file(choices.get("preset", "")) or any(key.startswith("+") or "{" in key for key in keys):
        notes += _added_keys(command, keys, config, choices)
    return tuple(notes)


def _unread_keys(command: str, keys: Sequence[str], config: Config, choices: dict[str, str]) -> Iterator[str]:
    for key in map(key_of, keys):
        # Training and the report read preset.k, and an evaluation's methods have other parts than its own config.
        if key.startswith("preset.") and command in ("solve", "method") and not _is_referred(key, config):
            yield f"{key} has no effect, since no part of this method reads it (--cfg job shows the parts)"
        elif command in ("train", "sweep"):
            if choices["trainer"] == "none":
                yield from _unread_without_training(key, config)
            elif key.partition(".")[0] in _unused_in_training(config, choices):
                yield f"{key} has no effect on {command}"
        elif command != "evaluate" and is_for_a_tree(key) and not may_branch(config.get("integer")):
            yield f"{key} {NO_TREE}"


def _unread_without_training(key: str, config: Config) -> Iterator[str]:
    if any(f"{key}.".startswith(f"{section}.") for section in _ONLY_FOR_TRAINING):
        yield f"{key} has no effect with trainer=none"
    elif key == "data" and config["validation"]["data"] is not None:
        yield "data has no effect with trainer=none, since validation.data names the instances"
    elif is_for_a_tree(key) and not may_branch(config["integer"]):
        yield f"{key} {NO_TREE}"


def _hidden_files(choices: dict[str, str], files: ConfigFiles) -> Iterator[str]:
    for group, option in choices.items() if files.own else ():
        name = f"{group.partition('@')[0]}/{option}.yaml"
        if all((folder / name).is_file() for folder in files.folders):
            yield f"{name} in {files.own} is not used, since Colonnade has one of that name: rename it"


def _added_keys(command: str, keys: Sequence[str], config: Config, choices: dict[str, str]) -> Iterator[str]:
    """Compares the config with what the shipped files alone give."""
    shipped, appended = ConfigFiles(), {key_of(key) for key in keys if key.startswith("+")}
    same = [
        f"{'+' * (group in appended)}{group}={option}"
        for group, option in choices.items()
        if group != "datasets" and (CONFIG_FOLDER / group.partition("@")[0] / f"{option}.yaml").is_file()
    ]
    known = merged(compose_groups(command, same, shipped).template, {"preset": {"file": None, "from_rows": None}})
    for key in _added(config, known, command):
        if _is_referred(key, config):
            continue
        if key in map(key_of, keys) or not any(key in compose_groups(each, [], shipped).template for each in _WIDEST):
            raise ConfigError(unknown_key(key, [*key_names(known), *choices]))
        yield f"{key} has no effect on {command}"  # one experiment's file may serve several commands


def _added(node: Any, known: Any, command: str, above: str = "") -> Iterator[str]:
    """The keys of `node` that `known` lacks. A class with a `_target_` checks its own keys."""
    if not isinstance(node, dict) or not isinstance(known, dict) or "_target_" in node or "_target_" in known:
        return
    for name, value in node.items():
        key = f"{above}{name}"
        if key in OPEN_SECTIONS or (command == "evaluate" and key in PARTS):
            continue
        if key == "datasets" and isinstance(value, dict):
            for set_name, entry in value.items():
                yield from _added(entry, _DATASET, command, f"datasets.{set_name}.")
        elif name not in known:
            yield key
        else:
            yield from _added(value, known[name], command, f"{key}.")


def _is_referred(key: str, config: Config) -> bool:
    """Whether an interpolation reads the key, a section that holds it, or a key below it."""
    names = re.findall(r"\$\{(?:oc\.\w+:)?\s*\.*([\w.]+)", str(interpolations(config)))
    return any(f"{name}.".startswith(f"{key}.") or key.startswith(f"{name}.") for name in names)


def is_for_a_tree(key: str) -> bool:
    return key_of(key).partition(".")[0] in ("branching", "cuts")


def _unused_in_training(config: Config, choices: dict[str, str]) -> tuple[str, ...]:
    """The parts that the policy replaces, or that a training never reaches."""
    if choices["trainer"] == "branching":
        return "integer", "branching"
    if choices["trainer"] == "duals":
        return "integer", "branching", "cuts"
    return ("integer", "branching", "selector", *(() if config["tree_depth"] else ("cuts",)))


def may_branch(integer: Config | None) -> bool:
    """Whether this integer finish can go on to a tree. A user's own may."""
    target = str((integer or {}).get("_target_", ""))
    return bool(target) and not target.startswith("colonnade.cg.integer.")


def without_unused_sets(config: Config) -> Config:
    """The config with only those generated sets that it names."""
    if "datasets" not in config:
        return config
    text = json.dumps({key: value for key, value in config.items() if key != "datasets"}, default=str)
    return config | {"datasets": {name: own for name, own in config["datasets"].items() if json.dumps(name) in text}}
