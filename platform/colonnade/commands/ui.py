"""`colonnade ui`: the MLflow UI on the store that jobs write to."""

import argparse
import os
import signal
import socket
import subprocess
import sys
import tempfile
import time
from collections.abc import Sequence
from contextlib import suppress

from colonnade.errors import ColonnadeError, ConfigError, require
from colonnade.storage.store import NO_METADATA
from colonnade.terminal import say
from colonnade.tracking.store import NO_TELEMETRY, artifact_root, is_server, shown, sqlite_file, store_uri
from colonnade.tracking.views import Server

_HOST = "127.0.0.1"
_NO_LANGUAGE_MODELS = {"MLFLOW_SERVER_ENABLE_JOB_EXECUTION": "false", "MLFLOW_ENABLE_AI_GATEWAY": "false"}


def main(arguments: Sequence[str]) -> None:
    parser = argparse.ArgumentParser(
        prog="colonnade ui",
        description="Serves the MLflow UI to this machine alone. The store is MLFLOW_TRACKING_URI, "
        "else mlflow.db in the working folder.",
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
    _require_free(port)
    _serve(uri, port)


def _require_free(port: int) -> None:
    require(0 < port < 2**16, f"--port must be between 1 and 65535, not {port}")
    try:
        socket.create_server((_HOST, port)).close()
    except OSError as error:
        raise ConfigError(f"cannot use port {port} ({os.strerror(error.errno or 0)}): choose one with --port") from None


def _serve(uri: str, port: int) -> None:
    command = [sys.executable, "-m", "mlflow", "server", "--host", _HOST, "--port", str(port), "--workers", "1"]
    if root := artifact_root(uri):
        command += ["--default-artifact-root", root, "--no-serve-artifacts"]
    # The address goes by the environment, since it may hold a password.
    variables = {**NO_METADATA, **os.environ, "MLFLOW_BACKEND_STORE_URI": uri, **_NO_LANGUAGE_MODELS, **NO_TELEMETRY}
    for ending in (signal.SIGTERM, signal.SIGHUP):
        signal.signal(ending, signal.default_int_handler)
    with tempfile.TemporaryFile("w+", errors="replace") as log:
        server = subprocess.Popen(command, env=variables, stdout=log, stderr=log, process_group=0)
        try:
            say(f"Starting MLflow on {shown(uri)}")
            mlflow = Server(_HOST, port)
            while server.poll() is None and not mlflow.answers():
                time.sleep(0.3)
            if server.poll() is None:
                _show_links(mlflow)
            server.wait()
            log.seek(0)
            raise ColonnadeError(shown("the MLflow server stopped:\n" + "".join(log.readlines()[-5:]).rstrip()))
        except KeyboardInterrupt:
            pass
        finally:
            _stop(server)


def _show_links(mlflow: Server) -> None:
    """MLflow's front page leads to its view for language models, which hides the table of runs."""
    for label, address in mlflow.links():
        say(f"{label}:\n  {address}")
    say(f"Open {mlflow.address} for everything else, and choose 'Model training' there. Ctrl-C stops the server.")


def _stop(server: "subprocess.Popen[bytes]") -> None:
    """Ends the server's process group. It only reads, or writes in transactions, so it needs no notice."""
    with suppress(ProcessLookupError):
        os.killpg(server.pid, signal.SIGKILL)
    server.wait()
