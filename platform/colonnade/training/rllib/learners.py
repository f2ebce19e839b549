"""The learners of a training. RLlib neither reserves room for remote ones nor replaces one that dies."""

import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial
from operator import methodcaller
from typing import Any, TypeVar

import numpy as np
import ray
import torch
from ray.rllib.algorithms import AlgorithmConfig
from ray.rllib.core import DEFAULT_MODULE_ID
from ray.rllib.core.rl_module.multi_rl_module import MultiRLModuleSpec
from ray.rllib.policy.sample_batch import MultiAgentBatch, SampleBatch

from colonnade.errors import ColonnadeError, notice
from colonnade.policies.folder import Weights
from colonnade.terminal import WAITING, tell_progress
from colonnade.training.checkpoint import tensors
from colonnade.training.rllib.learner import RATE, REPORTED
from colonnade.training.rllib.module import SAMPLES, WarmStart
from colonnade.training.rllib.private import end_learners, is_dead, learner_actors

T = TypeVar("T")

_NETWORK = "network."
_PATIENCE_SECONDS = 600
_ANSWER_SECONDS = 5
_RESTARTS = 3
"""The most restarts in a row. An update that kills its learner, for lack of memory say, must not repeat for ever."""


class Learners:
    """RLlib's group of learners, which is this process if the config has none.

    If a remote one dies, new ones repeat the work from a copy of the last state.
    """

    def __init__(self, config: AlgorithmConfig) -> None:
        self._config = config
        self._start()
        self._copy = self._fetch()

    def learn(self, samples: list[Any], minibatch: int, epochs: int, rate: float) -> dict[str, float]:
        """Makes one update, and returns the losses of its last minibatch. Each learner takes a share of the samples."""
        learners = max(self._config.num_learners, 1)
        if len(samples) < learners:
            return {}
        column = np.fromiter(samples, object, len(samples))

        def update() -> Any:
            return self.group.update(
                batch=MultiAgentBatch({DEFAULT_MODULE_ID: SampleBatch({SAMPLES: column.copy()})}, len(column)),
                minibatch_size=minibatch // learners,
                num_epochs=epochs,
                shuffle_batch_per_epoch=True,
                timesteps={RATE: rate},
            )

        reports = [result[REPORTED] for result in self._surely(update)]
        return {name: float(np.mean([float(report[name]) for report in reports])) for name in reports[0]}

    def warm_start(self, function: WarmStart) -> None:
        """Runs the function on the first learner's network, and gives the new weights to all."""

        def on_first() -> None:
            (answer,) = self.group.foreach_learner(methodcaller("warm_started", function), remote_actor_ids=[0])
            self._load({_NETWORK + name: values for name, values in answer.get().items()})

        self._surely(on_first)

    def weights(self) -> Weights:
        """Returns a copy of the network's weights."""
        module = self._copy["rl_module"][DEFAULT_MODULE_ID]
        names = [name for name in module if name.startswith(_NETWORK)]
        return {name.removeprefix(_NETWORK): np.array(module[name], order="C") for name in names}

    def state(self) -> dict[str, Any]:
        return {
            "module": tensors(self._copy["rl_module"][DEFAULT_MODULE_ID]),
            "optimizer": _plain(self._copy["optimizer"]),
        }

    def restore(self, state: dict[str, Any]) -> None:
        module = {name: values.numpy() for name, values in state["module"].items()}
        self._surely(partial(self._load, module, optimizer=state["optimizer"]))

    def close(self) -> None:
        if self._watch is not None:
            self._watch.close()

    def _start(self) -> None:
        spec = MultiRLModuleSpec(rl_module_specs={DEFAULT_MODULE_ID: self._config.rl_module_spec})
        with _reserved(self._config) as place:
            self.group = self._config.build_learner_group(rl_module_spec=spec, placement_group=place)
        self._watch = _Watch(self.group) if self._config.num_learners else None

    def _surely(self, action: Callable[[], T]) -> T:
        """Runs the action, again after the loss of a learner, and copies the state."""
        for attempt in range(1 + _RESTARTS):
            try:
                if attempt:
                    notice("A learner has died. All learners start again from the last update.")
                    self.close()
                    self._start()
                    self._load(self._copy["rl_module"][DEFAULT_MODULE_ID], optimizer=_plain(self._copy["optimizer"]))
                result = action()
                self._copy = self._fetch()
                return result
            except Exception as error:  # RLlib has no one kind for it
                if isinstance(error, ColonnadeError) or self._watch is None or not self._watch.explains(error):
                    raise
                cause = str(error).strip().partition("\n")[0]
        advice = "mend the cluster, then continue with resume=true"
        raise ColonnadeError(f"the learners have died {1 + _RESTARTS} times in a row ({cause}): {advice}")

    def _load(self, module: Weights, **others: Any) -> None:
        # Learners take only weights that are numbered higher than their own.
        learner = {"rl_module": {DEFAULT_MODULE_ID: module}, "weights_seq_no": self._copy["weights_seq_no"] + 1}
        self.group.set_state({"learner": learner | others})

    def _fetch(self) -> dict[str, Any]:
        return self.group.get_state(components=["learner/rl_module", "learner/optimizer"])["learner"]


@contextmanager
def _reserved(config: AlgorithmConfig) -> Iterator[Any]:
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
            tell_progress(f"{WAITING} room for its learners")
        while not group.wait(_ANSWER_SECONDS):
            if time.monotonic() > deadline:
                advice = "add a node or ask for fewer, then continue with resume=true"
                raise ColonnadeError(f"there has been no room for the learners for {_PATIENCE_SECONDS} s: {advice}")
        yield group
    except BaseException:  # otherwise the learners release it when they shut down
        ray.util.remove_placement_group(group)
        raise


class _Watch:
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


def _plain(node: Any) -> Any:
    """Returns an optimiser's state without numpy's types, which a checkpoint cannot hold."""
    if isinstance(node, dict):
        return {key: _plain(value) for key, value in node.items()}
    if isinstance(node, list | tuple):
        return [_plain(value) for value in node]
    return torch.tensor(node) if isinstance(node, np.ndarray | np.generic) else node
