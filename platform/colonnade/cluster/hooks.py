"""All calls to Ray's private modules. Each function is tested against the supported release of Ray.

An unmodified head loads a module for usage statistics, which queries cloud metadata addresses even when statistics
are off. No setting stops that. An unmodified node also finds its own address by pointing a socket at a public one.
"""

import logging
import os
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import ExitStack, contextmanager
from typing import Any

import psutil

from colonnade.cluster.processes import end_processes
from colonnade.errors import ColonnadeError, notice

LOOPBACK = "127.0.0.1"
JOB_API_MODULES = "--modules-to-load=JobHead,NodeHead"
SYSTEM_CONFIG = {"enable_metrics_collection": False, "task_events_report_interval_ms": 0, "worker_niceness": 0}
"""Metrics and task events feed only the dashboard. Ray's low priority for workers would inflate measured times."""
NO_TPU = {"TPU": 0}
"""Without this, Ray asks a metadata address whether the machine has a TPU."""
SLOW_START = ("timed out during startup", "No node info found for head node")
"""Parts of Ray's error messages for a node that starts too slowly, and for a worker whose head does."""

_STARTS = 3
_REQUEST_SECONDS = 20, 120
"""The time limits for connecting to the job API, and for each part of its answer."""
_QUIET = {
    "RAY_USAGE_STATS_ENABLED": "0",
    "RAY_ENABLE_WINDOWS_OR_OSX_CLUSTER": "0",  # despite its name, it ends address detection on Linux too
    "RAY_ENABLE_AUTO_CONNECT": "0",
    "RAY_ENABLE_UV_RUN_RUNTIME_ENV": "0",
}


def forbid_stock_start() -> None:
    """Stops this process from detecting its address, and from starting an unmodified Ray on a call after shutdown."""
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
def _replaced(owner: object, name: str, value: object) -> Iterator[None]:
    """Replaces an attribute of one of Ray's modules or classes for the block."""
    original = getattr(owner, name)
    setattr(owner, name, value)
    try:
        yield
    finally:
        setattr(owner, name, original)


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
    """Says why a cluster has refused this process, and what to set. A cluster without a token refuses one too."""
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
    """Returns Ray's client for the job API, with time limits on its requests."""
    from ray.job_submission import JobSubmissionClient

    class Client(JobSubmissionClient):
        def _do_request(self, method: str, endpoint: str, **options: Any) -> Any:
            limit = _REQUEST_SECONDS[1] if method == "PUT" else _REQUEST_SECONDS  # the first also limits sending
            return super()._do_request(method, endpoint, **({"timeout": limit} | options))

    return Client(address)


def put_secret(client: Any, name: str, content: bytes) -> None:
    """Stores bytes in the head's memory, where Ray keeps uploaded packages. The job API cannot read them back."""
    client._do_request("PUT", f"/api/packages/gcs/{name}.zip", data=content).raise_for_status()


def take_secret(head: str, name: str) -> bytes | None:
    """Returns what `put_secret` has stored on the head at HOST:PORT, and deletes it there."""
    from ray._raylet import GcsClient

    store, key = GcsClient(address=head), f"gcs://{name}.zip".encode()
    content: bytes | None = store.internal_kv_get(key, None)
    store.internal_kv_del(key, False, None)
    return content


def _learner_network(host: str) -> dict[str, str]:
    """Names the host's interface for learners. Their default is the address of the machine's name, often 127.0.1.1."""
    for interface, addresses in psutil.net_if_addrs().items():
        if any(each.address == host for each in addresses):
            return {name: os.environ.get(name, interface) for name in ("GLOO_SOCKET_IFNAME", "NCCL_SOCKET_IFNAME")}
    return {}


@contextmanager
def private_start(job_api: bool = False, host: str = LOOPBACK) -> Iterator[None]:
    """Makes a node that starts in the block send no outside request, and run only the processes that jobs need."""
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
        stack.enter_context(_replaced(services, "start_ray_process", start_trimmed))
        for step in ("start_monitor", "start_log_monitor", *(() if job_api else ("start_api_server",))):
            stack.enter_context(_replaced(node.Node, step, lambda *_, **__: None))
        try:
            yield
        except BaseException:  # Ray abandons the processes of a node that fails to start
            _end([each.process for each in started])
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
    try:
        ensure_token_if_auth_enabled(create_token_if_missing=is_head)
    except OSError as error:
        if error.errno is None:  # an AuthenticationError
            raise
        raise ColonnadeError(f"Ray cannot keep a token in ~/.ray ({error.strerror}): set RAY_AUTH_TOKEN") from None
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
    """Returns the kinds of the node's processes that have died, such as `raylet`."""
    return [kind for kind, _ in node.dead_processes()]


def stop_nodes(nodes: Iterable[Any], grace: float = 0) -> None:
    """Ends the processes that these nodes started, with their workers and jobs. They get `grace` seconds to end."""
    _end([process for node in nodes for _, process in node.live_processes()], grace)


def shutdown() -> None:
    """Calls `ray.shutdown`, and kills an embedded Ray at once. Ray would wait a second for each of its processes."""
    import ray
    from ray._private.node import Node

    with _replaced(Node, "kill_all_processes", lambda node, **_: stop_nodes([node])):
        ray.shutdown()


def _end(children: list[Any], grace: float = 0) -> None:
    end_processes([child.pid for child in children if child.poll() is None], grace)
    for child in children:
        child.poll()  # collects its exit status
