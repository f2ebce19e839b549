"""The loss of `trainer=imitation`."""

from collections.abc import Sequence
from typing import Any

import torch
from ray.rllib.core.columns import Columns
from torch import Tensor
from torch.nn import functional

from colonnade.training.replay.buffer import Transition
from colonnade.training.replay.module import ScoringModule


class ImitationModule(ScoringModule):
    """A classifier in which a candidate's gain is the logit that the expert takes it."""

    def _forward(self, batch: dict[str, Any], **_: Any) -> dict[str, Tensor]:
        # The expert moves, whatever is picked here.
        turns = torch.zeros_like(batch[Columns.OBS]["action_mask"], dtype=torch.long)
        turns[:, 0] = 1
        return {Columns.ACTIONS: turns}

    def loss(self, rounds: Sequence[Transition]) -> Tensor:
        allowed, labels = self._stack(rounds, "allowed"), self._stack(rounds, "credits")
        value, gains = self.network(self._graphs(rounds))
        weight = gains.new_tensor(self.settings.positive_weight)
        logits = gains + 0 * value[:, None]  # several learners require every weight to take part
        return functional.binary_cross_entropy_with_logits(logits[allowed], labels[allowed], pos_weight=weight)
