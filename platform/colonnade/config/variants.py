"""The groups that a sweep varies. Each choice of their options gives a variant of the job's config."""

from collections.abc import Callable, Iterable, Mapping
from itertools import product
from typing import Any

from colonnade.config.composition import Composition
from colonnade.config.nodes import ABSENT, get, leaves
from colonnade.config.unused import without_unused_sets
from colonnade.errors import ColonnadeError


def option_keys(setting: Mapping[str, Any], job: Composition) -> list[str]:
    """The keys of a trial's setting that choose the option of a group, such as `network=paper`."""
    return [f"{key}={value}" for key, value in sorted(setting.items()) if is_group(key, job)]


def is_group(key: str, job: Composition) -> bool:
    return key.lstrip("+") in job.choices or bool(job.files.options(key.lstrip("+")))


def swept_options(space: object, job: Composition) -> list[list[str]]:
    """The `option_keys` of every setting in a sweep's space."""
    groups = {key: values for key, values in leaves(space) if isinstance(values, list) and is_group(key, job)}
    if get(job.config, "sweep.search") == "local":  # it may leave a group as it is
        groups = {key: [*values, ABSENT] for key, values in groups.items()}
    settings = (zip(groups, chosen, strict=True) for chosen in product(*groups.values()))
    return [option_keys({key: value for key, value in each if value is not ABSENT}, job) for each in settings]


def values_in(trial: Composition, keys: Iterable[str]) -> dict[str, Any]:
    """The option or value that each of these keys has in a trial. A key that its part lacks is left out."""
    found = {key: trial.choices.get(key, get(trial.config, key.lstrip("+"))) for key in keys}
    return {key: value for key, value in found.items() if value is not ABSENT}


def trial_params(trial_of: Callable[[dict[str, Any]], Composition], setting: dict[str, Any]) -> dict[str, Any]:
    """The setting, with every other key that it changes, through an interpolation or the option of a group."""
    try:
        unswept, own = (dict(leaves(without_unused_sets(trial_of(each).config))) for each in ({}, setting))
    except ColonnadeError:  # the trial will fail, and say why
        return setting
    changed = {key: value for key, value in own.items() if unswept.get(key, ABSENT) != value}
    return {key: value for key, value in changed.items() if f"+{key}" not in setting} | setting
