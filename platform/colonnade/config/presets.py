"""Presets: named sets of keys that depend on the problem and on the size of the instance.

`presets/PROBLEM.yaml` holds a problem's presets by name, and a preset's own file holds one preset. docs/settings.md
describes their keys.
"""

from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from colonnade.config.loading import Config, ConfigFiles, read_yaml
from colonnade.config.nodes import leaves, put
from colonnade.errors import ConfigError, InputError, did_you_mean, require
from colonnade.settings import Count, validate
from colonnade.source import user_path
from colonnade.storage import is_remote, local_folder

FOLDER = "presets"
_SIZES = ("small", "large")
_DEFAULT_BASES = {"paper": None, "fast": "tuned"}


@dataclass
class Preset:
    """What a preset sets for one problem and size.

    Attributes:
        choices: the option of each group that it chooses.
        values: its other keys. One whose name has the form `selector=compact.k` holds only with that option.
        is_empty: no file has settings of this preset for the problem.
    """

    choices: dict[str, str] = field(default_factory=dict)
    values: dict[str, Any] = field(default_factory=dict)
    is_empty: bool = True

    def config(self, choices: Mapping[str, str]) -> Config:
        """The values that hold when the groups have these options."""
        config: Config = {}
        for key, value in self.values.items():
            part, _, name = key.partition(".")
            group, _, option = part.partition("=")
            if not option or choices.get(group) == option:
                put(config, f"{group}.{name}" if name else group, value)
        return config


def is_file(preset: str) -> bool:
    return preset.endswith((".yaml", ".yml"))


def preset_names(files: ConfigFiles) -> list[str]:
    own = [] if files.own is None else sorted((files.own / FOLDER).glob("*.yaml"))
    return sorted({*files.options("preset"), *(str(name) for path in own for name in read_yaml(path))})


def resolve_preset(name: str, problem: str, size: str, files: ConfigFiles) -> Preset:
    """The settings of the preset with this name or file. With `size=auto` they are those for small instances.

    Raises:
        ColonnadeError: the preset is unknown, or a file of presets is malformed.
    """
    if files.own is not None:
        advice = f"put each problem's presets into one file, {FOLDER}/PROBLEM.yaml, as CHANGELOG.md shows"
        require(not (files.own / "tuned").is_dir(), f"{files.own / 'tuned'} is not read: {advice}")
    preset = Preset()
    for origin, each, keys in _lineage(name, problem, files):
        preset.values["preset.file" if is_file(each) else "preset.name"] = each
        preset.is_empty &= not keys or each == "paper"
        sized = {each: keys.pop(each, None) or {} for each in _SIZES}
        if not all(isinstance(node, dict) for node in sized.values()):
            raise InputError(origin, "small and large must hold keys, such as pool_size: 100")
        if sized["large"]:
            from_rows = sized["large"].pop("from_rows", preset.values.get("preset.from_rows"))
            validate(f"large.from_rows in {origin}", from_rows, Count)
            preset.values["preset.from_rows"] = from_rows
        _add(preset, keys, origin, files)
        _add(preset, sized["large" if size == "large" else "small"], origin, files)
    return preset


def _lineage(name: str, problem: str, files: ConfigFiles) -> list[tuple[str, str, Config]]:
    """The preset after those that it builds on. Each comes as its file, its name and its keys."""
    named: dict[str, tuple[str, Any]] = {}
    for path in filter(Path.is_file, (folder / FOLDER / f"{problem}.yaml" for folder in files.folders)):
        for each, keys in _read_map(path).items():
            require(each not in named, f"{path}: Colonnade has a preset {each} for {problem}, so give yours a new name")
            named[each] = str(path), keys
    lineage: list[tuple[str, str, Config]] = []
    base: str | None = name
    while base is not None:
        require(all(base != each for _, each, _ in lineage), f"the preset {base} builds on itself")
        if is_file(base):
            origin, keys = base, _read_file(base)
        elif base in named or base in (known := preset_names(files)):
            origin, keys = named.get(base, (base, {}))
        else:
            hint = did_you_mean(base, known)
            raise ConfigError(f"preset must be one of {', '.join(known)} or a .yaml file, not {base!r}{hint}")
        if not isinstance(keys := keys or {}, dict):
            raise InputError(origin, f"the preset {base} must hold keys, such as pool_size: 100")
        lineage.insert(0, (origin, base, keys))
        base = str(keys.pop("base")) if "base" in keys else _DEFAULT_BASES.get(base, "paper")
    return lineage


def _read_file(place: str) -> Config:
    if not is_remote(place):
        return _read_map(user_path(place))
    address, _, name = place.rpartition("/")
    with local_folder(address, name) as folder:
        return _read_map(folder / name)


def _read_map(path: Path) -> Config:
    if not isinstance(content := read_yaml(path), dict):
        raise InputError(str(path), "this is no YAML map of keys to values")
    return content


def _add(preset: Preset, keys: Config, origin: str, files: ConfigFiles) -> None:
    given = dict(leaves(keys))
    for group in filter(files.options, list(given)):
        if group in ("problem", "preset", "size", "experiment"):
            raise InputError(origin, f"a preset cannot choose the {group}. To build on another preset, use base: NAME")
        preset.choices[group] = str(given.pop(group))
    for key, value in given.items():
        part, _, name = key.partition(".")
        group, _, option = part.partition("=")
        if option and option not in files.options(group):
            raise InputError(origin, f"{group} has no option {option!r}{did_you_mean(option, files.options(group))}")
        # A setting of the preset's own part must not reach another part that the user chooses in its place.
        preset.values[f"{part}={preset.choices[part]}.{name}" if part in preset.choices else key] = value
