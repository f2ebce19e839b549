"""Job files, and the files that travel with a job."""

import glob
import os
import shutil
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from pathlib import Path

import yaml

from colonnade.cluster.connection import PACKAGE
from colonnade.config.annotations import input_paths
from colonnade.config.loading import CONFIG_FOLDER, Config
from colonnade.errors import ConfigError, InputError, require
from colonnade.source import Source, dec_paths, user_path
from colonnade.storage import is_remote

COMMANDS = ("train", "sweep", "evaluate", "study", "reproduce", "generate")
MAX_BYTES = 100 * 2**20
"""The limit of one upload to the job API, which is a zip file without compression."""
_VERSION = 1
_LISTS = {"keys": "train.steps=1000", "small": "count=10", "files": "instances/"}
_CLUTTER = shutil.ignore_patterns("__pycache__", ".*")


@dataclass(frozen=True)
class JobFile:
    """A job file: a command, its `key=value` arguments, and the paths to send besides those in the config.

    `small` holds the further keys that make the job fit a laptop.
    """

    command: str
    keys: tuple[str, ...] = ()
    files: tuple[str, ...] = ()
    small: tuple[str, ...] = ()

    @classmethod
    def read(cls, path: str | Path, small: bool = False) -> "JobFile":
        """Reads a job file. With `small`, its small keys are appended to its keys.

        Raises:
            InputError: the file is missing or malformed, or it has no small keys although they are asked for.
        """
        source = Source.read(user_path(path))
        try:
            root = yaml.compose(source.text(), Loader=yaml.SafeLoader)
        except yaml.MarkedYAMLError as error:
            line = error.problem_mark.line + 1 if error.problem_mark else None
            raise InputError(source.path, f"this is not YAML: {error.problem}", line) from None
        except yaml.reader.ReaderError as error:
            line = source.text().count("\n", 0, error.position) + 1
            raise InputError(source.path, "a character here is not allowed in YAML: save it as UTF-8", line) from None

        def refuse(node: yaml.Node | None, cause: str) -> InputError:
            return InputError(source.path, cause, None if node is None else node.start_mark.line + 1)

        if not isinstance(root, yaml.MappingNode):
            raise refuse(root, "a job file needs a line such as `command: train`")
        fields: dict[str, yaml.Node] = {}
        for name, value in root.value:
            if name.value == "version" and value.value != str(_VERSION):
                raise refuse(value, f"this Colonnade reads job files of version {_VERSION}, not {value.value}")
        for name, value in root.value:
            if name.value not in ("version", "command", *_LISTS):
                raise refuse(
                    name, f"unknown field {name.value!r}: a job file has version, command, keys, small and files"
                )
            if name.value in fields:
                raise refuse(name, f"{name.value} is given twice")
            fields[name.value] = value
        if "command" not in fields or fields["command"].value not in COMMANDS:
            raise refuse(fields.get("command"), f"command must be one of {', '.join(COMMANDS)}")
        lists = {}
        for name in _LISTS:
            node = fields.get(name)
            items = (node.value or []) if node else []
            if node and items and not isinstance(node, yaml.SequenceNode):
                raise refuse(node, f"{name} must be a list")
            for item in items:
                if not isinstance(item, yaml.ScalarNode) or not item.value:
                    raise refuse(item, f"an entry of {name} must be plain text, such as {_LISTS[name]}")
            lists[name] = tuple(item.value for item in items)
        if small:
            if not lists["small"]:
                remedy = "add a list `small` to the file, or drop --small and give smaller keys yourself"
                raise refuse(
                    fields.get("small"), f"this job has no small settings, so --small cannot shrink it: {remedy}"
                )
            lists["keys"] += lists["small"]
        return cls(fields["command"].value, **lists)


def named_paths(config: Config) -> list[str]:
    """Returns the relative paths and patterns in the config that match a local file or folder."""
    paths = [name for _, name in input_paths(config) if not is_remote(name)]
    return [name for name in paths if not user_path(name).is_absolute() and _matches(name)]


def _matches(pattern: str) -> list[Path]:
    if Path(pattern).exists():
        return [Path(pattern)]
    return list(map(Path, glob.glob(pattern, recursive=True)))  # noqa: PTH207


def pack_files(patterns: Iterable[str], folder: Path) -> None:
    """Copies what the patterns match to the same relative paths in the folder.

    Raises:
        ConfigError: a pattern matches nothing or leaves the working folder, or the files are too large.
    """
    files: set[Path] = set()
    for pattern in patterns:
        inside = not Path(pattern).is_absolute() and ".." not in Path(pattern).parts
        advice = "move it here, or name it by its absolute path on the head"
        require(inside, f"{pattern} is outside the working folder, so it cannot be sent: {advice}")
        require(matches := _matches(pattern), f"files: nothing matches {pattern}")
        files.update(file for match in matches for file in _files_in(match))
    files.update(Path(each) for file in [*files] for each in dec_paths(file) if Path(each).is_file())
    require_sendable(files)
    for file in files:
        copy(file, folder / file)


def require_sendable(files: Iterable[Path], folder: Path = Path()) -> None:
    """Raises ConfigError if the files, named from that folder, are too large for one upload."""
    # A zip file spends 76 bytes on each entry, and holds its name twice.
    sizes = {file.relative_to(folder): file.stat().st_size for file in files}
    size = 100 + sum(size + 76 + 2 * len(os.fsencode(name)) for name, size in sizes.items())
    if size >= MAX_BYTES:
        raise ConfigError(
            f"the job's files hold {size / 2**20:.1f} MiB, and Ray accepts less than {MAX_BYTES / 2**20:g} MiB. The "
            f"largest is {max(sizes, key=sizes.__getitem__)}. Put data on the head, and name it by its absolute path"
        )


def _files_in(path: Path) -> Iterator[Path]:
    if path.is_dir():
        names = [entry.name for entry in path.iterdir()]
        for name in set(names) - _CLUTTER(path, names):
            yield from _files_in(path / name)
    elif path.is_file():
        yield path


def copy(path: Path, target: Path) -> None:
    """Copies a file or folder. Hidden files, which may hold secrets, stay behind."""
    try:
        for file in _files_in(path):
            destination = target / file.relative_to(path)
            destination.parent.mkdir(parents=True, exist_ok=True)
            shutil.copyfile(file, destination)
    except OSError as error:
        raise ConfigError(f"{error.filename} cannot be sent: {error.strerror}") from None


def pack_package(folder: Path) -> Path:
    """Copies the package and its configs, as in the wheel, with compiled kernels for nodes of the same processor."""
    target = folder / PACKAGE.name
    copy(PACKAGE, target)
    copy(CONFIG_FOLDER, target / "conf")
    for kernel in PACKAGE.rglob("__pycache__/*.nb[ic]"):
        copy(kernel, target / kernel.relative_to(PACKAGE))
    if sum(file.stat().st_size for file in target.rglob("*")) > 0.9 * MAX_BYTES:  # the nodes can compile their own
        for kernels in list(target.rglob("__pycache__")):
            shutil.rmtree(kernels)
    return target
