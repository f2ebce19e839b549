"""The edge between Hydra and the rest: composing configs, and turning them into validated objects."""

import inspect
import re
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

import hydra
from hydra.core.hydra_config import HydraConfig
from hydra.errors import HydraException, InstantiationException, MissingConfigException, OverrideParseException
from omegaconf import DictConfig, OmegaConf
from omegaconf.errors import OmegaConfBaseException
from yaml import YAMLError

from colonnade.cg.method import OPTIONAL_PARTS, Method
from colonnade.cg.parts import Selector
from colonnade.cg.problem import ProblemType
from colonnade.config.loading import CONFIG_FOLDER, Loader, load, new_loader, present_loader
from colonnade.config.moved import with_present_names
from colonnade.config.overrides import key_of
from colonnade.errors import ColonnadeError, ConfigError, did_you_mean, require

Config = dict[str, Any]
"""A resolved config as plain data, ready for a file or a worker."""

_SECTIONS = ("cluster", "datasets.*", "features", "sweep", "test", "train", "validation.baselines.*")
"""The keys that hold other keys, and yet are no groups that Hydra would guard."""
FIRST_FAST_PRESET = "fast_1"
_METHOD_VALUES = ("pool_size", "time_limit", "iteration_limit", "early_stop", "ties")


def preset_file(loader: Loader, preset: str, problem: str, size: str) -> tuple[str, Config]:
    """The option of the group `tuned` that holds a preset's settings for a problem, and its `preset` section."""
    for name in (f"{preset}/{problem}_large", f"{preset}/{problem}")[size != "large" :]:
        if found := loader.repository.load_config(f"tuned/{name}"):
            return name, OmegaConf.select(found.config, "preset", default={})
    return f"{preset}/{problem}", {}


def _preset_choice(preset: str, problem: str, size: str, group: str, default: str) -> str:
    """The option that a preset gives a group. Hydra's defaults list cannot look that up by itself."""
    return str(preset_file(present_loader(), preset, problem, size)[1].get(group, default))


OmegaConf.register_new_resolver("preset_file", lambda *names: preset_file(present_loader(), *names)[0], replace=True)
OmegaConf.register_new_resolver("preset_choice", _preset_choice, replace=True)


def compose(command: str, overrides: Sequence[str], config_dir: str | Path | Loader | None = None) -> DictConfig:
    """A command's config, with Hydra's own node `hydra`. It leaves Hydra's global state as it was.

    Raises:
        ConfigError: an override is malformed, or names an unknown key or option.
    """
    loader = config_dir if isinstance(config_dir, Loader) else new_loader(config_dir)
    require_values(overrides)
    with config_errors(command, overrides, loader):
        try:
            return load(command, overrides, loader)
        except HydraException:
            # A key such as selector.k must keep working when preset=fast moves on to a selector without it.
            presets = [override for override in overrides if key_of(override) == "preset"]
            if presets[-1:] == ["preset=fast"] or (command == "solve" and not presets):
                with suppress(HydraException):
                    return load(command, [*overrides, f"preset={FIRST_FAST_PRESET}"], loader)
                if {"problem=scp", "size=large"} <= {*overrides} and "selector" not in map(key_of, overrides):
                    with suppress(HydraException):  # the second release had gnn here, whose keys name a policy
                        return load(command, [*overrides, "selector=gnn"], loader)
            raise


def require_values(overrides: Sequence[str]) -> None:
    """Hydra lets a top-level key be deleted and a group be null, which no command can work with."""
    for override in overrides:
        if re.fullmatch(r"~\w+(=.*)?", override) and not override.startswith("~experiment"):
            raise ConfigError(f"{override}: this key cannot be removed")
        if match := re.fullmatch(r"(\w+)=null", override, re.IGNORECASE):
            require(not (CONFIG_FOLDER / match[1]).is_dir(), f"{override}: name one of this group's options")


@contextmanager
def config_errors(command: str = "", overrides: Sequence[str] = (), loader: Loader | None = None) -> Iterator[None]:
    """Turns the errors of Hydra and OmegaConf into ConfigError. Given what was composed, it can suggest a key."""
    try:
        yield
    except (HydraException, OmegaConfBaseException, YAMLError) as error:
        message = str(error).split("Config search path:")[0].split("\nSee http")[0].strip()
        if isinstance(error, MissingConfigException) and error.options:
            group, _, option = str(error.missing_cfg_file).rpartition("/")
            hint = did_you_mean(option, error.options)
            message = f"{group} must be one of {', '.join(error.options)}, not {option!r}{hint}"
        elif isinstance(error, OverrideParseException):
            remedy = "give each key=value on its own, and put a value with special characters in quotes"
            message = f"cannot read the key {error.override!r} ({message}): {remedy}"
        elif unknown := re.match(r"Could not override '([^']+)'\.\s+(To append|No match)", message):
            others = [override for override in overrides if key_of(override) != unknown[1]]
            known = key_names(compose(command, others, loader)) if len(others) < len(overrides) else []
            message = unknown_key(unknown[1], known)
            if unknown[1] in known:
                message = (
                    f"the config folder holds a folder {unknown[1]}, which hides that key: keep only configs in it"
                )
        elif error.__cause__ is not None and str(error.__cause__) not in message:
            message = f"{message}: {error.__cause__}"
        raise ConfigError(message) from None
    except ValueError as error:
        if "Config group override must be" not in str(error):
            raise
        given = [key for key in overrides if loader and loader.repository.group_exists(key_of(key))]
        raise ConfigError(f"{', '.join(given)}: a config group takes the name of one of its options") from None


