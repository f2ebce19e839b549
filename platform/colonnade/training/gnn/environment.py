"""The environment for a policy that picks in turn from a pool of any size."""

import math
from typing import Any

import gymnasium
import numpy as np

from colonnade.cg.abilities import offers
from colonnade.cg.loop import ColumnGeneration
from colonnade.cg.problem import HasRowScales
from colonnade.policies.compact import PickInputs, Rule
from colonnade.policies.features import Graph
from colonnade.training.algorithm import Task
from colonnade.training.environment import Episodes, Observation
from colonnade.training.rewards import RewardFunction, rewarded
from colonnade.training.spaces import GraphSpace


class RoundGraph(Graph):
    """A round's graph, with the inputs of its picks and with what is known of it once its run has ended.

    That knowledge trains the critic and the forecast, and no choice sees it. `hindsight` holds the logarithm of the
    master's distance from the LP's value, and whether that is zero. `final_gains` holds minus each candidate's reduced
    cost at the final duals, standardised within the pool.
    """

    __slots__ = ("final_gains", "hindsight", "inputs")

    def __init__(self, graph: Graph, inputs: PickInputs) -> None:
        super().__init__(
            graph.rows, graph.columns, graph.edges, graph.pairs, graph.globals, graph.coefficients, graph.weights
        )
        self.inputs, self.hindsight, self.final_gains = inputs, np.zeros(2), np.zeros(graph.candidates)

    def record_ending(self, objective: float, run: ColumnGeneration) -> None:
        assert run.solution is not None
        gap = abs(objective - run.solution.objective) / (abs(run.solution.objective) or 1.0)
        self.hindsight = np.array([math.log10(gap + 1e-6) / 2 + 1.5, gap < 1e-9])
        scales = run.problem.row_scales() if offers(run.problem, HasRowScales) else 1.0
        final = self.inputs.pool.reduced_costs(run.solution.duals * scales) / self.inputs.unit
        self.final_gains = (final.mean() - final) / (final.std() + 1e-6)


class _RoundSpace(GraphSpace):
    def sample(self, mask: Any = None, probability: Any = None) -> RoundGraph:
        return RoundGraph(super().sample(), PickInputs.blank())


class PickingInTurn(Episodes):
    """An environment whose action lists the picked pool positions in order, padded with any number beyond the pool."""

    def __init__(self, task: Task, rule: Rule, reward: RewardFunction) -> None:
        super().__init__(task.instances, task.method)
        self.features, self._rule, self._reward = task.features, rule, reward
        self.observation_space = gymnasium.spaces.Dict(graph=_RoundSpace(task.features, task.method.pool_size))
        self.action_space = gymnasium.spaces.MultiDiscrete([np.iinfo(np.int32).max] * rule.k)
        self._seen: list[tuple[RoundGraph, float]] = []

    def _observe(self, run: ColumnGeneration) -> Observation:
        state = run.state
        inputs = PickInputs.of(state, self._rule.guess, self._rule.lookahead)
        graph = RoundGraph(self.features.observe(state), inputs)
        self._seen[state.iteration :] = [(graph, state.solution.objective)]
        return {"graph": graph}

    def _play(self, run: ColumnGeneration, action: np.ndarray) -> tuple[float, Observation]:
        reward = rewarded(self._reward, run, action[action < len(run.state.pool)])
        if run.finished:
            for graph, objective in self._seen:
                graph.record_ending(objective, run)
        return reward, {}
