"""Everything that reaches into Ray's private parts. The tests pin each hook to the supported release.

A stock head starts a usage-statistics module that queries cloud metadata addresses even when statistics are off,
and a stock node finds its own address by aiming a socket at a public one. No setting stops the first.
"""

import logging
import os
from collections.abc import Callable, Iterator, Mapping
from contextlib import ExitStack, contextmanager
from typing import Any
from unittest.mock import patch

import psutil

from colonnade.errors import ColonnadeError, notice

LOOPBACK = "127.0.0.1"
JOB_API_MODULES = "--modules-to-load=JobHead,NodeHead"
SYSTEM_CONFIG = {"enable_metrics_collection": False, "task_events_report_interval_ms": 0, "worker_niceness": 0}
"""Metrics and task events feed only the dashboard. Ray's low priority for workers would inflate measured times."""
NO_TPU = {"TPU": 0}
"""Ray would look a TPU up at a metadata address."""
SLOW_START = ("timed out during startup", "No node info found for head node")
"""Ray's words for a node that is slow to start, and for a worker whose head is."""

_STARTS = 3
_REQUEST_SECONDS = 20, 120
"""To connect to the job API, and for each part of its answer."""
_QUIET = {
    "RAY_USAGE_STATS_ENABLED": "0",
    "RAY_ENABLE_WINDOWS_OR_OSX_CLUSTER": "0",  # despite its name, it ends address detection on Linux too
    "RAY_ENABLE_AUTO_CONNECT": "0",
    "RAY_ENABLE_UV_RUN_RUNTIME_ENV": "0",
}


def forbid_stock_start() -> None:
    """From now on this process detects no address, and a call to Ray after shutdown fails, not starts a stock Ray."""
    from ray._private import auto_init_hook, ray_constants

    auto_init_hook.enable_auto_connect = False
    ray_constants.ENABLE_RAY_CLUSTER = False
    ray_constants.RAY_ENABLE_UV_RUN_RUNTIME_ENV = False


@contextmanager
def environment(variables: Mapping[str, str], also: tuple[str, ...] = ()) -> Iterator[None]:
    """Sets environment variables, and afterwards restores these and those in `also`."""
    before = {name: os.environ.get(name) for name in (*variables, *also)}
    os.environ.update(variables)
    try:
        yield
    finally:
        for name, value in before.items():
            if value is None:
                os.environ.pop(name, None)
            else:
                os.environ[name] = value


@contextmanager
def quiet(name: str) -> Iterator[None]:
    """Silences a library's logger, and afterwards restores its level."""
    logger = logging.getLogger(name)
    level = logger.level
    logger.setLevel(logging.CRITICAL)
    try:
        yield
    finally:
        logger.setLevel(level)


@contextmanager
def token(secret: str) -> Iterator[None]:
    """Makes this process, and those it starts, use that token. Ray caches the first one it reads."""
    from ray._raylet import AuthenticationTokenLoader

    with environment({"RAY_AUTH_TOKEN": secret}):
        AuthenticationTokenLoader.instance().reset_cache()
        try:
            yield
        finally:
            AuthenticationTokenLoader.instance().reset_cache()


def token_advice(error: Exception) -> str:
    """What a cluster that has refused this process wants. Ray refuses a token too, if it expects none."""
    from ray._private.authentication import authentication_constants, authentication_utils
    from ray._raylet import AuthenticationTokenLoader

    if not authentication_utils.is_token_auth_enabled():
        return "wants its token: unset RAY_AUTH_MODE, and set RAY_AUTH_TOKEN"
    if not AuthenticationTokenLoader.instance().has_token(ignore_auth_mode=True):
        return "needs a token, unless it runs without: set RAY_AUTH_TOKEN, or else RAY_AUTH_MODE=disabled"
    if authentication_constants.TOKEN_AUTH_ERROR_MESSAGE in str(error):
        return "runs without token authentication: set RAY_AUTH_MODE=disabled"
    return "has another token: set RAY_AUTH_TOKEN to the head's"


def job_client(address: str) -> Any:
    """Ray's client for the job API, with the time limit that its requests lack."""
    from ray.job_submission import JobSubmissionClient

    class Client(JobSubmissionClient):
        def _do_request(self, method: str, endpoint: str, **options: Any) -> Any:
            limit = _REQUEST_SECONDS[1] if method == "PUT" else _REQUEST_SECONDS  # the first also limits sending
            return super()._do_request(method, endpoint, **({"timeout": limit} | options))

    return Client(address)


