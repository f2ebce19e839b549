"""Choosing the logins for MLflow and object storage that are sent with a submitted job."""

import configparser
import os
from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path

from colonnade.errors import notice

_MLFLOW = tuple(f"MLFLOW_TRACKING_{part}" for part in ("USERNAME", "PASSWORD", "TOKEN", "AUTH", "INSECURE_TLS"))
_SERVERS = ("http", "databricks")
_DATABASES = {"postgresql": ("PGUSER", "PGPASSWORD"), "databricks": ("DATABRICKS_HOST", "DATABRICKS_TOKEN")}
_S3_KEYS = ("AWS_ACCESS_KEY_ID", "AWS_SECRET_ACCESS_KEY", "AWS_SESSION_TOKEN")
_S3_PLACES = (
    ("AWS_ENDPOINT_URL", "AWS_ENDPOINT_URL_S3"),
    ("MLFLOW_S3_ENDPOINT_URL",),
    ("AWS_REGION", "AWS_DEFAULT_REGION"),
)
_CERTIFICATES = ("MLFLOW_TRACKING_SERVER_CERT_PATH", "MLFLOW_TRACKING_CLIENT_CERT_PATH")


def own_credentials(store: str | None, is_tracked: bool, uses_s3: bool) -> dict[str, str]:
    """Returns those of the submitter's login variables that the job can use.

    Args:
        store: the submitter's MLFLOW_TRACKING_URI, if it is set.
        is_tracked: the job records a run in MLflow.
        uses_s3: the job names an s3:// address.
    """
    names = [name for kind, own in _DATABASES.items() if (store or "").startswith(kind) for name in own]
    if uses_s3 or (is_tracked and os.environ.get("MLFLOW_S3_ENDPOINT_URL")):
        names += [*_S3_KEYS, *(name for place in _S3_PLACES for name in place)]
    found = {}
    if is_tracked and (store is None or store.startswith(_SERVERS)):  # the head may name a server
        names += _MLFLOW
        found = _mlflow_file()
        for name in filter(os.environ.get, _CERTIFICATES):
            notice(f"{name} names a file, which is not sent: set it on the head too")
    return found | {name: os.environ[name] for name in names if os.environ.get(name)}


def _mlflow_file() -> dict[str, str]:
    """Returns the user name and the password in ~/.mlflow/credentials, which MLflow's client reads too."""
    file = configparser.ConfigParser()
    with suppress(configparser.Error, UnicodeError):
        file.read(Path.home() / ".mlflow" / "credentials")
        return {name: value for name in _MLFLOW[:2] if (value := file.get("mlflow", name, fallback=None))}
    notice("~/.mlflow/credentials is malformed, so its login is not sent")
    return {}


def with_credentials(
    head: Mapping[str, str], sent: Mapping[str, str], store: str, own_store: str | None
) -> dict[str, str]:
    """Returns the head's environment with the submitter's logins. Two logins for one service are never mixed.

    The head keeps its own addresses, since the submitter's may lead through a tunnel.

    Args:
        store: the MLflow store that the job will use.
        own_store: the one that the submitter named. If the job uses another, the head's login for that one stays.
    """
    environment, other_store = dict(head), own_store not in (None, store)
    if not store.startswith(_SERVERS):
        sent = {name: value for name, value in sent.items() if name not in _MLFLOW}
    stores = (_MLFLOW, *_DATABASES.values())
    for group in (*stores, _S3_KEYS, *_S3_PLACES):
        head_first = group in _S3_PLACES or (other_store and group in stores)
        if sent.keys() & group and not (head_first and head.keys() & group):
            environment = {name: value for name, value in environment.items() if name not in group}
            environment |= {name: sent[name] for name in group if name in sent}
    return environment
