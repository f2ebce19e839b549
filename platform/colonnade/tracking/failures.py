"""Classifying the errors of calls to MLflow, which come from the network, a database or an artifact store."""

import re
from dataclasses import dataclass
from typing import Literal

from colonnade.addresses import shown
from colonnade.errors import ColonnadeError
from colonnade.storage.store import EXPIRED, RENEW_KEYS

_LOGIN = "set MLFLOW_TRACKING_TOKEN, or MLFLOW_TRACKING_USERNAME and MLFLOW_TRACKING_PASSWORD"
_PERMISSION = "check your permission for the experiment, and the server's --allowed-hosts"
_ADVICE = {"boto3": "install boto3", **dict.fromkeys(("psycopg", "psycopg2"), "install psycopg2-binary")}
_DENIALS = re.compile(
    r"authentication failed|no password supplied|pg_hba\.conf|(database|role) \S+ does not exist|permission denied"
    r"|access ?denied|login failed|unknown database|readonly database|unable to open database|not a database"
    r"|out-of-date database schema|CERTIFICATE_VERIFY_FAILED|WRONG_VERSION_NUMBER|invalid url|forbidden|unauthorized"
    r"|NoSuchBucket|InvalidAccessKeyId|SignatureDoesNotMatch|unable to locate credentials"
    r"|could not find a registered artifact repository|read-only file system",
    re.IGNORECASE,
)
_FULL = re.compile(r"disk is full|no space left|disk quota exceeded", re.IGNORECASE)
_LASTING = (ColonnadeError, PermissionError, NotADirectoryError, FileExistsError)
_BUSY = (408, 409, 425, 429, 499)


@dataclass(frozen=True)
class Failure:
    """The kind and the cause of a failed call.

    Attributes:
        kind: an `outage` passes by itself, and so may any unknown error. A `denial` holds for every such call until
            someone mends it, and `full` is a full disk. A `refusal` concerns only what this call sent.
    """

    kind: Literal["outage", "denial", "full", "refusal"]
    cause: str

    @classmethod
    def of(cls, error: Exception) -> "Failure":
        text = shown(str(error).strip().partition("\n")[0]) or type(error).__name__
        status = _status(error, text)
        if isinstance(error, ImportError):
            return cls("denial", f"{text}: {_ADVICE.get(error.name or '', 'install it')} where the job runs")
        if _FULL.search(str(error)):
            return cls("full", "a disk is full: free some space for MLflow's store and for the job's folder")
        if EXPIRED.search(text):
            return cls("denial", RENEW_KEYS)
        if status in (401, 403):
            return cls("denial", f"{text[:300]}; {_LOGIN if status == 401 else _PERMISSION}")
        no_mlflow = status in (404, 405) and getattr(error, "error_code", None) != "RESOURCE_DOES_NOT_EXIST"
        if no_mlflow or _DENIALS.search(text) or isinstance(error, _LASTING):
            return cls("denial", text[:300])
        if 400 <= status < 500 and status not in _BUSY:
            return cls("refusal", text[:300])
        reason = re.search(r"\[Errno -?\d+\] ([\w ]+)", text)
        return cls("outage", reason[1] if reason else text[:300])


def _status(error: Exception, text: str) -> int:
    """Returns the error's HTTP status. MLflow gives one to the errors of a database too."""
    if from_a_proxy := re.search(r"failed with error code (\d{3})", text):
        return int(from_a_proxy[1])
    if getattr(error, "error_code", None) == "INVALID_STATE":
        return 400
    if hasattr(error, "get_http_status_code"):
        return int(error.get_http_status_code())
    return int(getattr(getattr(error, "response", None), "status_code", 500))
