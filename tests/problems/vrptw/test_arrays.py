import pickle

import numpy as np
import pytest

from colonnade.errors import ConfigError
from colonnade.problems.vrptw import VehicleRoutingType
from colonnade.problems.vrptw.arrays import routing
from tests.problems.vrptw.samples import generated, load, solve

LINE = {"demands": [0, 2, 2, 2], "capacity": 4, "coordinates": [(0, 0), (1.26, 0), (2.26, 0), (-3, 0)]}


def test_arrays_give_the_problem_that_the_file_gives():
    read = load(generated(0, customers=10))
    i = read.instance
    common = {"windows": np.column_stack((i.ready, i.due)), "service": 10, "vehicles": np.int64(i.vehicles)}
    for places in ({"coordinates": i.coordinates, "rounding": "trunc1"}, {"distances": i.distances}):
        problem = pickle.loads(pickle.dumps(routing(i.demands, i.capacity, **common, **places)))
        assert solve(problem).lp_objective == pytest.approx(solve(read).lp_objective)
        assert repr(problem) == f"<VehicleRouting: 10 customers, time windows, {i.vehicles} vehicles of capacity 200>"


def test_keys_reach_a_problem_in_memory_and_its_keywords_win():
    assert solve(routing(**LINE)).lp_objective == pytest.approx(10.52)
    keys = VehicleRoutingType(rounding="round", customers=2)
    assert solve(routing(**LINE).configured(keys)).lp_objective == pytest.approx(4)
    assert solve(routing(**LINE, rounding="trunc1").configured(keys)).lp_objective == pytest.approx(4.4)


def test_the_fleet_comes_from_the_keyword_or_else_from_the_key():
    keys = VehicleRoutingType(vehicles=1)
    fleets = [routing(**LINE, vehicles=own).configured(keys).instance.vehicles for own in (None, 2, "free")]
    assert fleets == [1, 2, 4]
    assert solve(routing(**LINE).configured(keys)).status == "infeasible"


def test_no_finite_distance_is_taken_for_a_missing_arc():
    problem = routing([0, 1, 1], 1, distances=[[0, 1, 99999], [1, 0, 1], [1, 1, 0]])
    assert solve(problem).lp_objective == pytest.approx(100_002)


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        ({"demands": [2, 2, 2, 2]}, "node 0 is the depot"),
        ({"demands": [0, 2, 2]}, r"coordinates must have the shape \(3, 2\)"),
        ({"demands": [0, 2, np.nan, 2]}, "demands must be from 0"),
        ({"capacity": 0}, "capacity must be positive"),
        ({"coordinates": None}, "needs coordinates or distances"),
        ({"windows": [(0, 1), (2,)]}, "ragged"),
        ({"vehicles": 1.5}, "vehicles must be a whole number"),
        ({"customers": 4}, "at most 3"),
        ({"distances": np.ones((4, 4)), "rounding": "round"}, "applies to coordinates"),
        ({"roundin": "round"}, "did you mean rounding"),
    ],
)
def test_a_wrong_argument_is_refused_by_name(change, cause):
    with pytest.raises(ConfigError, match=cause):
        routing(**LINE | change)
