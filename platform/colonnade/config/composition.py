"""From a command and its keys to one plain config.

Hydra composes the options of the groups. The preset fills in what the user left open, and the user's values go on top.
"""

from collections.abc import Collection, Iterable, Mapping, Sequence
from contextlib import suppress
from copy import deepcopy
from dataclasses import dataclass, field, replace
from functools import cached_property, lru_cache
from pathlib import Path
from typing import Any

from omegaconf import OmegaConf

from colonnade.config.building import PARTS
from colonnade.config.keys import key_of, require_well_formed, typed_text, value_of
from colonnade.config.loading import Config, ConfigFiles
from colonnade.config.nodes import put, resolved
from colonnade.config.presets import Preset, is_file, resolve_preset
from colonnade.config.unused import notes_on, require_known, without_unused_sets
from colonnade.errors import ConfigError, notice, require, require_choice


@dataclass(frozen=True)
class Stored:
    """What a resumed job takes from its folder in place of today's YAML files.

    Attributes:
        config: the config that the job had. A resume must not differ from it.
        methods: the settings of each method of an evaluation.
    """

    config: Config
    methods: dict[str, Config]


@dataclass(frozen=True)
class Composition:
    """A command with its config.

    Attributes:
        keys: as the user typed them.
        template: the config with its interpolations, such as `${preset.k}`, still as text.
        choices: the option of each group.
        values: the values that the keys give, by dotted name.
        notes: what the user should know about the keys, such as that one has no effect.
        name: the name of the MLflow run; by default it is the output folder's.
        variants: the sections of the template that other options of some groups change; see `with_variants`.
        stored: is set if the job is being resumed.
    """

    command: str
    keys: tuple[str, ...]
    files: ConfigFiles
    template: Config
    choices: dict[str, str]
    values: dict[str, Any]
    notes: tuple[str, ...] = ()
    name: str | None = None
    variants: dict[str, Config] = field(default_factory=dict)
    stored: Stored | None = None

    @cached_property
    def config(self) -> Config:
        """The config with its interpolations filled in. Raises ConfigError if one fails."""
        return resolved(self.template)

    @property
    def config_dir(self) -> Path | None:
        return self.files.own

    def sets(self, key: str) -> bool:
        """Whether the user gave the key."""
        return key in map(key_of, self.keys)

    def with_values(self, values: Mapping[str, Any]) -> "Composition":
        """A copy with other values at these dotted keys. Interpolations follow them."""
        template = deepcopy(self.template)
        for key, value in values.items():
            put(template, key, value)
        return replace(self, template=template)

    def with_variants(self, choices: Iterable[Sequence[str]]) -> "Composition":
        """A copy that holds a variant for each of these lists of keys. A resumed job has stored its own."""
        variants = dict(self.variants)
        for keys in filter(None, choices) if self.stored is None else ():
            with suppress(ConfigError):  # `variant` raises it again for the trial that asks
                template = self.variant(keys).template
                variants[" ".join(keys)] = {
                    name: node for name, node in template.items() if node != self.template.get(name)
                }
        return replace(self, variants=variants)

    def variant(self, keys: Sequence[str]) -> "Composition":
        """A copy with other options of some groups, as chosen by keys such as `network=paper`."""
        if not keys or " ".join(keys) in self.variants:
            choices = self.choices | {key_of(key): key.partition("=")[2] for key in keys}
            return replace(self, template=self.template | self.variants.get(" ".join(keys), {}), choices=choices)
        require(self.stored is None, f"{' '.join(keys)} does not go with the job's other settings")
        return compose(self.command, [*self.keys, *keys], self.config_dir)

    @property
    def large_from(self) -> int | None:
        """The number of rows from which the preset has other settings, if it has and the size is left to it."""
        return self.template["preset"].get("from_rows") if self.choices.get("size") == "auto" else None

    def for_rows(self, rows: int) -> "Composition":
        """With the preset's settings for an instance of that many rows."""
        return self if self.large_from is None or rows < self.large_from else self.variant(["size=large"])

    def tell(self) -> None:
        for note in self.notes:
            notice(note)

    def shown(self) -> str:
        """The config as YAML, for `--cfg job`."""
        self.tell()
        return OmegaConf.to_yaml(without_unused_sets(self.config))


