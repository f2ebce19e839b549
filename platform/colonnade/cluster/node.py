"""One node of a Ray cluster, and the addresses that it may use."""

import ipaddress
import logging
import os
import socket
import time
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from colonnade.cluster import hooks
from colonnade.cluster.session import session_folder
from colonnade.errors import ConfigError, notice, require

_OBJECT_STORE_BYTES = 2**30


@contextmanager
def running_node(host: str, head: str | None, **parameters: Any) -> Iterator[Any]:
    """Runs a node for the length of the block: a worker of the head at HOST:PORT, or a head if `head` is None."""
    from ray.exceptions import AuthenticationError

    logging.getLogger("ray").setLevel(logging.CRITICAL)  # after the import, which sets a level
    with session_folder() as folder:
        try:
            node = hooks.patiently(
                lambda: hooks.start_node(folder, host, head, object_store_memory=_OBJECT_STORE_BYTES, **parameters)
            )
        except AuthenticationError as error:
            raise ConfigError(f"the cluster at {head or host} {hooks.token_advice(error)}") from None
        try:
            yield node
        finally:
            hooks.stop_nodes([node])


def own_address(host: str) -> str:
    """Returns the IPv4 address for `--host`. Raises ConfigError if a node cannot safely use it."""
    try:
        address = ipaddress.ip_address(socket.gethostbyname(host))
    except (OSError, UnicodeError):
        raise ConfigError(f"--host: {host!r} is not a known name or an IPv4 address") from None
    require(not address.is_unspecified, "--host must be an address at which other nodes reach this one, not 0.0.0.0")
    if address.is_loopback:
        if host not in ("localhost", str(address)):
            notice(
                f"--host: {host} means {address} here, which no other machine can reach. For those, give an address."
            )
        return hooks.LOOPBACK  # at any other loopback address Ray would listen on every interface
    guarded = os.environ.get("RAY_AUTH_MODE", "token").lower() == "token"
    require(guarded, "beyond loopback a node needs Ray's token authentication: set RAY_AUTH_MODE=token")
    return str(address)


def require_free(host: str, port: int, flag: str) -> None:
    """Raises ConfigError, which names the flag, unless a server can listen on the port."""
    require(1024 <= port < 2**16, f"{flag} must be from 1024 to 65535, not {port}")
    try:
        socket.create_server((host, port)).close()
    except OSError as error:
        raise ConfigError(f"{flag}: cannot listen on {host}:{port} ({os.strerror(error.errno or 0)})") from None


def await_head(host: str, port: int, seconds: float) -> tuple[str, str]:
    """Waits until the head answers. Returns this node's address as the head sees it, and the head's address."""
    deadline = time.monotonic() + seconds
    while True:
        try:
            with socket.create_connection((socket.gethostbyname(host), port), timeout=5) as connection:
                return connection.getsockname()[0], connection.getpeername()[0]
        except OSError:
            require(time.monotonic() < deadline, f"--address: no Ray head answers at {host}:{port}")
            time.sleep(1)
