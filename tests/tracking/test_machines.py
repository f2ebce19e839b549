"""Jobs on awkward machines: full disks, odd folder names, missing locks and read-only homes."""

import errno
import fcntl
import os
import resource
import shlex
import signal
import sqlite3
import subprocess
import sys
from contextlib import closing, contextmanager
from pathlib import Path

import psutil
import pytest
from sqlalchemy import event

from colonnade.cache import cache_folder, ensure_writable_cache
from colonnade.errors import ColonnadeError, ConfigError
from colonnade.output import write_atomically
from colonnade.tracking import mlflow_client, open_job, store_uri
from colonnade.tracking.journal import Journal, read_journal
from colonnade.tracking.sender import Sender
from tests.processes import environment, free_ports

CONFIG = {"out": "out", "seed": 7}


def raising(number):
    def call(*_, **__):
        raise OSError(number, os.strerror(number))

    return call


def interrupt():
    signal.raise_signal(signal.SIGINT)


def steps(client, run):
    return sorted(point.step for point in client.get_metric_history(run.info.run_id, "loss"))


def test_the_store_is_made_in_a_working_folder_of_any_name_and_never_half_made(deliver, monkeypatch, tmp_path):
    (folder := tmp_path / "50%41 done? a=b #1").mkdir()
    monkeypatch.chdir(folder)
    monkeypatch.delenv("MLFLOW_TRACKING_URI")
    with open_job("train", CONFIG) as job:
        job.log({"loss": 1}, 1)
    with monkeypatch.context() as killed:
        killed.setattr("alembic.command.upgrade", lambda *_: sys.exit())
        with pytest.raises(SystemExit):
            mlflow_client()
    sender = Sender(job.folder, job.store)
    assert sender.deliver() is None and not sender.holds_refused
    assert sorted(path.name for path in folder.iterdir()) == ["mlflow.db", "mlruns", "out"]
    assert list(tmp_path.iterdir()) == [folder] and len(list(folder.glob("mlruns/*/*/artifacts/config.yaml"))) == 1
    with closing(sqlite3.connect(folder / "mlflow.db")) as database:
        assert database.execute("select key, value from metrics").fetchall() == [("loss", 1)]


@pytest.mark.filterwarnings("error::UserWarning")
@pytest.mark.parametrize("number", [errno.ENOSYS, errno.ENOLCK])
def test_records_reach_mlflow_without_flock(deliver, client, runs, monkeypatch, number):
    monkeypatch.setattr(fcntl, "flock", raising(number))
    for step, config in enumerate((CONFIG, CONFIG | {"resume": True})):
        with open_job("train", config) as job:
            job.log({"loss": 1}, step)
            if number == errno.ENOSYS:
                with pytest.raises(ConfigError, match="still running"), open_job("train", CONFIG | {"resume": True}):
                    pass
        (job.spool.folder / "sender.lock").touch()  # earlier releases left this file behind
        assert deliver() == []
    assert steps(client, runs()["out"]) == [0, 1]


def test_the_lock_of_a_killed_job_is_free_without_flock(deliver, monkeypatch):
    monkeypatch.setattr(fcntl, "flock", raising(errno.ENOSYS))
    with open_job("train", CONFIG):
        holder = Path("out/.colonnade.lock").read_text()
    dead = subprocess.Popen(["true"])
    dead.wait()
    Path("out/.colonnade.lock").write_text(holder.replace(str(os.getpid()), str(dead.pid), 1))
    with open_job("train", CONFIG | {"resume": True}) as job:
        assert job.resumed


@contextmanager
def room_for(size):
    """No file can grow beyond that size. The system then cuts writes short, as it does on a full disk."""
    limits = resource.getrlimit(resource.RLIMIT_FSIZE)
    resource.setrlimit(resource.RLIMIT_FSIZE, (size, limits[1]))
    try:
        yield
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, limits)


def test_a_write_that_finds_no_room_names_its_file_and_harms_nothing():
    with closing(Journal(Path("journal"))) as journal:
        journal.append({"n": 1})
        write_atomically(Path("table"), "old")
        with room_for(20):
            with pytest.raises(OSError, match="journal"):
                journal.append({"n": "x" * 10_000})
            with pytest.raises(OSError, match="'table'"):
                write_atomically(Path("table"), "new" * 10)
        journal.append({"n": 2})
    assert [entry for entry, _ in read_journal(Path("journal"))] == [{"n": 1}, {"n": 2}]
    assert sorted(path.name for path in Path().iterdir()) == ["journal", "table"] and Path("table").read_text() == "old"


