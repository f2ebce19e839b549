"""Job files, what travels with a job, and where its results go. tests/hosts submits for real."""

import asyncio
import json
import os
import re
import shlex
from dataclasses import replace
from pathlib import Path
from unittest.mock import Mock

import pytest
from ray._private import ray_constants
from ray._private.runtime_env.packaging import create_package
from ray._private.utils import update_envs
from ray.exceptions import AuthenticationError
from ray.job_submission import JobStatus

from colonnade.cli import main
from colonnade.cluster import hooks, job_api
from colonnade.config import job_file as submit_file
from colonnade.config.composition import compose
from colonnade.config.job_file import JobFile
from colonnade.errors import ConfigError, InputError
from colonnade.jobs import submit
from colonnade.jobs.submit import prepare
from colonnade.jobs.submitted import AGAIN_VARIABLE, HOME_VARIABLE, Origin
from colonnade.terminal import ORIGIN_VARIABLE, tell_progress
from tests.processes import free_ports

JOBS = Path(__file__).parents[2] / "jobs"


@pytest.fixture(autouse=True)
def here(tmp_path, monkeypatch):
    (tmp_path / "here").mkdir()
    monkeypatch.chdir(tmp_path / "here")
    monkeypatch.setenv("HOME", str(tmp_path))
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path / "cache"))
    for name in [name for name in os.environ if name.startswith(("MLFLOW_", "AWS_", "PG"))]:
        monkeypatch.delenv(name)
    monkeypatch.setattr(submit, "pack_package", Mock())
    return Path.cwd()


def write(*names):
    for name in map(Path, names):
        name.parent.mkdir(parents=True, exist_ok=True)
        name.write_text("a: 1" if name.suffix == ".yaml" else "1")


@pytest.mark.parametrize("path", sorted(JOBS.glob("*.yaml")), ids=lambda path: path.stem)
def test_every_job_file_composes(path):
    job = JobFile.read(path)
    assert compose(job.command, job.keys).config["out"] is None


@pytest.mark.parametrize(
    ("text", "line", "cause"),
    [
        ("", None, "needs a line such as"),
        ("command: train\nkeys: [a=1\n", 3, "not YAML"),
        ("command: train\n# \x81\n", 2, "save it as UTF-8"),
        ("command: rm\n", 1, "command must be one of"),
        ("keys: []\n", None, "command must be one of"),
        ("command: train\nentrypoint: x\n", 2, "unknown field 'entrypoint'"),
        ("command: train\nkeys: [a=1]\nkeys: [b=1]\n", 3, "given twice"),
        ("command: train\nkeys: seed=1\n", 2, "must be a list"),
        ("command: train\nkeys:\n  - seed: 1\n", 3, "plain text"),
        ("novelty: 1\nversion: 2\n", 2, "version 1, not 2"),
    ],
)
def test_a_bad_job_file_is_refused_with_its_line(text, line, cause):
    Path("job.yaml").write_text(text)
    with pytest.raises(InputError, match=cause) as refusal:
        JobFile.read("job.yaml")
    assert refusal.value.line == line


def test_the_files_that_a_job_names_travel_and_no_others(tmp_path):
    sent = ["a/1.txt", "b/2.txt", "trained/policy.json", "rules.csv"]
    write(*sent, "a/.env", "b/3.dat", "unrelated.txt", "own/problem/mine.yaml")
    keys = ("data=[a,'b/*.txt',csp_easy,/on/the/head]", "selector.policy=trained")
    request = prepare(JobFile("evaluate", keys, ("rules.csv",)), "name", "own", tmp_path)
    work = Path(request["runtime_env"]["working_dir"])
    found = {str(path.relative_to(work)) for path in work.rglob("*") if path.is_file()}
    assert found == {*sent, "colonnade-config/problem/mine.yaml", "colonnade-job.txt"}


