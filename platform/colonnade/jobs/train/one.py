"""A training from one seed, which this process drives."""

import time
from contextlib import closing
from dataclasses import asdict
from pathlib import Path

from colonnade.cluster.connection import Needs, connect
from colonnade.config.composition import Composition
from colonnade.config.training import plan_training
from colonnade.jobs.folder import open_folder
from colonnade.jobs.train.collecting import collect
from colonnade.jobs.train.next_commands import next_commands
from colonnade.jobs.train.records import MAY_CHANGE, best_metrics, count_metric, job_record, validation_line
from colonnade.terminal import progress_bar, say, show_table
from colonnade.tracking import Job, commit
from colonnade.training import checkpoint
from colonnade.training.driver import CHECKPOINT, POLICY, Trainer
from colonnade.training.validation import SECONDS, UNSOLVED, Score


def run(composition: Composition) -> Path:
    """Trains one policy, and returns its folder."""
    config = composition.config
    plan = plan_training(config)
    record = job_record(config, plan)
    with (
        connect(config, Needs(**asdict(plan.resources))),
        open_folder(composition, record, MAY_CHANGE) as job,
    ):
        started = time.perf_counter()
        plan = plan.with_collected(collect(plan, job, plan.resources.workers))
        say(f"Training for {plan.steps:,} steps in {job.output.place()}")
        with closing(plan.start()) as trainer:
            if (job.folder / CHECKPOINT / checkpoint.FILE_NAME).exists():
                trainer.restore(job.folder / CHECKPOINT)
                say(f"Resuming at step {trainer.steps:,}")
            _train(trainer, job)
        assert trainer.best is not None
        job.log(best_metrics(trainer.best.steps, trainer.best.metrics))
        job.log({"speed/tracking_share": job.seconds / (time.perf_counter() - started)})
        _summarise(trainer)
        say("\n".join(next_commands(composition, trainer.best.policy, job.output.place(POLICY))))
    return job.folder / POLICY


def _train(trainer: Trainer, job: Job) -> None:
    """Trains to the end. It logs before it saves, so a crash between the two repeats a step and loses no record."""
    with progress_bar() as bar:
        task = bar.add_task("Training", total=trainer.plan.steps, completed=trainer.steps)
        while not trainer.finished or trainer.validation_due:
            reports = trainer.advance()
            for steps, metrics, is_validation in reports:
                job.log(metrics, steps)
                if is_validation:
                    say(validation_line(steps, metrics, trainer.plan))
            trainer.save(job.folder / CHECKPOINT)
            if any(report.is_validation for report in reports) and not trainer.finished:
                _publish(trainer, job)
            bar.update(task, completed=min(trainer.steps, trainer.plan.steps))
    _publish(trainer, job)


def _publish(trainer: Trainer, job: Job) -> None:
    trainer.export(job.folder / POLICY, commit())
    job.artifact(job.folder / POLICY)
    job.artifact(job.folder / CHECKPOINT)


def _summarise(trainer: Trainer) -> None:
    assert trainer.best is not None
    best = trainer.best.metrics
    key, unit = count_metric(best)
    own = Score(best[key], best[SECONDS], int(best[UNSOLVED]))
    part, kind = trainer.best.policy.part
    scores = {f"{kind} at step {trainer.best.steps:,}": own, **trainer.validation.baselines()}
    say(f"\nMeans over the {len(trainer.plan.validation_sources)} validation instances, which chose the policy:")
    show_table(
        (part, unit, "ms", "unsolved"),
        [(name, f"{s.iterations:.2f}", f"{1000 * s.seconds:.1f}", s.unsolved) for name, s in scores.items()],
    )
