"""The contract check for a trainer of one's own."""

import math
import numbers
import pickle
import tempfile
from contextlib import closing
from dataclasses import is_dataclass, replace
from pathlib import Path

import numpy as np

from colonnade.cg.abilities import check_members
from colonnade.cg.method import Method
from colonnade.cg.problem import Problem
from colonnade.errors import ConfigError, InputError, require
from colonnade.output import write_folder
from colonnade.policies.features import FeatureSet
from colonnade.policies.folder import Policy, Weights
from colonnade.selectors.heuristics import All
from colonnade.testing.engine import as_assertions
from colonnade.training import checkpoint
from colonnade.training.algorithm import Algorithm, Engine, Resources, Task
from colonnade.training.curricula import Listed

_UPDATES = 2


def check_algorithm(algorithm: Algorithm, problem: Problem) -> None:
    """Checks that a trainer of selectors learns, repeats itself from a seed, resumes, and gives a usable policy.

    Args:
        algorithm: the object that `trainer=` builds, with settings that make an update quick.
        problem: a small instance that takes several rounds.
    """
    task = Task(problem.name, Listed([problem]), Method(All()), 5, FeatureSet().of(problem), seed=0)
    with as_assertions(), tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        require(is_dataclass(algorithm), "the trainer must be a dataclass, so that its network and reward can be set")
        require(getattr(algorithm, "part", None) == "selector", 'the trainer needs the attribute part = "selector"')
        check_members(algorithm, "the trainer", Algorithm, ())
        algorithm.check(task, Resources())
        with closing(_started(algorithm, task)) as engine:
            first = engine.policy()
            before = {key: values.copy() for key, values in first.weights.items()}
            steps, policy = _trained(engine), engine.policy()
            require(
                _same(first.weights, before), "an update has changed an earlier policy: policy() must return a copy"
            )
            require(not _same(policy.weights, before), f"{_UPDATES} updates have not changed the policy")
            write_folder(folder, policy.files() | {checkpoint.FILE_NAME: checkpoint.encode({"engine": engine.state()})})

        with closing(_started(pickle.loads(pickle.dumps(algorithm)), task)) as engine:
            _trained(engine)
            require(_same(engine.policy().weights, policy.weights), "the same task.seed has given another policy")
        with closing(_started(algorithm, replace(task, seed=1))) as engine:
            try:
                engine.restore(checkpoint.read(folder / checkpoint.FILE_NAME)["engine"], steps)
            except InputError:
                raise ConfigError("state() may hold only tensors and plain data, and no numpy arrays") from None
            require(_same(engine.policy().weights, policy.weights), "restore(state()) does not bring the policy back")
        Method(algorithm.selector(Policy.read(folder))).run(problem)


def _started(algorithm: Algorithm, task: Task) -> Engine:
    engine = algorithm.start(task, Resources())
    check_members(engine, "what the trainer's start returns", Engine, ())
    return engine


def _trained(engine: Engine) -> int:
    steps = 0
    for update in range(_UPDATES):
        new, metrics = engine.update(steps, update / _UPDATES)
        require(isinstance(new, numbers.Integral) and new > 0, f"update must return its number of steps, not {new!r}")
        for name, value in metrics.items():
            require(math.isfinite(value), f"the metric {name} is not finite")
        steps += new
    return steps


def _same(one: Weights, other: Weights) -> bool:
    return one.keys() == other.keys() and all(np.array_equal(one[name], other[name]) for name in one)
