import numpy as np
import pytest
from hypothesis import given, settings
from scipy.optimize import linprog
from scipy.sparse import lil_array

import colonnade
from colonnade import ColumnGeneration, Columns, InvalidPlan, Plan, Source
from colonnade.problems.csp import CuttingStock, CuttingStockType, Instance
from colonnade.selectors.heuristics import All
from tests.cg.listed import seeds
from tests.truth import references


def arc_flow_value(instance):
    """Valério de Carvalho's formulation: a roll is a path from 0 to its length. It has no patterns."""
    length, widths = instance.capacity, instance.widths.tolist()
    arcs = [(at, at + width, item) for item, width in enumerate(widths) for at in range(length - width + 1)]
    arcs += [(at, at + 1, None) for at in range(length)]
    balance, cut = lil_array((length + 1, len(arcs))), lil_array((len(widths), len(arcs)))
    for arc, (tail, head, item) in enumerate(arcs):
        balance[tail, arc], balance[head, arc] = -1, 1
        if item is not None:
            cut[item, arc] = 1
    leaving = [tail == 0 for tail, _, _ in arcs]
    return linprog(leaving, -cut.tocsr(), -instance.demands, balance.tocsr()[1:-1], np.zeros(length - 1)).fun


def generated(seed, **parameters):
    kind = CuttingStockType()
    return kind.load(Source("random", kind.generate(np.random.default_rng(seed), **parameters)))


@settings(max_examples=10)
@given(seeds)
def test_the_lp_value_is_that_of_the_arc_flow_model(seed):
    problem = generated(seed, roll=[50, 100])
    result = ColumnGeneration(problem).solve(All())
    assert result.lp_objective == pytest.approx(arc_flow_value(problem.instance), abs=1e-6)


@pytest.mark.parametrize(
    "key", ["selector=greedy_s", "selector=random_m", "selector=milp_m", "selector=diverse_m", "pricer=cpsat"]
)
def test_each_kind_of_selector_and_pricer_reaches_that_value(key):
    problem = generated(5, roll=30, pieces=12)
    result = colonnade.method(key, "integer=none").run(problem).result()
    assert result.status == "optimal"
    assert result.lp_objective == pytest.approx(arc_flow_value(problem.instance), abs=1e-6)


def test_published_bounded_pattern_values(data):
    """A sample of the files, and one with a capacity of 100,000."""
    rows = references(data, "csp", "lp_bound")
    chosen = [row for row in rows[::32] if not {"hard28", "waescher", "scholl"} & set(row[0].parts)]
    chosen += [row for row in rows if row[0].match("csp_format/HARD0.txt")]
    assert len(chosen) > 12
    kind, method = (
        CuttingStockType(bounded=True, start="ffd", pool="diverse"),
        colonnade.method("preset=fast", "integer=none"),
    )
    for path, _, value in chosen:
        assert method.run(kind.load(Source.read(path))).result().lp_objective == pytest.approx(value, abs=1e-6), path


def test_bounding_patterns_by_demand_can_raise_the_value():
    instance = Instance.from_orders(10, [(2, 1)])
    values = [ColumnGeneration(CuttingStock(instance, bounded=flag)).result().lp_objective for flag in (False, True)]
    assert values == pytest.approx([0.2, 1])


def test_the_generator_keeps_to_its_shares_of_the_roll():
    instance = generated(0, roll=50, pieces=5000, smallest=0.1, largest=0.7).instance
    assert instance.widths.tolist() == list(range(35, 4, -1)) and instance.demands.sum() == 5000


def test_first_fit_decreasing_takes_huge_demands_in_bulk():
    problem = CuttingStock(Instance.from_orders(10, [(6, 10**9), (4, 10**9 + 1), (3, 2)]))
    assert problem.plan(*problem.incumbent()).records == [
        {"rolls": 10**9, "pieces": [6, 4], "waste": 0},
        {"rolls": 1, "pieces": [4, 3, 3], "waste": 0},
    ]


def test_first_fit_decreasing_packs_as_it_would_one_piece_at_a_time():
    for seed in range(20):
        problem = generated(seed, roll=40, pieces=30, smallest=0.03, largest=0.8)
        instance, rolls = problem.instance, []
        for width in np.repeat(instance.widths, instance.demands).tolist():
            roll = next((roll for roll in rolls if sum(roll) + width <= instance.capacity), None)
            rolls.append([width]) if roll is None else roll.append(width)
        records = problem.plan(*problem.incumbent()).records
        assert sorted(record["pieces"] for record in records for _ in range(record["rolls"])) == sorted(rolls)


def test_a_plan_leaves_surplus_pieces_uncut():
    problem = CuttingStock(Instance.from_orders(10, [(4, 3), (1, 1)]))
    plan = problem.plan(Columns.from_dense(1, [[2, 2]]), np.array([3]))
    assert [(record["rolls"], record["pieces"]) for record in plan.records] == [(1, [4]), (1, [4, 4, 1])]
    assert problem.check(plan) == 2


@pytest.mark.parametrize(
    ("patterns", "cause"),
    [
        ([(1, [4, 4, 4, 1])], "longer than the roll"),
        ([(1, [4, 4, 1])], "width 4 is cut 2 times, not 3"),
        ([(3, [4]), (1, [1, 2])], "width 2 is cut 1 times, not 0"),
        ([(1.5, [4, 4]), (1, [1])], "cut 1.5 times"),
    ],
)
def test_the_check_names_what_is_wrong(patterns, cause):
    plan = Plan("patterns", [{"rolls": rolls, "pieces": pieces} for rolls, pieces in patterns])
    with pytest.raises(InvalidPlan, match=cause):
        CuttingStock(Instance.from_orders(10, [(4, 3), (1, 1)])).check(plan)