def compose(command: str, keys: Sequence[str] = (), config_dir: str | Path | None = None) -> Composition:
    """The config of a new job of the command.

    Raises:
        ColonnadeError: a key is malformed, or names an unknown setting or option.
    """
    require_well_formed(keys)
    policies = {part: typed_text(keys, f"{part}.policy") for part in PARTS if command in ("solve", "method")}
    implied = tuple(_implied_options(policies, set(map(key_of, keys))).items())
    if config_dir is None and not is_file(typed_text(keys, "preset") or ""):
        kept = _from_shipped_files(command, tuple(keys), implied)
        return replace(kept, template=deepcopy(kept.template))
    return _compose(command, tuple(keys), dict(implied), ConfigFiles(config_dir))


@lru_cache(maxsize=256)
def _from_shipped_files(command: str, keys: tuple[str, ...], implied: tuple[tuple[str, str], ...]) -> Composition:
    """Composing takes longer than a small solve, and the shipped files do not change."""
    return _compose(command, keys, dict(implied), ConfigFiles())


def _implied_options(policies: Mapping[str, Any], chosen: Collection[str]) -> dict[str, str]:
    """The option that runs each group's policy, for the groups that have a policy and are not chosen."""
    given = {group: str(policy) for group, policy in policies.items() if policy and group not in chosen}
    if not given:
        return {}
    from colonnade.config.policies import option_for  # a solve without a policy saves this import

    return {group: option_for(group, policy) for group, policy in given.items()}


def _compose(command: str, keys: tuple[str, ...], implied: dict[str, str], files: ConfigFiles) -> Composition:
    groups = [key for key in keys if files.chooses(key)]
    template, choices, preset = _load(command, groups, implied, files)
    values = {}
    for key in keys:
        if key not in groups:
            require_known(key, command, template, choices, files)
            values[key_of(key)] = value_of(key, template)
            put(template, key_of(key), values[key_of(key)])
    notes = notes_on(command, keys, template, choices, preset, files)
    return Composition(command, keys, files, template, choices, values, notes)


def _load(
    command: str, groups: list[str], implied: dict[str, str], files: ConfigFiles
) -> tuple[Config, dict[str, str], Preset]:
    """Composes the groups that the keys choose, with the preset's choices for the groups that they leave open."""
    for key in groups:
        if key_of(key) != "preset" and not key.startswith("~"):
            require_choice(key_of(key), typed_text([key], key_of(key)), files.options(key_of(key)))
    # Hydra knows the presets in conf/preset. The others are files, or stand only in a problem's presets.
    name = typed_text(groups, "preset")
    for_hydra = [key for key in groups if key_of(key) != "preset"]
    for_hydra += [f"preset={name}"] if name in files.options("preset") else []
    choices, chosen = files.choices(command, for_hydra)
    if "preset" not in choices:
        require(name is None, f"preset is no key of {command}")
        return *files.load(command, for_hydra, {}), Preset()
    name = name or choices["preset"]
    preset = resolve_preset(name, choices["problem"], choices["size"], files)
    wanted = _implied_options({part: preset.values.get(f"{part}.policy") for part in PARTS}, chosen) | preset.choices
    for group, option in implied.items():  # the preset's own option stays if it runs such policies too, as dqn_m does
        if (
            files.option(group, wanted.get(group, choices[group])).get("_target_")
            != files.option(group, option)["_target_"]
        ):
            wanted[group] = option
    filled = {group: option for group, option in wanted.items() if group not in chosen}
    for_hydra += [f"{group}={option}" for group, option in filled.items()]
    template, choices = files.load(command, for_hydra, preset.config(choices | filled))
    return template, choices | {"preset": name}, preset
