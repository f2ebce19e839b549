"""The entry point of a submitted job. It chooses lasting places for the results, and then runs the command."""

import json
import os
import socket
import sys
from collections.abc import Mapping
from dataclasses import asdict, dataclass, field
from pathlib import Path

from colonnade.addresses import shown
from colonnade.cluster import hooks
from colonnade.cluster.credentials import with_credentials
from colonnade.cluster.job_api import RESULTS
from colonnade.source import user_path
from colonnade.storage import is_remote
from colonnade.terminal import ORIGIN_VARIABLE
from colonnade.tracking.record import FILE_NAME
from colonnade.tracking.store import ROOT_VARIABLE, sqlite_file, sqlite_uri

CONFIG_DIR_VARIABLE = "COLONNADE_CONFIG_DIR"
"""The submitter's config folder, for the commands that the job prints. Ray deletes the job's copy of it."""
AGAIN_VARIABLE = "COLONNADE_AGAIN"
"""It is set by `colonnade jobs resume`. A job that has not yet made its folder on disk starts afresh."""
HOME_VARIABLE = "COLONNADE_NODE_FOLDER"


@dataclass(frozen=True)
class Origin:
    """Where a job was submitted, with the `out`, the MLFLOW_TRACKING_URI and the logins that were given there.

    The last two may hold secrets, so they travel apart from the rest: see `logins`.
    """

    job: str
    host: str
    folder: str
    inode: int
    out: str
    store: str | None = field(default=None, repr=False)
    credentials: dict[str, str] = field(default_factory=dict, repr=False)

    @classmethod
    def here(cls, job: str, out: str, store: str | None, credentials: Mapping[str, str] | None = None) -> "Origin":
        folder = Path.cwd()
        return cls(job, socket.gethostname(), str(folder), folder.stat().st_ino, out, store, dict(credentials or {}))

    @classmethod
    def received(cls, environment: Mapping[str, str]) -> "Origin":
        """Returns the origin of the job that has this environment, with the logins that the head holds for it."""
        fields = json.loads(environment[ORIGIN_VARIABLE])
        if fields.pop("has_logins"):
            logins = hooks.take_secret(environment["RAY_ADDRESS"], fields["job"])
            if logins is None:
                raise SystemExit("error: the head no longer has the job's logins: submit it again")
            fields |= json.loads(logins)
        return cls(**fields)

    def as_variable(self) -> dict[str, str]:
        """Returns the job's variable with the fields that hold no secret. `ps` and the job API show it."""
        fields = {name: value for name, value in asdict(self).items() if name not in ("store", "credentials")}
        text = json.dumps(fields | {"has_logins": bool(self.logins())})
        return {ORIGIN_VARIABLE: text.replace("$", "\\u0024")}  # Ray would expand a $

    def logins(self) -> bytes:
        """Returns the other fields, which wait in the head's memory until the job starts. Empty if none is set."""
        fields = {"store": self.store, "credentials": self.credentials}
        return json.dumps(fields).encode() if any(fields.values()) else b""

    @property
    def is_this_machine(self) -> bool:
        """Whether the head sees the submitter's folder. A loopback address would not prove that: it may be a tunnel."""
        reachable = self.host == socket.gethostname() and os.access(self.folder, os.W_OK)
        return reachable and Path(self.folder).stat().st_ino == self.inode

    def destinations(self, environment: Mapping[str, str]) -> tuple[Path | str, str]:
        """Returns the output folder and the MLflow store, on the head whose environment is given."""
        base, heads_store = self._base(environment), environment.get("MLFLOW_TRACKING_URI")
        if self.is_this_machine:
            store = self.store or heads_store
        else:
            store = heads_store or (None if sqlite_file(self.store or "") else self.store)
        out = self.out if is_remote(self.out) else base / user_path(self.out)
        return out, store or sqlite_uri(base / "mlflow.db")

    def driver_environment(self, head: Mapping[str, str], store: str) -> dict[str, str]:
        """Returns the environment of the job's driver, which is the only process that gets the logins."""
        environment = with_credentials(head, self.credentials, store, own_store=self.store)
        if not sqlite_file(store):  # a database has no place of its own for artifacts
            environment.setdefault(ROOT_VARIABLE, str(self._base(head) / "mlruns"))
        return environment | {"MLFLOW_TRACKING_URI": store}

    def _base(self, head: Mapping[str, str]) -> Path:
        return Path(self.folder if self.is_this_machine else head.get(HOME_VARIABLE) or Path.home())


if __name__ == "__main__":
    origin = Origin.received(os.environ)
    out, store = origin.destinations(os.environ)
    place = f"{out} on {socket.gethostname()}" if isinstance(out, Path) else out
    print(f"{RESULTS}{place}, and to MLflow at {shown(store)}", flush=True)
    environment = origin.driver_environment(os.environ, store)
    resume = (
        ["resume=true"] if AGAIN_VARIABLE in environment and (is_remote(out) or Path(out, FILE_NAME).is_file()) else []
    )
    os.execve(sys.executable, [sys.executable, "-m", "colonnade", *sys.argv[1:], *resume, f"out={out}"], environment)
