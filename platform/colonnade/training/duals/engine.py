"""Fitting the network to the examples, in the driver or on a learner."""

import time
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
import ray
import torch

from colonnade.cg.arrays import FloatArray, IntArray
from colonnade.policies.duals.network import DualNetwork
from colonnade.policies.folder import Policy
from colonnade.selectors.duals import stored
from colonnade.training import devices
from colonnade.training.algorithm import Resources, Task
from colonnade.training.duals.collection import Example
from colonnade.training.duals.loss import loss, usual_error
from colonnade.training.duals.optimizer import Muon
from colonnade.training.duals.settings import DualsSettings

State = dict[str, Any]
"""The weights under "network", and the optimiser's state under "optimizer" once it has one."""

_MEASURED_EXAMPLES = 500
_WARM_UP = 0.03
"""The share of the training over which the learning rate rises. It then falls to 0."""


def fit(
    settings: DualsSettings,
    build: Callable[[], DualNetwork],
    examples: Sequence[Example],
    state: State,
    batches: IntArray,
    rates: FloatArray,
    device: str,
) -> tuple[State, dict[str, float]]:
    """Takes a gradient step for each batch, and returns the new state and the metrics.

    It keeps nothing, so Ray can repeat it on another node if a learner dies.
    """
    devices.make_repeatable()
    with torch.random.fork_rng(devices=[]):
        torch.manual_seed(int(batches.sum()))  # for a user's encoder with dropout
        network = build()
        network.load_state_dict(state["network"])
        network.to(device)
        optimizer = Muon(network.parameters(), settings.weight_decay)
        if "optimizer" in state:
            optimizer.load_state_dict(state["optimizer"])
        measures = []
        for positions, rate in zip(batches, rates.tolist(), strict=True):
            batch = [examples[at] for at in positions]
            outputs = network([each.graph for each in batch])
            found = loss(outputs, batch, network.spread.item(), settings.lagrangian, settings.softness)
            found.total.backward()
            torch.nn.utils.clip_grad_norm_(network.parameters(), 1.0, foreach=True)
            optimizer.descend(rate)
            measures.append((found.distance, found.gap))
    distance, gap = np.mean(measures, axis=0).tolist()
    kept = optimizer.state_dict()
    kept["state"] = {at: {name: each.cpu() for name, each in own.items()} for at, own in kept["state"].items()}
    metrics = {"train/loss": distance + settings.lagrangian * gap, "train/distance": distance, "train/gap": gap}
    return {"network": network.cpu().state_dict(), "optimizer": kept}, metrics


_on_learner = ray.remote(num_cpus=1, max_retries=10, max_calls=0)(fit)


class DualsEngine:
    """Trains the network. The minibatches follow from the seed and the step, so workers and resumes change nothing."""

    def __init__(self, settings: DualsSettings, task: Task, resources: Resources, examples: list[Example]) -> None:
        if resources.learners and not ray.is_initialized():
            raise RuntimeError("connect to Ray first: a learner would start one that reaches beyond loopback")
        assert task.corpus is not None
        self._settings, self._task, self._resources = replace(settings), task, resources  # the copy holds no solutions
        self._steps, self._size, self._names = task.corpus.steps, len(examples), examples[0].graph.names
        view = settings.view(task)
        self._rounds, self._build = len(view.rounds), partial(DualNetwork, settings.network, view.features, self._names)
        self._examples: Any = ray.put(examples) if resources.learners else examples
        with torch.random.fork_rng(devices=[]):
            torch.manual_seed(task.seed)
            network = self._build()
        network.measure([each.graph for each in examples[:_MEASURED_EXAMPLES]], usual_error(examples))
        self._state: State = {"network": network.state_dict()}

    def update(self, steps: int, progress: float) -> tuple[int, dict[str, float]]:
        started, settings, resources = time.perf_counter(), self._settings, self._resources
        new = min(settings.batch, self._steps - steps)
        count = max(1, round(new * self._rounds * settings.epochs / settings.minibatch))
        batches = np.random.default_rng([self._task.seed, steps]).integers(self._size, size=(count, settings.minibatch))
        shares = (steps + new * (np.arange(count) + 0.5) / count) / self._steps
        rates = settings.lr * np.minimum(shares / _WARM_UP, 1 - shares)
        call = (
            settings,
            self._build,
            self._examples,
            self._state,
            batches,
            rates,
            devices.GPU if resources.gpus else "cpu",
        )
        try:
            if resources.learners:
                self._state, metrics = ray.get(_on_learner.options(num_gpus=resources.gpus).remote(*call))
            else:
                self._state, metrics = fit(*call)
        except ray.exceptions.RayTaskError as error:
            raise error.cause from None
        return new, metrics | {"speed/steps_per_second": new / (time.perf_counter() - started)}

    def policy(self) -> Policy:
        settings, task = self._settings, self._task
        weights = {name: values.numpy().copy() for name, values in self._state["network"].items()}
        features = settings.view(task).features
        return stored(task.problem, features, settings.network, self._names, settings.steering(task), weights)

    def state(self) -> State:
        return self._state

    def restore(self, state: State, steps: int) -> None:
        self._build().load_state_dict(state["network"])  # raises if the checkpoint is of another network
        self._state = state

    def close(self) -> None:
        self._examples = None
