"""Branching as a Gymnasium environment. It needs neither Ray nor torch."""

from collections.abc import Sequence
from copy import deepcopy
from typing import Any

import gymnasium
import numpy as np
from gymnasium import spaces

from colonnade.cg.method import Method
from colonnade.cg.problem import Problem
from colonnade.cg.tree.branching import by_pseudocosts
from colonnade.cg.tree.state import BranchingState
from colonnade.errors import require
from colonnade.policies.branching.graph import COLUMN_FEATURES, DECISION_FEATURES, observe
from colonnade.selectors.heuristics import All
from colonnade.settings import Count, validate
from colonnade.training.branching.trees import Search, start_search
from colonnade.training.curricula import Instances, Listed
from colonnade.training.environment import Observation


class Branching(gymnasium.Env[Observation, Any]):
    """An episode searches one instance's tree, and a step branches on one candidate of a node.

    The reward is minus the number of nodes solved until the next choice. An episode terminates with a proof, and
    is truncated at a limit. Its last observation repeats the one before it.

    An observation holds the node's `BranchingGraph` at a fixed size, padded with zeros, and the `action_mask`.
    A masked action counts as action 0, which is the candidate with the best pseudocosts.

    Args:
        instances: a provider, or a list of problems of one kind.
        method: the selector, stabiliser, cuts and time limit. Its branching rule and finish take no part.
        candidates: the most that are offered at a node, in the order of their pseudocosts.
        columns: the most columns in use that are shown, the most fractional first.
        node_limit: the most nodes of an episode.

    Attributes:
        search: the episode's search, with its `nodes` and its `best` plan and bound.
        state: the node to branch on, for features of your own; None once the episode has ended.
        positions: for each action that is not masked, its position in `state.candidates`.
    """

    def __init__(
        self,
        instances: Instances | Sequence[Problem],
        method: Method | None = None,
        candidates: int = 24,
        columns: int = 128,
        node_limit: int | None = None,
    ) -> None:
        validate("candidates", candidates, Count)
        validate("columns", columns, Count)
        validate("node_limit", node_limit, Count | None)
        if isinstance(instances, Sequence):
            require(instances, "the environment needs at least one instance")
            instances = Listed(instances)
        self.instances, self.method = instances, method or Method(All())
        self._candidates, self._columns, self._node_limit = candidates, columns, node_limit
        self.search: Search | None = None
        self.state: BranchingState | None = None
        self.positions: list[int] = []
        self._spaces: dict[str, Any] = {
            "decisions": spaces.Box(-10, 10, (2 * candidates, len(DECISION_FEATURES))),
            "columns": spaces.Box(-10, 10, (columns, len(COLUMN_FEATURES))),
            "edges": spaces.MultiBinary((2 * candidates, columns)),
            "action_mask": spaces.MultiBinary(candidates),
        }
        self.observation_space, self.action_space = spaces.Dict(self._spaces), spaces.Discrete(candidates)

    def reset(
        self, *, seed: int | None = None, options: dict[str, Any] | None = None
    ) -> tuple[Observation, dict[str, Any]]:
        """Starts on `options["problem"]`, or else draws until an instance leaves something to choose.

        Raises:
            ConfigError: the tree of the given instance, or of every one drawn, ends before its first choice.
        """
        super().reset(seed=seed)
        if (given := (options or {}).get("problem")) is None:
            self.search = start_search(self.method, self.instances, self.np_random, self._node_limit)
        else:
            self.search = start_search(self.method, Listed([given]), self.np_random, self._node_limit, draws=1)
        return self._advance(self.search)

    def step(self, action: Any) -> tuple[Observation, float, bool, bool, dict[str, Any]]:
        search = self.search
        if search is None or self.state is None:
            raise gymnasium.error.ResetNeeded("call reset() to start an episode")
        if not self.action_space.contains(action):
            raise gymnasium.error.InvalidAction(f"an action is a number below {self._candidates}, not {action}")
        before = search.nodes
        search.branch(self.positions[action if action < len(self.positions) else 0])
        observation, info = self._advance(search)
        ended = self.state is None
        return observation, float(before - search.nodes), ended and search.proven, ended and not search.proven, info

    def _advance(self, search: Search) -> tuple[Observation, dict[str, Any]]:
        self.state = search.advance(self._node_limit)
        if self.state is not None:
            self.positions = by_pseudocosts(self.state)[: self._candidates]
            graph = observe(self.state, self.positions)
            fractionality = graph.columns[:, COLUMN_FEATURES.index("fractionality")]
            shown = np.argsort(-fractionality, kind="stable")[: self._columns]
            tables = graph.decisions, graph.columns[shown], graph.edges[:, shown], np.ones(len(self.positions))
            self._observation = {
                name: _padded(table, space) for table, (name, space) in zip(tables, self._spaces.items(), strict=True)
            }
        info = {"nodes": search.nodes, "objective": search.best.objective, "lower_bound": search.best.bound}
        return deepcopy(self._observation), info


def _padded(table: np.ndarray, space: Any) -> np.ndarray:
    padded = np.zeros(space.shape, space.dtype)
    padded[tuple(map(slice, table.shape))] = table
    return padded
