"""A warm start for the forecast. Its steps need no LP once the rounds are stored, so they cost less than PPO's."""

from collections.abc import Sequence

import numpy as np
import torch
from torch.nn import functional

from colonnade.cg.master import SolverError
from colonnade.policies.compact import CompactPolicy
from colonnade.policies.networks.picker import Picker
from colonnade.training.gnn.environment import PickingInTurn, RoundGraph

_ROUNDS_A_STEP = 4
_RATE = 0.01


def collect_rounds(environment: PickingInTurn, policy: CompactPolicy, episodes: int, seed: int) -> list[RoundGraph]:
    """Plays whole episodes, and returns the rounds in which the policy had a choice."""
    rounds = []
    for episode in range(episodes):
        graphs, ended = [], False
        try:
            observation = environment.reset(seed=None if episode else seed)[0]
            while not ended:
                graphs.append(observation["graph"])
                observation, _, solved, cut_short, _ = environment.step(policy.pick(graphs[-1].inputs))
                ended = solved or cut_short
        except SolverError:
            continue
        rounds += [graph for graph in graphs if not policy.rule.takes_all(graph.candidates)]
    return rounds


def fit_forecast(network: Picker, rounds: Sequence[RoundGraph], epochs: int, seed: int) -> None:
    """Minimises the forecast's squared error, at a rate that falls to 0."""
    optimizer, rng = torch.optim.Adam(network.parameters(), _RATE), np.random.default_rng(seed)
    order = np.concatenate([rng.permutation(len(rounds)) for _ in range(epochs)])
    for first in range(0, len(order), _ROUNDS_A_STEP):
        graphs = [rounds[at] for at in order[first : first + _ROUNDS_A_STEP]]
        forecasts = network(graphs, [graph.inputs for graph in graphs]).forecasts
        loss = functional.mse_loss(
            forecasts, forecasts.new_tensor(np.concatenate([graph.final_gains for graph in graphs]))
        )
        optimizer.zero_grad()
        loss.backward()
        torch.nn.utils.clip_grad_norm_(network.parameters(), 1.0)
        optimizer.param_groups[0]["lr"] = _RATE * (1 - first / len(order))
        optimizer.step()
