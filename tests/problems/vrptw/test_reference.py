"""Against the public instances and their published values."""

import numpy as np
import pytest
import vrplib

from colonnade.cg.problem import Plan
from colonnade.cg.result import Status
from colonnade.problems.vrptw import VehicleRoutingType, reader
from colonnade.problems.vrptw.raw import DataOptions
from colonnade.source import Source
from tests.problems.vrptw.samples import solve
from tests.truth import references


def opened(path, **settings):
    return VehicleRoutingType(start="heuristic", **settings).load(Source.read(path))


def best_known(data, variant):
    return {path: value for path, own, value in references(data, "vrptw", "best_known") if own == variant}


def test_every_file_reads_as_vrplib_reads_it(data):
    paths = [path for path in data.glob("vrptw/*/*") if path.suffix != ".sol"]
    assert len(paths) >= 73
    for path in paths:
        ours = reader.read(Source.read(path), DataOptions())
        theirs = vrplib.read_instance(path, "solomon" if path.suffix == ".txt" else "vrplib", False)
        fleet = theirs.get("vehicles") or int(path.stem.partition("-k")[2])  # the name repeats the comment
        assert (ours.capacity, ours.vehicles) == (theirs["capacity"], fleet)
        assert np.array_equal(ours.coordinates, theirs["node_coord"])
        assert np.array_equal(ours.demands, theirs["demand"])
        assert ours.timed == ("time_window" in theirs)
        if not ours.timed:
            assert np.array_equal(ours.distances, np.floor(vrplib.read_instance(path)["edge_weight"] + 0.5))
            continue
        assert np.array_equal(np.column_stack((ours.ready, ours.due)), theirs["time_window"])
        assert np.all(ours.service[1:] == np.broadcast_to(theirs["service_time"], len(ours.service))[1:])


def test_the_published_routes_pass_the_check_at_their_published_cost(data):
    paths = list(data.glob("vrptw/solomon_solutions/*.sol"))
    assert len(paths) == 56
    for path in paths:
        solution = vrplib.read_solution(path)
        plan = Plan("routes", [{"customers": route} for route in solution["routes"]])
        assert opened(data / f"vrptw/solomon/{path.stem}.txt").check(plan) == pytest.approx(solution["cost"])


@pytest.mark.parametrize(("name", "value"), [("R101", 617.1), ("R102", 546.3333333)])
def test_the_lp_at_25_customers_is_the_one_vrpy_finds(data, name, value):
    assert solve(opened(data / f"vrptw/solomon/{name}.txt", customers=25)).lp_objective == pytest.approx(value)


def test_lps_of_series_1_never_exceed_the_best_known_cost_and_most_meet_it(data):
    ratios = []
    for path, value in best_known(data, "n=25;trunc1").items():
        if path.stem.lstrip("RC").startswith("1") and int(path.stem[-1]) % 4 == 1:
            result = solve(opened(path, customers=25, pool="diverse"), pool_size=50)
            assert result.status == Status.OPTIMAL
            ratios.append(result.lower_bound / value)
    assert len(ratios) == 9
    assert 0.85 < min(ratios) <= max(ratios) <= 1 + 1e-9
    assert np.median(ratios) > 0.995


def test_the_incumbent_keeps_to_a_tight_fleet_and_is_near_the_best_known_cost(data):
    known = {path: value for n in (25, 50, 100) for path, value in best_known(data, f"n={n};trunc1").items()}
    paths = list(data.glob("vrptw/vrplib_format/*.vrptw"))
    assert len(paths) == 4
    for path in sorted(paths)[::2]:
        problem = opened(path)
        assert known[path] - 1e-6 <= problem.check(problem.plan(*problem.incumbent())) <= 1.01 * known[path]
