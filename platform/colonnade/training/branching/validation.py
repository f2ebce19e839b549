"""Measuring a branching rule by the trees that it makes."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from colonnade.cg import clock
from colonnade.cg.method import Method
from colonnade.cg.problem import Problem
from colonnade.training.branching.trees import Search
from colonnade.training.validation import ITERATIONS, UNSOLVED, Score, Validation

NODES = "validation/nodes"


class TreeValidation(Validation):
    """A validation that counts nodes in place of iterations. A tree that meets the node limit is unsolved."""

    def __init__(self, problems: Sequence[Problem], method: Method, baselines: Mapping[str, Any], nodes: int) -> None:
        super().__init__(problems, method, baselines)
        self._node_limit = nodes

    def score(self, selector: Any) -> Score:
        nodes, unsolved, started = [], 0, clock.now()
        for seed, problem in enumerate(self._problems):
            search = Search(self._method, problem, seed)
            while (state := search.advance(self._node_limit)) is not None:
                search.branch(selector.choose(state))
            nodes.append(search.nodes)
            unsolved += not search.proven
        return Score(float(np.mean(nodes)), (clock.now() - started) / len(nodes), unsolved)

    def rank(self, metrics: dict[str, float]) -> tuple[float, float]:
        return metrics[UNSOLVED], metrics[NODES]

    def compare(self, selector: Any) -> dict[str, float]:
        return {name.replace(ITERATIONS, NODES): value for name, value in super().compare(selector).items()}