def test_the_policies_and_modules_of_methods_travel(tmp_path, monkeypatch):
    write("first/policy.json", "code/my_rule.py", "own/selector/mine.yaml")
    Path("own/selector/mine.yaml").write_text("_target_: my_rule.Rule")
    monkeypatch.syspath_prepend("code")
    keys = ("methods=[old,mine]", "+define.old={selector:ppo,selector.policy:first}")
    work = Path(prepare(JobFile("evaluate", keys), "name", "own", tmp_path)["runtime_env"]["working_dir"])
    assert (work / "first/policy.json").is_file() and (work / "my_rule.py").is_file()


@pytest.mark.parametrize("trust", [True, False])
def test_the_modules_that_a_policy_names_travel_only_if_it_is_trusted(tmp_path, monkeypatch, trust):
    write("first/policy.json", "code/my_encoder.py")
    monkeypatch.syspath_prepend("code")
    monkeypatch.setattr(submit.Policy, "read", lambda _: Mock(imports=["my_encoder.Mine"]))
    keys = ("methods=[ppo]", "selector.policy=first", f"selector.trust={trust}")
    work = Path(prepare(JobFile("evaluate", keys), "name", None, tmp_path)["runtime_env"]["working_dir"])
    assert (work / "my_encoder.py").is_file() == trust


def test_the_package_travels_with_its_configs(tmp_path):
    package = submit_file.pack_package(tmp_path)
    assert (package / "cli.py").is_file() and (package / "conf" / "sweep.yaml").is_file()
    assert not list(package.rglob("*.pyc"))


def test_keys_reach_the_heads_shell_as_text(tmp_path):
    key = 'data="a b; touch $HOME `c`"'
    request = prepare(JobFile("evaluate", (key,)), "name", None, tmp_path)
    assert request["entrypoint"].endswith(f" evaluate '{key}'")
    assert shlex.split(request["entrypoint"])[-1] == key
    assert json.loads(request["runtime_env"]["env_vars"][ORIGIN_VARIABLE])["out"] == "outputs/name"


@pytest.mark.parametrize(
    ("job", "message"),
    [
        (JobFile("evaluate", ("data=../outside.txt",)), "outside the working folder"),
        (JobFile("evaluate", (), ("missing/*",)), "nothing matches"),
        (JobFile("evaluate", (), ("*.txt",)), "Ray accepts less than"),
        (JobFile("evaluate", ("wrkers=2",)), "unknown key 'wrkers'"),
        (JobFile("evaluate", ("+wrkers=2",)), "did you mean workers"),
        (JobFile("evaluate", ("out=ftp://host/run",)), "ftp"),
        (JobFile("evaluate", ("out=s3://me:secret@bucket/run",)), "cannot hold a key"),
        (JobFile("evaluate", ("methods=[ppo]", "selector.policy=s3://me:secret@bucket/run")), "cannot hold a key"),
        (JobFile("evaluate", ("resume=true",)), "needs out="),
    ],
)
def test_a_job_that_cannot_run_is_not_sent(tmp_path, monkeypatch, job, message):
    write("../outside.txt", "1.txt", "2.txt")
    monkeypatch.setattr(submit_file, "MAX_BYTES", 250)
    with pytest.raises((ConfigError, InputError), match=message):
        prepare(job, "name", None, tmp_path)


def test_the_limit_is_rays_and_counts_all_that_its_zip_file_holds(tmp_path, monkeypatch):
    assert submit_file.MAX_BYTES == ray_constants.DASHBOARD_CLIENT_MAX_SIZE
    write("own/problem/mine.yaml", *(f"data/é{number}.txt" for number in range(20)))
    Path("own/notes.pdf").write_bytes(bytes(5000))

    def packed(limit):
        monkeypatch.setattr(submit_file, "MAX_BYTES", limit)
        (staging := tmp_path / str(limit)).mkdir()
        return prepare(JobFile("evaluate", ("data=data",)), "name", "own", staging)["runtime_env"]["working_dir"]

    create_package(packed(10**6), tmp_path / "job.zip", include_gitignore=False)
    size = (tmp_path / "job.zip").stat().st_size
    packed(size + 100)
    with pytest.raises(ConfigError, match=r"largest is colonnade-config/notes\.pdf"):
        packed(size)


