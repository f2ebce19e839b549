"""A job file's small keys."""

import csv
from pathlib import Path

from colonnade.cli import main
from colonnade.evaluation.report import plots
from colonnade.tracking import job as tracking


def test_small_is_refused_for_a_job_without_small_keys(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    Path("job.yaml").write_text("command: generate\nkeys: [out=files]\n")
    assert main(["submit", "job.yaml", "--here", "--small"]) == 2
    assert "no small settings" in capsys.readouterr().err and not Path("files").exists()


def test_a_job_runs_here_with_its_small_keys_under_those_of_the_command(tmp_path, monkeypatch, capsys):
    for delivery in ("_start_sender", "_await_delivery"):  # seconds a job, and tested with tracking
        monkeypatch.setattr(tracking, delivery, lambda *_: None)
    monkeypatch.setattr(plots, "draw_all", lambda summary: [])
    monkeypatch.chdir(tmp_path)
    Path("job.yaml").write_text("command: evaluate\nkeys: [count=50]\nsmall: [count=10, data=csp_hard]\n")
    command = ["submit", "job.yaml", "--here", "--small"]
    assert main([*command, "workers=0", "data=csp_easy", "methods=[compact,greedy_m]", "out=table"]) == 0
    with Path("table/results.csv").open(newline="", encoding="utf-8") as file:
        assert [row["method"] for row in csv.DictReader(file)].count("compact") == 10
    assert main([*command, "--detach"]) == 2
    assert "--here" in capsys.readouterr().err
