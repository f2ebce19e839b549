"""The job's end of the line to its sender."""

import json
import os
import subprocess
import sys
import threading
from pathlib import Path
from typing import Any

from colonnade.errors import notice
from colonnade.tracking.spool import PATIENCE_MINUTES, Spool
from colonnade.tracking.store import shown

_LAST_DELIVERY_SECONDS = 120
_OUTAGE_SECONDS = 20


class Delivery:
    """Starts the sender, and passes on what it has to tell as soon as it does."""

    def __init__(self, folder: Path, store: str, attempt: str) -> None:
        self._log, self._store = Spool(folder).log, store
        self._state: dict[str, Any] = {"outage": None}
        search_path = os.pathsep.join(filter(None, [os.environ.get("PYTHONPATH"), str(Path(__file__).parents[2])]))
        with self._log.open("a") as log:
            self._sender = subprocess.Popen(
                [sys.executable, "-P", "-m", "colonnade.tracking.sender", str(folder), attempt],
                env=os.environ | {"MLFLOW_TRACKING_URI": store, "PYTHONPATH": search_path},
                stdin=subprocess.PIPE,
                stdout=subprocess.PIPE,
                stderr=log,
                text=True,
                start_new_session=True,  # so that it outlives Ctrl-C
            )
        self._listener = threading.Thread(target=self._listen, daemon=True)
        self._listener.start()

    def finish(self, out: str) -> None:
        """The end of its input tells the sender that the job is over. This waits for its last report."""
        assert self._sender.stdin is not None
        self._sender.stdin.close()
        self._listener.join(_OUTAGE_SECONDS if self._state["outage"] else _LAST_DELIVERY_SECONDS)
        state = dict(self._state)
        later = f"the same command with resume=true out={out} delivers them"
        if state["outage"] or self._listener.is_alive():
            notice(
                f"MLflow at {shown(self._store)} is unreachable ({state['outage'] or 'no answer'}). The records are "
                f"kept, and process {self._sender.pid} keeps offering them for {PATIENCE_MINUTES} minutes. "
                f"After that, {later}."
            )
            return
        self._sender.wait()
        if "refused" not in state:
            notice(f"Some records may not have reached MLflow (see {self._log}): {later}.")
        elif state["refused"]:
            notice(f"The records that MLflow refused are kept. Once the cause is mended, {later}.")

    def _listen(self) -> None:
        assert self._sender.stdout is not None
        with self._sender.stdout as lines:
            for line in lines:
                news = json.loads(line) if line.startswith('{"') else {}  # a plug-in of MLflow's may print
                if "notice" in news:
                    notice(news.pop("notice"))
                self._state |= news
                if "refused" in news:
                    return
