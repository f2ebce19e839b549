import math

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from colonnade.cg import clock
from colonnade.cg.problem import Effort
from colonnade.cg.result import Status
from colonnade.errors import ColonnadeError, ConfigError
from colonnade.problems.vrptw import passes, pricing
from tests.problems.vrptw import samples
from tests.problems.vrptw.case import all_columns, all_routes, as_columns
from tests.problems.vrptw.samples import awkward, explicit, generated, load, solomon, solve
from tests.truth import optimum

KINDS = st.sampled_from(samples.KINDS)
POOLS = st.sampled_from(["best", "diverse"])
SEEDS = st.integers(0, 10**6)
NEIGHBOURS = st.sampled_from([None, None, 2, 4])


def relaxed(text, neighbours, pool="best"):
    return (
        load(text, pool=pool) if neighbours is None else load(text, relaxation="ng", neighbours=neighbours, pool=pool)
    )


def random_duals(problem, seed, oddity=None):
    rng = np.random.default_rng(seed)
    duals = rng.uniform(-0.3, 2, len(problem.rows)) * samples.mean_distance(problem)
    duals = problem.rows.project(duals * np.append(np.ones(len(duals) - 1), -1))
    if oddity == "closed":
        duals[rng.integers(len(duals) - 1, size=2)] = -1e7
    return duals * {"magnified": 1e9, "zero": 0}.get(oddity, 1)


def assert_best(problem, pricer, everything, duals, k=5):
    answer = pricer.price(duals, k, Effort(exact=True))
    assert answer.exact
    assert set(answer.columns.tags or ()) <= set(everything.tags)
    assert len(set(answer.columns.keys())) == len(answer.columns) <= k
    if len(answer.columns) or everything.reduced_costs(duals).min(initial=0) < -1e-7:
        assert answer.columns.keys() == as_columns(problem.instance, answer.columns.tags).keys()
        found, noise = answer.columns.reduced_costs(duals), 1e-7 + 1e-13 * np.abs(duals).max()
        assert min(found[0], 0) == pytest.approx(everything.reduced_costs(duals).min(initial=0), abs=noise)
        assert np.all(np.diff(found) >= -noise)


@pytest.fixture
def bare_labelling(monkeypatch):
    """Without heuristics to find the answer first, and with no memory to start from."""
    monkeypatch.setattr(pricing, "_BEAMS", ())
    monkeypatch.setattr(pricing, "_JOINED_BEAMS", ())
    monkeypatch.setattr(pricing, "_FIRST_NEIGHBOURS", 1)
    monkeypatch.setattr(pricing, "_DIVERSE_NEIGHBOURS", 1)
    monkeypatch.setattr(pricing.RouteSearch, "_polish", lambda *_: None)


@settings(max_examples=25)
@given(KINDS, SEEDS, NEIGHBOURS, POOLS, st.sampled_from([None, "closed", "magnified", "zero"]))
def test_exact_pricing_finds_the_best_of_all_routes(kind, seed, neighbours, pool, oddity):
    problem = relaxed(awkward(kind, seed), neighbours, pool)
    assert_best(problem, problem, all_columns(problem, neighbours), random_duals(problem, seed, oddity))


@settings(max_examples=25)
@given(KINDS, SEEDS, NEIGHBOURS, POOLS)
def test_labelling_is_exact_by_itself(bare_labelling, kind, seed, neighbours, pool):
    problem = relaxed(awkward(kind, seed), neighbours, pool)
    everything = all_columns(problem, neighbours)
    for turn in range(5):
        assert_best(problem, problem, everything, random_duals(problem, seed + turn), k=1)


@settings(max_examples=10)
@given(KINDS, SEEDS, st.sampled_from([None, "closed", "magnified"]))
def test_cpsat_finds_the_best_of_all_routes(kind, seed, oddity):
    problem = load(awkward(kind, seed, n=6))
    assert_best(problem, problem.cpsat_pricer(), all_columns(problem), random_duals(problem, seed, oddity), k=3)


