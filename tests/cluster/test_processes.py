"""Real Rays on loopback: an embedded one that is killed, and a head without a token."""

import sys

import pytest

from tests.processes import COLONNADE, Process, environment, free_ports, survivors

pytestmark = [pytest.mark.ray, pytest.mark.slow]

EMBEDDED = """
import time, ray
from colonnade.cluster.connection import Needs, connect

with connect({}, Needs(workers=1)):
    print(ray.get(ray.remote(lambda: "at work").remote()), flush=True)
    time.sleep(3600)
"""
CLIENTS = """
import sys
from colonnade.cli import main
from colonnade.cluster.connection import Needs, connect

main(["jobs", "--address", sys.argv[1]])
main(["node", "worker", "--address", sys.argv[2]])
with connect({"cluster": {"address": sys.argv[2]}}, Needs()):
    pass
"""


def test_an_embedded_ray_stays_on_loopback_and_dies_with_its_driver(tmp_path):
    with Process([sys.executable, "-c", EMBEDDED], tmp_path / "log", env=environment()) as driver:
        driver.wait_for("at work")
        assert driver.listening() == {"127.0.0.1"}
        processes = driver.descendants()
        driver.popen.kill()
        assert len(processes) > 4 and not survivors(processes)


def test_a_head_stays_on_loopback_and_each_client_is_told_that_it_has_no_token(tmp_path):
    port, api_port = free_ports(2)
    command = [*COLONNADE, "node", "head", f"--port={port}", f"--api-port={api_port}"]
    with Process(command, tmp_path / "head", env=environment(RAY_AUTH_MODE="disabled")) as head:
        head.wait_for("Ready")
        assert head.listening() == {"127.0.0.1"}
        command = [sys.executable, "-c", CLIENTS, f"http://127.0.0.1:{api_port}", f"127.0.0.1:{port}"]
        for name, token in ("with", {"RAY_AUTH_TOKEN": "own"}), ("without", {}):
            with Process(command, tmp_path / name, env=environment(HOME=str(tmp_path), **token)) as clients:
                assert clients.finish() == 1
            advice = "authentication: set RAY_AUTH_MODE=disabled" if token else "or else RAY_AUTH_MODE=disabled"
            assert clients.output.count(advice) == 3, clients.output

        processes = head.descendants()
        head.popen.terminate()
        assert head.finish() == 0 and not survivors(processes)
