import csv
import errno
import io
import json
import os
import subprocess
import sys
from collections import Counter
from itertools import combinations
from pathlib import Path

import pytest

from benchmarks.common import configured
from colonnade.cg.problem import Plan
from colonnade.cli import main
from colonnade.commands import solve_files
from colonnade.errors import ConfigError
from tests.problems.cases import all_cases

TEXTBOOK = "4\n100\n45 97\n36 610\n31 395\n14 211\n"
"""Chvátal's example: the LP needs 452.25 rolls."""
ODD_CYCLE = "3 3\n2 2 1 2\n2 2 2 3\n2 2 1 3\n"
CONTRACT = "status lp_objective lower_bound iterations pricing_calls columns_added seconds "
CONTRACT += "integer_objective integer_proven solution"


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("orders.txt").write_text(TEXTBOOK)


@pytest.fixture
def solve(capfd):
    def run(*arguments):
        return main(["solve", *arguments]), *capfd.readouterr()

    return run


@pytest.fixture
def report(solve):
    def run(*arguments):
        code, out, err = solve(*arguments, "--json")
        assert code == 0, err
        return json.loads(out, parse_constant=pytest.fail)

    return run


def table(path):
    with Path(path).open(encoding="utf-8-sig", newline="") as file:
        return list(csv.DictReader(file))


def test_json_holds_the_contract_and_a_plan_that_meets_the_orders(report):
    fields = report("orders.txt")
    assert list(fields)[:10] == CONTRACT.split()
    assert (fields["status"], fields["integer_objective"], fields["integer_proven"]) == ("optimal", 453, True)
    assert fields["lp_objective"] == pytest.approx(452.25) == fields["lower_bound"]
    cut = Counter()
    for record in fields["solution"]["records"]:
        assert sum(record["pieces"]) + record["waste"] == 100
        cut.update(record["pieces"] * record["rolls"])
    assert cut == {45: 97, 36: 610, 31: 395, 14: 211}


def test_a_limit_gives_its_status_and_still_a_plan(report):
    late = report("orders.txt", "time_limit=1e-9")
    assert (late["status"], late["lower_bound"], late["integer_proven"]) == ("time_limit", None, False)
    assert late["integer_objective"] >= 453
    assert report("orders.txt", "preset=paper", "iteration_limit=0")["status"] == "iteration_limit"


def test_integer_none_stops_at_the_lp(report):
    fields = report("integer=none", "orders.txt")
    assert (fields["integer_objective"], fields["integer_proven"], fields["solution"]) == (None, False, None)


def test_infeasible_instances_say_why_and_write_no_plan(solve, report):
    Path("cycle.txt").write_text(ODD_CYCLE)
    Path("bare.txt").write_text("3 2\n2 2 1 2\n2 1 1\n")
    fields = report("bare.txt", "problem=spp")
    assert (fields["status"], fields["lp_objective"]) == ("infeasible", None)
    assert "row 3" in fields["infeasible_reason"]
    code, out, err = solve("cycle.txt", "problem=spp", "--plan", "plan.csv")
    assert code == 1 and "infeasible: no integer combination" in out
    assert "plan.csv was not written" in err and not Path("plan.csv").exists()


def test_the_summary_and_the_files_agree(solve):
    code, out, _ = solve("orders.txt", "--plan", "p.json", "--plan", "p.csv", "--plan", "p.PNG", "--trace", "t.csv")
    assert code == 0 and "452.25, optimal" in out and "453, proven optimal" in out
    fields = json.loads(Path("p.json").read_text())
    records = fields["solution"]["records"]
    assert [{key: json.loads(cell) for key, cell in line.items()} for line in table("p.csv")] == records
    shown = [line.split() for line in out.splitlines()]
    assert all(list(map(str, [record["rolls"], *record["pieces"], record["waste"]])) in shown for record in records)
    assert Path("p.PNG").read_bytes().startswith(b"\x89PNG")
    trace = table("t.csv")
    assert len(trace) == fields["iterations"] + 1
    assert float(trace[-1]["upper_bound"]) == fields["lp_objective"]


@pytest.mark.parametrize("case", {case.problem_type.name: case for case in all_cases()}.values(), ids=str)
def test_every_problem_gives_a_plan_that_passes_its_check_after_json(case, report):
    source = case.source(0)
    Path(source.name).write_bytes(source.data)
    fields = report(source.name, f"problem={case.problem_type.name}", "--plan", "plan.csv")
    problem = configured(f"problem={case.problem_type.name}")[0].load(source)
    assert problem.check(Plan(**fields["solution"])) == fields["integer_objective"]
    assert len(table("plan.csv")) == len(fields["solution"]["records"])


