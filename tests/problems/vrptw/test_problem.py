from itertools import combinations

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from matplotlib.figure import Figure

from colonnade.cg import clock
from colonnade.cg.problem import InvalidPlan, Plan
from colonnade.cg.result import Status
from colonnade.errors import ConfigError
from colonnade.problems.vrptw import VehicleRoutingType
from tests.problems.vrptw import samples
from tests.problems.vrptw.case import all_columns, all_routes, as_columns
from tests.problems.vrptw.samples import awkward, generated, load, solomon, solve
from tests.truth import optimum

KINDS = st.sampled_from(samples.KINDS)
SEEDS = st.integers(0, 10**6)
DEPOT = (0, 0, 0, 0, 100, 0)
SQUARE = [DEPOT, (0, 10, 40, 0, 15, 5), (10, 10, 40, 0, 90, 5), (10, 0, 40, 50, 90, 5)]


def routes_plan(*routes):
    return Plan("routes", [{"customers": list(route)} for route in routes])


@settings(max_examples=15)
@given(KINDS, SEEDS, st.sampled_from([None, 2]))
def test_a_projection_is_the_cheapest_feasible_subsequence(kind, seed, neighbours):
    problem = load(awkward(kind, seed), **({"relaxation": "ng", "neighbours": neighbours} if neighbours else {}))
    everything, rng = all_columns(problem, neighbours), np.random.default_rng(seed)
    duals = rng.normal(0.3, 1, len(problem.rows)) * samples.mean_distance(problem)
    reduced = dict(zip(everything.tags, everything.reduced_costs(duals), strict=True))
    columns = everything.take(rng.permutation(len(everything))[:60])
    projected = problem.project(columns, duals)
    assert len(projected) == len(columns)
    for route, member, cost in zip(columns.tags, projected.tags or (), projected.reduced_costs(duals), strict=True):
        family = {part for size in range(len(route)) for part in combinations(route, size + 1)} & reduced.keys()
        assert member in family
        assert cost == pytest.approx(min(reduced[part] for part in family))


@settings(max_examples=15)
@given(KINDS, SEEDS)
def test_an_incumbent_is_a_valid_plan_and_exists_only_if_a_solution_does(kind, seed):
    problem = load(awkward(kind, seed, n=6))
    truth, incumbent = optimum(problem.rows, all_columns(problem), integer=True), problem.incumbent()
    assert incumbent or truth is None or kind != "plain"
    if incumbent:
        cost = problem.check(problem.plan(*incumbent))
        assert cost == pytest.approx(incumbent[0].costs.sum())
        assert cost >= truth - 1e-6
        assert cost / problem.objective_step == pytest.approx(round(cost / problem.objective_step))


@settings(max_examples=15)
@given(SEEDS)
def test_a_plan_drops_repeated_visits_and_stays_feasible(seed):
    problem = load(generated(seed, customers=7, capacity=100, spare=7), relaxation="ng", neighbours=2)
    routes, chosen = all_routes(problem.instance, 2), []
    for j in np.random.default_rng(seed).permutation(len(routes)):
        if set(routes[j]) - {node for route in chosen for node in route}:
            chosen.append(routes[j])
    columns = as_columns(problem.instance, chosen)
    repeats = sum(map(len, chosen)) - 7
    assert problem.check(problem.plan(columns, np.full(len(chosen), 2))) <= columns.costs.sum() + 0.1 * repeats + 1e-9


def test_the_incumbent_stops_at_the_deadline_with_a_valid_plan():
    problem = load(generated(0, customers=30, spare=10))
    with clock.until(clock.now()):
        hurried = problem.check(problem.plan(*problem.incumbent()))
    assert hurried > problem.check(problem.plan(*problem.incumbent()))


def test_a_plan_tells_when_each_service_starts():
    problem = load(solomon(SQUARE))
    plan = problem.plan(as_columns(problem.instance, [(1, 2), (2, 3), (3,)]), np.array([1, 1, 0]))
    assert plan.records == [
        {"vehicle": 1, "customers": [1, 2], "starts": [10, 25], "load": 80, "distance": 34.1},
        {"vehicle": 2, "customers": [3], "starts": [50], "load": 40, "distance": 20},
    ]
    assert problem.check(plan) == 54.1


