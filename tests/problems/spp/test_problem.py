from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from colonnade.cg import clock
from colonnade.cg.columns import Columns
from colonnade.cg.method import Method
from colonnade.cg.problem import Effort, InvalidPlan
from colonnade.cg.result import Status
from colonnade.problems.listed import greedy
from colonnade.problems.listed.index import ColumnIndex
from colonnade.problems.listed.instance import Instance, common_step
from colonnade.problems.spp import SetPartitioning, SetPartitioningType
from colonnade.selectors.heuristics import All
from colonnade.source import Source
from tests.truth import optimum, references


def partitioning(row_count, *columns, pool="best"):
    listed = Columns.from_entries([cost for cost, _ in columns], [dict.fromkeys(rows, 1.0) for _, rows in columns])
    return SetPartitioning(Instance(row_count, listed), pool=pool)


COLUMN_LISTS = st.lists(st.tuples(st.integers(-3, 9), st.sets(st.integers(0, 4), min_size=1)), min_size=1, max_size=25)


@given(COLUMN_LISTS, st.sampled_from(["best", "spread", "diverse"]))
def test_any_list_gets_its_lp_or_is_called_infeasible(columns, pool):
    problem = partitioning(5, *columns, pool=pool)
    truth, result = optimum(problem.rows, problem.listed_columns()), Method(All(), 2).run(problem).result()
    if truth is None:
        assert result.status == Status.INFEASIBLE
    else:
        assert result.lp_objective == pytest.approx(truth, abs=1e-6)
        assert max(line.lower_bound for line in result.trace) <= truth + 1e-6


def test_an_uncovered_row_is_named():
    result = Method(All()).run(partitioning(4, (1, [0, 2]))).result()
    assert (result.status, result.reason) == (Status.INFEASIBLE, "no column covers row 2, row 4")


def test_rows_that_are_covered_but_cannot_be_partitioned():
    assert Method(All()).run(partitioning(3, (1, [0, 1]), (1, [1, 2]))).result().status == Status.INFEASIBLE


def test_the_greedy_start_takes_most_rows_for_the_cost_and_may_fail():
    columns = (3, [0, 1]), (2, [1, 2]), (3, [2, 3]), (5, [0]), (4, [3])
    assert partitioning(4, *columns).incumbent()[0].costs.tolist() == [2, 4, 5]
    stuck = partitioning(4, *columns[:4])
    assert stuck.incumbent() is None
    assert Method(All()).run(stuck).result().lp_objective == pytest.approx(6)


@given(COLUMN_LISTS, st.integers(1, 4))
def test_sorting_in_batches_gives_the_greedy_choice_of_a_full_sort(columns, batch):
    order = sorted(range(len(columns)), key=lambda j: columns[j][0] / len(columns[j][1]))
    packed, covering = [], []
    for j in order:
        packed += [j] * all(columns[j][1].isdisjoint(columns[i][1]) for i in packed)
        covering += [j] * any(sum(row in columns[i][1] for i in covering) < 2 for row in columns[j][1])
    listed = partitioning(5, *columns).listed_columns()
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(greedy, "_BATCH", batch)
        assert greedy.packing(listed, np.ones(5)).tolist() == packed
        assert greedy.cover(listed, np.full(5, 2)).tolist() == covering


def test_past_the_deadline_a_long_list_is_not_sorted(monkeypatch):
    monkeypatch.setattr(greedy, "_BATCH", 2)
    problem = partitioning(2, (9, [0]), (8, [1]), (1, [0, 1]))
    with clock.until(-np.inf):
        assert problem.initial_columns().costs.tolist() == [9, 8]
    assert problem.initial_columns().costs.tolist() == [1]


@given(COLUMN_LISTS)
def test_the_index_finds_the_first_copy_of_each_column(columns):
    index = ColumnIndex(listed := partitioning(5, *columns, *columns[::2]).listed_columns())
    firsts = [columns.index(column) for column in [*columns, *columns[::2]]]
    assert index.positions(listed).tolist() == firsts
    assert index.repeated.tolist() == [first < j for j, first in enumerate(firsts)]
    assert index.positions(replace(listed, costs=listed.costs + 0.5)).max() == -1


def test_a_repeated_column_is_offered_once_and_planned_under_its_first_number():
    problem = partitioning(2, (9, [0]), (1, [0, 1]), (2, [0, 1]), (1, [0, 1]))
    offered = problem.price(np.zeros(2), 10, Effort()).columns
    assert offered.costs.tolist() == [1, 2, 9]
    assert problem.plan(offered.take([0]), np.array([1])).records == [{"column": 2, "cost": 1, "rows": [1, 2]}]


def test_a_spread_pool_reaches_rows_that_the_best_columns_miss():
    columns = (1, [0]), (2, [0]), (3, [0]), (4, [1])
    for pool, costs in (("best", [1, 2]), ("spread", [1, 4])):
        offered = partitioning(2, *columns, pool=pool).price(np.full(2, 9.0), 2, Effort(exact=False)).columns
        assert offered.costs.tolist() == costs


def test_a_diverse_pool_prefers_disjoint_columns_to_better_ones_that_overlap():
    columns = (1, [0, 1, 2]), (2, [0, 1, 3]), (3, [2, 3, 4]), (4, [3, 4]), (99, [5])
    offered = partitioning(6, *columns, pool="diverse").price(np.full(6, 9.0), 2, Effort(exact=False)).columns
    assert offered.costs.tolist() == [1, 4]


def test_the_check_trusts_only_the_file():
    problem = partitioning(2, (5, [0, 1]), (1, [0]))
    plan = problem.plan(problem.listed_columns().take([0]), np.array([1]))
    assert problem.check(replace(plan, records=[{**plan.records[0], "cost": 0}])) == 5
    for number, message in ((2, "has the rows"), (0, "no column 0"), (3, "no column 3")):
        with pytest.raises(InvalidPlan, match=message):
            problem.check(replace(plan, records=[{**plan.records[0], "column": number}]))


@pytest.mark.parametrize(("costs", "step"), [([6, -9], 3), ([0.1, 0.35], 0.05), ([1 / 3, 1], 0), ([0], 0), ([], 0)])
def test_the_objective_step(costs, step):
    assert common_step(np.array(costs, dtype=float)) == step


def test_published_lp_values_are_met_and_no_bound_passes_an_optimum(data):
    def lp(path):
        return Method(All(), 200).run(SetPartitioningType(pool="spread").load(Source.read(path))).result()

    bounds = references(data, "spp", "lp_bound")
    optima = [line for line in references(data, "spp", "integer_optimum") if "sppnw" in line[0].name]
    assert len(bounds) == 5 and len(optima) > 20
    for path, _, value in sorted(bounds, key=lambda line: line[0].stat().st_size)[:1]:  # benchmarks.reference has all
        assert lp(path).lp_objective == pytest.approx(value, rel=1e-6), path
    for path, _, value in optima[::3]:
        assert 0.9 * value < lp(path).lower_bound <= value + 1e-6, path
