"""Training from several seeds, each on a Ray actor of its own. Actors share no disk with the driver."""

import tempfile
import time
from collections import Counter, deque
from collections.abc import Callable, Generator, Iterator, Mapping
from contextlib import closing
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from colonnade.errors import ColonnadeError, notice
from colonnade.output import write_folder
from colonnade.policies.folder import DESCRIPTION
from colonnade.training.checkpoint import FILE_NAME
from colonnade.training.driver import CHECKPOINT, POLICY, Report, TrainingPlan

Files = dict[str, bytes]
"""The content of files, by their paths below a seed's folder."""

_REPORT_SECONDS = 20.0
_DEATHS_IN_A_ROW = 3


@dataclass(frozen=True)
class SeedReport:
    """The progress of one seed since its last report.

    Attributes:
        reports: of each update and validation.
        files: those of the checkpoint and the policy that have changed, in the order in which to write them.
    """

    steps: int
    reports: list[Report]
    files: Files
    finished: bool


class SeedTrainer:
    """Trains one seed in a temporary folder. It continues from the given checkpoint, if there is one."""

    def __init__(self, plan: TrainingPlan, checkpoint: Files, commit: str | None) -> None:
        self._scratch = tempfile.TemporaryDirectory(prefix="colonnade-seed-")
        self._folder, self._commit = Path(self._scratch.name), commit
        self._trainer = plan.start()
        if checkpoint:
            write_folder(self._folder, checkpoint)
            self._trainer.restore(self._folder / CHECKPOINT)
        self._take_files()

    def advance(self) -> SeedReport:
        """Trains until the next validation, or until a checkpoint is due."""
        trainer, deadline = self._trainer, time.monotonic() + _REPORT_SECONDS
        reports = trainer.advance()
        while not (trainer.finished or any(each.is_validation for each in reports)) and time.monotonic() < deadline:
            reports += trainer.advance()
        if trainer.finished or any(each.is_validation for each in reports):
            trainer.export(self._folder / POLICY, self._commit)
        trainer.save(self._folder / CHECKPOINT)
        return SeedReport(trainer.steps, reports, self._take_files(), trainer.finished)

    def close(self) -> None:
        self._trainer.close()
        self._scratch.cleanup()

    def _take_files(self) -> Files:
        """Returns the files written since the last call, and deletes them. A trainer never reads them again."""
        paths = [path for path in self._folder.rglob("*") if path.is_file()]
        paths.sort(key=lambda path: (path.name == FILE_NAME, path.name == DESCRIPTION))
        files = {path.relative_to(self._folder).as_posix(): path.read_bytes() for path in paths}
        for path in paths:
            path.unlink()
        return files


def train_seeds(
    plans: Mapping[int, TrainingPlan], checkpoint_of: Callable[[int], Files], at_once: int, commit: str | None
) -> Generator[tuple[int, SeedReport], None, None]:
    """Yields each seed's reports as they come. With `at_once=0` the seeds train in this process, one after another.

    A seed whose actor dies starts again from `checkpoint_of(seed)`.

    Raises:
        ColonnadeError: a seed's actors keep dying. A seed's own error is raised as it is.
    """
    if at_once:
        yield from _on_actors(plans, checkpoint_of, at_once, commit)
        return
    for seed, plan in plans.items():
        with closing(SeedTrainer(plan, checkpoint_of(seed), commit)) as trainer:
            while not (report := trainer.advance()).finished:
                yield seed, report
            yield seed, report


class _SeedActor:
    """An actor that trains one seed after another, since importing RLlib can take longer than a short training."""

    _trainer: SeedTrainer

    def begin(self, plan: TrainingPlan, checkpoint: Files, commit: str | None) -> SeedReport:
        self._trainer = SeedTrainer(plan, checkpoint, commit)
        return self.advance()

    def advance(self) -> SeedReport:
        if (report := self._trainer.advance()).finished:
            self._trainer.close()
        return report


def _on_actors(
    plans: Mapping[int, TrainingPlan], checkpoint_of: Callable[[int], Files], at_once: int, commit: str | None
) -> Iterator[tuple[int, SeedReport]]:
    import ray

    # Like a driver, an actor takes no CPU if it has workers, and takes the GPU if it has no learners.
    resources = next(iter(plans.values())).resources
    needs = {"num_cpus": 0 if resources.workers else 1, "num_gpus": 0 if resources.learners else resources.gpus}
    actor_class = ray.remote(**needs, scheduling_strategy="SPREAD")(_SeedActor)
    waiting, deaths = deque(plans), Counter[int]()
    idle: list[Any] = [actor_class.remote() for _ in range(at_once)]
    calls: dict[Any, tuple[int, Any]] = {}
    try:
        while waiting or calls:
            while waiting and idle:
                seed, actor = waiting.popleft(), idle.pop()
                calls[actor.begin.remote(plans[seed], checkpoint_of(seed), commit)] = seed, actor
            for call in ray.wait(list(calls), timeout=0.5)[0]:
                seed, actor = calls.pop(call)
                try:
                    report = ray.get(call)
                except ray.exceptions.RayTaskError as error:
                    idle.append(actor)
                    raise error.cause from None
                except ray.exceptions.RayError:
                    deaths[seed] += 1
                    if deaths[seed] == _DEATHS_IN_A_ROW:
                        advice = "mend the cluster, then continue with resume=true"
                        raise ColonnadeError(f"the worker of seed {seed} died {deaths[seed]} times: {advice}") from None
                    notice(f"The worker of seed {seed} died. The seed goes on from its last checkpoint.")
                    ray.kill(actor)
                    waiting.appendleft(seed)
                    idle.append(actor_class.remote())
                    continue
                deaths[seed] = 0
                if report.finished:
                    idle.append(actor)
                else:
                    calls[actor.advance.remote()] = seed, actor
                yield seed, report
    finally:
        for actor in (*idle, *(actor for _, actor in calls.values())):
            ray.kill(actor)
