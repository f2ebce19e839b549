"""A warm start for the forecast. Its steps need no LP once the rounds are stored, so they cost less than PPO's."""

from collections.abc import Sequence

import numpy as np
import torch
from torch import Tensor

from colonnade.cg.arrays import FloatArray
from colonnade.cg.master import SolverError
from colonnade.policies.compact import CompactPolicy
from colonnade.policies.networks.picker import Picker, PickerOutput
from colonnade.training.gnn.environment import PickingInTurn, RoundGraph

_ROUNDS_A_STEP = 4
_RATE = 0.01


def collect_rounds(environment: PickingInTurn, policy: CompactPolicy, seeds: Sequence[int]) -> list[list[RoundGraph]]:
    """Plays a whole episode from each seed, and returns the rounds of each in which the policy had a choice."""
    episodes = []
    for seed in seeds:
        graphs, ended = [], False
        try:
            observation = environment.reset(seed=seed)[0]
            while not ended:
                graphs.append(observation["graph"])
                observation, _, solved, cut_short, _ = environment.step(policy.pick(graphs[-1].inputs))
                ended = solved or cut_short
        except SolverError:
            graphs = []
        episodes.append([graph for graph in graphs if not policy.rule.takes_all(graph.candidates)])
    return episodes


def forecast_loss(output: PickerOutput, graphs: Sequence[RoundGraph]) -> Tensor:
    """Returns the forecast's mean squared error over all candidates."""
    gains = np.zeros(output.forecasts.shape, np.float32)
    for line, graph in zip(gains, graphs, strict=True):
        line[: graph.candidates] = graph.final_gains
    errors = output.forecasts - torch.as_tensor(gains, device=output.forecasts.device)
    return (errors.square() * output.offered).sum() / output.offered.sum()


def fit_forecast(network: Picker, rounds: Sequence[RoundGraph], epochs: int, seed: int) -> None:
    """Minimises the forecast's squared error, at a rate that falls to 0."""
    optimizer, rng = torch.optim.Adam(network.parameters(), _RATE), np.random.default_rng(seed)
    order = np.concatenate([rng.permutation(len(rounds)) for _ in range(epochs)])
    for first in range(0, len(order), _ROUNDS_A_STEP):
        graphs = [rounds[at] for at in order[first : first + _ROUNDS_A_STEP]]
        loss = forecast_loss(network(graphs, [graph.inputs for graph in graphs]), graphs)
        optimizer.zero_grad()
        loss.backward()
        torch.nn.utils.clip_grad_norm_(network.parameters(), 1.0)
        optimizer.param_groups[0]["lr"] = _RATE * (1 - first / len(order))
        optimizer.step()


def start_picker(
    network: Picker, linear: FloatArray, share: float, rounds: Sequence[RoundGraph], epochs: int, seed: int
) -> None:
    """Gives the network its first linear rule and, if there are rounds, a fitted forecast of this weight."""
    with torch.no_grad():
        network.linear.copy_(torch.as_tensor(linear))
        if rounds:
            network.forecast_weight.fill_(share)
    if rounds:
        fit_forecast(network, rounds, epochs, seed)
