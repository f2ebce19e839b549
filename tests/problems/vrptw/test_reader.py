from contextlib import suppress

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from colonnade.errors import InputError
from colonnade.problems.vrptw import recognises
from colonnade.source import Source
from tests.problems.vrptw.samples import explicit, section, solomon, solve
from tests.problems.vrptw.samples import load as load_with

NODES = [(0, 0, 0, 0, 1200, 0), (1.5, 2, 10, 5, 50, 10), (-3, 1, 20, 0, 60, 10), (4, 4, 30, 20, 70, 10)]
SOLOMON = solomon(NODES)
VRPLIB = (
    "NAME : sample\nTYPE : VRPTW\nDIMENSION : 4\nVEHICLES : 3\nCAPACITY : 100\nSERVICE_TIME : 10\n"
    "EDGE_WEIGHT_TYPE : EUC_2D\n"
    + section("NODE_COORD", [node[:2] for node in NODES])
    + section("DEMAND", [node[2:3] for node in NODES])
    + section("TIME_WINDOW", [node[3:5] for node in NODES])
    + "DEPOT_SECTION\n1\n-1\nEOF\n"
)
MATRIX = explicit([[9, 1.25, 2], [3, 9, 4], [5, 6, 9]], [0, 1, 1], [(0, 50)] * 3, 2, 5)


def load(text, rounding="auto", **keys):
    return load_with(text, rounding=rounding, **keys)


def cvrp(kind, points):
    head = f"TYPE : CVRP\nDIMENSION : {len(points)}\nCAPACITY : 9\nEDGE_WEIGHT_TYPE : {kind}\n"
    return head + section("NODE_COORD", points) + section("DEMAND", [(0,), *[(4,)] * (len(points) - 1)]) + "EOF\n"


def digest(text, **settings):
    i = load(text, **settings).instance
    return [array.tolist() for array in (i.distances, i.demands, i.ready, i.due, i.service)], i.capacity, i.vehicles


def test_a_solomon_file_is_read_with_its_decimals():
    (distances, *columns), capacity, vehicles = digest(SOLOMON)
    assert distances[0] == [0, 2.5, 3.1, 5.6]
    assert columns == [[node[at] for node in NODES] for at in range(2, 6)]
    assert (capacity, vehicles) == (100, 3)


@pytest.mark.parametrize(
    ("rounding", "distances", "step"), [("round", [0, 3, 3, 6], 1), ("exact", [0, 2.5, 10**0.5, 32**0.5], 0)]
)
def test_rounding_conventions(rounding, distances, step):
    problem = load(SOLOMON, rounding=rounding)
    assert problem.instance.distances[0] == pytest.approx(distances)
    assert problem.objective_step == step


@pytest.mark.parametrize("text", [SOLOMON, VRPLIB], ids=["solomon", "vrplib"])
@pytest.mark.parametrize(
    "save",
    [
        str.encode,
        lambda text: text.encode("utf-8-sig"),
        lambda text: text.replace("\n", "\r\n").encode("utf-16"),
        lambda text: text.replace("sample", "Tournée").replace("\n", "\r").encode("cp1252"),
        lambda text: "Monday's deliveries\n\n" + text.replace("\n", " \n\n").replace(" ", "\t"),
        lambda text: text.replace("1.5", "1,5").replace(" ", ";"),
        lambda text: text.lower().rstrip(),
        lambda text: text.replace(" : ", " "),
        lambda text: text.replace(" : ", "="),
    ],
)
def test_files_as_people_save_them(text, save):
    saved = save(text)
    assert recognises(Source("x", saved if isinstance(saved, bytes) else saved.encode()))
    assert digest(saved) == digest(SOLOMON)


def test_a_solomon_table_saved_with_commas():
    assert digest(SOLOMON.replace(" ", ",")) == digest(SOLOMON)


def test_vrplib_nodes_go_by_their_numbers_and_any_may_be_the_depot():
    assert digest(VRPLIB.replace("2 10\n3 20\n", "3 20\n2 10\n")) == digest(SOLOMON)
    moved = load(VRPLIB.replace("1 0\n2 10\n", "1 10\n2 0\n").replace("1\n-1", "2\n-1"), customers=2)
    assert moved.rows.names == ["customer 1", "customer 3", "the fleet"]
    assert moved.instance.service.tolist() == [0, 10, 10]
    assert moved.instance.distances[0].tolist() == [0, 2.5, 4.6]


