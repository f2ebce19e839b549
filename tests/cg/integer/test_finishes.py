import math
import pickle
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from colonnade.cg import clock
from colonnade.cg.abilities import offers
from colonnade.cg.integer import Dive, Exact, Restricted, exact, fixing
from colonnade.cg.integer.incumbent import Incumbent
from colonnade.cg.integer.search import DiveSearch
from colonnade.cg.method import Method
from colonnade.cg.problem import HasIncumbent, HasPlans, InvalidPlan, Plan
from colonnade.cg.rows import AT_LEAST, EXACTLY
from colonnade.cg.tree.finish import Auto
from colonnade.errors import ConfigError
from colonnade.problems.csp import CuttingStockType
from colonnade.selectors.heuristics import All
from colonnade.source import Source
from tests.cg.integer.listed import Matrix, odd_cycle, random_matrix
from tests.problems.cases import all_cases
from tests.truth import optimum

SEEDS = st.integers(0, 10**6)


def solve(problem, finish, **limits):
    method = Method(All(), integer=finish, **limits)
    return method.run(problem).outcome()


def cutting(text):
    return CuttingStockType().load(Source("orders.txt", text.encode()))


def generated_cutting(seed, **parameters):
    kind = CuttingStockType()
    return kind.load(Source("orders.txt", kind.generate(np.random.default_rng(seed), **parameters)))


def assert_sound(problem, solution, truth):
    assert problem.check(solution.plan) == pytest.approx(solution.objective)
    assert solution.bound - 1e-6 <= truth <= solution.objective + 1e-6
    assert solution.proven == (solution.gap == 0)


@pytest.mark.parametrize("case", all_cases(), ids=str)
@settings(max_examples=3)
@given(seed=SEEDS)
def test_every_finish_is_sound_on_every_problem(case, seed):
    problem = case.problem(seed)
    truth = optimum(problem.rows, case.all_columns(problem), integer=True)
    listed = exact.lists_columns(problem) is not None
    for finish in (Restricted(), Dive(), *[Exact()] * listed):
        outcome = solve(problem, finish)
        if truth is None:
            assert outcome.solution is None
        elif outcome.solution is not None:
            assert_sound(problem, outcome.solution, truth)
            assert outcome.solution.proven or not isinstance(finish, Exact)
        else:
            assert isinstance(finish, Restricted)
            assert outcome.reason is None


@pytest.mark.parametrize("case", all_cases(), ids=str)
def test_restricted_is_no_worse_than_the_best_of_its_columns_or_the_incumbent(case):
    for seed in range(2):
        problem, method = case.problem(seed), Method(All(), pool_size=2, iteration_limit=3, integer=Restricted())
        run = method.run(problem)
        rivals = [optimum(problem.rows, run.master.columns, integer=True)]
        if offers(problem, HasIncumbent) and (incumbent := problem.incumbent()):
            rivals.append(problem.check(problem.plan(*incumbent)))
        for rival in filter(None, rivals):
            assert run.outcome().solution.objective <= rival + 1e-6


@settings(max_examples=30)
@given(seed=SEEDS, step=st.sampled_from([0.0, 1.0, 0.1]), iteration_limit=st.sampled_from([None, None, 0, 2]))
def test_exact_proves_the_optimum_or_infeasibility_of_any_matrix(seed, step, iteration_limit):
    problem = random_matrix(seed, step)
    truth = optimum(problem.rows, problem.columns, integer=True)
    with pytest.MonkeyPatch.context() as patch:
        # The kept set starts so small that it has to grow.
        patch.setattr(fixing, "_FIRST_COLUMNS", 2)
        patch.setattr(fixing, "_FIRST_COLUMNS_PER_ROW", 0)
        outcome = solve(problem, Exact(), iteration_limit=iteration_limit)
    if truth is None:
        assert outcome.solution is None and outcome.reason
    else:
        assert outcome.solution.proven
        assert outcome.solution.objective == pytest.approx(truth, abs=1e-6)


