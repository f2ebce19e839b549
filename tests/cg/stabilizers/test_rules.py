"""Each stabiliser does what its method says."""

from types import SimpleNamespace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import colonnade
from colonnade import ColumnGeneration, Columns, Pricing
from colonnade.cg import clock
from colonnade.cg.master import Master
from colonnade.cg.problem import Effort
from colonnade.cg.stabilizers import Boxstep, Family, Smoothing
from colonnade.cg.stabilizers.family import line_search
from colonnade.errors import ConfigError
from colonnade.problems.sscflp import FacilityLocation, FacilityLocationType, Instance
from colonnade.problems.vrptw import VehicleRoutingType
from colonnade.selectors.heuristics import All
from colonnade.source import Source
from tests.cg.listed import Listed
from tests.problems.cases import all_cases

NOTHING = Pricing(Columns.empty(), exact=False)


def facilities(seed):
    kind = FacilityLocationType(pool="facility")
    content = kind.generate(np.random.default_rng(seed), facilities=12, customers=60, capacity=50, fixed_cost=2.0)
    return kind.load(Source("generated", content))


def started(stabilizer, guess):
    """A rule on a master whose duals are (10, 20)."""
    problem = Listed([10, 20], np.eye(2), [1, 1], start=[0, 1])
    problem.dual_guess = lambda: np.array(guess, dtype=float)
    master = Master(problem.rows)
    master.add(problem.initial_columns())
    return stabilizer.start(problem, master)


def propose(rule):
    getattr(rule, "prepare_master", lambda: None)()
    solution = rule.master.solve()
    return solution, rule.choose_duals(solution)


def test_the_papers_schedule_lowers_the_weight_at_each_misprice_and_then_restores_it():
    rule = started(Smoothing(), [4, 2])
    no_better = Pricing(Columns.empty(), lower_bound=0.0)
    for weight in np.arange(9, 0, -1) / 10:
        _, duals = propose(rule)
        assert duals == pytest.approx(weight * np.array([4, 2]) + (1 - weight) * np.array([10, 20]))
        assert rule.observe(duals, no_better, improving=False)
    solution, duals = propose(rule)
    assert duals is solution.duals
    assert not rule.observe(duals, no_better, improving=True)
    assert propose(rule)[1] == pytest.approx([4.6, 3.8])


@pytest.mark.parametrize(("coefficient", "weight"), [(0.25, 0.4), (3.0, 0.55)])
def test_the_adjusting_schedule_follows_the_slope_towards_the_masters_duals(coefficient, weight):
    rule = started(Smoothing(0.5, "auto"), [4, 2])
    found = Pricing(Columns.from_dense(1.0, [[coefficient, coefficient]]))
    rule.observe(propose(rule)[1], found, improving=True)
    assert rule.weight == pytest.approx(weight)


def test_the_box_starts_at_the_guess_and_moves_and_doubles_at_its_wall():
    rule = started(Boxstep(width=0.5), [3, 1])
    solution, duals = propose(rule)
    assert solution.feasible and duals == pytest.approx([3, 1])
    rule.observe(duals, NOTHING, improving=False)
    solution, duals = propose(rule)
    assert not solution.feasible and duals == pytest.approx([4, 2])
    rule.observe(duals, NOTHING, improving=False)
    assert propose(rule)[1] == pytest.approx([7, 5])


@pytest.mark.parametrize(("cost", "serious"), [(5.9, True), (0.0, False)])
def test_the_adapting_box_grows_if_the_promised_gain_is_real_and_shrinks_if_it_is_not(cost, serious):
    rule = started(Boxstep(width=0.5, schedule="auto"), [3, 1])
    rule.observe(propose(rule)[1], NOTHING, improving=False)
    rule.observe(propose(rule)[1], Pricing(Columns.from_dense(cost, [[2 - serious] * 2]), exact=False), improving=True)
    assert rule.centre == pytest.approx([4, 2] if serious else [3, 1])
    width = (propose(rule)[1] - rule.centre).mean() / rule.centre.mean()
    assert width == pytest.approx(1.0) if serious else width < 0.45


def test_the_adapting_box_depends_little_on_its_first_width():
    def calls(box):
        return ColumnGeneration(facilities(0), pool_size=12, stabilizer=box).solve(All()).pricing_calls

    narrow, wide = (calls(Boxstep(width, schedule="auto")) for width in (0.002, 1.0))
    assert 1 / 1.5 < narrow / wide < 1.5 and wide < 0.7 * calls(Boxstep(1.0))


