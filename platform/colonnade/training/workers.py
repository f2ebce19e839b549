"""Calling a function many times, as Ray tasks or in this process."""

from collections.abc import Callable, Sequence
from typing import Any, TypeVar

import ray

from colonnade.training.algorithm import Task

T = TypeVar("T")


@ray.remote(num_cpus=1, max_retries=10)
def _on_worker(function: Callable[..., T], task: Task, calls: Sequence[tuple]) -> list[T]:
    with task.hangs.watching():
        return [function(task, *arguments) for arguments in calls]


class Workers:
    """Calls functions whose first argument is the task, which is sent only once. With a count of 0, no Ray is used.

    Raises:
        RuntimeError: there are workers, and this process is not connected to Ray.
    """

    def __init__(self, count: int, task: Task) -> None:
        if count and not ray.is_initialized():
            raise RuntimeError("connect to Ray first: a task would start one that reaches beyond loopback")
        self._count = count
        self._task: Any = ray.put(task) if count else task

    def map(self, function: Callable[..., T], calls: Sequence[tuple]) -> list[T]:
        """Returns the results in the order of the calls. A call's error is raised as it is."""
        if not self._count:
            return [function(self._task, *arguments) for arguments in calls]
        size = -(-len(calls) // self._count)
        parts = [calls[first : first + size] for first in range(0, len(calls), size)]
        try:
            found = ray.get([_on_worker.remote(function, self._task, part) for part in parts])
        except ray.exceptions.RayTaskError as error:
            raise error.cause from None
        return [each for part in found for each in part]

    def close(self) -> None:
        self._task = None
