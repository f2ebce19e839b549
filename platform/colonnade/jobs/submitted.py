"""A submitted job's first step on the head: giving its results a place that outlives its temporary folder."""

import json
import os
import socket
import sys
from collections.abc import Mapping
from dataclasses import asdict, dataclass, field
from pathlib import Path

from colonnade.cluster.credentials import with_credentials
from colonnade.source import user_path
from colonnade.storage import is_remote
from colonnade.tracking.store import ROOT_VARIABLE, shown, sqlite_file

ORIGIN_VARIABLE = "COLONNADE_ORIGIN"
HOME_VARIABLE = "COLONNADE_NODE_FOLDER"
_RAY_JOB = "RAY_JOB_CONFIG_JSON_ENV_VAR"


@dataclass(frozen=True)
class Origin:
    """Where a job was submitted, with the `out`, the MLFLOW_TRACKING_URI and the logins that were given there."""

    host: str
    folder: str
    inode: int
    out: str
    store: str | None = field(repr=False)
    credentials: dict[str, str] = field(repr=False)

    @classmethod
    def here(cls, out: str, store: str | None, credentials: Mapping[str, str] | None = None) -> "Origin":
        return cls(socket.gethostname(), str(Path.cwd()), Path.cwd().stat().st_ino, out, store, dict(credentials or {}))

    def as_variable(self) -> dict[str, str]:
        """Ray keeps the values of a job's variables out of its logs. It would expand a `$` in them."""
        return {ORIGIN_VARIABLE: json.dumps(asdict(self)).replace("$", "\\u0024")}

    @property
    def is_this_machine(self) -> bool:
        """The address cannot tell: a container or a tunnel is on loopback too."""
        reachable = self.host == socket.gethostname() and os.access(self.folder, os.W_OK)
        return reachable and Path(self.folder).stat().st_ino == self.inode

    def destinations(self, environment: Mapping[str, str]) -> tuple[Path | str, str]:
        """The output folder and the MLflow store, on the head whose environment is given."""
        base, heads_store = self._base(environment), environment.get("MLFLOW_TRACKING_URI")
        if self.is_this_machine:
            store = self.store or heads_store
        else:
            store = heads_store or (None if sqlite_file(self.store or "") else self.store)
        out = self.out if is_remote(self.out) else base / user_path(self.out)
        return out, store or f"sqlite:///{base / 'mlflow.db'}"

    def driver_environment(self, head: Mapping[str, str], store: str) -> dict[str, str]:
        """Only the driver gets the logins. Ray would put the job's variables on each worker's command line."""
        environment = with_credentials(head, self.credentials, other_store=self.store not in (None, store))
        job = json.loads(environment[_RAY_JOB])
        del environment[ORIGIN_VARIABLE], job["runtime_env"]["env_vars"][ORIGIN_VARIABLE]
        if not sqlite_file(store):  # a database has no place of its own for artifacts
            environment.setdefault(ROOT_VARIABLE, str(self._base(head) / "mlruns"))
        return environment | {_RAY_JOB: json.dumps(job), "MLFLOW_TRACKING_URI": store}

    def _base(self, head: Mapping[str, str]) -> Path:
        return Path(self.folder if self.is_this_machine else head.get(HOME_VARIABLE) or Path.home())


if __name__ == "__main__":
    origin = Origin(**json.loads(os.environ[ORIGIN_VARIABLE]))
    out, store = origin.destinations(os.environ)
    place = f"{out} on {socket.gethostname()}" if isinstance(out, Path) else out
    print(f"Results go to {place}, and to MLflow at {shown(store)}", flush=True)
    quoted = str(out).replace("'", "\\'")
    command = [sys.executable, "-m", "colonnade", *sys.argv[1:], f"out='{quoted}'"]
    os.execve(sys.executable, command, origin.driver_environment(os.environ, store))
