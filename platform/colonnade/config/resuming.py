"""A job's config as it is stored in the job's folder, and the way back from there."""

import glob
import os
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import Any

from colonnade.config import migration
from colonnade.config.annotations import input_paths, types_of
from colonnade.config.composition import Composition, Stored, compose
from colonnade.config.keys import key_of, require_well_formed, typed_text, value_of
from colonnade.config.loading import Config, ConfigFiles
from colonnade.config.nodes import get, interpolations, merged, put, resolved
from colonnade.config.problems import with_problem_of_data
from colonnade.config.trust import code_in, named_code
from colonnade.config.unused import OPEN_SECTIONS, require_known
from colonnade.errors import ConfigError, InputError, require
from colonnade.settings import validate
from colonnade.source import user_path
from colonnade.storage import is_remote, local_folder
from colonnade.storage.mirror import Mirror
from colonnade.storage.store import Store
from colonnade.tracking.record import FILE_NAME, JobRecord, Recipe, changed_setting

_NOT_RESTORED = ("out", "resume", "cluster", "fingerprint")
"""They describe one start of a job. A stored folder must not choose the host that a job connects to."""


def job_of(command: str, keys: Sequence[str], config_dir: str | Path | None = None) -> Composition:
    """The job that a command with these keys runs: the stored one after `resume=true`, and else a new one.

    Raises:
        ColonnadeError: a key is at fault, or the stored job is damaged or would run code that is not trusted.
    """
    require_well_formed(keys)
    trust = next((value_of(key, {}) for key in reversed(keys) if key_of(key) == "trust"), False)
    validate("trust", trust, bool)
    keys = [key for key in keys if key_of(key) != "trust"]
    out, resume = typed_text(keys, "out"), (typed_text(keys, "resume") or "").lower() == "true"
    if resume and out and (stored := _stored_job(command, out, keys, config_dir, trust)):
        return stored
    # The first files of a job in an object store may still be packed, so that only its keys can tell what it is.
    is_packed = is_remote(out) and {*map(key_of, keys)} - {"out", "resume"}
    require(not (resume and out) or is_packed, f"resume=true, but there is no job in {out}")
    job = compose(command, with_problem_of_data(keys), config_dir)
    if job.config.get("resume") is True and job.config["out"]:  # a file may give these two as well
        return _stored_job(command, job.config["out"], keys, config_dir, trust) or job
    return job


def recipe_of(job: Composition, methods: dict[str, Config]) -> Recipe:
    """What a job stores beside its config."""
    links = {name: node for name, node in interpolations(job.template).items() if name not in _NOT_RESTORED}
    keys = [key for key in job.keys if key_of(key).partition(".")[0] not in _NOT_RESTORED]
    return Recipe(
        keys,
        job.choices,
        links,
        job.variants,
        methods,
        str(Path.cwd()),
        str(job.config_dir) if job.config_dir else None,
    )


def stored_code(config: Config, recipe: Recipe) -> set[str]:
    """The code that a resume of this job would run."""
    settings = {key: value for key, value in config.items() if key not in _NOT_RESTORED}
    return set(code_in([settings, recipe.interpolations, recipe.variants, recipe.methods]))


def _stored_job(
    command: str, out: str, keys: Sequence[str], config_dir: str | Path | None, trust: bool
) -> Composition | None:
    with local_folder(out, FILE_NAME, *migration.FILES) as folder:
        if is_remote(out) and not (folder / FILE_NAME).is_file():  # the store was down whenever the job ran
            folder = Mirror(Store(out), command).folder
        if not (folder / FILE_NAME).is_file():
            return None
        record = JobRecord.read(folder)
        require(record.command == command, f"{out} holds a job of `colonnade {record.command}`, not of {command}")
        try:
            record, files = migration.migrated(record, folder, keys, config_dir), ConfigFiles(config_dir)
            if trust and config_dir is None and Path(own := record.recipe.config_dir or "").is_absolute():
                files = ConfigFiles(own) if Path(own).is_dir() else files
            code = [] if trust else sorted(stored_code(record.config, record.recipe) - named_code(files, _typed(keys)))
            if code:
                raise ConfigError(
                    f"the job in {out} would run code that is not Colonnade's: {', '.join(code)}. "
                    "Give the --config-dir that names it, or add trust=true if you trust the folder's author"
                )
            return _restored(record, out, keys, files)
        except (KeyError, TypeError, AttributeError) as error:
            raise InputError(str(folder / FILE_NAME), f"the job record is damaged ({error!r})") from None


