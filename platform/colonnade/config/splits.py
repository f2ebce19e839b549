"""Splits the data of a training into training, validation and test instances that do not overlap."""

import hashlib
from dataclasses import dataclass
from functools import partial
from typing import Any

from colonnade.cg.loop import ColumnGeneration
from colonnade.cg.problem import Problem, ProblemType
from colonnade.config.datasets import GeneratedSet, generated_set, load_sources
from colonnade.config.identity import identity
from colonnade.errors import InputError, notice, require, require_choice
from colonnade.settings import Count, validate
from colonnade.source import Source

_HELD_OUT = 5
"""One file in this many validates, when no others are named."""


@dataclass(frozen=True)
class Known:
    """An instance that has been read.

    Attributes:
        size: its number of rows.
        identity: equal for two forms of one instance.
        fingerprint: decides which files are held out.
    """

    source: Source
    size: int
    identity: str
    fingerprint: bytes


Entry = GeneratedSet | list[Known]


def fingerprint(problem: Problem) -> bytes:
    """Returns a digest of the rows, the starting columns and the first pool.

    Unlike `identity`, it changes with the order of the rows and with the preset. Stored jobs depend on it.
    """
    run, rows = ColumnGeneration(problem), problem.rows
    columns = run.master.columns if run.finished else run.master.columns + run.state.pool
    return hashlib.sha256(
        repr((rows.rhs.tolist(), rows.senses.tolist(), [*rows.names], columns.keys())).encode()
    ).digest()


def file_digest(source: Source) -> str:
    """Returns a digest of the file's bytes."""
    return hashlib.sha256(source.data).hexdigest()[:16]


def source_identity(source: Source, problem_type: ProblemType) -> str:
    """Reads the file and returns the `identity` of its instance."""
    return identity(problem_type.load(source))


def split(config: dict[str, Any], problem_type: ProblemType) -> tuple[list[Entry], list[Source]]:
    """Returns the entries of `data` that are left to train on, and the validation instances.

    Every file is read, so that a malformed one is reported before the training starts.

    Raises:
        ColonnadeError: a name stands for nothing, a file is malformed, or an instance is in two splits.
    """
    datasets, count, named = config["datasets"], config["validation"]["count"], config["validation"]["data"]
    validate("validation.count", count, Count)
    require_choice("overlap", config["overlap"], ("refuse", "drop"))
    names = _names(config["data"], "data")
    validating = [name for name in names if name in datasets] if named is None else _names(named, "validation.data")
    testing = [] if config["test"]["data"] is None else _names(config["test"]["data"], "test.data")
    if all(name in datasets for name in names + validating + testing):  # separate random streams
        sets = [found for name in names if (found := generated_set(name, datasets, problem_type))]
        return [*sets], load_sources(validating, datasets, problem_type, "validation", count)

    read = partial(_read, config, problem_type)
    drop, test = config["overlap"] == "drop", read(testing, "test")
    validation = _apart(read(validating, "validation", count), test, "test", drop)
    entries: list[Entry] = []
    for name in names:
        if generated := generated_set(name, datasets, problem_type):
            entries.append(generated)
        else:
            entries.append(_apart(_apart(read([name], "train"), test, "test", drop), validation, "validation", drop))
    if named is None and (files := files_of(entries)):
        held_out = _held_out(files, count)
        validation += held_out.values()
        entries = [
            [k for k in each if k.identity not in held_out] if isinstance(each, list) else each for each in entries
        ]
    entries = [entry for entry in entries if entry]
    require(entries and validation, "overlap=drop leaves nothing to train on, or nothing to validate on")
    return entries, [known.source for known in validation]


def validation_sources(config: dict[str, Any], problem_type: ProblemType) -> list[Source]:
    """Returns the validation instances of a job that trains nothing. With `validation.data`, `data` plays no part."""
    named, count = config["validation"]["data"], config["validation"]["count"]
    if named is None:
        return split(config, problem_type)[1]
    validate("validation.count", count, Count)
    require_choice("overlap", config["overlap"], ("refuse", "drop"))
    validation = _read(config, problem_type, _names(named, "validation.data"), "validation", count)
    test = _read(config, problem_type, names_in(config["test"]["data"]), "test")
    validation = _apart(validation, test, "test", config["overlap"] == "drop")
    require(validation, "overlap=drop leaves nothing to validate on")
    return [known.source for known in validation]


def files_of(entries: list[Entry]) -> list[Known]:
    return [known for entry in entries if isinstance(entry, list) for known in entry]


def names_in(data: object) -> list[str]:
    """Returns the entries of a key that holds a name, a list of names or nothing."""
    return [] if data is None else [str(name) for name in (data if isinstance(data, list) else [data])]


def _read(
    config: dict[str, Any], problem_type: ProblemType, names: list[str], part: str, most: int | None = None
) -> list[Known]:
    sources = load_sources(names, config["datasets"], problem_type, part, most, encoding=config.get("encoding"))
    return [
        Known(source, len(problem.rows), identity(problem), fingerprint(problem))
        for source, problem in zip(sources, map(problem_type.load, sources), strict=True)
    ]


def _names(data: object, key: str) -> list[str]:
    require(data not in ([], None), f"{key} must name at least one set or file")
    return names_in(data)


def _apart(instances: list[Known], others: list[Known], role: str, drop: bool) -> list[Known]:
    """Returns the instances that are not among the others. Without `drop`, a shared one raises InputError."""
    twins = {known.identity: known.source for known in others}
    shared = [known for known in instances if known.identity in twins]
    if shared and not drop:
        cause = f"this is also the {role} instance {twins[shared[0].identity].path} ({len(shared)} such in all)"
        raise InputError(
            shared[0].source.path, f"{cause}: remove them, or add overlap=drop to leave them to the {role}"
        )
    if shared:
        notice(f"{len(shared)} of {len(instances)} instances are left out, since they are also {role} instances")
    return [known for known in instances if known.identity not in twins]


def _held_out(files: list[Known], most: int) -> dict[str, Known]:
    """Picks validation files by their content, so that copies stay together and renaming a file changes nothing."""
    distinct = {known.identity: known for known in files}
    require(len(distinct) > 1, "data holds one instance, and validation needs another: add validation.data=...")
    count = min(max(len(distinct) // _HELD_OUT, 1), most)
    notice(f"{count} of the {len(distinct)} distinct instances are held out to validate (see validation.data)")
    return {known.identity: known for known in sorted(distinct.values(), key=lambda known: known.fingerprint)[:count]}
