import io
import re
import zipfile
from contextlib import suppress
from dataclasses import replace
from datetime import date, timedelta

import pytest
from hypothesis import given
from hypothesis import strategies as st

from colonnade.config.datasets import read_instance
from colonnade.errors import ConfigError, InputError
from colonnade.problems.crew import CrewSchedulingType, feed, layovers, recognises
from colonnade.problems.crew.service import Calendar
from colonnade.problems.detect import detect
from colonnade.source import Source
from tests.problems.crew.feeds import TABLES, edited, generated, links, load, zipped

DAY = [
    ("out", "08:00:00", "08:30:00"),
    ("back", "08:40:00", "09:10:00"),
    ("again", "10:00:00", "10:30:00"),
    ("natt-ø", "23:50:00", "24:20:00"),
]
LINKS = [("out", "back"), ("back", "again")]
FREQUENCIES = "trip_id,start_time,end_time,headway_secs\n"


def timetable(problem):
    instance = problem.instance
    times = (map(instance.time, each.tolist()) for each in (instance.departures, instance.arrivals))
    return list(zip(instance.trips, *times, strict=True))


def each_table(change):
    return {name: change(text) for name, text in TABLES.items()}


def continental(text):
    return re.sub(r"(\d)\.(\d)", r"\1,\2", text.replace(",", ";"))


@pytest.mark.parametrize(
    "source",
    [
        zipped(TABLES),
        *(zipped(TABLES, encoding) for encoding in ("utf-8-sig", "utf-16", "cp1252")),
        zipped({**TABLES, "trips": TABLES["trips"].encode("cp1252")}),
        zipped({**TABLES, "calendar": re.sub(r"(\d)\b", r"\1.0", TABLES["calendar"])}),
        zipped(TABLES, folder="export/gtfs/"),
        zipped({**TABLES, "__MACOSX/stop_times": "\0", "frequencies": ""}),
        zipped({name.upper(): text for name, text in TABLES.items()}),
        zipped(each_table(lambda text: text.replace("\n", "\r\n"))),
        zipped(each_table(lambda text: text.replace("\n", "\r").rstrip())),
        zipped(each_table(lambda text: "Winter timetable\n\n" + text.replace("\n", ",\n\n,,\n"))),
        zipped(each_table(lambda text: "sep=;\n" + continental(text))),
        zipped(each_table(lambda text: text.replace(",", "\t"))),
        zipped(each_table(lambda text: text.replace(",", " , "))),
        zipped(each_table(lambda text: re.sub(r"(2024)(\d\d)(\d\d)", r"\1-\2-\3", text).replace(":00,", ","))),
        zipped(edited("stops", "Torget, øst", 'Torget ""øst""\nplatform 1')),
    ],
)
def test_saved_feeds_read_as_the_clean_one(source):
    problem = load(source)
    assert (timetable(problem), links(problem), detect(source)) == (DAY, LINKS, "crew")


def test_a_named_encoding_reaches_every_table():
    tables = each_table(lambda text: text.replace("natt-ø", "深夜便"))
    tables = {name: re.sub("[øå]", "o", text) for name, text in tables.items()}
    assert load(replace(zipped(tables, "cp932"), encoding="cp932")).instance.trips[-1] == "深夜便"


def test_a_zip_of_other_files_is_not_claimed():
    assert not recognises(zipped({"orders": "1\n10\n5\n"}))


def test_a_folder_is_a_feed_too(tmp_path):
    for name, text in TABLES.items():
        (tmp_path / f"{name}.txt").write_text(text, encoding="utf-8")
    assert timetable(load(read_instance(tmp_path))) == DAY


def test_the_busiest_day_is_taken_with_a_notice_unless_one_is_given(caplog):
    assert timetable(load(date=20240105)) == DAY[:3]
    assert timetable(load(date="2024-02-03")) == DAY[3:]
    assert not caplog.text
    load()
    assert "busiest day, 2024-01-12 (4 trips)" in caplog.text
    with pytest.raises(InputError, match=r"no trip runs on 2024-01-06; the busiest day is problem.date=2024-01-12"):
        load(date=20240106)


