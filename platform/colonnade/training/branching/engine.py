"""Imitation with data set aggregation: Ray tasks label the nodes that the policy visits, and the driver learns."""

import math
import time
from typing import Any

import numpy as np
import torch
from torch_geometric.utils import softmax

from colonnade.policies.branching.network import BranchingNetwork
from colonnade.policies.branching.ranker import Ranker, Stages
from colonnade.policies.folder import Policy
from colonnade.training import checkpoint
from colonnade.training.algorithm import Task
from colonnade.training.branching.samples import Sample, collect, packed, unpacked
from colonnade.training.branching.settings import BranchingSettings
from colonnade.training.workers import Workers


class BranchingEngine:
    """Trains the branching network. Seeds are fixed for each tree and update, so workers and resumes change nothing."""

    def __init__(self, settings: BranchingSettings, task: Task, workers: int) -> None:
        self._settings, self._task, self._workers = settings, task, Workers(workers, task)
        with torch.random.fork_rng(devices=[]):
            torch.manual_seed(task.seed)
            self._network = BranchingNetwork(settings.width)
        self._optimizer = torch.optim.Adam(self._network.parameters(), settings.lr)
        self._samples: list[Sample] = []
        self._updates = 0

    def update(self, steps: int, progress: float) -> tuple[int, dict[str, float]]:
        started, settings, ranker = time.perf_counter(), self._settings, self._ranker()
        seeds = [[self._task.seed, self._updates, tree] for tree in range(1 + settings.trees)]
        trees = self._workers.map(collect, [(ranker, settings.nodes, progress, seed) for seed in seeds[1:]])
        new = [sample for tree in trees for sample in tree]
        self._samples = (self._samples + new)[-settings.memory :]
        self._optimizer.param_groups[0]["lr"] = settings.lr * (1 - progress if settings.anneal else 1)
        shape = math.ceil(settings.replay * len(new) / settings.minibatch), settings.minibatch
        batches = np.random.default_rng(seeds[0]).integers(len(self._samples), size=shape)
        losses = [self._learn([self._samples[at] for at in batch]) for batch in batches]
        self._updates += 1
        return len(new), {
            "train/loss": float(np.mean(losses)),
            "train/score_share": score_share(ranker, new),
            "speed/steps_per_second": len(new) / (time.perf_counter() - started),
        }

    def policy(self) -> Policy:
        return self._ranker().stored(self._task.problem)

    def state(self) -> dict[str, Any]:
        return {
            "updates": self._updates,
            "network": self._network.state_dict(),
            "optimizer": self._optimizer.state_dict(),
            "samples": checkpoint.tensors(packed(self._samples)) if self._samples else None,
        }

    def restore(self, state: dict[str, Any], steps: int) -> None:
        self._network.load_state_dict(state["network"])
        self._optimizer.load_state_dict(state["optimizer"])
        self._updates, stored = state["updates"], state["samples"]
        self._samples = unpacked({name: values.numpy() for name, values in stored.items()}) if stored else []

    def close(self) -> None:
        self._workers.close()

    def _ranker(self) -> Ranker:
        return Ranker(self._network.weights(), Stages(self._settings.candidates, self._settings.probes))

    def _learn(self, batch: list[Sample]) -> float:
        """Takes one gradient step on the cross-entropy to the softmax of strong branching's scores."""
        nodes = torch.repeat_interleave(torch.tensor([len(sample.scores) for sample in batch]))
        scores = torch.from_numpy(np.concatenate([sample.scores for sample in batch]))
        wanted = softmax(scores / self._settings.temperature, nodes)
        chances = softmax(self._network([sample.graph for sample in batch]), nodes)
        loss = -(wanted * (chances + 1e-12).log()).sum() / len(batch)
        self._optimizer.zero_grad()
        loss.backward()
        self._optimizer.step()
        return float(loss.item())


def score_share(ranker: Ranker, samples: list[Sample]) -> float:
    """Returns strong branching's mean score of the network's first choice, as a share of the best score."""
    return float(np.mean([np.exp(scores[ranker.scores(graph).argmax()] - scores.max()) for graph, scores in samples]))
