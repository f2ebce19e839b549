"""The instances of an evaluation, with their names and groups."""

import hashlib
import os
from collections.abc import Iterable, Sequence
from contextlib import suppress
from pathlib import Path
from statistics import fmean

from colonnade.cg.problem import ProblemType
from colonnade.cluster.modules import class_path
from colonnade.config import splits
from colonnade.config.composition import Composition
from colonnade.config.datasets import SPLITS, instance_names, load_sources
from colonnade.config.loading import Config
from colonnade.config.methods import naming
from colonnade.errors import ColonnadeError, InputError, require, require_choice
from colonnade.evaluation.worker import Instance, NamedMethod
from colonnade.problems.detect import detect
from colonnade.problems.in_memory import InMemory
from colonnade.source import Source

_IN_MEMORY = "in memory"


def config_beside(job: Composition, objects: Sequence[InMemory]) -> Config:
    """Returns the job's config. Problems that are given as objects take the place of its default `data`."""
    is_default = (
        job.stored is None and not job.sets("data") and job.config["data"] == f"{job.choices['problem']}_normal"
    )
    return job.config | {"data": []} if objects and is_default else job.config


def load_instances(config: Config, problem_type: ProblemType | None, objects: Sequence[InMemory]) -> list[Instance]:
    """Returns the instances of `data`, and then the problems that were given as objects.

    An instance's group is its generated set, or its folder below the folder that all the files share.

    Raises:
        ColonnadeError: an entry of `data` stands for nothing.
    """
    require_choice("split", config["split"], SPLITS)
    entries = splits.names_in(config["data"])
    require(entries or objects, "data is an empty list")
    sources: list[Source] = []
    homes: list[str | Path] = []
    for entry in entries:
        require(problem_type is not None, "data: only a problem with a config of its own can read files")
        assert problem_type is not None
        choice = config["split"], config["count"], config["seed"], config.get("encoding")
        found = _smallest_folder_first(load_sources(entry, config["datasets"], problem_type, *choice))
        sources += found
        homes += [entry if entry in config["datasets"] else Path(source.path).absolute().parent for source in found]
    folders = {home for home in homes if isinstance(home, Path)}
    root = os.path.commonpath(folders) if folders else ""
    groups = [home if isinstance(home, str) else _below(home, root) for home in homes]
    named: list[tuple[str, str, Source | InMemory]] = [*zip(instance_names(sources), groups, sources, strict=True)]
    for each in objects[: config["count"]]:
        require(all(each.name != name for name, _, _ in named[: len(sources)]), f"two instances are named {each.name}")
        named.append((each.name, _IN_MEMORY, each))
    return [Instance(index, _text(name), _text(group), source) for index, (name, group, source) in enumerate(named)]


def fingerprint(instances: list[Instance]) -> str:
    """Returns a digest that changes when an instance is added, dropped, renamed or edited."""
    digest = hashlib.sha256()
    for instance in instances:
        digest.update(instance.name.encode() + hashlib.sha256(content_of(instance.source)).digest())
    return digest.hexdigest()[:12]


def own_classes(sources: Iterable[Source | InMemory]) -> list[str]:
    """Returns the classes of the problems that are objects. A worker must be able to import them."""
    return [class_path(each.content) for each in sources if isinstance(each, InMemory)]


def content_of(source: Source | InMemory) -> bytes:
    """Returns bytes that change when the instance does."""
    if isinstance(source, Source):
        return source.all_data
    if isinstance(source.content, Source):
        return source.content.all_data + repr(source.given).encode()
    with suppress(Exception):  # the instance's runs will report the error
        return splits.fingerprint(source.content) + repr(source.given).encode()
    return b""


def require_accepted(methods: list[NamedMethod], instances: list[Instance], problem: str) -> None:
    """Checks that every method can serve the first instance that can be read.

    Raises:
        ColonnadeError: none can be read, or a method cannot serve the problem.
    """
    failure: Exception | None = None
    for instance in instances:
        try:
            loaded = [method.load(instance.source) for method in methods]
        except Exception as error:
            failure = failure or error
            continue
        for named, each in loaded:
            with naming(named.name):
                named.method.accept(each)
        return

    first = instances[0].source
    message = str(failure if isinstance(failure, ColonnadeError) else InputError(instances[0].name, repr(failure)))
    if len(instances) > 1:
        message = f"none of the {len(instances)} instances can be read. The first: {message}"
    with suppress(InputError):
        if isinstance(first, Source) and (kind := detect(first)) != problem:
            message += f". It looks like an instance of {kind}: add problem={kind}"
    raise ColonnadeError(message)


def _smallest_folder_first(sources: list[Source]) -> list[Source]:
    """Orders the folders by the mean size of their files, so that Easy comes before Normal and Hard."""
    folders: dict[Path, list[Source]] = {}
    for source in sources:
        folders.setdefault(Path(source.path).parent, []).append(source)
    ordered = sorted(folders.values(), key=lambda own: fmean(len(source.data) for source in own))
    return [source for own in ordered for source in own]


def _below(folder: Path, root: str) -> str:
    return folder.name if folder == Path(root) else folder.relative_to(root).as_posix()


def _text(name: str) -> str:
    """Escapes the bytes of a file name that are not UTF-8."""
    return name.encode(errors="backslashreplace").decode()
