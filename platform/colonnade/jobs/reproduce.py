"""`colonnade reproduce`: a paper's trainings and evaluations, each an ordinary job in a folder below this one's."""

import platform
from collections.abc import Sequence
from importlib import metadata
from pathlib import Path
from typing import Any

from colonnade.config.composition import Composition, compose
from colonnade.config.policies import as_text
from colonnade.config.resuming import job_of
from colonnade.config.seeds import FOLDER, checked_seeds
from colonnade.errors import ColonnadeError, notice, require
from colonnade.evaluation.report import Summary
from colonnade.jobs import evaluate
from colonnade.jobs.finished import Finished
from colonnade.jobs.folder import open_folder
from colonnade.output import write_atomically, write_folder
from colonnade.papers.figures import figures
from colonnade.papers.recipe import Evaluation, Recipe, names
from colonnade.papers.report import CLAIMS, Report
from colonnade.policies.folder import DESCRIPTION, Policy
from colonnade.settings import Count, Natural, Positive, validate
from colonnade.source import user_path
from colonnade.terminal import say, show_table
from colonnade.tracking import Job, commit
from colonnade.tracking.record import FILE_NAME
from colonnade.version import __version__

_TRAINED = "trained:"
_SMALL_COUNT = 2
_SETTINGS = ("paper", "small", "seeds", "steps", "count", "time_limit")
_LIBRARIES = ("ortools", "numba", "numpy", "torch", "ray")


def run(job: Composition) -> Finished:
    """Runs the stages that are not done, and writes the report. Returns the rows of claims.csv."""
    config = job.config
    _check(job)
    recipe = Recipe.read(config["paper"])
    # Missing instances leave no folder behind.
    instances = {} if job.stored else {name: _instances(job, recipe, name) for name in recipe.instances}
    with open_folder(job, config, ("resources",)) as opened:
        stages, notes = _Stages(job, opened, recipe), []
        for name in recipe.instances:
            notes.append(stages.store_instances(name, instances.get(name)))
        for name in recipe.trainings:
            notes.append(stages.train(name))
        summaries = {name: stages.evaluate(name) for name in recipe.evaluations}

        found = [f for each in recipe.tables for f in figures(each, recipe.groups_of(each), summaries[each.evaluation])]
        versions = {"colonnade": __version__, "python": platform.python_version()}
        versions |= {name: metadata.version(name) for name in _LIBRARIES}
        record = {key: config[key] for key in _SETTINGS} | {"commit": commit(), "versions": versions}
        report = Report(recipe, found, notes, record, config["small"])
        for name, text in report.files().items():
            write_atomically(opened.folder / name, text)
            opened.artifact(opened.folder / name)

    say(f"\n{recipe.title}")
    for table in report.tables():
        say(f"\n{table.title}. {table.caption}")
        show_table([each.replace(", ", "\n") for each in table.headings], table.lines, table.left)
    say("\n".join(report.closing()))
    say(f"Report: {opened.output.place('report.html')}\nClaims: {opened.output.place(CLAIMS)}")
    return Finished(opened.folder, report.claims())


def _check(job: Composition) -> None:
    config = job.config
    require(config["paper"], f"name a paper, as in `colonnade reproduce ppo`. The jobs are {', '.join(names())}")
    checked_seeds(config["seeds"])
    validate("small", config["small"], bool)
    validate("workers", config["workers"], Natural)
    validate("time_limit", config["time_limit"], Positive | None)
    for key in ("steps", "count"):
        validate(key, config[key], Count | None)
    if not Recipe.read(config["paper"]).trainings:
        for key in filter(job.sets, ("seeds", "steps", "trained", "resources")):
            notice(f"{key} has no effect, since this job trains nothing")


def _instances(job: Composition, recipe: Recipe, name: str) -> tuple[dict[str, bytes], str]:
    config = job.config
    most = config["count"] or (_SMALL_COUNT if config["small"] else None)
    return recipe.instances[name].files(config["public"] and user_path(config["public"]), most, job.config_dir)


