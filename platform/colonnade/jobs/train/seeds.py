"""A training from several seeds: one policy for each, with a child of the job's MLflow run."""

import statistics
from contextlib import closing
from functools import partial
from pathlib import Path

from colonnade.cluster.connection import Needs, connect
from colonnade.config.composition import Composition
from colonnade.config.given import Given
from colonnade.config.instances import own_classes
from colonnade.config.seeds import FOLDER, checked_seeds
from colonnade.config.training import plan_training
from colonnade.errors import notice
from colonnade.jobs.folder import open_folder
from colonnade.jobs.train.collecting import collect
from colonnade.jobs.train.next_commands import next_commands
from colonnade.jobs.train.records import MAY_CHANGE, best_metrics, count_metric, job_record, validation_line
from colonnade.output import read_folder, write_folder
from colonnade.policies.folder import Policy
from colonnade.settings import Natural, validate
from colonnade.terminal import progress_bar, say, show_table
from colonnade.tracking import Job, commit
from colonnade.training.checkpoint import FILE_NAME
from colonnade.training.driver import CHECKPOINT, POLICY, TrainingPlan
from colonnade.training.seeds import Files, train_seeds
from colonnade.training.validation import UNSOLVED, WORK


def run(composition: Composition, given: Given | None = None) -> Path:
    """Trains a policy from each seed, and returns the job's folder. Seeds that train together share the workers."""
    config = composition.config
    seeds = checked_seeds(config["seeds"])
    validate("workers", config["workers"], Natural)
    if composition.sets("seed"):
        notice("seed has no effect, since seeds is given")
    at_once = min(config["workers"], len(seeds))
    share = config["workers"] // max(at_once, 1)
    workers = share if share > 1 else 0
    configs = {seed: composition.with_values({"seed": seed, "workers": workers}).config for seed in seeds}
    plans = {seed: plan_training(own, given) for seed, own in configs.items()}
    first = plans[seeds[0]]
    trainers = max(at_once, 1)
    needs = Needs(at_once * share, trainers * first.resources.learners, trainers * first.resources.gpus, at_once)
    record = job_record(config, first)
    with (
        connect(config, needs, own_classes(given.training if given else ())),
        open_folder(composition, record, MAY_CHANGE) as job,
    ):
        collected = collect(first, job, config["workers"])
        plans = {seed: plan.with_collected(collected) for seed, plan in plans.items()}
        verb = "Resuming" if job.resumed else "Training"
        say(f"{verb} seeds {seeds} for {first.steps:,} steps in {job.output.place()}, {trainers} at a time")
        _train(job, plans, at_once)
        best = _conclude(job, {seed: Policy.read(_folder(job, seed)) for seed in seeds})
        if given is None:
            say("\n".join(next_commands(composition, best, job.output.place(POLICY), job.output.place())))
    return job.folder


def _folder(job: Job, seed: int) -> Path:
    return job.folder / FOLDER / str(seed)


def _checkpoint(job: Job, seed: int) -> Files:
    files = read_folder(_folder(job, seed) / CHECKPOINT)
    return {f"{CHECKPOINT}/{name}": each for name, each in files.items()} if FILE_NAME in files else {}


def _train(job: Job, plans: dict[int, TrainingPlan], at_once: int) -> None:
    """Trains all seeds. It logs before it saves, so a crash between the two repeats steps and loses no record."""
    runs = {seed: job.child(f"seed-{seed}", f"seed {seed}", plan.config) for seed, plan in plans.items()}
    with progress_bar() as bar, closing(train_seeds(plans, partial(_checkpoint, job), at_once, commit())) as reports:
        tasks = {seed: bar.add_task(f"Seed {seed}", total=plan.steps) for seed, plan in plans.items()}
        for seed, report in reports:
            own, folder = runs[seed], _folder(job, seed)
            for steps, metrics, _ in report.reports:
                own.log(metrics, steps)
            write_folder(folder, report.files)
            validations = [each for each in report.reports if each.is_validation]
            for steps, metrics, _ in validations:
                say(f"seed {seed}, {validation_line(steps, metrics, plans[seed])}")
            if validations or report.finished:
                own.artifact(folder / POLICY)
                own.artifact(folder / CHECKPOINT)
            if report.finished:
                best = Policy.read(folder).training
                own.log(best_metrics(best["steps"], best["metrics"]))
                own.end()
            bar.update(tasks[seed], completed=min(report.steps, plans[seed].steps))


def _conclude(job: Job, policies: dict[int, Policy]) -> Policy:
    """Records and prints how the seeds validated. Returns the best policy."""
    metrics = {seed: policy.training["metrics"] for seed, policy in policies.items()}
    key, unit = count_metric(next(iter(metrics.values())))
    best = min(metrics, key=lambda seed: (metrics[seed][UNSOLVED], metrics[seed].get(WORK, metrics[seed][key])))
    write_folder(job.folder / POLICY, policies[best].files())
    job.artifact(job.folder / POLICY)
    job.tag({"best_seed": best})
    means = [own[key] for own in metrics.values()]
    job.log({f"best/{unit}": statistics.fmean(means)})
    if len(means) > 1:
        job.log({f"best/{unit}_seed_sd": statistics.stdev(means)})
    say("\nMeans over the validation instances, which chose each seed's policy:")
    show_table(
        ("seed", "step", unit, "unsolved"),
        [
            (seed, f"{policies[seed].training['steps']:,}", f"{own[key]:.2f}", int(own[UNSOLVED]))
            for seed, own in metrics.items()
        ],
    )
    say(f"Seed {best} is the best.")
    return policies[best]
