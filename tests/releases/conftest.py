"""A release's code, taken from git, and what it stores. Each test module names its release in `COMMIT`."""

import io
import subprocess
import sys
import tarfile
from pathlib import Path

import pytest

from colonnade.cluster.connection import Needs, connect
from colonnade.tracking import job
from tests.processes import PATIENCE, Process, environment
from tests.storage.conftest import move, s3, s3_server  # noqa: F401

CHECKOUT = Path(__file__).parents[2]


@pytest.fixture(scope="module")
def release(request, tmp_path_factory):
    """The folder of the release's files."""
    commit = request.module.COMMIT
    command = ["git", "-C", CHECKOUT, "archive", commit, "platform", "conf", "jobs", "examples"]
    archive = subprocess.run(command, capture_output=True)
    if archive.returncode:
        pytest.skip(f"this copy of the repository lacks commit {commit}")
    folder = tmp_path_factory.mktemp("release")
    with tarfile.open(fileobj=io.BytesIO(archive.stdout)) as files:
        files.extractall(folder, filter="data")
    return folder


@pytest.fixture(scope="module")
def stored(request, release, s3_server, tmp_path_factory):  # noqa: F811
    """The folder in which the release has run its jobs."""
    commit, folder = request.module.COMMIT, tmp_path_factory.mktemp("stored")
    command = [sys.executable, Path(__file__).with_name(f"write_{commit}.py"), release]
    # On jobs this small, the kernels take far less time as plain Python than they take to compile.
    variables = environment(PYTHONPATH=str(release / "platform"), COLONNADE_COMMIT=commit, NUMBA_DISABLE_JIT="1")
    variables |= {"AWS_ACCESS_KEY_ID": "test", "AWS_SECRET_ACCESS_KEY": "test", "AWS_EC2_METADATA_DISABLED": "true"}
    variables |= {"AWS_ENDPOINT_URL": s3_server.endpoint, "AWS_REGION": "us-east-1"}
    variables |= {"AWS_REQUEST_CHECKSUM_CALCULATION": "when_required", "XDG_CACHE_HOME": str(folder / "cache")}
    with Process(command, folder / "log", cwd=folder, env=variables) as writer:
        assert writer.popen.wait(3 * PATIENCE) == 0, writer.output
    return folder


@pytest.fixture(scope="module")
def ray(stored):
    with connect({}, Needs(workers=1)):
        yield


@pytest.fixture
def folder(stored, monkeypatch):
    monkeypatch.chdir(stored)
    monkeypatch.delenv("MLFLOW_TRACKING_URI", raising=False)
    monkeypatch.delenv("MLFLOW_EXPERIMENT_NAME", raising=False)
    for delivery in ("_start_sender", "_await_delivery"):  # seconds a job; the sweep's test delivers by itself
        monkeypatch.setattr(job, delivery, lambda *_: None)