def driver_environment(tmp_path, monkeypatch, own, head, keys=()):
    """Of a job that is submitted with the `own` variables to another machine. Ray's steps are its own."""
    for name, value in own.items():
        monkeypatch.setenv(name, value)
    request = prepare(JobFile("evaluate", keys), "name", None, tmp_path)
    client, held = Mock(), {}
    monkeypatch.setattr(hooks, "put_secret", lambda _, name, content: held.update({name: content}))
    monkeypatch.setattr(hooks, "take_secret", lambda _, name: held.pop(name))
    job_api.submit(client, "name", request)
    assert "secret" not in str([client.submit_job.call_args, *map(Path.read_text, tmp_path.glob("work/*"))])
    monkeypatch.setattr(os, "environ", {**head, HOME_VARIABLE: "/results", "RAY_ADDRESS": "unused"})
    update_envs(request["runtime_env"]["env_vars"])
    origin = replace(Origin.received(os.environ), host="another")
    environment = origin.driver_environment(os.environ, origin.destinations(os.environ)[1])
    monkeypatch.undo()
    assert environment.pop("MLFLOW_DEFAULT_ARTIFACT_ROOT") == "/results/mlruns"
    return {name: value for name, value in environment.items() if name.startswith(("MLFLOW_", "AWS_", "PG"))}


URI, USER, PASSWORD, TOKEN = (f"MLFLOW_TRACKING_{part}" for part in ("URI", "USERNAME", "PASSWORD", "TOKEN"))
LOGIN = {URI: "http://own", USER: "me", PASSWORD: "secret $HOME ${X}"}
DATABASE = {URI: "postgresql+psycopg2://me:secret@own/runs", "PGPASSWORD": "secret"}
KEYS = {"AWS_ACCESS_KEY_ID": "me", "AWS_SECRET_ACCESS_KEY": "secret"}


@pytest.mark.parametrize(
    ("own", "head", "keys", "expected"),
    [
        (LOGIN | KEYS | {"PGPASSWORD": "secret"}, {}, (), LOGIN),
        (LOGIN | DATABASE, {}, (), DATABASE),
        ({TOKEN: "secret"}, {URI: DATABASE[URI]}, (), {URI: DATABASE[URI]}),
        (LOGIN, {URI: "http://heads"}, (), LOGIN | {URI: "http://heads"}),
        (LOGIN, {URI: "http://heads", TOKEN: "its"}, (), {URI: "http://heads", TOKEN: "its"}),
        ({URI: "http://own", TOKEN: "secret"}, LOGIN | {PASSWORD: "its"}, (), {URI: "http://own", TOKEN: "secret"}),
        (
            LOGIN | KEYS | {"AWS_ENDPOINT_URL": "http://tunnel", "AWS_REGION": "mine"},
            {"AWS_SESSION_TOKEN": "its", "AWS_ENDPOINT_URL": "http://store"},
            ("out=s3://bucket/run",),
            LOGIN | KEYS | {"AWS_ENDPOINT_URL": "http://store", "AWS_REGION": "mine"},
        ),
    ],
)
def test_the_logins_that_a_job_needs_reach_its_driver_alone(tmp_path, monkeypatch, own, head, keys, expected):
    assert driver_environment(tmp_path, monkeypatch, own, head, keys) == expected


def test_a_job_that_uses_no_store_takes_no_login(tmp_path, monkeypatch):
    for name, value in (LOGIN | KEYS | {"MLFLOW_S3_ENDPOINT_URL": "http://store"}).items():
        monkeypatch.setenv(name, value)
    assert "secret" not in str(prepare(JobFile("generate", ()), "name", None, tmp_path))


def test_the_login_in_mlflows_own_file_travels_too(tmp_path, monkeypatch):
    (tmp_path / ".mlflow").mkdir()
    (tmp_path / ".mlflow/credentials").write_text(f"[mlflow]\n{USER.lower()} = other\n{PASSWORD.lower()} = secret")
    own = {URI: "http://own", USER: "me"}
    assert driver_environment(tmp_path, monkeypatch, own, {}) == own | {PASSWORD: "secret"}


