"""The base of the RLlib modules. Env runners and learners each hold a copy."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, ClassVar

import numpy as np
import torch
from ray.rllib.core.rl_module.torch import TorchRLModule
from torch import Tensor

from colonnade.policies.folder import Policy, WeightReader, Weights
from colonnade.training.checkpoint import tensors
from colonnade.training.devices import make_repeatable
from colonnade.training.environment import Observation

SAMPLES, LOSS = "samples", "loss"

_WIDEST_COMPILED = 128
"""A wider network is quicker in torch, on the graphs of all environments together."""


@dataclass
class Fragment:
    """Consecutive steps of one episode. It has one more observation than actions.

    Attributes:
        notes: what the module has kept of each choice, such as its probability.
        terminated: the run has ended with the last step, so no later reward exists.
    """

    observations: list[Observation]
    actions: list[Any] = field(default_factory=list)
    notes: list[Any] = field(default_factory=list)
    rewards: list[float] = field(default_factory=list)
    terminated: bool = False


class Module(TorchRLModule):
    """A `network`, with the way in which it explores and the loss from which it learns.

    `model_config` holds the algorithm's `settings`, the `policy` without its weights, and `build`, which makes the
    network.

    Attributes:
        compiled: the network in numba, on an env runner where that is quicker. Otherwise it is None.
    """

    whole_episodes: ClassVar[bool] = False

    def setup(self) -> None:
        make_repeatable()
        self.settings = self.model_config["settings"]
        self.policy: Policy = self.model_config["policy"]
        self.network = self.model_config["build"]()
        self.compiled: Any = None

    def load(self, weights: Weights) -> None:
        """Takes the weights with which to explore."""
        self.network.eval().load_state_dict(tensors(weights))
        if self.settings.network.stock and self.settings.network.width <= _WIDEST_COMPILED:
            self.compiled = self.in_numba(WeightReader(replace(self.policy, weights=weights)))

    def in_numba(self, reader: WeightReader) -> Any:
        raise NotImplementedError

    def explore(self, observations: Sequence[Observation], rng: np.random.Generator) -> list[tuple[Any, Any]]:
        """Returns an action and a note for each observation."""
        raise NotImplementedError

    def samples(self, fragments: Sequence[Fragment]) -> list[Any]:
        """Returns one object for each step, with all that the learner needs of it."""
        raise NotImplementedError

    def losses(self, samples: Sequence[Any]) -> dict[str, Tensor]:
        """Returns the loss of a minibatch under the name LOSS, and other values to report."""
        raise NotImplementedError

    def after_update(self) -> None:
        """Is called on each learner after the last minibatch of an update."""

    @property
    def device(self) -> torch.device:
        return next(self.network.parameters()).device

    def stacked(self, samples: Sequence[Any], name: str) -> Tensor:
        """Returns an attribute of all samples as one tensor."""
        table = np.array([getattr(each, name) for each in samples])
        return torch.as_tensor(table.astype(np.float32) if table.dtype == np.float64 else table, device=self.device)

    def _forward_train(self, batch: dict[str, Any], **_: Any) -> dict[str, Tensor]:
        self.network.train()
        return self.losses(batch[SAMPLES])


WarmStart = Callable[[Any], None]
"""Changes the weights of a network, on the device that holds them."""
