"""Kerf, several stocks, materials and labels, under the wide pool, exchange columns and branching."""

import math
import pickle
from fractions import Fraction
from functools import cache
from itertools import product

import numpy as np
import pytest
from scipy.optimize import LinearConstraint, linprog, milp

import colonnade
from colonnade import ColumnGeneration, Columns, ConfigError, InvalidPlan
from colonnade.cg.problem import Effort, Infeasible
from colonnade.problems.csp import CuttingStockType, diverse
from colonnade.problems.csp.arrays import cutting_stock
from colonnade.problems.knapsack import TABLE_CELLS, Knapsack, k_best
from colonnade.selectors.heuristics import All
from tests.cg.tree.proofs import METHODS, check_proof
from tests.truth import optimum


@cache
def sample(seed, bounded=False, **settings):
    """A small random problem, and all its patterns from the definition: n pieces need n - 1 cuts."""
    rng = np.random.default_rng(seed)
    kerf, stocks = rng.choice([0, 1]).item(), [{40: 1}, {40: 4, 29: 3}, {40: 5, 33: 5, 24: 2}][seed % 3]
    materials = np.sort(rng.choice(["ash", "oak"][: 1 + (seed % 4 == 0)], 7))
    widths = np.concatenate([-np.sort(-rng.choice(range(6, 27), n, False)) for n in np.unique_counts(materials).counts])
    demands = rng.choice([1, 1, 2, 3] if seed % 5 else [2, 5], 7)
    keys = {"stocks": list(stocks), "stock_costs": list(stocks.values()), "kerf": kerf, "bounded": bounded}
    problem = cutting_stock(widths, demands, materials=materials, **keys, **settings)
    limits = np.minimum(40 // widths, demands if bounded else 40)
    counts = np.array(list(product(*(range(limit + 1) for limit in limits))))[1:]
    counts = counts[(counts[:, materials == "ash"].sum(axis=1) == 0) | (counts[:, materials == "oak"].sum(axis=1) == 0)]
    used = counts @ (widths + kerf) - kerf
    parts = [Columns.from_dense(cost, counts[used <= length]) for length, cost in stocks.items()]
    return problem, sum(parts, Columns.empty())


def lp_value(problem, columns):
    return linprog(columns.costs, -columns.dense(len(problem.rows)).T, -problem.rows.rhs).fun


@pytest.mark.parametrize(
    ("bounded", "pool", "exchanges"), list(product([False, True], ["best", "diverse"], [False, True]))
)
def test_the_lp_is_that_over_all_patterns(bounded, pool, exchanges):
    for seed in range(5):
        problem, columns = sample(seed, bounded, pool=pool, exchanges=exchanges)
        result, truth = ColumnGeneration(problem).solve(All()), lp_value(problem, columns)
        assert result.lp_objective == pytest.approx(truth)
        assert all(line.lower_bound <= truth + 1e-6 for line in result.trace)


def test_exchanges_turn_back_into_true_patterns_of_the_same_cost():
    exchanged = 0
    for seed in range(12):
        problem, every = sample(seed, exchanges=True)
        columns = problem.initial_columns() + problem.exchange_columns()
        solution = linprog(columns.costs, -columns.dense(len(problem.rows)).T, -problem.rows.rhs)
        exchanged += solution.x[columns.costs == 0].any()
        patterns = problem.without_exchanges(columns, solution.x)
        assert set(patterns.keys()) <= set(every.keys())
        assert lp_value(problem, patterns) <= solution.fun + 1e-9
    assert exchanged >= 4


@pytest.mark.parametrize("cells", [TABLE_CELLS, 2000])
def test_the_wide_pool_is_sound_and_starts_with_the_best_pattern(cells, monkeypatch):
    monkeypatch.setattr(diverse, "TABLE_CELLS", cells)
    for seed in range(100):
        rng = np.random.default_rng(seed)
        widths = np.sort(rng.choice(np.arange(1, 400), 40, replace=False))[::-1].copy()
        limits = np.minimum(500 // widths, rng.integers(0, 4, 40) if seed % 2 else 500)
        values = widths / 500 * rng.choice([[1.01], [-1, 0, 1, 1.1], rng.uniform(0.9, 1.1, 99)][seed % 3], 40)
        best = k_best(widths, values, limits, 500, 1, math.inf, TABLE_CELLS)[1]
        columns, ceiling, finished = diverse.diverse_patterns(Knapsack(widths, limits, 500, 1.0), values, 25, math.inf)
        counts = columns.dense(40)
        assert finished and ceiling == pytest.approx(best) and len(set(columns.keys())) == len(columns) <= 25
        assert np.all(counts @ widths <= 500) and np.all(counts <= limits)
        assert best <= 1 or counts[0] @ values == pytest.approx(best)


def test_the_wide_pool_spreads_over_the_widths():
    problem = cutting_stock(np.random.default_rng(0).integers(20_000, 35_000, 200), roll=100_000, pool="diverse")
    pool = problem.price(1.01 * problem.dual_guess(), 300, Effort()).columns
    assert len(pool) >= 100 and np.bincount(pool.rows).max() <= 6 and len(np.unique(pool.rows)) > 150


def test_pricing_stops_between_knapsacks_at_the_deadline_with_a_valid_bound():
    problem, columns = sample(4)
    duals = 1.1 * problem.dual_guess()
    for pricer in (problem, problem.under([])):
        pricing = pricer.price(duals, 50, Effort(deadline=-math.inf))
        assert not pricing.exact and len(set(pricing.columns.costs)) <= 1
        assert pricing.lower_bound <= lp_value(problem, columns)


def test_a_node_prices_exactly_the_patterns_that_it_allows_and_its_children_keep_an_optimum():
    kinds = set()
    for seed in range(12):
        rng, decisions = np.random.default_rng(seed), []
        problem, every = sample(seed, bounded=True)

        def restricted(decisions, problem=problem, every=every):
            node = problem.under(decisions)
            columns = node.extend(every.take(np.flatnonzero(node.allows(every))))
            return node, columns, columns.dense(len(node.rows)).T

        def exact_optimum(decisions, problem=problem):
            """Of the plans that cut exactly the demand."""
            try:
                node, columns, matrix = restricted(decisions)
            except Infeasible:
                return math.inf
            upper = np.append(problem.rows.rhs, node.rows.upper[len(problem.rows) :])
            found = milp(columns.costs, constraints=LinearConstraint(matrix, node.rows.lower, upper), integrality=1)
            return found.fun if found.success else math.inf

        value = exact_optimum([])
        for _ in range(4):
            node, columns, matrix = restricted(decisions)
            duals = node.rows.project(rng.normal(1, 1, len(node.rows)) * rng.choice([-1, 1, 1], len(node.rows)))
            pricing = node.price(duals, 5, Effort())
            assert pricing.exact and set(pricing.columns.keys()) <= set(columns.keys())
            least = [min(each.reduced_costs(duals).min(initial=0), 0) for each in (pricing.columns, columns)]
            assert least[0] == pytest.approx(least[1], abs=1e-9) and pricing.lower_bound <= value + 1e-6
            amounts = milp(columns.costs, constraints=LinearConstraint(matrix, node.rows.lower, node.rows.upper)).x
            candidates = node.branching_candidates(
                columns.take(np.flatnonzero(amounts > 1e-9)), amounts[amounts > 1e-9]
            )
            if not candidates:
                assert amounts == pytest.approx(amounts.round())
                break
            children = candidates[rng.integers(len(candidates))].children()
            values = [exact_optimum([*decisions, child]) for child in children]
            assert min(values) == pytest.approx(value)
            side = rng.choice(np.flatnonzero(np.isfinite(values)))
            decisions, value = [*decisions, children[side]], values[side]
            kinds.add(type(children[side].key).__name__)
    assert kinds == {"Rolls", "Pair", "Uses"}


def test_a_plan_keeps_labels_materials_and_the_cheapest_stock():
    problem = cutting_stock(
        [4, 4, 7], [3, 2, 1], labels=["=a", "b", "c"], materials=["oak", "oak", "ash"], stocks=[9, 5], kerf=1
    )
    plan = problem.plan(*problem.incumbent())
    assert [tuple(record.values()) for record in plan.records] == [
        ("oak", 1, 9, [4, 4], 1, ["=a", "=a"]),
        ("oak", 1, 9, [4, 4], 1, ["=a", "b"]),
        ("oak", 1, 5, [4], 1, ["b"]),
        ("ash", 1, 9, [7], 2, ["c"]),
    ]
    assert problem.check(plan) == 32
    faults = {
        "labels": (["b", "b"], r"\(b\) is cut 4"),
        "stock": (5, "longer"),
        "material": ("ash", "cut 2 times, not 0"),
    }
    for key, (wrong, cause) in faults.items():
        with pytest.raises(InvalidPlan, match=cause):
            problem.check(colonnade.Plan("patterns", [plan.records[0] | {key: wrong}, *plan.records[1:]]))


def test_the_check_counts_the_cuts_between_pieces():
    plan = colonnade.Plan("patterns", [{"rolls": 1, "pieces": [1 / 3] * 3}])
    assert cutting_stock([Fraction(1, 3)], 3, roll=1.2, kerf=0.1).check(plan) == 1
    with pytest.raises(InvalidPlan, match="longer than the roll"):
        cutting_stock([Fraction(1, 3)], 3, roll=1.19, kerf=0.1).check(plan)


def test_arrays_keep_their_keywords_under_other_settings():
    problem = pickle.loads(pickle.dumps(cutting_stock(np.array([0.1 + 0.2, 0.5]), np.array([2.0, 1.0]), 1, kerf=0.05)))
    assert (
        repr(problem.configured(CuttingStockType(kerf=0.2)))
        == "<CuttingStock: 2 widths, 3 pieces, rolls of 1, kerf 0.05>"
    )
    with pytest.raises(ConfigError, match=r"problem\.decimal applies only"):
        problem.configured(CuttingStockType(decimal="comma"))


@pytest.mark.parametrize(
    ("arguments", "keys", "cause"),
    [
        (([4, 5], [1], 9), {}, "demands must have 2 entries"),
        (([4, math.nan], 1, 9), {}, "entry 2: the width must be a number"),
        (([4], 1.5, 9), {}, "whole number"),
        (([14], 1, 9), {}, "longer than the roll"),
        (([4], 1), {}, "needs the roll"),
        (([4], 1, 9), {"kref": 1}, "did you mean kerf"),
        (([], [], 9), {}, "no pieces"),
    ],
)
def test_wrong_arrays_are_refused(arguments, keys, cause):
    with pytest.raises(ConfigError, match=cause):
        cutting_stock(*arguments, **keys)


@pytest.mark.parametrize("seed", [0, 4, 8, 20])
def test_the_tree_proves_the_optimum_over_two_materials(seed):
    problem, columns = sample(seed, bounded=True)
    assert len(problem.instances) == 2
    check_proof(problem, optimum(problem.rows, columns, integer=True), METHODS[seed % 3])
