"""A training in progress: updates, validation, the best policy so far, and checkpoints."""

import hashlib
import time
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

from colonnade.cg.parts import Selector
from colonnade.cg.problem import ProblemType
from colonnade.errors import ColonnadeError, InputError, notice
from colonnade.output import write_folder
from colonnade.policies.folder import Policy
from colonnade.source import Source
from colonnade.training import checkpoint
from colonnade.training.algorithm import Algorithm, HasFiles, Resources, Submit, Task
from colonnade.training.curricula import Curriculum
from colonnade.training.validation import Validation
from colonnade.version import __version__

CHECKPOINT, POLICY = "checkpoint", "policy"
"""The folders that a training writes."""

_PATIENCE_SECONDS = 600


@dataclass(frozen=True)
class TrainingPlan:
    """Everything a training needs, checked and with the instance files inside. It is picklable.

    Attributes:
        steps, validations: how many environment steps to take, and how often to validate on the way.
        config: the record that goes into the policy.
        files: the `file_digest` of each file to train or validate on.
    """

    algorithm: Algorithm
    task: Task
    resources: Resources
    steps: int
    validations: int
    problem_type: ProblemType
    validation_sources: list[Source]
    baselines: dict[str, Selector]
    config: dict[str, Any]
    files: list[str]

    @property
    def fingerprint(self) -> str | None:
        """A digest of the files, which changes when one is added, dropped or edited. It is None without files."""
        return hashlib.sha256(" ".join(self.files).encode()).hexdigest()[:12] if self.files else None

    def validation(self) -> Validation:
        """Loads the validation instances, and returns what measures a policy on them."""
        problems = [self.problem_type.load(source) for source in self.validation_sources]
        of_selectors = partial(Validation, work=getattr(self.algorithm, "work", None))
        return getattr(self.algorithm, "validation", of_selectors)(problems, self.task.method, self.baselines)

    def with_collected(self, collected: Any) -> "TrainingPlan":
        """Returns the plan with what the algorithm's `collect` has gathered."""
        return replace(self, task=replace(self.task, collected=collected))

    def start(self) -> "Trainer":
        """Starts the training. Raises RuntimeError if it needs Ray and this process is not connected to one."""
        return Trainer(self)


@dataclass(frozen=True)
class Best:
    """The policy that has validated best."""

    steps: int
    metrics: dict[str, float]
    policy: Policy


class Report(NamedTuple):
    """The metrics of an update or a validation, and the steps after which they were measured."""

    steps: int
    metrics: dict[str, float]
    is_validation: bool