def routes(seed):
    kind = VehicleRoutingType(start="heuristic", pool="diverse")
    content = kind.generate(np.random.default_rng(seed), customers=25, horizon=1000, capacity=1000, window=120)
    return kind.load(Source("generated", content))


@pytest.mark.parametrize("seed", range(2))
def test_the_search_finds_nearly_optimal_duals_and_saves_rounds(seed):
    problem, box = routes(seed), Boxstep(schedule="auto", search=2)
    plain, searched = (
        ColumnGeneration(problem, pool_size=50, stabilizer=each).solve(All()) for each in (Boxstep(), box)
    )
    assert searched.lp_objective == pytest.approx(plain.lp_objective)
    assert searched.pricing_calls < 0.5 * plain.pricing_calls
    assert searched.trace[0].lower_bound > 0.8 * plain.lp_objective > plain.trace[0].lower_bound


def test_the_search_leaves_most_of_a_time_limit_to_the_lp(monkeypatch):
    problem, steps = routes(0), []
    quick_columns = problem.quick_columns
    problem.quick_columns = lambda *ask: steps.append(ask) or quick_columns(*ask)
    monkeypatch.setattr("colonnade.cg.proximal.clock", SimpleNamespace(now=lambda: clock.now() + 100.0 * len(steps)))
    result = ColumnGeneration(problem, stabilizer=Boxstep(search=2), time_limit=1000).solve(All())
    assert (result.status, len(steps)) == ("optimal", 4)


def test_the_search_ends_early_from_duals_that_are_optimal_already():
    problem, steps = routes(0), []
    plain = ColumnGeneration(problem, pool_size=50)
    plain.solve(All())
    problem.dual_guess, problem.initial_columns = lambda: plain.solution.duals, lambda: plain.master.columns
    quick_columns = problem.quick_columns
    problem.quick_columns = lambda *ask: steps.append(ask) or quick_columns(*ask)
    result = ColumnGeneration(problem, stabilizer=Boxstep(search=10)).solve(All())
    assert result.lp_objective == pytest.approx(plain.upper_bound) and 0 < len(steps) < 26


def test_a_row_with_a_tiny_stride_stays_where_the_search_began():
    problem = routes(0)
    master = Master(problem.rows)
    master.add(problem.initial_columns())
    rule = Boxstep(search=1).start(problem, master)
    rule.move_to(start := 0.1 * rule.centre, strides=np.r_[1e-9, np.ones(25)])
    rule.warm_up(None)
    assert rule.centre[0] == pytest.approx(start[0]) and rule.centre.sum() > 5 * start.sum()


def test_the_box_can_be_moved_and_given_a_width_for_each_row():
    rule = started(Boxstep(width=0.5), [3, 1])
    rule.observe(propose(rule)[1], NOTHING, improving=False)
    rule.move_to(np.array([8.0, -1.0]), np.array([0.5, 3.0]))
    assert propose(rule)[1] == pytest.approx([8 + 0.5 * 2, 0 + 3 * 2])


@pytest.mark.parametrize(
    ("centre", "widths"), [([1], None), ([1, np.nan], None), ([1, 1], [1]), ([1, 1], [1, 0]), ([1, 1], [1, np.inf])]
)
def test_a_bad_centre_or_width_is_refused(centre, widths):
    with pytest.raises(ConfigError, match="for each of the 2 rows"):
        started(Boxstep(), [3, 1]).move_to(centre, widths)


@pytest.mark.parametrize("stabilizer", [Smoothing(), Boxstep(), Family()], ids=["smoothing", "boxstep", "family"])
def test_the_unit_of_cost_does_not_change_the_path(stabilizer):
    instance = facilities(0).instance
    bounds = []
    for unit in (1, 1024):
        amounts = instance.demands.tolist(), instance.capacities.tolist()
        problem = FacilityLocation(Instance.from_amounts(unit * instance.fixed_costs, unit * instance.costs, *amounts))
        trace = ColumnGeneration(problem, stabilizer=stabilizer, iteration_limit=5).solve(All()).trace
        bounds.append([line.lower_bound / unit for line in trace])
    assert bounds[1] == pytest.approx(bounds[0])


def test_on_facility_location_each_step_up_saves_iterations():
    def iterations(stabilizer):
        return ColumnGeneration(facilities(0), pool_size=12, stabilizer=stabilizer).solve(All()).iterations

    none, smoothing, family, wide = map(iterations, (None, Smoothing(), Family(), Family(wide=True)))
    assert smoothing < 0.7 * none
    assert max(family, wide, iterations(Boxstep(width=0.01, ascent=1.5))) < 0.7 * smoothing


