"""What MLflow turns down for good, as against an outage."""

import json
import re
import sys
import threading
from http.server import BaseHTTPRequestHandler, HTTPServer
from pathlib import Path

import psutil
import pytest
from mlflow.exceptions import MlflowException, RestException
from sqlalchemy import create_engine

from colonnade.tracking import open_job, store_uri
from colonnade.tracking.failures import Failure
from colonnade.tracking.registry import register_policy
from colonnade.tracking.sender import Sender
from colonnade.tracking.store import ROOT_VARIABLE, artifact_root
from tests.evaluation.parts import wait_for, write_policy

CONFIG = {"out": "out", "seed": 7}
FORBIDDEN = RestException({"error_code": "PERMISSION_DENIED", "message": "Permission denied"})


def failing(error):
    def call(*_, **__):
        raise error

    return call


def steps(client, run, metric="loss"):
    return sorted(point.step for point in client.get_metric_history(run.info.run_id, metric))


@pytest.mark.parametrize(
    ("kind", "error"),
    [
        ("outage", ConnectionResetError(104, "Connection reset by peer")),
        ("outage", MlflowException("API request to endpoint /x failed with error code 502 != 200")),
        ("outage", RestException({"error_code": "REQUEST_LIMIT_EXCEEDED"})),
        ("outage", RestException({"error_code": "TEMPORARILY_UNAVAILABLE", "message": "database is locked"})),
        ("denial", RuntimeError('connection to server failed: FATAL:  password authentication failed for user "a"')),
        ("denial", RestException({"error_code": "ENDPOINT_NOT_FOUND"})),
        ("refusal", MlflowException("API request to endpoint /x failed with error code 413 != 200")),
        ("refusal", RestException({"error_code": "BAD_REQUEST", "message": "value too long for type character"})),
    ],
)
def test_errors_are_told_apart(kind, error):
    assert Failure.of(error).kind == kind


@pytest.mark.parametrize(
    ("root", "cause"),
    [("blocked/root", "Not a directory"), ("s3://bucket/root", "install boto3"), ("nowhere://root", "nowhere")],
)
def test_files_that_cannot_be_uploaded_are_kept_and_hold_up_nothing(deliver, client, runs, monkeypatch, root, cause):
    monkeypatch.setitem(sys.modules, "boto3", None)
    monkeypatch.setenv(ROOT_VARIABLE, root)
    Path("blocked").touch()
    model = Path.cwd().name
    with open_job("sweep", CONFIG) as job:
        sender = Sender(job.folder, store_uri(), (told := []).append)
        assert sender.deliver() is None and cause in told[0]
        register_policy(job, write_policy("policy", 2), model)
        job.log({"loss": 1}, 1)
    assert sender.deliver("over") is None and sender.holds_refused and len(told) == 1
    assert (runs()["out"].info.status, steps(client, runs()["out"])) == ("FINISHED", [1])
    assert not client.search_model_versions(f"name = '{model}'")
    assert len(list(job.spool.folder.glob("parcel-*"))) == 2

    if root == "blocked/root":
        Path("blocked").unlink()
        assert deliver() == [] and steps(client, runs()["out"]) == [1]
        version = client.get_model_version_by_alias(model, "best")
        assert (Path(version.source.removeprefix("file://")) / "policy.json").is_file()


def test_files_wait_out_an_outage_of_their_store_in_order(deliver, client, runs, monkeypatch):
    with open_job("train", CONFIG) as job:
        sender = Sender(job.folder, store_uri())
        with monkeypatch.context() as outage:
            outage.setattr(type(client), "log_artifacts", failing(TimeoutError("timed out")))
            for step in (1, 2):
                Path("weights").write_text(str(step))
                job.artifact(Path("weights"))
                job.log({"loss": 1}, step)
            assert sender.deliver() == "timed out" and steps(client, runs()["out"]) == [1, 2]
    assert sender.deliver("over") is None and not sender.holds_refused
    assert Path(client.download_artifacts(runs()["out"].info.run_id, "weights")).read_text() == "2"


@pytest.mark.parametrize("everything", [False, True])
def test_what_is_forbidden_for_a_while_arrives_once(deliver, client, runs, monkeypatch, everything):
    log_batch = type(client).log_batch

    def guarded(self, run, metrics=(), **rest):
        if everything or any(metric.key == "secret" for metric in metrics):
            raise FORBIDDEN
        log_batch(self, run, metrics, **rest)

    with open_job("train", CONFIG) as job:
        sender = Sender(job.folder, store_uri(), (told := []).append)
        sender.deliver()
        with monkeypatch.context() as patch:
            patch.setattr(type(client), "log_batch", guarded)
            if everything:
                patch.setattr(type(client), "get_experiment", failing(FORBIDDEN))
            job.log({"secret": 1, "loss": 1}, 1)
            assert sender.deliver() is None and sender.holds_refused
        assert steps(client, runs()["out"]) == ([] if everything else [1])
        job.log({"secret": 2, "loss": 2}, 2)
    assert sender.deliver("over") is None and not sender.holds_refused
    assert steps(client, runs()["out"]) == steps(client, runs()["out"], "secret") == [1, 2]
    assert len(told) == 1 and "Permission denied" in told[0]


