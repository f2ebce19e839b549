"""Learning the duals of a problem of your own: generalised assignment with a guess, and a graph between its rows.

PYTHONPATH=examples colonnade train --config-dir examples/conf experiment=duals_gap
"""

from dataclasses import dataclass

import numpy as np
from assignment import Assignment, AssignmentType
from scipy import sparse
from scipy.optimize import linprog

from colonnade import Infeasible, RowGraph


class GuessedAssignment(Assignment):
    """An instance whose duals start at those of the compact LP, which has a variable for each agent and job."""

    def initial_columns(self):
        once = sparse.hstack([sparse.eye(self.jobs)] * self.agents)
        loads = sparse.block_diag(self.weights[:, None])
        # Each run solves it anew, so that its time includes this LP.
        self.compact = linprog(self.costs.ravel(), loads, self.capacities, once, np.ones(self.jobs))
        if not self.compact.success:
            raise Infeasible("the agents cannot hold the jobs, even in fractions")
        return super().initial_columns() + self.price(self.dual_guess(), self.agents, None).columns

    def dual_guess(self):
        return np.append(self.compact.eqlin.marginals, np.zeros(self.agents))

    def row_graph(self, duals):
        """Joins each job, in both directions, to the four agents at which its reduced cost is least."""
        rents = -self.compact.ineqlin.marginals[:, None] * self.weights
        reduced = self.costs + rents - duals[: self.jobs]
        unit = np.median(np.ptp(np.sort(reduced, axis=0)[:2], axis=0)) + 1e-6
        agents = np.argsort(reduced, axis=0)[:4].ravel()
        jobs = np.arange(len(agents)) % self.jobs
        by_pair = {
            "reduced_cost": reduced / unit,
            "share": self.compact.x.reshape(reduced.shape),
            "rent": rents / unit,
            "weight": self.weights / self.capacities[:, None] * self.jobs / self.agents,
        }
        features = {name: np.tile(table[agents, jobs], 2) for name, table in by_pair.items()}
        edges = np.stack((jobs, self.jobs + agents))
        return RowGraph(np.hstack((edges, edges[::-1])), features, unit=unit)


@dataclass(frozen=True)
class GuessedAssignmentType(AssignmentType):
    """What `problem=gap_duals` builds."""

    def load(self, source):
        plain = super().load(source)
        return GuessedAssignment(plain.costs, plain.weights, plain.capacities)

    def generate(self, rng, agents=(5,), jobs=(20,), kinds="CDE"):
        """Draws the size and the type. In the types D and E, a job costs an agent more the less it weighs."""
        shape, kind = (rng.choice(agents), rng.choice(jobs)), rng.choice(list(kinds))
        if kind == "C":
            return super().generate(rng, *shape)
        if kind == "D":
            weights = rng.integers(1, 101, shape)
            costs = 111 - weights + rng.integers(-10, 11, shape)
        else:
            weights = (1 - 10 * np.log(1 - rng.random(shape))).astype(int)
            costs = np.maximum(1000 / weights - 10 * rng.random(shape), 1).astype(int)
        capacities = np.maximum(self.tightness * weights.mean(axis=1) * shape[1] / shape[0], weights.max(axis=1))
        lines = [shape, *costs, *weights, capacities.astype(int)]
        return "".join(" ".join(map(str, line)) + "\n" for line in lines).encode()