@pytest.mark.parametrize("stabilizer", [Boxstep(ascent=2), Smoothing(ascent=2), Family()], ids=repr)
def test_every_call_of_the_pricer_is_counted(stabilizer):
    problem, calls = facilities(1), []
    price = problem.price
    problem.price = lambda *ask: calls.append(ask) or price(*ask)
    result = ColumnGeneration(problem, pool_size=12, stabilizer=stabilizer).solve(All())
    assert result.pricing_calls == len(calls) > result.iterations + 50 * stabilizer.ascent


@pytest.mark.parametrize("wide", [False, True])
def test_a_family_round_is_optimal_for_the_master_as_it_stands(wide):
    run = ColumnGeneration(facilities(2), pool_size=12, stabilizer=Family(wide=wide))
    while not run.finished:
        columns, solution = run.state.columns, run.state.solution
        reduced_costs = columns.reduced_costs(solution.duals)
        assert solution.reduced_costs == pytest.approx(reduced_costs)
        assert reduced_costs.min() > -1e-6 and abs(reduced_costs @ solution.values) < 1e-6
        run.add(All().choose(run.state))
    assert len(run.master.columns) > run.result().columns_added + len(run.problem.initial_columns())


@pytest.mark.parametrize("stabilizer", [Boxstep(), Family()], ids=["boxstep", "family"])
def test_a_boxed_run_that_is_cut_off_reports_a_true_value_better_than_its_start(stabilizer):
    problem = facilities(3)
    value = ColumnGeneration(problem, pool_size=12, stabilizer=stabilizer).solve(All()).lp_objective
    result = ColumnGeneration(problem, pool_size=12, stabilizer=stabilizer, iteration_limit=6).solve(All())
    assert result.status == "iteration_limit"
    assert result.lower_bound < value <= result.lp_objective + 1e-9 < problem.initial_columns().costs.sum()


@given(peak=st.floats(0, 150), longest=st.floats(1, 100), rise=st.floats(0.1, 10))
def test_the_line_search_finds_the_peak_of_a_concave_function(peak, longest, rise):
    def concave(step):
        return min(rise * (step - peak), peak - step)

    step, value = line_search(concave, concave(1.0), longest)
    assert value == concave(step) and 1 <= step <= longest
    assert step == pytest.approx(min(max(peak, 1), longest), abs=0.25)


@pytest.mark.parametrize(
    ("label", "stabilizer", "reason"),
    [
        ("csp", Family(), "csp has no families"),
        ("vrptw", Family(wide=True), "vrptw has only families of subsets"),
        ("csp", Boxstep(search=1), "needs a problem with quick_columns, which csp lacks"),
        ("csp", Boxstep(ascent=1), "rows that limit the number of columns, and csp has none"),
    ],
)
def test_a_problem_that_cannot_be_served_is_refused_with_the_reason(label, stabilizer, reason):
    problem = next(case for case in all_cases() if case.label.startswith(label)).problem(0)
    with pytest.raises(ConfigError, match=reason):
        stabilizer.accept(problem)


@pytest.mark.parametrize(
    ("name", "key"),
    [
        ("smoothing", "weight=1"),
        ("smoothing", "schedule=fast"),
        ("smoothing", "ascent=-1"),
        ("boxstep", "width=0"),
        ("boxstep", "schedule=paper"),
        ("family", "steps=1"),
        ("family", "wide=2"),
    ],
)
def test_a_setting_out_of_range_is_refused_by_name(name, key):
    with pytest.raises(ConfigError, match=f"stabilizer.{key.split('=')[0]} must be"):
        colonnade.method(f"stabilizer={name}", f"stabilizer.{key}")


@pytest.mark.parametrize("default", [Smoothing(), Boxstep(), Family()], ids=repr)
def test_the_configs_hold_the_classes_defaults(default):
    assert colonnade.method(f"stabilizer={type(default).__name__.lower()}").stabilizer == default


def test_a_time_limit_during_the_subgradient_steps_leaves_both_bounds(monkeypatch):
    problem, calls = facilities(4), []
    price = problem.price
    problem.price = lambda duals, k, _: calls.append(duals) or price(duals, k, Effort())
    monkeypatch.setattr(clock, "now", lambda: 100.0 * len(calls))
    result = ColumnGeneration(problem, pool_size=12, stabilizer=Boxstep(ascent=2), time_limit=450).solve(All())
    assert (result.status, result.pricing_calls) == ("time_limit", 5)
    assert 0 < result.lower_bound < result.lp_objective == pytest.approx(problem.initial_columns().costs.sum())