@pytest.mark.parametrize(
    ("routes", "rule"),
    [
        ([(1, 2)], "customer 3 is visited 0 times"),
        ([(1, 2), (2, 3)], "customer 2 is visited 2 times"),
        ([(1, 2), (3, 0)], "no customer 0"),
        ([(1,), (2,), (3,)], "3 routes are more than the fleet of 2"),
        ([(1, 2, 3)], "over the capacity"),
        ([(2, 1), (3,)], "customer 1 is reached at 29.1, after 15"),
        ([(1,), (3, 2)], "the depot is reached at 84.1, after 80"),
    ],
)
def test_the_check_names_the_broken_rule(routes, rule):
    problem = load(solomon([(0, 0, 0, 0, 80, 0), *SQUARE[1:]], vehicles=2))
    with pytest.raises(InvalidPlan, match=rule):
        problem.check(routes_plan(*routes))


@pytest.mark.parametrize(
    ("customer", "vehicles", "reason"),
    [
        ((5, 5, 101, 0, 90, 5), 4, "customer 4 has a demand of 101, but a vehicle holds 100"),
        ((30, 0, 1, 0, 20, 5), 4, "no vehicle can serve customer 4 between 0 and 20"),
        ((30, 0, 1, 70, 90, 5), 4, "no vehicle can serve customer 4 between 70 and 90"),
        ((5, 5, 1, 30, 20, 5), 4, "no vehicle can serve customer 4 between 30 and 20"),
        ((5, 5, 1, 0, 90, 5), 1, "the fleet holds 1 × 100, less than the total demand of 121"),
    ],
)
def test_an_infeasible_instance_names_what_is_to_blame(customer, vehicles, reason):
    problem = load(solomon([*SQUARE, customer], vehicles))
    result = solve(problem)
    assert result.status == Status.INFEASIBLE
    assert reason in result.reason
    assert problem.incumbent() is None


def test_the_fleet_limit_can_raise_the_cost_or_leave_no_solution():
    # One vehicle must cross the depot twice to keep the windows; two need not.
    nodes = [DEPOT, (10, 0, 1, 10, 10, 1), (-10, 0, 1, 31, 31, 1), (10, 0, 1, 52, 52, 1)]
    assert [solve(load(solomon(nodes, vehicles))).lp_objective for vehicles in (1, 2)] == pytest.approx([60, 40])
    assert solve(load(solomon([*nodes, (0, 10, 1, 10, 10, 1)], 1))).status == Status.INFEASIBLE


@pytest.mark.parametrize(("kind", "lines"), [("plain", 3), ("one-way", 1), ("gaps", 1)])
def test_the_picture_shows_every_route_and_customer(kind, lines):
    problem = load(awkward(kind, 1))
    plan, axes = problem.plan(*problem.incumbent()), Figure().subplots()
    problem.draw(plan, axes)
    assert len(axes.lines) == lines * len(plan.records) + (kind == "plain")
    assert sorted(int(text.get_text()) for text in axes.texts) == problem.instance.numbers[1:].tolist()


def test_the_dual_guess_shares_out_the_length_of_the_heuristic_routes():
    # The best routes are 1 and 2 → 3 or 1 → 2 and 3; a customer alone bears its round trip, a pair half each.
    assert sorted(load(solomon(SQUARE)).dual_guess()) == pytest.approx([0, 17.05, 17.05, 20])


def test_features_are_shares_of_the_capacity():
    problem = load(solomon(SQUARE))
    assert problem.row_features()["demand"].tolist() == [0.4, 0.4, 0.4, 0]
    assert problem.column_features(as_columns(problem.instance, [(1, 2), (3,)]))["load"].tolist() == [0.8, 0.4]
    assert problem.instance_features()["fleet_use"] == pytest.approx(0.4)


@settings(max_examples=15)
@given(SEEDS, st.sampled_from(["trunc1", "round", "exact"]))
def test_generated_instances_are_feasible_with_no_spare_vehicle(seed, rounding):
    problem = load(generated(seed, customers=[1, 9], horizon=130, window=[0, 20], spare=0), rounding=rounding)
    assert solve(problem).status == Status.OPTIMAL


def test_clustered_customers_lie_closer_together_than_mixed_and_random_ones():
    def spacing(layout):
        distances = load(generated(0, customers=100, layout=layout)).instance.distances
        return np.sort(distances, axis=1)[:, 1].mean()

    assert spacing("clustered") < spacing("mixed") < spacing("random")


@pytest.mark.parametrize(
    "keys", [{"customers": 0}, {"rounding": "up"}, {"relaxation": "q"}, {"neighbours": 64}, {"start": "none"}]
)
def test_a_wrong_setting_is_refused_by_name(keys):
    with pytest.raises(ConfigError, match=f"problem.{next(iter(keys))}"):
        VehicleRoutingType(**keys)
