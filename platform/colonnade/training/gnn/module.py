"""The random actions and the loss of `trainer=gnn`.

At each turn it goes on with the chance sigmoid(best score / temperature), if it may stop, and then draws a candidate
from the softmax of the scores over the temperature. The deployed policy makes the likeliest choice of both.
"""

from collections.abc import Sequence
from typing import Any

import numpy as np
import torch
from ray.rllib.algorithms.ppo.torch.ppo_torch_learner import PPOTorchLearner
from ray.rllib.core.columns import Columns
from torch import Tensor
from torch.nn import functional

from colonnade.cg.arrays import IntArray
from colonnade.policies.compact import CompactPolicy, PickInputs, Rule
from colonnade.policies.compiled.compact import MASTER_FEATURES
from colonnade.policies.networks.picker import PickerOutput
from colonnade.training.gnn.environment import RoundGraph
from colonnade.training.rllib.ppo import ActorCriticModule, standard_advantages

_NO_PICK = np.iinfo(np.int32).max - 1
_ENTROPY, _FORECAST_LOSS = "entropy", "forecast_loss"


def turn_log_probabilities(
    inputs: PickInputs, picks: IntArray, linear: Tensor, corrections: Tensor, rule: Rule, temperature: float
) -> tuple[Tensor, Tensor]:
    """Returns the log probability of each turn's pick or stop (0 where there was no choice), and the entropy."""
    made, count = len(picks), len(corrections)
    if rule.takes_all(count) or not made:
        nothing = corrections.sum() * 0
        return nothing.expand(rule.k), nothing
    turns = min(made + rule.stops, rule.k, count)
    contexts = linear.new_tensor([[1.0, inputs.lateness, 2 * turn / rule.k - 1] for turn in range(turns)])
    of_master, of_picks = (contexts @ linear).tensor_split([len(MASTER_FEATURES)], 1)
    scores = of_master @ linear.new_tensor(inputs.standard_features()).T + corrections
    scores = (
        scores
        + (torch.as_tensor(inputs.pick_features(picks, turns), device=linear.device) @ of_picks[..., None])[..., 0]
    )
    logits = (scores / temperature).masked_fill(torch.as_tensor(~inputs.open(picks, turns), device=linear.device), -1e9)

    chances = logits[:made].log_softmax(1)
    found = functional.pad(chances[np.arange(made), picks], (0, turns - made))
    if rule.stops:
        going_on = linear.new_tensor(np.where(np.arange(1, turns) < made, 1.0, -1.0))
        found = found + functional.pad(functional.logsigmoid(going_on * logits[1:].amax(1)), (1, 0))
    return functional.pad(found, (0, rule.k - turns)), -(chances.exp() * chances).sum(1).mean()


class PickerModule(ActorCriticModule):
    """The picker as an RLlib module. `model_config` also holds the `rule`, `temperature` and `forecast` weight.

    ACTION_DIST_INPUTS carries the log probability of each turn.
    """

    def values(self, graphs: Sequence[RoundGraph]) -> Tensor:
        return self._values(graphs, self._run_network(graphs))

    @torch.no_grad()
    def _forward(self, batch: dict[str, Any], **_: Any) -> dict[str, Tensor]:
        graphs, rule = batch[Columns.OBS]["graph"], self.model_config["rule"]
        self.network.eval()
        output, linear = self._run_network(graphs), CompactPolicy(self.network.linear.double().numpy(), rule)
        rng, actions = np.random.default_rng(int(torch.randint(2**62, ()))), np.full((len(graphs), rule.k), _NO_PICK)
        for action, graph, corrections in zip(actions, graphs, _by_graph(output, graphs), strict=True):
            picks = np.arange(graph.candidates)
            if not rule.takes_all(graph.candidates):
                picks = linear.pick(graph.inputs, corrections.numpy(), rng, self.model_config["temperature"])
            action[: len(picks)] = picks
        chances = self._chances(graphs, actions, output)[0]
        return {Columns.ACTIONS: torch.as_tensor(actions), Columns.ACTION_DIST_INPUTS: chances}

    def _forward_train(self, batch: dict[str, Any], **_: Any) -> dict[str, Tensor]:
        graphs = batch[Columns.OBS]["graph"]
        self.network.train()
        output = self._run_network(graphs)
        chances, entropies = self._chances(graphs, batch[Columns.ACTIONS].cpu().numpy(), output)
        final_gains = chances.new_tensor(np.concatenate([graph.final_gains for graph in graphs]))
        return {
            Columns.ACTION_DIST_INPUTS: chances,
            Columns.EMBEDDINGS: self._values(graphs, output),
            _ENTROPY: entropies,
            _FORECAST_LOSS: functional.mse_loss(output.forecasts, final_gains),
        }

    def _run_network(self, graphs: Sequence[RoundGraph]) -> PickerOutput:
        return self.network(graphs, [graph.inputs for graph in graphs])

    def _values(self, graphs: Sequence[RoundGraph], output: PickerOutput) -> Tensor:
        return self.network.values(output, output.summaries.new_tensor(np.array([g.hindsight for g in graphs])))

    def _chances(self, graphs: Sequence[RoundGraph], actions: IntArray, output: PickerOutput) -> tuple[Tensor, Tensor]:
        settings = self.model_config["rule"], self.model_config["temperature"]
        found = [
            turn_log_probabilities(graph.inputs, action[action < len(own)], self.network.linear, own, *settings)
            for graph, action, own in zip(graphs, actions, _by_graph(output, graphs), strict=True)
        ]
        chances, entropies = map(torch.stack, zip(*found, strict=True))
        return chances, entropies


def _by_graph(output: PickerOutput, graphs: Sequence[RoundGraph]) -> Sequence[Tensor]:
    return output.corrections.split([graph.candidates for graph in graphs])


class PickerLearner(PPOTorchLearner):
    """PPO's learner, with each pick's probability ratio clipped separately. A whole round's would always be clipped."""

    def compute_loss_for_module(
        self, *, module_id: str, config: Any, batch: dict[str, Any], fwd_out: dict[str, Tensor]
    ) -> Tensor:
        real, advantages = batch[Columns.LOSS_MASK], standard_advantages(batch)[:, None]
        ratios = (fwd_out[Columns.ACTION_DIST_INPUTS] - batch[Columns.ACTION_DIST_INPUTS]).clamp(max=3).exp()
        clipped = ratios.clamp(1 - config.clip_param, 1 + config.clip_param)
        gains = torch.minimum(advantages * ratios, advantages * clipped) - advantages
        losses = {
            "policy_loss": -gains[real].sum(1).mean() / ratios.shape[1] ** 0.5,
            "vf_loss": functional.mse_loss(fwd_out[Columns.EMBEDDINGS][real], batch[Columns.VALUE_TARGETS][real]),
            _ENTROPY: fwd_out[_ENTROPY][real].mean(),
            _FORECAST_LOSS: fwd_out[_FORECAST_LOSS],
        }
        self.metrics.log_dict(losses, key=module_id, window=1)
        forecast = self.module[module_id].unwrapped().model_config["forecast"]
        weights = 1.0, config.vf_loss_coeff, -config.entropy_coeff, forecast
        return torch.stack([weight * loss for weight, loss in zip(weights, losses.values(), strict=True)]).sum()
