import json
import math
from pathlib import Path

import pytest
import yaml

from colonnade import __version__
from colonnade.errors import ConfigError, InputError
from colonnade.policies.folder import Policy
from colonnade.tracking import commit, open_job, store_uri
from colonnade.tracking.journal import Journal, read_journal
from colonnade.tracking.registry import policy_reference, register_policy, resolve_policy
from colonnade.tracking.sender import Sender
from tests.evaluation.parts import write_policy

CONFIG = {
    "out": "out",
    "seed": 7,
    "workers": 2,
    "data": "used",
    "train": {"steps": 100, "sizes": [1, 2]},
    "datasets": {"used": {"count": 3}, "unused": {"count": 4}},
}
RESUMED = CONFIG | {"resume": True}


def history(client, run, metric):
    return sorted((point.step, point.value) for point in client.get_metric_history(run.info.run_id, metric))


def artifact(client, run, name):
    return Path(client.download_artifacts(run.info.run_id, name)).read_text()


def test_the_store_is_one_file_by_absolute_path_unless_the_environment_names_one(monkeypatch, tmp_path):
    monkeypatch.setenv("MLFLOW_TRACKING_URI", "sqlite:///runs/mine.db")
    assert store_uri() == f"sqlite:///{tmp_path}/runs/mine.db"
    monkeypatch.delenv("MLFLOW_TRACKING_URI")
    assert store_uri() == f"sqlite:///{tmp_path}/mlflow.db"
    monkeypatch.setenv("MLFLOW_TRACKING_URI", "./mlruns")
    with pytest.raises(ConfigError, match="MLFLOW_TRACKING_URI must name"), open_job("train", CONFIG):
        pass
    assert not Path("out").exists()


def test_a_run_holds_the_config_seed_commit_metrics_and_files_as_they_were(deliver, client, runs):
    with open_job("train", CONFIG) as job:
        for step in range(1500):
            job.log({"loss": 1 / (1 + step)}, step)
        job.log({"odd name (ms)": math.nan})
        Path("weights").write_text("first")
        job.artifact(Path("weights"), "checkpoints/last")
        Path("weights").write_text("second")
    assert deliver() == []

    run = runs()["out"]
    assert run.info.status == "FINISHED"
    expected = {"seed": "7", "workers": "2", "data": "used", "train.steps": "100", "train.sizes": "[1, 2]"}
    assert run.data.params == expected | {"datasets.used.count": "3"}
    assert run.data.tags.get("mlflow.source.git.commit") == commit()
    assert history(client, run, "loss") == [(step, 1 / (1 + step)) for step in range(1500)]
    assert math.isnan(run.data.metrics["odd name _ms_"])
    assert artifact(client, run, "checkpoints/last") == "first"
    assert yaml.safe_load(artifact(client, run, "config.yaml")) == CONFIG
    assert not list(Path("out/.tracking").glob("parcel-*"))
    assert job.seconds > 0


@pytest.mark.parametrize(("error", "status"), [(ValueError, "FAILED"), (KeyboardInterrupt, "KILLED")])
def test_the_status_tells_how_the_job_ended(deliver, runs, error, status):
    with pytest.raises(error), open_job("train", CONFIG):
        raise error
    deliver()
    assert runs()["out"].info.status == status


def test_a_resume_adds_no_run_and_no_point_twice_even_if_all_is_sent_again(deliver, client, runs):
    for config, steps in (
        (CONFIG, (1, 2, 3)),
        (RESUMED | {"workers": 1, "train": CONFIG["train"] | {"steps": 200}}, (2, 3, 4)),
    ):
        with open_job("sweep", config, may_change=("train.steps",)) as job:
            child = job.child("trial 'a'", "alpha=1", {"reward": {"alpha": 1}})
            for step in steps:
                child.log({"loss": 10 * steps[0] + step}, step)
            job.log({"best": 5.0, "trials": steps[-1]})
            child.end()
        assert job.resumed == ("resume" in config)
        assert deliver() == []
    Path("out/.tracking/delivered.json").unlink()
    assert deliver() == []

    assert set(runs()) == {"out", "alpha=1"}
    parent, child = runs()["out"], runs()["alpha=1"]
    assert child.data.tags["mlflow.parentRunId"] == parent.info.run_id
    assert (child.info.status, child.data.params) == ("FINISHED", {"reward.alpha": "1"})
    assert history(client, child, "loss") == [(1, 11), (2, 12), (3, 13), (4, 24)]
    assert (history(client, parent, "best"), parent.data.metrics["trials"]) == ([(0, 5)], 4)
    assert parent.data.tags["colonnade.version"] == child.data.tags["colonnade.version"] == __version__
    assert (parent.data.params["train.steps"], parent.data.tags["resumed.train.steps"]) == ("100", "200")


