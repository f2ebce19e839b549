"""Learning from replayed rounds under RLlib: env runners sample, and learners take minibatches from a buffer.

RLlib's own episode buffers rebuild an episode for every step drawn, which costs more than the update itself.
"""

from dataclasses import asdict
from functools import partial
from typing import Any

from ray.rllib.algorithms import Algorithm
from ray.rllib.core import DEFAULT_MODULE_ID
from ray.rllib.core.learner.torch.torch_learner import TorchLearner
from ray.rllib.core.rl_module.rl_module import RLModuleSpec
from ray.rllib.policy.sample_batch import MultiAgentBatch, SampleBatch
from torch import Tensor

from colonnade.policies.folder import Policy
from colonnade.training.algorithm import Resources, Task
from colonnade.training.replay.buffer import ReplayBuffer, transitions
from colonnade.training.replay.module import LOSS, TRANSITIONS, ScoringModule
from colonnade.training.replay.settings import ReplaySettings
from colonnade.training.rllib.engine import RllibEngine
from colonnade.training.rllib.learners import ReservingConfig
from colonnade.training.rllib.private import NoLogFolder, sample_episodes


class _Learner(TorchLearner):
    def compute_loss_for_module(self, *, module_id: str, fwd_out: dict[str, Tensor], **_: Any) -> Tensor:
        return fwd_out[LOSS]

    def after_gradient_based_update(self, *, timesteps: dict[str, Any]) -> None:
        super().after_gradient_based_update(timesteps=timesteps)
        module = self.module[DEFAULT_MODULE_ID].unwrapped()
        module.target.load_state_dict(module.network.state_dict())


class _Config(ReservingConfig):
    def get_default_rl_module_spec(self) -> RLModuleSpec:
        return RLModuleSpec(module_class=ScoringModule)

    def get_default_learner_class(self) -> type:
        return _Learner


class _Replay(NoLogFolder, Algorithm):
    buffer: ReplayBuffer
    settings: ReplaySettings

    def training_step(self) -> None:
        with self.metrics.log_time(("timers", "env_runner_sampling_timer")):
            episodes, metrics = sample_episodes(self, self.settings.batch)
        if not episodes:
            return
        self.metrics.aggregate(metrics, key="env_runners")
        for episode in episodes:
            observations = [episode.get_observations(at) for at in range(len(episode) + 1)]
            self.buffer.add(
                transitions(observations, episode.get_actions(), episode.get_rewards(), episode.is_terminated)
            )

        with self.metrics.log_time(("timers", "learner_update_timer")):
            drawn = self.buffer.sample(self.settings.batch * self.settings.replay)
            batch = MultiAgentBatch({DEFAULT_MODULE_ID: SampleBatch({TRANSITIONS: drawn})}, len(drawn))
            minibatch = self.settings.minibatch // max(self.config.num_learners, 1)
            results = self.learner_group.update(batch=batch, minibatch_size=minibatch, num_epochs=1)
            self.metrics.aggregate(results, key="learners")
        self.env_runner_group.sync_weights(from_worker_or_learner_group=self.learner_group, inference_only=True)


class ReplayEngine(RllibEngine):
    def __init__(
        self,
        settings: ReplaySettings,
        task: Task,
        resources: Resources,
        module: type[ScoringModule],
        capacity: int | None,
        reward_scale: float = 1.0,
    ) -> None:
        picks, runners = settings.picks(task), settings.environments * max(resources.workers, 1)
        model_config = {"settings": settings, "features": task.features, "picks": picks}
        config = _Config(algo_class=_Replay)
        config.rl_module(rl_module_spec=RLModuleSpec(module_class=module, model_config=model_config))
        config.env_runners(rollout_fragment_length=-(-settings.batch // runners), episodes_to_numpy=False)
        config.training(grad_clip=5.0)
        template = Policy(settings.kind, task.problem, task.features, settings.network.described(), asdict(picks), {})
        make = partial(settings.environment, task)
        super().__init__(config, settings, make, task, template, resources, reward_scale, {"total_loss": "train/loss"})
        self.buffer = self.algorithm.buffer = ReplayBuffer(capacity, task.seed)
        self.algorithm.settings = settings
