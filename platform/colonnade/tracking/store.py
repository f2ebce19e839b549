"""Where MLflow keeps its runs, and a client for that store."""

import os
import re
from importlib.util import find_spec
from pathlib import Path
from typing import Any

from colonnade.errors import require
from colonnade.source import user_path
from colonnade.storage.store import NO_METADATA

_SQLITE = "sqlite:///"
_STORES = re.compile(r"(https?|sqlite|(postgresql|mysql|mssql)(\+\w+)?)://.+|databricks.*")

ROOT_VARIABLE = "MLFLOW_DEFAULT_ARTIFACT_ROOT"

NO_TELEMETRY = {"MLFLOW_DISABLE_TELEMETRY": "true", "MLFLOW_MODEL_CATALOG_URI": ""}
_CLIENT_DEFAULTS = {
    **NO_METADATA,
    "MLFLOW_DISABLE_AGENT_HINT": "true",
    "MLFLOW_ENABLE_ARTIFACTS_PROGRESS_BAR": "false",
    "MLFLOW_HTTP_REQUEST_MAX_RETRIES": "1",  # MLflow's own seven retries take four minutes
    "MLFLOW_HTTP_REQUEST_TIMEOUT": "20",
    "MLFLOW_LOGGING_LEVEL": "ERROR",
    "MLFLOW_SUPPRESS_PRINTING_URL_TO_STDOUT": "true",
}


def store_uri(fallback: str | None = None) -> str:
    """MLFLOW_TRACKING_URI, else the fallback, else mlflow.db in the working folder. SQLite paths are absolute.

    Raises:
        ConfigError: the variable names neither a server nor a database.
    """
    uri = os.environ.get("MLFLOW_TRACKING_URI", "").strip() or fallback or f"{_SQLITE}mlflow.db"
    require(
        _STORES.fullmatch(uri),
        f"MLFLOW_TRACKING_URI must name a server (http://HOST:PORT) or a database (sqlite:///FILE), not {shown(uri)!r}",
    )
    if uri.startswith("postgresql://") and find_spec("psycopg2") and not find_spec("psycopg"):
        return uri.replace(":", "+psycopg2:", 1)  # SQLAlchemy's default driver is the other one
    file = sqlite_file(uri)
    return uri if file is None else f"{_SQLITE}{file}"


def sqlite_file(uri: str) -> Path | None:
    return user_path(uri.removeprefix(_SQLITE)).absolute() if uri.startswith(_SQLITE) else None


def artifact_root(uri: str) -> str | None:
    """Where a new experiment of a database keeps its artifacts. A server chooses for itself."""
    if is_server(uri):
        return None
    file = sqlite_file(uri)
    root = os.environ.get(ROOT_VARIABLE, "").strip() or str(file.with_name("mlruns") if file else "mlruns")
    if root.startswith("file:") or not re.match(r"[\w+.-]{2,}:/", root):
        root = user_path(root).absolute().as_uri()
    return root.rstrip("/")


def is_server(uri: str) -> bool:
    return uri.startswith(("http", "databricks"))


def shown(text: str) -> str:
    """The text without the passwords of its addresses."""
    return re.sub(r"(://[^/:@\s]*):[^/\s]*@", r"\1:***@", text)


def mlflow_client(uri: str | None = None) -> Any:
    """An MlflowClient for runs and models, with telemetry off. The first call takes seconds, to import MLflow."""
    os.environ.update(NO_TELEMETRY)
    for variable, value in _CLIENT_DEFAULTS.items():
        os.environ.setdefault(variable, value)
    from mlflow import MlflowClient

    uri = uri or store_uri()
    if not (is_server(uri) or sqlite_file(uri)):
        from sqlalchemy import NullPool, create_engine

        create_engine(uri, poolclass=NullPool).connect().close()  # MLflow would try a wrong password for 100 s
    return MlflowClient(tracking_uri=uri, registry_uri=uri)