def test_explicit_distances_stand_as_given():
    problem = load(MATRIX)
    assert problem.instance.distances.tolist() == [[0, 1.25, 2], [3, 0, 4], [5, 6, 0]]
    assert problem.objective_step == 0.01


@pytest.mark.parametrize(
    ("form", "numbers"),
    [
        ("LOWER_ROW", "1 2 4 3 5 6"),
        ("UPPER_COL", "1\n2 4\n3 5 6"),
        ("UPPER_ROW", "1 2 3\n4 5\n6"),
        ("LOWER_COL", "1 2 3 4\n5 6"),
        ("LOWER_DIAG_ROW", "0 1 0 2 4 0 3 5 6 0"),
        ("UPPER_DIAG_COL", "0 1 0 2 4 0 3 5 6 0"),
        ("UPPER_DIAG_ROW", "0 1 2 3 0 4 5 0 6 0"),
        ("LOWER_DIAG_COL", "9999 1 2 3 9999 4 5 9999 6 9999"),
    ],
)
def test_every_triangular_form_of_a_matrix(form, numbers):
    text = explicit([[numbers]], [0, 1, 1, 1], None, 3, 5).replace("FULL_MATRIX", form)
    assert load(text).instance.distances.tolist() == [[0, 1, 2, 3], [1, 0, 4, 5], [2, 4, 0, 6], [3, 5, 6, 0]]


@pytest.mark.parametrize(
    ("kind", "distance"),
    [
        ("EUC_2D", 36),
        ("FLOOR_2D", 35),
        ("FLOOR_2D\nSCALE : 10", 35.8),
        ("CEIL_2D", 36),
        ("EXACT_2D", 1282**0.5),
        ("MAN_2D", 50),
        ("MAX_2D", 29),
        ("ATT", 12),
    ],
)
def test_a_file_without_windows_follows_tsplib(kind, distance):
    problem = load(cvrp(kind, [(0, 0), (29, 21)]))
    assert solve(problem).lp_objective == pytest.approx(2 * distance)
    assert "without time windows; no limit on the fleet" in problem.reading.summary


def test_geo_gives_the_distances_published_for_burma14():
    text = cvrp("GEO", [(16.47, 96.10), (16.47, 94.44), (20.09, 92.54), (22.39, 93.37)])
    assert load(text).instance.distances[0].tolist() == [0, 153, 510, 706]


@pytest.mark.parametrize(
    ("latitude", "as_decimal", "as_minutes"), [(-3.75, 418, 474), (3.6, 401, 446), (3.255, 363, 382)]
)
def test_geo_coordinates_that_look_decimal_are_refused_until_a_key_says_how_to_read_them(
    latitude, as_decimal, as_minutes
):
    text = cvrp("GEO", [(0, 30), (latitude, 30)])  # a degree of latitude is 111.32 km
    with pytest.raises(InputError, match=r"line 7: .*problem\.degrees=decimal or problem\.degrees=minutes"):
        load(text)
    assert load(text, degrees="decimal").instance.distances[0, 1] == as_decimal
    assert load(text, degrees="minutes").instance.distances[0, 1] == as_minutes


def test_the_key_for_degrees_is_not_ignored_in_another_file():
    with pytest.raises(InputError, match=r"problem\.degrees applies only"):
        load(VRPLIB, degrees="decimal")


def test_a_rounding_that_differs_from_the_files_is_announced(caplog):
    load(VRPLIB.replace("EUC_2D", "FLOOR_2D\nSCALE : 10"), rounding="trunc1")
    assert not caplog.text
    assert load(VRPLIB.replace("EUC_2D", "CEIL_2D"), rounding="trunc1").objective_step == 0.1
    assert "problem.rounding=trunc1; the file wants them rounded up" in caplog.text


TOWN = [(52.51, 13.41), (52.54, 13.45), (52.48, 13.37), (52.52, 13.33)]


@pytest.mark.parametrize(
    "text",
    [
        cvrp("EUC_2D", TOWN),
        cvrp("EUC_2D", [*TOWN, *((x + 30, y) for x, y in TOWN)]),
        solomon([(x, y, 0, 0, 99, 0) for x, y in TOWN]),
    ],
    ids=["one town", "two towns", "solomon"],
)
def test_small_coordinates_are_not_rounded_unless_asked_and_never_unnoticed(text, caplog):
    assert load(text).instance.distances[0, 1] == pytest.approx(0.05)
    assert "so they are not rounded" in caplog.text
    assert load(text, rounding="trunc1").instance.distances[0, 1] == 0
    assert "Set problem.rounding=exact" in caplog.text


