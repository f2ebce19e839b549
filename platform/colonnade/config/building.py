"""Building objects from the nodes of a config."""

import inspect
from collections.abc import Mapping
from typing import Any

import hydra
from hydra.errors import InstantiationException

from colonnade.cg.method import OPTIONAL_PARTS, Method
from colonnade.cg.parts import Selector
from colonnade.cg.problem import ProblemType
from colonnade.config.loading import Config
from colonnade.config.nodes import unknown_key
from colonnade.errors import ColonnadeError, ConfigError, require

PARTS = ("selector", *OPTIONAL_PARTS)
_METHOD_VALUES = ("pool_size", "time_limit", "iteration_limit", "early_stop", "ties")


def parameters(node: Any) -> Mapping[str, inspect.Parameter] | None:
    """The parameters of the node's `_target_`. None if it takes any key, cannot be imported, or the node has none."""
    if not isinstance(node, dict) or "_target_" not in node:
        return None
    try:
        found = inspect.signature(hydra.utils.get_object(node["_target_"])).parameters
    except (ImportError, ValueError, TypeError):
        return None
    return None if any(each.kind == each.VAR_KEYWORD for each in found.values()) else found


def instantiate(node: Any, key: str) -> Any:
    """The object that a node's `_target_` names; None for a node without one.

    Raises:
        ConfigError: the target cannot be imported, or refuses its settings.
    """
    if node is None or "_target_" not in node:
        return None
    # Hydra would resolve such a text once more, and so could run what no config names.
    require("${" not in str(node), f"{key} has a value with ${{ in it, which cannot be told from an interpolation")
    try:
        return hydra.utils.instantiate(node, _convert_="all")
    except InstantiationException as error:
        cause = error.__cause__
    if isinstance(cause, ColonnadeError):
        raise cause from None
    if isinstance(cause, TypeError) and (accepted := parameters(node)) is not None:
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


def problem_type_of(config: Config) -> ProblemType | None:
    """The problem type, or None for objects of the user's own class, which have no config."""
    return build_problem_type(config) if config["problem"] else None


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
