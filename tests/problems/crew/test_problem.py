from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from colonnade.cg import clock
from colonnade.cg.method import Method
from colonnade.cg.problem import Effort, InvalidPlan, Plan
from colonnade.cg.result import Status
from colonnade.config.datasets import read_instance
from colonnade.errors import ConfigError
from colonnade.problems.crew import CrewScheduling, CrewSchedulingType, Instance
from colonnade.problems.crew.beasley import ListedConnections
from colonnade.problems.crew.problem import Options
from colonnade.selectors.heuristics import All
from tests.problems.crew.case import all_chains, all_duties
from tests.problems.crew.feeds import edited, generated, load
from tests.truth import optimum


def random_tasks(seed, count=9):
    rng = np.random.default_rng(seed)
    starts = np.sort(rng.integers(0, 20, count))
    ends = starts + rng.integers(1, 5, count)
    pairs = [(i, j) for i in range(count) for j in range(count) if ends[i] <= starts[j] and rng.random() < 0.7]
    connections = ListedConnections(count, {pair: float(rng.integers(0, 4)) for pair in pairs})
    return Instance(list(map(str, range(count))), starts, ends, int(rng.integers(4, 20)), connections, False)


def chains_of(columns):
    return [tuple(columns.entries(j)[0].tolist()) for j in range(len(columns))]


@given(st.integers(0, 10**6), st.sampled_from([None, 3, 5, 9]), st.sampled_from(["best", "spread", "diverse"]))
def test_graph_and_list_both_reach_the_lp_over_all_duties(seed, crews, pool):
    graph, listed = (
        CrewScheduling(random_tasks(seed), Options(crews=crews, duties=duties, pool=pool))
        for duties in ("graph", "enumerated")
    )
    columns = all_duties(graph)
    assert graph.listed_columns() is None
    assert sorted(listed.listed_columns().keys()) == sorted(columns.keys())
    truth = optimum(graph.rows, columns)
    for problem in (graph, listed):
        result = Method(All(), 3).run(problem).result()
        assert result.status == (Status.INFEASIBLE if truth is None else Status.OPTIMAL)
        assert result.lp_objective == pytest.approx(truth, abs=1e-6)


@given(st.integers(0, 10**6), st.integers(1, 60))
def test_the_graph_gives_the_k_best_duties_even_among_ties(seed, k):
    problem = CrewScheduling(random_tasks(seed, 12), Options(crews=5, duties="graph"))
    duals = np.random.default_rng(seed).integers(-1, 3, 13).astype(float)
    found = problem.price(duals, k, Effort()).columns
    assert len(set(chains_of(found))) == len(found)
    assert found.reduced_costs(duals).tolist() == sorted(all_duties(problem).reduced_costs(duals))[:k]


@pytest.mark.parametrize("duties", ["graph", "enumerated"])
def test_the_greedy_start_always_takes_a_longest_free_duty(duties):
    problem = load(generated(lines=3, round_trips=4, hours=9), duties=duties, max_duty=300)
    free = all_chains(problem.instance)
    for chain in chains_of(problem.initial_columns()):
        assert chain in free and len(chain) == max(map(len, free))
        free = [other for other in free if set(other).isdisjoint(chain)]
    assert not free


def test_the_greedy_start_gives_way_to_the_first_come_start_at_the_deadline():
    greedy, first_come = (load(generated(), start=start) for start in ("greedy", "first_come"))
    with clock.until(clock.now() - 1):
        hurried = greedy.initial_columns().keys()
    assert hurried == first_come.initial_columns().keys() != greedy.initial_columns().keys()


def test_the_first_come_start_is_split_to_fit_the_crews():
    for crews, cost in ((2, 60), (3, 10), (4, 0)):
        problem = load(crews=crews)
        assert problem.check(problem.plan(*problem.incumbent())) == cost
    assert load(crews=1).incumbent() is None


def test_random_costs_are_uniform_tenths_that_follow_their_seed():
    source = generated(lines=4, round_trips=6)
    costs, again, other = (load(source, costs="random", cost_seed=seed).listed_columns().costs for seed in (1, 1, 2))
    values, counts = np.unique(costs, return_counts=True)
    assert values.tolist() == [tenths / 10 for tenths in range(1, 11)]
    assert np.abs(counts - len(costs) / 10).max() < 4 * np.sqrt(len(costs) / 10)
    assert np.array_equal(costs, again) and np.mean(costs == other) < 0.15


def test_trips_that_take_no_time_make_no_circle():
    tables = edited("stop_times", "again,10:30:00,10:30:00,B1", "again,10:00:00,10:00:00,A")
    assert Method(All()).run(load(tables, min_layover=0)).result().lp_objective == pytest.approx(2)


def test_a_duty_may_last_exactly_the_limit():
    assert (0, 1, 2) in chains_of(load(duties="enumerated", max_duty=150).listed_columns())
    assert (0, 1, 2) not in chains_of(load(duties="enumerated", max_duty=149).listed_columns())


@pytest.mark.parametrize("duties", ["graph", "enumerated"])
@pytest.mark.parametrize(
    ("tables", "settings", "reason"),
    [
        (edited("stop_times", "10:30", "19:01"), {}, "at most 09:00:00, which is too short for trip again"),
        (edited("stop_times", "08:40", "08:20"), {"crews": 1}, "2 trips are under way at 08:20:00"),
        (edited("stop_times", "", ""), {"crews": 5}, "only 4 trips"),
        (edited("stop_times", "", ""), {"crews": 1}, "no combination"),
    ],
)
def test_infeasibility_names_its_cause(tables, settings, reason, duties):
    result = Method(All()).run(load(tables, duties=duties, **settings)).result()
    assert result.status == Status.INFEASIBLE and reason in result.reason


@pytest.mark.parametrize(
    ("duties", "settings", "message"),
    [
        ([["out", "again"], ["back"], ["natt-ø"]], {}, "trip again cannot follow trip out"),
        ([["back", "out"], ["again"], ["natt-ø"]], {}, "trip out cannot follow trip back"),
        ([["out", "back", "again"], ["natt-ø"]], {"max_duty": 149}, "longer than 02:29:00"),
        ([["out", "back", "again"], ["natt-ø"]], {"crews": 3}, "2 duties for 3 crews"),
        ([["out", "back", "again"], ["natt-ø"], []], {}, "no trips"),
        ([["out", "back", "again"], ["ghost"]], {}, "no trip ghost"),
    ],
)
def test_the_check_holds_each_rule(duties, settings, message):
    with pytest.raises(InvalidPlan, match=message):
        load(**settings).check(Plan("duties", [{"trips": trips} for trips in duties]))


def test_a_large_day_is_not_enumerated_and_its_pricing_heeds_the_deadline():
    source = generated(lines=30, round_trips=40)
    with pytest.raises(ConfigError, match="more duties than can be enumerated"):
        load(source, duties="enumerated")
    problem = load(source)
    pricing = problem.price(np.ones(len(problem.rows)), 5, Effort(True, clock.now()))
    assert (pricing.exact, pricing.lower_bound) == (False, -np.inf)


def test_graph_and_list_agree_on_a_whole_public_day(data):
    source, settings = read_instance(data / "gtfs/jp_nagai_bus.zip"), CrewSchedulingType(pool="spread")
    graph, listed = (
        Method(All(), 100).run(replace(settings, duties=duties).load(source)).result()
        for duties in ("graph", "enumerated")
    )
    assert graph.status == listed.status == Status.OPTIMAL
    assert graph.lp_objective == pytest.approx(listed.lp_objective)
