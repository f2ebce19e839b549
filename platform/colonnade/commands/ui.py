"""`colonnade ui`: serves the MLflow UI for the store that jobs write to."""

import argparse
import os
import secrets
import socket
from collections.abc import Sequence
from contextlib import suppress

from colonnade.addresses import shown
from colonnade.errors import ColonnadeError, ConfigError, require
from colonnade.terminal import say
from colonnade.tracking.failures import Failure
from colonnade.tracking.server import start_server
from colonnade.tracking.store import is_server, mlflow_client, sqlite_file, store_uri
from colonnade.tracking.views import links

_HOST = "127.0.0.1"


def main(arguments: Sequence[str]) -> None:
    """Serves until Ctrl-C or SIGTERM."""
    parser = argparse.ArgumentParser(
        prog="colonnade ui",
        description="Serves the MLflow UI on this machine, to those who have its links. The store is "
        "MLFLOW_TRACKING_URI, else mlflow.db in the working folder.",
    )
    parser.add_argument("--port", type=int, default=5000, help="default: 5000")
    port = parser.parse_args(arguments).port
    uri = store_uri()
    if is_server(uri):
        say(f"Jobs write to an MLflow server, which has its own UI: {shown(uri)}")
        return
    file = sqlite_file(uri)
    require(
        file is None or file.is_file(),
        f"there is no MLflow store at {file}: run this in the folder where the jobs ran, or set MLFLOW_TRACKING_URI",
    )
    listener, secret = _listen(port), secrets.token_hex(16)
    address = f"http://{_HOST}:{port}/{secret}/"
    say(f"Starting MLflow on {shown(uri)}")
    try:
        tables = list(links(mlflow_client(uri)))
    except Exception as error:  # each database has errors of its own
        raise ColonnadeError(f"MLflow cannot open {shown(uri)}: {Failure.of(error).cause}") from None
    server = start_server(uri, listener, secret)
    with suppress(KeyboardInterrupt):
        for label, page in tables:
            say(f"{label}:\n  {address}{page}")
        say(f"Open {address} for everything else, and choose 'Model training' there.")
        say("Anyone who has these links can change the runs. Ctrl-C stops the server.")
        server.join()
        raise ColonnadeError("the MLflow server has stopped")


def _listen(port: int) -> socket.socket:
    require(0 < port < 2**16, f"--port must be between 1 and 65535, not {port}")
    try:
        return socket.create_server((_HOST, port))
    except OSError as error:
        raise ConfigError(f"cannot use port {port} ({os.strerror(error.errno or 0)}): choose one with --port") from None