def test_cpsat_offers_no_route_that_is_late_by_a_hair():
    # Either order reaches the second customer at 1 + √2 = 2.41421356..., and the model counts in thousandths.
    nodes = [(0, 0, 0, 0, 9000, 0), (1, 0, 1, 0, 2.414213, 0), (0, 1, 1, 0, 2.414213, 0)]
    problem = load(solomon(nodes), rounding="exact")
    columns = problem.cpsat_pricer().price(np.array([9.0, 9.0, 0.0]), 5, Effort()).columns
    assert sorted(columns.tags) == [(1,), (2,)]


@settings(max_examples=20)
@given(KINDS, SEEDS, NEIGHBOURS, POOLS)
def test_the_lp_is_that_over_all_routes_and_no_bound_exceeds_it(kind, seed, neighbours, pool):
    problem = relaxed(awkward(kind, seed), neighbours, pool)
    truth, result = optimum(problem.rows, all_columns(problem, neighbours)), solve(problem)
    if truth is None:
        assert result.status == Status.INFEASIBLE
        return
    assert (result.status, result.lp_objective) == (Status.OPTIMAL, pytest.approx(truth, abs=1e-6))
    for exact in (False, True):
        assert problem.price(random_duals(problem, seed), 3, Effort(exact)).lower_bound <= truth + 1e-6


@pytest.mark.parametrize("neighbours", [None, 4])
def test_labelling_agrees_with_enumeration_on_longer_routes(bare_labelling, neighbours):
    text = generated(3, customers=12, layout="mixed", window=40, windowed=0.8)
    everything = all_columns(relaxed(text, neighbours), neighbours)
    assert max(map(len, everything.tags)) >= 6
    for pool in ("best", "diverse"):
        problem = relaxed(text, neighbours, pool)
        for seed in range(5):
            assert_best(problem, problem, everything, random_duals(problem, seed), k=1)


@pytest.mark.parametrize("capacity", [90, 250, 1000])
def test_screening_loses_no_route_of_an_instance_too_large_to_list(capacity):
    text = generated(capacity, customers=40, horizon=600, capacity=capacity, window=90, windowed=0.9)
    plain, screened = (relaxed(text, 6, pool) for pool in ("best", "diverse"))
    for seed in range(4):
        duals = plain.dual_guess() * np.random.default_rng(seed).uniform(0.6, 1.4, 41)
        one, other = (problem.price(duals, 1, Effort()).columns.reduced_costs(duals) for problem in (plain, screened))
        assert one[0] == pytest.approx(other[0], abs=1e-7)
        assert one[0] < 0


def test_a_wide_beam_takes_over_from_an_exact_search_that_is_slow(bare_labelling, monkeypatch):
    monkeypatch.setattr(pricing, "_TRIAL_LABELS", 1)
    monkeypatch.setattr(pricing, "_WIDE_BEAM_LABELS", 1)
    problem = relaxed(generated(0, customers=30), 8, "diverse")
    duals = 1.5 * problem.dual_guess()
    answer = problem.price(duals, 5, Effort(False))
    assert not answer.exact
    assert answer.columns.reduced_costs(duals).max() < 0
    assert all(map(problem._network.feasible, answer.columns.tags))


def test_a_diverse_pool_is_wide_and_its_routes_overlap_less_than_the_best():
    def overlap(pool):
        problem = load(generated(0, customers=50, window=60, windowed=0.5), pool=pool)
        duals = 1.3 * problem.dual_guess()
        columns = problem.price(duals, 80, Effort(False)).columns
        assert len(columns) == 80
        assert all(map(problem._network.feasible, columns.tags))
        visits = columns.dense(51)[:, :-1]
        assert visits.max() == 1
        return np.sort(visits @ visits.T / visits.sum(axis=1), axis=0)[-2].mean()

    assert overlap("diverse") < overlap("best") - 0.05


