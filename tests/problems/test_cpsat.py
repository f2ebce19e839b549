import math
from itertools import product
from unittest.mock import patch

import numpy as np
from hypothesis import given
from hypothesis import strategies as st
from ortools.sat.python import cp_model

from colonnade.problems import cpsat
from colonnade.problems.cpsat import k_minima


@given(st.integers(0, 10**6), st.integers(1, 40), st.booleans(), st.sampled_from([0, 1, 6]), st.booleans())
def test_the_k_minima_are_those_of_brute_force(seed, k, alone, decimals, gives_up):
    rng = np.random.default_rng(seed)
    limits, sizes, weights = rng.integers(0, 4, 5), rng.integers(1, 9, 5), rng.normal(size=5).round(decimals)
    low, high = sorted(rng.integers(0, 25, 2).tolist())
    model = cp_model.CpModel()
    counts = [model.new_int_var(0, int(limit), "") for limit in limits]
    model.add_linear_constraint(cp_model.LinearExpr.weighted_sum(counts, sizes.tolist()), low, high)
    every = {each for each in product(*map(range, limits + 1)) if low <= sizes @ each <= high}
    least = sorted(weights @ each for each in every)[:k]

    with patch.object(cpsat, "_BAND_EFFORT", 0.0 if gives_up else math.inf):
        found = k_minima(model, counts, weights, k, math.inf, alone=alone)
    distinct = set(map(tuple, found.assignments.tolist()))
    assert found.exact and distinct <= every and len(distinct) == len(least)
    np.testing.assert_allclose(found.assignments @ weights, least, atol=1e-8)
    assert min(least, default=math.inf) - 1e-8 <= found.floor <= min(least, default=math.inf) + 1e-12
