"""Keys as the user types them: `key=value`, `+key=value` to add a key, and `~key` to delete one."""

import re
from collections.abc import Iterator, Sequence
from itertools import product
from typing import Any

from hydra.core.override_parser.overrides_parser import OverridesParser
from hydra.errors import HydraException

from colonnade.config.annotations import types_of
from colonnade.config.loading import Config
from colonnade.config.nodes import ABSENT
from colonnade.errors import ConfigError, require

_KEY = re.compile(r"(\+{0,2}[\w.@/+-]+=.*|~[\w.@/-]+(=.*)?)", re.DOTALL)
_PLAIN_LIST = re.compile(r"\[([^\[\]{}'\"]+)]")
_REMEDY = "give each key=value on its own, and put a value with special characters in quotes"


def key_of(key: str) -> str:
    """The name of the setting that a key sets, adds or deletes."""
    return key.partition("=")[0].lstrip("+~")


def typed_text(keys: Sequence[str], name: str) -> str | None:
    """The text that the last of the keys with this name gives, without quotes. None if there is none, or it is null."""
    given = [key for key in keys if key_of(key) == name and not key.startswith("~")]
    value = _read(given[-1].partition("=")[2], {str}, given[-1]) if given else None
    return None if value is None else str(value)


def require_well_formed(keys: Sequence[str]) -> None:
    for key in keys:
        require(isinstance(key, str), f"a key is a string such as 'time_limit=10', not {key!r}")
        require(not key.startswith("-"), f"{key} is a flag of the command line, not a key")
        require(_KEY.fullmatch(key), f"cannot read the key {key!r}: {_REMEDY}")
        top_level = re.fullmatch(r"~\w+(=.*)?", key) and key_of(key) != "experiment"
        require(not top_level, f"{key}: this key cannot be removed")


def value_of(key: str, config: Config) -> Any:
    """The value that a key gives its setting in this config. It is ABSENT for a key that deletes.

    A setting that takes text gets the value as it was typed, so a path needs no quotes and `out=007` stays text.
    Any other value follows Hydra's grammar.
    """
    return ABSENT if key.startswith("~") else _read(key.partition("=")[2], types_of(key_of(key), config), key)


def _read(text: str, types: set[Any], key: str) -> Any:
    if str not in types:
        return _parsed(text, key)
    if listed := _PLAIN_LIST.fullmatch(text):
        return [_read(item.strip(), types, key) for item in listed[1].split(",")]
    try:
        value = _parsed(text, key)
    except ConfigError:
        return text
    if isinstance(value, bool):
        return value if bool in types else text
    if isinstance(value, int | float):
        is_whole = int in types and str(value) == text and isinstance(value, int)
        return value if is_whole or float in types else text
    return text if isinstance(value, str) and not text.startswith(("'", '"')) else value


def _parsed(text: str, key: str) -> Any:
    try:
        override = OverridesParser.create().parse_override(f"key={text}")
    except HydraException:
        raise ConfigError(f"cannot read the key {key!r}: {_REMEDY}") from None
    require(not override.is_sweep_override(), f"{key} gives several values: write a list as [a,b], or add --multirun")
    return override.value()


def combinations(keys: Sequence[str]) -> Iterator[tuple[list[str], list[str]]]:
    """The jobs of a `--multirun`: the keys of each, and those of them that differ between the jobs."""
    alternatives = [_alternatives(key) for key in keys]
    for chosen in product(*alternatives):
        yield list(chosen), [key for key, each in zip(chosen, alternatives, strict=True) if len(each) > 1]


def _alternatives(key: str) -> list[str]:
    name, _, text = key.partition("=")
    try:
        override = OverridesParser.create().parse_override(key)
        several = override.is_sweep_override()
        return [f"{name}={each}" for each in override.sweep_string_iterator()] if several else [key]
    except HydraException:  # such as paths with accents
        return [key] if _PLAIN_LIST.fullmatch(text) else [f"{name}={each}" for each in text.split(",")]
