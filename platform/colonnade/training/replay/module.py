"""The scorer as an RLlib module. A subclass defines its actions and its loss."""

from collections.abc import Sequence
from copy import deepcopy
from typing import Any

import numpy as np
import torch
from ray.rllib.core.columns import Columns
from ray.rllib.core.rl_module.torch import TorchRLModule
from torch import Tensor

from colonnade.policies.networks.batch import Batch
from colonnade.policies.networks.scorer import Scorer
from colonnade.training.replay.buffer import Transition

TRANSITIONS, LOSS = "transitions", "loss"


class ScoringModule(TorchRLModule):
    """Holds the `network`, and a `target` one update behind it. `model_config` has the settings, features and picks."""

    def setup(self) -> None:
        torch.set_num_threads(1)
        self.settings, self.picks = self.model_config["settings"], self.model_config["picks"]
        self.network: Scorer = self.settings.network.build(self.model_config["features"])
        self.target = deepcopy(self.network).requires_grad_(False).eval()

    def act(self, batch: Batch, allowed: Tensor) -> Tensor:
        """Returns the turn in which each candidate is picked, or 0, with the shape [graph, position]."""
        raise NotImplementedError

    def loss(self, rounds: Sequence[Transition]) -> Tensor:
        raise NotImplementedError

    def _forward(self, batch: dict[str, Any], **_: Any) -> dict[str, Tensor]:
        observation = batch[Columns.OBS]
        with torch.no_grad():
            graphs = self.network.eval().batch(observation["graph"], self.picks.pool_size)
            return {Columns.ACTIONS: self.act(graphs, observation["action_mask"].bool())}

    def _forward_train(self, batch: dict[str, Any], **_: Any) -> dict[str, Tensor]:
        self.network.train()
        return {LOSS: self.loss(batch[TRANSITIONS])}

    def _graphs(self, rounds: Sequence[Transition], name: str = "graph") -> Batch:
        return self.network.batch([getattr(each, name) for each in rounds], self.picks.pool_size)

    def _stack(self, rounds: Sequence[Transition], name: str) -> Tensor:
        table = torch.as_tensor(np.array([getattr(each, name) for each in rounds]))
        return (table.float() if table.is_floating_point() else table).to(self.network.device)
