"""Building the problem of an instance, in a file or in memory, and the config that suits it."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from itertools import islice
from pathlib import Path
from typing import Any

import numpy as np

from colonnade.cg.problem import Problem, ProblemType
from colonnade.config.building import PARTS, build_problem_type, problem_type_of
from colonnade.config.composition import Composition, compose
from colonnade.config.datasets import read_files, read_instance
from colonnade.config.keys import key_of, require_well_formed, typed_text, value_of
from colonnade.config.loading import CONFIG_FOLDER, Config
from colonnade.errors import ConfigError, InputError, notice, require
from colonnade.problems.detect import BUILT_IN, ambiguity, detect, fitting_problems
from colonnade.problems.in_memory import InMemory, build, remember_file
from colonnade.source import Source, user_path

_DEFAULT = "csp"
_FOR_ANY_PROBLEM = "experiment=headroom"


def with_problem(keys: Sequence[str], kind: str, config_dir: str | Path | None) -> list[str]:
    """Adds `problem=` for objects of that kind. If there is no config of that name, no preset applies."""
    folders = [CONFIG_FOLDER, *([] if config_dir is None else [user_path(config_dir)])]
    known = str(kind).isidentifier() and any((folder / "problem" / f"{kind}.yaml").is_file() for folder in folders)
    return [*keys] if _names_problem(keys) else [f"problem={kind if known else 'none'}", *keys]


def with_problem_of_data(keys: Sequence[str]) -> list[str]:
    """Adds `problem=` for the files in `data`, if the keys leave the problem open.

    It looks at the files that the job will use, so `count` limits them. A file that fits no problem is passed over
    here, and the job reports it.

    Raises:
        InputError: a file fits several problems, or two files are of different problems.
    """
    given = {key_of(key): key for key in keys if isinstance(key, str)}
    is_open = not given.keys() & {"problem", "problem._target_"} and given.get("experiment") in (None, _FOR_ANY_PROBLEM)
    if not is_open or not given.keys() & {"data", "validation.data"}:
        return [*keys]
    first_files: dict[str, str] = {}
    for source in _files_in_use(given):
        kinds = fitting_problems(source)
        if len(kinds) > 1:
            raise ambiguity(source, kinds)
        if kinds:
            first_files.setdefault(kinds[0], source.path)
        if len(first_files) > 1:
            (kind, path), (other, _) = first_files.items()
            raise source.error(
                f"this file fits problem={other}, but {path} fits problem={kind}: "
                "give data of one problem, or add the key that holds for all of it"
            )
    if first_files.keys() <= {_DEFAULT}:
        return [*keys]
    key = f"problem={next(iter(first_files))}"
    notice(f"the files in data are read as {key}")
    return [key, *keys]


def _files_in_use(given: dict[str, str]) -> Iterator[Source]:
    """Reads the job's files one at a time. Whatever cannot be read is left for the job to report."""
    encoding = _value(given.get("encoding"))
    for key, limit in (("data", "count"), ("validation.data", "validation.count")):
        entries, count = _value(given.get(key)), _value(given.get(limit))
        for entry in filter(None, entries if isinstance(entries, list) else [entries]):
            with suppress(InputError):
                yield from islice(read_files(str(entry), encoding), max(count, 0) if isinstance(count, int) else None)


def _value(override: str | None) -> Any:
    """Returns the value that an override sets, or None if there is no override or it is malformed."""
    with suppress(ConfigError):
        return override and value_of(override, {})
    return None


def require_settable(instance: InMemory, config: Config, keys: Sequence[str], problem_type: ProblemType | None) -> None:
    """Raises ConfigError if a `problem` key of the user's cannot reach the object, or contradicts how it was made."""
    if problem_type is not None:
        kind = problem_type.name
        require(kind == instance.kind, f"{instance.name} is a {instance.kind} problem, and the keys are for {kind}")
    for key in map(key_of, keys):
        section, _, name = key.partition(".")
        if section != "problem" or not name:
            continue
        require(instance.given is not None, f"{key} cannot reach {instance.name}, which is used as it is: set it there")
        given, asked = (instance.given or {}).get(name, ...), config["problem"].get(name)
        agree = given is ... or np.array_equal(given, asked)
        require(agree, f"{key}={asked}, but {instance.name} was made with {name}={given}: give it in one place")


def load_problem(
    command: str, instance: Source | InMemory, keys: Sequence[str], config_dir: str | Path | None
) -> tuple[Composition, Problem]:
    """The command's config for this instance's problem and size, and the problem under those settings.

    Raises:
        ColonnadeError: the instance or a key is at fault.
    """
    keys = _with_problem_of(instance, keys, config_dir)
    try:
        first = compose(command, keys, config_dir)
    except ConfigError:  # a key may suit only the parts that the preset chooses for large instances
        sizing = compose(command, [key for key in keys if key_of(key).partition(".")[0] not in PARTS], config_dir)
        if sizing.large_from is None or len(_build(instance, sizing).rows) < sizing.large_from:
            raise
        first = compose(command, [*keys, "size=large"], config_dir)
    problem = _build(instance, first)
    final = first.for_rows(len(problem.rows))
    return final, problem if final.config["problem"] == first.config["problem"] else _build(instance, final)


def read_with_keys(path: str | Path, keys: Sequence[str]) -> Source:
    """Reads an instance file in the `encoding` that the keys name."""
    require_well_formed(keys)
    return read_instance(path, typed_text(keys, "encoding"))


def _with_problem_of(instance: Source | InMemory, keys: Sequence[str], config_dir: str | Path | None) -> list[str]:
    require_well_formed(keys)
    if isinstance(instance, InMemory):
        return with_problem(keys, instance.kind, config_dir)
    return [*keys] if _names_problem(keys) else [f"problem={detect(instance)}", *keys]


def remember(problem: Problem, source: Source, composition: Composition) -> None:
    """Notes what the user fixed in loading a built-in problem, so that a later preset changes only the rest."""
    if (kind := composition.choices["problem"]) not in BUILT_IN:
        return
    settings, plain = composition.config["problem"], compose("method", [f"problem={kind}"]).config["problem"]
    given = {
        key: value for key, value in settings.items() if value != plain.get(key) or composition.sets(f"problem.{key}")
    }
    if "_target_" not in given:
        remember_file(problem, source, given)


def _names_problem(keys: Sequence[str]) -> bool:
    return any(str(key).startswith("problem=") for key in keys)


def _build(instance: Source | InMemory, composition: Composition) -> Problem:
    config = composition.config
    if isinstance(instance, Source):
        return build_problem_type(config).load(instance)
    problem_type = problem_type_of(config)
    require_settable(instance, config, composition.keys, problem_type)
    if instance.given is None and not isinstance(instance.content, Source):
        return instance.content
    return build(instance, problem_type)
