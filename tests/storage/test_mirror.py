"""A job's folder in an object store, through kills and outages."""

import shutil
import threading

import pytest

from colonnade.errors import ColonnadeError, ConfigError, InputError
from colonnade.output import read_folder, write_folder
from colonnade.storage import mirror
from colonnade.storage.mirror import PENDING, WRITER, open_output
from colonnade.storage.store import Store
from colonnade.tracking import open_job, store_uri
from colonnade.tracking.sender import Sender
from tests.evaluation.parts import wait_for

pytestmark = pytest.mark.ray

DOWN, DENIED = (409, "OperationAborted"), (403, "AccessDenied")
"""pyarrow does not retry the first by itself, as it would a 503, so the tests need not wait."""

BEFORE = {"log.jsonl": b"1\n", "trial/record": b"1", "trial/checkpoint-1/weights": b"old", "stale": b""}
AFTER = {"log.jsonl": b"1\n2\n", "trial/record": b"2", "trial/checkpoint-2/weights.gz": b"new"}


def stored(address):
    store = Store(address)
    return {name: store.read(name) for name in store.sizes() if name != WRITER}


def test_a_kill_at_any_request_leaves_the_folder_as_it_was_before_or_after(s3, out, monkeypatch):
    monkeypatch.setattr(mirror.Mirror, "_follow", lambda self: None)
    monkeypatch.setattr(mirror, "in_parallel", lambda transfer, names: [transfer(name) for name in names])
    states = []
    with open_output(out, "train") as output:
        output.start()
        write_folder(output.folder, BEFORE)
        output.flush(patient=False)
        shutil.rmtree(output.folder / "trial/checkpoint-1")
        (output.folder / "stale").unlink()
        write_folder(output.folder, AFTER)
        s3.fault = lambda *_: states.append(s3.files(out))  # a kill before this request would leave that
    s3.fault = None
    assert stored(out) == AFTER

    found = []
    distinct = {str(sorted(item for item in state.items() if item[0] != WRITER)): state for state in states}
    for number, state in enumerate(distinct.values()):
        s3.fill(address := f"{out}{number}", state)
        with open_output(address, "train", resume=True) as output:
            found.append(read_folder(output.folder))
            if number == 2:  # the changes are half applied
                output.start()
    assert found == [BEFORE] + [AFTER] * (len(found) - 1) and len(found) > 6
    assert stored(f"{out}2") == AFTER


def test_mlflow_gets_no_point_twice_when_a_machine_is_lost_in_an_outage(s3, out, move, deliver, client, runs, caplog):
    config = {"out": out, "seed": 1}
    with pytest.raises(ColonnadeError, match="The job's files are in"), open_job("train", config) as job:
        job.log({"loss": 1}, 1)
        wait_for(lambda: job.spool.deliverable() == job.spool.journal.stat().st_size)
        s3.fault = lambda *_: DENIED
        job.log({"loss": 2}, 2)
        wait_for(lambda: "The job goes on" in caplog.text)
        assert Sender(job.folder, store_uri()).deliver() is None
        assert runs()["out"].data.metrics == {"loss": 1}
    s3.fault = None
    move()
    with open_job("train", config | {"resume": True}) as job:
        for step in (1, 2, 3):
            job.log({"loss": 10 * step}, step)
    assert deliver(job.folder) == []
    run = runs()["out"]
    points = sorted((point.step, point.value) for point in client.get_metric_history(run.info.run_id, "loss"))
    assert (points, run.info.status, run.data.tags["out"]) == ([(1, 1), (2, 20), (3, 30)], "FINISHED", out)