def _learner_network(host: str) -> dict[str, str]:
    """Learners would use the address of the machine's name, which is 127.0.1.1 on many machines."""
    for interface, addresses in psutil.net_if_addrs().items():
        if any(each.address == host for each in addresses):
            return {name: os.environ.get(name, interface) for name in ("GLOO_SOCKET_IFNAME", "NCCL_SOCKET_IFNAME")}
    return {}


@contextmanager
def private_start(job_api: bool = False, host: str = LOOPBACK) -> Iterator[None]:
    """A node started inside makes no request of its own, and runs only the processes that jobs need."""
    from ray._private import node, services

    forbid_stock_start()
    start_process, started = services.start_ray_process, []

    def start_trimmed(command: list[str], process_type: str, *arguments: Any, **options: Any) -> Any:
        if process_type == "dashboard":
            command = [*command, JOB_API_MODULES]
        elif process_type == "raylet" and not job_api:  # the agent cannot be left out, but it can load nothing
            command = [f"{part} --minimal" if part.startswith("--dashboard_agent_") else part for part in command]
        started.append(start_process(command, process_type, *arguments, **options))
        return started[-1]

    with ExitStack() as stack:
        stack.enter_context(environment({**_QUIET, "OMP_NUM_THREADS": "1", "OPENBLAS_NUM_THREADS": "1"}))
        stack.enter_context(environment(_learner_network(host)))
        stack.enter_context(patch.object(services, "start_ray_process", start_trimmed))
        for step in ("start_monitor", "start_log_monitor", *(() if job_api else ("start_api_server",))):
            stack.enter_context(patch.object(node.Node, step, lambda *_, **__: None))
        try:
            yield
        except BaseException:  # Ray abandons the processes of a node that fails to start
            for each in started:
                each.process.kill()
                each.process.wait()
            raise


def patiently(start: Callable[[], Any]) -> Any:
    """Calls `start` again when a node misses Ray's fixed time for starting, as it can on a busy machine.

    Raises:
        ColonnadeError: it has missed it every time.
    """
    for attempt in range(_STARTS):
        if attempt:
            notice("Ray was slow to start; trying again")
        try:
            return start()
        except Exception as error:  # Ray raises the base class
            if not any(words in str(error) for words in SLOW_START):
                raise
    raise ColonnadeError(f"Ray timed out {_STARTS} times while starting: is this machine overloaded?")


def start_node(folder: str, host: str, head: str | None = None, **parameters: Any) -> Any:
    """Starts a worker of the head at HOST:PORT, or else a head with the job API. Its processes die with this one.

    Args:
        folder: for its sockets, logs and copies of the jobs' code.
        parameters: more of Ray's `RayParams`.

    Raises:
        AuthenticationError: a worker has no token, or the wrong one. A head without one makes it.
    """
    from ray._private import node, parameter, utils
    from ray._private.authentication.authentication_token_setup import ensure_token_if_auth_enabled
    from ray._private.resource_isolation_config import ResourceIsolationConfig

    is_head = head is None
    ensure_token_if_auth_enabled(create_token_if_missing=is_head)
    settings = parameter.RayParams(
        gcs_address=head,
        node_ip_address=host,
        temp_dir=folder,
        resources=dict(NO_TPU),
        include_dashboard=is_head,
        dashboard_host=host,
        dashboard_agent_listen_port=0,
        resource_isolation_config=ResourceIsolationConfig(enable_resource_isolation=False),
        _system_config=dict(SYSTEM_CONFIG) if is_head else None,
        **parameters,
    )
    with private_start(job_api=is_head, host=host):
        started = node.Node(settings, head=is_head, shutdown_at_exit=False, spawn_reaper=True)
    utils.write_ray_address(started.address, folder)  # else a job may join another Ray on this machine
    return started


def dead_processes(node: Any) -> list[str]:
    return [kind for kind, _ in node.dead_processes()]


def stop_node(node: Any) -> None:
    """Ends the processes that this node started, by their ids."""
    node.kill_all_processes(check_alive=False, allow_graceful=True, wait=True)
