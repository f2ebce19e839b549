"""`colonnade reproduce`, on a job file of its own that takes seconds."""

import csv
import json
from pathlib import Path

import pytest

import colonnade
from colonnade.cli import main
from colonnade.config.composition import compose
from colonnade.errors import InputError
from colonnade.jobs import evaluate, train
from colonnade.papers.figures import Figure
from colonnade.papers.recipe import Recipe, names
from tests.training.jobs import in_process  # noqa: F401

OWN = """
title: <b>Mine</b>
instances:
  rolls: {problem: csp, groups: {Easy: {generated: csp_easy, files: [csp/*.txt], count: 4}}}
trainings:
  rule:
    keys: [trainer=compact, trainer.instances=1, data=csp_easy, train.steps=1, validation.count=1, validation.times=1]
evaluations:
  runs: {instances: rolls, methods: {greedy_s: , all: , compact: {selector.policy: "trained:rule"}}}
tables:
  - title: Table 1
    evaluation: runs
    methods: {One: greedy_s, Ten: all, Learned: compact}
    baseline: One
    measures: [rounds, seconds]
    published: {One: [100, 5], Ten: [99, 1]}
"""
RUN = ["reproduce", "mine.yaml", "public=null", "workers=0", "seeds=[0,1]"]


def table(path):
    with Path(path).open(newline="", encoding="utf-8-sig") as file:
        return list(csv.DictReader(file))


@pytest.fixture
def own(in_process):  # noqa: F811
    Path("mine.yaml").write_text(OWN)


def test_the_five_papers_are_shipped():
    assert {"ppo", "dqn", "ffcg", "family", "cge"} <= set(names())


@pytest.mark.parametrize("name", names())
def test_a_shipped_job_has_valid_keys_and_instances(name):
    recipe = Recipe.read(name)
    for training in recipe.trainings.values():
        assert compose("train", [*training.keys, *training.small]).config["out"] is None
    for own in recipe.evaluations.values():
        instances = recipe.instances[own.instances]
        compose("evaluate", [f"problem={instances.problem}", *own.keys, *own.small])
        files, note = instances.files(None, 1, None)
        assert len(files) == len(instances.groups) and note.startswith("Generated")


@pytest.mark.parametrize(("paper", "counts"), [("dqn", [50, 84, 19]), ("dqn_routing", [60, 37]), ("cge", [10] * 10)])
def test_the_public_instances_are_found(data, paper, counts):
    (instances,) = Recipe.read(paper).instances.values()
    files, note = instances.files(data, None, None)
    assert [sum(name.startswith(f"{group}/") for name in files) for group in instances.groups] == counts
    assert note.startswith("Public")


@pytest.mark.usefixtures("own")
def test_the_claims_are_those_of_the_runs_and_a_resume_repeats_no_finished_stage(monkeypatch, capsys):
    with monkeypatch.context() as patch:
        patch.setattr(evaluate, "run", lambda *_, **__: (_ for _ in ()).throw(KeyboardInterrupt))
        assert main([*RUN, "out=job"]) == 130
    monkeypatch.setattr(train, "run", None)
    assert main(["reproduce", "resume=true", "out=job", "trust=true"]) == 0
    assert "Generated instances" in capsys.readouterr().out

    runs = table("job/runs/results.csv")
    rounds = {
        name: sum(int(run["iterations"]) + 1 for run in runs if run["method"] == name) / 4
        for name in ("greedy_s", "all")
    }
    claims = {claim.pop("claim").removeprefix("Table 1: Easy, "): claim for claim in table("job/claims.csv")}
    ratio = claims["iterations of Ten over One"]
    assert float(claims["iterations of One"]["here"]) == pytest.approx(rounds["greedy_s"])
    assert (float(ratio["paper"]), float(ratio["here"])) == pytest.approx((0.99, rounds["all"] / rounds["greedy_s"]))
    assert (ratio["verdict"], claims["seconds of One"]["verdict"]) == ("better", "not comparable")
    assert sum(run["method"] == "compact" for run in runs) == 2 * 4
    assert "<b>Mine" not in Path("job/report.html").read_text()

    claims = colonnade.reproduce("mine.yaml", "small=true", "trained=job", "public=null", "out=small")
    assert set(claims["verdict"]) == {"proves nothing"} and not Path("small/rule").exists()
    assert {figure["instances"] for figure in json.loads(Path("small/figures.json").read_text())["figures"]} == {2}


@pytest.mark.usefixtures("own")
@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ([], "name a paper"),
        (["pop"], "did you mean ppo"),
        (["mine.yaml", "public=."], "public=null for generated ones"),
    ],
)
def test_a_slip_leaves_no_folder(capsys, arguments, message):
    assert main(["reproduce", *arguments, "out=job"]) == 2
    assert message in capsys.readouterr().err and not Path("job").exists()


@pytest.mark.usefixtures("own")
def test_a_resume_runs_no_class_that_a_job_file_in_the_folder_names(monkeypatch, capsys):
    with monkeypatch.context() as patch:
        patch.setattr(train, "run", lambda *_: (_ for _ in ()).throw(KeyboardInterrupt))
        assert main([*RUN, "out=job"]) == 130
    Path("mine.yaml").write_text(OWN.replace("[trainer=compact,", "[trainer=compact, +reward._target_=planted.Reward,"))
    Path("planted.py").write_text("open('ran', 'w')")
    monkeypatch.syspath_prepend(".")
    assert main(["reproduce", "resume=true", "out=job"]) == 2
    assert "trust=true" in capsys.readouterr().err and not Path("ran").exists()


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("[100, 5]", "[100]", "2 columns, and 1 figures of One"),
        ("baseline: One", "baseline: Once", "did you mean One"),
        ("[rounds, seconds]", "[rounds, secs]", "a measure of Table 1"),
        ("tables:", "tabels:", "tabels"),
        ("  runs: {", "  ../runs: {", "cannot be the name of a folder"),
    ],
)
def test_a_faulty_job_file_is_refused(tmp_path, old, new, message):
    (tmp_path / "mine.yaml").write_text(OWN.replace(old, new))
    with pytest.raises(InputError, match=message):
        Recipe.read(str(tmp_path / "mine.yaml"))


@pytest.mark.parametrize(
    ("over", "interval", "verdict"),
    [
        ("base", (0.7, 0.9), "consistent"),
        ("base", (0.6, 0.7), "better"),
        ("base", (0.9, 1.0), "worse"),
        (None, (0.9, 1.0), "higher"),
        ("base", (None, None), "too few instances"),
    ],
)
def test_a_verdict_needs_the_whole_interval(over, interval, verdict):
    assert Figure("T", "m", "g", "iterations", over, 0.8, 0.85, *interval, 10, False).verdict() == verdict
