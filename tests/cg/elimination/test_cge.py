import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from colonnade.cg.elimination.cge import GenerationAndElimination
from colonnade.cg.integer import Exact
from colonnade.cg.method import Method
from colonnade.cg.result import Status
from colonnade.cg.stabilizers import Smoothing
from colonnade.config.building import build_method
from colonnade.config.composition import compose
from colonnade.errors import ConfigError
from colonnade.problems.spp import SetPartitioningType
from colonnade.selectors.heuristics import All, Greedy, Random
from colonnade.selectors.ppo import Ppo
from colonnade.source import Source
from tests.policies.samples import random_policy
from tests.problems.crew.case import CASES as CREW_CASES
from tests.problems.crew.feeds import generated, load
from tests.problems.spp.case import CASES as SPP_CASES
from tests.truth import optimum

LISTED = [SPP_CASES[0], CREW_CASES[1]]


def unit_costs(seed):
    return load(CREW_CASES[0].source(seed), duties="enumerated", max_duty=240)


@pytest.mark.parametrize("algorithm", [1, 2])
@pytest.mark.parametrize("make", [unit_costs, *(case.problem for case in LISTED)])
@pytest.mark.parametrize("seed", range(4))
def test_each_round_follows_the_papers_sets(make, algorithm, seed):
    """Equations 7 and 12 to 15 with plain sets, at the duals that the run saw."""
    problem = make(seed)
    listed = problem.listed_columns()
    unit, initial = listed.costs.max(), set(problem.initial_columns().keys())
    present, seen = set(initial), set(initial)
    run = Method(Greedy(1), elimination=GenerationAndElimination(algorithm)).start(problem)
    rounds = 0
    while run.eliminator.stop is None:
        duals = run.state.solution.duals
        assert set(run.state.columns.keys()) == present
        assert algorithm == 1 or (duals.min() >= -1e-9 * unit and duals.max() <= unit * (1 + 1e-9))
        reduced = dict(zip(listed.keys(), (listed.reduced_costs(duals) / unit).round(8), strict=True))
        alpha = min(value for key, value in reduced.items() if key not in seen)
        assert alpha < 0 or (algorithm == 2 and alpha == 0)
        entering = {key for key, value in reduced.items() if key not in seen and value == alpha}
        eliminated = {key for key in present if algorithm == 2 and reduced[key] >= 1}
        present, seen, rounds = (present | entering) - eliminated, seen | entering, rounds + 1
        run.add([0])
    stop = run.eliminator.stop
    assert initial <= set(stop.columns.keys()) <= present | initial
    assert rounds <= stop.iterations <= rounds + (algorithm == 2)


@pytest.mark.parametrize("algorithm", [1, 2])
def test_only_algorithm_2_admits_a_reduced_cost_of_zero(algorithm):
    """The start covers both rows at 2. At either vertex of the duals one single row prices at exactly 0."""
    problem = SetPartitioningType(costs=1).load(Source("in.txt", b"2 3\n2 2 1 2\n2 1 1\n2 1 2\n"))
    stop = Method(Greedy(1), elimination=GenerationAndElimination(algorithm)).run(problem).eliminator.stop
    assert len(stop.columns) == algorithm


def test_columns_are_eliminated_and_the_start_is_put_back():
    dropped = 0
    for seed in range(6):
        problem = load(generated(seed, lines=3, round_trips=5), duties="enumerated")
        run = Method(Greedy(1), elimination=GenerationAndElimination()).start(problem)
        entered = set()
        while run.eliminator.stop is None:
            entered |= set(run.state.columns.keys())
            run.add([0])
        final = run.eliminator.stop.columns
        dropped += len(entered - set(final.keys()))
        assert set(problem.initial_columns().keys()) <= set(final.keys())
        best = optimum(problem.rows, problem.listed_columns(), integer=True)
        assert optimum(problem.rows, final, integer=True) == pytest.approx(best)
    assert dropped > 0


