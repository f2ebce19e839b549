"""Calling Hydra's loader. That takes longer than a small solve, so what the shipped files alone give is kept."""

import pickle
from collections.abc import Sequence
from contextvars import ContextVar
from pathlib import Path
from typing import Any

import hydra
from hydra._internal.config_loader_impl import ConfigLoaderImpl
from hydra._internal.config_repository import ConfigRepository
from hydra._internal.utils import create_config_search_path
from hydra.core.config_search_path import SearchPathQuery
from hydra.core.global_hydra import GlobalHydra
from hydra.core.object_type import ObjectType
from hydra.core.utils import setup_globals
from hydra.plugins.config_source import ConfigResult
from hydra.types import RunMode
from hydra.version import VersionBase
from omegaconf import DictConfig

from colonnade.errors import require
from colonnade.source import user_path

Loader = ConfigLoaderImpl

_PACKAGE = Path(__file__).resolve().parents[1]
CONFIG_FOLDER = _PACKAGE / "conf" if (_PACKAGE / "conf").is_dir() else _PACKAGE.parents[1] / "conf"
"""Inside the installed package, or at the top of a checkout."""
_SHIPPED = {"hydra.conf", str(CONFIG_FOLDER)}
_MOST_KEPT = 256

# Both are pickled, since the callers change what they get, and unpickling is OmegaConf's quickest copy.
_files: dict[tuple[str, str], bytes] = {}
_configs: dict[tuple[str, ...], bytes] = {}
_composing: ContextVar[Loader | None] = ContextVar("composing", default=None)


class _Repository(ConfigRepository):
    """Parses each shipped file once."""

    def load_config(self, config_path: str) -> ConfigResult | None:
        source = self._find_object_source(config_path, ObjectType.CONFIG)
        if source is None or source.path not in _SHIPPED:
            return super().load_config(config_path)
        if (key := (source.path, config_path)) in _files:
            return pickle.loads(_files[key])
        result = super().load_config(config_path)
        _files[key] = pickle.dumps(result)
        return result


def new_loader(config_dir: str | Path | None = None) -> Loader:
    """A loader of Colonnade's configs and the user's. It is not Hydra's global one, which the caller's app may hold."""
    search_path = create_config_search_path(str(CONFIG_FOLDER))
    if config_dir is not None:
        require(user_path(config_dir).is_dir(), f"the config folder {config_dir} does not exist")
        address = f"file://{user_path(config_dir).resolve()}"
        search_path.prepend("command-line", address, SearchPathQuery(provider="schema"))
    loader = ConfigLoaderImpl(search_path)
    loader.repository = _Repository(search_path)
    return loader


def present_loader() -> Any:
    """The loader that is composing at this moment."""
    return _composing.get() or GlobalHydra.instance().config_loader()


def load(command: str, overrides: Sequence[str], loader: Loader) -> DictConfig:
    """What Hydra composes. Hydra's global state is left as it was."""
    setup_globals()
    key = (command, *overrides)
    is_shipped = {source.path for source in loader.get_sources() if source.provider != "schema"} == _SHIPPED
    may_keep = is_shipped and not any("${" in each or "hydra" in each for each in overrides)
    if may_keep and key in _configs:
        return pickle.loads(_configs[key])
    versions, token = VersionBase.instance(), _composing.set(loader)
    before = versions.version_base
    hydra.version.setbase("1.3")
    try:
        config = loader.load_configuration(command, list(overrides), RunMode.RUN, from_shell=False)
    finally:
        versions.version_base = before
        _composing.reset(token)
    if may_keep:
        if len(_configs) >= _MOST_KEPT:
            del _configs[next(iter(_configs))]
        _configs[key] = pickle.dumps(config)
    return config