def test_the_end_waits_out_an_outage_and_a_resume_stores_what_was_refused(s3, out, caplog, monkeypatch):
    monkeypatch.setattr("colonnade.storage.store._RETRY_SECONDS", 0)
    with open_output(out, "train") as output:
        output.start()
        s3.fault = lambda *_: "Waiting for" not in caplog.text and DOWN
        write_folder(output.folder, BEFORE)
        output.flush(patient=True)
        assert stored(out) == BEFORE
        s3.fault = lambda *_: DENIED
        write_folder(output.folder, AFTER)
        with pytest.raises(ColonnadeError, match=r"ACCESS_DENIED.*check your keys"):
            output.flush(patient=True)
    s3.fault = None
    with open_output(out, "train", resume=True) as output:
        output.start()
    assert stored(out) == BEFORE | AFTER


def test_expired_keys_end_a_job_at_once_with_the_remedy_and_lose_nothing(s3, out, deliver):
    remedy = "the S3 keys have expired: renew AWS_ACCESS_KEY_ID"
    with pytest.raises(ColonnadeError) as end, open_job("train", {"out": out}) as job:
        s3.fault = lambda *_: (400, "ExpiredToken")
        write_folder(job.folder, BEFORE)
    assert remedy in str(end.value) and str(end.value).endswith(f"colonnade train resume=true out={out}")
    with pytest.raises(ColonnadeError, match=remedy), open_output(out, "train", resume=True):
        pass
    s3.fault = None
    with open_output(out, "train", resume=True) as output:
        output.start()
    assert stored(out).items() >= BEFORE.items()


def test_ctrl_c_does_not_wait_for_a_silent_store_and_loses_nothing(s3, out, caplog):
    back = threading.Event()
    with pytest.raises(KeyboardInterrupt), open_output(out, "train") as output:
        output.start()
        s3.fault = lambda *_: not back.wait(60) and DOWN
        write_folder(output.folder, BEFORE)
        output.leave(0.05)
        raise KeyboardInterrupt
    back.set()
    assert len(caplog.messages) == 1 and str(output.folder) in caplog.text
    output._thread.join()
    with open_output(out, "train", resume=True) as output:
        output.start()
    assert stored(out) == BEFORE


def test_a_file_of_several_parts_reaches_a_store_that_refuses_chunked_uploads(out):
    content = bytes(range(256)) * 45_000
    Store(out).write("large", content)
    assert Store(out).read("large") == content


def test_a_running_job_is_not_resumed_and_one_that_was_cut_off_stops(s3, out, move, monkeypatch):
    with open_output(out, "train") as first:
        first.start()
        write_folder(first.folder, BEFORE)
        with pytest.raises(ConfigError, match="still running"), open_output(out, "train", resume=True):
            pass
        move()
        monkeypatch.setattr(mirror, "_SILENCE_SECONDS", 60)
        with pytest.raises(ConfigError, match="still running, on"), open_output(out, "train", resume=True):
            pass
        first.flush(patient=False)  # from here on it is silent
        monkeypatch.setattr(mirror, "_SILENCE_SECONDS", 0.1)
        with open_output(out, "train", resume=True) as second:
            second.start()
        write_folder(first.folder, AFTER)
        with pytest.raises(ColonnadeError, match="has been resumed on"):
            first.flush(patient=True)
    assert stored(out) == BEFORE


@pytest.mark.parametrize(
    ("name", "content", "message"),
    [(PENDING, b"PK", "last changes are damaged"), (WRITER, b"[]", "damaged"), (WRITER, b'{"format":2}', "upgrade")],
)
def test_a_damaged_or_newer_folder_is_not_resumed(out, name, content, message):
    Store(out).write(name, content)
    with pytest.raises(InputError, match=message), open_output(out, "train", resume=True):
        pass
    assert Store(out).read(name) == content


@pytest.mark.parametrize("new", [b"a longer text", b"less"])
def test_a_file_that_is_replaced_while_it_is_read_comes_whole(s3, out, new):
    store = Store(out)

    def replace_once(method, _):
        if method == "GET":
            s3.fault = None
            store.write("file", new)

    store.write("file", b"the text")
    s3.fault = replace_once
    assert store.read("file") == new