def test_on_the_submitters_machine_results_go_where_a_local_run_would_put_them(here):
    head = {HOME_VARIABLE: "/results"}
    assert Origin.here("job", "runs/a", None).destinations(head) == (here / "runs/a", f"sqlite:///{here}/mlflow.db")
    head["MLFLOW_TRACKING_URI"] = "http://heads"
    assert Origin.here("job", "/runs/a", None).destinations(head) == (Path("/runs/a"), "http://heads")
    assert Origin.here("job", "a", "http://own").destinations(head)[1] == "http://own"


@pytest.mark.parametrize("elsewhere", [{"host": "another"}, {"folder": "/not/here"}, {"inode": -1}])
def test_on_another_machine_results_go_to_the_heads_folder_and_store(elsewhere):
    head = {HOME_VARIABLE: "/results"}
    origin = replace(Origin.here("job", "runs/a", "http://own"), **elsewhere)
    assert origin.destinations(head) == (Path("/results/runs/a"), "http://own")
    assert origin.destinations(head | {"MLFLOW_TRACKING_URI": "http://heads"})[1] == "http://heads"
    assert replace(origin, store="sqlite:////own.db").destinations(head)[1] == "sqlite:////results/mlflow.db"


@pytest.mark.parametrize(
    ("status", "code", "expected"),
    [("SUCCEEDED", 0, 0), ("FAILED", 2, 2), ("FAILED", -9, 137), ("FAILED", None, 1), ("STOPPED", None, 1)],
)
def test_submit_exits_with_the_jobs_status(monkeypatch, capsys, status, code, expected):
    async def log(_):
        yield "2026-01-31 09:00:00,019\tINFO job_manager.py:588 -- Runtime env is setting up.\n"
        yield "Running entrypoint for job a: exec python\nfirst\n\x1b[2Jsecond\n"

    client = Mock(tail_job_logs=log)
    client.get_job_info.return_value = Mock(status=JobStatus(status), driver_exit_code=code, message="why")
    monkeypatch.setattr(job_api, "client", lambda _: client)
    assert main(["submit", str(JOBS / "evaluate_csp.yaml")]) == expected
    printed = capsys.readouterr()
    assert printed.out == "first\n?[2Jsecond\n"
    assert ("why" in printed.err) == (code is None)


def test_without_a_cluster_a_missing_token_is_not_blamed(monkeypatch, capsys):
    monkeypatch.setattr(job_api, "client", Mock(side_effect=AuthenticationError("no token")))
    assert main(["jobs", f"--address=http://127.0.0.1:{free_ports(1)[0]}"]) == 2
    assert "no job API answers" in capsys.readouterr().err


def test_following_ends_when_the_head_falls_silent(monkeypatch, capsys):
    async def log(_):
        yield "first\n"
        await asyncio.Event().wait()

    client = Mock(tail_job_logs=log, get_job_info=Mock(side_effect=[None, ConnectionError]))
    monkeypatch.setattr(job_api, "client", lambda _: client)
    monkeypatch.setattr(job_api, "_SILENT_SECONDS", 0.01)
    assert main(["submit", str(JOBS / "evaluate_csp.yaml")]) == 2
    assert "run colonnade jobs resume evaluate_csp-" in capsys.readouterr().err


@pytest.mark.parametrize(
    ("arguments", "message"),
    [(["stop"], "needs an ID"), (["list", "a"], "takes no ID"), (["follow", "swep-1"], "did you mean sweep-1")],
)
def test_jobs_refuses_a_missing_or_unknown_id(monkeypatch, capsys, arguments, message):
    monkeypatch.setattr(job_api, "client", lambda _: Mock(list_jobs=lambda: [Mock(submission_id="sweep-1")]))
    assert main(["jobs", *arguments]) == 2
    assert message in capsys.readouterr().err


