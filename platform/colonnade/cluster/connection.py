"""Joining a Ray cluster, or starting an embedded one that stays on loopback."""

import logging
import os
import re
import secrets
import shutil
import signal
import socket
import tempfile
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from colonnade.cluster import hooks
from colonnade.cluster.modules import own_modules, pickled_by_value
from colonnade.cluster.resources import Needs, await_resources, gpu_fault
from colonnade.errors import ColonnadeError, ConfigError, did_you_mean, notice, require
from colonnade.settings import NonNegative, Settings

PACKAGE = Path(__file__).resolve().parents[1]
_OBJECT_STORE_BYTES = 512 * 2**20  # reserved, and touched only as it fills; beyond it Ray spills to disk
_QUIET_DRIVER = {"logging_level": logging.ERROR, "log_to_driver": False}


@dataclass(frozen=True)
class ClusterSettings(Settings, section="cluster"):
    """The keys under `cluster`."""

    address: str | None = None
    wait: NonNegative = 60

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.address is not None:
            split_address(self.address, "cluster.address")

    @classmethod
    def of(cls, config: Mapping[str, Any]) -> "ClusterSettings":
        keys = config.get("cluster", {})
        for key in keys:
            require(key in ("address", "wait"), f"unknown key 'cluster.{key}'{did_you_mean(key, ('address', 'wait'))}")
        return cls(**keys)


def split_address(address: object, key: str) -> tuple[str, int]:
    """The host and port of a head.

    Raises:
        ConfigError: it is not HOST:PORT.
    """
    match = re.fullmatch(r"([\w.-]+):(\d{1,5})", str(address))
    if match is None or not 0 < int(match[2]) < 2**16:
        advice = "; a URL is the job API's, for colonnade submit" if "://" in str(address) else ""
        raise ConfigError(f"{key} must be the head's HOST:PORT, such as 127.0.0.1:6379, not {address!r}{advice}")
    return match[1], int(match[2])


def cores() -> int:
    """The cores that this process may use."""
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def in_submitted_job() -> bool:
    return "RAY_JOB_CONFIG_JSON_ENV_VAR" in os.environ


@contextmanager
def connect(config: Mapping[str, Any], needs: Needs, own_code: Iterable[str] = ()) -> Iterator[None]:
    """Ray, with room for `needs`, for the length of the block. Call it from the main thread.

    In this order: the Ray that this process is already connected to, which is left running; the cluster at
    `cluster.address`; the one that a submitted job runs in; an embedded Ray, which ends with the block or the process.
    The workers get the user's modules that the config's `_target_`s and the dotted names in `own_code` need.

    Raises:
        ConfigError: the cluster cannot be reached, or cannot give what is needed.
    """
    settings = ClusterSettings.of(config)
    import ray

    hooks.forbid_stock_start()
    modules = own_modules(dict(config), own_code)
    if ray.is_initialized():
        if settings.address is not None:
            notice("cluster.address has no effect, since this process is connected to Ray already")
        await_resources(needs, settings.wait)
        with pickled_by_value(modules):
            yield
    elif address := settings.address or (os.environ.get("RAY_ADDRESS") if in_submitted_job() else None):
        with _process_restored(), _joined(address, modules):
            await_resources(needs, settings.wait)
            yield
    else:
        with _process_restored(), _embedded(needs, modules):
            yield


def answers(host: str, port: int) -> bool:
    try:
        socket.create_connection((host, port), timeout=5).close()
    except OSError:
        return False
    return True


@contextmanager
def _process_restored() -> Iterator[None]:
    """Ray's driver takes over SIGTERM and `breakpoint()`, and would keep them after its shutdown."""
    before = signal.getsignal(signal.SIGTERM)
    try:
        with hooks.environment({}, also=("PYTHONBREAKPOINT", "RAY_CLIENT_MODE")):
            yield
    finally:
        if before is not None and signal.getsignal(signal.SIGTERM) is not before:
            signal.signal(signal.SIGTERM, before)


@contextmanager
def _joined(address: str, modules: list[Path]) -> Iterator[None]:
    import ray

    # A submitted job brings its code along. Ray retries a dead address for minutes.
    code = None if in_submitted_job() else {"py_modules": [str(path) for path in (PACKAGE, *modules)]}
    require(answers(*split_address(address, "cluster.address")), f"cluster.address: no Ray head answers at {address}")
    try:
        try:
            ray.init(address, runtime_env=code, **_QUIET_DRIVER)
        except ray.exceptions.AuthenticationError as error:
            raise ConfigError(f"the cluster at {address} {hooks.token_advice(error)}") from None
        except ConnectionError:
            advice = "a driver must run on one of its nodes; from elsewhere use colonnade submit"
            raise ConfigError(f"cannot join the cluster at {address}: {advice}") from None
        yield
    finally:
        ray.shutdown()


@contextmanager
def _embedded(needs: Needs, modules: list[Path]) -> Iterator[None]:
    import ray

    # Learners and workers take turns, so each kind may fill the machine.
    room = max(cores(), 2)
    for kind, count in (("workers", needs.workers), ("learners", needs.learners)):
        advice = "ask for fewer, or use a cluster"
        require(count <= room, f"the job needs {count} {kind}, and this machine has room for {room}: {advice}")
    search_path = [*(str(path.parent) for path in modules), *filter(None, [os.environ.get("PYTHONPATH")])]

    def start(folder: str) -> None:
        with hooks.private_start(), hooks.environment({"PYTHONPATH": os.pathsep.join(search_path)}):
            ray.init(
                "local",
                num_cpus=max(needs.cpus, 1),
                num_gpus=None if needs.gpus else 0,
                resources=dict(hooks.NO_TPU),
                object_store_memory=_OBJECT_STORE_BYTES,
                include_dashboard=False,
                _node_ip_address=hooks.LOOPBACK,
                _temp_dir=folder,
                _system_config=dict(hooks.SYSTEM_CONFIG),
                **_QUIET_DRIVER,
            )

    with session_folder() as folder, hooks.token(secrets.token_hex(32)):
        try:
            hooks.patiently(lambda: start(folder))
            gpus = ray.cluster_resources().get("GPU", 0)
            require(gpus >= needs.gpus, f"the job needs {needs.gpus:g} GPUs, and this machine has {gpus:g}")
            if needs.gpus and (fault := gpu_fault()):
                raise ConfigError(f"the job asks for a GPU, but {fault}")
            yield
        finally:
            ray.shutdown()


@contextmanager
def session_folder() -> Iterator[str]:
    """A folder for one Ray's sockets and logs. It outlives only a crash, for the sake of the logs."""
    # Not the system's temporary folder, which can be too long for the path of a socket.
    folder = tempfile.mkdtemp(prefix="colonnade-", dir=os.environ.get("RAY_TMPDIR", "/tmp"))
    crashed = False
    try:
        yield folder
    except Exception as error:
        crashed = not isinstance(error, ColonnadeError)
        raise
    finally:
        if crashed:
            notice(f"Ray's logs are in {folder}")
        else:
            shutil.rmtree(folder, ignore_errors=True)
