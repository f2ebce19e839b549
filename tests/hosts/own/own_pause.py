"""Lets a test stop a job at a known point on a known host, whose /tmp is its own."""

import json
import time
from pathlib import Path


def pause(point, note=None):
    if (hold := Path(f"/tmp/hold-{point}")).exists():
        Path("/tmp/held").write_text(json.dumps([point, note]))
        while hold.exists():
            time.sleep(0.2)
        Path("/tmp/held").unlink(missing_ok=True)
