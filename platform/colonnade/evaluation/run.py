"""Runs every method on every instance, in this process or on Ray, and keeps a journal for a resume."""

import gc
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import AbstractContextManager, ExitStack, closing

from colonnade.cluster.connection import Needs
from colonnade.errors import notice
from colonnade.evaluation.report import Results
from colonnade.evaluation.report.results import COLUMNS
from colonnade.evaluation.report.tables import as_csv
from colonnade.evaluation.worker import Instance, NamedMethod, RunRecord, Worker
from colonnade.output import write_atomically
from colonnade.terminal import progress_bar
from colonnade.tracking import Job
from colonnade.tracking.journal import Journal, read_journal

Connect = Callable[[Needs], AbstractContextManager[None]]

_SAVE_SECONDS = 2.0


def evaluate(
    job: Job,
    methods: Sequence[NamedMethod],
    instances: Sequence[Instance],
    workers: int,
    connect: Connect,
    enough: Callable[[int], bool] | None = None,
) -> Results:
    """Solves the instances that are not yet in the job's journal, and keeps results.csv up to date.

    Args:
        enough: is given the number of instances that are done, and ends the work by returning true.
    """
    path = job.folder / "runs.jsonl"
    results = Results.expecting(methods, instances)
    results.runs.update((entry["instance"], entry["runs"]) for entry, _ in read_journal(path))
    missing = [instance for instance in instances if instance.name not in results.runs]
    if job.resumed:
        notice(f"Resuming: {len(results.runs)} of {len(instances)} instances are done.")

    def save() -> None:
        write_atomically(job.folder / "results.csv", as_csv(COLUMNS, (row.values() for row in results.rows())))

    with ExitStack() as stack:
        stack.callback(save)
        journal = stack.enter_context(closing(Journal(path)))
        bar = stack.enter_context(progress_bar())
        task = bar.add_task("Evaluating", total=len(instances), completed=len(results.runs))
        next_save = 0.0
        for instance, runs in _solved(stack, methods, missing, min(workers, len(missing)), connect):
            job.output.check()
            journal.append({"instance": instance.name, "runs": runs})
            results.runs[instance.name] = runs
            bar.advance(task)
            if (started := time.monotonic()) >= next_save:
                save()
                next_save = started + max(_SAVE_SECONDS, 200 * (time.monotonic() - started))
            if enough and enough(len(results.runs)):
                break
    return results


def _solved(
    stack: ExitStack, methods: Sequence[NamedMethod], instances: Sequence[Instance], workers: int, connect: Connect
) -> Iterator[tuple[Instance, dict[str, RunRecord]]]:
    if workers == 0:
        stack.callback(gc.unfreeze)
        worker, names = Worker(methods), [method.name for method in methods]
        return ((instance, worker.solve(instance, names)) for instance in instances)
    stack.enter_context(connect(Needs(workers, elastic=True)))
    from colonnade.evaluation.ray_workers import RayWorkers

    return stack.enter_context(closing(RayWorkers(methods, instances, workers))).results()
