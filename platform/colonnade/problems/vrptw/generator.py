"""Generating random instances like Solomon's, written in his format."""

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
_LONGEST_TRIP = 120
"""From the centre of the square to a corner and back."""


def generate(
    rng: np.random.Generator,
    customers: int | Sequence[int] = 25,
    layout: str | Sequence[str] = LAYOUTS,
    horizon: int | Sequence[int] = 240,
    capacity: int | Sequence[int] = 200,
    window: int | Sequence[int] = (10, 30, 60),
    windowed: float | Sequence[float] = (0.5, 0.75, 1.0),
    spare: int = 2,
    service: int = 10,
) -> bytes:
    """Draws each setting from its list, then an instance that is feasible under every rounding.

    Args:
        window: the width of a time window.
        windowed: the share of the customers that have one.
        spare: vehicles beyond those that a first-fit schedule needs.
        service: the service time of each customer.
    """
    n, kind, closing, load, width, share = (
        rng.choice(np.atleast_1d(options)).item()
        for options in (customers, layout, horizon, capacity, window, windowed)
    )
    validate("customers", n, Annotated[int, Range(least=1, most=MAX_CUSTOMERS)])
    require_choice("layout", kind, LAYOUTS)
    validate("service", service, Natural)
    validate("horizon", closing, Annotated[int, Range(least=_LONGEST_TRIP + service)])
    validate("capacity", load, Count)
    validate("window", width, Natural)
    validate("windowed", share, Share)
    validate("spare", spare, Natural)

    points = _points(rng, n, {"clustered": n, "mixed": n // 2, "random": 0}[kind])
    travel = np.ceil(measure(points.astype(np.float64))).astype(np.int64)
    demands = rng.integers(1, min(_MOST_DEMAND, load) + 1, n + 1)
    stays = np.full(n + 1, service)
    last = closing - service - travel[0]
    centres, bound = rng.integers(travel[0], last + 1), rng.random(n + 1) < share
    ready = np.where(bound, np.maximum(centres - width // 2, 0), 0)
    due = np.where(bound, np.minimum(ready + width, last), last)
    demands[0], stays[0], ready[0], due[0] = 0, 0, 0, closing

    vehicles = _first_fit(travel + stays[:, None], demands, ready, due, load) + spare
    table = np.column_stack((np.arange(n + 1), points, demands, ready, due, stays))
    head = f"{kind}_{n}\n\nVEHICLE\nNUMBER     CAPACITY\n{vehicles:5}{load:12}\n\nCUSTOMER\n"
    headings = "CUST NO.   XCOORD.   YCOORD.    DEMAND   READY TIME   DUE DATE   SERVICE TIME\n\n"
    return (head + headings + "".join(" ".join(f"{value:9}" for value in row) + "\n" for row in table)).encode()


def _points(rng: np.random.Generator, customers: int, clustered: int) -> IntArray:
    """Returns the depot in the centre, then the customers in random order."""
    centres = rng.uniform(0.1 * _SIDE, 0.9 * _SIDE, (max(2, clustered // _CLUSTER_SIZE), 2))
    near = centres[rng.integers(len(centres), size=clustered)] + rng.normal(0, _SIDE / 20, (clustered, 2))
    scattered = rng.uniform(0, _SIDE, (customers - clustered, 2))
    points = np.vstack(([_SIDE / 2, _SIDE / 2], rng.permutation(np.vstack((near, scattered)))))
    return np.asarray(points.clip(0, _SIDE).round(), dtype=np.int64)


def _first_fit(travel: IntArray, demands: IntArray, ready: IntArray, due: IntArray, capacity: int) -> int:
    """Counts the vehicles used when each customer, by due time, joins the first that can still take it."""
    places, times, loads = (np.zeros(len(due), np.int64) for _ in range(3))
    for node in 1 + np.argsort(due[1:], kind="stable"):
        starts = np.maximum(ready[node], times + travel[places, node])
        vehicle = np.argmax((starts <= due[node]) & (loads + demands[node] <= capacity))
        places[vehicle], times[vehicle] = node, starts[vehicle]
        loads[vehicle] += demands[node]
    return int(np.count_nonzero(places))
