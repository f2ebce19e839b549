"""`colonnade train`: train a column selector or a branching rule, track it in MLflow, and export the best policy."""

import shlex
import time
from contextlib import closing
from dataclasses import asdict
from pathlib import Path

from colonnade.cluster.connection import Needs, connect
from colonnade.config.composition import Composition
from colonnade.config.resuming import upgraded, with_its_preset
from colonnade.config.training import plan_training
from colonnade.config.unused import without_unused_sets
from colonnade.terminal import progress_bar, say, show_table
from colonnade.tracking import Job, commit, open_job
from colonnade.training import checkpoint
from colonnade.training.branching.validation import NODES
from colonnade.training.driver import Trainer
from colonnade.training.validation import ITERATIONS, SECONDS, UNSOLVED, WORK, Score

CHECKPOINT, POLICY = "checkpoint", "policy"
_MAY_CHANGE = ("train.steps", "resources")


def run(composition: Composition) -> Path:
    """Returns the folder of the best policy."""
    config = with_its_preset(composition.config, composition.keys, composition.config)
    plan = plan_training(config)
    record = without_unused_sets(config) | ({"fingerprint": {"data": plan.fingerprint}} if plan.files else {})
    with (
        connect(config, Needs(**asdict(plan.resources))),
        open_job("train", record, name=composition.name, may_change=_MAY_CHANGE, upgrade=upgraded) as job,
    ):
        started = time.perf_counter()
        say(f"Training for {plan.steps:,} steps in {job.output.place()}")
        with closing(plan.start()) as trainer:
            if (job.folder / CHECKPOINT / checkpoint.FILE_NAME).exists():
                trainer.restore(job.folder / CHECKPOINT)
                say(f"Resuming at step {trainer.steps:,}")
            _train(trainer, job)
        assert trainer.best is not None
        key, unit = _counted(trainer.best.metrics)
        job.log({"best/step": trainer.best.steps, f"best/{unit}": trainer.best.metrics[key]})
        job.log({"speed/tracking_share": job.seconds / (time.perf_counter() - started)})
        _summarise(trainer, job)
    return job.folder / POLICY


def _train(trainer: Trainer, job: Job) -> None:
    """Logs before it saves. After a crash between the two the step is taken again, and its record is dropped."""
    with progress_bar() as bar:
        task = bar.add_task("Training", total=trainer.plan.steps, completed=trainer.steps)
        while not trainer.finished:
            job.log(trainer.step(), trainer.steps)
            validating = trainer.validation_due
            if validating:
                _validate(trainer, job)
            trainer.save(job.folder / CHECKPOINT)
            if validating and not trainer.finished:
                _publish(trainer, job)
            bar.update(task, completed=min(trainer.steps, trainer.plan.steps))
    if trainer.validation_due:  # a resume has lowered train.steps
        _validate(trainer, job)
        trainer.save(job.folder / CHECKPOINT)
    _publish(trainer, job)


def _validate(trainer: Trainer, job: Job) -> None:
    metrics = trainer.validate()
    job.log(metrics, trainer.steps)
    key, unit = (WORK, "units of work") if WORK in metrics else _counted(metrics)
    ratios = ", ".join(f"{metrics[f'{key}_vs_{name}']:.3f} of {name}" for name in trainer.plan.baselines)
    say(f"step {trainer.steps:>9,}: {metrics[key]:.2f} {unit}" + (f" ({ratios})" if ratios else ""))


def _counted(metrics: dict[str, float]) -> tuple[str, str]:
    """The metric that counts the steps of a run, and their name."""
    return (NODES, "nodes") if NODES in metrics else (ITERATIONS, "iterations")


def _publish(trainer: Trainer, job: Job) -> None:
    trainer.export(job.folder / POLICY, commit())
    job.artifact(job.folder / POLICY)
    job.artifact(job.folder / CHECKPOINT)


def _summarise(trainer: Trainer, job: Job) -> None:
    assert trainer.best is not None
    best = trainer.best.metrics
    key, unit = _counted(best)
    own = Score(best[key], best[SECONDS], int(best[UNSOLVED]))
    part, kind = ("branching", "learned") if key == NODES else ("selector", trainer.best.policy.kind)
    scores = {f"{kind} at step {trainer.best.steps:,}": own, **trainer.validation.baselines()}
    say(f"\nMeans over the {len(trainer.plan.validation_sources)} validation instances, which chose the policy:")
    show_table(
        (part, unit, "ms", "unsolved"),
        [(name, f"{s.iterations:.2f}", f"{1000 * s.seconds:.1f}", s.unsolved) for name, s in scores.items()],
    )
    keys = ["integer=branch"] * (key == NODES) + [f"{part}={kind}", f"{part}.policy={job.output.place(POLICY)}"]
    keys += ["selector.trust=true"] if trainer.best.policy.imports else []
    say(f"Use it:     colonnade solve FILE {shlex.join(keys)}")
    say("Its curves: colonnade ui")
