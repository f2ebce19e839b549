"""Duties as columns, and what they cost."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from colonnade.cg.arrays import FloatArray, IntArray
from colonnade.cg.columns import Columns
from colonnade.problems.crew import chains
from colonnade.problems.crew.instance import Network

MAX_DUTIES = 5_000_000
MAX_DUTY_TRIPS = 60_000_000
"""The trips of all enumerated duties together."""


@dataclass(frozen=True, eq=False)
class Duties:
    """Turns chains of trips into columns.

    Attributes:
        costs: "unit" is 1 a duty, "random" one of 0.1, 0.2, ..., 1 and "connections" the sum over its arcs.
        counted: the row after the trips' counts the duties.
    """

    network: Network
    costs: str
    seed: int
    counted: bool

    @property
    def least_cost(self) -> float:
        return {"unit": 1.0, "random": 0.1, "connections": 0.0}[self.costs]

    def columns(self, starts: IntArray, trips: IntArray) -> Columns:
        rows = trips.astype(np.int32, copy=False)
        if self.costs == "unit" or len(rows) == 0:
            costs = np.ones(len(starts) - 1)
        elif self.costs == "random":
            costs = self.random_costs(starts, rows)
        else:
            costs = np.add.reduceat(chains.arrival_costs(self.network, starts, rows), starts[:-1])
        if self.counted:
            rows, starts = np.insert(rows, starts[1:], len(self.network.opens)), starts + np.arange(len(starts))
        return Columns(costs, starts, rows, np.ones(len(rows)))

    def random_costs(self, starts: IntArray, trips: IntArray) -> FloatArray:
        """Derives each duty's cost from a hash of the seed and its trips, so a plan can be checked without the list."""
        mixed = np.add.reduceat(self._trip_keys[trips], starts[:-1])
        for multiplier in (0xBF58476D1CE4E5B9, 0x94D049BB133111EB):
            mixed = (mixed ^ (mixed >> np.uint64(31))) * np.uint64(multiplier)
        costs: FloatArray = ((mixed >> np.uint64(32)) % np.uint64(10) + np.uint64(1)) / 10
        return costs

    def every(self, most: int = MAX_DUTIES) -> Columns | None:
        """Lists all duties.

        Returns None, before it stores any, if there are more than `most` or they have too many trips.
        """
        limits = most, MAX_DUTY_TRIPS
        count, size = chains.visit_duties(self.network, np.empty(0, np.int64), np.empty(0, np.int32), *limits)
        if count > most or size > MAX_DUTY_TRIPS:
            return None
        starts, trips = np.zeros(count + 1, np.int64), np.empty(size, np.int32)
        chains.visit_duties(self.network, starts, trips, *limits)
        return self.columns(starts, trips)

    @cached_property
    def _trip_keys(self) -> IntArray:
        return np.random.default_rng(self.seed).integers(0, 2**64, len(self.network.opens), dtype=np.uint64)


def distinct(columns: Columns) -> Columns:
    """Removes repeated columns, and keeps the order."""
    return columns.take(list({key: j for j, key in enumerate(columns.keys())}.values()))