@pytest.mark.parametrize(
    ("command", "change", "message"),
    [
        ("train", {"seed": 8}, "seed is 8 and the job began with 7"),
        ("train", {"extra": {"key": 1}}, "extra.key is 1 and the job began with unset"),
        ("train", {"datasets": {"used": {"count": 5}}}, "datasets.used.count is 5"),
        ("train", {"resume": False}, "is not empty"),
        ("sweep", {}, "holds a job of `colonnade train`"),
    ],
)
def test_another_job_is_not_resumed(deliver, command, change, message):
    with open_job("train", CONFIG):
        pass
    before = Path("out/.tracking/journal.jsonl").read_bytes()
    with pytest.raises(ConfigError, match=message), open_job(command, RESUMED | change):
        pass
    assert Path("out/.tracking/journal.jsonl").read_bytes() == before


def test_a_job_that_is_running_newer_damaged_or_absent_is_not_resumed(deliver):
    with open_job("train", CONFIG), pytest.raises(ConfigError, match="still running"), open_job("train", RESUMED):
        pass
    record = Path("out/job.json")
    for content, message in (
        (json.dumps({"format_version": 99}), "format version is 99"),
        ("{", "damaged"),
        (None, "no job"),
    ):
        record.unlink() if content is None else record.write_text(content)
        with pytest.raises(InputError, match=message), open_job("train", RESUMED):
            pass


def test_a_journal_cut_anywhere_keeps_its_whole_entries_and_takes_new_ones():
    path, entries = Path("journal"), [{"n": 12}, {"n": [3, "é"]}]
    journal = Journal(path)
    for entry in entries:
        journal.append(entry)
    journal.close()
    content = path.read_bytes()
    for length in range(len(content) + 1):
        path.write_bytes(content[:length])
        journal = Journal(path)
        journal.append({"n": 0})
        journal.close()
        whole = entries[: content[: length + 1].count(b"\n")]
        assert [entry for entry, _ in read_journal(path)] == [*whole, {"n": 0}]


def test_what_mlflow_refuses_is_reported_and_holds_up_nothing(deliver, client, runs):
    with open_job("sweep", CONFIG) as job:
        child = job.child("a", "deleted")
        sender = Sender(job.folder, store_uri())
        sender.deliver()
        client.delete_run(runs()["deleted"].info.run_id)
        child.log({"loss": 1})
        job.log({"trials": 1})
    assert sender.deliver() is None
    assert len(sender.refusals) == 1 and "metrics" in sender.refusals[0]
    assert runs()["out"].data.metrics == {"trials": 1}


def test_an_alias_follows_the_latest_policy_and_versions_keep_theirs(deliver, client):
    for config, k in ((CONFIG, 2), (RESUMED, 2), (RESUMED, 3)):
        with open_job("sweep", config) as job:
            reference = register_policy(job, write_policy("policy", k), "trimmer")
        assert deliver() == []
        assert Policy.read(resolve_policy(reference)).actions == {"k": k}
    assert reference == "models:/trimmer@best"
    assert len(client.search_model_versions("name = 'trimmer'")) == 2
    assert Policy.read(resolve_policy("models:/trimmer/1")).actions == {"k": 2}
    for wrong, message in (("trimmer@worst", "worst"), ("nobody@best", "nobody"), ("trimmer", "write models:/NAME@")):
        with pytest.raises(ConfigError, match=message):
            resolve_policy(f"models:/{wrong}")


def test_bad_names_and_a_missing_store_are_refused_early(monkeypatch):
    for name, alias in (("a/b", "best"), ("a", "latest"), ("a", "v1"), ("a", "b c")):
        with pytest.raises(ConfigError, match="unlike"):
            policy_reference(name, alias)
    monkeypatch.delenv("MLFLOW_TRACKING_URI")
    with pytest.raises(ConfigError, match="no MLflow store"):
        resolve_policy("models:/cutter@best")
    assert not Path("mlflow.db").exists()


def test_an_outage_in_the_middle_loses_and_repeats_nothing(deliver, client, runs, monkeypatch):
    with open_job("train", CONFIG) as job:
        sender = Sender(job.folder, store_uri(), (told := []).append)
        job.log({"loss": 3.0}, 1)
        assert sender.deliver() is None
        log_batch = type(client).log_batch

        def answer_is_lost(*arguments, **options):
            log_batch(*arguments, **options)
            raise ConnectionResetError(104, "Connection reset by peer")

        with monkeypatch.context() as outage:
            outage.setattr(type(client), "log_batch", answer_is_lost)
            job.log({"loss": 2.0}, 2)
            assert sender.deliver() == "Connection reset by peer"
            job.log({"loss": 1.0}, 3)
        assert "The job goes on" in told[0]
    assert sender.deliver() is None
    assert history(client, runs()["out"], "loss") == [(1, 3), (2, 2), (3, 1)]
