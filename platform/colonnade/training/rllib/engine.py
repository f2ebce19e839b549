"""The base of all RLlib trainers: resources, fault tolerance, the learning rate, and saving and restoring."""

import logging
import math
import os
import sys
import tempfile
import time
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from functools import partial
from typing import Any, TypeVar

import gymnasium
import numpy as np
import ray
import torch
from ray.rllib.core import DEFAULT_MODULE_ID

from colonnade.errors import ColonnadeError, notice
from colonnade.policies.folder import Policy, Weights
from colonnade.training.algorithm import Resources, Task
from colonnade.training.rllib.learners import LearnerWatch, ReservingConfig, reserved
from colonnade.training.rllib.runner import RunnerEnvironment, WatchedEnvRunner
from colonnade.training.settings import GradientSettings

T = TypeVar("T")

_NETWORK = "network."
_LEARNER_RESTARTS = 3
"""The most restarts in a row. An update that kills its learner, for lack of memory say, must not repeat for ever."""
_SAMPLE_SECONDS = 3600
"""RLlib drops a batch that takes longer. A dead runner is noticed at once, so this need not be short."""
_CALL_SECONDS = 10
_SAMPLED = "num_env_steps_sampled_lifetime"
_TIMERS = {"env_runner_sampling_timer": "speed/sampling_seconds", "learner_update_timer": "speed/learning_seconds"}


