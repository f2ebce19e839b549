"""The types of a config's settings. They say how a typed value is read, and which values name files."""

import inspect
import re
import typing
from collections.abc import Iterator
from pathlib import Path
from typing import Annotated, Any

from colonnade.config.building import PARTS, parameters
from colonnade.config.loading import Config
from colonnade.config.nodes import get, leaves
from colonnade.config.presets import is_file
from colonnade.settings import PathText

_Paths = PathText | list[PathText]
_JOB_SETTINGS = {
    **dict.fromkeys(("data", "validation.data", "test.data"), _Paths),
    **dict.fromkeys(("preset.file", "public", "trained", *(f"{part}.policy" for part in PARTS)), PathText),
    **dict.fromkeys(("out", "encoding", "preset", "paper", "methods", "baseline", "sweep.model"), str),
}
"""The settings that no class declares."""
_ALIASES = re.compile(r"^(define\.[^.]+\.|sweep\.space\.\+*)")
"""Below these sections stand keys of the job itself."""


def types_of(key: str, config: Config) -> set[Any]:
    """The types that a setting or its items may have. A path counts as `Path` and as `str`. Empty if unknown."""
    key = _ALIASES.sub("", key)
    if key in _JOB_SETTINGS:
        return set(_members(_JOB_SETTINGS[key]))
    section, _, name = key.rpartition(".")
    parameter = (parameters(get(config, section, None)) or {}).get(name)
    known = parameter is not None and parameter.annotation is not inspect.Parameter.empty
    return set(_members(parameter.annotation)) if parameter and known else set()


def _members(annotation: Any) -> Iterator[Any]:
    origin, arguments = typing.get_origin(annotation), typing.get_args(annotation)
    if annotation in (PathText, Path):
        yield from (Path, str)
    elif origin is typing.Literal:
        yield from (type(each) for each in arguments if not isinstance(each, str))
    elif origin is None:
        yield annotation
    else:
        for argument in arguments[:1] if origin is Annotated else arguments:
            yield from _members(argument)


def input_paths(config: Config) -> Iterator[tuple[str, str]]:
    """Each value that may name a file, folder, pattern or address to read, with its key."""
    for key, value in leaves(config):
        texts = [each for each in (value if isinstance(value, list) else [value]) if isinstance(each, str) and each]
        if _ALIASES.sub("", key) in ("preset", "paper", "methods"):
            yield from ((key, text) for text in filter(is_file, texts))
        elif texts and not key.endswith("_target_") and Path in types_of(key, config):
            yield from ((key, text) for text in texts)
