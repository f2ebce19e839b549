from itertools import combinations
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pytest

import colonnade
from colonnade import AT_LEAST, Columns, ConfigError, Rows
from colonnade.selectors.heuristics import All, Diverse, Greedy, Random, Spread, Steady


def offer(*supports, convexity=()):
    pool = Columns.from_entries(1.0, [dict.fromkeys(rows, 1) for rows in supports])
    rows = Rows([1] * 6, [AT_LEAST] * 6, list("abcdef"), convexity)
    return SimpleNamespace(pool=pool, problem=SimpleNamespace(rows=rows))


def test_diverse_fills_block_after_block():
    # The blocks are {0, 3}, {1, 4} and {2}.
    state = offer([0, 1], [1, 2], [0, 2], [2, 3], [0, 3])
    assert Diverse(4).choose(state).tolist() == [0, 3, 1, 4]


def test_diverse_ignores_convexity_rows():
    assert Diverse(2).choose(offer([0, 5], [0, 1, 5], [2, 5], convexity=[5])).tolist() == [0, 2]


def random_offer(rng, size):
    """Also the candidates' total cosine distance outside row 5, which is a convexity row."""
    matrix = rng.integers(-1, 4, (size, 6)) * (rng.random((size, 6)) < 0.5)
    state = offer(convexity=[5])
    state.pool = Columns.from_dense(1.0, matrix)

    def distance(a, b):
        return 1 - a @ b / (np.linalg.norm(a) * np.linalg.norm(b) or 1)

    distances = np.array([[distance(a, b) for a in matrix[:, :5]] for b in matrix[:, :5]])
    return state, lambda chosen: round(sum(distances[pair] for pair in combinations(chosen, 2)), 9)


@pytest.mark.parametrize("seed", range(20))
def test_spread_takes_the_first_subset_of_greatest_distance(seed):
    rng = np.random.default_rng(seed)
    size, k = int(rng.integers(6, 13)), int(rng.integers(1, 6))
    state, total = random_offer(rng, size)
    best = max(([0, *others] for others in combinations(range(1, size), k - 1)), key=total)
    assert Spread(k).choose(state).tolist() == best


@pytest.mark.parametrize("seed", range(3))
def test_spread_picks_in_turn_from_a_wide_pool(seed):
    state, total = random_offer(np.random.default_rng(seed), 40)
    picks = [0]
    while len(picks) < 15:
        picks = max(([*picks, j] for j in range(40) if j not in picks), key=total)
    assert Spread(15).choose(state).tolist() == picks


def test_steady_takes_the_improving_candidate_that_is_best_at_the_averaged_duals():
    problem = colonnade.load(Path(__file__).parents[2] / "examples/instances/csp.txt")
    run, history, differs = colonnade.method("selector=steady_s").start(problem), [], False
    while not run.finished:
        state = run.state
        history.append(state.solution.duals)
        chosen = run.selector.choose(state).item()
        if len(history) <= 6:  # so far the moving average is the plain mean
            costs = state.pool.costs - state.pool.dense(len(problem.rows)) @ np.mean(history, axis=0)
            improving = state.pool_reduced_costs < -state.tolerance
            assert improving[chosen] and costs[chosen] == pytest.approx(costs[improving].min())
            differs |= chosen != 0
        run.add([chosen])
    assert differs


def test_steady_passes_over_a_candidate_that_does_not_improve():
    state = offer([0], [1], [2])
    state.dual_averages, state.tolerance = np.array([[9, 0, 0, 0, 0, 0], [1, 2, 3, 0, 0, 0.0]]), 1e-7
    state.pool_reduced_costs = np.array([-1, -0.5, 0])
    assert Steady().choose(state).tolist() == [1]


@pytest.mark.parametrize("selector", [Greedy(5), Random(5), Diverse(5), Spread(5), All()])
def test_a_short_pool_is_taken_whole(selector):
    assert sorted(selector.choose(offer([0], [0, 1], [2]))) == [0, 1, 2]


def test_random_reaches_every_candidate_and_repeats_with_its_seed():
    state = offer(*[[row] for row in range(6)])
    first, again, other = (
        [selector.choose(state).item() for _ in range(60)] for selector in map(Random(1).seeded, (3, 3, 4))
    )
    assert first == again != other and set(first) == set(range(6))


@pytest.mark.parametrize("kind", [Greedy, Random, Diverse, Spread, Steady])
def test_k_must_be_positive(kind):
    with pytest.raises(ConfigError, match=r"selector\.k"):
        kind(0)


def test_an_improving_random_choice_leaves_out_what_does_not_price_out():
    state = SimpleNamespace(pool=range(4), pool_reduced_costs=np.array([-2.0, -1.0, 0.0, 3.0]), tolerance=1e-9)
    selector = Random(1, improving=True)
    assert {selector.choose(state).item() for _ in range(40)} == {0, 1}
