"""Generating random instances like Solomon's, with or without time windows."""

from collections.abc import Sequence
from typing import Annotated

import numpy as np

from colonnade.cg.arrays import IntArray
from colonnade.errors import require_choice
from colonnade.problems.vrptw.distances import measure
from colonnade.problems.vrptw.instance import MAX_CUSTOMERS
from colonnade.settings import Count, Natural, Range, Share, validate

LAYOUTS = ("clustered", "random", "mixed")
_SIDE = 80
_MOST_DEMAND = 40
_CLUSTER_SIZE = 8
_SECTOR_FILL = 0.95
_LONGEST_TRIP = 120
"""From the centre of the square to a corner and back."""


def generate(
    rng: np.random.Generator,
    customers: int | Sequence[int] = 25,
    layout: str | Sequence[str] = LAYOUTS,
    horizon: int | Sequence[int] | None = 240,
    capacity: int | Sequence[int] = 200,
    window: int | Sequence[int] = (10, 30, 60),
    windowed: float | Sequence[float] = (0.5, 0.75, 1.0),
    spare: int = 2,
    service: int | Sequence[int] = 10,
    variation: float | Sequence[float] = 0.0,
    planted: bool | Sequence[bool] = False,
    depot: str | Sequence[str] = "centre",
    skew: float | Sequence[float] = 1.0,
) -> bytes:
    """Draws each setting from its list, then an instance that is feasible under every rounding.

    Args:
        horizon: the depot's closing time. None gives an instance without times, in VRPLIB's format.
        window: the width of a time window.
        windowed: the share of the customers that have one.
        spare: vehicles beyond those that a first-fit schedule needs.
        service: the service time of each customer.
        variation: the widths differ from `window` by up to this share of it.
        planted: the windows lie around the arrival times of short routes. Otherwise they lie anywhere.
        depot: "centre" or "random".
        skew: above 1, most demands are small and a few are large.
    """
    options = customers, layout, horizon, capacity, window, windowed, service, variation, planted, depot, skew
    n, kind, closing, load, width, share, stay, variety, follows, place, power = (
        rng.choice(np.array(each, ndmin=1), 1).item() for each in options
    )
    validate("customers", n, Annotated[int, Range(least=1, most=MAX_CUSTOMERS)])
    require_choice("layout", kind, LAYOUTS)
    require_choice("depot", place, ("centre", "random"))
    validate("service", stay, Natural)
    longest_trip = _LONGEST_TRIP if place == "centre" else 2 * _LONGEST_TRIP
    validate("horizon", closing, Annotated[int, Range(least=longest_trip + stay)] | None)
    validate("capacity", load, Count)
    validate("window", width, Natural)
    validate("windowed", share, Share)
    validate("spare", spare, Natural)
    validate("variation", variety, Share)
    validate("planted", follows, bool)
    validate("skew", power, Annotated[float, Range(least=1, most=10)])

    points = _points(rng, n, {"clustered": n, "mixed": n // 2, "random": 0}[kind])
    if place == "random":
        points[0] = rng.integers(_SIDE + 1, size=2)
    travel = np.ceil(measure(points.astype(np.float64))).astype(np.int64)
    most = min(_MOST_DEMAND, load)
    demands = np.ceil(rng.integers(1, most + 1, n + 1) ** power / most ** (power - 1)).astype(np.int64).clip(1, most)
    demands[0] = 0
    if closing is None:
        return _without_times(f"{kind}_{n}", 10 * points, demands, load)  # that format rounds to whole numbers

    stays = np.full(n + 1, stay)
    last = closing - stay - travel[0]
    centres, bound = rng.integers(travel[0], last + 1), rng.random(n + 1) < share
    if follows:
        centres = _arrivals(points, travel, demands, load, stay, closing).clip(travel[0], last)
    widths = np.round(width * rng.uniform(1 - variety, 1 + variety, n + 1)).astype(np.int64) if variety else width
    ready = np.where(bound, np.maximum(centres - widths // 2, 0), 0)
    due = np.where(bound, np.minimum(ready + widths, last), last)
    stays[0], ready[0], due[0] = 0, 0, closing

    vehicles = _first_fit(travel + stays[:, None], demands, ready, due, load) + spare
    table = np.column_stack((np.arange(n + 1), points, demands, ready, due, stays))
    head = f"{kind}_{n}\n\nVEHICLE\nNUMBER     CAPACITY\n{vehicles:5}{load:12}\n\nCUSTOMER\n"
    headings = "CUST NO.   XCOORD.   YCOORD.    DEMAND   READY TIME   DUE DATE   SERVICE TIME\n\n"
    return (head + headings + "".join(" ".join(f"{value:9}" for value in row) + "\n" for row in table)).encode()


def _without_times(name: str, points: IntArray, demands: IntArray, capacity: int) -> bytes:
    lines = [f"NAME : {name}", "TYPE : CVRP", f"DIMENSION : {len(points)}", "EDGE_WEIGHT_TYPE : EUC_2D"]
    lines += [f"CAPACITY : {capacity}", "NODE_COORD_SECTION"]
    lines += [f"{node} {x} {y}" for node, (x, y) in enumerate(points, 1)]
    lines += ["DEMAND_SECTION", *(f"{node} {demand}" for node, demand in enumerate(demands, 1))]
    return "\n".join([*lines, "DEPOT_SECTION", "1", "-1", "EOF", ""]).encode()


def _points(rng: np.random.Generator, customers: int, clustered: int) -> IntArray:
    """Returns the depot in the centre, then the customers in random order."""
    centres = rng.uniform(0.1 * _SIDE, 0.9 * _SIDE, (max(2, clustered // _CLUSTER_SIZE), 2))
    near = centres[rng.integers(len(centres), size=clustered)] + rng.normal(0, _SIDE / 20, (clustered, 2))
    scattered = rng.uniform(0, _SIDE, (customers - clustered, 2))
    points = np.vstack(([_SIDE / 2, _SIDE / 2], rng.permutation(np.vstack((near, scattered)))))
    return np.asarray(points.clip(0, _SIDE).round(), dtype=np.int64)


def _arrivals(
    points: IntArray, travel: IntArray, demands: IntArray, capacity: int, stay: int, closing: int
) -> IntArray:
    """Returns when each customer is reached if each vehicle takes one sector around the depot."""
    x, y = (points[1:] - points[0]).T
    busy = len(x) * stay + _SIDE * np.sqrt(len(x))  # about the time that one vehicle would need for all
    vehicles = int(np.ceil(max(demands.sum() / capacity, busy / closing) / _SECTOR_FILL))
    arrivals = np.zeros(len(points), np.int64)
    for sector in np.array_split(1 + np.argsort(np.arctan2(y, x), kind="stable"), vehicles):
        tour = _two_opt(np.concatenate(([0], sector, [0])), travel)
        arrivals[tour[1:-1]] = np.cumsum(travel[tour[:-2], tour[1:-1]] + stay) - stay
    return arrivals


def _two_opt(tour: IntArray, travel: IntArray) -> IntArray:
    """Reverses the part of the tour that saves the most, until no part saves anything."""
    while True:
        tails, heads = tour[:-1], tour[1:]
        legs = travel[tails, heads]
        savings = np.triu(legs[:, None] + legs - travel[np.ix_(tails, tails)] - travel[np.ix_(heads, heads)], 2)
        first, last = np.unravel_index(savings.argmax(), savings.shape)
        if savings[first, last] <= 0:
            return tour
        tour[first + 1 : last + 1] = tour[last:first:-1].copy()


def _first_fit(travel: IntArray, demands: IntArray, ready: IntArray, due: IntArray, capacity: int) -> int:
    """Counts the vehicles used when each customer, by due time, joins the first that can still take it."""
    places, times, loads = (np.zeros(len(due), np.int64) for _ in range(3))
    for node in 1 + np.argsort(due[1:], kind="stable"):
        starts = np.maximum(ready[node], times + travel[places, node])
        vehicle = np.argmax((starts <= due[node]) & (loads + demands[node] <= capacity))
        places[vehicle], times[vehicle] = node, starts[vehicle]
        loads[vehicle] += demands[node]
    return int(np.count_nonzero(places))
