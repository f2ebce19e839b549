"""RLlib's PPO, for any module whose observations hold a `graph`."""

from collections.abc import Callable, Sequence
from typing import Any

import gymnasium
import torch
from ray.rllib.algorithms.ppo import PPO, PPOConfig
from ray.rllib.algorithms.ppo.torch.ppo_torch_learner import PPOTorchLearner
from ray.rllib.core.columns import Columns
from ray.rllib.core.rl_module.apis import ValueFunctionAPI
from ray.rllib.core.rl_module.rl_module import RLModuleSpec
from ray.rllib.core.rl_module.torch import TorchRLModule
from torch import Tensor

from colonnade.policies.folder import Policy, Weights
from colonnade.training.algorithm import Resources, Task
from colonnade.training.rllib.engine import RllibEngine
from colonnade.training.rllib.learners import ReservingConfig
from colonnade.training.rllib.private import NoLogFolder
from colonnade.training.settings import PpoSettings

_GRAPHS_AT_ONCE = 128
_CURVES = {"vf_loss": "train/value_loss"} | {
    name: f"train/{name}" for name in ("entropy", "policy_loss", "forecast_loss")
}


class ActorCriticModule(TorchRLModule, ValueFunctionAPI):
    """An actor-critic as an RLlib module. `model_config["build"]` makes its network.

    The learner hands EMBEDDINGS back to `compute_values`, so `_forward_train` puts the values under that name.
    """

    def setup(self) -> None:
        torch.set_num_threads(1)
        self.network = self.model_config["build"]()

    def values(self, graphs: Sequence[Any]) -> Tensor:
        raise NotImplementedError

    def compute_values(self, batch: dict[str, Any], embeddings: Tensor | None = None) -> Tensor:
        if embeddings is not None:
            return embeddings
        graphs = batch[Columns.OBS]["graph"]
        self.network.eval()
        with torch.no_grad():
            starts = range(0, len(graphs), _GRAPHS_AT_ONCE)
            return torch.cat([self.values(graphs[at : at + _GRAPHS_AT_ONCE]) for at in starts])


def standard_advantages(batch: dict[str, Any]) -> Tensor:
    """Standardises the advantages over the real steps. RLlib itself also counts its padding steps."""
    advantages = batch[Columns.ADVANTAGES]
    real = advantages[batch[Columns.LOSS_MASK]]
    return (advantages - real.mean()) / (real.std(correction=0) + 1e-6)


class _Learner(PPOTorchLearner):
    def compute_loss_for_module(self, *, batch: dict[str, Any], **others: Any) -> Tensor:
        batch = {**batch, Columns.ADVANTAGES: standard_advantages(batch)}
        return super().compute_loss_for_module(batch=batch, **others)


class _Config(ReservingConfig, PPOConfig):
    pass


class _Algorithm(NoLogFolder, PPO):
    pass


class PpoEngine(RllibEngine):
    """Trains a module with PPO. `warm_start` changes the weights once, before the first update."""

    def __init__(
        self,
        settings: PpoSettings,
        module: type[ActorCriticModule],
        model_config: dict[str, Any],
        make_environment: Callable[[], gymnasium.Env[Any, Any]],
        task: Task,
        template: Policy,
        resources: Resources,
        *,
        reward_scale: float,
        warm_start: Callable[[Weights], Weights] | None = None,
        learner: type[PPOTorchLearner] = _Learner,
        whole_episodes: bool = False,
    ) -> None:
        self._warm_start, learners = warm_start, max(resources.learners, 1)
        config = _Config(algo_class=_Algorithm)
        config.rl_module(rl_module_spec=RLModuleSpec(module_class=module, model_config=model_config))
        config.learners(learner_class=learner)
        if whole_episodes:
            config.env_runners(batch_mode="complete_episodes")
        config.training(
            gamma=settings.gamma,
            lambda_=settings.gae_lambda,
            clip_param=settings.clip,
            entropy_coeff=settings.entropy,
            train_batch_size_per_learner=settings.batch // learners,
            minibatch_size=settings.minibatch // learners,
            num_epochs=settings.epochs,
            use_kl_loss=False,
            vf_loss_coeff=0.5,
            vf_clip_param=float("inf"),
            grad_clip=1.0,
        )
        super().__init__(config, settings, make_environment, task, template, resources, reward_scale, _CURVES)

    def update(self, steps: int, progress: float) -> tuple[int, dict[str, float]]:
        if steps == 0 and self._warm_start is not None:
            self.set_weights(self._warm_start(self.policy().weights))
        return super().update(steps, progress)
