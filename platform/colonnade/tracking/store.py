"""The address of MLflow's store, and a client for it."""

import os
import re
import uuid
from importlib.util import find_spec
from pathlib import Path
from typing import Any
from urllib.parse import unquote

from colonnade.addresses import shown
from colonnade.errors import require
from colonnade.output import locked
from colonnade.source import user_path
from colonnade.storage.store import S3_DEFAULTS

_SQLITE = re.compile(r"sqlite:///(?P<file>.*?)(?P<options>\?\w+=[^/]*)?", re.DOTALL)
_STORES = re.compile(r"(https?|sqlite|(postgresql|mysql|mssql)(\+\w+)?)://.+|databricks.*")

_CREATION_SECONDS = 300.0
"""How long to wait for another process that is making the database."""

ROOT_VARIABLE = "MLFLOW_DEFAULT_ARTIFACT_ROOT"

NO_TELEMETRY = {"MLFLOW_DISABLE_TELEMETRY": "true", "MLFLOW_MODEL_CATALOG_URI": ""}
_CLIENT_DEFAULTS = {
    **S3_DEFAULTS,
    "MLFLOW_DISABLE_AGENT_HINT": "true",
    "MLFLOW_ENABLE_ARTIFACTS_PROGRESS_BAR": "false",
    "MLFLOW_HTTP_REQUEST_MAX_RETRIES": "1",  # MLflow's own seven retries take four minutes
    "MLFLOW_HTTP_REQUEST_TIMEOUT": "20",
    "MLFLOW_LOGGING_LEVEL": "ERROR",
    "MLFLOW_SUPPRESS_PRINTING_URL_TO_STDOUT": "true",
}


def store_uri(fallback: str | None = None) -> str:
    """Returns MLFLOW_TRACKING_URI, else the fallback, else mlflow.db in the working folder, by its absolute path.

    Raises:
        ConfigError: the variable names neither a server nor a database.
    """
    uri = os.environ.get("MLFLOW_TRACKING_URI", "").strip() or fallback or "sqlite:///mlflow.db"
    require(
        _STORES.fullmatch(uri),
        f"MLFLOW_TRACKING_URI must name a server (http://HOST:PORT) or a database (sqlite:///FILE), not {shown(uri)!r}",
    )
    if uri.startswith("postgresql://") and find_spec("psycopg2") and not find_spec("psycopg"):
        return uri.replace(":", "+psycopg2:", 1)  # SQLAlchemy's default driver is the other one
    if (sqlite := _SQLITE.fullmatch(uri)) and (file := sqlite_file(uri)):
        return sqlite_uri(file) + (sqlite["options"] or "")
    return uri


def sqlite_uri(file: Path) -> str:
    """Returns the address of an SQLite file. SQLAlchemy would unquote a plain `%`, and cut the path at a `?`."""
    return "sqlite:///" + str(file).replace("%", "%25").replace("?", "%3F")


def sqlite_file(uri: str) -> Path | None:
    """Returns the absolute path in an SQLite address, and None for any other address."""
    sqlite = _SQLITE.fullmatch(uri)
    return user_path(unquote(sqlite["file"])).absolute() if sqlite else None


def artifact_root(uri: str) -> str | None:
    """Returns where a new experiment of a database keeps its artifacts, and None for a server, which chooses itself."""
    if is_server(uri):
        return None
    file = sqlite_file(uri)
    root = os.environ.get(ROOT_VARIABLE, "").strip() or str(file.with_name("mlruns") if file else "mlruns")
    if root.startswith("file:") or not re.match(r"[\w+.-]{2,}:/", root):
        root = user_path(root).absolute().as_uri()
    return root.rstrip("/")


def is_server(uri: str) -> bool:
    return uri.startswith(("http", "databricks"))


def configure_mlflow() -> None:
    """Turns MLflow's telemetry off and shortens its waits. Call it before MLflow is imported."""
    os.environ.update(NO_TELEMETRY)
    for variable, value in _CLIENT_DEFAULTS.items():
        os.environ.setdefault(variable, value)


def mlflow_client(uri: str | None = None) -> Any:
    """Returns an MlflowClient for runs and models. The first call takes seconds, to import MLflow."""
    configure_mlflow()
    from mlflow import MlflowClient

    uri = uri or store_uri()
    if file := sqlite_file(uri):
        if not file.exists():
            _create_database(file)
    elif not is_server(uri):
        from sqlalchemy import NullPool, create_engine

        create_engine(uri, poolclass=NullPool).connect().close()  # MLflow would try a wrong password for 100 s
    return MlflowClient(tracking_uri=uri, registry_uri=uri)


def _create_database(file: Path) -> None:
    """Makes the tables under another name first. MLflow can never open a database that it has left half made."""
    from mlflow import MlflowClient

    with locked(file.with_name(".mlflow.lock"), _CREATION_SECONDS):
        for remains in file.parent.glob(".mlflow.*.partial*"):
            remains.unlink()
        if not file.exists():
            partial = file.with_name(f".mlflow.{uuid.uuid4().hex}.partial")
            MlflowClient(tracking_uri=sqlite_uri(partial))
            partial.rename(file)
