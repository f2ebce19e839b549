"""Placing and watching RLlib's remote learners. RLlib neither reserves room for them nor replaces one that dies."""

import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import ray
from ray.rllib.algorithms import AlgorithmConfig

from colonnade.errors import ColonnadeError, notice
from colonnade.training.rllib.private import end_learners, is_dead, learner_actors

_PATIENCE_SECONDS = 600
_ANSWER_SECONDS = 5


class ReservingConfig(AlgorithmConfig):
    """A config whose learners start in a placement group that was reserved before the env runners started.

    Otherwise the env runners could take the CPUs beside the GPUs.
    """

    learner_placement: Any = None

    def build_learner_group(self, **options: Any) -> Any:
        return super().build_learner_group(**{"placement_group": self.learner_placement, **options})


@contextmanager
def reserved(config: AlgorithmConfig) -> Iterator[Any]:
    """Reserves a placement group for the remote learners that are built inside. Without any, it gives None.

    Raises:
        ColonnadeError: the cluster has had no room for a long time.
    """
    if not config.num_learners:
        yield None
        return
    group = ray.util.placement_group([{"CPU": 1, "GPU": config.num_gpus_per_learner}] * config.num_learners)
    try:
        deadline = time.monotonic() + _PATIENCE_SECONDS
        if not group.wait(_ANSWER_SECONDS):
            notice(f"The cluster has no room for the learners; waiting up to {_PATIENCE_SECONDS} s for a node.")
        while not group.wait(_ANSWER_SECONDS):
            if time.monotonic() > deadline:
                advice = "add a node or ask for fewer, then continue with resume=true"
                raise ColonnadeError(f"there has been no room for the learners for {_PATIENCE_SECONDS} s: {advice}")
        yield group
    except BaseException:  # otherwise the learners release it when they shut down
        ray.util.remove_placement_group(group)
        raise


class LearnerWatch:
    """Ends all the learners when one dies. The others would wait half an hour for its gradients."""

    def __init__(self, learners: Any) -> None:
        self._learners, self._actors = learners, learner_actors(learners)
        self._closed = threading.Event()
        self._thread = threading.Thread(target=self._watch, daemon=True)
        self._thread.start()

    def explains(self, error: Exception) -> bool:
        """Returns whether the error comes from the loss of a learner, and not from a fault in its code."""
        try:
            ray.get([actor.__ray_ready__.remote() for actor in self._actors], timeout=_PATIENCE_SECONDS)
        except ray.exceptions.RayError:
            return True
        return isinstance(error, ray.exceptions.RayActorError)

    def close(self) -> None:
        """Ends the learners, without waiting for any that is out of reach."""
        self._closed.set()
        self._thread.join()
        end_learners(self._learners)

    def _watch(self) -> None:
        while not self._closed.wait(1) and ray.is_initialized():
            if any(map(is_dead, self._actors)):
                for actor in self._actors:
                    ray.kill(actor)
                return
