"""docs/results.md is what the stored figures give, and those fit the job files."""

import json
import re
from dataclasses import asdict
from pathlib import Path

import pytest

from benchmarks.results import page
from colonnade.errors import ConfigError
from colonnade.papers.figures import Figure
from colonnade.papers.recipe import Recipe


def test_the_page_is_what_the_rows_give():
    assert page.render() == page.FILE.read_text(encoding="utf-8"), "run `make results`"


def test_the_template_holds_no_figure_of_its_own():
    text = re.sub(r"{{.*?}}|{%.*?%}", "", page.TEMPLATE.read_text(encoding="utf-8"), flags=re.DOTALL)
    assert set(re.findall(r"\d\.\d+|\d+%|\d,\d{3}", text)) == {"95%"}


@pytest.mark.parametrize("path", sorted(page.ROWS.glob("*.jsonl")), ids=lambda path: path.stem)
def test_the_rows_have_the_cells_of_the_present_job_file(path, monkeypatch):
    monkeypatch.chdir(page.FILE.parents[1])
    stored = page.Reproduction(path)
    recipe = Recipe.read(stored.record["paper"])
    cells = {
        (table.title, method, group, measure)
        for table in recipe.tables
        for method in table.methods
        for group in recipe.groups_of(table)
        for measure in table.measures
    }
    assert {(each.table, each.method, each.group, each.measure) for each in stored.figures} == cells
    assert re.match(r"[0-9a-f]{40}", stored.record["commit"]) and "ortools" in stored.record["versions"]


def test_a_full_reproduction_is_kept_and_a_small_one_is_not(tmp_path):
    figure = Figure("Table 1", "PPO", "Easy", "rounds", "Greedy", 0.86, 0.875, 0.8, 0.9, 12, False)
    record = {"paper": "ppo", "small": False, "figures": [asdict(figure)]}
    Path(tmp_path, "figures.json").write_text(json.dumps(record))
    page.keep(tmp_path, tmp_path)
    assert page.Reproduction(tmp_path / "ppo.jsonl").find("Table 1", "PPO", "rounds") == [figure]
    Path(tmp_path, "figures.json").write_text(json.dumps(record | {"small": True}))
    with pytest.raises(ConfigError, match="small run"):
        page.keep(tmp_path, tmp_path)
