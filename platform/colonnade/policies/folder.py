"""A trained policy on disk: policy.json and policy.safetensors. Loading one runs no code from it."""

import json
import re
from collections.abc import Callable
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, TypeVar

import numpy as np
import safetensors
import safetensors.numpy

from colonnade.errors import ConfigError, InputError
from colonnade.policies.features import Features
from colonnade.policies.kinds import PARTS, Part
from colonnade.policies.reference import MissingClass, targets
from colonnade.policies.seen import Seen
from colonnade.source import Source
from colonnade.storage import is_remote, local_folder

FORMAT = 1
DESCRIPTION, WEIGHTS = "policy.json", "policy.safetensors"

Weights = dict[str, np.ndarray]
T = TypeVar("T")

_FIELDS = {"kind": str, "problem": str, "features": dict, "network": dict, "actions": dict, "training": dict}


@dataclass(frozen=True, eq=False)
class Policy:
    """The content of a policy folder.

    Attributes:
        kind: the trainer that made it, which decides its `part` and what `network` and `actions` hold.
        problem: the kind of problem it was trained on.
        features: of the graph it sees; None if it sees none.
        training: the record of its training: Colonnade's version and commit, the config, step, metrics and data.
        origin: where it came from, for messages.
    """

    kind: str
    problem: str
    features: Features | None
    network: dict[str, Any]
    actions: dict[str, Any]
    weights: Weights
    training: dict[str, Any] = field(default_factory=dict)
    origin: str = "the policy"

    @property
    def part(self) -> Part:
        """The config group and option that run it. Raises InputError for an unknown kind."""
        if self.kind not in PARTS:
            raise InputError(self.origin, f"a policy of the kind {self.kind!r} is unknown: upgrade Colonnade")
        return PARTS[self.kind]

    @property
    def seen(self) -> Seen:
        """The data that it was trained and validated on. Raises InputError if that record is damaged."""
        try:
            return Seen.from_description(self.training)
        except (TypeError, AttributeError) as error:
            raise InputError(f"{self.origin}/{DESCRIPTION}", f"'training' is damaged: {error}") from None

    @property
    def imports(self) -> list[str]:
        """The users' classes that running it would import."""
        return [*dict.fromkeys(targets([self.network, self.features and self.features.own]))]

    def files(self) -> dict[str, bytes]:
        """Returns the folder's files, in the order in which to write them."""
        description = {"format": FORMAT, **{key: getattr(self, key) for key in _FIELDS}}
        description["features"] = {} if self.features is None else self.features.described()
        return {
            WEIGHTS: safetensors.numpy.save(self.weights),
            DESCRIPTION: (json.dumps(description, indent=2) + "\n").encode(),
        }

    @classmethod
    def read(cls, folder: str | Path) -> "Policy":
        """Reads a policy folder, either of its files or a training's folder, on disk or in an object store.

        Raises:
            InputError: a file is missing or damaged, or in a newer format.
        """
        address = re.sub(rf"/({DESCRIPTION}|{WEIGHTS})(?=$|\?)", "", str(folder)) if is_remote(folder) else None
        with local_folder(address or folder, "policy.*", "policy/policy.*") as local:
            folder = _locate(local)
            source = Source.read(folder / DESCRIPTION)
            description = _parse(source)
            features = description["features"]
            description["features"] = (
                parse_settings(Features.from_description, features, source.path, "features") if features else None
            )
            weights = _read_weights(Source.read(folder / WEIGHTS))
        return cls(**description, weights=weights, origin=address or str(folder))


class WeightReader:
    """Gives out a policy's weights by name. Raises InputError for one that is missing, surplus or of another shape."""

    def __init__(self, policy: Policy) -> None:
        self._left, self._file = dict(policy.weights), f"{policy.origin}/{WEIGHTS}"

    def take(self, name: str, *shape: int) -> np.ndarray:
        values = self._left.pop(name, None)
        if values is None or values.shape != shape:
            raise InputError(self._file, f"{name} does not fit {DESCRIPTION}")
        return np.array(values, np.float32, order="C")

    def finish(self, spare: str | tuple[str, ...] = ()) -> None:
        """Checks that every weight has been taken, apart from those whose names start with `spare`."""
        for name in sorted(self._left):
            if not name.startswith(spare):
                raise InputError(self._file, f"{name} does not fit {DESCRIPTION}")


def parse_settings(kind: Callable[..., T], values: dict[str, Any], file: str, key: str) -> T:
    """Turns one part of a description into its validated dataclass. Raises InputError if it does not fit."""
    try:
        return kind(**values)
    except MissingClass:
        raise
    except (TypeError, ConfigError) as error:
        raise InputError(file, f"{key!r} is damaged, or comes from a newer Colonnade: {error}") from None


def _locate(path: Path) -> Path:
    try:
        if path.name in (DESCRIPTION, WEIGHTS) and path.is_file():
            return path.parent
        for folder in (path, path / "policy"):
            if (folder / DESCRIPTION).exists():
                return folder
        cause = f"this is no policy folder: it has no {DESCRIPTION}" if path.exists() else "there is no such folder"
    except OSError as error:
        cause = f"cannot be read: {error.strerror}"
    raise InputError(str(path), cause)


def _parse(source: Source) -> dict[str, Any]:
    try:
        description = json.loads(source.text())
    except (ValueError, RecursionError) as error:
        raise source.error(
            f"is not valid JSON: {getattr(error, 'msg', error)}", getattr(error, "lineno", None)
        ) from None
    version = description.get("format") if isinstance(description, dict) else None
    if type(version) is not int or version < 1:
        raise source.error("does not describe a policy: it has no format number")
    if version > FORMAT:
        raise source.error(f"is in format {version}, and this Colonnade reads up to {FORMAT}: upgrade Colonnade")
    for key, kind in _FIELDS.items():
        if not isinstance(description.get(key), kind):
            raise source.error(f"{key!r} is missing, or is not {'a string' if kind is str else 'an object'}")
    return {key: description[key] for key in _FIELDS}


def _read_weights(source: Source) -> Weights:
    try:
        weights = safetensors.numpy.load(source.data)
    except (safetensors.SafetensorError, KeyError, TypeError) as error:
        raise source.error(f"is damaged, cut short or no safetensors file ({error})") from None
    for name, values in weights.items():
        if not np.isfinite(values).all():
            raise source.error(f"the weights {name} are not finite")
    return weights
