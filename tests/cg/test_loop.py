import dataclasses
import math

import numpy as np
import pytest
from hypothesis import given

from colonnade import AT_LEAST, AT_MOST, ColumnGeneration, ConfigError, Pricing
from colonnade.cg import clock
from colonnade.cg.stabilizers import Smoothing
from colonnade.problems.csp import CuttingStock, Instance
from colonnade.selectors.heuristics import All, Greedy, Random
from tests.cg.listed import Listed, random_listed, seeds
from tests.truth import optimum

# Chvátal, Linear Programming, chapter 13.
TEXTBOOK = CuttingStock(Instance.from_orders(100, [(45, 97), (36, 610), (31, 395), (14, 211)]))


def test_the_textbook_example_step_by_step():
    run = ColumnGeneration(TEXTBOOK, pool_size=1)
    assert run.state.solution.objective == pytest.approx(97 / 2 + 610 / 2 + 395 / 3 + 211 / 7)
    assert run.state.solution.duals == pytest.approx([1 / 2, 1 / 2, 1 / 3, 1 / 7])
    assert run.state.pool.dense(4).tolist() == [[0, 2, 0, 2]]
    assert run.state.pool_reduced_costs == pytest.approx([-2 / 7])
    result = run.solve(Greedy(1))
    assert (result.status, result.lp_objective, result.lower_bound) == ("optimal", *[pytest.approx(452.25)] * 2)


def test_the_trace_brackets_the_optimum_and_adds_up():
    result = ColumnGeneration(TEXTBOOK, pool_size=3).solve(Greedy(2))
    upper, lower = np.array([line[:2] for line in result.trace]).T
    assert np.all(np.diff(upper) <= 0) and np.all(np.diff(lower) >= 0)
    assert lower[0] < 452.25 < upper[0]
    assert result.iterations == len(result.trace) - 1
    assert result.trace[-1].master_columns == 4 + result.columns_added
    assert result.master_seconds + result.pricing_seconds + result.selection_seconds == pytest.approx(result.seconds)


@given(seeds)
def test_any_rows_from_an_empty_start_end_as_highs_says(seed):
    problem = random_listed(seed)
    result = ColumnGeneration(problem, pool_size=3).solve(Random(1, seed))
    truth = optimum(problem.rows, problem.columns)
    assert result.status == ("infeasible" if truth is None else "optimal")
    assert result.lp_objective == (None if truth is None else pytest.approx(truth))


def test_a_column_dearer_than_the_artificials_is_still_found():
    problem = Listed([1, 1e6], [[1, 0], [0, 0.01]], [1, 1], start=[0])
    assert ColumnGeneration(problem).solve(All()).lp_objective == pytest.approx(1 + 1e8)


def test_infeasibility_names_the_row_to_blame():
    result = ColumnGeneration(Listed([1, 1], [[1, 0, 0], [0, 0, 1]], [1, 1, 1])).solve(All())
    assert (result.status, result.reason, result.lower_bound) == ("infeasible", "no column covers row 1", None)


def test_infeasibility_blames_no_row_when_rows_conflict():
    result = ColumnGeneration(Listed([1], [[1, 1]], [2, 1], [AT_LEAST, AT_MOST])).solve(All())
    assert result.status == "infeasible" and "row 0" not in result.reason


def test_an_iteration_limit_returns_valid_bounds():
    result = ColumnGeneration(TEXTBOOK, pool_size=1, iteration_limit=1).solve(All())
    assert (result.status, result.iterations) == ("iteration_limit", 1)
    assert result.lower_bound < 452.25 < result.lp_objective


def test_a_time_limit_counts_selection_and_returns_valid_bounds(monkeypatch):
    monkeypatch.setattr(clock, "now", lambda: 0.0)
    run = ColumnGeneration(TEXTBOOK, pool_size=1, time_limit=10)
    monkeypatch.setattr(clock, "now", lambda: 11.0)
    result = run.solve(All())
    assert (result.status, result.selection_seconds) == ("time_limit", 11.0)
    assert result.lower_bound < 452.25 < result.lp_objective