def test_either_calendar_will_do():
    assert timetable(load({**TABLES, "calendar_dates": None}, date=20240105)) == DAY
    dates = "service_id,date,exception_type\nweek,20240301,1\nlate,20240302,1\n"
    assert timetable(load({**TABLES, "calendar": None, "calendar_dates": dates})) == DAY[:3]


@given(
    st.lists(
        st.tuples(
            st.lists(st.booleans(), min_size=7, max_size=7),
            st.integers(0, 20),
            st.integers(0, 30),
            st.dictionaries(st.integers(0, 40), st.booleans(), max_size=8),
            st.integers(1, 5),
        ),
        min_size=1,
        max_size=4,
    )
)
def test_the_busiest_day_is_that_of_a_day_by_day_count(services):
    days = [date(2024, 1, 1) + timedelta(offset) for offset in range(60)]
    weeks, dates = (TABLES[name].splitlines()[:1] for name in ("calendar", "calendar_dates"))
    totals = [0] * len(days)
    for name, (flags, first, length, exceptions, trips) in enumerate(services):
        weeks.append(f"{name},{','.join(str(int(flag)) for flag in flags)},{days[first]},{days[first + length]}")
        dates += [f"{name},{days[at]},{1 if added else 2}" for at, added in exceptions.items()]
        for at, day in enumerate(days):
            totals[at] += trips * exceptions.get(at, first <= at <= first + length and flags[day.weekday()])
    tables = {**TABLES, "calendar": "\n".join(weeks), "calendar_dates": "\n".join(dates)}
    busiest = Calendar(feed.Feed(zipped(tables))).busiest({str(at): each[-1] for at, each in enumerate(services)})
    assert busiest == (days[totals.index(max(totals))] if any(totals) else None)


@pytest.mark.parametrize(
    ("routes", "names"),
    [("01", ["out", "again"]), (["ｒｅｄ"], ["out", "back", "again"]), ([3, "02"], ["back", "natt-ø"])],
)
def test_routes_go_by_id_or_name(routes, names):
    assert load(routes=routes).instance.trips == names


def test_an_unknown_route_is_refused_with_the_known_ones():
    with pytest.raises(InputError, match=r"no route has the id or name '1' \(ids: 01, 02, 3\)"):
        load(routes=[1])


def test_frequencies_repeat_a_template_and_its_own_times_do_not_run():
    tables = {**TABLES, "frequencies": FREQUENCIES + "out,6:00:00,6:40:00,1200\nout,24:00:00,24:00:01,60\n"}
    assert [line for line in timetable(load(tables)) if line not in DAY[1:]] == [
        ("out@06:00:00", "06:00:00", "06:30:00"),
        ("out@06:20:00", "06:20:00", "06:50:00"),
        ("out@24:00:00", "24:00:00", "24:30:00"),
    ]


@pytest.mark.parametrize(
    ("rules", "expected"),
    [
        ({"min_layover": 10, "max_layover": 50}, LINKS),
        ({"min_layover": 10.5}, LINKS[1:]),
        ({"max_layover": 49}, LINKS[:1]),
        ({"radius": 112}, LINKS),
        ({"radius": 110}, LINKS[:1]),
    ],
)
def test_connection_rules_hold_to_their_edges(rules, expected):
    assert links(load(**rules)) == expected


def test_stops_without_coordinates_connect_only_by_station():
    assert links(load(edited("stops", "stop_lat,stop_lon", "x,y"))) == LINKS[:1]


