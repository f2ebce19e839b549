"""A small feed to edit. Places A, B and C are kilometres apart; A2 is 110 m from A, and B1 and B2 share a station."""

import io
import zipfile

import numpy as np

from colonnade.problems.crew import CrewSchedulingType
from colonnade.source import Source

TABLES = {
    "agency": "agency_name,agency_timezone\nBuses,Europe/Oslo\n",
    "routes": "route_id,route_short_name,route_long_name\n01,Red,A to B\n02,Red,B to A\n3,Blå,Night\n",
    "calendar": (
        "service_id,monday,tuesday,wednesday,thursday,friday,saturday,sunday,start_date,end_date\n"
        "week,1,1,1,1,1,0,0,20240101,20240131\n"
        "late,0,0,0,0,1,0,0,20240101,20240131\n"
    ),
    "calendar_dates": "service_id,date,exception_type\nlate,20240105,2\nlate,20240203,1\n",
    "stops": (
        "stop_id,stop_name,stop_lat,stop_lon,parent_station\n"
        'A,"Torget, øst",60.0,10.0,\nA2,Torget,60.001,10.0,\nB1,B,60.1,10.0,B\nB2,B,60.105,10.0,B\nC,C,60.3,10.0,\n'
    ),
    "trips": "route_id,service_id,trip_id\n01,week,out\n02,week,back\n01,week,again\n3,late,natt-ø\n",
    "stop_times": (
        "trip_id,arrival_time,departure_time,stop_id,stop_sequence\n"
        "out,7:55:00,8:00:00,A,1\nout,,,C,2\nout,08:30:00,08:32:00,B1,10\n"
        "back,09:10:00,09:10:00,A2,7\nback,08:40:00,,B2,0\n"
        "again,10:00:00,10:00:00,A,1\nagain,10:30:00,10:30:00,B1,2\n"
        "natt-ø,23:50:00,23:50:00,C,1\nnatt-ø,24:20:00,24:20:00,A,2\n"
    ),
}


def zipped(tables, encoding="utf-8", folder=""):
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, text in tables.items():
            if text is not None:
                archive.writestr(f"{folder}{name}.txt", text if isinstance(text, bytes) else text.encode(encoding))
    return Source("feed.zip", buffer.getvalue())


def generated(seed=0, **parameters):
    return Source("generated.zip", CrewSchedulingType().generate(np.random.default_rng(seed), **parameters))


def links(problem):
    names, (starts, heads, _) = problem.instance.trips, problem.instance.connections.arcs()
    return [(name, names[head]) for at, name in enumerate(names) for head in heads[starts[at] : starts[at + 1]]]


def edited(table, old, new):
    assert old in TABLES[table]
    return {**TABLES, table: TABLES[table].replace(old, new)}


def load(tables=TABLES, **settings):
    return CrewSchedulingType(**settings).load(tables if isinstance(tables, Source) else zipped(tables))