def test_small_whole_coordinates_keep_tsplibs_rounding_with_a_notice(caplog):
    assert load(cvrp("EUC_2D", [(0, 0), (1, 1), (2, 0)])).instance.distances[0].tolist() == [0, 1, 2]
    assert "Set problem.rounding=exact" in caplog.text


@pytest.mark.parametrize("epoch", [1_800_000_000, 1_800_000_000_000])
def test_times_since_1970_give_the_same_lp(epoch):
    later = [(*node[:3], node[3] + epoch, node[4] + epoch, node[5]) for node in NODES]
    assert solve(load(solomon(later))).lp_objective == pytest.approx(solve(load(SOLOMON)).lp_objective)


@pytest.mark.parametrize("huge", ["99999", "1e9", "2147483647", "9223372036854775807", "1.79e308", "INF"])
def test_a_huge_distance_is_no_arc_and_a_huge_due_time_no_deadline(huge):
    ring = [[0, 2, huge], [huge, 0, 3], [4, huge, 0]]
    problem = load(explicit(ring, [0, 1, 1], [(0, huge), (0, 5), (0, huge)], 2, 5))
    assert solve(problem).lp_objective == pytest.approx(9)
    assert "taken as no arc: 3" in problem.reading.summary
    assert solve(load(explicit(ring, [0, 3, 3], None, 2, 5))).status.value == "infeasible"


def test_a_long_distance_among_others_is_an_arc():
    for far, near in ((10000, 3000), (123456, 1), (10000, 1)):
        assert load(explicit([[0, far], [near, 0]], [0, 1], None, 1, 5)).instance.distances[0, 1] == far


@settings(max_examples=80)
@given(st.sampled_from([SOLOMON, VRPLIB, MATRIX, cvrp("GEO", TOWN)]), st.data())
def test_any_damage_gives_an_instance_or_a_refusal(text, data):
    words = st.sampled_from([b"inf", b"1e308", b"-1", b"0", b"\n", b" ", b":", b"EOF", b"SCALE : 0\n", b"9" * 20])
    damaged = text.encode()
    for _ in range(data.draw(st.integers(1, 3))):
        at, size = data.draw(st.integers(0, len(damaged))), data.draw(st.integers(0, 4))
        damaged = damaged[:at] + data.draw(words | st.binary(max_size=3)) + damaged[at + size :]
    with suppress(InputError):
        recognises(Source("x", damaged))
    try:
        instance = load(damaged).instance
    except InputError:
        return
    assert np.all(instance.distances >= 0)