def key_names(config: DictConfig) -> list[str]:
    """The config's dotted keys and its groups."""

    def below(node: Any, above: str) -> Iterator[str]:
        for key, value in node.items() if isinstance(node, dict) else ():
            yield f"{above}{key}"
            yield from below(value, f"{above}{key}.")

    return [*below(unresolved(config), ""), *choices(config)]


def unknown_key(key: str, known: Sequence[str]) -> str:
    """The message for it. `alpha` and `trainer.alpha` both suggest `reward.alpha`."""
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


def choices(config: DictConfig) -> dict[str, str]:
    """The option that each group has."""
    chosen = config.hydra.runtime.choices.items()
    return {group: option for group, option in chosen if option is not None and not group.startswith("hydra/")}


def unresolved(config: DictConfig) -> Config:
    """The config as plain data, with its interpolations as text."""
    plain: Any = OmegaConf.to_container(config)
    return {str(key): value for key, value in plain.items() if key != "hydra"}


def resolved(config: DictConfig) -> Config:
    """The config as plain data. Raises ConfigError for an interpolation that fails, or a section that is a value."""
    singleton = HydraConfig.instance()
    before = singleton.cfg
    if "hydra" in config:
        singleton.cfg = config  # type: ignore[assignment]  # where ${hydra:...} looks
    try:
        with config_errors():
            values = {str(key): config[key] for key in config if key != "hydra"}
            plain = {key: _plain(value) for key, value in values.items()}
    finally:
        singleton.cfg = before
    for section in _SECTIONS:
        _require_section(plain, section.split("."))
    return dict(with_present_names(plain))


def _plain(value: Any) -> Any:
    return OmegaConf.to_container(value, resolve=True, throw_on_missing=True) if OmegaConf.is_config(value) else value


def _require_section(node: dict[Any, Any], path: list[str], above: str = "") -> None:
    for key in node if path[0] == "*" else node.keys() & path[:1]:
        if not isinstance(node[key], dict):
            raise ConfigError(f"{above}{key} holds keys, such as {above}{key}.NAME=VALUE, and cannot be {node[key]!r}")
        if path[1:]:
            _require_section(node[key], path[1:], f"{above}{key}.")


def accepted_keys(node: Config) -> list[str] | None:
    """The keys that the node's `_target_` takes; None if it takes any, or cannot be imported."""
    try:
        parameters = inspect.signature(hydra.utils.get_object(node["_target_"])).parameters
    except (ImportError, ValueError, TypeError):
        return None
    return None if any(each.kind == each.VAR_KEYWORD for each in parameters.values()) else list(parameters)


def instantiate(node: Any, key: str) -> Any:
    """The object that a node's `_target_` names; None for a node without one.

    Raises:
        ConfigError: the target cannot be imported, or refuses its settings.
    """
    if node is None or "_target_" not in node:
        return None
    node = with_present_names(node)
    try:
        return hydra.utils.instantiate(node, _convert_="all")
    except InstantiationException as error:
        cause = error.__cause__
    if isinstance(cause, ColonnadeError):
        raise cause from None
    if isinstance(cause, TypeError) and (accepted := accepted_keys(node)) is not None:
        for name in node:
            known = name in accepted or name.startswith("_")
            require(known, unknown_key(f"{key}.{name}", [f"{key}.{each}" for each in accepted]))
    if isinstance(cause, ImportError) and isinstance(missing := cause.__cause__, ModuleNotFoundError):
        advice = "install it, or put its folder on PYTHONPATH"
        if missing.name == str(node["_target_"]).partition(".")[0]:
            raise ConfigError(
                f"{key}: cannot import {node['_target_']}, since there is no module {missing.name}: {advice}"
            )
    raise ConfigError(f"{key}: {cause or node['_target_'] + ' cannot be called'}") from None


def build_problem_type(config: Config) -> ProblemType:
    problem_type: ProblemType | None = instantiate(config["problem"], "problem")
    if problem_type is None:
        raise ConfigError("problem: its config names no _target_")
    return problem_type


def with_local_policy(node: Config) -> Config:
    """A part's config, with a folder in place of a policy's name in the registry."""
    if not str(node.get("policy")).startswith("models:/"):
        return node
    from colonnade.tracking.registry import resolve_policy

    return node | {"policy": resolve_policy(node["policy"])}


def build_method(config: Config, selector: Selector | None = None) -> Method:
    """The method that the config describes. A selector that is given takes the place of the config's."""
    if selector is None:
        require("_target_" in config["selector"], "selector: its config names no _target_")
        selector = instantiate(with_local_policy(config["selector"]), "selector")
    parts = {key: instantiate(with_local_policy(config.get(key) or {}), key) for key in OPTIONAL_PARTS}
    values = {key: config[key] for key in _METHOD_VALUES if key in config}
    return Method(selector, pricer=config["pricer"]["name"], **parts, **values)