def test_names_and_values_fit_the_columns_of_postgresql(deliver, client, runs):
    long = "x" * 300
    with open_job("sweep", CONFIG) as job:
        for end in "ab":
            params = {f"{long}1": "v" * 9000, f"{long}2": "nul\0 \udce9", f"..{long}": 3}
            child = job.child(f"\udce9{end}", f"{long}\udce9{end}", params)
            child.log({f"{long}1": 1, f"{long}2": 2})
            child.tag({long: "\0" * 9000})
    assert deliver() == [] and len(runs()) == 3
    for name, run in runs().items():
        data = run.data
        assert max(map(len, [name, *data.params, *data.tags, *data.metrics])) <= 250
        assert all(len(text) <= 8000 and "\0" not in text for text in [*data.params.values(), *data.tags.values()])
        assert name == "out" or (len(data.params), sorted(data.metrics.values())) == (3, [1, 2])


def test_a_run_that_a_hung_server_makes_late_is_not_left_beside_the_real_one(deliver, client, runs, monkeypatch):
    late = []
    with open_job("train", CONFIG) as job:
        sender = Sender(job.folder, store_uri())
        with monkeypatch.context() as hung:
            hung.setattr(type(client), "create_run", lambda *call: late.append(call) or failing(TimeoutError())())
            assert sender.deliver() is not None
        sender.deliver()
        type(client).create_run(*late[0])
    (opening, *_) = job.spool.journal.read_text().splitlines()
    assert sender.deliver(json.loads(opening)["attempt"]) is None
    assert runs()["out"].data.params == {"seed": "7"}


def test_a_resume_into_another_experiment_brings_the_whole_history(deliver, client, monkeypatch, tmp_path):
    for step, config in enumerate((CONFIG, CONFIG | {"resume": True})):
        monkeypatch.setenv("MLFLOW_EXPERIMENT_NAME", name := f"{tmp_path.name}-{step}")
        with open_job("train", config) as job:
            job.log({"loss": 1}, step)
        assert deliver() == []
    (run,) = client.search_runs([client.get_experiment_by_name(name).experiment_id])
    assert (steps(client, run), run.data.params) == ([0, 1], {"seed": "7"})


def test_a_plain_postgresql_address_gets_a_driver_that_is_installed(monkeypatch):
    monkeypatch.setenv("MLFLOW_TRACKING_URI", "postgresql://me:secret@host/runs")
    url = create_engine(store_uri()).url  # this loads the driver, and does not connect
    assert (url.password, url.host, url.database) == ("secret", "host", "runs")


def test_a_database_keeps_artifacts_where_it_is_told(monkeypatch, tmp_path):
    assert artifact_root("postgresql://host/runs") == (tmp_path / "mlruns").as_uri()
    monkeypatch.setenv(ROOT_VARIABLE, "s3://bucket/runs/")
    assert (artifact_root("postgresql://host/runs"), artifact_root("http://host")) == ("s3://bucket/runs", None)


@pytest.mark.ray
@pytest.mark.slow
def test_a_missing_login_is_reported_at_once_and_the_sender_outlives_the_job_in_an_outage(monkeypatch, caplog):
    """The server wants a login, then is down when the job ends, and then is back."""
    statuses, answered = [401], []

    class Guard(BaseHTTPRequestHandler):
        def do_GET(self):
            answered.append(statuses[-1])
            self.send_error(answered[-1])

    with HTTPServer(("127.0.0.1", 0), Guard) as server:
        threading.Thread(target=server.serve_forever, daemon=True).start()
        monkeypatch.setenv("MLFLOW_TRACKING_URI", f"http://me:secret@127.0.0.1:{server.server_port}")
        with open_job("evaluate", CONFIG) as job:
            wait_for(lambda: "MLFLOW_TRACKING_TOKEN" in caplog.text)
            assert "unreachable" not in caplog.text
            statuses.append(503)
        sender = psutil.Process(int(re.search(r"process (\d+) keeps offering", caplog.text)[1]))
        statuses.append(403)
        assert sender.wait(60) == 0 and answered[-1] == 403
        server.shutdown()
    assert f"colonnade evaluate resume=true out={job.folder}" in caplog.text and "secret" not in caplog.text
    assert not [path for path in job.folder.rglob("*") if path.is_file() and b"secret" in path.read_bytes()]