@pytest.mark.parametrize(
    ("text", "line", "cause"),
    [
        (SOLOMON[:-7], 12, "expected 7 numbers"),
        (SOLOMON[:-2], 12, "seems cut short"),
        (solomon(NODES[:1]), 9, "ends before the first customer"),
        (SOLOMON.replace("3 100", "3"), 5, "the number of vehicles and their capacity"),
        (SOLOMON.replace("3 100", "0 100"), 5, "vehicles must be at least 1"),
        (SOLOMON.replace("3 100", "3 0"), 5, "capacity must be positive"),
        (SOLOMON.replace("3 100", "3 1e14"), 5, "past the limit"),
        (SOLOMON.replace("XCOORD. YCOORD. DEMAND", "DEMAND XCOORD. YCOORD."), 9, "expected the heading"),
        (SOLOMON.replace("1200", "1,200"), 9, "decimal mark or a thousands separator"),
        (SOLOMON.replace("1.5", "1").replace("1200", "1.200"), 9, "write 1200 or 1.2000"),
        (SOLOMON.replace(" 20 0", " nan 0"), 11, "the demand must be a number"),
        (SOLOMON.replace(" 20 0", " -20 0"), 11, "the demand must be at least 0"),
        (SOLOMON.replace("\n3 4", "\n2 4"), 12, "node 2 is on line 11 already"),
        (solomon(NODES[1:]), 9, "the first node is the depot"),
        (solomon(NODES[:1] * 3002), 3010, "more customers than the limit of 3,000"),
        (VRPLIB.replace(": 4", ": 4000000000"), 3, "past the limit of 3,001"),
        (VRPLIB.replace(": 4", ": 5"), 12, "ends after 4 of the 5 nodes"),
        (VRPLIB.replace(": 4", ": 3"), 12, "node 4 is past the DIMENSION"),
        (VRPLIB.replace("3 20\n", "2 20\n"), 16, "node 2 is listed twice"),
        (VRPLIB.replace("3 0 60", "3 0"), 21, "expected a node, the ready time and the due time"),
        (VRPLIB[: VRPLIB.index("70\nDEPOT")], 22, "expected a node, the ready time"),
        (VRPLIB.replace("TYPE : VRPTW", "DISTANCE 200"), 2, "not 'DISTANCE 200'"),
        ("Longest route 200\n" + VRPLIB, 1, "put # before it"),
        ("Open routes: yes\n" + VRPLIB, 1, "put # before it"),
        ("OPEN_ROUTES\n" + VRPLIB, 1, "'OPEN_ROUTES' is not supported"),
        (VRPLIB.replace("EOF", "DISPLAY_DATA_SECTION\n1 0 0\nDISTANCE 200"), 28, "not 'DISTANCE 200'"),
        (VRPLIB + "DISTANCE : 200", 27, "stands after EOF"),
        (SOLOMON.replace("CUSTOMER", "DISTANCE 200"), 7, "not 'DISTANCE 200'"),
        (VRPLIB[: VRPLIB.index("TIME_W")] + "EOF", 18, "without a TIME_WINDOW_SECTION"),
        (VRPLIB.replace("CAPACITY : 100\n", ""), 25, "without giving CAPACITY"),
        (VRPLIB.replace("VEHICLES", "CAPACITY"), 5, "CAPACITY is given twice"),
        (VRPLIB.replace("VEHICLES", "DISTANCE"), 4, "'DISTANCE' is not supported"),
        (VRPLIB.replace("DEPOT_S", "PRIZE_SECTION\nDEPOT_S"), 23, "'PRIZE_SECTION' is not supported"),
        (VRPLIB.replace("VRPTW", "PDPTW"), 2, "TYPE must be one of"),
        (VRPLIB.replace("EUC_2D", "XRAY1"), 7, "EDGE_WEIGHT_TYPE must be one of"),
        (VRPLIB.replace("1\n-1", "1\n2\n-1"), 23, "one depot, not 2"),
        (MATRIX.replace("5 6 9", "5 6"), 10, "has 9 distances, not 8"),
    ],
    ids=lambda value: value if isinstance(value, str) and "\n" not in value else "",
)
def test_a_faulty_file_is_refused_with_its_line_and_cause(text, line, cause):
    with pytest.raises(InputError) as refusal:
        load(text)
    assert (refusal.value.file, refusal.value.line) == ("sample.txt", line)
    assert cause in refusal.value.cause


def test_eof_is_optional_and_a_file_cut_short_never_passes_unnoticed(caplog):
    text = VRPLIB.replace("DEPOT_SECTION\n1\n-1\nEOF\n", "")
    assert digest(text) == digest(VRPLIB) and not caplog.text
    for size in range(len(text) - len("70\n") + 1):
        with pytest.raises(InputError):
            load(text[:size])
    load(text.removesuffix("0\n"))
    assert "its last number may be cut short" in caplog.text


def test_more_customers_than_the_file_has_are_refused():
    with pytest.raises(InputError, match="customers is 4, but the file has 3"):
        load(SOLOMON, customers=4)


def test_a_few_far_points_in_the_unit_square_are_not_rounded():
    points = [(0.0, 0.0), (0.91, 0.0), (0.0, 0.92), (0.91, 0.92)]
    text = solomon([(x, y, min(at, 1), 0, 99, 0) for at, (x, y) in enumerate(points)])
    assert load(text, rounding="auto").instance.distances[0, 1] == pytest.approx(0.91)


def test_nodes_may_count_from_0():
    sections = "NODE_COORD_SECTION\n0 0 0\n1 30 40\n2 0 70\nDEMAND_SECTION\n0 4\n1 0\n2 5\nDEPOT_SECTION\n1\n-1\n"
    instance = load(f"TYPE: VRP\nDIMENSION: 3\nCAPACITY: 9\n{sections}", rounding="auto").instance
    assert (instance.numbers.tolist(), instance.demands.tolist()) == ([1, 0, 2], [0, 4, 5])
    assert instance.distances[0].tolist() == [0, 50, 42]
