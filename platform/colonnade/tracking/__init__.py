"""Jobs and their MLflow runs. A job writes a journal in its folder, and a second process delivers it."""

from colonnade.output import resume_command
from colonnade.tracking.job import Job, Run, open_job
from colonnade.tracking.record import commit
from colonnade.tracking.store import mlflow_client, store_uri

__all__ = ["Job", "Run", "commit", "mlflow_client", "open_job", "resume_command", "store_uri"]
