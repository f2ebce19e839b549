"""The tree on generated timetables, against HiGHS over all duties.

Few timetables have a fractional LP. These do: a long day with short layovers and no spare crew, or random costs.
"""

import pytest

from tests.cg.tree.proofs import METHODS, check_proof
from tests.problems.crew.case import all_duties
from tests.problems.crew.feeds import generated, load
from tests.truth import optimum

NETWORK = (
    {"shape": "network", "lines": 4, "round_trips": 9, "hours": 17},
    {"max_duty": 330, "max_layover": 40, "radius": 1e5},
)
LONG_DAY = {"lines": 6, "round_trips": 12, "hours": 20}, {"max_duty": 300, "max_layover": 45}
TWO_LINES = {"lines": 2, "round_trips": 10, "hours": 15}, {"max_duty": 400, "max_layover": 150}


@pytest.mark.parametrize(
    ("timetable", "seed", "keys", "method"),
    [
        (NETWORK, 5, {"crews": 16}, 3),
        (LONG_DAY, 3, {"crews": 32}, 1),
        (LONG_DAY, 4, {"crews": 31}, 0),
        (LONG_DAY, 10, {}, 2),
        (TWO_LINES, 1, {"costs": "random"}, 2),
    ],
)
def test_the_tree_proves_the_optimum_of_a_timetable_with_a_fractional_lp(timetable, seed, keys, method):
    parameters, rules = timetable
    problem = load(generated(seed, **parameters), pool="diverse", **rules, **keys)
    duties = all_duties(problem)
    truth = optimum(problem.rows, duties, integer=True)
    assert optimum(problem.rows, duties) < truth - 0.1
    assert check_proof(problem, truth, METHODS[method]) > 1
