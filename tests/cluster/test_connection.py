"""Connecting to Ray. No test here starts it: every process that Ray would start is a mock."""

import inspect
import os
import signal
import socket
import sys
from pathlib import Path
from types import ModuleType
from unittest.mock import Mock, create_autospec

import pytest
import ray
from ray._private import auto_init_hook, node, ray_constants, services, utils

from colonnade.cluster import connection as cluster
from colonnade.cluster import hooks as cluster_hooks
from colonnade.cluster.connection import Needs, connect
from colonnade.cluster.modules import own_modules
from colonnade.cluster.session import session_folder
from colonnade.errors import ColonnadeError, ConfigError
from tests.processes import free_ports


@pytest.fixture
def started(monkeypatch):
    """In place of Ray's one function that starts a process."""
    start = create_autospec(services.start_ray_process)
    start.end, start.return_value.process.poll.return_value = Mock(), None
    monkeypatch.setattr(services, "start_ray_process", start)
    monkeypatch.setattr(cluster_hooks, "end_processes", start.end)
    return start


@pytest.fixture
def init(monkeypatch):
    init = create_autospec(ray.init)
    monkeypatch.setattr(ray, "init", init)
    monkeypatch.setattr(ray, "shutdown", Mock())
    monkeypatch.setattr(ray, "is_initialized", lambda: False)
    monkeypatch.setattr(ray, "cluster_resources", lambda: {"CPU": 2})
    monkeypatch.delenv("RAY_JOB_CONFIG_JSON_ENV_VAR", raising=False)
    return init


def head_starts_api_server(monkeypatch):
    """Runs Ray's own steps for a head on a mock node."""
    monkeypatch.setattr(services, "start_api_server", Mock(return_value=(None, None)))
    head = Mock(_gcs_address=None, _gcs_client=None, all_processes={})
    head._ray_params.include_dashboard = False
    head.get_log_file_names.return_value = None, None
    head.start_api_server = node.Node.start_api_server.__get__(head)
    node.Node.start_head_processes(head)
    return services.start_api_server.called


def test_a_stock_head_would_start_the_api_server_and_an_embedded_one_does_not(monkeypatch, started):
    assert head_starts_api_server(monkeypatch)
    with cluster_hooks.private_start():
        assert not head_starts_api_server(monkeypatch)
    assert head_starts_api_server(monkeypatch)


def test_the_job_api_loads_only_its_own_modules(monkeypatch, started, tmp_path):
    monkeypatch.setattr(services, "GcsClient", Mock())
    monkeypatch.setattr(ray.experimental.internal_kv, "_initialize_internal_kv", Mock())
    monkeypatch.setattr(ray.experimental.internal_kv, "_internal_kv_get", Mock(return_value=b"127.0.0.1:8265"))
    with cluster_hooks.private_start(job_api=True):
        services.start_api_server(True, True, "127.0.0.1", "127.0.0.1:6379", "00", "127.0.0.1", *[str(tmp_path)] * 3)
    (command, _), _ = started.call_args
    assert [part for part in command if "modules-to-load" in part] == ["--modules-to-load=JobHead,NodeHead"]
    assert "--disable-frontend" not in command  # that would turn the job API off too


def test_the_agent_of_a_worker_loads_nothing(started):
    assert "--dashboard_agent_command={}" in inspect.getsource(services.start_raylet)
    with cluster_hooks.private_start():
        services.start_ray_process(
            ["raylet", "--dashboard_agent_command=a.py"], ray_constants.PROCESS_TYPE_RAYLET, True
        )
    assert started.call_args.args[0] == ["raylet", "--dashboard_agent_command=a.py --minimal"]


def test_no_address_is_detected_and_no_ray_starts_by_itself(monkeypatch, init):
    detect = Mock(return_value="detected")
    monkeypatch.setattr(services, "node_ip_address_from_perspective", detect)
    monkeypatch.setattr(ray._private.worker, "_global_node", None)
    monkeypatch.setattr(ray_constants, "ENABLE_RAY_CLUSTER", True)
    monkeypatch.setattr(auto_init_hook, "enable_auto_connect", True)
    auto_init_hook.auto_init_ray()
    assert (services.get_node_ip_address(), init.call_count) == ("detected", 1)

    with cluster_hooks.private_start():
        assert os.environ[ray_constants.ENABLE_RAY_CLUSTERS_ENV_VAR] == "0"
    auto_init_hook.auto_init_ray()
    assert (services.get_node_ip_address(), init.call_count, detect.call_count) == ("127.0.0.1", 1, 1)


def test_an_embedded_ray_starts_inside_the_hooks_and_leaves_nothing_behind(monkeypatch, init):
    monkeypatch.setenv("RAY_ADDRESS", "127.0.0.1:1")  # outside a job this must not divert it
    stock, before, hooked = node.Node.start_api_server, dict(os.environ), []
    init.side_effect = lambda *_, **__: hooked.append(node.Node.start_api_server is not stock)
    with connect({}, Needs(workers=2, learners=2)):
        options = init.call_args.kwargs
        assert os.listdir(options["_temp_dir"]) == []  # noqa: PTH208
    assert hooked == [True]
    assert (init.call_args.args, options["num_cpus"], options["_node_ip_address"]) == (("local",), 4, "127.0.0.1")
    assert ray.shutdown.called and dict(os.environ) == before
    assert not os.access(options["_temp_dir"], os.F_OK)


@pytest.mark.parametrize("during_start", [False, True])
def test_sigterm_keeps_the_commands_own_handler(init, during_start):
    def start(*_, **__):
        signal.signal(signal.SIGTERM, lambda number, _: sys.exit(number))  # as Ray does
        if during_start:
            signal.raise_signal(signal.SIGTERM)

    init.side_effect = start
    before = signal.signal(signal.SIGTERM, signal.default_int_handler)
    try:
        with pytest.raises(KeyboardInterrupt), connect({}, Needs()):
            signal.raise_signal(signal.SIGTERM)
    finally:
        signal.signal(signal.SIGTERM, before)