@given(seed=SEEDS, step=st.sampled_from([0.0, 1.0]))
def test_dive_is_sound_on_any_matrix(seed, step):
    problem = random_matrix(seed, step)
    solution = solve(problem, Dive(dives=5)).solution
    if solution is not None:
        assert_sound(problem, solution, optimum(problem.rows, problem.columns, integer=True))


def test_an_instance_with_only_fractional_solutions_is_reported_by_exact_alone():
    fields = solve(odd_cycle(EXACTLY), Exact()).fields()
    assert (fields["status"], fields["lp_objective"]) == ("optimal", pytest.approx(3))
    assert (fields["integer_objective"], fields["integer_proven"], fields["solution"]) == (None, False, None)
    assert "no integer combination" in fields["infeasible_reason"]
    assert solve(odd_cycle(EXACTLY), Dive()).reason is None


def test_an_optimum_above_the_bound_is_not_called_proven_without_a_proof():
    for finish in (Restricted(), Dive()):
        solution = solve(odd_cycle(AT_LEAST), finish).solution
        assert (solution.objective, solution.bound, solution.proven, solution.gap) == (4, 3, False, 0.25)
    assert solve(odd_cycle(AT_LEAST), Exact()).solution.proven
    assert solve(odd_cycle(AT_LEAST, step=2.0), Dive()).solution.proven


@pytest.mark.parametrize(
    ("step", "bound", "rounded"),
    [(1, 7 + 1e-9, 7), (1, 7 - 1e-9, 7), (1, 7.0001, 8), (0.1, 0.1 * 3, 0.3), (0, 7.5, 7.5)],
)
def test_noise_does_not_round_a_bound_up(step, bound, rounded):
    assert Incumbent(odd_cycle(AT_LEAST, step)).rounded(bound) == pytest.approx(rounded, abs=1e-12)


def test_a_plan_that_fails_the_check_is_never_given(caplog):
    class Strict(Matrix):
        def check(self, plan):
            raise InvalidPlan("the night shift is too long")

    cycle = odd_cycle(AT_LEAST)
    outcome = solve(Strict(cycle.rows, cycle.columns), Exact())
    assert (outcome.solution, outcome.reason) == (None, None)
    assert caplog.text.count("the night shift is too long") == 1


def test_a_wrong_objective_step_that_shows_gives_no_proof(caplog):
    solution = solve(odd_cycle(AT_LEAST, step=5.0), Dive()).solution
    assert (solution.objective, solution.bound, solution.proven) == (4, -math.inf, False)
    assert "objective_step" in caplog.text


def test_dives_alone_reach_the_rounded_bound_where_first_fit_does_not():
    beaten = 0
    for seed in range(6):
        problem = generated_cutting(seed, roll=150, pieces=60, smallest=0.15, largest=0.5)
        run, best = Method(All()).run(problem), Incumbent(problem)
        best.raise_bound(run.lower_bound)
        DiveSearch(run, best, math.inf).explore(30)
        assert best.proven
        beaten += best.objective < problem.incumbent()[1].sum()
    assert beaten >= 3


def test_backtracking_improves_on_the_first_dive():
    def dive(problem, dives):
        best = Incumbent(problem)
        DiveSearch(Method(All()).run(problem), best, math.inf).explore(dives)
        return best.objective

    pairs = [(dive(problem, 1), dive(problem, 10)) for problem in (random_matrix(seed, 1.0) for seed in range(20))]
    assert all(many <= one for one, many in pairs)
    assert any(many < one for one, many in pairs)


def test_huge_demands_are_cut_and_proven():
    # Gilmore and Gomory's LP needs 452.25 rolls for the textbook demands of 97, 610, 395 and 211.
    times = 1_000_001
    orders = "".join(f"{width} {demand * times}\n" for width, demand in ((45, 97), (36, 610), (31, 395), (14, 211)))
    solution = solve(cutting(f"4\n100\n{orders}"), Dive()).solution
    assert (solution.objective, solution.proven) == (math.ceil(452.25 * times), True)


