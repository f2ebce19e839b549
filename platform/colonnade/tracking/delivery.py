"""Starting and ending the sender, which is the process that copies a job's journal to MLflow."""

import json
import os
import subprocess
import sys
import threading
from pathlib import Path
from typing import Any

from colonnade.addresses import shown
from colonnade.errors import notice
from colonnade.tracking.spool import PATIENCE_MINUTES, Spool

_LAST_DELIVERY_SECONDS = 120
_OUTAGE_SECONDS = 20


class Delivery:
    """A running sender. Its notices are shown to the user as they arrive."""

    def __init__(self, folder: Path, store: str, attempt: str) -> None:
        self._spool, self._store = Spool(folder), store
        self._state: dict[str, Any] = {"outage": None}
        search_path = os.pathsep.join(filter(None, [os.environ.get("PYTHONPATH"), str(Path(__file__).parents[2])]))
        with self._spool.log.open("a") as log:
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

    def finish(self, resume: str) -> None:
        """Waits for the last records to arrive. If some do not, it names the command `resume`, which sends them."""
        self._await_last_report(_OUTAGE_SECONDS if self._state["outage"] else _LAST_DELIVERY_SECONDS)
        state = dict(self._state)
        later = f"this command sends them: {resume}"
        if state["outage"] or self._listener.is_alive():
            notice(
                f"MLflow at {shown(self._store)} is unreachable ({state['outage'] or 'no answer'}). The records are "
                f"kept, and process {self._sender.pid} keeps offering them for {PATIENCE_MINUTES} minutes. "
                f"After that, {later}"
            )
            return
        self._sender.wait()
        if "refused" not in state:
            notice(f"Some records may not have reached MLflow (see {self._spool.log}). If so, {later}")
        elif state["refused"]:
            notice(f"The records that MLflow refused are kept. Once the cause is mended, {later}")

    def stop(self, seconds: float) -> bool:
        """Gives the sender so much time for the last records, and then kills it. Returns whether any are left."""
        self._await_last_report(seconds)
        self._sender.kill()
        self._sender.wait()
        self._spool.lock.unlink(missing_ok=True)  # without flock, another machine could not tell that it is free
        return bool(self._state["outage"] or self._state.get("refused", True))

    def _await_last_report(self, seconds: float) -> None:
        assert self._sender.stdin is not None
        self._sender.stdin.close()  # this tells the sender that the job is over
        self._listener.join(seconds)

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
