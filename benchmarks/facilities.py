"""Facility location against HiGHS, on tight generated instances with ties, zeros, decimals or no solution.

python -m benchmarks.facilities [--instances 300] [key=value ...]
"""

import argparse

import numpy as np
from scipy import sparse
from scipy.optimize import milp

from benchmarks.common import configured
from colonnade.problems.sscflp import Instance
from colonnade.problems.sscflp.arrays import facility_location


def optimum(instance: Instance) -> float:
    """Solves the compact model with HiGHS: binary x[f, u] ≤ y[f], within capacity, each customer once."""
    m, n = instance.costs.shape
    eye = sparse.eye_array(m)
    matrix = sparse.block_array(
        [
            [sparse.kron(np.ones((1, m)), sparse.eye_array(n)), None],
            [sparse.kron(eye, instance.demands[None, :]), -sparse.diags_array(instance.capacities.astype(float))],
            [sparse.eye_array(m * n), -sparse.kron(eye, np.ones((n, 1)))],
        ]
    )
    rows = matrix, np.repeat([1, -np.inf], [n, m + m * n]), np.repeat([1, 0], [n, m + m * n])
    costs, options = np.append(instance.costs, instance.fixed_costs), {"mip_rel_gap": 0}
    answer = milp(costs, constraints=rows, integrality=1, bounds=(0, 1), options=options)
    return np.inf if answer.fun is None else answer.fun


def check(options: argparse.Namespace) -> None:
    (problem_type, method), with_gap = configured("problem=sscflp", "integer=branch", *options.keys), 0
    for seed in range(options.instances):
        rng = np.random.default_rng(seed)
        m, n, unit = rng.integers(2, 7), rng.integers(5, 19), rng.choice([1, 0.01, np.pi, 1000])
        demands = rng.integers(seed % 2, rng.choice([9, 40, 5000]), n)
        capacities = np.ceil(demands.sum() / m * rng.uniform(0.7, rng.choice([1.5, 3]), m))
        costs = unit * rng.integers(0, rng.choice([3, 100]), (m, n + 1))
        subtree_nodes = int(rng.choice([0, 4, 1000]))
        problem = facility_location(3 * costs[:, 0], costs[:, 1:], demands, capacities, subtree_nodes=subtree_nodes)
        ours, truth = method.run(problem.configured(problem_type)).outcome().fields(), optimum(problem.instance)
        if truth == np.inf:
            assert ours["infeasible_reason"], seed
        else:
            assert ours["integer_proven"] and abs(ours["integer_objective"] - truth) <= 1e-6 * (1 + truth), seed
            with_gap += ours["lp_objective"] <= truth - unit
    print(f"{options.instances} instances agree; on {with_gap} the LP leaves a gap")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("keys", nargs="*", help="more keys for Colonnade")
    parser.add_argument("--instances", type=int, default=300)
    check(parser.parse_args())
