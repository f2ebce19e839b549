import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import sparse

from colonnade.cg import clock
from colonnade.cg.method import Method
from colonnade.cg.result import Status
from colonnade.errors import InputError
from colonnade.problems.listed import branching
from colonnade.problems.scp import SetCoveringType, recognises
from colonnade.problems.scp.arrays import set_covering
from colonnade.problems.scp.search import Cover, search
from colonnade.selectors.heuristics import All
from colonnade.source import Source
from tests.cg.tree.proofs import check_instance
from tests.problems.scp.case import BRANCHING_CASES
from tests.truth import optimum, references

BY_ROWS = "3 4\n5 6\n7 8\n2\n1 3\n1\n3\n3\n4 2\n3\n"
BY_COLUMNS = "3 4\n5 1 1\n6 1 3\n7 3 1 2 3\n8 1 3\n"
COLUMNS = [(5, [0]), (6, [2]), (7, [0, 1, 2]), (8, [2])]


def load(text, **settings):
    return SetCoveringType(**settings).load(Source("in.txt", text.encode()))


def columns_of(problem):
    columns = problem.listed_columns()
    return [(columns.costs[j], columns.entries(j)[0].tolist()) for j in range(len(columns))]


def test_both_layouts_are_recognised_and_read():
    assert columns_of(load(BY_ROWS)) == columns_of(load(BY_COLUMNS)) == COLUMNS
    assert [recognises(Source("in.txt", text.encode())) for text in (BY_ROWS, BY_COLUMNS)] == [True, True]


def test_a_file_that_fits_both_layouts_is_not_guessed():
    text = "2 2\n7 1 1\n2 1 2\n"
    with pytest.raises(InputError, match=r"problem\.layout=rows"):
        load(text)
    assert columns_of(load(text, layout="columns")) == [(7, [0]), (2, [1])]
    assert columns_of(load(text, layout="rows")) == [(1, [0, 1])]


def test_columns_keep_their_numbers_when_an_empty_one_is_skipped():
    problem = load("1 3\n9 1 4\n2\n1 3\n")
    assert problem.plan(*problem.incumbent()).records == [{"column": 3, "cost": 4, "rows": [1]}]
    assert problem.reading.skipped == ({"what": "column 2", "why": "it covers no row"},)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (BY_ROWS[:-2], "line 9: the file ends after 2 of the 3 rows"),
        ("3 4\n5 6\n", "line 2: the file ends after 0 of the 3 rows"),
        (BY_ROWS.replace("4 2", "5 2"), "line 9: row 3 names column 5, but the columns are 1 to 4"),
        (BY_ROWS.replace("4 2", "2 2"), "line 9: row 3 names column 2 twice"),
        (BY_ROWS + "1\n", "line 11: the file goes on"),
        (BY_ROWS.replace("5 6", "5 -6"), "column 2 has a negative cost"),
        (BY_COLUMNS.replace("8 1 3", "8 1 4"), "line 5: column 4 names row 4"),
    ],
)
def test_a_bad_file_is_refused_with_its_line_and_cause(text, message):
    with pytest.raises(InputError, match=message):
        load(text)


@given(st.integers(0, 10**6), st.sampled_from(["best", "spread", "diverse"]))
def test_any_matrix_gets_its_lp_and_a_good_first_cover_or_is_called_infeasible(seed, pool):
    rng = np.random.default_rng(seed)
    problem = set_covering(rng.integers(0, 6, 12), rng.random((7, 12)) < 0.3, pool=pool)
    truth, result = optimum(problem.rows, problem.listed_columns()), Method(All(), 2).run(problem).result()
    if truth is None:
        assert result.status == Status.INFEASIBLE and problem.incumbent() is None
    else:
        assert result.lp_objective == pytest.approx(truth, abs=1e-6)
        assert max(line.lower_bound for line in result.trace) <= truth + 1e-6
        cost = problem.check(problem.plan(*problem.incumbent()))
        assert truth - 1e-6 <= cost <= optimum(problem.rows, problem.listed_columns(), integer=True) + 1


def test_past_the_deadline_the_search_stops_without_a_cover_and_the_incumbent_is_greedy():
    problem = set_covering(np.ones(2000), sparse.eye_array(2000))
    assert not search(Cover.empty(problem.listed_columns(), 2000), 10, -np.inf).any()
    with clock.until(-np.inf):
        assert problem.check(problem.plan(*problem.incumbent())) == 2000


def test_a_plan_leaves_out_redundant_columns():
    problem = load(BY_ROWS)
    assert [record["column"] for record in problem.plan(problem.listed_columns(), np.full(4, 2)).records] == [3]


def test_a_cover_is_proved_even_where_no_pair_of_rows_is_fractional(monkeypatch):
    monkeypatch.setattr(branching, "fractional_pairs", lambda *_: [])
    assert max(max(check_instance(BRANCHING_CASES[0], seed)) for seed in range(3)) > 1


def test_the_public_files_are_claimed_and_their_first_covers_are_near_the_listed_values(data):
    listed = references(data, "scp", "best_known")
    assert len(listed) == 6
    for path, _, value in listed:
        problem = SetCoveringType().load(source := Source.read(path))
        assert recognises(source)
        assert value <= problem.check(problem.plan(*problem.incumbent())) <= 1.02 * value, path
