"""The LPs of a tree's nodes as training instances, for a selector that will work inside the tree (`tree_depth`)."""

import zlib
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from colonnade.cg.method import Method
from colonnade.cg.problem import Problem, ProblemType
from colonnade.errors import ConfigError
from colonnade.source import Source
from colonnade.training.branching.trees import Search
from colonnade.training.curricula import Curriculum, Instances

_DRAWS = 200


@dataclass(frozen=True)
class Plunge:
    """Branches at random, from once to `depth` times, and takes a random child of the last node."""

    method: Method
    depth: int

    def node(self, problem: Problem, rng: np.random.Generator) -> Problem | None:
        """Returns the child's LP with its cuts, its parent's solution and the shared pool; None if nothing branches."""
        search, found = Search(self.method, problem, heuristics=False), None
        for _ in range(1 + rng.integers(self.depth)):
            if (state := search.advance()) is None:
                break
            position = int(rng.integers(len(state.candidates)))
            found = search.child(state, state.candidates[position].children()[rng.integers(2)]) or found
            search.branch(position)
        return found

    def instances(self, instances: Instances) -> Instances:
        if isinstance(instances, Curriculum):
            return replace(instances, parts=[*map(self.instances, instances.parts)])
        return _Nodes(instances, self)


@dataclass(frozen=True)
class _Nodes:
    roots: Instances
    plunge: Plunge

    def draw(self, rng: np.random.Generator) -> Problem:
        for _ in range(_DRAWS):
            if (node := self.plunge.node(self.roots.draw(rng), rng)) is not None:
                return node
        raise ConfigError(f"tree_depth: none of {_DRAWS} instances drawn has a choice of branching, so set it to 0")


@dataclass(frozen=True)
class NodeType:
    """A problem type for validation, which loads a file as one fixed node of its tree, or else as its root."""

    root: ProblemType
    plunge: Plunge

    @property
    def name(self) -> str:
        return self.root.name

    @property
    def suffix(self) -> str:
        return self.root.suffix

    def load(self, source: Source) -> Problem:
        problem = self.root.load(source)
        return self.plunge.node(problem, np.random.default_rng(zlib.crc32(source.data))) or problem

    def generate(self, rng: np.random.Generator, **parameters: Any) -> bytes:
        return self.root.generate(rng, **parameters)
