"""Reads the instances that `data=` names: a generated set, or a file, folder, glob or zip."""

import glob
import io
import re
import zipfile
import zlib
from collections import Counter
from collections.abc import Iterable, Iterator
from contextlib import suppress
from dataclasses import dataclass, field, replace
from itertools import islice
from pathlib import Path, PurePosixPath
from typing import Any

import numpy as np

from colonnade.cg.problem import ProblemType
from colonnade.errors import ConfigError, InputError, did_you_mean, require, require_choice
from colonnade.settings import Count, Natural, validate
from colonnade.source import MAX_BYTES, Source, dec_paths, user_path

SPLITS = ("train", "validation", "test")
_FEED_FILE = "stop_times.txt"
_WORKBOOK_FILE = "[Content_Types].xml"
_CLUTTER = re.compile(r"\..*|~\$.*\.xlsx|__MACOSX|Thumbs\.db|desktop\.ini|(README|LICEN[CS]E)(\..*)?", re.IGNORECASE)


@dataclass(frozen=True)
class GeneratedSet:
    """A named distribution of instances. Its three splits draw from separate random streams."""

    name: str
    problem_type: ProblemType
    count: int = 100
    parameters: dict[str, Any] = field(default_factory=dict)

    def __post_init__(self) -> None:
        validate(f"datasets.{self.name}.count", self.count, Count)

    def source(self, split: str, index: int, seed: int = 0) -> Source:
        require_choice("split", split, SPLITS)
        validate("seed", seed, Natural)
        rng = np.random.default_rng([SPLITS.index(split), zlib.crc32(self.name.encode()), seed, index])
        try:
            content = self.problem_type.generate(rng, **self.parameters)
        except (TypeError, ValueError) as error:
            raise ConfigError(f"datasets.{self.name}.parameters: {error}") from None
        return Source(f"{self.name}_{split}_{index:04d}{self.problem_type.suffix}", content)

    def sources(self, split: str, count: int | None = None, seed: int = 0) -> list[Source]:
        return [self.source(split, index, seed) for index in range(self.count if count is None else count)]


def stream_of(source: Source) -> tuple[str, str] | None:
    """Returns the set and the split that a generated instance's file name states, or None for any other name."""
    match = re.match(rf"(.+)_({'|'.join(SPLITS)})_[0-9]{{4,}}(\.|$)", source.name)
    return (match[1], match[2]) if match else None


def generated_set(name: str, datasets: dict[str, Any], problem_type: ProblemType) -> GeneratedSet | None:
    """Returns the set of that name in the config's `datasets`, if there is one."""
    if name not in datasets:
        return None
    entry = datasets[name]
    owner = entry.get("problem", problem_type.name)
    require(owner == problem_type.name, f"the set {name} holds {owner} instances: add problem={owner}")
    return GeneratedSet(name, problem_type, entry.get("count", 100), entry.get("parameters") or {})


def load_sources(
    data: object,
    datasets: dict[str, Any],
    problem_type: ProblemType,
    split: str = "test",
    count: int | None = None,
    seed: int = 0,
    encoding: str | None = None,
) -> list[Source]:
    """Returns the first `count` instances of each entry of `data`, which is a name or a list. No further file is read.

    Raises:
        ColonnadeError: a name stands for nothing, or a file cannot be read.
    """
    validate("count", count, Count | None)
    sources = []
    for name in map(str, data if isinstance(data, list) else [data]):
        if generated := generated_set(name, datasets, problem_type):
            sources += generated.sources(split, count, seed)
            continue
        in_files = (each for source in read_files(name, encoding) for each in _instances_in(source, problem_type))
        if found := list(islice(in_files, count)):
            sources += found
        else:
            known = [key for key, entry in datasets.items() if entry.get("problem") == problem_type.name]
            hint = did_you_mean(name, known) or f" ({', '.join(known)})"
            raise InputError(name, f"no instance file is there, and it is no generated set{hint}")
    return sources


