"""Addresses in the keys of the commands."""

import json
from pathlib import Path

import pytest

import colonnade
from colonnade.cli import main
from colonnade.errors import InputError
from colonnade.policies import demonstrations
from colonnade.policies.folder import Policy
from colonnade.selectors.learned import SHIPPED
from colonnade.storage import below, subfolders
from colonnade.storage.store import Store
from tests.evaluation.parts import write_instances

pytestmark = pytest.mark.ray

EVALUATE = ["data=csp_easy", "count=2", "methods=[greedy_m]", "workers=0"]


def test_an_evaluation_is_stored_and_resumed_on_another_machine(out, move, deliver, capsys):
    table = colonnade.evaluate(*EVALUATE, f"out={out}")
    assert f"{out}/report.html" in capsys.readouterr().out
    store = Store(out)
    assert store.read("results.csv") == Path(table.attrs["folder"], "results.csv").read_bytes()
    assert main(["evaluate", *EVALUATE, f"out={out}"]) == 2
    assert "is not empty" in capsys.readouterr().err

    store.write("runs.jsonl", b"".join(store.read("runs.jsonl").splitlines(keepends=True)[:1]))
    move()
    resumed = colonnade.evaluate(*EVALUATE, f"out={out}", "resume=true")
    assert resumed[:1].equals(table[:1]) and list(resumed.iterations) == list(table.iterations)
    assert len(store.read("runs.jsonl").splitlines()) == 2
    assert [path.name for path in Path().iterdir()] == ["cache"]


def test_generate_writes_the_same_files_to_a_store_and_to_a_file_address(s3, out, tmp_path):
    address = f"{out}?endpoint_override={s3.endpoint}"
    for target in (address, (tmp_path / "a b").as_uri()):
        assert main(["generate", "data=csp_easy", "count=2", f"out={target}"]) == 0
    files = list(Path("a b").iterdir())
    assert len(files) == 2 and all(Store(out).read(file.name) == file.read_bytes() for file in files)
    assert below(address, "0") == f"{out}/0?endpoint_override={s3.endpoint}"


def test_a_policy_is_read_from_its_folder_its_job_or_its_file(out, capsys):
    files = Policy.read(SHIPPED / "compact_csp").files()
    for name, content in files.items():
        Store(out).write(f"policy/{name}", content)
    for address in (out, f"{out}/policy/", f"{out}/policy/policy.json"):
        assert Policy.read(address).files() == files
    assert subfolders(out) == ["policy"]
    write_instances(".", [5])
    assert main(["solve", "rows_5.txt", "--json", "preset=paper", "selector=compact", f"selector.policy={out}"]) == 0
    assert json.loads(capsys.readouterr().out)["status"] == "optimal"

    Store(out).write("policy/policy.json", b"{")
    Store(out).write("checkpoint/demonstrations/0.safetensors", b"")
    with pytest.raises(InputError, match=f"{out}/policy/policy.json, line 1: is not valid JSON"):
        Policy.read(out)
    with pytest.raises(InputError, match=f"{out}/checkpoint/demonstrations/0.safetensors: is damaged"):
        demonstrations.read(out)


@pytest.mark.parametrize(
    ("words", "message"),
    [
        (["generate", "out=ftp://me:secret@host/run"], "***@host/run: this kind of address"),
        (["generate", "out=s3:/lab/run"], "this kind of address"),
        (["generate", "out=file://host/run"], "this kind of address"),
        (["generate", "out=s3://key:secret@lab/run"], "cannot hold a key"),
        (["generate", "out=s3://lab/run?endpoint_override=http://me:secret@127.0.0.1"], "cannot hold a key"),
        (["generate", "out=s3://lab/run?endpoint_override=http://127.0.0.1?key=secret"], "cannot hold a key"),
        (["generate", "out=s3://lab/../run"], "s3://BUCKET/FOLDER"),
        (["generate", "out=s3://lab/run?regio=x"], "did you mean region"),
        (["generate", "out=s3://absent/run"], "NO_SUCH_BUCKET"),
        (["evaluate", *EVALUATE, "out=s3://lab/nothing", "resume=true"], "there is no job in s3://lab/nothing"),
        (["evaluate", "data=s3://lab/instances"], "this kind of address"),
        (["evaluate", "methods=[compact]", "selector.policy=hdfs://lab/policy"], "this kind of address"),
        (["solve", "s3://lab/orders.txt"], "this kind of address"),
        (["solve", "orders.txt", "--plan", "s3://lab/plan.csv"], "this kind of address"),
    ],
)
def test_an_address_that_cannot_be_used_is_refused_and_leaves_no_folder(s3, capsys, words, message):
    assert main(words) == 2
    error = capsys.readouterr().err
    assert message in error and "secret" not in error
    assert {path.name for path in Path().iterdir()} <= {"cache"}