def test_the_same_run_gives_the_same_plan():
    problem = generated_cutting(1, roll=150, pieces=60, smallest=0.15, largest=0.5)
    for finish in (Restricted(), Dive()):
        first, second = (solve(problem, finish) for _ in range(2))
        assert first.solution == second.solution == pickle.loads(pickle.dumps(first)).solution


def test_a_run_that_used_up_its_time_still_gives_the_incumbent():
    problem = generated_cutting(0)
    outcome = solve(problem, Dive(), time_limit=1e-9)
    assert outcome.result.status == "time_limit"
    assert outcome.solution.objective == problem.incumbent()[1].sum()
    assert outcome.fields()["integer_bound"] is outcome.fields()["integer_gap"] is None


def test_the_finish_gets_what_the_lp_left_or_else_its_own_default(monkeypatch):
    allowed = []
    monkeypatch.setattr(Dive, "_search", lambda self, run, best, deadline: allowed.append(deadline - clock.now()))
    monkeypatch.setattr(clock, "now", lambda: 100.0)
    method = Method(All(), integer=Dive(default_seconds=7))
    run = method.start(odd_cycle(EXACTLY))
    run.solve(All())
    monkeypatch.setattr(run, "result", lambda result=run.result(): replace(result, seconds=20.0))  # noqa: B008
    run.outcome()
    run.method, run._outcome = replace(method, time_limit=50), None
    run.outcome()
    assert allowed == [7, 30]


def test_auto_suits_the_problem_and_the_others_refuse():
    class Bare:
        name, rows = "bare", odd_cycle(AT_LEAST).rows
        initial_columns, price = odd_cycle(AT_LEAST).initial_columns, odd_cycle(AT_LEAST).price

    assert not offers(Bare(), HasPlans)
    assert solve(Bare(), Auto()).solution is None
    assert solve(odd_cycle(AT_LEAST), Auto()).solution.proven
    assert solve(cutting("1\n10\n4 3\n"), Auto()).solution.plan == Plan(
        "patterns", [{"rolls": 1, "pieces": [4], "waste": 6}, {"rolls": 1, "pieces": [4, 4], "waste": 2}]
    )
    with pytest.raises(ConfigError, match="integer=none"):
        Method(All(), integer=Dive()).start(Bare())
    with pytest.raises(ConfigError, match="list of all columns"):
        Method(All(), integer=Exact()).start(cutting("1\n10\n4 3\n"))


@pytest.mark.parametrize("settings", [{"dives": 0}, {"workers": 1.5}, {"default_seconds": 0}])
def test_bad_settings_are_named(settings):
    with pytest.raises(ConfigError, match=f"integer.{next(iter(settings))}"):
        Dive(**settings)


def test_patterns_within_demand_prove_what_the_plain_bound_cannot():
    # 15 + 15, 3 × 10 and 5 × 6 waste nothing, but all exceed the demand, and no other pattern passes 28.
    outcome = solve(cutting("3\n30\n15 1\n10 2\n6 4\n"), Dive())
    assert outcome.result.lp_objective == pytest.approx(59 / 30)
    assert (outcome.solution.objective, outcome.solution.proven) == (3, True)


def test_a_dive_meets_large_equations_exactly():
    lines = [[2, 1, 0], [0, 3, 1], [1, 0, 4], [1, 1, 1], [1, 0, 0], [0, 1, 0], [0, 0, 1]]
    problem = Matrix.of([1] * 7, lines, [100_003, 200_001, 150_007], EXACTLY, 1.0)
    best = Incumbent(problem)
    DiveSearch(Method(All()).run(problem), best, math.inf).explore(10)
    assert 0 <= best.objective - optimum(problem.rows, problem.columns, integer=True) <= 1
