"""A stabiliser changes the path, never the answer."""

from functools import cache
from unittest.mock import patch

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from colonnade import ColumnGeneration, Pricing
from colonnade.cg.abilities import offers
from colonnade.cg.elimination.age import Age
from colonnade.cg.problem import Effort, HasFamilies, HasWideFamilies
from colonnade.cg.stabilizers import Boxstep, Family, Smoothing
from colonnade.problems.sscflp import FacilityLocation, Instance
from colonnade.selectors.expert import MilpExpert
from colonnade.selectors.heuristics import All, Diverse, Greedy, Random
from tests.cg.listed import Listed, random_listed, seeds
from tests.examples.case import ASSIGNMENT
from tests.problems.cases import all_cases
from tests.problems.sscflp.case import CASES as FACILITY_CASES
from tests.truth import optimum

GENERAL = {
    "smoothing": Smoothing(),
    "auto": Smoothing(schedule="auto"),
    "boxstep": Boxstep(),
    "narrow": Boxstep(width=1e-3),
    "adaptive": Boxstep(schedule="auto"),
}
STABILIZERS = {**GENERAL, "ascent": Boxstep(ascent=1), "family": Family(), "wide": Family(wide=True)}
SEARCH = Boxstep(schedule="auto", search=10)
EAGER_AGE = Age(rounds=1, keep=0.1)
"""It drops columns in nearly every round, which the defaults never do on tiny instances."""
CASES = {case.label: case for case in [*all_cases(), ASSIGNMENT]}


def serves(name, problem):
    needs = {
        "ascent": len(problem.rows.convexity) > 0,
        "family": offers(problem, HasFamilies),
        "wide": offers(problem, HasWideFamilies),
    }
    return needs.get(name, True)


@cache
def solved(label, seed):
    problem = CASES[label].problem(seed)
    return problem, ColumnGeneration(problem).solve(All()).lp_objective


def assert_ends_at(run, truth):
    result = run.result()
    if truth is None:
        assert (result.status, result.lp_objective, result.lower_bound) == ("infeasible", None, None)
        return
    slack = 1e-6 * max(1.0, abs(truth))
    assert result.status == "optimal"
    assert result.lp_objective == pytest.approx(truth, abs=slack)
    # The trace clips its lower bounds to its upper ones; the run's own is as pricing gave it.
    assert max(run.lower_bound, *(line.lower_bound for line in result.trace)) <= truth + slack
    assert min(line.upper_bound for line in result.trace) >= truth - slack
    rows, columns, values = run.problem.rows, run.master.columns, run.solution.values
    activities = columns.activities(values, len(rows))
    assert np.all(activities >= rows.lower - 1e-6) and np.all(activities <= rows.upper + 1e-6)
    assert columns.costs @ values == pytest.approx(truth, abs=slack)


def finished(problem, selector, **parts):
    run = ColumnGeneration(problem, pool_size=3, iteration_limit=2000, **parts)
    run.solve(selector)
    return run


@pytest.mark.parametrize("elimination", [None, EAGER_AGE], ids=["kept", "age"])
@pytest.mark.parametrize("label", CASES)
@pytest.mark.parametrize("seed", [11, 12])
def test_every_stabiliser_reaches_the_unstabilised_value_and_no_bound_exceeds_it(label, elimination, seed):
    problem, value = solved(label, seed)
    for name, stabilizer in STABILIZERS.items():
        if serves(name, problem):
            assert_ends_at(finished(problem, Random(2, seed), stabilizer=stabilizer, elimination=elimination), value)


@pytest.mark.parametrize("selector", [Greedy(1), Diverse(2), MilpExpert(2)], ids=repr)
@pytest.mark.parametrize("name", STABILIZERS)
def test_every_stabiliser_works_with_every_kind_of_selector(name, selector):
    case = FACILITY_CASES[0]
    problem = case.problem(1)
    run = finished(problem, selector, stabilizer=STABILIZERS[name], elimination=EAGER_AGE)
    assert_ends_at(run, optimum(problem.rows, case.all_columns(problem)))


@pytest.mark.parametrize("name", GENERAL)
@settings(max_examples=20)
@given(seed=seeds, elimination=st.sampled_from([None, EAGER_AGE]))
def test_any_rows_from_an_empty_start_without_bounds_end_as_highs_says(name, seed, elimination):
    problem = random_listed(seed)
    run = finished(problem, Random(1, seed), stabilizer=GENERAL[name], elimination=elimination)
    assert_ends_at(run, optimum(problem.rows, problem.columns))


@pytest.mark.parametrize("name", GENERAL)
@settings(max_examples=20)
@given(seed=seeds)
def test_negative_coefficients_and_a_wild_guess_do_no_harm(name, seed):
    rng = np.random.default_rng(seed)
    matrix = np.unique(rng.integers(-2, 3, (15, 4)), axis=0)
    problem = Listed(rng.integers(1, 100, len(matrix)), matrix, rng.integers(-4, 5, 4), rng.integers(-1, 2, 4))
    guess = rng.normal(size=4) * 10.0 ** rng.integers(-3, 5)
    problem.dual_guess = lambda: guess
    assert_ends_at(finished(problem, Greedy(1), stabilizer=GENERAL[name]), optimum(problem.rows, problem.columns))


@pytest.mark.parametrize("label", [label for label in CASES if label.startswith("vrptw")])
@patch("colonnade.cg.stabilizers.boxstep._FEWEST_ROWS", 0)
def test_the_search_of_a_centre_adds_only_true_routes(label):
    problem, value = solved(label, 11)
    run = finished(problem, All(), stabilizer=SEARCH)
    assert_ends_at(run, value)
    cheapest = {}
    for cost, *entries in CASES[label].all_columns(problem).keys():  # noqa: SIM118
        cheapest[tuple(entries)] = min(cost, cheapest.get(tuple(entries), cost))
    assert all(cost >= cheapest[tuple(entries)] - 1e-6 for cost, *entries in run.master.columns.keys())  # noqa: SIM118
    assert all(map(problem._network.feasible, run.master.columns.tags))


@settings(max_examples=20)
@given(seed=seeds)
@patch("colonnade.cg.stabilizers.boxstep._FEWEST_ROWS", 0)
def test_a_search_on_any_rows_ends_as_highs_says(seed):
    problem = random_listed(seed)
    problem.quick_columns = lambda duals, used, step: problem.price(duals, 1, Effort()).columns
    assert_ends_at(finished(problem, All(), stabilizer=SEARCH), optimum(problem.rows, problem.columns))


class Careless:
    """Unless pressed, it withholds the best column and gives no bound."""

    def __init__(self, problem):
        self.problem = problem

    def price(self, duals, k, effort):
        pricing = self.problem.price(duals, k, effort)
        return pricing if effort.exact else Pricing(pricing.columns.take(np.arange(1, len(pricing.columns))), False)


@pytest.mark.parametrize("name", STABILIZERS)
@pytest.mark.parametrize("seed", range(3))
def test_heuristic_pricing_without_a_bound_ends_at_the_optimum(name, seed):
    problem, value = solved("sscflp", seed)
    assert_ends_at(finished(problem, All(), pricer=Careless(problem), stabilizer=STABILIZERS[name]), value)


@pytest.mark.parametrize("name", STABILIZERS)
def test_an_instance_that_only_the_lp_shows_to_be_infeasible(name):
    # There is capacity enough in total, but each facility holds just one of the three customers.
    problem = FacilityLocation(Instance.from_amounts([1, 1], np.ones((2, 3)), [3, 3, 4], [5, 5]))
    assert_ends_at(finished(problem, All(), stabilizer=STABILIZERS[name]), None)
