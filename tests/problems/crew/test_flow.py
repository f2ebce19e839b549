import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.optimize import linear_sum_assignment

from colonnade.cg import clock
from colonnade.cg.method import Method
from colonnade.problems.crew import CrewScheduling, CrewSchedulingType, circulation, flow
from colonnade.problems.crew.chains import as_duties
from colonnade.problems.crew.instance import NONE, Network
from colonnade.problems.crew.problem import Options
from colonnade.problems.crew.swaps import SwapSearch
from colonnade.selectors.heuristics import All
from tests.problems.crew.case import SPARSE, Tasks, all_chains, all_duties
from tests.problems.crew.feeds import generated, load
from tests.problems.crew.test_problem import random_tasks
from tests.truth import optimum

NETWORK = {"shape": "network", "lines": 6, "round_trips": 12, "hubs": 2, "hours": 17}
TIGHT_DAY = {"lines": 8, "round_trips": 14, "hubs": 2, "hours": 18}


def assignment_value(instance):
    """The relaxation by SciPy, with the returns taken from a list of all duties."""
    count = len(instance.trips)
    costs = np.full((count, count), np.inf)
    for chain in all_chains(instance):
        costs[chain[-1], chain[0]] = 1
    for u, v in np.ndindex(count, count):
        if instance.connections.cost(u, v) is not None:
            costs[u, v] = 0
    return costs[linear_sum_assignment(costs)].sum()


def relaxed(instance):
    return circulation.relax(Network.of(instance, False), np.inf)[1]


def duties_in_plan(problem):
    return problem.check(problem.plan(*problem.incumbent()))


@given(st.integers(0, 10**6), st.sampled_from(["graph", "enumerated"]))
def test_the_relaxation_is_solved_and_the_start_keeps_the_lp_exact(seed, kind):
    problem = CrewScheduling(random_tasks(seed, 11), Options(start="flow", duties=kind, pool="diverse"))
    duties, duals = all_duties(problem), relaxed(problem.instance)
    assert duties.reduced_costs(duals).min() >= 0
    assert duals.sum() == assignment_value(problem.instance)
    assert Method(All(), 5).run(problem).result().lp_objective == pytest.approx(optimum(problem.rows, duties))
    assert duties_in_plan(problem) <= optimum(problem.rows, duties, integer=True) + 1


def test_the_relaxation_holds_where_the_returns_fill_several_words():
    instance = load(generated(**NETWORK), max_duty=200, max_layover=40).instance
    duals = relaxed(instance)
    assert len(duals) > 128
    assert duals.sum() == assignment_value(instance)
    assert max(duals[list(chain)].sum() for chain in all_chains(instance)) == 1


def test_the_multipliers_reach_an_lp_that_lies_above_the_flow_bound():
    case, values = Tasks("tasks", CrewSchedulingType(costs="unit", duties="graph", start="flow"), SPARSE, None), []
    for seed in range(25):
        problem = case.problem_type.load(case.source(seed))
        duties, result = all_duties(problem), Method(All()).run(problem).result()
        truth, duals = optimum(problem.rows, duties), problem.dual_guess()
        assert duties.reduced_costs(duals).min() > -1e-12
        assert [duals.sum(), result.lp_objective] == pytest.approx([truth, truth], rel=1e-7)
        values += [truth] * bool(truth > relaxed(problem.instance).sum() + 1e-6)
    assert len(values) >= 5 and any(abs(value - round(value)) > 0.1 for value in values)


@given(st.integers(0, 10**6))
def test_the_search_makes_nothing_but_duties(seed):
    instance = random_tasks(seed, 14)
    after = SwapSearch(instance, Network.of(instance, False)).improved(np.full(14, NONE), goal=0, patience=5)
    starts, trips = as_duties(after)
    assert {tuple(duty.tolist()) for duty in np.split(trips, starts[1:-1])} <= set(all_chains(instance))
    assert len(set(after[after != NONE])) == np.count_nonzero(after != NONE)


def test_a_dive_reaches_the_bound_on_a_day_where_the_search_alone_stops_short():
    problem = load(generated(**TIGHT_DAY), start="flow")
    instance, bound = problem.instance, relaxed(problem.instance).sum()
    searched = SwapSearch(instance, Network.of(instance, False)).improved(
        np.full(len(instance.trips), NONE), int(bound), 20
    )
    assert duties_in_plan(problem) == bound < np.count_nonzero(searched == NONE) < 1.2 * bound


def test_a_network_is_solved_without_a_round_where_the_greedy_start_needs_many():
    quick, greedy = (
        Method(All(), 100).run(load(generated(**NETWORK), start=start, pool="spread")) for start in ("flow", "greedy")
    )
    assert quick.result().lp_objective == pytest.approx(greedy.result().lp_objective)
    assert quick.result().iterations == 0 and greedy.result().iterations > 3


def test_each_run_makes_its_own_start_once(monkeypatch):
    starts = []
    monkeypatch.setattr(flow, "SwapSearch", lambda *arguments: starts.append(1) or SwapSearch(*arguments))
    problem = load(generated(**NETWORK), start="flow")
    with clock.until(clock.now() - 1):
        hurried = problem.initial_columns()
    for count in (2, 3):
        result = Method(All()).run(problem).result()
        assert result.iterations == 0 and duties_in_plan(problem) < len(hurried)
        assert len(starts) == count


def test_without_time_or_room_for_the_relaxation_there_is_still_a_schedule(monkeypatch):
    late, large, usual = (load(generated(**NETWORK), start="flow") for _ in range(3))
    with clock.until(clock.now() - 1):
        assert duties_in_plan(late) == len(load(generated(**NETWORK), start="first_come").initial_columns())
    fewest = duties_in_plan(usual)
    monkeypatch.setattr(circulation, "MAX_WORDS", 0)
    assert Method(All()).run(large).result().lp_objective == pytest.approx(fewest)
