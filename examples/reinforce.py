"""A trainer of one's own: REINFORCE on the scores of the candidates.

PYTHONPATH=examples colonnade train --config-dir examples/conf trainer=reinforce data=csp_easy train.steps=20000
"""

from dataclasses import dataclass, field

import numpy as np
import torch

from colonnade.policies.shapes import ScorerShape
from colonnade.selectors.scored import Scores
from colonnade.training.environment import ColumnScoring


@dataclass(frozen=True)
class Reinforce:
    lr: float = 0.01
    episodes: int = 8
    network: ScorerShape = field(default_factory=ScorerShape)
    part = "selector"

    def check(self, task, resources):
        pass

    def start(self, task, resources):
        return Training(self, task)

    def selector(self, policy):
        return Scores(policy, trust=True)


class Training:
    def __init__(self, settings, task):
        torch.manual_seed(task.seed)
        self.settings, self.task = settings, task
        self.environment = ColumnScoring(task.instances, task.method, task.k, task.features)
        self.network = settings.network.build(task.features)
        self.optimizer = torch.optim.Adam(self.network.parameters(), settings.lr)

    def update(self, steps, progress):
        """Plays one instance several times, and makes the choices of the shorter episodes likelier."""
        rng = np.random.default_rng([self.task.seed, steps])
        problem = self.task.instances.draw(rng)
        lengths, chances = zip(*(self.play(problem, rng) for _ in range(self.settings.episodes)), strict=True)
        advantages = torch.tensor(1 - np.array(lengths) / np.mean(lengths))
        self.optimizer.zero_grad()
        (-advantages * torch.stack(chances)).mean().backward()
        self.optimizer.step()
        return sum(lengths), {"train/iterations": np.mean(lengths)}

    def play(self, problem, rng):
        """Returns the length of one episode, and the log probability of its choices."""
        graph, chances, done = self.environment.reset(options={"problem": problem})[0]["graph"], [], False
        while not done:
            scores = self.network(self.network.batch([graph], graph.candidates)).gains[0]
            noisy = scores.detach().numpy() + rng.gumbel(size=len(scores))  # its order is a draw from the softmax
            ranked = scores[np.argsort(-noisy)]
            chances.append((ranked - ranked.flip(0).logcumsumexp(0).flip(0))[: self.task.k].sum())
            observation, _, solved, cut_short, _ = self.environment.step(noisy)
            graph, done = observation["graph"], solved or cut_short
        return len(chances), sum(chances)

    def policy(self):
        task = self.task
        return Scores.stored(task.problem, task.features, self.settings.network, task.k, self.network)

    def state(self):
        return {"network": self.network.state_dict(), "optimizer": self.optimizer.state_dict()}

    def restore(self, state, steps):
        self.network.load_state_dict(state["network"])
        self.optimizer.load_state_dict(state["optimizer"])

    def close(self):
        pass