@pytest.mark.parametrize("selector", ["greedy_s", "random_m", "diverse_m", "all", "milp_m"])
@pytest.mark.parametrize("algorithm", [1, 2])
def test_with_every_selector_the_run_ends_at_the_true_lp(selector, algorithm):
    keys = ["preset=paper", "elimination=cge", f"elimination.algorithm={algorithm}", f"selector={selector}"]
    method = build_method(compose("solve", keys).config)
    for problem in (unit_costs(0), *(case.problem(1) for case in LISTED)):
        result = method.run(problem).result()
        truth = optimum(problem.rows, problem.listed_columns())
        assert (result.status, result.lp_objective) == (Status.OPTIMAL, pytest.approx(truth))
        assert all(line.pool_size <= method.pool_size for line in result.trace)


def test_a_learned_selector_copes_with_pools_that_do_not_improve():
    problem = load(generated(lines=3, round_trips=5), duties="enumerated")
    selector = Ppo(random_policy(problem))
    run = Method(selector, elimination=GenerationAndElimination()).start(problem)
    flat_pools = 0
    while not run.finished:
        flat_pools += len(run.state.pool) == 10 and run.state.pool_reduced_costs[0] > -1e-9
        run.add(selector.choose(run.state))
    assert flat_pools > 0
    assert run.result().lp_objective == pytest.approx(optimum(problem.rows, problem.listed_columns()))


@given(
    st.lists(st.tuples(st.integers(0, 6), st.sets(st.integers(1, 5), min_size=1)), min_size=1, max_size=30),
    st.sampled_from([1, 2]),
    st.sampled_from([None, Smoothing()]),
)
def test_bounds_and_status_stay_exact_on_any_list(columns, algorithm, stabilizer):
    lines = [f"5 {len(columns)}", *(f"{cost} {len(rows)} {' '.join(map(str, rows))}" for cost, rows in columns)]
    problem = SetPartitioningType(costs=1).load(Source("in.txt", "\n".join(lines).encode()))
    method = Method(Random(2), 4, stabilizer=stabilizer, elimination=GenerationAndElimination(algorithm))
    truth, result = optimum(problem.rows, problem.listed_columns()), method.run(problem).result()
    assert result.status == (Status.INFEASIBLE if truth is None else Status.OPTIMAL)
    assert result.lp_objective == pytest.approx(truth, abs=1e-6)
    assert truth is None or all(line.lower_bound - 1e-6 <= truth <= line.upper_bound + 1e-6 for line in result.trace)


def test_the_boxed_masters_value_is_never_reported():
    """Covering costs 2, and partitioning 6."""
    problem = SetPartitioningType().load(Source("in.txt", b"3 4\n1 2 1 2\n1 2 2 3\n5 1 3\n7 1 1\n"))
    cut_off = Method(All(), elimination=GenerationAndElimination(), iteration_limit=1).run(problem).result()
    assert cut_off.lp_objective in (None, pytest.approx(6))
    method = Method(All(), elimination=GenerationAndElimination(), integer=Exact())
    outcome = method.run(problem).outcome()
    assert (outcome.result.lp_objective, outcome.solution.objective) == pytest.approx((6, 6))


def test_a_problem_it_cannot_serve_is_refused_with_the_reason():
    with pytest.raises(ConfigError, match=r"no list of them.*problem\.duties=enumerated"):
        Method(All(), elimination=GenerationAndElimination()).accept(load())
    with pytest.raises(ConfigError, match="a cost of -1"):
        GenerationAndElimination().accept(SetPartitioningType().load(Source("in.txt", b"1 1\n-1 1 1")))
    for algorithm in (0, 3, True, np.nan):
        with pytest.raises(ConfigError, match=r"elimination\.algorithm"):
            GenerationAndElimination(algorithm)


@pytest.mark.parametrize("nonnegative", [False, True])
def test_a_run_that_ends_at_the_papers_stopping_point_claims_no_optimum(nonnegative):
    lowest = 0.0
    for seed in range(4):
        problem = load(generated(seed, lines=3, round_trips=5), duties="enumerated", costs="random")
        rule = GenerationAndElimination(1, nonnegative=nonnegative, ends=True)
        run = Method(Greedy(1), elimination=rule).start(problem)
        while not run.finished:
            lowest = min(lowest, run.state.solution.duals.min())
            run.add([0])
        result = run.result()
        assert result.status == Status.EARLY_STOP
        assert result.lower_bound <= optimum(problem.rows, problem.listed_columns()) + 1e-6
    assert (lowest > -1e-9) == nonnegative