class _Stages:
    def __init__(self, job: Composition, opened: Job, recipe: Recipe) -> None:
        self._job, self._config, self._opened, self._recipe = job, job.config, opened, recipe
        self._policies: dict[str, Path] = {}

    def store_instances(self, name: str, loaded: tuple[dict[str, bytes], str] | None) -> str:
        """Writes a set of instances into the job's folder, unless it is there. Returns what they are."""
        note = self._opened.folder / "instances" / f"{name}.txt"
        if not note.exists():
            files, text = loaded or _instances(self._job, self._recipe, name)
            write_folder(note.with_suffix(""), files)
            write_atomically(note, text)
        return note.read_text(encoding="utf-8")

    def train(self, name: str) -> str:
        """Trains from each seed, unless that is done here or under `trained`. Returns a line about the training."""
        from colonnade.jobs import train

        config, own = self._config, self._recipe.trainings[name]
        seeds = config["seeds"][:1] if config["small"] and not self._job.sets("seeds") else config["seeds"]
        folder = self._opened.folder / name
        if config["trained"] and (user_path(config["trained"]) / name).is_dir():
            folder = user_path(config["trained"]).resolve() / name
        elif not (folder / "policy" / DESCRIPTION).exists():  # which is written last
            keys = [*own.keys, *own.small * config["small"], f"seeds={as_text(seeds)}"]
            keys += [f"train.steps={config['steps']}"] if config["steps"] else []
            train.run(self._stage(name, "train", keys, [f"resources={as_text(config['resources'])}"]))
        self._policies[name] = folder
        records = [Policy.read(path).training for path in sorted((folder / FOLDER).glob("*"))]
        require(records, f"{folder} holds no training with seeds")
        steps = records[0]["config"]["train"]["steps"]
        return f"The training {name} has {len(records)} × {steps:,} steps (seeds × steps), on generated instances."

    def evaluate(self, name: str) -> Summary:
        config, own = self._config, self._recipe.evaluations[name]
        instances = self._recipe.instances[own.instances]
        data = [str(self._opened.folder / "instances" / own.instances / group) for group in instances.groups]
        keys = [
            f"problem={instances.problem}",
            f"data={as_text(data)}",
            f"count={as_text(config['count'] or own.count)}",
        ]
        keys += [*self._methods(own), *own.keys, *own.small * config["small"]]
        keys += [f"time_limit={config['time_limit']}"] if config["time_limit"] else []
        summary = evaluate.run(self._stage(name, "evaluate", keys, []), shown=False).summary
        if summary.disagreements or any(map(summary.overall.failed, summary.results.methods)):
            cause = "the methods disagree about an LP value" if summary.disagreements else "a run has failed"
            raise ColonnadeError(f"{cause}: see {self._opened.output.place(f'{name}/report.html')}")
        return summary

    def _methods(self, evaluation: Evaluation) -> list[str]:
        def filled(value: Any) -> Any:
            if not str(value).startswith(_TRAINED):
                return value
            require((name := value.removeprefix(_TRAINED)) in self._policies, f"the job has no training {name}")
            return str(self._policies[name])

        defined = {
            name: {key: filled(value) for key, value in own.items()} for name, own in evaluation.methods.items() if own
        }
        keys = [f"+define.{name}={as_text(own)}" for name, own in defined.items()]
        return [*keys, f"methods={as_text([*evaluation.methods])}"]

    def _stage(self, name: str, command: str, keys: Sequence[str], free: Sequence[str]) -> Composition:
        """Returns the stage's job, which is the stored one if it has begun. `free` are the keys that may change."""
        job, folder = self._job, self._opened.folder / name
        # A small job is quicker without Ray's workers.
        workers = 0 if self._config["small"] and not job.sets("workers") else self._config["workers"]
        free = [*free, f"workers={workers}", f"out={as_text(str(folder))}"]
        free += [f"cluster.{key}={as_text(own)}" for key, own in self._config["cluster"].items() if workers]
        say(f"\n== {'Training' if command == 'train' else 'Evaluation'}: {name}")
        if (folder / FILE_NAME).is_file():
            return job_of(command, [*free, "resume=true"], job.config_dir)
        return compose(command, [*keys, *free], job.config_dir)
