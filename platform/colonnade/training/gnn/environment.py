"""The environment for a policy that picks in turn from a pool of any size."""

import math
from typing import Any

import gymnasium
import numpy as np

from colonnade.cg.loop import ColumnGeneration
from colonnade.policies.compact import Offer, Rule
from colonnade.policies.features import Graph
from colonnade.training.algorithm import Task
from colonnade.training.environment import Episodes, Observation
from colonnade.training.rewards import RewardFunction, rewarded
from colonnade.training.spaces import GraphSpace


class RoundGraph(Graph):
    """A graph, the pool that the picks are made from, and what is known of the round once its run has ended.

    That knowledge belongs to the instance, not to the choices. It trains the critic and the forecast, and no
    choice sees it.

    Attributes:
        hindsight: the master's distance from the LP's value, on a logarithmic scale, and whether that is zero.
        merits: for each candidate, minus its reduced cost at the final duals, standardised within the pool.
    """

    __slots__ = ("hindsight", "merits", "offer")

    def __init__(self, graph: Graph, offer: Offer) -> None:
        super().__init__(graph.rows, graph.columns, graph.edges, graph.pairs, graph.globals, graph.coefficients)
        self.offer, self.hindsight, self.merits = offer, np.zeros(2), np.zeros(graph.candidates)

    def look_back(self, objective: float, run: ColumnGeneration) -> None:
        assert run.solution is not None
        gap = abs(objective - run.solution.objective) / (abs(run.solution.objective) or 1.0)
        self.hindsight = np.array([math.log10(gap + 1e-6) / 2 + 1.5, gap < 1e-9])
        final = self.offer.pool.reduced_costs(run.solution.duals) / self.offer.unit
        self.merits = (final.mean() - final) / (final.std() + 1e-6)


class _RoundSpace(GraphSpace):
    def sample(self, mask: Any = None, probability: Any = None) -> RoundGraph:
        return RoundGraph(super().sample(), Offer.blank())


class PickingInTurn(Episodes):
    """An action lists the pool positions picked, in turn. Any number beyond the pool fills the rest of the list."""

    def __init__(self, task: Task, rule: Rule, reward: RewardFunction) -> None:
        super().__init__(task.instances, task.method)
        self.features, self._rule, self._reward = task.features, rule, reward
        self.observation_space = gymnasium.spaces.Dict(graph=_RoundSpace(task.features, task.method.pool_size))
        self.action_space = gymnasium.spaces.MultiDiscrete([np.iinfo(np.int32).max] * rule.k)
        self._seen: list[tuple[RoundGraph, float]] = []

    def _observe(self, run: ColumnGeneration) -> Observation:
        state = run.state
        offer = Offer.of(state, self._rule.guess, self._rule.lookahead)
        graph = RoundGraph(self.features.observe(state), offer)
        self._seen[state.iteration :] = [(graph, state.solution.objective)]
        return {"graph": graph}

    def _play(self, run: ColumnGeneration, action: np.ndarray) -> tuple[float, Observation]:
        reward = rewarded(self._reward, run, action[action < len(run.state.pool)])
        if run.finished:
            for graph, objective in self._seen:
                graph.look_back(objective, run)
        return reward, {}
