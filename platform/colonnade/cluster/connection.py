"""Joining a Ray cluster, or starting an embedded one that stays on loopback."""

import logging
import os
import re
import secrets
import signal
import socket
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from colonnade.addresses import shown
from colonnade.cluster import hooks
from colonnade.cluster.modules import own_modules, pickled_by_value
from colonnade.cluster.resources import Needs, await_resources, gpu_fault
from colonnade.cluster.session import session_folder
from colonnade.errors import ConfigError, did_you_mean, notice, require
from colonnade.settings import NonNegative, Settings

PACKAGE = Path(__file__).resolve().parents[1]
_OBJECT_STORE_BYTES = 512 * 2**20  # reserved, and touched only as it fills; beyond it Ray spills to disk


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
    """Returns the host and the port of a head.

    Raises:
        ConfigError: it is not HOST:PORT.
    """
    match = re.fullmatch(r"([\w.-]+):(\d{1,5})", str(address))
    if match is None or not 0 < int(match[2]) < 2**16:
        advice = "; a URL is the job API's, for colonnade submit" if "://" in str(address) else ""
        given = shown(str(address))
        raise ConfigError(f"{key} must be the head's HOST:PORT, such as 127.0.0.1:6379, not {given!r}{advice}")
    return match[1], int(match[2])


def cores() -> int:
    """Returns the number of cores that this process may use."""
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def in_submitted_job() -> bool:
    return "RAY_JOB_CONFIG_JSON_ENV_VAR" in os.environ


@contextmanager
def connect(config: Mapping[str, Any], needs: Needs, own_code: Iterable[str] = ()) -> Iterator[None]:
    """Connects to a Ray that has room for `needs`, for the length of the block. Call it from the main thread.

    It takes the first of these: the Ray that this process is already connected to, which is left running; the cluster
    at `cluster.address`; the cluster of a submitted job; an embedded Ray, which ends with the block or the process.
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
    """Returns whether anything accepts connections at that address."""
    try:
        socket.create_connection((host, port), timeout=5).close()
    except OSError:
        return False
    return True


@contextmanager
def _process_restored() -> Iterator[None]:
    """Restores SIGTERM and `breakpoint()` after the block. Ray takes both over, and keeps them after its shutdown."""
    before = signal.getsignal(signal.SIGTERM)
    try:
        with hooks.environment({}, also=("PYTHONBREAKPOINT", "RAY_CLIENT_MODE")):
            yield
    finally:
        if before is not None and signal.getsignal(signal.SIGTERM) is not before:
            signal.signal(signal.SIGTERM, before)


def _init(address: str, **options: Any) -> None:
    """Calls `ray.init` with Ray's log lines hidden, and keeps this process's own handler of SIGTERM."""
    import ray

    handler = signal.getsignal(signal.SIGTERM)
    try:
        ray.init(address, logging_level=logging.CRITICAL, log_to_driver=False, **options)
    except SystemExit:  # Ray's handler has caught SIGTERM
        if callable(handler):
            handler(signal.SIGTERM, None)
        raise
    finally:
        if callable(handler):
            signal.signal(signal.SIGTERM, handler)


@contextmanager
def _joined(address: str, modules: list[Path]) -> Iterator[None]:
    import ray

    # A submitted job brings its code along. Ray retries a dead address for minutes.
    code = None if in_submitted_job() else {"py_modules": [str(path) for path in (PACKAGE, *modules)]}
    require(answers(*split_address(address, "cluster.address")), f"cluster.address: no Ray head answers at {address}")
    try:
        try:
            _init(address, runtime_env=code)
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
            _init(
                "local",
                num_cpus=max(needs.cpus, 1),
                num_gpus=None if needs.gpus else 0,
                resources=dict(hooks.NO_TPU),
                object_store_memory=_OBJECT_STORE_BYTES,
                include_dashboard=False,
                _node_ip_address=hooks.LOOPBACK,
                _temp_dir=folder,
                _system_config=dict(hooks.SYSTEM_CONFIG),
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
            hooks.shutdown()
