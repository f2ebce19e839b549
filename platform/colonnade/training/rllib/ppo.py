"""Proximal policy optimisation, for any actor-critic whose observations hold a `graph`."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import torch
from numpy.typing import ArrayLike
from torch import Tensor
from torch.nn import functional

from colonnade.training.rllib.engine import RllibEngine
from colonnade.training.rllib.module import LOSS, Fragment, Module, WarmStart
from colonnade.training.settings import PpoSettings


@dataclass(frozen=True, eq=False, slots=True)
class Decision:
    """One step. `chances` holds the log probability of each part of the action, as it was drawn."""

    graph: Any
    action: Any
    chances: ArrayLike
    advantage: float
    value_target: float


class PpoModule(Module):
    """A subclass gives its network's view of some decisions to `ppo_losses`."""

    settings: PpoSettings

    def decisions(self, fragment: Fragment, chances: Sequence[ArrayLike], values: Sequence[float]) -> list[Decision]:
        """Adds generalised advantage estimates. `values` has one for each observation of the fragment."""
        gamma, later, advantage, found = self.settings.gamma, 0.0 if fragment.terminated else values[-1], 0.0, []
        for at in reversed(range(len(fragment.actions))):
            surprise = fragment.rewards[at] + gamma * later - values[at]
            advantage, later = surprise + gamma * self.settings.gae_lambda * advantage, values[at]
            graph = fragment.observations[at]["graph"]
            found.append(Decision(graph, fragment.actions[at], chances[at], advantage, advantage + values[at]))
        return found[::-1]

    def ppo_losses(
        self, decisions: Sequence[Decision], chances: Tensor, entropies: Tensor, values: Tensor
    ) -> dict[str, Tensor]:
        """Returns the losses. Each part of an action is clipped on its own, since their product always would be."""
        settings, advantages = self.settings, self.stacked(decisions, "advantage")[:, None]
        advantages = (advantages - advantages.mean()) / (advantages.std(correction=0) + 1e-6)
        ratios = (chances - self.stacked(decisions, "chances")).clamp(max=3).exp()
        gains = torch.minimum(advantages * ratios, advantages * ratios.clamp(1 - settings.clip, 1 + settings.clip))
        policy_loss = (advantages - gains).sum(1).mean() / ratios.shape[1] ** 0.5
        value_loss, entropy = functional.mse_loss(values, self.stacked(decisions, "value_target")), entropies.mean()
        total = policy_loss + 0.5 * value_loss - settings.entropy * entropy
        return {LOSS: total, "policy_loss": policy_loss, "value_loss": value_loss, "entropy": entropy}


class PpoEngine(RllibEngine):
    """Learns from each batch for some epochs, and then drops it.

    Attributes:
        warm_start: is called before the first update. It returns what the learner then does to the network.
    """

    _settings: PpoSettings
    gradient_clip = 1.0
    warm_start: Callable[[], WarmStart] | None = None

    def to_learn_from(self, samples: list[Any], rng: np.random.Generator) -> tuple[list[Any], int]:
        return [samples[at] for at in rng.permutation(len(samples))], self._settings.epochs

    def update(self, steps: int, progress: float) -> tuple[int, dict[str, float]]:
        if steps == 0 and self.warm_start is not None:
            self.learners.warm_start(self.warm_start())
            self.warm_start = None
        return super().update(steps, progress)
