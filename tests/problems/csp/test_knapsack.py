import math
from itertools import product

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from colonnade.problems.knapsack import TABLE_CELLS, k_best

items = st.lists(
    st.tuples(st.integers(1, 40), st.sampled_from([0, 0.25, 0.5, -1]) | st.floats(0.01, 1), st.integers(1, 4)),
    min_size=1,
    max_size=5,
)


@settings(max_examples=100)
@given(items, st.integers(40, 70), st.integers(1, 30), st.sampled_from([1, 150, TABLE_CELLS]))
def test_k_best_agrees_with_brute_force_with_any_table_size(items, capacity, k, cells):
    widths, values, limits = map(np.array, zip(*items, strict=True))
    values, limits = values.astype(float), np.minimum(limits, capacity // widths)
    every = np.array(list(product(*(range(limit + 1) for limit in limits))))[1:]
    best = np.sort(every[every @ widths <= capacity] @ values)[::-1][:k]

    patterns, ceiling, finished = k_best(widths, values, limits, capacity, k, math.inf, cells)
    assert finished and patterns @ values == pytest.approx(best, abs=1e-9)
    assert ceiling == pytest.approx(max(best[0], 0))
    assert np.all(patterns @ widths <= capacity) and np.all(patterns <= limits)
    assert len(np.unique(patterns, axis=0)) == len(patterns)


def test_countless_ties_at_capacity_100000_do_not_stall_the_search():
    widths = np.sort(np.random.default_rng(0).choice(np.arange(1000, 30_000), 200, replace=False))[::-1].copy()
    patterns, _, finished = k_best(widths, widths / 1e5, 100_000 // widths, 100_000, 10, math.inf, TABLE_CELLS)
    assert finished and (patterns @ widths).tolist() == [100_000] * 10


def test_a_passed_deadline_claims_nothing():
    widths = np.array([30_001, 20_000])
    patterns, ceiling, finished = k_best(widths, np.ones(2), np.array([3, 5]), 100_000, 3, -math.inf, TABLE_CELLS)
    assert (len(patterns), ceiling, finished) == (0, math.inf, False)
