import json
import math
import os
import re
import shlex
import signal
import subprocess
import time
from collections import Counter
from pathlib import Path
from types import SimpleNamespace

import psutil
import pytest
import yaml

import colonnade
from colonnade.cli import main
from colonnade.evaluation.worker import Worker
from colonnade.tracking import open_job
from colonnade.tracking.registry import register_policy
from tests.evaluation.parts import (
    PYTHON,
    child_environment,
    wait_for,
    write_instances,
    write_policy,
    write_selector,
)

OWN = ("--config-dir", "conf")
SOLVE_FIELDS = (
    "status lp_objective lower_bound iterations pricing_calls columns_added seconds integer_objective integer_proven"
)


pytestmark = pytest.mark.usefixtures("no_plots")


def statuses(rows, method):
    return {row["instance"]: row["status"] for row in rows if row["method"] == method}


def read_diary():
    lines = Path("diary").read_text().split("\n")[:-1] if Path("diary").exists() else []
    return [tuple(map(int, line.split())) for line in lines]


def iterations(rows, method):
    return [int(row["iterations"]) for row in rows if row["method"] == method]


def test_rows_are_what_each_method_gives_alone_and_mlflow_has_their_means(evaluate, deliver, runs, client, capsys):
    write_instances("data/large", [12, 13])
    write_instances("data/small", [6])
    own = "+define.wide={selector:diverse_m,pool_size:20,selector.k:7,integer:restricted}"
    rows = evaluate(
        "data=data", "methods=[greedy_s,random_m,wide,fast]", own, "selector.k=3", "seed=5", "baseline=wide"
    )

    assert list(rows[0])[:11] == ["instance", "method", *SOLVE_FIELDS.split()]
    alone = {
        "greedy_s": colonnade.method("selector=greedy_s"),
        "random_m": colonnade.method("selector=random_m", "selector.k=3"),
        "wide": colonnade.method("selector=diverse_m", "pool_size=20", "selector.k=7"),
        "fast": colonnade.method("preset=fast"),
    }
    places = [("small", "rows_6.txt"), ("large", "rows_12.txt"), ("large", "rows_13.txt")]
    assert [(row["group"], row["instance"], row["method"]) for row in rows] == [
        (*at, m) for at in places for m in alone
    ]
    for row in rows:
        preset = "preset=fast" if row["method"] == "fast" else "preset=paper"
        problem = colonnade.load(f"data/{row['group']}/{row['instance']}", "problem=csp", preset)
        result = alone[row["method"]].run(problem, seed=5).result()
        assert (row["status"], row["lp_disagreement"]) == ("optimal", "false")
        assert (int(row["iterations"]), int(row["columns_added"])) == (result.iterations, result.columns_added)
        assert (float(row["lp_objective"]), row["read_as"]) == (result.lp_objective, problem.reading.summary)
        assert bool(row["integer_objective"]) == (row["method"] == "wide")
    printed = capsys.readouterr().out
    assert all(word in printed for word in ("small", "large", "overall", "vs wide", "proven", "report.html"))
    assert printed.count("solved") == 1 and f"Read rows_6.txt: {rows[0]['read_as']}" in printed

    deliver()
    logged = runs()
    assert set(logged) == {"out", *alone}
    assert logged["out"].data.metrics == {
        "instances": 3,
        "paired_instances": 3,
        "unsolved_runs": 0,
        "lp_disagreements": 0,
    }
    ratio = sum(iterations(rows, "greedy_s")) / sum(iterations(rows, "wide"))
    assert logged["greedy_s"].data.metrics["iterations_vs_wide"] == pytest.approx(ratio)
    assert logged["wide"].data.params["pool_size"] == "20"
    files = {file.path for file in client.list_artifacts(logged["out"].info.run_id)}
    assert files >= {"report.html", "results.csv", "summary.csv", "summary.md", "summary.tex"}


def test_a_policy_reaches_only_learned_selectors_and_may_come_from_the_registry(evaluate, deliver):
    with open_job("train", {"out": "training"}) as job:
        reference = register_policy(job, write_policy("policy", k=5), "five")
    deliver("training")
    write_selector("learned", "Learned", policy="null")
    rows = evaluate(*OWN, "data=csp_easy", "count=3", "methods=[learned,greedy_m,all]", f"selector.policy={reference}")
    assert iterations(rows, "learned") == iterations(rows, "greedy_m") != iterations(rows, "all")
    assert rows[0]["instance"] == "csp_easy_test_0000.txt"


