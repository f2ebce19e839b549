"""From a command and its keys to one plain config.

Hydra composes the options of the groups. The preset fills in what the user left open, and the user's values go on top.
"""

from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from copy import deepcopy
from dataclasses import dataclass, field, replace
from functools import cached_property
from pathlib import Path
from typing import Any

from omegaconf import OmegaConf

from colonnade.config.building import PARTS
from colonnade.config.groups import compose_groups
from colonnade.config.keys import key_of, require_well_formed, typed_text, value_of
from colonnade.config.loading import Config, ConfigFiles
from colonnade.config.nodes import put, resolved
from colonnade.config.unused import notes_on, require_known, without_unused_sets
from colonnade.errors import ConfigError, notice, require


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
    files = ConfigFiles(config_dir)
    groups = [key for key in keys if files.chooses(key)]
    # An evaluation hands its policy to its methods, and a training makes its own.
    policies = {part: typed_text(keys, f"{part}.policy") for part in PARTS if command in ("solve", "method")}
    template, choices, preset = compose_groups(command, groups, files, policies)
    values = {}
    for key in keys:
        if key not in groups:
            require_known(key, command, template, choices, files)
            values[key_of(key)] = value_of(key, template)
            put(template, key_of(key), values[key_of(key)])
    notes = notes_on(command, keys, template, choices, preset, files)
    return Composition(command, tuple(keys), files, template, choices, values, notes)
