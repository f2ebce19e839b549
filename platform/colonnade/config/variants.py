"""The groups that a sweep varies. Each choice of their options gives a variant of the job's config."""

from collections.abc import Mapping
from itertools import product
from typing import Any

from colonnade.config.composition import Composition
from colonnade.config.nodes import leaves


def option_keys(setting: Mapping[str, Any], job: Composition) -> list[str]:
    """The keys of a trial's setting that choose the option of a group, such as `network=paper`."""
    return [f"{key}={value}" for key, value in sorted(setting.items()) if is_group(key, job)]


def is_group(key: str, job: Composition) -> bool:
    return key.lstrip("+") in job.choices or bool(job.files.options(key.lstrip("+")))


def swept_options(space: object, job: Composition) -> list[list[str]]:
    """The `option_keys` of every setting in a sweep's space."""
    groups = {key: values for key, values in leaves(space) if isinstance(values, list) and is_group(key, job)}
    return [option_keys(dict(zip(groups, chosen, strict=True)), job) for chosen in product(*groups.values())]
