"""Which trips may share a duty: modes and agencies, fillers in stops.txt, and trips that take no time."""

from functools import cache
from itertools import permutations

import numpy as np
import pytest

from colonnade.cg.integer import Exact
from colonnade.cg.method import Method
from colonnade.errors import InputError
from colonnade.problems.crew.instance import clock_time
from colonnade.selectors.heuristics import All
from tests.problems.crew.feeds import TABLES, links, load

TOWN = {"A": "48.11,11.52,", "B": "48.15,11.57,", "C": "48.19,11.61,", "D": "48.23,11.66,"}
BY_B = {"in": ("A", 480, "B", 510), "on": ("B", 520, "D", 550)}
FROM_B_TO_C = {"in": ("A", 480, "B", 510), "on": ("C", 520, "D", 550)}


def feed(trips, stops=TOWN, routes=None):
    """Each trip is its origin, its minute of departure, its destination and its minute of arrival, on its own route."""
    calls = [
        f"{name},{clock_time(60 * trip[at + 1])},{clock_time(60 * trip[at + 1])},{trip[at]},{at}"
        for name, trip in trips.items()
        for at in (0, 2)
    ]
    tables = {
        "routes": routes and ["route_id,agency_id,route_type", *routes],
        "stops": ["stop_id,stop_lat,stop_lon,parent_station", *(f"{name},{rest}" for name, rest in stops.items())],
        "trips": ["route_id,service_id,trip_id", *(f"{name},week,{name}" for name in trips)],
        "stop_times": ["trip_id,arrival_time,departure_time,stop_id,stop_sequence", *calls],
    }
    return {"calendar": TABLES["calendar"]} | {name: rows and "\n".join(rows) for name, rows in tables.items()}


def joined(tables, **keys):
    """Whether the two trips can share a duty, by the graph and by the rule that checks plans."""
    problem = load(tables, **keys)
    assert bool(links(problem)) == (problem.instance.connections.cost(0, 1) is not None)
    return bool(links(problem))


@pytest.mark.parametrize(
    ("routes", "needed"),
    [
        (["in,X,3", "on,X,0"], ["mix_modes"]),
        (["in,X,700", "on,X,1000"], ["mix_modes"]),
        (["in,X,3", "on,Y,3"], ["mix_agencies"]),
        (["in,X,2", "on,Y,3"], ["mix_modes", "mix_agencies"]),
        (["in,X,3", "on,X,704"], []),
        (["in,X,3.0", "on,,3"], []),
    ],
)
def test_a_duty_keeps_to_one_mode_and_agency_unless_keys_allow_more(routes, needed):
    tables = feed(BY_B, routes=routes)
    assert joined(tables, **dict.fromkeys(needed, True))
    for missing in needed:
        assert not joined(tables, **{key: key != missing for key in needed})


@pytest.mark.parametrize(("row", "key"), [("on,X,", "mix_modes"), ("on,,3", "mix_agencies")])
def test_a_route_is_refused_if_it_alone_does_not_give_its_mode_or_its_agency_among_several(row, key):
    tables = feed(BY_B, routes=["in,X,3", row]) | {"agency": "agency_id,agency_name\nX,Buses\nY,Coaches\n"}
    with pytest.raises(InputError, match=rf"routes.txt, line 3: route 'on' has no .*problem\.{key}=true"):
        load(tables)
    assert joined(tables, **{key: True})


@pytest.mark.parametrize(
    ("stops", "expected"),
    [
        ({"B": "48.15,11.57,NULL", "C": "48.19,11.61,NULL"}, False),
        ({"B": "48.15,11.57,-", "C": "48.155,11.57,-"}, False),
        ({"B": ",,-1", "C": ",,-1"}, False),
        ({"B": ",,<NA>", "C": ",,<NA>"}, False),
        ({"B": "48.15,11.57,undefined", "C": "48.155,11.57,undefined"}, False),
        ({"B": "48.15,11.57,to be filled", "C": "48.19,11.61,to be filled"}, False),
        ({"B": "48.15,11.57,0", "C": "48.19,11.61,0", "0": "48.3,11.3,"}, False),
        ({"B": "48.15,11.57,Hbf", "C": "48.155,11.57,Hbf"}, True),
        ({"B": ",,Hbf", "C": ",,Hbf"}, True),
        ({"B": "48.15,11.57,0", "C": "48.155,11.57,0", "0": "48.15,11.57,"}, True),
        ({"B": "48.15,11.57,Airport", "C": "48.17,11.57,Airport", "Airport": "48.16,11.57,"}, True),
    ],
)
def test_a_parent_station_joins_stops_unless_it_is_a_filler(stops, expected):
    assert joined(feed(FROM_B_TO_C, TOWN | stops)) == expected


@pytest.mark.parametrize(
    ("position", "expected"),
    [("0,0", False), ("-1,-1", False), ("89.9999,99.9999", False), ("48,11", False), ("48.17,11.59", True)],
)
def test_a_shared_position_joins_stops_unless_it_is_a_filler(position, expected):
    tables = feed(FROM_B_TO_C, TOWN | dict.fromkeys("BC", f"{position},"))
    assert joined(tables) == expected
    assert ("taken as unknown: position" in load(tables).reading.summary) != expected


@pytest.mark.parametrize("position", ["NaN,NaN", "NULL,-", "999,-999"])
def test_a_word_for_no_value_is_an_unknown_position(position):
    assert not joined(feed(FROM_B_TO_C, TOWN | dict.fromkeys("BC", f"{position},")))


def test_one_position_for_all_stops_is_a_filler_and_a_distant_terminal_is_none():
    assert not joined(feed(FROM_B_TO_C, dict.fromkeys(TOWN, "48.14,11.58,")))
    coaches = {"in": ("A", 60, "B", 510), "on": ("C", 520, "D", 970)}
    assert joined(feed(coaches, TOWN | dict.fromkeys("BC", "52.51,13.28,")))


def fewest_duties(trips):
    """Tries every order of the trips, and starts a new duty wherever one does not connect to the next."""

    @cache
    def least(last, left):
        def begins_duty(trip):
            return last is None or trips[last][2] != trips[trip][0] or not 0 <= trips[trip][1] - trips[last][3] <= 90

        return min((begins_duty(trip) + least(trip, left - {trip}) for trip in left), default=0)

    return least(None, frozenset(range(len(trips))))


def solved(trips, names):
    problem = load(feed(dict(zip(names, trips, strict=True))), min_layover=0, duties="enumerated")
    return Method(All(), 50, integer=Exact()).run(problem).outcome().solution.objective


def test_a_chain_of_trips_that_take_no_time_is_one_duty_under_any_names():
    trips = [("A", 480, "B", 480), ("B", 480, "B", 480), ("B", 480, "C", 480)]
    assert {solved(trips, names) for names in permutations("xyz")} == {1}


def test_trips_that_take_no_time_give_the_true_optimum_or_a_refusal_under_any_names():
    refused = 0
    for seed in range(25):
        rng = np.random.default_rng(seed)
        times = [(450, 470), *[(480, 480)] * 3, (480, 500), (490, 510)]
        trips = [(rng.choice(list("ABC")), start, rng.choice(list("ABC")), end) for start, end in times]
        answers = set()
        for names in ("uvwxyz", "zyxwvu"):
            try:
                answers.add(solved(trips, names))
            except InputError as refusal:
                assert "take no time at 08:00:00" in refusal.cause and "problem.min_layover" in refusal.cause
                answers.add(None)
        assert answers in ({None}, {fewest_duties(trips)})
        refused += answers == {None}
    assert 0 < refused < 10