def test_rays_folder_is_private_and_short_enough_for_sockets_under_a_long_tmpdir(monkeypatch, tmp_path):
    monkeypatch.setenv("RAY_TMPDIR", str(base := tmp_path / ("scratch" * 15)))
    with session_folder() as folder, socket.socket(socket.AF_UNIX) as plasma:
        Path(folder).chmod(0o777)  # as Ray does
        plasma.bind(f"{folder}/{'s' * 79}")
        assert Path(folder).resolve().is_relative_to(base)
        assert [path.parent.stat().st_mode & 0o777 for path in (Path(folder), Path(folder).resolve())] == [0o700] * 2
    assert not Path(folder).parent.exists() and not any(base.iterdir())


def test_a_full_disk_is_named_in_place_of_rays_error(monkeypatch, init):
    def start(*_, **__):
        monkeypatch.setattr("shutil.disk_usage", lambda _: Mock(free=0))
        raise RuntimeError("Failed to connect to GCS")

    init.side_effect = start
    for _ in ("while Ray runs", "before it starts"):
        with pytest.raises(ColonnadeError, match="is full: free some space, or set RAY_TMPDIR"), connect({}, Needs()):
            pytest.fail("the job was let in")
    assert init.call_count == 1


def test_a_slow_start_is_cleared_away_and_tried_again(started, init):
    source = inspect.getsource(node.Node.__init__) + inspect.getsource(utils.get_all_node_info_until_retrieved)
    assert all(words in source for words in cluster_hooks.SLOW_START)

    def start(*_, **__):
        services.start_ray_process(["gcs_server"], "gcs_server", True)
        if init.call_count != 2:
            raise Exception("The current node timed out during startup.")

    init.side_effect = start
    with connect({}, Needs()):
        assert init.call_count == 2
        started.end.assert_called_once_with([started.return_value.process.pid], 0)
    with pytest.raises(ColonnadeError, match="timed out 3 times"), connect({}, Needs()):
        pytest.fail("the job was let in")


@pytest.mark.parametrize(
    ("needs", "message"),
    [
        (Needs(workers=5), "5 workers, and this machine has room for 4"),
        (Needs(learners=5), "5 learners, and this machine has room for 4"),
        (Needs(learners=1, gpus=1), "1 GPUs, and this machine has 0"),
    ],
)
def test_what_this_machine_cannot_give_is_refused(monkeypatch, init, needs, message):
    monkeypatch.setattr(cluster, "cores", lambda: 4)
    with pytest.raises(ConfigError, match=message), connect({}, needs):
        pytest.fail("the job was let in")


def test_an_embedded_ray_refuses_a_gpu_that_torch_cannot_use(monkeypatch, init):
    monkeypatch.setattr(ray, "cluster_resources", lambda: {"CPU": 2, "GPU": 1})
    monkeypatch.setattr(cluster, "gpu_fault", lambda: "torch is a CPU build")
    with pytest.raises(ConfigError, match="a CPU build"), connect({}, Needs(learners=1, gpus=1)):
        pytest.fail("the job was let in")


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"address": "http://127.0.0.1:8265"}, "a URL is the job API's"),
        ({"address": "auto"}, "HOST:PORT"),
        ({"address": "127.0.0.1:99999"}, "HOST:PORT"),
        ({"wait": "long"}, "cluster.wait"),
        ({"adress": "127.0.0.1:6379"}, "unknown key 'cluster.adress'"),
    ],
)
def test_bad_cluster_keys_are_refused(init, settings, message):
    with pytest.raises(ConfigError, match=message), connect({"cluster": settings}, Needs()):
        pytest.fail("the job was let in")
    assert not init.called


def test_a_dead_address_is_refused_at_once(init):
    address = f"127.0.0.1:{free_ports(1)[0]}"
    with pytest.raises(ConfigError, match="no Ray head answers"), connect({"cluster": {"address": address}}, Needs()):
        pytest.fail("the job was let in")
    assert not init.called


def test_only_the_users_own_modules_are_shipped(monkeypatch, tmp_path):
    (tmp_path / "lone_module.py").write_text("raise SystemExit('finding a module must not run it')")
    (tmp_path / "own_package").mkdir()
    (tmp_path / "own_package" / "__init__.py").touch()
    monkeypatch.syspath_prepend(tmp_path)
    targets = ["lone_module.A", "own_package.inner.B", "colonnade.cg.C", "numpy.ones", "json.loads", "builtins.int"]
    config = {"problem": {"_target_": "not_there.D", "parts": [{"_target_": target} for target in targets]}}
    assert own_modules(config) == [tmp_path / "lone_module.py", tmp_path / "own_package"]
    assert "lone_module" not in sys.modules


def test_what_the_users_modules_and_notebook_import_is_shipped_too(monkeypatch, tmp_path):
    texts = {
        "rule": "import numpy, helper\n",
        "helper": "def f():\n  from deep import x",
        "deep": "import rule",
        "idle": "",
    }
    for name, text in texts.items():
        (tmp_path / f"{name}.py").write_text(text)
    monkeypatch.syspath_prepend(tmp_path)
    expected = [tmp_path / f"{name}.py" for name in ("deep", "helper", "rule")]
    assert own_modules({"space": {"reward._target_": ["rule.A"]}}) == expected
    notebook = ModuleType("__main__")
    notebook.helper = ModuleType("helper")
    monkeypatch.setitem(sys.modules, "__main__", notebook)
    assert own_modules({}, ["__main__.Mine"]) == expected