@pytest.mark.parametrize(
    ("tables", "message"),
    [
        ({**TABLES, "stop_times": None}, "feed.zip: .* no stop_times.txt"),
        ({**TABLES, "trips": None}, "feed.zip: the feed has no trips.txt"),
        ({**TABLES, "calendar": None, "calendar_dates": None}, "neither calendar.txt nor"),
        ({**TABLES, "old/stop_times": "x"}, "several feeds"),
        (edited("trips", "service_id", "service"), "trips.txt, line 1: the header has no column service_id"),
        (edited("stops", "stop_name", "stop_id"), "stops.txt, line 1: two columns are named stop_id"),
        (edited("trips", "week,again", "week,out"), "trips.txt, line 4: trip 'out' is already on line 2"),
        (edited("trips", "01,week", "01,lost"), "trips.txt, line 2: trip 'out' has a service that no .* 2 of 4 trips"),
        (edited("trips", "3,late,natt-ø\n", ""), "stop_times.txt, line 9: trip 'natt-ø' is not in trips.txt"),
        (edited("trips", "02,week,back", '02,week,"back'), "trips.txt, line 3: a quotation mark is never closed"),
        (edited("stop_times", "24:20:00,24:20:00,A,2\n", "24:2"), "stop_times.txt, line 10: 2 fields"),
        ({**TABLES, "stop_times": TABLES["stop_times"].split("again,10:30")[0]}, "line 4: .* two stops.* cut short"),
        (edited("stop_times", "24:20", "00:20"), "line 10: .* arrives before it departs"),
        (edited("stop_times", "8:00:00", "8:00 PM"), "line 2: a time must be written HH:MM:SS"),
        (edited("stop_times", "7:55:00,8:00:00", ","), "line 2: .* no arrival_time or departure_time"),
        (edited("stop_times", "A2,7", "Z,7"), "line 5: stop 'Z' is not in stops.txt"),
        (edited("stop_times", "B2,0", "B2,7"), "line 6: line 5 gives trip 'back' the same stop_sequence"),
        (edited("stops", "60.3,10.0", "60,3,10,0"), "stops.txt, line 6: 7 fields, but the header has 5"),
        (edited("stops", "60.3", "603"), "stops.txt, line 6: stop_lat must lie between"),
        (edited("calendar_dates", "20240203", "03/02/2024"), "calendar_dates.txt, line 3: a date must be written"),
        (edited("calendar_dates", "20240203", "20240105"), "line 3: .* both added and removed"),
        (edited("calendar", "week,1", "week,yes"), "calendar.txt, line 2: monday must be a number"),
        ({**TABLES, "frequencies": FREQUENCIES + "out,6:00,7:00,0"}, "line 2: headway_secs must be at least 1"),
        ({**TABLES, "frequencies": FREQUENCIES + "out,23:00,1:00,60"}, "line 2: the period ends at 1:00"),
        ({**TABLES, "frequencies": FREQUENCIES + "out,6:00,7:00,60\nout,6:30,8:00,60"}, "line 3: the period overlaps"),
        ({**TABLES, "frequencies": FREQUENCIES + "out,0:00,999:00,1"}, "3,596,403 trips .* past the limit"),
    ],
)
def test_a_bad_feed_is_refused_with_its_file_line_and_cause(tables, message):
    with pytest.raises(InputError, match=message):
        load(tables)


ON_DEMAND = edited("stop_times", "stop_sequence\n", "stop_sequence,start_pickup_drop_off_window\n")["stop_times"]
ON_DEMAND = ON_DEMAND.split("natt-ø")[0] + "natt-ø,,,,1,20:00:00\nnatt-ø,,,,2,20:00:00\n"


@pytest.mark.parametrize(
    ("tables", "why"),
    [
        (edited("trips", "3,late", "3,lost"), "a service that no calendar defines"),
        (edited("stop_times", "natt-ø,24:20:00,24:20:00,A,2\n", ""), "fewer than two stops"),
        ({**TABLES, "stop_times": ON_DEMAND}, "on-demand windows in place of times"),
        ({**TABLES, "stop_times": ON_DEMAND.replace("drop_off", "dropoff")}, "on-demand windows in place of times"),
    ],
)
def test_an_odd_trip_is_skipped_counted_and_listed(tables, why, caplog):
    problem = load(tables, date=20240112)
    assert problem.instance.trips == ["out", "back", "again"]
    assert problem.reading.skipped == ({"what": "trip natt-ø", "why": f"it has {why}"},)
    assert f"skipped 1 trip (1 with {why})" in caplog.text


