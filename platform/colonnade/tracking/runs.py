"""The calls that write a job's runs to MLflow. Making a call twice changes nothing."""

import hashlib
import re
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from colonnade.errors import ConfigError
from colonnade.tracking.aliases import register_version
from colonnade.tracking.journal import Entry
from colonnade.tracking.spool import JOB_KEY
from colonnade.tracking.store import ROOT_VARIABLE, artifact_root, mlflow_client, sqlite_file

KEY_TAG = "mlflow.colonnade.key"
"""Runs are found by this tag. The UI hides tags that begin with `mlflow.`."""

Point = tuple[str, float, int, int]
"""A metric's name, value, time and step."""

_LONGEST_NAME = 250
_LONGEST_VALUE = 6000
_LONGEST_LOCATION = 200 - len(f"/{'0' * 32}/artifacts")
_RAYS_FOLDER = "/runtime_resources/working_dir_files/"


class Runs:
    """The MLflow runs of one job, by their keys. A run is created when it is first needed.

    Args:
        openings: the latest journal entry that opened each run, by the run's key.
    """

    def __init__(self, uri: str, experiment: str, openings: dict[str, Entry]) -> None:
        self._client, self._uri, self._openings = mlflow_client(uri), uri, openings
        self._experiment = self._open_experiment(_shortened(_storable(experiment)))
        self._ids: dict[str, str] = {}
        self._unanswered: set[str] = set()

    def id(self, key: str) -> str:
        if key not in self._ids:
            tags = {KEY_TAG: self._tag(key)} | ({} if key == JOB_KEY else {"mlflow.parentRunId": self.id(JOB_KEY)})
            self._ids[key] = (self._find(key) or [self._create(key, tags)])[0]
        return self._ids[key]

    def probe(self) -> None:
        """Raises an error unless MLflow accepts this client's login."""
        self._client.get_experiment(self._experiment.experiment_id)

    def set_status(self, key: str, status: str, time: int | None = None) -> None:
        if status == "RUNNING":
            self._client.update_run(self.id(key), status=status)
        else:
            self._client.set_terminated(self.id(key), status, time)

    def log_points(self, key: str, points: Sequence[Point]) -> None:
        """Logs points of metrics. MLflow ignores a point that it already has, with the same time and step."""
        from mlflow.entities import Metric

        self._client.log_batch(self.id(key), [Metric(_key(name), *rest) for name, *rest in points])

    def log_params(self, key: str, params: Sequence[tuple[str, str]]) -> None:
        from mlflow.entities import Param

        self._client.log_batch(self.id(key), params=[Param(_key(name), _value(text)) for name, text in params])

    def log_tags(self, key: str, tags: Sequence[tuple[str, str]]) -> None:
        from mlflow.entities import RunTag

        self._client.log_batch(self.id(key), tags=[RunTag(_key(name), _value(text)) for name, text in tags])

    def upload(self, key: str, parcel: Path) -> None:
        if _RAYS_FOLDER in (root := self._experiment.artifact_location):
            advice = "choose a new one with MLFLOW_EXPERIMENT_NAME"
            raise ConfigError(f"this experiment keeps its files in a folder that Ray deletes: {advice} ({root})")
        self._client.log_artifacts(self.id(key), str(parcel))

    def register(self, key: str, artifact: str, model: str, alias: str) -> None:
        register_version(self._client, self.id(key), artifact, model, alias)

    def drop_duplicates(self) -> None:
        """Deletes the empty runs that a slow server made after the request had timed out and had been repeated."""
        for key in self._unanswered & self._ids.keys():
            for duplicate in set(self._find(key)) - {self._ids[key]}:
                self._client.delete_run(duplicate)

    def _tag(self, key: str) -> str:
        identity = f"{self._openings[JOB_KEY]['job']}/{key}"
        return hashlib.sha256(identity.encode(errors="backslashreplace")).hexdigest()[:32]

    def _find(self, key: str) -> list[str]:
        """Returns the ids of the runs of that key. One that has records comes before an empty duplicate."""
        found = self._client.search_runs([self._experiment.experiment_id], f"tags.`{KEY_TAG}` = '{self._tag(key)}'")
        return [run.info.run_id for run in sorted(found, key=lambda run: not run.data.params)]

    def _create(self, key: str, tags: dict[str, str]) -> str:
        opening = self._openings[key]
        name = _shortened(_storable(opening["name"]))
        tags = tags | ({"mlflow.user": _shortened(_storable(opening["user"]))} if "user" in opening else {})
        try:
            return str(self._client.create_run(self._experiment.experiment_id, opening["time"], tags, name).info.run_id)
        except Exception:
            self._unanswered.add(key)
            raise

    def _open_experiment(self, name: str) -> Any:
        experiment = self._client.get_experiment_by_name(name)
        if experiment is None:
            # Tells the UI that the experiment holds training runs, not language-model traces.
            tags = {"mlflow.experimentKind": "custom_model_development"}
            with _unless_it_exists():
                self._client.create_experiment(name, self._location(name), tags)
            experiment = self._client.get_experiment_by_name(name)
        if experiment.lifecycle_stage == "deleted":
            self._client.restore_experiment(experiment.experiment_id)
        return experiment

    def _location(self, experiment: str) -> str | None:
        """Returns the folder for a new experiment's artifacts. It cannot change later, so one too long is refused."""
        if (root := artifact_root(self._uri)) is None:
            return None
        location = f"{root}/{_shortened(re.sub(r'[^A-Za-z0-9_-]', '_', experiment), 40)}"
        if len(location) > _LONGEST_LOCATION and not sqlite_file(self._uri):
            raise ConfigError(f"the database cannot hold so long an artifact root: set {ROOT_VARIABLE} ({root})")
        return location


@contextmanager
def _unless_it_exists() -> Iterator[None]:
    try:
        yield
    except Exception as error:
        if getattr(error, "error_code", None) != "RESOURCE_ALREADY_EXISTS":
            raise


def _key(text: str) -> str:
    """Returns a valid key for MLflow, which allows few characters and reads a key as a path."""
    parts = re.sub(r"[^\w./: -]", "_", text).split("/")
    return _shortened("/".join(part if part.strip(".") and not part.startswith("..") else f"_{part}" for part in parts))


def _value(text: str) -> str:
    return _storable(text)[:_LONGEST_VALUE]


def _storable(text: str) -> str:
    """Escapes what a database refuses: NUL, and the bytes of a file name that are not text."""
    return text.replace("\0", "\\x00").encode(errors="backslashreplace").decode()


def _shortened(name: str, most: int = _LONGEST_NAME) -> str:
    """Cuts a long name. A hash at its end keeps different names different."""
    return name if len(name) <= most else f"{name[: most - 9]}-{hashlib.sha256(name.encode()).hexdigest()[:8]}"
