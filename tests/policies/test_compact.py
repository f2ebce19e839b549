"""The compact policy against dense arithmetic, and as a selector."""

import subprocess
import sys
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import colonnade
from colonnade.cg.method import Method
from colonnade.errors import ColonnadeError
from colonnade.policies.compact import (
    FEATURES,
    SHAPE,
    CompactPolicy,
    PickInputs,
    Rule,
    cost_unit,
    first_weights,
    lateness,
)
from colonnade.policies.compiled.compact import MASTER_FEATURES
from colonnade.selectors.compact import Compact
from tests.cg.listed import Listed
from tests.policies.samples import cutting_stock, rounds, written
from tests.problems.cases import all_cases
from tests.truth import optimum


def random_weights(seed):
    return np.random.default_rng(seed).normal(size=SHAPE)


@pytest.fixture(scope="module")
def states():
    small = [state for case in all_cases() for seed in range(3) for state in rounds(case.problem(seed), 12)[:3]]
    return [state for state in rounds(cutting_stock(1), 25)[::3] + small if len(state.pool) > 4]


def test_master_features():
    state = rounds(cutting_stock(1))[6]
    rhs, duals, (recent, mean) = state.problem.rows.rhs, state.solution.duals, state.dual_averages
    pool, master = state.pool.dense(len(rhs)), state.columns.dense(len(rhs))
    touches, reduced, crowds = pool > 0, 1 - pool @ duals, (master > 0).sum(0)
    shares = touches / touches.sum(1, keepdims=True)
    expected = {
        "gain": reduced / reduced.min(),
        "improving": reduced < 0,
        "rank": np.arange(len(pool)) / len(pool),
        "steepness": reduced / reduced.min() / np.linalg.norm(pool, axis=1),
        "recent_reduced_cost": 5 * (1 - pool @ recent),
        "mean_reduced_cost": 5 * (1 - pool @ mean),
        "bound_reduced_cost": 5 * (1 - pool @ state.best_duals),
        "guessed_reduced_cost": 5 * (1 - pool @ state.problem.instance.widths / state.problem.instance.capacity),
        "length": np.log(touches.sum(1)),
        "coefficient_sum": np.log1p(pool.sum(1)),
        "cost": 1,
        "greatest_dual": (touches * duals).max(1),
        "greatest_mean_dual": (touches * mean).max(1),
        "dual_swing": pool @ np.abs(duals - mean),
        "zero_duals": shares @ (duals < 1e-9),
        "crowding": np.log1p(shares @ crowds),
        "least_crowding": np.log1p(np.where(touches, crowds, np.inf).min(1)),
        "basic_crowding": shares @ (master[state.solution.values > 1e-9] > 0).sum(0),
        "contention": shares @ touches.mean(0),
        "room": np.log1p(1 / (pool / rhs).max(1)),
        "demand": np.log1p(shares @ rhs),
        "slack": shares @ (state.solution.values @ master > rhs + 1e-6),
    }
    assert tuple(expected) == MASTER_FEATURES
    found = PickInputs.of(state, guess=True).features
    for name, values in zip(MASTER_FEATURES, found.T, strict=True):
        np.testing.assert_allclose(values, expected[name], atol=1e-9, err_msg=name)


def dense_scores(policy, state, picks):
    """Every candidate's score after these picks, worked out afresh."""
    rows, unit, duals = state.problem.rows, cost_unit(state), state.solution.duals
    whole = state.pool.dense(len(rows))
    pool, own = whole * ~rows.is_convexity, PickInputs.of(state, guess=True).features
    touches, covered = pool != 0, (pool[picks] != 0).any(0)
    sizes, excess = np.abs(duals) + 1e-3 * unit, np.maximum(duals - state.dual_averages[1], 0)
    gains = -state.pool_reduced_costs / max(-state.pool_reduced_costs.min(), 1e-9)
    for j in picks:
        gains = gains - max(gains[j], 0) * (pool @ (sizes * pool[j])) / (sizes @ pool[j] ** 2 + 1e-9 * unit)
    lengths, depth = np.maximum(touches.sum(1), 1), touches @ touches[picks].sum(0)
    directions = pool / np.sqrt((pool**2).sum(1, keepdims=True) + 1e-9)
    against_picks = [
        3 * (touches & covered).sum(1) / lengths,
        *(3 * pool @ (each * covered) / (pool @ each + 1e-9 * unit) for each in (sizes, excess)),
        2 * ~(touches & covered).any(1),
        3 * depth / (lengths + depth),
        2 * np.sqrt(lengths - (touches & covered).sum(1)),
        3 * (directions @ directions[picks].T).max(1, initial=0),
        2 * np.maximum(gains, -2),
        2 * (gains > 1e-6),
        2 * (whole[:, rows.convexity] @ whole[picks][:, rows.convexity].T).any(1),
        np.full(len(pool), 4),
    ]
    table = np.column_stack(((own - own.mean(0)) / (own.std(0) + 0.05), *against_picks))
    return table @ (np.array([1, lateness(state), 2 * len(picks) / policy.rule.k - 1]) @ policy.weights)


