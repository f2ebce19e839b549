"""Real Rays on loopback: an embedded one that is ended by a signal, and a head without a token."""

import sys

import pytest

from colonnade.cluster.processes import end_processes
from tests.processes import COLONNADE, Process, environment, free_ports, survivors

pytestmark = [pytest.mark.ray, pytest.mark.slow]

EMBEDDED = """
import signal, time, ray
from colonnade.cluster.connection import Needs, connect

def work():
    signal.signal(signal.SIGTERM, signal.SIG_IGN)
    open("at work", "w").close()
    time.sleep(3600)

signal.signal(signal.SIGTERM, signal.default_int_handler)
with connect({}, Needs(workers=1)):
    ray.get(ray.remote(work).remote())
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


def test_an_embedded_ray_is_private_and_silent_and_gone_when_its_interrupted_driver_ends(tmp_path):
    scratch = tmp_path / ("scratch" * 15)  # too long for a socket
    variables = environment(RAY_TMPDIR=str(scratch))
    with Process([sys.executable, "-c", EMBEDDED], tmp_path / "log", env=variables, cwd=tmp_path) as driver:
        driver.wait_until((tmp_path / "at work").exists)
        assert driver.listening() == {"127.0.0.1"} and driver.output == ""
        (folder,) = scratch.iterdir()
        assert folder.stat().st_mode & 0o777 == 0o700 and any(folder.rglob("raylet.out"))
        processes = driver.descendants()
        driver.popen.terminate()
        driver.finish()
        assert len(processes) > 4 and not survivors(processes, 0)
    assert not folder.exists() and driver.output.endswith("KeyboardInterrupt\n")


def test_an_embedded_ray_dies_with_a_driver_that_is_killed(tmp_path):
    with Process([sys.executable, "-c", EMBEDDED], tmp_path / "log", env=environment(), cwd=tmp_path) as driver:
        driver.wait_until((tmp_path / "at work").exists)
        agents, processes = driver.titled("Agent"), driver.descendants()
        driver.popen.kill()
        left = survivors(set(processes) - set(agents))  # the agents spend a minute trying to report the death
        end_processes([agent.pid for agent in agents])
    assert len(processes) > len(agents) + 2 and not left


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
        assert head.finish() == 0 and not survivors(processes, 0)