def test_on_demand_trips_are_skipped_however_many_they_are():
    names = [f"call{number}" for number in range(9)]
    trips = TABLES["trips"] + "".join(f"3,late,{name}\n" for name in names)
    times = ON_DEMAND + "".join(f"{name},,,A,{at},20:00:00\n" for name in names for at in (1, 2))
    problem = load({**TABLES, "trips": trips, "stop_times": times})
    assert (len(problem.instance.trips), len(problem.reading.skipped)) == (3, 10)


@pytest.mark.parametrize("column", ["arrival_time", "departure_time"])
def test_one_column_of_times_is_enough(column):
    times = f"trip_id,{column},stop_id,stop_sequence\nout,8:00:00,A,1\nout,8:30:00,B1,2\n"
    trips = "route_id,service_id,trip_id\n01,week,out\n"
    assert timetable(load({**TABLES, "trips": trips, "stop_times": times})) == DAY[:1]


def test_a_large_feed_may_lose_a_twentieth_of_its_trips_and_no_more():
    with zipfile.ZipFile(io.BytesIO(generated(lines=10, round_trips=10).data)) as archive:
        tables = {name.removesuffix(".txt"): archive.read(name).decode() for name in archive.namelist()}
    calls = tables["stop_times"].splitlines(keepends=True)
    assert len(load({**tables, "stop_times": "".join(calls[:-20])}).reading.skipped) == 10
    with pytest.raises(InputError, match="11 of 200 trips cannot be used"):
        load({**tables, "stop_times": "".join(calls[:-21])})


@given(st.sampled_from(sorted(TABLES)), st.integers(0, 400), st.integers(0, 30), st.binary(max_size=6))
def test_any_damage_to_a_table_gives_a_day_or_an_input_error(table, place, length, patch):
    content = TABLES[table].encode()
    with suppress(InputError):
        assert len(load({**TABLES, table: content[:place] + patch + content[place + length :]}).rows) > 0


def test_a_zip_that_is_cut_short_or_corrupt_is_refused():
    data = zipped(TABLES).data
    for damaged in (data[: len(data) // 2], data[:50] + bytes(8) + data[58:]):
        with pytest.raises(InputError, match="damaged, cut short"):
            load(Source("feed.zip", damaged))


@pytest.mark.parametrize(("module", "limit"), [(feed, "MAX_BYTES"), (layovers, "MAX_CONNECTIONS")])
def test_size_limits(monkeypatch, module, limit):
    monkeypatch.setattr(module, limit, 1)
    with pytest.raises(InputError, match="the limit of 1"):
        load()


@pytest.mark.parametrize(
    "settings",
    [
        {"date": "01/02/2024"},
        {"date": 20240230},
        {"routes": []},
        {"max_duty": 0},
        {"radius": float("nan")},
        {"min_layover": 100},
        {"crews": 0},
        {"costs": "connections"},
        {"costs": "random", "duties": "graph"},
    ],
)
def test_bad_settings_are_refused_by_key(settings):
    with pytest.raises(ConfigError, match=f"problem.{next(iter(settings))}"):
        CrewSchedulingType(**settings)


@pytest.mark.parametrize(
    ("name", "settings", "trips"),
    [
        ("jp_unobus.zip", {}, 327),
        ("jp_unobus.zip", {"date": 20190429}, 283),
        ("jp_nagai_bus.zip", {"date": 20190426}, 196),
        ("au_cairns.zip", {}, 622 + 14),
        ("no_atb_region_nord", {}, 832),
        ("sample-feed-1.zip", {"routes": "STBA"}, 32),
        ("gh_accra.zip", {"max_layover": 5}, 53_290),
    ],
)
def test_every_public_feed_opens(data, name, settings, trips):
    assert len(load(read_instance(data / "gtfs" / name), **settings).rows) == trips
