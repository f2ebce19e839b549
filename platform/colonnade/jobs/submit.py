"""Packing a job with its code, configs and files, for a cluster that shares no disk with the submitter."""

import os
import re
import shlex
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path
from typing import Any

from colonnade.cluster.credentials import own_credentials
from colonnade.cluster.modules import importing_from, missing_modules, own_modules
from colonnade.config.composition import compose
from colonnade.config.job_file import (
    JobFile,
    copy,
    named_paths,
    pack_files,
    pack_package,
    require_sendable,
)
from colonnade.config.keys import key_of
from colonnade.config.loading import read_yaml
from colonnade.config.nodes import resolved
from colonnade.errors import ColonnadeError, ConfigError, InputError, notice, require
from colonnade.jobs.submitted import AGAIN_VARIABLE, CONFIG_DIR_VARIABLE, Origin
from colonnade.policies.folder import DESCRIPTION, Policy
from colonnade.source import user_path
from colonnade.storage import check_address, is_remote
from colonnade.tracking import commit, store_uri
from colonnade.tracking.record import USER_VARIABLE, user
from colonnade.tracking.registry import resolve_policy
from colonnade.tracking.store import ROOT_VARIABLE

_CONFIG_DIR = "colonnade-config"
_STOP_AS_CTRL_C = {"RAY_JOB_STOP_SIGNAL": "SIGINT", "RAY_JOB_STOP_WAIT_TIME_S": "30"}


def prepare(job: JobFile, name: str, config_dir: str | None, staging: Path, again: bool = False) -> dict[str, Any]:
    """Copies the job's files into `staging`, and returns its entry point, runtime environment and logins.

    Raises:
        ConfigError: a key or a file is wrong. It is checked here, so that the job does not fail after a long wait.
    """
    # Interpolations are left to the head, whose environment they may read. The job's log will show the notes.
    plain = compose(job.command, [key for key in job.keys if key_of(key) != "trust"], config_dir).template
    out = plain["out"] if "${" not in str(plain["out"]) else resolved(plain)["out"]
    require(out is not None or not plain.get("resume"), "resume=true needs out=FOLDER, the folder of the job")
    if out is not None and not is_remote(out):
        user_path(out)  # refuses an unknown scheme

    work = staging / "work"
    work.mkdir()
    (work / "colonnade-job.txt").write_text(name)  # Ray refuses an empty folder, and shares equal ones between jobs
    pack_files([*job.files, *named_paths(plain)], work)
    # An evaluation's methods can take any of the user's own options.
    options = [] if config_dir is None else [*map(read_yaml, sorted(user_path(config_dir).glob("*/**/*.yaml")))]
    addresses = {*_addresses([plain | {"out": None}, *options])}
    root = os.environ.get(ROOT_VARIABLE)
    for address in filter(is_remote, (out, root, *addresses)):
        check_address(str(address))  # one that holds a key must not reach the job's log
    # A policy's file must not be able to make the submitter send a module that the user did not ask for.
    trusted = re.search(r"trust'?[=:] ?true", str([job.keys, plain, options]), re.IGNORECASE)
    with importing_from(Path.cwd()):
        for name in missing_modules(plain):
            raise ConfigError(f"the job needs the module {name}, which is neither in this folder nor on PYTHONPATH")
        for module in own_modules([plain, *options], _policy_imports(work, addresses) if trusted else ()):
            copy(module, work / module.name)
    arguments = [job.command, *job.keys]
    if config_dir is not None:
        copy(user_path(config_dir), work / _CONFIG_DIR)
        arguments.insert(1, f"--config-dir={_CONFIG_DIR}")
    require_sendable(filter(Path.is_file, work.rglob("*")), work)

    store = store_uri() if os.environ.get("MLFLOW_TRACKING_URI") else None
    uses_s3 = "s3://" in str([out, root, plain, options])
    if credentials := own_credentials(store, is_tracked=job.command != "generate", uses_s3=uses_s3):
        notice(f"The job takes along {', '.join(credentials)}.")
    origin = Origin.here(name, f"outputs/{name}" if out is None else str(out), store, credentials)
    variables = {
        **origin.as_variable(),
        **_STOP_AS_CTRL_C,
        ROOT_VARIABLE: root if is_remote(root) else None,
        CONFIG_DIR_VARIABLE: config_dir and str(user_path(config_dir).resolve()),
        AGAIN_VARIABLE: "1" if again else None,
        USER_VARIABLE: user(),
        "COLONNADE_COMMIT": commit(),
        "MLFLOW_EXPERIMENT_NAME": os.environ.get("MLFLOW_EXPERIMENT_NAME"),
    }
    return {
        "entrypoint": shlex.join(["exec", "python", "-m", "colonnade.jobs.submitted", *arguments]),
        "logins": origin.logins(),
        "metadata": {"command": job.command, "owner": user(), "out": origin.out},
        "runtime_env": {
            "working_dir": str(work),
            "py_modules": [str(pack_package(staging))],
            "env_vars": {variable: value for variable, value in variables.items() if value},
        },
    }


def _addresses(node: object) -> Iterator[str]:
    """Yields the values that name a place in an object store or in the registry."""
    if isinstance(node, dict | list):
        for child in node.values() if isinstance(node, dict) else node:
            yield from _addresses(child)
    elif isinstance(node, str) and (is_remote(node) or node.startswith("models:")):
        yield node


def _policy_imports(work: Path, addresses: set[str]) -> Iterator[str]:
    """Yields the classes that the job's policies name, such as the user's own encoder."""
    for description in work.rglob(DESCRIPTION):
        with suppress(InputError):  # the job will tell, if it is a policy at all
            yield from Policy.read(description.parent).imports
    for name in addresses:
        try:
            yield from Policy.read(name if is_remote(name) else resolve_policy(name)).imports
        except InputError:
            continue
        except ColonnadeError as error:  # the head may reach it
            notice(f"Any modules that {name} names are not sent, since it cannot be read here: {error}")
