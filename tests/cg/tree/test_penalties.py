"""Users forbid choices by huge costs. The duals then dwarf the other costs, and a proof must survive that."""

from itertools import product

import numpy as np
import pytest

import colonnade
from colonnade.cg.method import Method
from colonnade.cg.tree.finish import Branch
from colonnade.selectors.heuristics import All


def partitioning(seed, penalty):
    rng, size = np.random.default_rng(seed), 10
    matrix = rng.random((size, 45)) < 0.3
    matrix = matrix[:, matrix.any(axis=0)]
    costs = np.append(rng.integers(1, 4, matrix.shape[1]), [penalty] * size)
    matrix = np.hstack((matrix, np.eye(size, dtype=bool)))
    least, subsets = np.append(0, np.full(2**size - 1, np.inf)), np.arange(2**size)
    for rows, cost in zip(matrix.T @ (1 << np.arange(size)), costs, strict=True):
        free = subsets[subsets & rows == 0]
        least[free | rows] = np.minimum(least[free | rows], least[free] + cost)
    return colonnade.set_partitioning(costs, matrix), least[-1]


def location(seed, penalty):
    rng = np.random.default_rng(seed)
    demands = rng.integers(2, 8, 7)
    capacities = np.full(3, demands.sum() // 3 + rng.integers(1, 4))
    costs = rng.integers(1, 5, (3, 7)).astype(float)
    costs[rng.random((3, 7)) < 0.2] = penalty
    fixed, choices = rng.integers(1, 5, 3).astype(float), np.array(list(product(range(3), repeat=7)))
    serves = choices[:, :, None] == np.arange(3)
    totals = costs[choices, np.arange(7)].sum(axis=1) + serves.any(axis=1) @ fixed
    fits = ((serves * demands[:, None]).sum(axis=1) <= capacities).all(axis=1)
    return colonnade.facility_location(fixed, costs, demands, capacities), totals[fits].min(initial=np.inf)


@pytest.mark.parametrize(("make", "seeds"), [(partitioning, [1, 50, 294]), (location, [0, 140, 198])])
@pytest.mark.parametrize("penalty", [1e9, 1e12])
def test_the_tree_finds_the_optimum_beside_huge_penalties(make, seeds, penalty):
    for seed in seeds:
        problem, truth = make(seed, penalty)
        solution = Method(All(), integer=Branch(diving_share=0)).run(problem).outcome().solution
        if truth == np.inf:
            assert solution is None
        else:
            assert solution.bound <= truth == solution.objective
            assert solution.proven or truth >= 1e12  # there the tolerance exceeds the step