def test_names_stay_text_in_a_spreadsheet_and_a_picture(report):
    names = ["=1+1", "@SUM(A1)", "-2", 'a,"b"\nc', "宇野"]
    Path("p.csv").write_bytes(solve_files.plan_csv(Plan("x", [{"id": name, "all": [name], "n": -2} for name in names])))
    lines = table("p.csv")
    assert [line["id"] for line in lines] == ["'=1+1", "'@SUM(A1)", "'-2", *names[3:]]
    assert [(json.loads(line["all"]), line["n"]) for line in lines] == [([name], "-2") for name in names]
    Path("n=$\\frac$ <b>.txt").write_text(TEXTBOOK)
    assert report("n=$\\frac$ <b>.txt", "--plan", "p.svg")["instance"] == "n=$\\frac$ <b>.txt"
    assert "<b>" not in Path("p.svg").read_text()


@pytest.mark.parametrize(
    ("content", "arguments", "message"),
    [
        (None, [], "bad.txt: cannot be read: No such file"),
        ("", [], "bad.txt: the file is empty"),
        ("Dear supplier,\n", [], "fits no known problem"),
        ("2\n100\n45 97\n36 many\n", ["problem=csp"], "bad.txt, line 4"),
        ("2\n100\n45 97\n136 610\n", [], "bad.txt, line 4: the piece of width 136 is longer than the roll"),
        (TEXTBOOK, ["time_limt=5"], "unknown key 'time_limt' (did you mean time_limit?)"),
        (TEXTBOOK, ["integer=best"], "integer must be one of auto"),
        (TEXTBOOK, ["integer=exact"], "needs a list of all columns"),
        (TEXTBOOK, ["time_limit=-1"], "time_limit must be a positive number"),
        (TEXTBOOK, ["seed=x"], "seed must be a whole number"),
        (TEXTBOOK, ["orders.txt"], "takes one file"),
        (TEXTBOOK, ["integer=none", "--plan", "p.csv"], "integer=none gives no plan"),
    ],
)
def test_bad_input_exits_with_2_and_names_the_cause(solve, content, arguments, message):
    if content is not None:
        Path("bad.txt").write_text(content)
    code, out, err = solve("bad.txt", "--json", *arguments)
    assert (code, out) == (2, "")
    assert message in err and "Traceback" not in err


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("--plan old.csv", "add --overwrite"),
        ("--trace old.csv", "add --overwrite"),
        ("--plan orders.csv --overwrite", "the instance itself"),
        ("--plan folder.csv --overwrite", "not a regular file"),
        ("--plan nowhere/p.csv", "no folder nowhere"),
        ("--plan p.xlsx", "must end in"),
        ("--plan p.csv --trace ./p.csv", "named twice"),
        (f"--plan {'p' * 250}.csv", "cannot be written"),
    ],
    ids=lambda value: value[:30],
)
def test_bad_paths_are_refused_before_solving(solve, monkeypatch, arguments, message):
    monkeypatch.setattr("colonnade.commands.solve._solve", lambda *_: pytest.fail("it began to solve"))
    Path("old.csv").write_text("mine")
    Path("orders.csv").write_text(TEXTBOOK)
    Path("folder.csv").mkdir()
    before = sorted(Path().iterdir())
    code, _, err = solve("orders.csv", *arguments.split())
    assert code == 2 and message in err
    assert sorted(Path().iterdir()) == before and Path("old.csv").read_text() == "mine"


def test_only_overwrite_replaces_a_file_even_one_that_appeared_meanwhile(solve):
    Path("old.csv").write_text("mine")
    with pytest.raises(ConfigError, match="appeared while solving"):
        solve_files.write(Path("old.csv"), "plan", overwrite=False)
    assert solve("orders.txt", "--plan", "old.csv", "--overwrite")[0] == 0
    assert sum(int(line["rolls"]) for line in table("old.csv")) == 453


def test_cfg_and_help_need_no_file(solve, capfd):
    code, out, _ = solve("--cfg", "job", "problem=gcp", "integer=dive")
    assert code == 0 and "colonnade.problems.gcp" in out and "dives: 30" in out
    assert solve()[0] == 2
    with pytest.raises(SystemExit, match="0"):
        solve("--help")
    assert "time_limit=SECONDS" in capfd.readouterr().out


