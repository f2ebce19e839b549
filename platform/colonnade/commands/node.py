"""`colonnade node`: runs a Ray head with the job API, a worker, or both. It stops only what it started."""

import argparse
import os
import sys
import time
from collections.abc import Sequence
from contextlib import ExitStack
from pathlib import Path
from typing import Any

from colonnade.cluster import hooks
from colonnade.cluster.connection import cores, split_address
from colonnade.cluster.node import await_head, own_address, require_free, running_node
from colonnade.errors import require
from colonnade.jobs.submitted import HOME_VARIABLE
from colonnade.settings import Natural, validate
from colonnade.storage.store import S3_DEFAULTS
from colonnade.terminal import say
from colonnade.tracking import store_uri

_GRACE_SECONDS = 0.6
"""The time in which a stopping worker tells its head, and the jobs of a stopping head close their MLflow runs."""

_EPILOG = """\
The token is RAY_AUTH_TOKEN, else the file ~/.ray/auth_token, which a head makes if it is missing.
Ctrl-C or SIGTERM stops the node.

Examples:
  colonnade node
  colonnade node head --host NAME
  colonnade node worker --address NAME:6379"""


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="colonnade node",
        description="Starts a Ray head with the job API and a worker, on loopback, or one of the two alone.",
        epilog=_EPILOG,
        formatter_class=argparse.RawDescriptionHelpFormatter,
    )
    add = parser.add_argument
    add("role", nargs="?", choices=("head", "worker"), help="default: both")
    add("--host", help="this node's name or IPv4 address (default: 127.0.0.1; a worker: the one its head sees)")
    add("--port", type=int, default=6379, help="the head's port for workers (default: 6379)")
    add("--api-port", type=int, default=8265, help="the head's port for jobs (default: 8265)")
    add("--address", metavar="HOST:PORT", help="the head that a lone worker joins (default: 127.0.0.1:6379)")
    add("--cpus", type=int, help="CPUs to offer (default: all, and at least 2; a lone head: 0)")
    add("--gpus", type=int, help="GPUs to offer (default: all; a lone head: 0)")
    add("--wait", type=float, default=60, metavar="SECONDS", help="how long a worker waits for its head (default: 60)")
    return parser


def main(arguments: Sequence[str]) -> int:
    """Runs until it is told to stop, and returns 0; or until one of Ray's processes dies, and returns 1."""
    options = _parser().parse_args(arguments)
    for name in ("cpus", "gpus"):
        validate(f"--{name}", getattr(options, name), Natural | None)
    require(options.role == "worker" or options.address is None, "--address is for `colonnade node worker`")
    try:
        with hooks.environment(_job_environment()), ExitStack() as stack:
            nodes = _start(options, stack)
            stack.callback(hooks.stop_nodes, nodes, _GRACE_SECONDS)
            while not (dead := [kind for node in nodes for kind in hooks.dead_processes(node)]):
                time.sleep(1)
            print(f"error: Ray's {dead[0]} process has died", file=sys.stderr)
            return 1
    except KeyboardInterrupt:
        return 0


def _job_environment() -> dict[str, str]:
    """Returns the variables that make jobs run with this Python, and keep their results in this folder by default."""
    variables = {
        "PATH": os.pathsep.join([str(Path(sys.executable).parent), os.environ.get("PATH", os.defpath)]),
        HOME_VARIABLE: str(Path.cwd()),
        "GRPC_VERBOSITY": os.environ.get("GRPC_VERBOSITY", "ERROR"),
        **{name: os.environ.get(name, value) for name, value in S3_DEFAULTS.items()},
    }
    if os.environ.get("MLFLOW_TRACKING_URI"):
        variables["MLFLOW_TRACKING_URI"] = store_uri()
    return variables


def _start(options: argparse.Namespace, stack: ExitStack) -> list[Any]:
    nodes = []
    offer = {"num_cpus": options.cpus, "num_gpus": options.gpus}
    if options.role == "worker":
        head_host, port = split_address(options.address or f"{hooks.LOOPBACK}:{options.port}", "--address")
        seen, head_host = await_head(head_host, port, options.wait)
        host, head = own_address(options.host or seen), f"{head_host}:{port}"
    else:
        host = own_address(options.host or hooks.LOOPBACK)
        head = f"{host}:{options.port}"
        require(options.port != options.api_port, "--port and --api-port must differ")
        require_free(host, options.port, "--port")
        require_free(host, options.api_port, "--api-port")
        own = {name: (options.role == "head" and amount) or 0 for name, amount in offer.items()}
        ports = {"gcs_server_port": options.port, "dashboard_port": options.api_port}
        nodes.append(stack.enter_context(running_node(host, None, **ports, **own)))
        say(f"Head at {head}, job API at http://{host}:{options.api_port}")
    if options.role != "head":
        offer["num_cpus"] = max(cores(), 2) if options.cpus is None else options.cpus
        nodes.append(stack.enter_context(running_node(host, head, **offer)))
        say(f"Worker of {head} with {offer['num_cpus']} CPUs")
    say("Ready. Ctrl-C stops it.")
    return nodes
