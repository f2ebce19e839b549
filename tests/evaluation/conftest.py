import csv
import os

import pytest

from colonnade.cli import main
from colonnade.evaluation.report import plots
from colonnade.tracking import job, mlflow_client
from colonnade.tracking.sender import Sender


@pytest.fixture(scope="session")
def store(tmp_path_factory):
    """One store for all tests, since making one takes seconds. Each test has its own experiment."""
    return f"sqlite:///{tmp_path_factory.getbasetemp()}/mlflow.db"


@pytest.fixture(autouse=True)
def workplace(tmp_path, monkeypatch, store):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("MLFLOW_TRACKING_URI", store)
    monkeypatch.setenv("MLFLOW_EXPERIMENT_NAME", tmp_path.name)
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path / "cache"))


@pytest.fixture
def deliver(monkeypatch, store, tmp_path):
    """Keeps jobs from starting their sender, which takes seconds, and gives a function that does its work."""
    monkeypatch.setattr(job, "_start_sender", lambda *_: None)
    monkeypatch.setattr(job, "_await_delivery", lambda *_: None)

    def send(folder="out"):
        sender = Sender(tmp_path / folder, store)
        assert sender.deliver() is None
        return sender.refusals

    return send


@pytest.fixture
def no_plots(monkeypatch):
    """They take a second an evaluation, and have tests of their own."""
    monkeypatch.setattr(plots, "draw_all", lambda summary: [])


@pytest.fixture
def pretend_ray(monkeypatch):
    """With workers=0, the trainer `compact` needs no more of Ray than this."""
    import ray

    monkeypatch.setattr(ray, "is_initialized", lambda: True)
    monkeypatch.setattr(ray, "cluster_resources", lambda: {"CPU": os.cpu_count()})
    monkeypatch.setattr(ray, "available_resources", ray.cluster_resources)


@pytest.fixture
def client(store):
    return mlflow_client(store)


@pytest.fixture
def runs(client, tmp_path):
    """A function that gives the test's MLflow runs by name."""

    def found():
        experiment = client.get_experiment_by_name(tmp_path.name)
        listed = client.search_runs([experiment.experiment_id]) if experiment else []
        named = {run.info.run_name: run for run in listed}
        assert len(named) == len(listed), "a run is there twice"
        return named

    return found


@pytest.fixture
def evaluate(deliver, tmp_path):
    """A function that runs the command in this process and gives the rows of results.csv."""

    def run(*keys, workers=0):
        assert main(["evaluate", *keys, f"workers={workers}", "out=out"]) == 0
        with (tmp_path / "out" / "results.csv").open(newline="", encoding="utf-8") as file:
            return list(csv.DictReader(file))

    return run
