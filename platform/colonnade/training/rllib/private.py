"""Every use of a private part of Ray. Each serves a need for which Ray has no public call, and each has a test."""

from typing import Any

from ray.core.generated.gcs_pb2 import ActorTableData
from ray.rllib.core.learner.learner_group import LearnerGroup


def learner_actors(learners: LearnerGroup) -> list[Any]:
    """Returns the handles of the remote learners."""
    return list(learners._workers)


def is_dead(actor: Any) -> bool:
    """Returns whether the actor has died. Unlike a call to it, this does not wait while the actor is busy."""
    return bool(actor._get_local_state() == ActorTableData.DEAD)


def end_learners(learners: LearnerGroup) -> None:
    """Ends the remote learners at once. Their public `shutdown` waits for ever for one that is out of reach."""
    learners._backend_executor.shutdown(graceful_termination=False)