def test_a_customer_that_only_a_detour_reaches_in_time_is_served():
    # Truncated, the direct way to (8, 8) takes 11.3, but eight diagonal steps of 1.4 take 11.2.
    nodes = [(0, 0, 0, 0, 100, 0), *((i, i, 1, 0, round(1.4 * i, 1), 0) for i in range(1, 9))]
    problem = load(solomon(nodes, vehicles=1))
    assert (8,) not in all_routes(problem.instance)
    assert solve(problem).lp_objective == pytest.approx(11.2 + 11.3)


def test_a_dive_finds_no_cheap_way_through_a_closed_customer():
    problem = load(explicit([[0, 1, 50], [1, 0, 1], [50, 1, 0]], [0, 1, 1], [(0, 200)] * 3, 2, 5))
    assert problem.price(np.array([-1e7, 200.0, 0.0]), 1, Effort()).columns.tags == ((2,),)


@pytest.mark.parametrize("pool", ["best", "diverse"])
@pytest.mark.parametrize("neighbours", [None, 1, 2])
def test_cycles_that_use_neither_time_nor_capacity_end(neighbours, pool):
    nodes = [(0, 0, 0, 0, 100, 0), *[(3, 4, 0, 0, 100, 0)] * 4]
    result = solve(relaxed(solomon(nodes), neighbours, pool))
    assert result.status == Status.OPTIMAL
    assert 0 < result.lp_objective <= 10 + 1e-9
    assert neighbours or result.lp_objective == pytest.approx(10)


def test_ng_bounds_rise_with_the_neighbourhoods_to_the_elementary_one():
    text = generated(1, customers=11, layout="clustered", windowed=0.25)
    values = [solve(relaxed(text, size), pool_size=30).lp_objective for size in (1, 3, 11, None)]
    assert values[0] < values[1] < values[2] == pytest.approx(values[3])


def test_a_passed_deadline_gives_a_bound_and_no_claim():
    problem = load(awkward("plain", 0))
    answer = problem.price(random_duals(problem, 0), 5, Effort(True, clock.now() - 1))
    assert not answer.exact
    assert 0 < answer.lower_bound <= optimum(problem.rows, all_columns(problem))


def test_the_deadline_stops_a_pass_in_the_middle(monkeypatch):
    """The pass would need minutes; it must end for lack of time, not of room."""
    problem = load(generated(0, customers=60, layout="clustered", horizon=2000, capacity=900, windowed=0))
    monkeypatch.setattr(pricing, "_BEAMS", ())
    monkeypatch.setattr(pricing, "_FIRST_NEIGHBOURS", 40)
    monkeypatch.setattr(pricing.RouteSearch, "_give_up", lambda *_: pytest.fail("the deadline was ignored"))
    assert not problem.price(np.append(np.full(60, 40.0), 0), 5, Effort(True, clock.now() + 0.05)).exact


def test_the_label_limit_is_an_error_or_with_a_time_limit_an_early_end(monkeypatch, caplog):
    problem = load(generated(0, customers=12))
    truth = solve(problem).lp_objective
    monkeypatch.setattr(passes, "MAX_LABELS", 15)
    with pytest.raises(ColonnadeError, match=r"more than 15 labels.*problem\.relaxation=ng"):
        solve(problem)
    result = solve(problem, time_limit=1000)
    assert result.status == Status.TIME_LIMIT
    assert 0 < result.lower_bound <= truth
    assert "more than 15 labels" in caplog.text


def test_a_run_leaves_the_problem_as_it_was():
    problem = load(generated(2, customers=20), start="heuristic")
    first, second = ([(line.upper_bound, line.lower_bound) for line in solve(problem).trace] for _ in range(2))
    assert first == second
    assert len(first) > 3
    assert math.isfinite(first[0][1])


def test_cpsat_refuses_what_it_cannot_price():
    with pytest.raises(ConfigError, match="elementary routes only"):
        load(generated(0), relaxation="ng").cpsat_pricer()
    with pytest.raises(ConfigError, match="at most 200 customers"):
        load(generated(0, customers=201)).cpsat_pricer()