@pytest.mark.parametrize(
    ("keys", "expected"),
    [
        ([], {"learned": "Learned", "greedy_m": "Greedy", "diverse_m": "Diverse"}),
        (["methods=greedy_m"], {"learned": "Learned", "greedy_m": "Greedy"}),
        (["methods=[smoothing]"], {"smoothing": "Learned"}),
    ],
)
def test_the_chosen_selector_is_always_evaluated_and_nothing_unasked(evaluate, keys, expected):
    write_selector("learned", "Learned", policy=write_policy("policy", k=2))
    evaluate(*OWN, "data=csp_easy", "count=1", "selector=learned", *keys)
    methods = yaml.safe_load(Path("out/methods.yaml").read_text())
    assert {name: own["selector"]["_target_"].rpartition(".")[2] for name, own in methods.items()} == expected


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        (["methods=[greedy]"], "'greedy' is none of"),
        (["methods=[]"], "methods must be a list of names"),
        ([*OWN, "methods=[picky]"], "method picky: it does not serve csp"),
        (["methods=[a]", "+define.a={pool_size:0}"], "method a: pool_size must be"),
        (["methods=[a]", "+define.a={selector.depth:2}"], "method a: unknown key 'selector.depth'"),
        (["methods=[a]", "+define.a={selector:all,selector.policy:p}"], "method a: its selector has no setting"),
        (["methods=[a]", "+define.a={data:csp_hard}"], "method a: a method cannot set data"),
        (["selector.policy=p"], "selector.policy applies to none of the methods"),
        (["baseline=ppo"], "baseline must be one of all"),
        (["overlap=yes"], "overlap must be one of"),
        (["workers=-1"], "workers must be"),
        (["data=nowhere"], "nowhere: no instance file"),
        (["data=bad/long.txt"], "bad/long.txt, line 3"),
        (["data=bad", "problem=csp"], "none of the 2 instances can be read"),
        (["data=bad/graph.col", "problem=csp"], "add problem=gcp"),
    ],
)
def test_a_fault_ends_with_2_before_any_work(keys, message, capsys):
    write_selector("picky", "Picky")
    Path("bad").mkdir()
    Path("bad/long.txt").write_text("1\n10\n11 2\n")
    Path("bad/graph.col").write_text("p edge 2 1\ne 1 2\n")
    assert main(["evaluate", "count=2", "workers=0", "methods=[all]", "out=out", *keys]) == 2
    assert message in capsys.readouterr().err
    assert not Path("out").exists()


def test_a_run_that_goes_wrong_is_a_row_and_the_rest_go_on(evaluate, capsys):
    write_instances("data", [5, 6, 7, 8])
    Path("data/=broken.txt").write_text("2\n100\n30 x\n")
    write_selector("faulty", "Faulty", raises=6, sleeps=7)
    rows = evaluate(*OWN, "data=data", "methods=[all,faulty]", "hang_limit=1")
    sound = {"'=broken.txt": "unreadable"} | {f"rows_{size}.txt": "optimal" for size in (5, 6, 7, 8)}
    assert statuses(rows, "all") == sound
    assert statuses(rows, "faulty") == sound | {"rows_6.txt": "failed", "rows_7.txt": "hung"}
    printed = capsys.readouterr().out
    for text in ("1 unreadable, 1 failed, 1 hung", "2/5", "†", "ZeroDivisionError", "=broken.txt"):
        assert text in printed


def test_methods_that_solve_another_lp_are_flagged(evaluate, capsys):
    Path("two.txt").write_text("2\n100\n10 1\n45 1\n")
    rows = evaluate("data=two.txt", "methods=[bounded,all]", "+define.bounded={problem.bounded:true}")
    assert [row["lp_disagreement"] for row in rows] == ["true", "true"]
    assert "DISAGREE about the LP value of 1 instance: two.txt" in capsys.readouterr().out


def test_count_opens_only_the_files_that_it_takes(evaluate, monkeypatch):
    write_instances("data", range(5, 15))
    opened, read = set(), colonnade.Source.read
    monkeypatch.setattr(colonnade.Source, "read", lambda path, *rest: opened.add(Path(path).name) or read(path, *rest))
    assert [row["instance"] for row in evaluate("data=data", "count=1", "methods=[all]")] == ["rows_10.txt"]
    assert {name for name in opened if name.endswith(".txt")} == {"rows_10.txt"}


def test_first_calls_are_not_timed(evaluate):
    write_selector("slow", "SlowStarter")
    rows = evaluate(*OWN, "data=csp_easy", "count=1", "methods=[slow]")
    assert float(rows[0]["selection_seconds"]) < 0.3  # its first call sleeps for that long


def test_a_resume_refuses_files_and_policies_that_have_changed(evaluate, capsys):
    write_instances("data", [5])
    write_selector("learned", "Learned", policy=write_policy("policy", k=2))
    keys = [*OWN, "data=data", "methods=[learned]"]
    evaluate(*keys)
    resume = ["evaluate", *keys, "workers=0", "out=out", "resume=true"]
    write_policy("policy", k=3)
    assert main(resume) == 2
    assert "fingerprint.methods.learned" in capsys.readouterr().err
    write_instances("data", [6])
    assert main(resume) == 2
    assert "fingerprint.data" in capsys.readouterr().err


