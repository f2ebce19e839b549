"""The tree on generated timetables, against HiGHS over all duties.

Few timetables have a fractional LP. These do: a long day with short layovers and no spare crew, or random costs.
"""

import math

import pytest

from tests.cg.tree.proofs import METHODS, check_proof
from tests.problems.crew.case import all_duties
from tests.problems.crew.feeds import generated, load
from tests.truth import optimum

LONG_DAY = {"lines": 6, "round_trips": 12, "hours": 20}, {"max_duty": 300, "max_layover": 45}
TWO_LINES = {"lines": 2, "round_trips": 10, "hours": 15}, {"max_duty": 400, "max_layover": 150}


@pytest.mark.parametrize(
    ("timetable", "seed", "keys", "method"),
    [
        (LONG_DAY, 4, {"crews": 31}, 3),
        (LONG_DAY, 10, {}, 1),
        (TWO_LINES, 1, {"costs": "random"}, 0),
    ],
)
def test_the_tree_proves_the_optimum_of_a_timetable_with_a_fractional_lp(timetable, seed, keys, method):
    parameters, rules = timetable
    problem = load(generated(seed, **parameters), pool="diverse", **rules, **keys)
    duties = all_duties(problem)
    relaxed = optimum(problem.rows, duties)
    # With unit costs, a checked plan that meets the rounded LP is optimal, and HiGHS would be slow to find one.
    truth = optimum(problem.rows, duties, integer=True) if keys else math.ceil(relaxed)
    assert relaxed < truth - 0.1
    assert check_proof(problem, truth, METHODS[method]) > 1
