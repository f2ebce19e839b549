"""The env runners of a training, which work while the driver and the learners do other things."""

import os
import pickle
import sys
import tempfile
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from functools import partial
from operator import methodcaller
from typing import Any, TypeVar

from ray.rllib.algorithms import AlgorithmConfig
from ray.rllib.env.env_runner_group import EnvRunnerGroup

from colonnade.policies.folder import Weights
from colonnade.training.rllib.runner import Rollouts, Runner

T = TypeVar("T")

_SAMPLE, _CALL = "sample", "call"
_PROBE_SECONDS = 1


class Runners:
    """RLlib's group of env runners. With no workers it has one in this process, which works when it is asked.

    A runner that dies starts again, and takes part once it answers. It needs no state, since each request brings the
    weights along.

    Attributes:
        sampling: whether a request for rollouts is open.
    """

    def __init__(self, config: AlgorithmConfig) -> None:
        self.remote, self.sampling = config.num_env_runners > 0, False
        with _without_false_alarm():
            self.group = EnvRunnerGroup(config=config, local_env_runner=not self.remote)
        self._local: list[Rollouts] = []

    def request(self, weights: Weights, count: int, steps: int, progress: float) -> None:
        """Asks for `count` steps in all. See `Runner.sample`."""
        options = {"weights": weights, "steps": steps, "progress": progress}
        if self.remote:
            workers = self._healthy()
            shares = [len(range(place, count, len(workers))) for place in range(len(workers))]
            self._send(_SAMPLE, workers, [methodcaller("sample", count=share, **options) for share in shares])
        else:
            self._local = [self.group.local_env_runner.sample(count=count, **options)]
        self.sampling = True

    def receive(self) -> list[Rollouts]:
        """Waits for the open request. The rollouts of a runner that has died are missing."""
        self.sampling = False
        rollouts, self._local = [*self._answers(_SAMPLE).values()] if self.remote else self._local, []
        return rollouts

    def submit(self, function: Callable[[Sequence[Any]], list[T]], items: Sequence[Any]) -> Callable[[], list[T]]:
        """Gives each worker a part of the items. Returns a function that waits for the results, which keep their order.

        This process does the part of a worker that dies.
        """
        workers = self._healthy()[: len(items)] if self.remote else []
        parts = {worker: items[place :: len(workers)] for place, worker in enumerate(workers)}
        self._send(_CALL, workers, [partial(_apply, function, part) for part in parts.values()])

        def results() -> list[T]:
            if not workers:
                return function(items)
            answers = self._answers(_CALL)
            found = [answers[worker] if worker in answers else function(part) for worker, part in parts.items()]
            return [found[at % len(found)][at // len(found)] for at in range(len(items))]

        return results

    def close(self) -> None:
        # RLlib's `stop` would ask each runner to stop, and wait for ever for one that has lost its node.
        self.group.reset([])

    def _healthy(self) -> list[int]:
        self.group.probe_unhealthy_env_runners(_PROBE_SECONDS)
        return sorted(self.group.healthy_worker_ids())

    def _send(self, tag: str, workers: list[int], functions: Sequence[Callable[[Runner], Any]]) -> None:
        if workers:
            calls = [{"function": function} for function in functions]
            self.group.foreach_env_runner_async("answer", tag, kwargs=calls, remote_worker_ids=workers)

    def _answers(self, tag: str) -> dict[int, Any]:
        answers = dict(sorted(self.group.fetch_ready_async_reqs(tags=tag, timeout_seconds=None)))
        for answer in answers.values():
            if isinstance(answer, Exception):
                raise answer
        return answers


def samples_of(rollouts: Sequence[Rollouts]) -> list[Any]:
    lists = (pickle.loads(each.samples) if isinstance(each.samples, bytes) else each.samples for each in rollouts)
    return [sample for own in lists for sample in own]


def _apply(function: Callable[[Sequence[Any]], list[T]], items: Sequence[Any], _: Runner) -> list[T]:
    return function(items)


@contextmanager
def _without_false_alarm() -> Iterator[None]:
    """Hides Ray's warning that a runner cannot restart once its config is freed. RLlib never frees that config."""
    sys.stderr.flush()
    original = os.dup(2)
    with tempfile.TemporaryFile() as held:
        os.dup2(held.fileno(), 2)
        try:
            yield
        finally:
            sys.stderr.flush()
            os.dup2(original, 2)
            os.close(original)
            held.seek(0)
            lines = [line for line in held if b"has constructor arguments in the object store" not in line]
            sys.stderr.write(b"".join(lines).decode(errors="replace"))
