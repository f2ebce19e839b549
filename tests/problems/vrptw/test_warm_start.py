import pytest
from hypothesis import given, settings

from colonnade.cg.problem import Effort
from colonnade.problems.vrptw import pricing, warm_start
from colonnade.problems.vrptw.passes import Labeller
from tests.problems.vrptw.case import all_columns
from tests.problems.vrptw.samples import awkward, generated, load, solve
from tests.problems.vrptw.test_pricing import KINDS, NEIGHBOURS, POOLS, SEEDS, random_duals

LONG_ROUTES = generated(1, customers=16, layout="clustered", horizon=1000, capacity=1000, window=240, windowed=1.0)


@pytest.fixture
def passes(monkeypatch):
    """One entry for each pass of labelling: whether it was exact. The relaxation starts with no memory."""
    made, sweep = [], Labeller.sweep

    def noted(*arguments, **rules):
        made.append(not rules.get("lossy"))
        return sweep(*arguments, **rules)

    monkeypatch.setattr(Labeller, "sweep", noted)
    monkeypatch.setattr(pricing, "_FIRST_NEIGHBOURS", 1)
    monkeypatch.setattr(pricing, "_DIVERSE_NEIGHBOURS", 1)
    return made


@settings(max_examples=15)
@given(KINDS, SEEDS, NEIGHBOURS, POOLS)
def test_every_call_of_a_run_finds_the_best_of_all_routes(passes, kind, seed, neighbours, pool):
    relaxation = {"relaxation": "ng", "neighbours": neighbours} if neighbours else {}
    problem, effort = load(awkward(kind, seed), pool=pool, warm_start=True, **relaxation), Effort()
    everything = all_columns(problem, neighbours)
    for turn in range(5):
        duals = random_duals(problem, seed + turn)
        answer = problem.price(duals, 3, effort)
        assert answer.exact and set(answer.columns.tags or ()) <= set(everything.tags)
        best = everything.reduced_costs(duals).min(initial=0)
        assert answer.columns.reduced_costs(duals).min(initial=0) == pytest.approx(best, abs=1e-6)


@pytest.mark.parametrize("outgrown", [False, True])
def test_a_relaxation_is_tightened_only_once_unless_it_has_grown_too_expensive(passes, monkeypatch, outgrown):
    monkeypatch.setattr(warm_start, "_QUICK_LABELS", 10**9)
    monkeypatch.setattr(warm_start, "_MOST_LABELS", 1 if outgrown else 10**9)
    problem, effort = load(LONG_ROUTES, pool="diverse", warm_start=True), Effort()
    duals = 1.2 * problem.dual_guess()
    problem.price(duals, 5, effort)
    first = len(passes)
    problem.price(duals, 5, effort)
    assert first > 3
    assert len(passes) - first == (first if outgrown else 2)  # one pass from each end


def test_the_heuristics_go_first_for_some_calls_after_an_expensive_pass(passes, monkeypatch):
    monkeypatch.setattr(warm_start, "_LONGEST_PAUSE", 2)
    problem, effort, exact_first = load(LONG_ROUTES, pool="diverse", warm_start=True), Effort(False), []
    for quick in (1, 10**9, 10**9, 10**9):
        monkeypatch.setattr(warm_start, "_QUICK_LABELS", quick)
        passes.clear()
        problem.price(1.2 * problem.dual_guess(), 5, effort)
        exact_first.append(passes[0])
    assert exact_first == [True, False, False, True]


def test_a_capacity_that_bound_at_poor_duals_is_dropped_again():
    text = generated(0, customers=25, horizon=600, capacity=200, window=60, windowed=1.0)
    problem, effort = load(text, pool="diverse", warm_start=True), Effort()
    problem.price(5 * problem.dual_guess(), 5, effort)
    [start] = effort.memo.values()
    heeded = []
    for _ in range(1000):
        heeded.append(start.loads(problem._network).any())
        if not heeded[-1]:
            break
        problem.price(0.8 * problem.dual_guess(), 5, effort)
    assert heeded[0] and not heeded[-1]


def test_a_run_hands_its_relaxation_to_its_own_calls_and_to_no_other_run(passes):
    cold, warm = (load(LONG_ROUTES, pool="diverse", start="heuristic", warm_start=on) for on in (False, True))
    values, counts = [], []
    for problem in (cold, warm, warm):
        passes.clear()
        values.append(solve(problem, pool_size=30).lp_objective)
        counts.append(len(passes))
    assert values == pytest.approx([values[0]] * 3)
    assert counts[0] > counts[1] == counts[2]
