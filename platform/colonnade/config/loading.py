"""The YAML files of Colonnade and of the user, read by Hydra.

Hydra's public `compose` needs its global state, which the user's own Hydra app may hold. So this module, and no other,
uses Hydra's private loader.
"""

import pickle
import re
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import hydra
import yaml
from hydra._internal.config_loader_impl import ConfigLoaderImpl
from hydra._internal.config_repository import ConfigRepository
from hydra._internal.utils import create_config_search_path
from hydra.core.config_search_path import SearchPathQuery
from hydra.core.object_type import ObjectType
from hydra.core.utils import setup_globals
from hydra.errors import HydraException, MissingConfigException
from hydra.plugins.config_source import ConfigResult
from hydra.types import RunMode
from hydra.version import VersionBase
from omegaconf import OmegaConf
from omegaconf.errors import OmegaConfBaseException

from colonnade.errors import ConfigError, InputError, did_you_mean, require
from colonnade.source import Source, user_path

Config = dict[str, Any]
"""A config as plain data, ready for a file or a worker."""

_PACKAGE = Path(__file__).resolve().parents[1]
CONFIG_FOLDER = _PACKAGE / "conf" if (_PACKAGE / "conf").is_dir() else _PACKAGE.parents[1] / "conf"
"""Inside the installed package, or at the top of a checkout."""
_PRESET_VALUES = "preset_values"
"""The entry of conf/method.yaml's defaults list at which a preset's values are merged."""
_OWN_FILES = ("*.yaml", "*/*.yaml", "*/*/*.yaml")

_parsed: dict[tuple[str, str], bytes] = {}


class _Repository(ConfigRepository):
    """Parses each shipped file once, and offers a preset's values as one more file."""

    preset_values: Config

    def load_config(self, config_path: str) -> ConfigResult | None:
        if config_path == _PRESET_VALUES:
            values = OmegaConf.create(self.preset_values)
            return ConfigResult("colonnade", config_path, values, {"package": "_global_"}, defaults_list=[])
        source = self._find_object_source(config_path, ObjectType.CONFIG)
        if source is None or source.path not in ("hydra.conf", str(CONFIG_FOLDER)):
            return super().load_config(config_path)
        if (key := (source.path, config_path)) not in _parsed:
            _parsed[key] = pickle.dumps(super().load_config(config_path))
        return pickle.loads(_parsed[key])  # Hydra changes what it gets, and this is OmegaConf's quickest copy


