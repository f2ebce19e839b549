"""OUT/job.json: which job a folder holds, and the version of the files in it."""

import getpass
import json
import os
import subprocess
from collections.abc import Collection, Iterator
from contextlib import suppress
from copy import deepcopy
from dataclasses import asdict, dataclass, field, replace
from functools import cache, reduce
from importlib import metadata
from pathlib import Path
from typing import Any

from colonnade.errors import ConfigError, InputError
from colonnade.output import write_atomically
from colonnade.version import __version__

FORMAT_VERSION = 3
FILE_NAME = "job.json"
USER_VARIABLE = "COLONNADE_USER"
_UNSET = object()


@dataclass(frozen=True)
class Recipe:
    """What a resume needs beside the job's config.

    Attributes:
        keys: what the user typed. They are for messages, and are never composed again.
        choices: the option of each config group.
        interpolations: the config's interpolations as text. Each seed and trial fills them in afresh.
        variants: the sections of the config that change with each choice of the groups that a sweep varies.
        methods: the settings of each method of an evaluation.
        working_folder: where the config's relative paths start.
        config_dir: the user's config folder. Only a resume with `trust=true` reads it.
    """

    keys: list[str] = field(default_factory=list)
    choices: dict[str, str] = field(default_factory=dict)
    interpolations: dict[str, Any] = field(default_factory=dict)
    variants: dict[str, dict[str, Any]] = field(default_factory=dict)
    methods: dict[str, dict[str, Any]] = field(default_factory=dict)
    working_folder: str | None = None
    config_dir: str | None = None


@dataclass(frozen=True)
class JobRecord:
    """The content of job.json. config/migration.py brings older formats up to date.

    Attributes:
        id: what the job's MLflow runs are found by.
        store: the SQLite store it began on. Other addresses may hold a password, and are not kept.
        version: of the Colonnade that began it.
    """

    command: str
    id: str
    commit: str | None
    store: str | None
    config: dict[str, Any]
    recipe: Recipe = field(default_factory=Recipe)
    version: str | None = __version__
    format_version: int = FORMAT_VERSION

    def write(self, folder: Path) -> None:
        write_atomically(folder / FILE_NAME, json.dumps(asdict(self), indent=1) + "\n")

    @classmethod
    def read(cls, folder: Path) -> "JobRecord":
        """Raises InputError if the record is missing, damaged or of a newer format."""
        path = folder / FILE_NAME
        try:
            content = json.loads(path.read_bytes())
            version = content["format_version"]
            if version > FORMAT_VERSION:
                cause = f"its format version is {version}, and this Colonnade reads up to {FORMAT_VERSION}: upgrade it"
                raise InputError(str(path), cause)
            return cls(**{"version": None} | content | {"recipe": Recipe(**content.get("recipe", {}))})
        except OSError as error:
            raise InputError(str(path), f"there is no job to resume: {error.strerror}") from None
        except (ValueError, KeyError, TypeError, AttributeError) as error:
            raise InputError(str(path), f"the job record is damaged ({error})") from None

    def with_settings(self, values: dict[str, Any]) -> "JobRecord":
        """A copy with other values at these dotted keys of its config."""
        config = deepcopy(self.config)
        for key, value in values.items():
            *sections, name = key.split(".")
            reduce(lambda node, section: node.setdefault(section, {}), sections, config)[name] = value
        return replace(self, config=config)


def changes(before: dict[str, Any], now: dict[str, Any], may_change: Collection[str]) -> dict[str, Any]:
    """The settings in which a resumed job's config differs from the one that it had.

    Raises:
        ConfigError: one of them is neither in `may_change` nor below a key in it.
    """
    before, now = settings(before), settings(now)
    changed = [key for key in before | now if before.get(key, _UNSET) != now.get(key, _UNSET)]
    for key in changed:
        if not any(f"{key}.".startswith(f"{free}.") for free in may_change):
            asked, was = (json.dumps(side[key]) if key in side else "unset" for side in (now, before))
            raise ConfigError(changed_setting(key, asked, was))
    return {key: now.get(key) for key in changed}


def changed_setting(key: str, asked: object, was: object) -> str:
    """The message for a setting that a resume may not change."""
    remedy = "bring back what the job began with" if key.startswith("fingerprint.") else "leave that key out"
    return f"resume=true, but {key} is {asked} and the job began with {was}: {remedy}, or start a new job"


def settings(config: dict[str, Any]) -> dict[str, Any]:
    """The config under dotted keys, less the generated sets that it does not use."""
    plain = json.loads(json.dumps(config, default=str))
    datasets = plain.pop("datasets", None) or {}
    text = json.dumps(plain)
    plain["datasets"] = {name: entry for name, entry in datasets.items() if json.dumps(name) in text}
    return dict(_leaves(plain))


def _leaves(node: dict[str, Any], prefix: str = "") -> Iterator[tuple[str, Any]]:
    for key, value in node.items():
        if isinstance(value, dict):
            yield from _leaves(value, f"{prefix}{key}.")
        else:
            yield f"{prefix}{key}", value


def user() -> str:
    """Returns COLONNADE_USER, else the login name. A submitted job gets the name of whoever submitted it."""
    with suppress(KeyError, OSError):  # a container's user may have no name
        return os.environ.get(USER_VARIABLE) or getpass.getuser()
    return str(os.getuid())


@cache
def commit() -> str | None:
    """Colonnade's own commit: COLONNADE_COMMIT, else the checkout's (`-dirty` if edited), else the installed one."""
    if given := os.environ.get("COLONNADE_COMMIT"):
        return given
    checkout = Path(__file__).resolve().parents[3]
    with suppress(OSError, subprocess.SubprocessError, metadata.PackageNotFoundError, KeyError):
        if (checkout / ".git").exists() and (checkout / "platform" / "colonnade").is_dir():
            git = ["git", "--no-optional-locks", "-C", str(checkout)]
            head = subprocess.check_output([*git, "rev-parse", "HEAD"], text=True, stderr=subprocess.DEVNULL)
            edits = subprocess.check_output([*git, "status", "--porcelain", "--untracked-files=no"])
            return head.strip() + ("-dirty" if edits else "")
        origin = json.loads(metadata.distribution("colonnade").read_text("direct_url.json") or "{}")
        return str(origin["vcs_info"]["commit_id"])
    return None
