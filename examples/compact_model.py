"""From a compact model to a network that predicts its duals. docs/problems/mip.md walks through this file."""

from pathlib import Path

import numpy as np
from ortools.linear_solver.python import model_builder

import colonnade


def assignment(rng, agents=8, jobs=60):
    costs, weights = rng.integers(10, 51, (agents, jobs)), rng.integers(5, 26, (agents, jobs))
    model = model_builder.Model()
    x = np.array([[model.new_bool_var(f"x_{a}_{j}") for j in range(jobs)] for a in range(agents)])
    for j in range(jobs):
        model.add(x[:, j].sum() == 1, f"job_{j}")
    for a in range(agents):
        model.add(x[a] @ weights[a] <= 0.8 * weights[a].sum() // agents, f"agent_{a}")
    model.minimize((costs * x).sum())
    return model


print(colonnade.solve(colonnade.mip(assignment(np.random.default_rng(0)))))
for folder, seeds in {"train": range(1, 151), "test": range(151, 171)}.items():
    Path(folder).mkdir(exist_ok=True)
    for seed in seeds:
        assignment(np.random.default_rng(seed)).write_to_mps_file(f"{folder}/{seed}.mps")
policy = colonnade.train("trainer=duals", "preset=tuned", "data=train", "trainer.rounds=[0]", "workers=0")
table = colonnade.evaluate("data=test", f"stabilizer.policy={policy}", "workers=0")
