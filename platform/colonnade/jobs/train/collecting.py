"""Collecting an algorithm's data before the training, once for all the seeds or trials of a job."""

from typing import Any

from colonnade.terminal import progress_bar, say
from colonnade.tracking import Job
from colonnade.training.driver import TrainingPlan


def collect(plan: TrainingPlan, job: Job, workers: int) -> Any:
    """Returns what the algorithm's `collect` gathers, or None if it has no such step."""
    if not hasattr(plan.algorithm, "collect"):
        return None
    say(f"Solving the training instances for {job.output.place()}")
    with progress_bar() as bar, plan.task.hangs.watching():
        line = bar.add_task("Solving")

        def report(done: int, total: int, metrics: dict[str, float]) -> None:
            job.log(metrics, done)
            bar.update(line, completed=done, total=total)

        return plan.algorithm.collect(plan.task, workers, job.folder, report)
