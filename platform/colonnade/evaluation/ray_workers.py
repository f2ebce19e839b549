"""Spreads instances over Ray workers, and replaces workers that die or hang."""

import time
from collections import deque
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import ray

from colonnade.errors import ColonnadeError
from colonnade.evaluation.worker import Instance, NamedMethod, RunRecord, Worker, failure

_KILL_AFTER_SECONDS = 180.0
"""How long after the hang limit a worker is killed. It stops a hung run itself, except in native code."""

_START_SECONDS = 300.0
_SHORT_SECONDS = 0.25
_FAILED_STARTS = 3
_LOST_NODES = 3
"""How often a task may lose its node before it counts as crashed."""


class _Task(NamedTuple):
    """An instance and the methods to run on it. `alone` marks a second try, with one method, after a worker died."""

    instance: Instance
    names: tuple[str, ...]
    alone: bool = False
    lost_nodes: int = 0


@dataclass
class _Actor:
    """A worker and its queue of calls. The first call has run since `since`. One without a task waits for the start."""

    handle: Any
    since: float
    calls: deque[tuple[Any, _Task | None]] = field(default_factory=deque)
    depth: int = 1

    @property
    def starting(self) -> bool:
        return bool(self.calls) and self.calls[0][1] is None


class RayWorkers:
    """A pool of `Worker` actors. Use it inside `cluster.connect`."""

    def __init__(self, methods: Sequence[NamedMethod], instances: Sequence[Instance], workers: int) -> None:
        self._limits = {method.name: method.most_seconds for method in methods}
        self._methods = ray.put(list(methods))
        self._queue = deque(_Task(instance, tuple(self._limits)) for instance in instances)
        self._partial: dict[int, dict[str, RunRecord]] = {}
        self._failed_starts = 0
        self._actor_class = ray.remote(num_cpus=1)(Worker)
        self._actors = [self._new_actor() for _ in range(workers)]

    def results(self) -> Iterator[tuple[Instance, dict[str, RunRecord]]]:
        """Yields each instance once, with a run for every method, as it finishes.

        Raises:
            ColonnadeError: no worker will start.
        """
        while self._queue or any(actor.calls and not actor.starting for actor in self._actors):
            self._hand_out()
            done, _ = ray.wait([actor.calls[0][0] for actor in self._actors if actor.calls], timeout=0.5)
            for actor in [actor for actor in self._actors if actor.calls]:
                call, task = actor.calls[0]
                runs = self._collect(actor) if call in done else self._check_time(actor)
                if task is not None and runs:
                    gathered = self._partial.setdefault(task.instance.index, {})
                    gathered.update(runs)
                    if len(gathered) == len(self._limits):
                        yield task.instance, self._partial.pop(task.instance.index)

    def close(self) -> None:
        for actor in self._actors:
            ray.kill(actor.handle)

    def _new_actor(self) -> _Actor:
        actor = _Actor(self._actor_class.remote(self._methods), time.monotonic())
        actor.calls.append((actor.handle.ready.remote(), None))
        return actor

    def _hand_out(self) -> None:
        for actor in self._actors:
            while self._queue and len(actor.calls) < actor.depth:
                task = self._queue.popleft()
                if not actor.calls:
                    actor.since = time.monotonic()
                actor.calls.append((actor.handle.solve.remote(task.instance, task.names), task))

    def _collect(self, actor: _Actor) -> dict[str, RunRecord] | None:
        call, task = actor.calls[0]
        try:
            runs: dict[str, RunRecord] | None = ray.get(call)
        except ray.exceptions.RayError as error:
            if task is None:
                self._failed_starts += 1
                if self._failed_starts >= _FAILED_STARTS * len(self._actors):
                    raise ColonnadeError(f"the workers cannot start: {str(error).strip().splitlines()[-1]}") from None
            elif _node_is_lost(error) and task.lost_nodes < _LOST_NODES:
                self._retire(actor)
                self._queue.appendleft(task._replace(lost_nodes=task.lost_nodes + 1))
                return None
            return self._replace(
                actor, "crashed", "the worker's process died: a crash in native code, or out of memory"
            )
        self._failed_starts = 0
        actor.calls.popleft()
        now = time.monotonic()
        # Short tasks queue up, so that the worker never waits for the driver. Long ones would leave others idle.
        actor.depth = 3 if task is not None and now - actor.since < _SHORT_SECONDS else 1
        actor.since = now
        return runs

    def _check_time(self, actor: _Actor) -> dict[str, RunRecord] | None:
        call, task = actor.calls[0]
        waited = time.monotonic() - actor.since
        if task is None:
            if all(each.starting and time.monotonic() - each.since > _START_SECONDS for each in self._actors):
                raise ColonnadeError(f"no worker has started in {_START_SECONDS:g} s: has the cluster lost its nodes?")
        elif waited > sum(self._limits[name] for name in task.names) + _KILL_AFTER_SECONDS:
            finished_meanwhile, _ = ray.wait([call], timeout=0)
            if not finished_meanwhile:
                return self._replace(actor, "hung", f"its worker was killed after {waited:.0f} s")
        return None

    def _retire(self, actor: _Actor) -> _Task | None:
        """Replaces the worker, and returns the task that it was running. Its other tasks go back to the queue."""
        ray.kill(actor.handle)
        self._actors[self._actors.index(actor)] = self._new_actor()
        _, task = actor.calls.popleft()
        self._queue.extendleft(waiting for _, waiting in reversed(actor.calls) if waiting is not None)
        return task

    def _replace(self, actor: _Actor, status: str, cause: str) -> dict[str, RunRecord] | None:
        """Replaces a lost worker. Its task is tried again one method at a time, to find the method at fault."""
        task = self._retire(actor)
        if task is None:
            return None
        if task.alone:
            return {task.names[0]: failure(status, cause)}
        self._queue.extendleft(task._replace(names=(name,), alone=True) for name in task.names)
        return None


def _node_is_lost(error: Exception) -> bool:
    """Tells whether the worker's node was lost. Ray reports a process that dies on a living node differently."""
    unreachable = isinstance(error, ray.exceptions.ActorUnavailableError | ray.exceptions.ObjectLostError)
    return unreachable or "its node has died" in str(error)