def _restored(record: JobRecord, out: str, keys: Sequence[str], files: ConfigFiles) -> Composition:
    recipe, values = record.recipe, [key for key in keys if not files.chooses(key)]
    defaults = compose(record.command).config
    began = _filled(record.config, defaults)
    config = _relocated({key: value for key, value in began.items() if key not in _NOT_RESTORED}, recipe.working_folder)
    template = _linked(config | {"out": out, "resume": True, "cluster": defaults["cluster"]}, recipe.interpolations)
    for key in keys:
        if key not in values:
            _choose(key, template, record, files)
        elif not key.startswith("~"):
            require_known(key, record.command, template, recipe.choices, files)
    typed = {key_of(key): value_of(key, template) for key in values}
    typed = {key: value for key, value in typed.items() if not _is_same_place(key, value, config)}
    variants = {name: _relocated(own, recipe.working_folder) for name, own in recipe.variants.items()}
    method = compose("method").config
    methods = {name: _relocated(_filled(own, method), recipe.working_folder) for name, own in recipe.methods.items()}
    keys = (*(key for key in recipe.keys if key not in keys), *keys)
    job = Composition(record.command, keys, files, template, recipe.choices, typed, variants=variants)
    return replace(job, stored=Stored(began | config, methods)).with_values(typed)


def _is_same_place(key: str, value: Any, config: Config) -> bool:
    """Whether a typed value is the stored path, written from another working folder."""

    def places(node: Any) -> list[str]:
        return [os.path.realpath(str(each)) for each in (node if isinstance(node, list) else [node])]

    return Path in types_of(key, config) and places(value) == places(get(config, key, None))


def _typed(keys: Sequence[str]) -> dict[str, Any]:
    named = {}
    for key in keys:
        with suppress(ConfigError):  # a path that only its setting's type makes readable
            named[key_of(key)] = value_of(key, {})
    return named


def _filled(stored: Config, defaults: Config, above: str = "") -> Config:
    """The stored config with the defaults of keys that were added since. A class has its own defaults."""
    filled = dict(stored)
    for name, default in defaults.items():
        if name not in stored:
            filled[name] = default
        elif isinstance(default, dict) and f"{above}{name}" not in (*OPEN_SECTIONS, "datasets"):
            is_part = not default or not stored[name] or "_target_" in default | stored[name]
            filled[name] = stored[name] if is_part else _filled(stored[name], default, f"{above}{name}.")
    return filled


def _linked(config: Config, links: Config, path: tuple[str, ...] = ()) -> Config:
    """The config with each stored interpolation that still gives its stored value."""
    for name, link in links.items():
        if isinstance(link, dict):
            config = _linked(config, link, (*path, name))
            continue
        for key in reversed((*path, name)):
            link = {key: link}
        with suppress(ConfigError):
            if resolved(candidate := merged(config, link)) == resolved(config):
                config = candidate
    return config


def _choose(key: str, template: Config, record: JobRecord, files: ConfigFiles) -> None:
    """Checks that a key names the option that the job began with. Only `resources` may change."""
    group, option = key_of(key), typed_text([key], key_of(key))
    if group == "resources":
        put(template, group, compose(record.command, [key], files.own).config[group])
    elif record.recipe.choices.get(group) == option:
        return
    elif record.format_version >= 3:
        raise ConfigError(changed_setting(group, option, record.recipe.choices.get(group, "unset")))
    else:
        migration.require_same_option(group, option, template, files)


def _relocated(config: Config, folder: str | None) -> Config:
    """The config with its relative paths made absolute, if the job began in another folder and they are there."""
    if folder is None or folder == str(Path.cwd()):
        return config
    places = {}
    for key, text in input_paths(config):
        if "://" in text or key.startswith("sweep.") or text in config.get("datasets", {}):
            continue
        if os.path.exists(path := Path(folder) / user_path(text)):  # noqa: PTH110 (Path.exists can raise)
            places[key, text] = str(path)
        elif glob.glob(pattern := str(Path(glob.escape(folder)) / user_path(text)), recursive=True):  # noqa: PTH207
            places[key, text] = pattern

    def moved(node: Any, key: str) -> Any:
        if isinstance(node, dict):
            return {name: moved(value, f"{key}.{name}" if key else name) for name, value in node.items()}
        if isinstance(node, list):
            return [moved(value, key) for value in node]
        return places.get((key, node), node)

    return dict(moved(config, ""))
