"""What is asked of every release. The working folder is the one in which the release has run its jobs."""

import csv
import json
from pathlib import Path

from colonnade.cli import main
from colonnade.config.building import parameters
from colonnade.config.job_file import JobFile
from colonnade.config.nodes import leaves
from colonnade.config.resuming import job_of
from colonnade.tracking.record import changes

TRAJECTORY = ("status", "iterations", "pricing_calls", "columns_added")


def read(name):
    return json.loads(Path(name).read_text())


def rows(name):
    with Path(name).open(newline="", encoding="utf-8") as file:
        return list(csv.DictReader(file))


def resume(name, *keys):
    return main([read("jobs.json")[name][0], "resume=true", f"out={name}", *keys])


def resume_with_its_keys(name):
    return resume(name, *read("jobs.json")[name][1:])


def solved(capsys, *arguments):
    assert main(["solve", *map(str, arguments), "--json"]) == 0
    return json.loads(capsys.readouterr().out)


def assert_recipes_resume_as_they_began(configs, version, out):
    """Each config is what the release made of a job file. Its experiment may be gone or changed by now."""
    for path, then in configs.items():
        file = JobFile.read(Path(path))
        record = {"command": file.command, "id": "id", "commit": None, "store": None, "config": then}
        (out / "job.json").write_text(json.dumps(record | {"format_version": version}))
        job = job_of(file.command, [*file.keys, "data=csp_easy", "resume=true", f"out={out}"])
        assert set(changes(job.stored.config, job.config, ("out", "resume"))) == {"out", "resume"}, path
        now = dict(leaves(job.config))
        for key, value in leaves(then):
            if key.endswith("._target_"):
                node = {
                    name.rpartition(".")[2]: each for name, each in now.items() if name.rpartition(".")[0] == key[:-9]
                }
                assert node.keys() - {"_target_"} <= parameters(node).keys(), (path, key)
            elif key not in ("out", "resume"):
                assert now[key] == value, (path, key)


def assert_training_goes_on(name, capsys):
    def last_step():
        entries = map(json.loads, Path(name, ".tracking/journal.jsonl").read_text().splitlines())
        return max(step for entry in entries for _, _, step in entry.get("points", ()))

    before = last_step()
    assert before > 0
    assert resume(name, f"train.steps={before + 1}") == 0, capsys.readouterr().err
    assert f"Resuming at step {before:,}" in capsys.readouterr().out
    assert last_step() > before