def test_the_command_printed_after_ctrl_c_finishes_the_job(deliver, monkeypatch, capsys):
    write_instances("data", [5, 6])
    write_selector("faulty", "Faulty", diary="diary")
    solve = Worker.solve

    def interrupted(worker, instance, names):
        if instance.index == 1:
            raise KeyboardInterrupt
        return solve(worker, instance, names)

    with monkeypatch.context() as patch:
        patch.setattr(Worker, "solve", interrupted)
        assert main(["evaluate", *OWN, "data=data", "methods=[faulty]", "workers=0", "out=it's é, 1"]) == 130
    (printed,) = re.findall(r"colonnade (evaluate .*)", capsys.readouterr().err)
    Path("diary").unlink()
    assert main(shlex.split(printed)) == 0
    assert {size for size, _ in read_diary()} == {6} and Path("it's é, 1/report.html").exists()


@pytest.mark.slow
@pytest.mark.parametrize(
    ("ending", "workers"), [(signal.SIGKILL, 0), pytest.param(signal.SIGINT, 2, marks=pytest.mark.ray)]
)
def test_a_killed_job_resumes_without_repeating_an_instance(evaluate, deliver, runs, tmp_path, ending, workers):
    write_instances("data", [5, 6, 7, 8])
    diary, gate, journal = tmp_path / "diary", tmp_path / "gate", tmp_path / "out" / "runs.jsonl"
    gate.touch()
    write_selector("faulty", "Faulty", diary=diary, gate=gate, waits=8)
    keys = [*OWN, "data=data", "methods=[faulty,all]"]
    command = [*PYTHON, "-m", "colonnade", "evaluate", *keys, "out=out", f"workers={workers}"]
    with subprocess.Popen(command, env=child_environment(), stderr=subprocess.PIPE, text=True) as job:
        try:
            wait_for(lambda: job.poll() is not None or (journal.exists() and journal.read_text().count("\n") == 3))
            job.send_signal(ending)
            errors = job.communicate(timeout=120)[1]
        finally:
            job.kill()
    assert job.returncode == (130 if ending == signal.SIGINT else -ending), errors
    assert ("resume=true" in errors) == (ending == signal.SIGINT)
    killed = wait_for(lambda: (run := runs().get("out")) and run.info.status == "KILLED" and run)
    done = {entry["instance"]: entry["runs"] for entry in map(json.loads, journal.read_text().splitlines())}

    gate.unlink()
    diary.unlink()
    with journal.open("a") as torn:
        torn.write('{"instance":"rows_8.txt","runs":{"fau')
    rows = evaluate(*keys, "resume=true")
    assert {size for size, _ in read_diary()} == {8}
    assert Counter((row["instance"], row["method"], row["status"]) for row in rows) == Counter(
        (f"rows_{size}.txt", method, "optimal") for size in (5, 6, 7, 8) for method in ("faulty", "all")
    )
    assert float(rows[0]["seconds"]) == done["rows_5.txt"]["faulty"]["seconds"]
    deliver()
    assert set(runs()) == {"out", "faulty", "all"}
    assert (runs()["out"].info.run_id, runs()["out"].info.status) == (killed.info.run_id, "FINISHED")


@pytest.mark.ray
@pytest.mark.slow
def test_workers_that_crash_or_freeze_cost_only_their_run(evaluate, monkeypatch, tmp_path):
    from colonnade.evaluation import ray_workers

    write_instances("data", [5, 6, 7, 8, 9])
    write_selector("faulty", "Faulty", diary=tmp_path / "diary", freezes=5, crashes=7)
    skipped = 0

    def now():
        """The driver's clock races while a worker is frozen."""
        nonlocal skipped
        skipped += 3600 * any(psutil.pid_exists(pid) for rows, pid in read_diary() if rows == 5)
        return time.monotonic() + skipped

    monkeypatch.setattr(ray_workers, "time", SimpleNamespace(monotonic=now))
    monkeypatch.setattr(ray_workers, "_START_SECONDS", math.inf)
    rows = evaluate(*OWN, "data=data", "methods=[faulty,all]", "hang_limit=60", workers=1)

    sound = {f"rows_{size}.txt": "optimal" for size in range(5, 10)}
    assert statuses(rows, "all") == sound
    assert statuses(rows, "faulty") == sound | {"rows_5.txt": "hung", "rows_7.txt": "crashed"}
    method = colonnade.method("selector=all")
    assert iterations(rows, "all") == [method.run(colonnade.load(f"data/{name}")).result().iterations for name in sound]
    assert os.getpid() not in {pid for _, pid in read_diary()}
