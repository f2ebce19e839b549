"""Contract checks for an encoder, a reward and features of one's own. Each raises AssertionError with the cause."""

from collections.abc import Iterator
from copy import deepcopy
from typing import Any

import numpy as np

from colonnade.cg.loop import ColumnGeneration
from colonnade.cg.problem import Problem
from colonnade.cg.state import State
from colonnade.errors import require
from colonnade.policies.features import FeatureSet, Graph
from colonnade.policies.reference import Reference
from colonnade.testing.engine import as_assertions
from colonnade.training.rewards import RewardFunction, rewarded

_ROUNDS, _WIDTH = 20, 16


def check_encoder(encoder: type, problem: Problem, **keys: Any) -> None:
    """Checks the shapes of an encoder's output, that graphs in a batch do not mix, that it learns and that it reloads.

    Args:
        encoder: the class.
        problem: a small instance that takes at least one round.
        **keys: the encoder's own settings.
    """
    import torch

    from colonnade.policies.networks.batch import Batch
    from colonnade.policies.networks.encoder import encode, own_encoder

    def embedded(network: torch.nn.Module, *graphs: Graph) -> tuple[torch.Tensor, torch.Tensor]:
        return encode(network, Batch(graphs, 10))

    def same(one: torch.Tensor, other: torch.Tensor) -> bool:
        return torch.allclose(one, other[: len(one)], rtol=1e-3, atol=1e-4)

    with as_assertions():
        features = FeatureSet().of(problem)
        graphs = [features.observe(state) for state in _states(problem)]
        sizes = len(features.rows), len(features.columns), _WIDTH
        network, copy = (own_encoder(Reference.to(encoder, **keys), *sizes).eval() for _ in range(2))
        alone, together = embedded(network, graphs[0]), embedded(network, graphs[0], features.blank(), graphs[-1])
        require(all(part.isfinite().all() for part in together), "the encoder gives values that are not finite")
        require(all(map(same, alone, embedded(network, graphs[0]))), "the encoder is random even in eval mode")
        require(all(map(same, alone, together)), "a graph's embeddings depend on the others in its batch: use .batch")
        copy.load_state_dict(network.state_dict())
        require(
            all(map(same, alone, embedded(copy, graphs[0]))),
            "a reloaded encoder differs: keep its layers in attributes or a ModuleList, and its tensors in buffers",
        )
        require(alone[1].requires_grad, "the columns' embeddings depend on no trainable weight")
        torch.cat(together).square().sum().backward()
        for name, weight in network.named_parameters():
            finite = not weight.requires_grad or (weight.grad is not None and weight.grad.isfinite().all())
            require(finite, f"the weight {name} gets no finite gradient")


def check_reward(reward: RewardFunction, problem: Problem) -> None:
    """Checks that a reward can be copied, is a finite number in each round of a run, and leaves the run as it is.

    Args:
        reward: the object or function that is called as `reward(state, chosen, run)`.
        problem: a small instance that takes at least one round.
    """
    with as_assertions():
        reward, run, plain = deepcopy(reward), _started(problem), _started(problem)
        while not run.finished:
            chosen = np.arange(min(2, len(run.state.pool)))
            rewarded(reward, run, chosen.copy())
            plain.add(chosen)
            require(_fingerprint(run) == _fingerprint(plain), "the reward changes the run: it may only read it")


def check_features(features: type, problem: Problem, **keys: Any) -> None:
    """Checks that features are finite, have the right lengths, keep their names, repeat, and change nothing.

    Args:
        features: the class, with any of `row_features`, `column_features` and `state_features`.
        problem: a small instance that takes at least one round.
        **keys: its own settings.
    """
    with as_assertions():
        stock, own = FeatureSet().of(problem), Reference.to(features, **keys)
        extended = stock.with_own(own, _started(problem).state)
        for state, twin, untouched in zip(*(_states(problem) for _ in range(3)), strict=False):
            graph = extended.observe(state)
            require(stock.observe(state) == stock.observe(untouched), "the features change the state: only read it")
            require(graph == extended.observe(twin), "the features differ between two equal runs")
            require(stock.with_own(own, twin) == extended, "the names of the features change between rounds")


def _started(problem: Problem) -> ColumnGeneration:
    run = ColumnGeneration(problem)
    require(not run.finished, "this instance is solved before its first choice: check on another")
    return run


def _states(problem: Problem) -> Iterator[State]:
    run = _started(problem)
    while not run.finished and run.state.iteration < _ROUNDS:
        yield run.state
        run.add(np.arange(min(2, len(run.state.pool))))


def _fingerprint(run: ColumnGeneration) -> tuple[object, ...]:
    return run.finished, run.master.columns.keys(), run.solution and run.solution.duals.tolist()
