import math
import signal
import threading

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from colonnade.cg import clock
from colonnade.cg.integer import cheapest
from colonnade.cg.rows import AT_LEAST, EXACTLY
from tests.cg.integer.listed import Matrix, odd_cycle, random_matrix
from tests.truth import optimum


def market_split():
    """Cornuéjols and Dawande's kind of instance, which no solver ends in minutes at this size."""
    lines = np.random.default_rng(0).integers(0, 100, (70, 8))
    return Matrix.of(np.ones(70), lines, lines.sum(axis=0) // 2, EXACTLY)


@given(seed=st.integers(0, 10**6), step=st.sampled_from([0.0, 1.0, 0.1]), claimed=st.sampled_from([0.0, 1.0, 0.1]))
def test_it_agrees_with_highs_whatever_step_it_is_told(seed, step, claimed):
    problem = random_matrix(seed, step)
    truth = optimum(problem.rows, problem.columns, integer=True)
    found = cheapest(problem.rows, problem.columns, step=claimed)
    assert found.complete
    if truth is None:
        assert (found.counts, found.lower_bound) == (None, math.inf)
    else:
        cost = problem.columns.costs @ found.counts
        assert cost == pytest.approx(truth, abs=1e-6)
        assert cost - 1e-7 <= found.lower_bound <= cost + 1e-12


def test_costs_that_differ_in_the_eighth_digit_are_told_apart():
    problem = Matrix.of([math.pi + 1e-8, math.pi, math.pi + 2e-8], [[1]] * 3, [1], AT_LEAST)
    assert cheapest(problem.rows, problem.columns).counts.tolist() == [0, 1, 0]


def test_a_cutoff_that_nothing_beats_is_the_bound():
    problem = odd_cycle(AT_LEAST)
    found = cheapest(problem.rows, problem.columns, step=1.0, below=4.0)
    assert (found.counts, found.lower_bound) == (None, 4.0)
    assert cheapest(problem.rows, problem.columns, step=1.0, below=4.5).counts.sum() == 2


@pytest.mark.parametrize(
    "lines", [[[math.sqrt(2)], [math.pi]], [[1], [-1]]], ids=["rounded row", "no limit on a count"]
)
def test_a_model_that_only_approximates_the_master_gives_no_bound(lines):
    problem = Matrix.of([1, 3], lines, [4], AT_LEAST)
    found = cheapest(problem.rows, problem.columns)
    assert problem.columns.costs @ found.counts == optimum(problem.rows, problem.columns, integer=True)
    assert found.lower_bound == -math.inf


def test_several_threads_find_the_same_optimum():
    problem = odd_cycle(AT_LEAST)
    assert cheapest(problem.rows, problem.columns, step=1.0, workers=2).lower_bound == 4


def test_a_deadline_ends_the_search_without_a_claim():
    problem = market_split()
    found = cheapest(problem.rows, problem.columns, clock.now() + 0.1)
    assert not found.complete
    assert found.lower_bound < math.inf


def test_ctrl_c_stops_the_search(monkeypatch):
    solve, threads = clock.solve_in_thread, threading.active_count()
    timer = threading.Timer(0.3, signal.pthread_kill, (threading.main_thread().ident, signal.SIGINT))
    monkeypatch.setattr(clock, "solve_in_thread", lambda *arguments: timer.start() or solve(*arguments))
    problem, deadline = market_split(), clock.now() + 60
    previous = signal.signal(signal.SIGINT, signal.default_int_handler)  # a background job starts with it ignored
    try:
        with pytest.raises(KeyboardInterrupt):
            cheapest(problem.rows, problem.columns, deadline)
    finally:
        signal.signal(signal.SIGINT, previous)
    timer.join()
    assert clock.now() < deadline
    assert threading.active_count() <= threads
