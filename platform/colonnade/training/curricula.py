"""The sources of training instances: lists, mixtures and curricula."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Protocol

import numpy as np

from colonnade.cg.problem import Problem


class Instances(Protocol):
    """A source of random instances. It is picklable, so that each env runner has its own copy."""

    def draw(self, rng: np.random.Generator) -> Problem: ...


@dataclass(frozen=True)
class Listed:
    problems: Sequence[Problem]

    def draw(self, rng: np.random.Generator) -> Problem:
        return self.problems[int(rng.integers(len(self.problems)))]


@dataclass(frozen=True)
class Mixture:
    """Draws from any of its parts, all equally likely."""

    parts: Sequence[Instances]

    def draw(self, rng: np.random.Generator) -> Problem:
        return self.parts[int(rng.integers(len(self.parts)))].draw(rng)


class Curriculum(Mixture):
    """A sequence of sources, each of which serves for an equal share of the training."""

    def stage(self, progress: float) -> int:
        return min(int(progress * len(self.parts)), len(self.parts) - 1)


def at_stage(instances: Instances, progress: float) -> Instances:
    """Returns the source to draw from when this share of the training is done."""
    return instances.parts[instances.stage(progress)] if isinstance(instances, Curriculum) else instances
