"""Every use of a private part of Ray. Each serves a need for which Ray has no public call, and each has a test."""

from typing import Any

from ray.core.generated.gcs_pb2 import ActorTableData
from ray.rllib.algorithms import Algorithm
from ray.rllib.core.learner.learner_group import LearnerGroup
from ray.rllib.execution.rollout_ops import synchronous_parallel_sample


class NoLogFolder:
    """A mixin that keeps an Algorithm from leaving an empty folder in ~/ray_results."""

    def _setup_logdir(self) -> None:
        self._logdir = ""


def sample_episodes(algorithm: Algorithm, steps: int) -> tuple[list[Any], list[dict[str, Any]]]:
    """Samples at least so many steps on the env runners. Returns the episodes and each runner's metrics."""
    return synchronous_parallel_sample(
        worker_set=algorithm.env_runner_group,
        max_env_steps=steps,
        sample_timeout_s=algorithm.config.sample_timeout_s,
        _uses_new_env_runners=True,
        _return_metrics=True,
    )


def learner_actors(learners: LearnerGroup) -> list[Any]:
    """Returns the handles of the remote learners."""
    return list(learners._workers)


def is_dead(actor: Any) -> bool:
    """Returns whether the actor has died. Unlike a call to it, this does not wait while the actor is busy."""
    return bool(actor._get_local_state() == ActorTableData.DEAD)


def end_learners(learners: LearnerGroup) -> None:
    """Ends the remote learners at once. Their public `shutdown` waits for ever for one that is out of reach."""
    learners._backend_executor.shutdown(graceful_termination=False)
