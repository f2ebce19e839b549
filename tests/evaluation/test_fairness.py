"""What keeps a comparison from misleading."""

from dataclasses import replace
from pathlib import Path

import pytest
import yaml

from colonnade.cli import main
from colonnade.policies.folder import Policy
from colonnade.selectors import learned
from tests.evaluation.parts import save_policy, write_instances

pytestmark = pytest.mark.usefixtures("no_plots")


def test_single_column_methods_keep_their_one_column(evaluate):
    write_instances("data", [12])
    Path("conf/experiment").mkdir(parents=True)
    Path("conf/experiment/three.yaml").write_text("# @package _global_\nselector: {k: 3}")
    rows = evaluate("--config-dir", "conf", "experiment=three", "data=data", "methods=[dqn,greedy_s,greedy_m]")
    single = {row["method"] for row in rows if row["columns_added"] == row["iterations"]}
    assert single == {"dqn", "greedy_s"}


def test_another_number_of_columns_and_equal_methods_are_pointed_out(evaluate):
    write_instances("data", [12])
    evaluate("data=data", "preset.k=3", "methods=[compact,greedy_m,none]")
    summary = Path("out/summary.md").read_text().replace("\\", "")
    assert "compact takes up to 5 columns a round" in summary and "greedy_m and none have the same settings" in summary
    assert yaml.safe_load(Path("out/methods.yaml").read_text())["compact"]["policy"]["k"] == 5


def test_a_resume_refuses_another_shipped_policy(evaluate, monkeypatch, capsys):
    write_instances("data", [12])
    keys = "data=data", "methods=[compact]"
    evaluate(*keys)
    shipped = Policy.read(learned.SHIPPED / "compact_csp")
    save_policy(replace(shipped, weights={key: -own for key, own in shipped.weights.items()}), "shipped/compact_csp")
    monkeypatch.setattr(learned, "SHIPPED", Path("shipped"))
    assert main(["evaluate", *keys, "workers=0", "out=out", "resume=true"]) == 2
    assert "fingerprint.methods.compact" in capsys.readouterr().err