class RllibEngine:
    """Drives an RLlib algorithm whose module keeps its weights in the attribute `network`.

    Args:
        config: the algorithm's own settings; the environment and the resources are added here.
        template: the policy without its weights.
        curves: the learner's metrics to report, and their names.
    """

    def __init__(
        self,
        config: ReservingConfig,
        settings: GradientSettings,
        make_environment: Callable[[], gymnasium.Env[Any, Any]],
        task: Task,
        template: Policy,
        resources: Resources,
        reward_scale: float,
        curves: dict[str, str],
    ) -> None:
        if not ray.is_initialized():
            raise RuntimeError("connect to Ray first: RLlib would start one that reaches beyond loopback")
        torch.set_num_threads(1)
        logging.getLogger("ray.rllib").setLevel(logging.ERROR)
        model = make_environment()
        config.environment(
            RunnerEnvironment,
            env_config={"make": make_environment, "reward_scale": reward_scale, "hangs": task.hangs, "failures": []},
            observation_space=model.observation_space,
            action_space=model.action_space,
            disable_env_checking=True,
        )
        config.training(lr=settings.lr)
        config.env_runners(
            env_runner_cls=WatchedEnvRunner,
            num_env_runners=resources.workers,
            num_envs_per_env_runner=settings.environments,
            sample_timeout_s=_SAMPLE_SECONDS,
        )
        config.learners(
            num_learners=resources.learners,
            num_cpus_per_learner=1,
            num_gpus_per_learner=resources.gpus / max(resources.learners, 1),
        )
        config.fault_tolerance(
            restart_failed_env_runners=True,
            delay_between_env_runner_restarts_s=1,
            env_runner_health_probe_timeout_s=_CALL_SECONDS,
        )
        config.callbacks(on_env_runners_recreated=_tell_progress)
        config.debugging(seed=task.seed, log_level="ERROR", log_sys_usage=False)
        with warnings.catch_warnings(action="ignore"), reserved(config) as group, _without_false_alarm():
            config.learner_placement = group
            self.algorithm = config.build_algo()
        for timer in _TIMERS:  # RLlib would make each a slow moving average
            self.algorithm.metrics.log_value(("timers", timer), 0.0, reduce="mean", window=1)
        self._lr, self._anneal, self._reward_scale, self._curves = settings.lr, settings.anneal, reward_scale, curves
        self._template, self._sampled = template, 0
        self._watch = LearnerWatch(self.algorithm.learner_group) if resources.learners else None
        self._last_state = self._fetch_state()

    def update(self, steps: int, progress: float) -> tuple[int, dict[str, float]]:
        return self._on_learners(partial(self._update, steps, progress))

    def _update(self, steps: int, progress: float) -> tuple[int, dict[str, float]]:
        started = time.perf_counter()
        if self._anneal:
            self.algorithm.learner_group.foreach_learner(partial(_set_rate, rate=self._lr * (1 - progress)))
        self.algorithm.progress = steps, progress
        _tell_progress(self.algorithm)
        result = self.algorithm.train()
        for failure in _on_runners(self.algorithm, _first_failure):
            if failure is not None:
                raise failure
        runners = result.get("env_runners", {})
        new_steps = max(int(runners.get(_SAMPLED, 0)) - self._sampled, 0)
        if not new_steps:
            return 0, {}
        self._sampled += new_steps
        learner, timers = result["learners"][DEFAULT_MODULE_ID], result["timers"]
        metrics = {
            "train/iterations": runners.get("episode_len_mean", math.nan),
            "train/return": runners.get("episode_return_mean", math.nan) / self._reward_scale,
            **{name: learner[key] for key, name in self._curves.items() if key in learner},
            "speed/steps_per_second": new_steps / (time.perf_counter() - started),
            **{name: timers[key] for key, name in _TIMERS.items()},
        }
        return new_steps, {name: float(value) for name, value in metrics.items() if math.isfinite(value)}

    def policy(self) -> Policy:
        module = self._learner_state()["rl_module"][DEFAULT_MODULE_ID]
        names = [name for name in module if name.startswith(_NETWORK)]
        weights = {name.removeprefix(_NETWORK): np.array(module[name], order="C") for name in names}
        return replace(self._template, weights=weights)

    def state(self) -> dict[str, Any]:
        state = self._learner_state()
        module = {name: torch.tensor(values) for name, values in state["rl_module"][DEFAULT_MODULE_ID].items()}
        return {"module": module, "optimizer": _plain(state["optimizer"])}

    def restore(self, state: dict[str, Any], steps: int) -> None:
        module = {name: values.numpy() for name, values in state["module"].items()}
        self._on_learners(partial(self._load, module, optimizer=state["optimizer"]))

    def set_weights(self, weights: Weights) -> None:
        self._on_learners(partial(self._load, {_NETWORK + name: values for name, values in weights.items()}))

    def close(self) -> None:
        if self._watch is not None:
            self._watch.close()
        # RLlib would ask each runner to stop, and wait for ever for one that has lost its node.
        self.algorithm.env_runner_group.reset([])
        self.algorithm.stop()

    def _on_learners(self, action: Callable[[], T]) -> T:
        """Runs the action and copies the learners' state. If a learner dies, new ones repeat it from the last copy."""
        if self._watch is None:
            return action()
        for attempt in range(1 + _LEARNER_RESTARTS):
            try:
                if attempt:
                    self._restart_learners()
                result = action()
                self._last_state = self._fetch_state()
                return result
            except Exception as error:  # RLlib has no one kind for it
                if isinstance(error, ColonnadeError) or not self._watch.explains(error):
                    raise
                cause = str(error).strip().partition("\n")[0]
        advice = "mend the cluster, then continue with resume=true"
        raise ColonnadeError(f"the learners have died {1 + _LEARNER_RESTARTS} times in a row ({cause}): {advice}")

    def _restart_learners(self) -> None:
        assert self._watch is not None
        notice("A learner has died. All learners start again from the last update.")
        self._watch.close()
        algorithm, config = self.algorithm, self.algorithm.config
        spec = config.get_multi_rl_module_spec(spaces=algorithm.spaces, inference_only=False)
        with reserved(config) as group:
            algorithm.learner_group = config.build_learner_group(rl_module_spec=spec, placement_group=group)
        self._watch = LearnerWatch(algorithm.learner_group)
        self._load(self._last_state["rl_module"][DEFAULT_MODULE_ID], optimizer=_plain(self._last_state["optimizer"]))
        self._sampled = int(algorithm.metrics.peek(("env_runners", _SAMPLED), default=0))  # nothing learned from these

    def _load(self, module: Weights, **others: Any) -> None:
        # Learners and runners take only weights that are numbered higher than their own. The runners are one ahead
        # if a learner died just after an update.
        number = self._learner_state()["weights_seq_no"] + 2
        learner = {"rl_module": {DEFAULT_MODULE_ID: module}, "weights_seq_no": number, **others}
        self.algorithm.set_state({"learner_group": {"learner": learner}})
        self.algorithm.learner_group.foreach_learner(partial(_set_rate, rate=self._lr))

    def _learner_state(self) -> dict[str, Any]:
        return self._fetch_state() if self._watch is None else self._last_state

    def _fetch_state(self) -> dict[str, Any]:
        return self.algorithm.learner_group.get_state(components=["learner/rl_module", "learner/optimizer"])["learner"]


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


def _plain(node: Any) -> Any:
    """Returns an optimiser's state without numpy's types, which a checkpoint cannot hold."""
    if isinstance(node, dict):
        return {key: _plain(value) for key, value in node.items()}
    if isinstance(node, list | tuple):
        return [_plain(value) for value in node]
    return torch.tensor(node) if isinstance(node, np.ndarray | np.generic) else node


def _set_rate(learner: Any, rate: float) -> None:
    for group in learner.get_optimizer().param_groups:
        group["lr"] = rate


def _first_failure(runner: Any) -> Exception | None:
    return next((failure for own in runner.env.unwrapped.get_attr("failures") for failure in own), None)


def _tell_progress(algorithm: Any, **_: Any) -> None:
    """Tells the runners how far the training has come. It is called before each update and after a restart."""
    steps, progress = algorithm.progress
    _on_runners(algorithm, lambda runner: runner.env.unwrapped.call("advance", steps, progress))


def _on_runners(algorithm: Any, function: Callable[[Any], Any]) -> list[Any]:
    local = algorithm.config.num_env_runners == 0
    return algorithm.env_runner_group.foreach_env_runner(
        function, local_env_runner=local, timeout_seconds=_CALL_SECONDS
    )
