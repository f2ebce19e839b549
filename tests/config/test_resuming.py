"""A resume runs the stored config, and no code that the user has not named or trusted."""

import csv
import json
import shutil
import sys
from pathlib import Path

import pytest

import colonnade
from colonnade.cli import main
from colonnade.config.resuming import job_of
from colonnade.config.variants import swept_options
from colonnade.evaluation.report import plots
from colonnade.jobs.folder import open_folder
from colonnade.jobs.sweep import TrialPlanner
from colonnade.jobs.train.records import MAY_CHANGE
from colonnade.selectors.learned import SHIPPED
from colonnade.sweeps.settings import SweepSettings
from colonnade.tracking import job as tracking

RESUME = ["resume=true", "out=job"]
OWN_SELECTOR = """
from pathlib import Path
Path("imported").touch()

class First:
    def choose(self, state):
        return [0]
"""


@pytest.fixture(autouse=True)
def workplace(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.delenv("MLFLOW_TRACKING_URI", raising=False)
    for delivery in ("_start_sender", "_await_delivery"):
        monkeypatch.setattr(tracking, delivery, lambda *_: None)
    monkeypatch.setattr(plots, "draw_all", lambda summary: [])
    write("planted.py", OWN_SELECTOR)
    yield
    sys.modules.pop("planted", None)


def write(name, text):
    Path(name).parent.mkdir(parents=True, exist_ok=True)
    Path(name).write_text(text)


def begin(command, *keys, config_dir=None):
    """Stores a job, or resumes it, without doing its work."""
    job = job_of(command, [*keys, "out=job"], config_dir)
    job = job.with_variants(swept_options(job.config.get("sweep", {}).get("space"), job))
    with open_folder(job, job.config, MAY_CHANGE):
        return job


def edit(change):
    record = json.loads(Path("job/job.json").read_text())
    change(record)
    write("job/job.json", json.dumps(record))


def forget_runs(folder="job"):
    """Returns the rows of an evaluation, and drops all but its first instance."""
    with Path(folder, "results.csv").open() as file:
        rows = [(row["instance"], row["method"], row["iterations"]) for row in csv.DictReader(file)]
    journal = Path(folder, "runs.jsonl")
    journal.write_text(journal.read_text().splitlines(keepends=True)[0])
    return rows


def test_an_evaluation_resumes_with_no_key_from_another_folder_after_its_yaml_is_gone(tmp_path, monkeypatch):
    assert main(["generate", "data=csp_easy", "count=2", "out=files"]) == 0
    shutil.copytree(SHIPPED / "compact_csp", "policy")
    write("own.yaml", "selector: diverse_m\npool_size: 17")
    define = "define: {mine: {selector.policy: policy}, wide: {preset: own.yaml}}"
    write("conf/experiment/own.yaml", f"# @package _global_\nmethods: [mine, wide]\ndata: files/*.txt\n{define}")
    assert main(["evaluate", "--config-dir=conf", "experiment=own", "workers=0", "out=job"]) == 0
    whole = forget_runs()
    shutil.rmtree("conf")
    Path("own.yaml").unlink()
    monkeypatch.chdir(tmp_path.parent)
    assert main(["evaluate", "resume=true", f"out={tmp_path / 'job'}"]) == 0
    assert forget_runs(tmp_path / "job") == whole and len(whole) == 4
    assert main(["evaluate", "resume=true", f"out={tmp_path / 'job'}", f"data={tmp_path.name}/files/*.txt"]) == 0
    assert json.loads((tmp_path / "job/job.json").read_text())["version"] == colonnade.__version__


def test_a_training_keeps_its_config_and_what_an_earlier_resume_changed():
    keys = ["experiment=quickstart", "preset.k=3", "stabilizer=smoothing", "cluster.address=127.0.0.1:1"]
    began = begin("train", *keys).config
    assert begin("train", *keys, "resume=true").config == began | {"resume": True}
    begin("train", "resume=true", "train.steps=99", "resources=two_learners")
    now = job_of("train", RESUME).config
    assert (now["train"]["steps"], now["resources"]["learners"], now["cluster"]["address"]) == (99, 2, None)
    free = dict.fromkeys(("train", "resources", "cluster", "resume"))
    assert now | free == began | free


@pytest.mark.parametrize(
    ("key", "message"),
    [
        ("pool_size=11", "pool_size is 11 and the job began with 10"),
        ("trainer=dqn", "trainer is dqn and the job began with ppo"),
        ("experiment=quickstart", "experiment is quickstart and the job began with unset"),
        ("preset=tuned", "preset is tuned and the job began with paper"),
        ("pool_sise=10", "did you mean pool_size"),
    ],
)
def test_another_setting_is_refused(key, message):
    begin("train")
    with pytest.raises(colonnade.ConfigError, match=message):
        begin("train", "resume=true", key)


def test_seeds_and_trials_of_a_resume_get_the_configs_that_they_had():
    write("conf/stabilizer/own.yaml", "_target_: colonnade.cg.stabilizers.Smoothing\nweight: 0.25")
    space = ["+sweep.space.stabilizer=[none,own]", "+sweep.space.preset.k=[2,3]"]
    began = begin("sweep", *space, "trainer.warm_start=runs/${seed}", config_dir="conf")
    shutil.rmtree("conf")
    setting = {"stabilizer": "own", "preset.k": 3}
    then, now = (
        TrialPlanner(job, SweepSettings.from_config(job.config)).config(setting, seed=7)
        for job in (began, job_of("sweep", RESUME))
    )
    assert now == then | {"resume": True}
    assert (now["stabilizer"]["weight"], now["trainer"]["warm_start"]) == (0.25, "runs/7")
    assert now["validation"]["baselines"]["greedy_m"]["k"] == 3


def test_a_key_that_was_added_after_the_job_began_gets_its_default():
    begin("train")
    edit(lambda record: (record["config"].pop("ties"), record["config"]["validation"].pop("times")))
    config = begin("train", "resume=true").config
    assert (config["ties"], config["validation"]["times"]) == ("first", 5)


PLANTED = {"_target_": "planted.First"}


@pytest.mark.parametrize(
    "change",
    [
        lambda record: record["config"].update(problem=PLANTED),
        lambda record: record["config"]["stabilizer"].update(PLANTED),
        lambda record: record["config"]["trainer"].update(lr=[PLANTED]),
        lambda record: record["config"]["reward"].update(_target_="colonnade.config.resuming.os.getcwd"),
        lambda record: record["config"]["reward"].update(_target_="${data}"),
        lambda record: record["config"]["selector"].update(trust=True),
        lambda record: record["config"]["sweep"]["space"].update({"reward._target_": ["planted.First"]}),
        lambda record: record["config"].update(data="${oc.env:HOME}"),
        lambda record: record["recipe"]["interpolations"].update(reward="${oc.${data}:'{}'}"),
        lambda record: record["recipe"]["variants"].update({"reward=own": {"reward": PLANTED}}),
        lambda record: record["recipe"]["methods"].update(mine={"selector": PLANTED}),
        lambda record: record.update(format_version=2, recipe={}) or record["config"].update(reward=PLANTED),
    ],
)
def test_a_stored_job_runs_no_code_by_itself(change, capsys):
    begin("sweep", "+sweep.space.trainer.lr=[0.1]")
    assert job_of("sweep", RESUME).stored
    edit(change)
    assert main(["sweep", *RESUME]) == 2
    assert "trust=true" in capsys.readouterr().err and not Path("imported").exists()


@pytest.mark.parametrize("key", ["cluster", "fingerprint"])
def test_the_keys_that_a_resume_does_not_take_import_nothing(key):
    begin("train")
    edit(lambda record: record["config"].update({key: PLANTED | {"path": "a"}}))
    edit(lambda record: record["recipe"].update(working_folder="/elsewhere"))
    assert job_of("train", RESUME).stored and not Path("imported").exists()


def test_own_code_resumes_once_it_is_named_or_trusted_and_the_printed_line_works(capsys, monkeypatch):
    write("conf/selector/first.yaml", "_target_: planted.First")
    keys = ["methods=[first]", "data=csp_easy", "count=2", "workers=0", "iteration_limit=2", "out=job"]
    with monkeypatch.context() as interrupted:
        interrupted.setattr(plots, "draw_all", lambda summary: (_ for _ in ()).throw(KeyboardInterrupt))
        assert main(["evaluate", "--config-dir=conf", *keys]) == 130
    printed = capsys.readouterr().err.split("run: colonnade ")[1].splitlines()[0].split()
    assert main(["evaluate", *RESUME]) == 2
    assert main(["evaluate", "--config-dir=conf", *RESUME]) == 0
    whole = forget_runs()
    assert main(printed) == 0 and forget_runs() == whole


def test_a_job_folder_inside_the_config_folder_does_not_vouch_for_itself():
    begin("train")
    edit(lambda record: record["config"].update(reward=PLANTED))
    write("job/config.yaml", json.dumps({"reward": PLANTED}))
    with pytest.raises(colonnade.ConfigError, match=r"planted\.First"):
        job_of("train", RESUME, config_dir=".")


def test_a_missing_or_damaged_record_is_told(capsys):
    Path("job").mkdir()
    assert main(["train", *RESUME, "train.steps=9"]) == 2 and "there is no job in job" in capsys.readouterr().err
    begin("train")
    assert main(["sweep", *RESUME]) == 2 and "holds a job of `colonnade train`" in capsys.readouterr().err
    edit(lambda record: record.update(config=[]))
    assert main(["train", *RESUME]) == 2 and "damaged" in capsys.readouterr().err
