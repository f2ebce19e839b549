"""docs/results.md is what the stored rows give, and the rows are what the job files give."""

import csv
import re
from pathlib import Path

import pytest

import colonnade
from benchmarks.common import ratio
from benchmarks.results import inputs, page, rows
from benchmarks.results.measure import job_names, kept
from colonnade.config.job_file import JobFile
from colonnade.errors import ConfigError, InputError
from colonnade.evaluation.report import plots
from colonnade.policies.folder import Policy
from colonnade.selectors.learned import SHIPPED
from colonnade.tracking.registry import policy_digest
from tests.evaluation.parts import write_instances
from tests.evaluation.test_seeds import policies  # noqa: F401


def test_the_page_is_what_the_rows_give():
    assert page.render(rows.read()) == page.FILE.read_text(encoding="utf-8"), "run `make results ARGS=--rewrite`"


def test_a_section_appears_only_with_its_rows():
    jobs = {name: measured for name, measured in rows.read().items() if name != "long_routes"}
    assert "## Learned duals" not in page.render(jobs) and "## Learned duals" in page.render(rows.read())


def test_a_geometric_mean_weighs_instances_alike_and_charges_a_run_that_gave_up():
    def run(method, seconds, statuses):
        fields = {"iterations": [1, 1, 1], "seconds": seconds}
        return {"method": method, "seed": None, "statuses": statuses, "fields": fields}

    runs = [run("tuned", [16, 1, 9], {}), run("new", [1, 2, 3], {"2": "time_limit"})]
    job = page.Job(rows.Measured([], None, {}, {"a": 3}, {}, runs))
    assert (str(job.geometric("new", "tuned")), job.worst("new", "tuned")) == ("*0.50 [0.06, 2.00]", "2.00")
    assert job.solved("new") == "2 of 3"


def test_the_template_holds_no_figure_but_the_papers_own():
    claims, _, text = page.TEMPLATE.read_text(encoding="utf-8").partition("} %}")
    assert "set paper" in claims
    assert set(re.findall(r"\d\.\d+|\d+%|\d,\d{3}", text)) == {"95%"}


def test_the_rows_come_from_the_present_job_files_and_shipped_policies():
    jobs, shipped = rows.read(), {policy_digest(Policy.read(folder)) for folder in SHIPPED.iterdir()}
    assert jobs.keys() <= set(job_names())
    for name, measured in jobs.items():
        keys = JobFile.read(inputs.JOBS / f"{name}.yaml").keys
        (listed,) = (key for key in keys if key.startswith("methods="))
        methods = set(listed.removeprefix("methods=").strip("[]").split(","))
        assert [key for key in measured.keys if not key.startswith("methods=")] == [
            key for key in keys if key != listed
        ]
        assert methods <= {run["method"] for run in measured.runs}, name
        assert re.match(r"[0-9a-f]{40}", measured.commit) and "ortools" in measured.versions
        for method in methods & measured.policies.keys():
            policy = measured.policies[method]
            if any(f"/policies/{method}}}" in key for key in measured.keys):
                assert f"seeds={list(range(len(policy['digests'])))}".replace(" ", "") in inputs.training_keys(method)
            else:
                assert set(policy["digests"]) <= shipped, f"{name}: {method}"


@pytest.mark.usefixtures("policies", "deliver")
def test_stored_rows_give_the_evaluations_own_figures(monkeypatch):
    monkeypatch.setattr(plots, "draw_all", lambda summary: [])
    write_instances("data/more", [17, 18])
    keys = [
        "data=data",
        "methods=[greedy_m,compact,cut]",
        "selector.policy=run",
        "+define.cut={iteration_limit:6}",
        "workers=0",
        "out=out",
    ]
    path = Path("rows.jsonl")
    rows.write({"job": kept(colonnade.evaluate(*keys), keys, ["iterations"])}, path)
    job = page.Job(rows.read(path)["job"])
    for line in csv.DictReader(Path("out/summary.csv").read_text().splitlines()):
        if line["method"] == "cut":
            continue
        found = job.ratio(line["method"], "greedy_m", line["group"]).ratio
        assert [found.value, *found.interval] == [
            float(line[f"iterations_ratio{end}"]) for end in ("", "_low", "_high")
        ]
    assert job.ratio("cut", "greedy_m").plain.startswith("*")
    path.write_bytes(path.read_bytes()[:-9])
    with pytest.raises(InputError, match="damaged"):
        rows.read(path)


def test_only_missing_policies_are_trained_and_a_warm_start_comes_first(monkeypatch):
    trained = []

    def train(*keys, config_dir):
        trained.append(Path(keys[-2].removeprefix("out=")))
        trained[-1].mkdir(parents=True)

    monkeypatch.setattr(colonnade, "train", train)
    (inputs.WORK / "policies/easy_ours").mkdir(parents=True)
    for _ in range(2):
        inputs.prepare([f"selector.policy={inputs.WORK}/policies/{name}" for name in ("easy_ours", "easy_warm")], 0)
    assert [path.stem for path in trained] == ["imitation", "easy_warm"]
    (inputs.WORK / "policies/easy_warm/keys.txt").write_text("train.steps=1")
    with pytest.raises(ConfigError, match="other keys"):
        inputs.prepare([f"{inputs.WORK}/policies/easy_warm"], 0)


def test_a_benchmarks_ratio_charges_a_run_that_gave_up():
    assert ratio([2, 4], [4, 8]) == "0.500 [0.500, 0.500]"
    assert ratio([4, 0.1], [4, 8], [[True, False], [True, True]]) == "*1.000 [1.000, 1.000]"
