"""`colonnade study`: its split, its verdict and its stages."""

import json
import shutil
from pathlib import Path

import numpy as np
import pytest

import colonnade
from colonnade.cli import main
from colonnade.config.composition import compose
from colonnade.config.study import shared_keys, split_for_study
from colonnade.evaluation.verdict import Comparison, Trained, Verdict
from colonnade.jobs.study import budget, stages
from examples.assignment import AssignmentType
from tests.evaluation.parts import write_instances
from tests.evaluation.test_report import run, summarise

pytestmark = pytest.mark.usefixtures("deliver", "no_plots")
TUNED = [20, 35, 40, 50, 80, 90]


def contents(folder):
    splits = split_for_study(compose("study", [f"data={folder}"]).config, [])
    return [[each.content.data for each in own] for own in (splits.training, splits.validation, splits.test)]


def test_the_split_keeps_one_form_of_each_instance_and_ignores_names():
    write_instances("data", range(3, 21))
    first = contents("data")
    assert [*map(len, first)] == [9, 3, 6] and len({data for own in first for data in own}) == 18
    for place, file in enumerate(sorted(Path("data").iterdir())):
        count, roll, *rows = file.read_text().splitlines()
        file.rename(f"data/a{99 - place}.txt")
        Path(f"data/twin{place}.txt").write_text("\n".join([count, roll, *rows[::-1]]))
    assert contents("data") == first


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        (["count=14"], "needs 15 different instances, and has 14"),
        (["minutes=0.5"], "so a study needs minutes=2 or more"),
        (["time_limit=1e-9"], "are not solved within 1e-09 s"),
        (["seeds=[0]"], "two or more"),
        (["data=[data,csp_easy]"], "either generated sets or"),
    ],
)
def test_a_study_that_cannot_answer_is_refused_and_leaves_no_folder(capsys, monkeypatch, keys, message):
    monkeypatch.setattr(budget, "_LEAST_SOLVES", 0)
    write_instances("data", range(3, 18))
    assert main(["study", "data=data", "out=out", *keys]) == 2
    assert message in capsys.readouterr().err and not Path("out").exists()


def test_the_stages_get_the_keys_that_hold_for_them():
    job = compose("study", ["data=x", "minutes=3", "problem.kerf=2", "pool_size=9", "cluster.wait=1", "selector=all"])
    later = ["problem=csp", "problem.kerf=2", "pool_size=9"]
    assert [*shared_keys(job, tuned=True)] == later and [*shared_keys(job, tuned=False)] == [*later, "selector=all"]


def verdict(learned, untrained, tuned=TUNED):
    summary = summarise(tuned=tuned, learned=learned, untrained=untrained)
    ratios = (Comparison.of(summary, "learned", other) for other in ("tuned", "untrained"))
    return Verdict({"duals": Comparison(0.3, 0.2, 0.4)}, [Trained("duals", "", *ratios)], len(tuned))


HALF = [each // 2 for each in TUNED]
AT_LIMIT = run(90, "time_limit")


@pytest.mark.parametrize(
    ("arguments", "begins"),
    [
        ((HALF, TUNED), "Yes: learned duals take 0.50"),
        ((HALF, TUNED, [*TUNED[:-1], AT_LIMIT]), "Yes"),
        ((HALF, HALF), "No: learned duals take 0.50"),
        (([5, 5, 5, 5, 80, 160], TUNED), "Not within this budget"),
        (([1, 1, 1, 1, 1, AT_LIMIT], TUNED), "Undecided"),
        (([1, 1, 1, 1, 1, {"status": "failed", "note": ""}], TUNED), "Undecided"),
        (([1, 1, 1, 1, 1, run(1, lp=11.0)], TUNED), "Undecided"),
    ],
)
def test_only_a_clear_gain_over_both_tuned_and_the_untrained_network_pays(arguments, begins):
    found = verdict(*arguments).as_dict()
    assert found["sentence"].startswith(begins) and found["pays"] == begins.startswith("Yes")


def test_without_headroom_the_answer_is_no_and_without_an_oracle_there_is_none():
    assert Verdict({"duals": Comparison(0.9, 0.8, 1.0), "columns": None}, [], 0).sentence.startswith("No: even")
    assert Verdict({"duals": Comparison(0.7, 0.4, 1.1)}, [], 0).sentence.startswith("Undecided")
    assert Verdict({"duals": None}, [], 0).sentence.startswith("Undecided")


@pytest.mark.slow
@pytest.mark.ray
def test_an_interrupted_study_of_own_objects_resumes_trains_both_networks_and_tests_on_unseen_ones(monkeypatch, caplog):
    kind = AssignmentType()
    sources = [kind.generate(np.random.default_rng(seed), agents=3, jobs=9) for seed in range(15)]
    problems = [kind.load(colonnade.Source("", content)) for content in sources]
    monkeypatch.setattr(Comparison, "leaves_room", True)
    monkeypatch.setattr(stages, "fitting", lambda seconds, each, least, most: least)
    monkeypatch.setattr(stages, "_TUNING_SHARE", 0)
    monkeypatch.setattr(stages, "_LEAST_TRIALS", 2)

    def interrupt(*_, **__):
        raise KeyboardInterrupt

    with monkeypatch.context() as patch, pytest.raises(KeyboardInterrupt):
        patch.setattr("colonnade.jobs.evaluate.write_report", interrupt)
        colonnade.study("minutes=30", "workers=0", "seeds=[0,1]", "out=out", problems=problems)
    assert caplog.text.count("To resume") == 1 and "colonnade study resume=true" in caplog.text
    trials = Path("out/tuning/trials.csv").read_text()

    shutil.copytree("out", "forged")
    Path("forged/tuning/preset.yaml").write_text("stabilizer._target_: os.getcwd\n")
    with pytest.raises(colonnade.ConfigError, match="names code that the study does not"):
        colonnade.study("resume=true", "out=forged", problems=problems)

    found = colonnade.study("resume=true", "out=out", problems=problems)
    assert Path("out/tuning/trials.csv").read_text() == trials
    assert json.loads(Path("out/verdict.json").read_text()) | {"folder": str(Path("out").resolve())} == found
    assert [each["decides"] for each in found["trained"]] == ["duals", "columns"] and found["tested"] == 6
    assert found["sentence"] in Path("out/report.html").read_text() and not found["pays"]
    tested, chosen = (
        {line.partition(",")[0] for line in Path(f"out/{stage}/results.csv").read_text().splitlines()[1:]}
        for stage in ("test", "headroom")
    )
    assert len(tested) == 6 and not tested & chosen
    assert colonnade.study("resume=true", "out=out", problems=problems) == found