def instance_names(sources: list[Source]) -> list[str]:
    """Returns each file's name, or as much of its path as tells it from the others.

    Raises:
        InputError: a file is given twice.
    """
    parts = [Path(source.path).parts for source in sources]
    names = [source.name for source in sources]
    for depth in range(2, max(map(len, parts), default=0) + 1):
        uses = Counter(names)
        names = [name if uses[name] == 1 else "/".join(own[-depth:]) for name, own in zip(names, parts, strict=True)]
    for name, times in Counter(names).items():
        if times > 1:
            raise InputError(name, "the file is given more than once")
    return names


def read_instance(path: str | Path, encoding: str | None = None) -> Source:
    """Reads one instance. The folder of a GTFS feed becomes a zip of its files."""
    path = user_path(path)
    if not path.is_dir():
        return Source.read(path, encoding)
    if not (path / _FEED_FILE).is_file():
        raise InputError(str(path), f"this is a folder, and no GTFS feed: it has no {_FEED_FILE}")
    files = sorted(path.glob("*.txt"))
    if sum(file.stat().st_size for file in files) > MAX_BYTES:
        raise InputError(str(path), f"the feed is larger than the limit of {MAX_BYTES:,} bytes")
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w") as archive:
        for file in files:
            archive.writestr(zipfile.ZipInfo(file.name), Source.read(file).data)
    return Source(str(path), buffer.getvalue(), encoding)


def _instances_in(source: Source, problem_type: ProblemType) -> list[Source]:
    """Splits a file that holds several instances, if the problem has the method `split`."""
    if hasattr(problem_type, "split"):
        with suppress(InputError):  # the error is reported when the file is loaded
            return list(problem_type.split(source))
    return [source]


def read_files(pattern: str, encoding: str | None = None) -> Iterator[Source]:
    """Yields the instances of a file, folder, glob or zip, and reads each only when it is asked for."""
    path = user_path(pattern)
    matches = [path] if path.exists() else _without_clutter(map(Path, glob.glob(str(path), recursive=True)))  # noqa: PTH207
    # A recursive pattern matches both a folder and the files in it.
    files = dict.fromkeys(file for match in matches for file in _instance_paths(match))
    decompositions = {each for file in files for each in dec_paths(file)}
    for file in (file for file in files if str(file) not in decompositions):
        source = read_instance(file, encoding)
        yield from _unzip(source) if source.is_zip else [source]


def _instance_paths(path: Path) -> list[Path]:
    if path.is_dir() and not (path / _FEED_FILE).is_file():
        return [file for entry in _without_clutter(path.iterdir()) for file in _instance_paths(entry)]
    return [path]


def _without_clutter(paths: Iterable[Path]) -> list[Path]:
    return sorted(path for path in paths if not _CLUTTER.fullmatch(path.name))


def _unzip(source: Source) -> Iterator[Source]:
    """Yields the instances in an archive. A GTFS feed or a workbook is itself one instance."""
    try:
        with zipfile.ZipFile(io.BytesIO(source.data)) as archive:
            members = [
                member
                for member in sorted(archive.infolist(), key=lambda member: member.filename)
                if not member.is_dir() and not any(map(_CLUTTER.fullmatch, PurePosixPath(member.filename).parts))
            ]
            if any(PurePosixPath(member.filename).name in (_FEED_FILE, _WORKBOOK_FILE) for member in members):
                yield source
                return
            if sum(member.file_size for member in members) > MAX_BYTES:
                raise source.error(f"unpacks to more than the limit of {MAX_BYTES:,} bytes")
            names = dict.fromkeys(member.filename for member in members)
            decompositions = {each for name in names for each in dec_paths(name)}
            for member in (member for member in members if member.filename not in decompositions):
                own = (source.member(each, archive.read(each)) for each in dec_paths(member.filename) if each in names)
                instance = source.member(member.filename, archive.read(member)).unpacked()
                yield replace(instance, beside=next(map(Source.unpacked, own), None))
    except (zipfile.BadZipFile, zlib.error, EOFError, RuntimeError) as error:
        raise source.error(f"the zip archive is damaged, cut short or encrypted ({error})") from None
