"""Reading and changing a plain config by dotted keys, such as `selector.k`."""

import json
from collections.abc import Iterator, Sequence
from copy import deepcopy
from typing import Any

from omegaconf import OmegaConf

from colonnade.config.loading import Config, config_errors
from colonnade.errors import ConfigError, did_you_mean, require

ABSENT: Any = object()
_SECTIONS = ("cluster", "datasets.*", "features", "preset", "sweep", "test", "train", "validation.baselines.*")
"""The keys that must hold other keys."""


def get(node: Any, key: str, default: Any = ABSENT) -> Any:
    for name in key.split(".") if key else ():
        if isinstance(node, list) and name.isdecimal() and int(name) < len(node):
            node = node[int(name)]
        elif isinstance(node, dict) and name in node:
            node = node[name]
        else:
            return default
    return node


def put(config: Config, key: str, value: Any) -> None:
    """Sets a key. A map is merged into the map that is there, and ABSENT deletes the key."""
    above, _, name = key.rpartition(".")
    if not isinstance(get(config, above), dict | list):
        if value is ABSENT:
            return
        put(config, above, {})
    node = get(config, above)
    if isinstance(node, list):
        require(get(node, name) is not ABSENT and value is not ABSENT, f"{key}: {above} is a list, so give it whole")
        node[int(name)] = value
    elif value is ABSENT:
        node.pop(name, None)
    else:
        node[name] = merged(node.get(name), value)


def merged(below: Any, above: Any) -> Any:
    """A copy of `above`, with the keys of `below` that it lacks if both are maps."""
    if not (isinstance(below, dict) and isinstance(above, dict)):
        return deepcopy(above)
    return deepcopy(below) | {name: merged(below.get(name), value) for name, value in above.items()}


def leaves(node: Any, key: str = "") -> Iterator[tuple[str, Any]]:
    """Each value that is no map, with its dotted key."""
    if not isinstance(node, dict):
        yield key, node
        return
    for name, value in node.items():
        yield from leaves(value, f"{key}.{name}" if key else str(name))


def key_names(node: Any, above: str = "") -> Iterator[str]:
    """The dotted keys of all values and sections."""
    for name, value in node.items() if isinstance(node, dict) else ():
        yield f"{above}{name}"
        yield from key_names(value, f"{above}{name}.")


def interpolations(config: Config) -> Config:
    """The part of the config whose values are interpolations, such as `${preset.k}`."""
    found = {name: interpolations(value) for name, value in config.items() if isinstance(value, dict)}
    texts = {name: value for name, value in config.items() if name not in found and "${" in str(value)}
    return {name: value for name, value in found.items() if value} | texts


def resolved(config: Config) -> Config:
    """A copy of the config with its interpolations filled in.

    Raises:
        ConfigError: an interpolation fails, a value is NaN or `???`, or a section was given a value.
    """
    # OmegaConf is slow, so it gets only the sections that hold an interpolation or are named in one.
    text = json.dumps(interpolations(config), default=str)
    needed = {name: node for name, node in config.items() if name in text or "???" in str(node)}
    with config_errors():
        filled: Any = OmegaConf.to_container(OmegaConf.create(needed), resolve=True, throw_on_missing=True)
    plain = deepcopy(config) | filled
    for key, value in leaves(plain):
        if any(each != each for each in (value if isinstance(value, list) else [value])):
            raise ConfigError(f"{key} must be a number, not nan")
    for section in _SECTIONS:
        _require_section(plain, section.split("."))
    return plain


def _require_section(node: Config, path: list[str], above: str = "") -> None:
    for key in node if path[0] == "*" else node.keys() & path[:1]:
        if not isinstance(node[key], dict):
            raise ConfigError(f"{above}{key} holds keys, such as {above}{key}.NAME=VALUE, and cannot be {node[key]!r}")
        if path[1:]:
            _require_section(node[key], path[1:], f"{above}{key}.")


def unknown_key(key: str, known: Sequence[str]) -> str:
    """The message for a key that is not among the known ones. `alpha` and `trainer.alpha` suggest `reward.alpha`."""
    if key == "seeds":
        return "seeds is a key of train. To evaluate every seed, give that job's folder as selector.policy"
    section, _, word = key.rpartition(".")
    siblings = {name.rpartition(".")[2]: name for name in known if name.rpartition(".")[0] == section}
    namesakes = [name for name in known if name.rpartition(".")[2] == word and not name.startswith("datasets.")]
    if hint := did_you_mean(word, siblings):
        hint = hint.replace("mean ", f"mean {section}." if section else "mean ", 1)
    elif namesakes:
        hint = f" (did you mean {min(namesakes, key=len)}?)"
    elif not siblings:
        hint = did_you_mean(key, known)
    return f"unknown key {key!r}{hint or ' (--cfg job lists the keys)'}"
