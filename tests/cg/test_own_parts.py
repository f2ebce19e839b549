"""Whatever a user's part does, the run ends at the optimum or with a message. Nothing of it is ignored."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from colonnade import ColumnGeneration, ConfigError
from colonnade.cg import clock
from colonnade.cg.integer import Dive
from colonnade.cg.method import Method
from colonnade.cg.rows import AT_LEAST
from colonnade.selectors.heuristics import All, Greedy
from tests.cg.integer.listed import Matrix, odd_cycle
from tests.cg.listed import Listed, random_listed, seeds
from tests.cg.test_loop import TEXTBOOK
from tests.truth import optimum


class Stubborn:
    """A stabiliser that always wants another try."""

    def __init__(self, move):
        self.move = move

    def start(self, problem, master):
        self.master = master
        return self

    def choose_duals(self, solution):
        return self.move(solution.duals)

    def observe(self, duals, pricing, improving):
        return True


class Copying(Stubborn):
    def __init__(self):
        super().__init__(np.copy)

    observe = None


class Boxed(Stubborn):
    def prepare_master(self):
        size = len(self.master.rows)
        self.master.set_box(np.full(size, -np.inf), np.full(size, 0.01))


STABILIZERS = {
    "copy": Stubborn(np.copy),
    "nearly": Stubborn(lambda duals: duals * (1 - 1e-12)),
    "zero": Stubborn(np.zeros_like),
    "negated": Stubborn(np.negative),
}


@given(seed=seeds, name=st.sampled_from(list(STABILIZERS)))
def test_any_stabiliser_ends_as_highs_says(seed, name):
    problem = random_listed(seed)
    result = ColumnGeneration(problem, pool_size=3, stabilizer=STABILIZERS[name]).solve(All())
    truth = optimum(problem.rows, problem.columns)
    assert result.lp_objective == (None if truth is None else pytest.approx(truth))


def test_a_copy_of_the_duals_costs_no_extra_pricing():
    plain, copied = (ColumnGeneration(TEXTBOOK, stabilizer=each).solve(Greedy(1)) for each in (None, Copying()))
    assert (copied.status, copied.pricing_calls) == ("optimal", plain.pricing_calls)


def test_a_box_that_never_widens_is_lifted():
    assert ColumnGeneration(TEXTBOOK, stabilizer=Boxed(np.copy)).solve(All()).lp_objective == pytest.approx(452.25)


@pytest.mark.parametrize("move", [lambda duals: duals[1:], lambda duals: duals * np.nan])
def test_duals_that_are_none_are_refused(move):
    with pytest.raises(ConfigError, match="one finite dual for each of the 4 rows"):
        ColumnGeneration(TEXTBOOK, stabilizer=Stubborn(move))


class DropAll:
    def start(self, problem):
        return self

    def stale(self, state):
        return np.ones(len(state.columns), bool)


def test_a_rule_that_drops_every_column_cannot_stop_the_run_from_ending():
    run = ColumnGeneration(TEXTBOOK, pool_size=1, elimination=DropAll(), iteration_limit=5000)
    result = run.solve(All())
    assert (result.status, result.lp_objective) == ("optimal", pytest.approx(452.25))
    assert result.trace[1].master_columns == 1


def test_a_mask_is_read_as_a_mask():
    run = ColumnGeneration(Listed([9, 3, 2, 1], [[1]] * 4, [1], start=[0]), pool_size=3)
    for wrong in ([True, False], [0.5], [[0]], 1):
        with pytest.raises(ValueError, match="mask"):
            run.add(wrong)
    run.add(run.state.pool.costs == 3)
    assert run.master.columns.costs.tolist() == [9, 3]


def test_a_methods_run_includes_its_finish():
    assert Method(All(), integer=Dive()).run(odd_cycle(AT_LEAST)).outcome().solution.objective == 4


def test_a_misspelt_or_lonely_method_is_pointed_out(caplog):
    class Careless(Listed):
        def colum_features(self, columns): ...

        def plan(self, columns, counts): ...

    Method(All()).accept(Careless([1], [[1]], [1]))
    assert "colum_features, which Colonnade never calls (did you mean column_features?)" in caplog.text
    assert "has plan, which is not used without objective_step and check" in caplog.text


@pytest.mark.parametrize(("selector", "message"), [(All, "pass an object"), (object(), "has no choose")])
def test_what_is_no_selector_is_refused(selector, message):
    with pytest.raises(ConfigError, match=message):
        Method(selector)


def test_heuristics_are_told_the_deadline(monkeypatch):
    seen, cycle = [], odd_cycle(AT_LEAST)

    class Watchful(Matrix):
        def initial_columns(self):
            return seen.append(clock.deadline()) or super().initial_columns()

        def incumbent(self):
            seen.append(clock.deadline())

    monkeypatch.setattr(clock, "now", lambda: 100.0)
    Method(All(), integer=Dive(), time_limit=10).run(Watchful(cycle.rows, cycle.columns))
    assert seen == [110, 105] and clock.deadline() == np.inf