@pytest.mark.parametrize(("scheme", "message"), [("http://", "no job API answers"), ("", "must be the job API's URL")])
def test_a_wrong_address_is_refused(monkeypatch, capsys, scheme, message):
    monkeypatch.setenv("RAY_AUTH_TOKEN", "unused")
    assert main(["submit", str(JOBS / "evaluate_csp.yaml"), f"--address={scheme}127.0.0.1:{free_ports(1)[0]}"]) == 2
    assert message in capsys.readouterr().err


def test_a_module_in_the_working_folder_travels_and_a_missing_one_stops_the_job(tmp_path):
    write("own/encoder/mine.yaml")
    Path("own/encoder/mine.yaml").write_text("_target_: lies_here.Encoder")
    job = JobFile("train", ("encoder=mine",))
    (tmp_path / "first").mkdir()
    with pytest.raises(ConfigError, match="needs the module lies_here"):
        prepare(job, "name", "own", tmp_path / "first")
    Path("lies_here.py").write_text("class Encoder:\n    pass\n")
    assert Path(prepare(job, "name", "own", tmp_path)["runtime_env"]["working_dir"], "lies_here.py").is_file()


@pytest.fixture
def cluster(monkeypatch):
    """A job API that accepts every job, and has none."""
    client = Mock(list_jobs=list)
    monkeypatch.setattr(job_api, "client", lambda _: client)
    return client


def test_a_command_needs_no_job_file_and_its_resume_no_keys_in_any_folder(cluster, capsys, monkeypatch, tmp_path):
    write("files/1.txt")
    assert main(["submit", "evaluate", "data=files", "--detach"]) == 0
    name, first = capsys.readouterr().out.strip(), cluster.submit_job.call_args.kwargs
    assert shlex.split(first["entrypoint"])[-2:] == ["evaluate", "data=files"]
    assert AGAIN_VARIABLE not in first["runtime_env"]["env_vars"]

    monkeypatch.chdir(tmp_path)
    for _ in range(2):  # a resumed job can be resumed
        assert main(["jobs", "resume", name, "--detach"]) == 0
        name, again = capsys.readouterr().out.strip(), cluster.submit_job.call_args.kwargs
        variables = [each["runtime_env"]["env_vars"] for each in (first, again)]
        origins = [Origin.received(each) for each in variables]
        assert origins[0].out == origins[1].out and origins[0].folder == origins[1].folder
        assert AGAIN_VARIABLE in variables[1] and name.startswith("evaluate-2")


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["submit", "trian"], "did you mean train"),
        (["submit", "train", "--small"], "--small is for a job file"),
        (["jobs", "resume", "../train-1"], "you have not submitted a job"),
        (["jobs", "stop", "train-1", "workers=2"], "only jobs resume takes keys"),
    ],
)
def test_a_slip_in_a_command_sends_nothing(cluster, capsys, arguments, message):
    assert main(arguments) == 2
    assert message in capsys.readouterr().err and not cluster.submit_job.called


def test_the_list_shows_owner_folder_progress_and_who_waits(cluster, capsys, monkeypatch):
    monkeypatch.setenv(ORIGIN_VARIABLE, "{}")
    logs = {}
    for name, lines in {"busy": ["waits for CPUs", "steps 40%"], "idle": ["waits for CPUs"]}.items():
        for line in lines:
            tell_progress(line)
        logs[name] = f"{job_api.RESULTS}/results/{name} run, and to MLflow at here\n{capsys.readouterr().out}"
    facts = {
        "status": JobStatus.RUNNING,
        "start_time": 0,
        "end_time": 0,
        "metadata": {"owner": "ana", "command": "train"},
    }
    cluster.list_jobs = lambda: [Mock(submission_id=name, **facts) for name in logs]
    cluster.get_job_logs = logs.get
    assert main(["jobs"]) == 0
    listing = capsys.readouterr().out
    assert re.search("busy +ana +train +running +steps 40% +/results/busy run", listing)
    assert re.search("idle +ana +train +waiting +waits for CPUs +/results/idle run", listing)
    assert main(["jobs", "resume", "busy"]) == 2 and "still running" in capsys.readouterr().err
