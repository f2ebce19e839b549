"""What `colonnade node` asks of Ray, and what it refuses. tests/hosts runs it for real."""

import socket
from unittest.mock import Mock

import pytest

from colonnade.cli import main
from colonnade.cluster import hooks as cluster_hooks
from colonnade.cluster import node
from tests.processes import free_ports


@pytest.fixture(autouse=True)
def hooks(monkeypatch):
    """Nodes that start as mocks, and at once get Ctrl-C."""
    hooks = Mock()
    hooks.start_node.side_effect = lambda folder, host, head, **_: "worker" if head else "head"
    hooks.dead_processes.side_effect = KeyboardInterrupt
    for name in ("start_node", "dead_processes", "stop_nodes"):
        monkeypatch.setattr(cluster_hooks, name, getattr(hooks, name))
    return hooks


def ports():
    port, api_port = free_ports(2)
    return [f"--port={port}", f"--api-port={api_port}"]


def test_by_default_a_head_without_cpus_and_a_worker_start_on_loopback(hooks):
    assert main(["node", *ports(), "--cpus=3"]) == 0
    head, worker = hooks.start_node.call_args_list
    assert (head.args[1:], head.kwargs["num_cpus"], head.kwargs["num_gpus"]) == (("127.0.0.1", None), 0, 0)
    assert worker.args[1:] == ("127.0.0.1", f"127.0.0.1:{head.kwargs['gcs_server_port']}")
    assert worker.kwargs["num_cpus"] == 3
    assert head.args[0] != worker.args[0]
    assert hooks.stop_nodes.call_args_list[0].args[0] == ["head", "worker"]


def test_the_death_of_a_process_ends_the_node_with_an_error(hooks, capsys):
    hooks.dead_processes.side_effect = lambda _: ["raylet"]
    assert main(["node", "head", *ports()]) == 1
    assert "raylet process has died" in capsys.readouterr().err
    assert hooks.stop_nodes.call_args.args == (["head"],)


def test_a_taken_port_is_refused(hooks, capsys):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        assert main(["node", *ports(), f"--api-port={taken.getsockname()[1]}"]) == 2
    assert "--api-port: cannot listen" in capsys.readouterr().err
    assert not hooks.start_node.called


def test_a_name_that_means_loopback_is_pointed_out(monkeypatch, capsys):
    monkeypatch.setattr(node.socket, "gethostbyname", lambda _: "127.0.1.1")
    assert main(["node", "head", "--host=lab", *ports()]) == 0
    assert "lab means 127.0.1.1 here" in capsys.readouterr().err


def test_a_worker_gives_up_on_a_missing_head(capsys):
    assert main(["node", "worker", f"--address=127.0.0.1:{free_ports(1)[0]}", "--wait=0"]) == 2
    assert "no Ray head answers" in capsys.readouterr().err


@pytest.mark.parametrize(("address", "message"), [("192.0.2.1", "RAY_AUTH_MODE=token"), ("0.0.0.0", "not 0.0.0.0")])
def test_an_open_or_unguarded_address_is_refused(monkeypatch, capsys, address, message):
    monkeypatch.setenv("RAY_AUTH_MODE", "disabled")
    monkeypatch.setattr(node, "socket", Mock(gethostbyname=lambda _: address))
    assert main(["node", "head", "--host=lab"]) == 2
    assert message in capsys.readouterr().err
    assert not node.socket.create_server.called


@pytest.mark.parametrize("arguments", [["--cpus=-1"], ["--port=80"], ["--port=8265"], ["--address=127.0.0.1:6379"]])
def test_bad_options_are_refused(hooks, capsys, arguments):
    assert main(["node", *arguments]) == 2
    assert arguments[0].partition("=")[0] in capsys.readouterr().err
    assert not hooks.start_node.called
