"""An evolution strategy with antithetic samples, on Ray tasks. It minimises the cost of whole runs."""

import time
from typing import Any, NamedTuple

import numpy as np

from colonnade.cg.arrays import FloatArray
from colonnade.cg.master import SolverError
from colonnade.policies.compact import SHAPE, CompactPolicy
from colonnade.policies.folder import Policy
from colonnade.training import checkpoint
from colonnade.training.algorithm import Task
from colonnade.training.compact.settings import CompactSettings
from colonnade.training.curricula import at_stage
from colonnade.training.environment import start_run
from colonnade.training.workers import Workers

_DECAYS = np.array([0.7, 0.99])
"""Adam's decay rates, for the mean and the mean square of the gradient."""
_CLIP = 0.4
"""The relative difference of a pair's costs is clipped to this."""
_CONTEXT_SCALES = np.array([[1.0], [0.5], [0.5]])
"""The weights that depend on a context get less noise and smaller steps."""


class GradientSample(NamedTuple):
    """The estimate of the gradient from one instance, with the runs and iterations that it took."""

    gradient: FloatArray
    runs: int
    iterations: int


def sample(
    task: Task, settings: CompactSettings, weights: FloatArray, progress: float, seed: list[int]
) -> GradientSample:
    """Estimates the gradient from antithetic pairs: each noise vector, weighted by the difference of its two costs."""
    rng, rule = np.random.default_rng(seed), settings.rule(task)
    first = start_run(task.method, at_stage(task.instances, progress), rng)
    problem, unused = first.problem, [first]
    gradient, runs, iterations = np.zeros(SHAPE), 0, 0
    for noise in rng.standard_normal((settings.pairs, *SHAPE)):
        costs = []
        try:
            for sign in (1, -1):
                run = unused.pop() if unused else task.method.start(problem, first.seed)
                costs.append(
                    settings.cost(run, CompactPolicy(weights + sign * settings.sigma * _CONTEXT_SCALES * noise, rule))
                )
                runs, iterations = runs + 1, iterations + run.result().iterations
        except SolverError:
            continue
        gradient += np.clip(settings.excess(*costs), -_CLIP, _CLIP) * noise
    return GradientSample(gradient, runs, iterations)


class Evolution:
    """Updates the weights with Adam. Seeds are fixed for each instance, so workers and resumes change nothing."""

    def __init__(self, settings: CompactSettings, task: Task, workers: int) -> None:
        self._settings, self._task, self._workers = settings, task, Workers(workers, task)
        self._weights, self._moments, self._updates = settings.first_weights, np.zeros((2, *SHAPE)), 0

    def update(self, steps: int, progress: float) -> tuple[int, dict[str, float]]:
        started, settings = time.perf_counter(), self._settings
        seeds = [[self._task.seed, self._updates, index] for index in range(settings.instances)]
        samples = self._workers.map(sample, [(settings, self._weights, progress, seed) for seed in seeds])
        gradient = np.sum([each.gradient for each in samples], axis=0)
        self._updates += 1
        self._moments += (1 - _DECAYS)[:, None, None] * (np.stack((gradient, gradient**2)) - self._moments)
        mean, square = self._moments / (1 - _DECAYS**self._updates)[:, None, None]
        rate = settings.lr * (1 - progress if settings.anneal else 1)
        self._weights = self._weights - rate * _CONTEXT_SCALES * mean / (np.sqrt(square) + 1e-9)
        rounds, runs = sum(each.iterations for each in samples), sum(each.runs for each in samples)
        speed = rounds / (time.perf_counter() - started)
        return rounds, {"train/iterations": rounds / max(runs, 1), "speed/steps_per_second": speed}

    def policy(self) -> Policy:
        return CompactPolicy(self._weights, self._settings.rule(self._task)).stored(self._task.problem)

    def state(self) -> dict[str, Any]:
        return {"updates": self._updates, **checkpoint.tensors({"weights": self._weights, "moments": self._moments})}

    def restore(self, state: dict[str, Any], steps: int) -> None:
        self._weights = state["weights"].numpy().reshape(SHAPE)
        self._moments, self._updates = state["moments"].numpy().reshape(2, *SHAPE), state["updates"]

    def close(self) -> None:
        self._workers.close()
