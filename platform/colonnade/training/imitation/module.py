"""The loss of `trainer=imitation`."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from torch import Tensor
from torch.nn import functional

from colonnade.training.environment import Observation
from colonnade.training.replay.buffer import Transition
from colonnade.training.replay.module import ScoringModule


class ImitationModule(ScoringModule):
    """A classifier in which a candidate's gain is the logit that the expert takes it."""

    def explore(self, observations: Sequence[Observation], rng: np.random.Generator) -> list[tuple[Any, Any]]:
        """Takes the best candidate. The expert moves, whatever is picked here."""
        return [(np.arange(self.picks.pool_size) == 0, None)] * len(observations)

    def loss(self, rounds: Sequence[Transition]) -> Tensor:
        allowed, labels = self.stacked(rounds, "allowed"), self.stacked(rounds, "credits")
        logits = self.network(self._graphs(rounds)).gains
        weights = allowed * (1 + (self.settings.positive_weight - 1) * labels)
        return functional.binary_cross_entropy_with_logits(logits, labels, weights, reduction="sum") / allowed.sum()
