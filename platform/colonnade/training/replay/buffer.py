"""The replay buffer. It stores each transition as one object, so that its arrays cannot get out of step."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from colonnade.policies.features.graph import Graph
from colonnade.training.environment import Observation


@dataclass(frozen=True, eq=False, slots=True)
class Transition:
    """One round. `allowed`, `turns` and `credits` have an entry for each pool position."""

    graph: Graph
    allowed: np.ndarray
    turns: np.ndarray
    reward: float
    credits: np.ndarray
    next_graph: Graph
    next_allowed: np.ndarray
    terminal: bool


def transitions(
    observations: Sequence[Observation], actions: Sequence[np.ndarray], rewards: Sequence[float], terminated: bool
) -> list[Transition]:
    """Returns the transitions of a part of an episode, which has one more observation than actions."""
    return [
        Transition(
            graph=now["graph"],
            allowed=now["action_mask"].astype(np.bool_),
            turns=actions[at],
            reward=float(rewards[at]),
            credits=following["credits"],
            next_graph=following["graph"],
            next_allowed=following["action_mask"].astype(np.bool_),
            terminal=terminated and at == len(actions) - 1,
        )
        for at, (now, following) in enumerate(pairwise(observations))
    ]


class ReplayBuffer:
    """Holds the last `capacity` transitions, oldest first; all of them if there is no capacity."""

    def __init__(self, capacity: int | None) -> None:
        self.items: list[Transition] = []
        self._capacity = capacity

    def add(self, new: Iterable[Transition]) -> None:
        self.items += new
        if self._capacity is not None:
            del self.items[: -self._capacity]

    def sample(self, count: int, rng: np.random.Generator) -> list[Transition]:
        """Draws transitions uniformly."""
        return [self.items[at] for at in rng.integers(len(self.items), size=count)] if self.items else []