class Trainer:
    """Runs the updates of any algorithm, validates its policy, and keeps the best one.

    Attributes:
        steps: the environment steps so far, resumes included.
        best: None until the first validation.
    """

    def __init__(self, plan: TrainingPlan) -> None:
        self.plan = plan
        with plan.task.hangs.watching():
            self.validation = plan.validation()
            self.engine = plan.algorithm.start(plan.task, plan.resources)
        self.steps = self._validated = 0
        self.best: Best | None = None
        self._submit: Submit | None = getattr(self.engine, "submit", None) if plan.resources.workers else None
        self._waiting: tuple[int, Policy, Callable[[], dict[str, float]]] | None = None
        self._warned = False

    @property
    def finished(self) -> bool:
        return self.steps >= self.plan.steps

    @property
    def validation_due(self) -> bool:
        now, then = (steps * self.plan.validations // self.plan.steps for steps in (self.steps, self._validated))
        return now > then or (self.finished and self.steps > self._validated)

    def step(self) -> dict[str, float]:
        """Makes one update and returns its metrics. While every worker is down, it waits for one to come back.

        Raises:
            ColonnadeError: none did, or an instance or a setting made an episode fail.
        """
        deadline = time.monotonic() + _PATIENCE_SECONDS
        instances, progress = self.plan.task.instances, min(self.steps / self.plan.steps, 1.0)
        while True:
            with self.plan.task.hangs.watching():
                steps, metrics = self.engine.update(self.steps, progress)
            if steps:
                self.steps += steps
                if isinstance(instances, Curriculum):
                    metrics["train/stage"] = instances.stage(progress) + 1
                    self._check_stages(len(instances.parts), metrics.get("train/iterations", 0.0))
                return metrics
            if time.monotonic() > deadline:
                advice = "mend the cluster, then continue with resume=true"
                raise ColonnadeError(f"no worker has sampled for {_PATIENCE_SECONDS} s: {advice}")
            time.sleep(1)

    def validate(self) -> dict[str, float]:
        """Measures the present policy, and keeps it if it is the best so far."""
        self._begin_validation()
        return self._end_validation()[1]

    def advance(self) -> list[Report]:
        """Makes one update, unless the training has finished, and validates where that is due.

        An engine's workers validate a policy during the next update, so that report comes with the next call. A
        checkpoint between two calls holds that same policy, and a resume validates it again.
        """
        reports = []
        if self.validation_due:
            self._begin_validation()
        if not self.finished:
            metrics = self.step()
            reports.append(Report(self.steps, metrics, is_validation=False))
        if self._waiting is not None:
            reports.insert(0, self._end_validation())
        if self.validation_due and (self.finished or self._submit is None):
            self._begin_validation()
            reports.append(self._end_validation())
        return reports

    def _begin_validation(self) -> None:
        plan, policy = self.plan, self.engine.policy()
        selector = plan.algorithm.selector(policy)
        with plan.task.hangs.watching():
            if self._submit is None:
                metrics = self.validation.compare(selector).copy
            else:
                metrics = self.validation.begin(selector, self._submit, plan.problem_type, plan.validation_sources)
        self._waiting = self.steps, policy, metrics

    def _end_validation(self) -> Report:
        assert self._waiting is not None
        (steps, policy, waiting), self._waiting = self._waiting, None
        with self.plan.task.hangs.watching():
            metrics = waiting()
        if self.best is None or self.validation.rank(metrics) <= self.validation.rank(self.best.metrics):
            self.best = Best(steps, metrics, policy)
        self._validated = steps
        return Report(steps, metrics, is_validation=True)

    def export(self, folder: Path | str, commit: str | None = None) -> None:
        """Writes the best policy; it validates first if it never has."""
        if self.best is None:
            self.validate()
        assert self.best is not None
        record = {
            "version": __version__,
            "commit": commit,
            "steps": self.best.steps,
            "metrics": self.best.metrics,
            "config": self.plan.config,
            **self.plan.task.seen.described(),
        }
        write_folder(Path(folder), replace(self.best.policy, training=record).files())

    def save(self, folder: Path | str) -> None:
        if isinstance(self.engine, HasFiles):
            self.engine.save_files(Path(folder))
        best = self.best and {"steps": self.best.steps, "metrics": self.best.metrics}
        state = {"steps": self.steps, "validated": self._validated, "engine": self.engine.state(), "best": best}
        if self.best:
            state["best_weights"] = checkpoint.tensors(self.best.policy.weights)
        write_folder(Path(folder), {checkpoint.FILE_NAME: checkpoint.encode(state)})

    def restore(self, folder: Path | str) -> None:
        """Continues from a checkpoint. Raises InputError if that is damaged, newer, or from another training."""
        path = Path(folder) / checkpoint.FILE_NAME
        state = checkpoint.read(path)
        try:
            self.engine.restore(state["engine"], state["steps"])
            self.steps, self._validated, self.best = state["steps"], state["validated"], None
            if state["best"]:
                weights = {name: values.numpy() for name, values in state["best_weights"].items()}
                self.best = Best(**state["best"], policy=replace(self.engine.policy(), weights=weights))
        except (KeyError, RuntimeError, ValueError) as error:
            raise InputError(str(path), f"does not fit this training: {str(error).splitlines()[0]}") from None
        if isinstance(self.engine, HasFiles):
            self.engine.restore_files(Path(folder))

    def close(self) -> None:
        self.engine.close()

    def _check_stages(self, stages: int, episode: float) -> None:
        """Gives a notice if a stage is shorter than an episode. It may then be skipped, since it begins at a reset."""
        environments = getattr(self.plan.algorithm, "environments", 1) * max(self.plan.resources.workers, 1)
        share = self.plan.steps // (stages * environments)
        if share < episode and not self._warned:
            self._warned = True
            notice(
                f"A stage gives each environment {share} steps and an episode takes {episode:.0f}, so stages will be "
                "skipped: lower trainer.environments or workers, or raise train.steps"
            )