@given(seed=st.integers(0, 10**6), k=st.integers(1, 4), stops=st.booleans())
def test_each_pick_is_the_best_given_those_before_it_and_it_stops_below_zero(states, seed, k, stops):
    policy = CompactPolicy(random_weights(seed), Rule(k, stops))
    for state in states[seed % 5 :: 5]:
        picks = policy.choose(state).tolist()
        assert state.pool_reduced_costs[picks[0]] < 0 and len(set(picks)) == len(picks) <= k
        for made in range(min(len(picks) + 1, k)):
            scores = dense_scores(policy, state, picks[:made])
            scores[picks[:made] if made else state.pool_reduced_costs >= -1e-7] = -np.inf
            if made == len(picks):
                assert stops and scores.max() <= 1e-6
            else:
                assert scores[picks[made]] == pytest.approx(scores.max(), abs=1e-6)
                assert not (stops and made) or scores.max() > -1e-6


@pytest.mark.parametrize("case", all_cases(), ids=str)
def test_any_weights_reach_the_lp_optimum(case):
    for seed, keys in enumerate(([], ["stabilizer=smoothing", "elimination=age"], ["stabilizer=boxstep"])):
        problem = case.problem(seed)
        selector = Compact(CompactPolicy(random_weights(seed), Rule(2, stops=True)).stored(problem.name))
        result = replace(colonnade.method(*keys), selector=selector).run(problem).result()
        assert result.status == "optimal"
        assert result.lp_objective == pytest.approx(optimum(problem.rows, case.all_columns(problem)), rel=1e-6)


def test_the_unit_of_cost_does_not_matter():
    rng = np.random.default_rng(0)
    matrix = np.vstack((np.eye(8), rng.random((60, 8)) < 0.4))
    costs = np.append(np.full(8, 3.0), rng.uniform(2, 6, 60))
    policy = CompactPolicy(random_weights(1), Rule(4))
    small, large = (rounds(Listed(unit * costs, matrix, [1] * 8, start=range(8)))[0] for unit in (1, 4096))
    assert policy.choose(small).tolist() == policy.choose(large).tolist() != [0, 1, 2, 3]


def test_stored_weights_go_by_name_and_an_unknown_name_is_refused(tmp_path):
    stored = CompactPolicy(random_weights(0), Rule()).stored("csp")
    network = {"contexts": ["turn", "always"], "features": ["likeness", "gain"]}
    older = replace(stored, network=network, weights={"weights": np.array([[1, 2], [3, 4]], np.float32)})
    weights = CompactPolicy.of(Compact(written(older, tmp_path)).policy).weights
    assert weights[:, [FEATURES.index("gain"), FEATURES.index("likeness")]].tolist() == [[4, 3], [0, 0], [2, 1]]
    assert weights.sum() == 10
    with pytest.raises(ColonnadeError, match=r"newer Colonnade.*'charm' is unknown"):
        Compact(replace(older, network=network | {"features": ["charm", "gain"]}))
    with pytest.raises(ColonnadeError, match=r"does not fit policy\.json"):
        Compact(replace(older, weights=stored.weights))


def test_k_replaces_the_policys_own():
    stored, problem = CompactPolicy(first_weights(False), Rule(5)).stored("csp"), cutting_stock(0)
    trace = Method(Compact(stored, k=12), pool_size=40).run(problem).result().trace
    assert max(line.columns_added for line in trace) == 12


def test_shipped_policies_and_the_environment_need_neither_torch_nor_ray():
    program = """
import sys, gymnasium, colonnade
orders = colonnade.cutting_stock([45, 36, 31, 14], [97, 610, 395, 211], 100)
for name in ("compact", "ppo", "ffcg"):
    print(colonnade.solve(orders, f"selector={name}", "preset=paper", "integer=none").lp_objective)
colonnade.method("branching=learned").branching.policy_for("spp")
environment = gymnasium.make("colonnade.training:ColumnSelection-v0", instances=[orders])
environment.reset(seed=0), environment.step(0)
assert not {"torch", "ray"} & sys.modules.keys()
"""
    shown = subprocess.run([sys.executable, "-c", program], capture_output=True, text=True, check=True)
    assert [*map(float, shown.stdout.split())] == pytest.approx([452.25] * 3)  # Chvátal's example
