"""Generalised assignment as a problem of your own: give each job to one agent, within its capacity, at least cost.

A column is one agent with a set of jobs. docs/own-problem.md walks through this file.
"""

import copy
from dataclasses import dataclass

import numpy as np

from colonnade import (
    AT_LEAST,
    AT_MOST,
    EXACTLY,
    Candidate,
    Columns,
    Infeasible,
    InvalidPlan,
    Plan,
    Pricing,
    Rows,
    block_bound,
)

MAX_TABLE = 10**7


def knapsack(profits, weights, capacity):
    """Marks the items of the most profitable set that fits."""
    best, taken = np.zeros(capacity + 1), np.zeros((len(profits), capacity + 1), bool)
    for item in np.flatnonzero((profits > 0) & (weights <= capacity)):
        weight = weights[item]
        with_item = best[: capacity + 1 - weight] + profits[item]
        taken[item, weight:] = with_item > best[weight:]
        best[weight:] = np.maximum(best[weight:], with_item)
    chosen = np.zeros(len(profits), bool)
    for item in reversed(range(len(profits))):
        chosen[item] = taken[item, capacity]
        capacity -= weights[item] * chosen[item]
    return chosen


class Assignment:
    """One instance. `costs` and `weights` have a line for each agent and an entry for each job."""

    name = "gap"
    objective_step = 1.0

    def __init__(self, costs, weights, capacities):
        self.costs, self.weights, self.capacities = costs, weights, capacities
        self.agents, self.jobs = costs.shape
        self.barred = np.zeros(costs.shape, bool)  # the assignments that branching has ruled out
        names = [f"job {j + 1}" for j in range(self.jobs)] + [f"agent {a + 1}" for a in range(self.agents)]
        senses = [EXACTLY] * self.jobs + [AT_MOST] * self.agents
        self.rows = Rows(np.ones(len(names)), senses, names, convexity=self.jobs + np.arange(self.agents))

    def initial_columns(self):
        if len(too_heavy := np.flatnonzero((self.weights > self.capacities[:, None]).all(axis=0))):
            raise Infeasible(f"job {too_heavy[0] + 1} fits no agent")
        return Columns.empty()  # artificial variables stand in until the jobs are covered

    def price(self, duals, k, effort):
        profits = np.where(self.barred, 0, duals[: self.jobs] - self.costs)
        sets = np.array([knapsack(*agent) for agent in zip(profits, self.weights, self.capacities, strict=True)])
        columns = Columns.from_dense((sets * self.costs).sum(axis=1), np.hstack((sets, np.eye(self.agents))))
        reduced_costs = columns.reduced_costs(duals)
        best = [agent for agent in np.argsort(reduced_costs) if sets[agent].any()][:k]
        return Pricing(columns.take(best), lower_bound=block_bound(self.rows, duals, reduced_costs))

    def branching_candidates(self, columns, values):
        jobs, agents = np.hsplit(columns.dense(len(self.rows)), [self.jobs])
        shares = (agents.T * values) @ jobs  # how much of each job each agent does
        fractional = np.argwhere((shares > 1e-6) & (shares < 1 - 1e-6)).tolist()
        return [Candidate((agent, job), shares[agent, job]) for agent, job in fractional]

    def under(self, constraints):
        node = copy.copy(self)
        node.barred = np.zeros_like(self.barred)
        for constraint in constraints:
            agent, job = constraint.key
            is_agent = np.arange(self.agents) == agent  # to give a job to one agent, bar it from all the others
            node.barred[:, job] |= ~is_agent if constraint.sense == AT_LEAST else is_agent
        return node

    def allows(self, columns):
        jobs, agents = np.hsplit(columns.dense(len(self.rows)), [self.jobs])
        return ~(jobs * (agents @ self.barred)).any(axis=1)

    def plan(self, columns, counts):
        used = [columns.entries(j)[0].tolist() for j in np.flatnonzero(counts)]
        records = [{"agent": last - self.jobs + 1, "jobs": [j + 1 for j in jobs]} for *jobs, last in used]
        return Plan("assignments", sorted(records, key=lambda record: record["agent"]))

    def check(self, plan):
        pairs = [(record["agent"] - 1, job - 1) for record in plan.records for job in record["jobs"]]
        if sorted(job for _, job in pairs) != list(range(self.jobs)):
            raise InvalidPlan("each job must be given out exactly once")
        if not all(agent in range(self.agents) for agent, _ in pairs):
            raise InvalidPlan("a job goes to no agent of this instance")
        given = np.zeros_like(self.costs)
        given[tuple(np.transpose(pairs))] = 1
        if len(overloaded := np.flatnonzero((given * self.weights).sum(axis=1) > self.capacities)):
            raise InvalidPlan(f"agent {overloaded[0] + 1} is over its capacity")
        return float((given * self.costs).sum())


@dataclass(frozen=True)
class AssignmentType:
    """What `problem=gap` builds. Its fields are the keys under `problem`."""

    tightness: float = 0.8  # a generated agent's capacity, as a share of its even part of the work

    name = "gap"
    suffix = ".txt"

    def load(self, source):
        """OR-Library's layout for one instance: agents and jobs, the costs, the weights, the capacities."""
        numbers = []
        for line, text in enumerate(source.text().split("\n"), start=1):
            for field in text.split():
                if not field.isdecimal() or len(field) > 9:
                    raise source.error(f"expected a whole number of at most 9 digits, not {field[:20]!r}", line)
                numbers.append(int(field))
        agents, jobs, *rest = numbers if len(numbers) > 1 else (0, 0)
        if not agents or not jobs or len(rest) != agents * (2 * jobs + 1):
            raise source.error(f"{len(rest)} numbers do not describe {agents} agents and {jobs} jobs")
        if jobs * max(rest[-agents:]) > MAX_TABLE:
            raise source.error(f"jobs times capacity is past the limit of {MAX_TABLE:,}")
        costs, weights = np.reshape(rest[:-agents], (2, agents, jobs))
        return Assignment(costs, weights, np.array(rest[-agents:]))

    def generate(self, rng, agents=5, jobs=20):
        """Martello and Toth's type C."""
        costs, weights = rng.integers(10, 51, (agents, jobs)), rng.integers(5, 26, (agents, jobs))
        capacities = (self.tightness * weights.sum(axis=1) / agents).astype(int)
        return "".join(
            " ".join(map(str, line)) + "\n" for line in [(agents, jobs), *costs, *weights, capacities]
        ).encode()
