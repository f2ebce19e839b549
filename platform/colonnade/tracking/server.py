"""MLflow's web server on loopback, closed to the machine's other users by a secret path."""

import os
import secrets
import socket
import threading
import warnings
from typing import Any

from colonnade.tracking.store import artifact_root, configure_mlflow

_NO_LANGUAGE_MODELS = {"MLFLOW_SERVER_ENABLE_JOB_EXECUTION": "false", "MLFLOW_ENABLE_AI_GATEWAY": "false"}


class SecretPath:
    """An ASGI application that serves another one under `/SECRET/`, and refuses every other request.

    MLflow's pages use relative addresses, so a browser keeps the path. A cookie would be less safe: browsers send
    it to every port of the machine, including those of other users.
    """

    def __init__(self, application: Any, secret: str) -> None:
        self._application, self._prefix = application, f"/{secret}"

    async def __call__(self, scope: dict[str, Any], receive: Any, send: Any) -> None:
        from starlette.responses import PlainTextResponse

        length = len(self._prefix)
        if secrets.compare_digest(scope["raw_path"][: length + 1], f"{self._prefix}/".encode()):
            inner = scope | {"path": scope["path"][length:], "raw_path": scope["raw_path"][length:]}
            await self._application(inner, receive, send)
        else:
            await PlainTextResponse("Open one of the links that `colonnade ui` printed.", 403)(scope, receive, send)


def start_server(uri: str, listener: socket.socket, secret: str) -> threading.Thread:
    """Serves the store's UI and REST API on a listening socket, in a thread that ends with the process."""
    configure_mlflow()
    os.environ.update(_NO_LANGUAGE_MODELS)
    warnings.filterwarnings("ignore", module="mlflow")  # of what MLflow's own code uses
    import uvicorn
    from mlflow.server.fastapi_app import app
    from mlflow.server.handlers import initialize_backend_stores

    initialize_backend_stores(uri, uri, artifact_root(uri))
    config = uvicorn.Config(SecretPath(app, secret), lifespan="off", ws="none", log_level="critical")
    thread = threading.Thread(target=uvicorn.Server(config).run, args=([listener],), daemon=True)
    thread.start()
    return thread
