"""A trained branching policy, which runs the forward pass of `network.BranchingNetwork` in numpy."""

from collections.abc import Sequence
from dataclasses import asdict, dataclass, replace

import numpy as np

from colonnade.cg.tree.branching import Strong, by_pseudocosts
from colonnade.cg.tree.state import BranchingState
from colonnade.errors import InputError
from colonnade.policies.branching.graph import COLUMN_FEATURES, DECISION_FEATURES, BranchingGraph, observe
from colonnade.policies.folder import DESCRIPTION, Policy, WeightReader, Weights, parse_settings
from colonnade.policies.shapes import Width
from colonnade.settings import Count, Settings

KIND = "branching"
_FEATURES = {"decision_features": list(DECISION_FEATURES), "column_features": list(COLUMN_FEATURES)}


@dataclass(frozen=True)
class Stages(Settings, section="branching"):
    """The sizes of the two stages of a branching decision.

    Attributes:
        candidates: how many the network ranks, in the order of their pseudocosts.
        probes: how many of its best are then tried as in strong branching. With 1, no LP is solved.
    """

    candidates: Count
    probes: Count


@dataclass(frozen=True)
class _Shape(Settings):
    width: Width
    decision_features: Sequence[str]
    column_features: Sequence[str]


@dataclass(frozen=True, eq=False)
class Ranker:
    """A branching rule with given weights."""

    weights: Weights
    stages: Stages

    @property
    def width(self) -> int:
        return len(self.weights["pairs.bias"])

    def choose(self, state: BranchingState) -> int:
        shortlist = self.shortlist(state)
        if len(shortlist) > self.stages.probes:
            shortlist = self.finalists(shortlist, observe(state, shortlist))
        return best_probed(state, shortlist)

    def shortlist(self, state: BranchingState) -> list[int]:
        return by_pseudocosts(state)[: self.stages.candidates]

    def finalists(self, shortlist: list[int], graph: BranchingGraph) -> list[int]:
        """Returns the candidates of the shortlist that are to be probed, best first."""
        return [shortlist[place] for place in np.argsort(-self.scores(graph), kind="stable")[: self.stages.probes]]

    def scores(self, graph: BranchingGraph) -> np.ndarray:
        """Returns a score for each candidate. A higher score is better."""
        edges = graph.edges.astype(np.float32)
        decisions = _relu(self._linear("decisions", graph.decisions))
        columns = _relu(self._linear("columns", graph.columns))
        columns = self._convolution("to_columns", edges.T, decisions, columns)
        decisions = self._convolution("to_decisions", edges, columns, decisions)
        hidden = _relu(self._linear("pairs", decisions.reshape(len(decisions) // 2, -1)))
        return self._linear("readout", hidden)[:, 0]

    def stored(self, problem: str) -> Policy:
        network = {"width": self.width, **_FEATURES}
        return Policy(KIND, problem, None, network, asdict(self.stages), self.weights)

    @classmethod
    def of(cls, policy: Policy) -> "Ranker":
        """Reads a stored policy. Raises InputError if it is damaged."""
        file, reader = f"{policy.origin}/{DESCRIPTION}", WeightReader(policy)
        width = parse_settings(_Shape, policy.network, file, "network").width
        if any(policy.network[key] != names for key, names in _FEATURES.items()):
            raise InputError(file, "was trained on other features than this Colonnade computes")
        inputs = {"decisions": len(DECISION_FEATURES), "columns": len(COLUMN_FEATURES), "pairs": 2 * width}
        inputs |= {"to_columns.lin_l": width, "to_decisions.lin_l": width}
        shapes = {"readout.weight": (1, width), **{f"{name}.weight": (width, size) for name, size in inputs.items()}}
        shapes |= {f"{name}.lin_r.weight": (width, width) for name in ("to_columns", "to_decisions")}
        weights = {name: reader.take(name, *shape) for name, shape in shapes.items()}
        weights |= {f"{name}.bias": reader.take(f"{name}.bias", width) for name in inputs}
        reader.finish()
        return cls(weights, parse_settings(Stages, policy.actions, file, "actions"))

    def _convolution(self, name: str, edges: np.ndarray, sources: np.ndarray, targets: np.ndarray) -> np.ndarray:
        means = edges @ sources / np.maximum(edges.sum(axis=1, keepdims=True), 1)
        return np.asarray(
            targets + _relu(self._linear(f"{name}.lin_l", means) + self._linear(f"{name}.lin_r", targets))
        )

    def _linear(self, name: str, inputs: np.ndarray) -> np.ndarray:
        return np.asarray(inputs @ self.weights[f"{name}.weight"].T + self.weights.get(f"{name}.bias", 0))


def best_probed(state: BranchingState, positions: list[int]) -> int:
    """Returns the position that strong branching chooses among these candidates."""
    among = replace(state, candidates=[state.candidates[position] for position in positions])
    return positions[Strong(len(positions)).choose(among)]


def _relu(values: np.ndarray) -> np.ndarray:
    return np.maximum(values, 0)
