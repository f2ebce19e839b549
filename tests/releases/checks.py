"""What is asked of every release. The working folder is the one in which the release has run its jobs."""

import csv
import json
import re
from dataclasses import replace
from pathlib import Path

import hydra
from colonnade.config.moved import with_present_names

from colonnade.cli import main
from colonnade.config.composition import compose
from colonnade.config.job_file import JobFile
from colonnade.config.resuming import upgraded, with_its_preset
from colonnade.tracking.record import JobRecord

TRAJECTORY = ("status", "iterations", "pricing_calls", "columns_added")


def read(name):
    return json.loads(Path(name).read_text())


def rows(name):
    with Path(name).open(newline="", encoding="utf-8") as file:
        return list(csv.DictReader(file))


def resume(name, *changes):
    changed = {key.partition("=")[0] for key in changes}
    command = [key for key in read("jobs.json")[name] if key.partition("=")[0] not in changed]
    return main([*command, *changes, f"out={name}", "resume=true"])


def solved(capsys, *arguments):
    assert main(["solve", *map(str, arguments), "--json"]) == 0
    return json.loads(capsys.readouterr().out)


def assert_targets_resolve(release):
    texts = [path.read_text() for path in release.glob("conf/**/*.yaml")]
    targets = {target for text in texts for target in re.findall(r"_target_: (\S+)", text)}
    assert len(targets) > 30
    for target in targets:
        assert callable(hydra.utils.get_object(with_present_names({"_target_": target})["_target_"]))


def assert_job_files_mean_the_jobs_that_they_began(configs, commit, out):
    for path, then in configs.items():
        file = JobFile.read(Path(path))
        record, keys = JobRecord(file.command, "id", commit, None, then), [*file.keys, "data=csp_easy"]
        record.write(out)
        now = with_its_preset(compose(file.command, keys).config, keys, {"out": str(out), "resume": True})
        assert replace(record, config=upgraded(file.command, then, now)).changes(now, ()) == {}, path


def assert_training_goes_on(name, capsys):
    def last_step():
        entries = map(json.loads, Path(name, ".tracking/journal.jsonl").read_text().splitlines())
        return max(step for entry in entries for _, _, step in entry.get("points", ()))

    before = last_step()
    assert before > 0
    assert resume(name, f"train.steps={before + 1}") == 0, capsys.readouterr().err
    assert f"Resuming at step {before:,}" in capsys.readouterr().out
    assert last_step() > before
