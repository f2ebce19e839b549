"""Ctrl-C ends the work wherever it comes, and `Method.solve` keeps what was found."""

import os
import signal
import sys
import threading
from contextlib import suppress
from dataclasses import replace

import numpy as np
import pytest
from numba import njit

import colonnade
from colonnade import AT_LEAST, Columns, Rows
from colonnade.cg import clock
from colonnade.cg.integer import Dive
from colonnade.cg.master import Master
from colonnade.cg.method import Method
from colonnade.cg.outcome import Interrupted
from colonnade.interrupts import CatchInterrupt
from colonnade.selectors.heuristics import Greedy
from tests.cg.integer.listed import Matrix, odd_cycle
from tests.cg.test_loop import TEXTBOOK


def press_ctrl_c(after=0.05):
    threading.Timer(after, os.kill, (os.getpid(), signal.SIGINT)).start()


@njit
def search(deadline):
    while clock.now() < deadline:
        pass


def long_search():
    """Fails unless Ctrl-C ends the kernel with an exception."""
    search(-1.0)
    press_ctrl_c()
    search(clock.now() + 20)
    pytest.fail("the kernel went on")


def test_ctrl_c_leaves_a_kernel():
    with pytest.raises(KeyboardInterrupt):
        long_search()


def test_solve_returns_the_bounds_and_a_plan_after_ctrl_c_in_pricing(monkeypatch):
    price, calls = type(TEXTBOOK).price, iter(range(99))
    monkeypatch.setattr(type(TEXTBOOK), "price", lambda *given: long_search() if next(calls) == 1 else price(*given))
    TEXTBOOK.incumbent()  # compiles it
    solution = colonnade.solve(TEXTBOOK, "preset=paper", "selector=greedy_s")
    assert (solution.status, solution.iterations) == ("interrupted", 1) and solution.seconds < 1e6
    assert solution.lower_bound < 452.25 < solution.lp_objective
    assert TEXTBOOK.check(solution.plan) == solution.integer_objective >= 453
    assert signal.getsignal(signal.SIGINT) is signal.default_int_handler


def test_ctrl_c_in_the_start_heuristic_gives_an_empty_result():
    class Slow(Matrix):
        def initial_columns(self):
            long_search()

    cycle = odd_cycle(AT_LEAST)
    with pytest.raises(Interrupted) as interrupt:
        Method(Greedy(1), integer=Dive()).solve(Slow(cycle.rows, cycle.columns))
    fields = interrupt.value.outcome.fields()
    assert (fields["status"], fields["lp_objective"], fields["solution"]) == ("interrupted", None, None)


def test_a_finish_that_ignores_its_deadline_keeps_its_plan():
    class Deaf(Dive):
        def _search(self, run, best, deadline):
            best.offer(run.problem.columns, np.ones(3, int))
            press_ctrl_c()
            threading.Event().wait(20)
            best.offer(run.problem.columns, np.array([1, 1, 0]))

    with pytest.raises(Interrupted) as interrupt:
        Method(Greedy(1), integer=Deaf()).solve(odd_cycle(AT_LEAST))
    solution = interrupt.value.outcome.solution
    assert (solution.objective, solution.bound, solution.proven) == (6, 3, False)
    assert clock.now() < 1e11


def test_an_interrupt_that_python_would_drop_comes_again():
    class Garbage:
        def __del__(self):
            signal.raise_signal(signal.SIGINT)

    with CatchInterrupt() as interrupt:
        Garbage()
        ran_on = not threading.Event().wait(20)
    assert interrupt.caught and "ran_on" not in locals()


def test_ctrl_c_stops_glop(monkeypatch):
    rng, size = np.random.default_rng(0), 1500
    entries = [dict.fromkeys(rng.choice(size, 12).tolist(), 1.0) for _ in range(3 * size)]
    master = Master(Rows(np.ones(size), [AT_LEAST] * size, [""] * size))
    master.add(replace(Columns.from_entries(0, entries), costs=1 + rng.random(3 * size)))
    solve = master._solver.Solve
    statuses = []
    monkeypatch.setattr(master._solver, "Solve", lambda: press_ctrl_c() or statuses.append(solve()))
    with pytest.raises(KeyboardInterrupt):
        master.solve()
    assert statuses != [master._solver.OPTIMAL] and len(statuses) == 1


@pytest.mark.parametrize("context", [CatchInterrupt, clock.interruptible])
def test_ctrl_c_at_the_end_of_a_block_leaves_nothing_behind(context):
    def on_call(frame, event, _):
        if event == "call" and frame.f_code.co_name == "__exit__":
            sys.setprofile(None)
            signal.raise_signal(signal.SIGINT)

    handler, threads = signal.getsignal(signal.SIGINT), set(threading.enumerate())
    with suppress(KeyboardInterrupt), context() as interrupt:
        sys.setprofile(on_call)
    assert interrupt.caught and clock.now() < 1e11
    assert signal.getsignal(signal.SIGINT) is handler and set(threading.enumerate()) <= threads
