"""`colonnade ui`, and the secrets in the addresses of stores."""

import json
import re
import signal
import socket
from http.client import HTTPConnection
from pathlib import Path

import psutil
import pytest
import yaml

from colonnade.addresses import shown
from colonnade.cli import main
from colonnade.tracking import open_job
from colonnade.tracking.views import links
from tests.processes import COLONNADE, Process, environment, free_ports


@pytest.mark.parametrize(
    "address",
    [
        "http://me:hush@lab:5000",
        "https://hush@lab/mlflow",
        "https://lab/mlflow?token=hush",
        "postgresql://me:12/hush@hush@lab/runs",
        "postgresql://me:two hush@lab/runs",
        "postgresql://lab/runs?user=me&password=hush",
        "mssql+pyodbc:///?odbc_connect=Driver={ODBC Driver 18};Server=lab;PWD=hush",
    ],
)
def test_no_secret_in_an_address_is_shown(address):
    assert "hush" not in shown(address) and "***" in shown(address)


def test_a_message_keeps_all_but_its_secrets():
    text = "models:/best@prod is not at http://lab:5000 for me@lab. Is it up? url: /?key=hush failed"
    assert shown(text) == text.replace("key=hush", "***")


def test_ui_names_a_missing_store_a_taken_port_and_a_server(client, store, monkeypatch, capsys):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        port = taken.getsockname()[1]
        assert main(["ui", "--port", str(port)]) == 2
    assert f"cannot use port {port}" in capsys.readouterr().err
    monkeypatch.setenv("MLFLOW_TRACKING_URI", f"http://me:hush@127.0.0.1:{port}/?password=hush")
    assert main(["ui"]) == 0
    assert f"http://me:***@127.0.0.1:{port}/?***\n" in capsys.readouterr().out
    monkeypatch.delenv("MLFLOW_TRACKING_URI")
    assert main(["ui"]) == 2
    assert "no MLflow store" in capsys.readouterr().err
    assert not Path("mlflow.db").exists()


def test_a_side_by_side_link_lists_the_child_runs_best_first(deliver, client, tmp_path):
    with open_job("sweep", {"out": "out"}) as job:
        for name, score in (("stopped early", 1), ("second", 3), ("first", 2)):
            job.child(name, name, {"alpha": score, "seeds": [0]}).log({"score": score})
        job.rank(["first", "second", "stopped early"])
    deliver()
    key = dict(links(client))[f"{tmp_path.name} 'out', side by side"].partition("viewStateShareKey=")[2]
    experiment = client.get_experiment_by_name(tmp_path.name)
    view = json.loads(experiment.tags[f"mlflow.sharedViewState.{key}"])
    assert view["selectedColumns"][:3] == ["metrics.`rank`", "metrics.`score`", "params.`alpha`"]
    order = view["orderByKey"] + (" ASC" if view["orderByAsc"] else " DESC")
    found = client.search_runs([experiment.experiment_id], view["searchFilter"], order_by=[order])
    assert [run.info.run_name for run in found] == ["first", "second", "stopped early"]


@pytest.mark.ray
@pytest.mark.slow
def test_ui_serves_only_those_who_have_its_links(deliver, runs, store, tmp_path):
    with open_job("train", {"out": "out"}):
        pass
    deliver()
    run, (port,) = runs()["out"].info.run_id, free_ports(1)

    def request(path, body=None):
        connection = HTTPConnection("127.0.0.1", port)
        connection.request("POST" if body else "GET", path, body, {"Content-Type": "application/json"})
        response = connection.getresponse()
        return response.status, response.read()

    variables = environment(MLFLOW_TRACKING_URI=store)
    with Process([*COLONNADE, "ui", "--port", port], tmp_path / "log", env=variables) as ui:
        ui.wait_for("Ctrl-C stops")
        secret = re.search(rf"Open http://127.0.0.1:{port}(/\w+/)", ui.output)[1]
        assert ui.listening() == {"127.0.0.1"} and not ui.descendants()
        assert secret.strip("/") not in str(psutil.Process(ui.popen.pid).cmdline())
        delete = "api/2.0/mlflow/runs/delete", json.dumps({"run_id": run})
        for wrong in ("/", "/ajax-", f"/{'0' * 32}/", secret[:-1]):
            assert request(wrong + delete[0], delete[1])[0] == 403
        assert "out" in runs()

        assert b"<title>MLflow" in request(secret)[1]
        assert yaml.safe_load(request(f"{secret}get-artifact?path=config.yaml&run_uuid={run}")[1]) == {"out": "out"}
        assert request(secret + delete[0], delete[1])[0] == 200 and not runs()
        ui.popen.send_signal(signal.SIGINT)
        assert ui.finish() == 0