class ConfigFiles:
    """Colonnade's config groups, and those in the user's folder.

    Attributes:
        own: the user's folder, if there is one.
        folders: Colonnade's folder and then the user's.
    """

    def __init__(self, config_dir: str | Path | None = None) -> None:
        self.own = None if config_dir is None else user_path(config_dir).resolve()
        self.folders = [CONFIG_FOLDER] if self.own is None else [CONFIG_FOLDER, self.own]
        require(self.own is None or self.own.is_dir(), f"the config folder {config_dir} does not exist")

    def own_content(self) -> bytes:
        """The names and bytes of the user's files, which change when the user edits one."""
        files = sorted(file for pattern in _OWN_FILES for file in self.own.glob(pattern)) if self.own else []
        return b"\0".join(bytes(file) + b"\0" + file.read_bytes() for file in files if file.is_file())

    def options(self, group: str) -> list[str]:
        """The options of a group, such as `selector` or `selector@validation.baselines.mine`. Other keys have none."""
        return sorted({file.stem for file in self._option_files(group)})

    def option(self, group: str, name: str) -> Config:
        """The keys in the file of one of the group's options."""
        node = read_yaml(next(file for file in self._option_files(group) if file.stem == name))
        return dict(node[group] if isinstance(node.get(group), dict) else node)

    def chooses(self, key: str) -> bool:
        """Whether a typed key chooses the option of a group, and so gives no value."""
        name, _, text = key.lstrip("+~").partition("=")
        return not text.startswith("{") and bool(self.options(name))

    def _option_files(self, group: str) -> list[Path]:
        name = group.partition("@")[0]
        return [] if "." in name else [file for folder in self.folders for file in (folder / name).glob("*.yaml")]

    def choices(self, command: str, keys: Sequence[str]) -> tuple[dict[str, str], set[str]]:
        """The option of each group, and the groups whose option these keys, or a file that they name, choose."""
        with self._loader({}) as loader:
            found = loader.compute_defaults_list(command, list(keys), RunMode.RUN).overrides
        chosen = {group for group, by in found.override_metadata.items() if by.containing_config_path != command}
        return _own_choices(found.known_choices), chosen

    def load(self, command: str, keys: Sequence[str], preset_values: Config) -> tuple[Config, dict[str, str]]:
        """The command's config with its interpolations as text, and the option of each group.

        The keys choose the options. The preset's values lie above those of the options, and below an experiment's.
        """
        with self._loader(preset_values) as loader:
            composed = loader.load_configuration(command, list(keys), RunMode.RUN, from_shell=False)

        def plain(node: Any) -> Any:
            if isinstance(node, dict):
                return {key: plain(value) for key, value in node.items()}
            if isinstance(node, str):  # ${hydra:...} reads Hydra's global state, so it is filled in here
                return re.sub(r"\$\{hydra:([\w.]+)}", lambda name: str(OmegaConf.select(composed.hydra, name[1])), node)
            return [*map(plain, node)] if isinstance(node, list) else node

        config: Config = plain(OmegaConf.to_container(composed))
        return config, _own_choices(config.pop("hydra")["runtime"]["choices"])

    @contextmanager
    def _loader(self, preset_values: Config) -> Iterator[ConfigLoaderImpl]:
        setup_globals()
        search_path = create_config_search_path(str(CONFIG_FOLDER))
        if self.own is not None:
            search_path.prepend("command-line", f"file://{self.own}", SearchPathQuery(provider="schema"))
        loader = ConfigLoaderImpl(search_path)
        loader.repository = repository = _Repository(search_path)
        repository.preset_values = preset_values
        versions = VersionBase.instance()
        before = versions.version_base
        hydra.version.setbase("1.3")
        try:
            with config_errors():
                yield loader
        finally:
            versions.version_base = before


def _own_choices(choices: dict[str, Any]) -> dict[str, str]:
    return {group: option for group, option in choices.items() if option is not None and not group.startswith("hydra/")}


def read_yaml(path: str | Path) -> Any:
    """A YAML file as plain data, with numbers such as 1e-3 read as Hydra reads them.

    Raises:
        InputError: the file is missing or malformed.
    """
    source = Source.read(path)
    try:
        return OmegaConf.to_container(OmegaConf.create(source.text()))
    except (yaml.YAMLError, OmegaConfBaseException, AssertionError) as error:
        mark = getattr(error, "problem_mark", None)
        cause = f"this is no YAML map of keys to values: {getattr(error, 'problem', error)}"
        raise InputError(source.path, cause, mark and mark.line + 1) from None


@contextmanager
def config_errors() -> Iterator[None]:
    """Turns the errors of Hydra and OmegaConf into ConfigError."""
    try:
        yield
    except (HydraException, OmegaConfBaseException, yaml.YAMLError) as error:
        message = str(error).split("Config search path:")[0].split("\nSee http")[0].strip()
        if isinstance(error, MissingConfigException) and error.options:
            name, _, option = str(error.missing_cfg_file).rpartition("/")
            hint = did_you_mean(option, error.options)
            message = f"{name} must be one of {', '.join(error.options)}, not {option!r}{hint}"
        elif group := re.match(r"Could not override '([^']+)'\.\s+No match", message):
            message = f"this command has no key {group[1]} (--cfg job lists its keys)"
        elif error.__cause__ is not None and str(error.__cause__) not in message:
            message = f"{message}: {error.__cause__}"
        raise ConfigError(message) from None
