"""An RLlib learner for any `Module`."""

from typing import Any

import torch
from ray.rllib.core import DEFAULT_MODULE_ID
from ray.rllib.core.learner.torch.torch_learner import TorchLearner
from torch import Tensor

from colonnade.policies.folder import Weights
from colonnade.training.devices import make_repeatable
from colonnade.training.rllib.module import LOSS, Module, WarmStart

RATE, REPORTED = "rate", "reported"


class Learner(TorchLearner):
    """Minimises the module's loss with Adam, at the rate that an update brings in `timesteps[RATE]`."""

    @property
    def own(self) -> Module:
        module: Module = self.module[DEFAULT_MODULE_ID].unwrapped()
        return module

    def warm_started(self, warm_start: WarmStart) -> Weights:
        """Applies the warm start to this learner's network alone, and returns the weights."""
        warm_start(self.own.network.train())
        return {name: values.cpu().numpy() for name, values in self.own.network.state_dict().items()}

    def configure_optimizers_for_module(self, module_id: str, config: Any = None) -> None:
        make_repeatable()
        weights = self.get_parameters(self.module[module_id])
        optimizer = torch.optim.Adam(weights, foreach=True)
        self.register_optimizer(module_id=module_id, optimizer=optimizer, params=weights, lr_or_lr_schedule=config.lr)

    def before_gradient_based_update(self, *, timesteps: dict[str, Any]) -> None:
        super().before_gradient_based_update(timesteps=timesteps)
        self.get_optimizer().param_groups[0]["lr"] = timesteps[RATE]

    def compute_loss_for_module(self, *, fwd_out: dict[str, Tensor], **_: Any) -> Tensor:
        self._reported = fwd_out
        return fwd_out[LOSS]

    def postprocess_gradients(self, gradients_dict: dict[Any, Tensor]) -> dict[Any, Tensor]:
        return gradients_dict

    def apply_gradients(self, gradients_dict: dict[Any, Tensor]) -> None:
        """Clips and checks all gradients at once. RLlib takes each on its own, and waits for the GPU each time."""
        optimizer = self.get_optimizer()
        norm = torch.nn.utils.clip_grad_norm_(optimizer.param_groups[0]["params"], self.config.grad_clip, foreach=True)
        if norm.isfinite():
            optimizer.step()

    def after_gradient_based_update(self, *, timesteps: dict[str, Any]) -> None:
        super().after_gradient_based_update(timesteps=timesteps)
        self.metrics.log_dict({name: value.item() for name, value in self._reported.items()}, key=REPORTED, window=1)
        self.own.after_update()