def test_a_users_chatty_problem_without_plans_gives_clean_json(solve, monkeypatch):
    Path("conf/problem").mkdir(parents=True)
    Path("conf/problem/mine.yaml").write_text("_target_: chatty.Mine\n")
    Path("chatty.py").write_text(
        "from types import SimpleNamespace\n"
        "from tests.cg.integer.listed import odd_cycle\n"
        "class Mine:\n"
        "    def load(self, source):\n"
        "        print('loading')\n"
        "        p = odd_cycle(1)\n"
        "        return SimpleNamespace(name='mine', rows=p.rows, price=p.price, initial_columns=p.initial_columns)\n"
    )
    monkeypatch.syspath_prepend(Path.cwd())
    arguments = "orders.txt", "--config-dir", "conf", "problem=mine", "--json"
    code, out, err = solve(*arguments)
    assert (code, json.loads(out)["lp_objective"], json.loads(out)["solution"]) == (0, pytest.approx(3), None)
    assert "loading" in err
    assert "has no plans" in solve(*arguments, "--plan", "p.csv")[2]


def test_a_terminal_gets_a_progress_line_and_the_same_answer(report, monkeypatch):
    class Terminal(io.StringIO):
        def isatty(self):
            return True

    arguments = "orders.txt", "preset=paper", "selector=random_s", "seed=3"
    quiet = report(*arguments)
    monkeypatch.setenv("TERM", "xterm")
    monkeypatch.setattr(sys, "stderr", terminal := Terminal())
    watched = report(*arguments)
    assert "best plan 453, bound 453, gap 0%" in terminal.getvalue()
    assert (watched["iterations"], watched["solution"]) == (quiet["iterations"], quiet["solution"])


@pytest.mark.parametrize("edges", [list(combinations(range(1, 61), 2)), [(1, 2000)]], ids=["long", "wide"])
def test_a_plan_takes_at_most_a_screen(solve, monkeypatch, edges):
    monkeypatch.setenv("COLUMNS", "100")
    monkeypatch.setenv("LINES", "24")
    Path("g.col").write_text(f"p edge {edges[-1][1]} {len(edges)}\n" + "".join(f"e {u} {v}\n" for u, v in edges))
    lines = solve("g.col", "preset=paper")[1].splitlines()
    assert len(lines) <= 24 and all(len(line.rstrip()) <= 100 for line in lines if not line.startswith("read as"))
    assert sum("--plan plan.csv" in line for line in lines) == 1 and "proven optimal" in lines[-1]
    assert "--plan" not in solve("orders.txt")[1]


@pytest.mark.parametrize("number", [errno.ENOSPC, errno.EDQUOT])
@pytest.mark.parametrize("failing", ["os.fsync", "tempfile.NamedTemporaryFile", "colonnade.commands.solve._solve"])
def test_a_full_disk_ends_in_one_line_with_the_remedy(solve, monkeypatch, number, failing):
    def fail(*_, **__):
        raise OSError(number, os.strerror(number))

    with monkeypatch.context() as patch:
        patch.setattr(failing, fail)
        code, _, err = solve("orders.txt", "--plan", "p.csv")
    assert (code, len(err.splitlines())) == (2, 1) and "free some space" in err
    assert ("p.csv" in err) == ("_solve" not in failing)


def test_sigterm_gives_the_best_result_so_far():
    script = (
        "import os, time, colonnade.cli, colonnade.selectors.heuristics as rules\n"
        "rules.Greedy.choose = lambda *_: os.kill(os.getpid(), 15) or time.sleep(60)\n"
        "colonnade.cli.run()"
    )
    command = [sys.executable, "-c", script, "solve", "orders.txt", "preset=paper", "--json"]
    done = subprocess.run(command, capture_output=True, text=True, check=False)
    fields = json.loads(done.stdout)
    assert (done.returncode, fields["status"]) == (130, "interrupted") and "Traceback" not in done.stderr
    assert fields["lower_bound"] < 452.25 < fields["lp_objective"]


def test_a_small_solve_imports_nothing_heavy():
    script = "import sys; from colonnade.cli import main; main(sys.argv[1:]); print(*sys.modules)"
    command = [sys.executable, "-c", script, "solve", "orders.txt"]
    out = subprocess.run(command, capture_output=True, text=True, check=True).stdout
    assert "453, proven optimal" in out
    heavy = {"ray", "torch", "mlflow", "matplotlib", "pandas", "scipy.linalg", "ortools.sat.python.cp_model_helper"}
    assert not heavy & set(out.split())