def test_a_job_on_a_full_disk_names_the_command_that_resumes_it(deliver, client, runs, monkeypatch, caplog):
    with monkeypatch.context() as full, pytest.raises(ColonnadeError) as end, open_job("train", CONFIG) as job:
        job.log({"loss": 1}, 1)
        full.setattr(Journal, "_write", raising(errno.ENOSPC))
        job.log({"loss": 1}, 2)
    assert str(end.value).endswith(f"full. Free some space, and then run: colonnade train resume=true out={job.folder}")
    assert not caplog.messages
    with open_job("train", CONFIG | {"resume": True}) as job:
        job.log({"loss": 1}, 2)
    assert deliver() == [] and steps(client, runs()["out"]) == [1, 2]


def test_records_wait_while_the_disk_of_the_database_is_full(deliver, client, runs):
    def fill(connection):
        connection.exec_driver_sql("pragma max_page_count = 1")  # SQLite then keeps the size that it has

    engine = client._tracking_client.store.engine
    with open_job("train", CONFIG) as job:
        sender = Sender(job.folder, store_uri(), (told := []).append)
        sender.deliver()
        for step in range(300):
            job.log({"loss": 1}, step)
    event.listen(engine, "begin", fill)
    try:
        assert sender.deliver("over") is None and sender.holds_refused
    finally:
        event.remove(engine, "begin", fill)
        engine.dispose()
    assert len(told) == 1 and "a disk is full: free some space" in told[0]
    assert deliver() == [] and steps(client, runs()["out"]) == list(range(300))


@pytest.mark.parametrize("at_end", [False, True])
def test_an_interrupted_job_ends_its_sender_and_prints_the_command_that_resumes_it(monkeypatch, caplog, at_end):
    """MLflow is unreachable. Ctrl-C comes during the job, or while the finished job waits for its sender."""
    monkeypatch.setenv("MLFLOW_TRACKING_URI", f"http://127.0.0.1:{free_ports(1)[0]}")
    monkeypatch.setattr("colonnade.tracking.job._EXIT_SECONDS", 0.05)
    if at_end:
        monkeypatch.setattr("colonnade.tracking.delivery.Delivery.finish", lambda *_: interrupt())
    before = set(psutil.Process().children())
    with pytest.raises(KeyboardInterrupt), open_job("sweep", {"out": "it's my $run"}) as job:
        (sender,) = set(psutil.Process().children()) - before
        if not at_end:
            interrupt()
    assert not sender.is_running()
    command = shlex.split(caplog.messages[-1].partition("run: ")[2])
    assert command == ["colonnade", "sweep", "resume=true", f"out={job.folder}"]
    ends = [entry["status"] for entry, _ in read_journal(job.spool.journal) if entry["kind"] == "end"]
    assert ends == ["FINISHED" if at_end else "KILLED"]


KERNEL = """
import colonnade, numba

@numba.njit(cache=True)
def one():
    return 1
"""


def test_kernels_load_from_a_read_only_install_without_a_home(tmp_path):
    Path("kernel.py").write_text(KERNEL)
    for name in ("__pycache__", "home"):  # even root cannot make a folder where a file is
        Path(name).touch()
    variables = {name: value for name, value in environment().items() if not name.startswith(("NUMBA", "XDG"))}
    variables |= {"HOME": str(tmp_path / "home"), "TMPDIR": str(tmp_path)}
    subprocess.run([sys.executable, "kernel.py"], env=variables, check=True)
    (cache,) = tmp_path.glob("colonnade-cache-*")
    assert (cache / "numba").is_dir() and cache.stat().st_mode & 0o777 == 0o700


def test_a_temporary_cache_that_others_can_write_is_not_used(monkeypatch, tmp_path):
    Path("cache").touch()
    monkeypatch.setattr("tempfile.tempdir", str(tmp_path))
    monkeypatch.setattr(os, "environ", {"XDG_CACHE_HOME": "cache"})
    (shared := tmp_path / f"colonnade-cache-{os.getuid()}").mkdir()
    shared.chmod(0o777)
    ensure_writable_cache()
    private = cache_folder("jobs").parents[1]
    assert private != shared and private.stat().st_mode & 0o777 == 0o700
    assert Path(os.environ["MPLCONFIGDIR"]).parent == private