class Lazy:
    """Finds nothing unless it must be exact; then, if it is broken, still nothing."""

    def __init__(self, broken=False):
        self.broken = broken

    def price(self, duals, k, effort):
        pricing = TEXTBOOK.price(duals, k, effort)
        return pricing if effort.exact and not self.broken else Pricing(pricing.columns.take([]), exact=False)


def test_a_heuristic_that_finds_nothing_proves_nothing():
    assert ColumnGeneration(TEXTBOOK, pricer=Lazy()).solve(All()).lp_objective == pytest.approx(452.25)
    assert ColumnGeneration(TEXTBOOK, pricer=Lazy(broken=True), time_limit=1e6).result().status == "time_limit"
    with pytest.raises(RuntimeError, match="exact answer"):
        ColumnGeneration(TEXTBOOK, pricer=Lazy(broken=True))


def test_a_master_column_that_prices_below_zero_causes_no_loop(monkeypatch):
    problem = Listed([1], [[1]], [1], start=[0])
    run = ColumnGeneration(problem)
    noisy = dataclasses.replace(run.solution, duals=np.array([1 + 1e-6]))
    monkeypatch.setattr(type(run.master), "solve", lambda master: noisy)
    assert ColumnGeneration(problem).result().status == "optimal"


def test_usage_counts_the_rounds_in_and_out_of_the_basis():
    run = ColumnGeneration(Listed([9, 5, 1], [[1], [1], [1]], [1], start=[0]), pool_size=3)
    first = run.state
    run.add([1])
    usage = run.state.usage
    assert (usage.rounds.tolist(), usage.basic_rounds.tolist()) == ([2, 1], [1, 1])
    assert (usage.basic.tolist(), usage.was_basic.tolist()) == ([False, True], [True, False])
    assert usage.idle_rounds.tolist() == [1, 0]
    assert len(first.columns) == 1 and first.usage.basic.tolist() == [True]


def test_a_bad_choice_leaves_the_run_as_it_was():
    run = ColumnGeneration(TEXTBOOK, pool_size=2)
    with pytest.raises(ValueError, match="at least one"):
        run.add([])
    with pytest.raises(IndexError):
        run.add([2])
    assert run.state.iteration == 0
    assert run.solve(All()).lp_objective == pytest.approx(452.25)


@pytest.mark.parametrize("setting", [{"pool_size": 0}, {"time_limit": math.nan}, {"iteration_limit": 1.5}])
def test_settings_out_of_range_are_refused(setting):
    with pytest.raises(ConfigError, match=next(iter(setting))):
        ColumnGeneration(TEXTBOOK, **setting)


def test_the_early_stop_has_its_own_status():
    # The only improving column gains half a percent of its cost.
    problem = Listed([100, 99.5], [[1], [1]], [1], start=[0])
    result = ColumnGeneration(problem, early_stop=True).result()
    assert (result.status, result.lp_objective) == ("early_stop", 100)
    assert ColumnGeneration(problem).solve(All()).lp_objective == 99.5


def test_the_early_stop_ends_ten_flat_rounds():
    # The idle columns are of no use, and a selector that prefers them makes no progress.
    problem = Listed([9, 1, *range(20, 40)], [[1]] * 22, [1], start=[0])
    run = ColumnGeneration(problem, pool_size=22, early_stop=True)
    while not run.finished:
        run.add([1])
    assert (run.result().status, run.result().iterations) == ("early_stop", 10)


def test_no_set_up_starts_after_the_deadline(monkeypatch):
    class SlowStart(Listed):
        def initial_columns(self):
            monkeypatch.setattr(clock, "now", lambda: 1e15)
            return super().initial_columns()

        def dual_guess(self):
            pytest.fail("the stabiliser was started")

    monkeypatch.setattr(clock, "now", lambda: 0.0)
    small = ColumnGeneration(SlowStart([4], [[1]], [1], start=[0]), stabilizer=Smoothing(), time_limit=1)
    assert (small.result().status, small.result().lp_objective) == ("time_limit", 4)
    monkeypatch.setattr(clock, "now", lambda: 0.0)
    large = ColumnGeneration(SlowStart(range(500), np.ones((500, 500)), [1] * 500, start=range(500)), time_limit=1)
    assert (large.result().status, large.master.tally.solves) == ("time_limit", 0)
