"""The work of `colonnade sweep trainer=none`, which tunes a method that learns nothing."""

import os
import shlex
from collections.abc import Sequence
from contextlib import nullcontext
from dataclasses import asdict, dataclass, replace
from functools import partial

from colonnade.cluster.connection import Needs, connect
from colonnade.config.building import build_problem_type
from colonnade.config.composition import Composition
from colonnade.config.instances import fingerprint, own_classes
from colonnade.config.keys import key_of
from colonnade.config.policies import as_text
from colonnade.config.preset_file import preset_text
from colonnade.config.splits import names_in, validation_sources
from colonnade.config.unlearned import MethodPlanner, at_one_size, with_space
from colonnade.config.unused import without_unused_sets
from colonnade.config.variants import trial_params
from colonnade.evaluation.report.comparisons import ratio_text
from colonnade.evaluation.report.intervals import Ratio
from colonnade.evaluation.worker import Instance
from colonnade.jobs.finished import Finished
from colonnade.jobs.folder import open_folder
from colonnade.jobs.submitted import CONFIG_DIR_VARIABLE
from colonnade.jobs.trials import MAY_CHANGE, ranked_trials, sweep_settings
from colonnade.output import write_atomically
from colonnade.problems.in_memory import InMemory
from colonnade.settings import Natural, validate
from colonnade.source import Source
from colonnade.sweeps.confirmation import FINALISTS, halves, is_confirmed, race
from colonnade.sweeps.ranking import trial_row
from colonnade.sweeps.solving import values
from colonnade.sweeps.sweep import Sweep
from colonnade.sweeps.trials import Trial, measured_once
from colonnade.terminal import say, show_table
from colonnade.tracking import Job

PRESET = "preset.yaml"


@dataclass(frozen=True)
class Tuned(Finished):
    """A finished sweep, with a sentence that says what its preset gains, and the key `size` of its trials."""

    outcome: str
    size: str


def run(composition: Composition, given: Sequence[Source | InMemory] = (), least_trials: int = 1) -> Tuned:
    """Runs the trials, and writes the winner's method as a preset file.

    Args:
        given: instances in place of the job's validation data.
        least_trials: so many start even after `sweep.minutes`.
    """
    validate("workers", composition.config["workers"], Natural)
    sources = given or validation_sources(composition.config, build_problem_type(composition.config))
    instances = [Instance(index, source.name, "", source) for index, source in enumerate(sources)]
    composition, instances, size = at_one_size(composition, instances)
    composition = with_space(composition, instances[0])
    config, settings = composition.config, sweep_settings(composition)
    for_trials, fresh = halves(instances) if settings.metric == "seconds" else (instances, [])
    planner = MethodPlanner(composition, settings, for_trials)
    configs, count = planner.check(), settings.trial_count()
    record = without_unused_sets(config) | {"fingerprint": {"data": fingerprint(instances)}}
    at_once = min(config["workers"], count)
    on_ray = connect(config | {"trials": configs}, Needs(at_once, elastic=True), own_classes(sources))

    with on_ray if at_once else nullcontext(), open_folder(composition, record, MAY_CHANGE) as job:
        plain = planner.work({})
        baseline = measured_once(job.folder, "baseline", plain.solve_all, list)
        unswept, beside = Trial(0, {}, "finished", [plain.stage(baseline, baseline)]), plain if fresh else None
        sweep = Sweep(
            job,
            settings,
            count,
            lambda setting: replace(planner.work(setting), baseline=baseline, unswept=beside),
            lambda: float(values(baseline, settings.metric).mean()),
            planner.values_of,
            unswept,
            least_trials,
            partial(trial_params, planner.trial),
        )
        ranking = ranked_trials(job, sweep, at_once)
        better = ranking[: ranking.index(unswept)][:FINALISTS]
        best, score = _winner(job, planner, better, fresh) or (unswept, Ratio(1.0, None, ""))
        gain = f"needs {ratio_text(score, settings.metric)} of the {settings.metric} of trial 0"
        outcome = (
            f"{best.name} {gain}." if best.number else f"None of {len(ranking) - 1} other settings is clearly better."
        )
        write_atomically(job.folder / PRESET, preset_text(planner.trial(best.setting), outcome, best.setting, size))
        job.artifact(job.folder / PRESET)
        job.log({"score": score.value})
        job.tag({"best_trial": best.name, "score_is": settings.objective})

    say(f"{outcome} The preset is {job.output.place(PRESET)}")
    if not given:
        say("\n".join(_next_commands(composition, job.output.place(PRESET))))
    return Tuned(job.folder, [trial_row(trial, settings) for trial in ranking], outcome, composition.choices["size"])


def _winner(
    job: Job, planner: MethodPlanner, finalists: Sequence[Trial], fresh: Sequence[Instance]
) -> tuple[Trial, Ratio] | None:
    """Returns the best finalist and its score. A score in seconds counts only if a second measurement confirms it."""
    if not finalists or not fresh:
        return (finalists[0], Ratio(finalists[0].stages[-1].score, None, "")) if finalists else None

    def measure() -> list[dict | None]:
        ratios = race(planner.work({}), [planner.work(trial.setting) for trial in finalists], fresh)
        return [asdict(ratio) if ratio else None for ratio in ratios]

    name = "-".join(["confirmation", *(str(trial.number) for trial in finalists)])
    ratios = [Ratio(**each) if each else None for each in measured_once(job.folder, name, measure, list)]
    pairs = [*zip(finalists, ratios, strict=True)]
    say(f"\nThe best trials again, in turns with trial 0, on {len(fresh)} instances (geometric means):")
    show_table(["trial", "seconds vs trial 0"], [(trial.name, ratio_text(ratio, "seconds")) for trial, ratio in pairs])
    confirmed = [(trial, ratio) for trial, ratio in pairs if ratio and is_confirmed(ratio)]
    return min(confirmed, key=lambda pair: pair[1].value, default=None)


def _next_commands(job: Composition, preset: str) -> list[str]:
    """Returns the commands that use the preset, and that test it on `test.data` or on a set's test split.

    After a sweep on files alone, the word TEST_FILES stands for the instances that the user must name.
    """
    config = job.config
    shared = ["--config-dir", os.environ.get(CONFIG_DIR_VARIABLE, str(job.config_dir))] if job.config_dir else []
    shared += [f"problem={as_text(job.choices['problem'])}"]
    shared += [key for key in job.keys if key_of(key).startswith(("problem.", "encoding"))]
    tuned_on = names_in(config["validation"]["data"] or config["data"])
    names = names_in(config["test"]["data"]) or [name for name in tuned_on if name in config["datasets"]]
    test = [key for key in job.keys if key_of(key).startswith(("datasets.", "time_limit"))]
    test += [f"data={as_text(names if len(names) > 1 else (names or ['TEST_FILES'])[0])}"]
    test += [f"methods={as_text([job.choices['preset'], 'best'])}", f"+define.best={as_text({'preset': preset})}"]
    commands = {
        "Use it": ["solve", "FILE", *shared, f"preset={as_text(preset)}"],
        "Test it": ["evaluate", *shared, *test],
        "See the trials": ["ui"],
    }
    return [f"{label + ':':15} colonnade {shlex.join(words)}" for label, words in commands.items()]
