"""Resuming a job that an earlier release began, although keys, classes and presets have changed since."""

import inspect
from collections.abc import Callable, Sequence
from copy import deepcopy
from functools import cache
from typing import Any

import hydra
from omegaconf import OmegaConf

from colonnade.config.compose import compose
from colonnade.config.moved import with_present_names
from colonnade.errors import notice
from colonnade.storage import local_folder
from colonnade.tracking.record import FILE_NAME, FORMAT_VERSION, JobRecord, commit

Node = dict[str, Any]

_NO_DEFAULT: Any = inspect.Parameter.empty
_PRESET_KEYS = ("preset", "problem", "selector", "stabilizer", "elimination", "branching", "pool_size", "large")


def upgraded(command: str, stored: Node, config: Node) -> Node:
    """The stored config as this release would have written it.

    Moved classes get their present paths. A key that `config` has and the job lacks gets its default, since a new
    key's default is always what was done before the key existed. Any other value of it then counts as a change.
    """

    def command_default(path: tuple[str, ...]) -> Any:
        if path[:2] == ("fingerprint", "methods"):  # below its name, a method has the keys of the command
            path = path[3:]
        value = OmegaConf.select(_bare_config(command), ".".join(path), default=_NO_DEFAULT) if path else _NO_DEFAULT
        return OmegaConf.to_container(value, resolve=True) if OmegaConf.is_config(value) else value

    return _filled(with_present_names(stored), config, (), command_default)


def with_its_preset(settings: Node, keys: Sequence[str], job: Node, method: str | None = None) -> Node:
    """The settings with the problem and the parts that the job to resume had, if another release began it.

    Measured presets and a problem's defaults change between releases, and one job must not mix two meanings of them.

    Args:
        settings: today's config of the job, of one of its trials, or of one of its methods.
        keys: the overrides that gave `settings`. What they name is left as it is.
        job: the job's config, for `out` and `resume`.
        method: the name of the evaluation's method, if `settings` is a method's.
    """
    if job.get("resume") is not True or not job.get("out"):
        return settings
    with local_folder(job["out"], FILE_NAME, "methods.yaml") as folder:
        if not (folder / FILE_NAME).is_file():
            return settings
        record = JobRecord.read(folder)
    stored = record.config if method is None else record.config.get("fingerprint", {}).get("methods", {}).get(method)
    same_release = (record.format_version, record.commit) == (FORMAT_VERSION, commit())
    if same_release or not stored or stored["preset"]["name"] != settings["preset"]["name"]:
        return settings

    stored = with_present_names(stored)
    changeable = ("problem",) if settings["preset"]["name"] == "paper" else _PRESET_KEYS
    kept = {key: deepcopy(value) for key, value in settings.items() if key not in changeable}
    kept |= {key: deepcopy(stored[key]) for key in changeable if key in stored}
    for key in keys:
        path = key.partition("=")[0].lstrip("+~").split(".")
        if path != ["preset"] and (
            path != ["problem"] or kept["problem"]["_target_"] != settings["problem"]["_target_"]
        ):
            _copy(path, settings, kept)
    if "policy" in kept["selector"] and "policy" in settings["selector"]:
        kept["selector"]["policy"] = settings["selector"]["policy"]
    if kept != settings and method is None:
        notice("Another release began this job. It keeps the problem and preset settings that it began with.")
    return kept


@cache
def _bare_config(command: str) -> Any:
    return compose(command, [])


def _copy(path: list[str], source: Node, target: Node) -> None:
    key, *below = path
    if below and isinstance(source.get(key), dict) and isinstance(target.get(key), dict):
        _copy(below, source[key], target[key])
    elif key in source:
        target[key] = source[key]


def _filled(stored: Node, config: Node, path: tuple[str, ...], default_at: Callable[[tuple[str, ...]], Any]) -> Node:
    filled = dict(stored)
    for key, value in config.items():
        if key not in stored:
            # Only a class that today's job names is imported, never one that a file alone names.
            default = _class_default(config, key) if stored.get("_target_") == config.get("_target_") else _NO_DEFAULT
            if default is _NO_DEFAULT or isinstance(value, dict):
                default = default_at((*path, key))
            if default is not _NO_DEFAULT:
                filled[key] = default
        elif isinstance(value, dict) and isinstance(stored[key], dict):
            filled[key] = _filled(stored[key], value, (*path, key), default_at)
    return filled


def _class_default(node: Node, key: str) -> Any:
    try:
        return inspect.signature(hydra.utils.get_object(node["_target_"])).parameters[key].default
    except (KeyError, ImportError, ValueError, TypeError):
        return _NO_DEFAULT
